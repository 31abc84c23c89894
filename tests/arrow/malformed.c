/* Each way in which a schema or array can be ill-formed. */
#include "build.h"

static column *ints(void) { return VALUES("l", int64_t, 1, 2, 3); }

#define EXPECT_MALFORMED_WITH(start, change)    \
    do {                                        \
        column *c = start;                      \
        change;                                 \
        EXPECT_REFUSED(c, WV_ERR_MALFORMED, 0); \
    } while (0)

TEST(unknown_formats_are_unsupported)
{
    static const char *const formats[] = {
        "", "?", "ll", "t", "ts", "tsu", "tsx:", "ttx", "tD", "+q", "+", "+s:", "v", "d:9,2,16"};
    for (size_t i = 0; i < LENGTH(formats); i++)
        EXPECT_REFUSED(VALUES(formats[i], int64_t, 0), WV_ERR_UNSUPPORTED, 0);
}

TEST(bad_parameters_in_a_format)
{
    static const char *const formats[] = {"d:",
                                          "d:9",
                                          "d:9,",
                                          "d:9,2,",
                                          "d:9,2,64,1",
                                          "d:0,0",
                                          "d:9,x",
                                          "d:9,2147483648",
                                          "d:9,99999999999999999999999",
                                          "d:9, 2",
                                          "w:",
                                          "w:-1",
                                          "w:1,1",
                                          "w:1x"};
    for (size_t i = 0; i < LENGTH(formats); i++)
        EXPECT_REFUSED(VALUES(formats[i], int64_t, 0), WV_ERR_MALFORMED, 0);

    static const char *const unions[] = {"+us:",     "+us:0",     "+us:0,0", "+us:0,1,2",
                                         "+us:0,1,", "+us:0,128", "+us:0,-1"};
    for (size_t i = 0; i < LENGTH(unions); i++) {
        column *c = COLUMN(unions[i], 1, BUFFER(int8_t, 0));
        EXPECT_REFUSED(with_child(with_child(c, "a", ints()), "b", ints()), WV_ERR_MALFORMED, 0);
    }
}

TEST(missing_and_released_parts)
{
    WValue out = WV_NIL;
    EXPECT_RESULT(wv_arrow_import(NULL, NULL, NULL, &ints()->array, &out), WV_ERR_MALFORMED, 0);
    EXPECT_RESULT(wv_arrow_import(NULL, NULL, &ints()->schema, NULL, &out), WV_ERR_MALFORMED, 0);
    EXPECT_MALFORMED_WITH(ints(), c->schema.format = NULL);
    EXPECT_MALFORMED_WITH(ints(), c->schema.release = NULL);
    EXPECT_MALFORMED_WITH(ints(), c->array.release = NULL);
    EXPECT_MALFORMED_WITH(ints(), c->array.buffers = NULL);
    EXPECT_MALFORMED_WITH(ints(), c->array.buffers[1] = NULL);
    EXPECT_MALFORMED_WITH(ints(), c->array.n_buffers = 1);
    EXPECT_MALFORMED_WITH(ints(), c->array.null_count = 1);
    EXPECT_REFUSED(COLUMN("b", 1, NULL, NULL), WV_ERR_MALFORMED, 0);
    EXPECT_REFUSED(COLUMN("u", 1, NULL, NULL, "a"), WV_ERR_MALFORMED, 0);
    EXPECT_REFUSED(COLUMN("u", 2, NULL, BUFFER(int32_t, 0, 0, 1), NULL), WV_ERR_MALFORMED, 1);
    EXPECT_REFUSED(with_child(COLUMN("+us:0", 1, NULL), "a", ints()), WV_ERR_MALFORMED, 0);
    EXPECT_REFUSED(with_child(COLUMN("+vl", 1, NULL, BUFFER(int32_t, 0), NULL), "item", ints()),
                   WV_ERR_MALFORMED, 0);
}

TEST(bad_lengths)
{
    EXPECT_MALFORMED_WITH(ints(), c->array.length = -1);
    EXPECT_MALFORMED_WITH(ints(), c->array.offset = -1);
    EXPECT_MALFORMED_WITH(ints(), c->array.offset = INT64_MAX);
    EXPECT_MALFORMED_WITH(ints(), c->array.offset = INT64_C(1) << 61);
    EXPECT_MALFORMED_WITH(ints(), c->array.null_count = -2);
}

static column *struct_of_ints(void) { return with_child(COLUMN("+s", 3, NULL), "a", ints()); }

TEST(bad_children)
{
    EXPECT_MALFORMED_WITH(struct_of_ints(), c->array.offset = 1);
    EXPECT_MALFORMED_WITH(struct_of_ints(), c->array.n_children = 0);
    EXPECT_MALFORMED_WITH(struct_of_ints(), c->schema.n_children = c->array.n_children = -1);
    EXPECT_MALFORMED_WITH(struct_of_ints(), c->array.children = NULL);
    EXPECT_MALFORMED_WITH(struct_of_ints(), c->schema.children[0] = NULL);
    EXPECT_MALFORMED_WITH(struct_of_ints(), c->array.children[0]->release = NULL);
    EXPECT_MALFORMED_WITH(ints(), with_child(c, "a", ints()));
    EXPECT_MALFORMED_WITH(COLUMN("+w:2", 2, NULL), with_child(c, "item", ints()));
    EXPECT_MALFORMED_WITH(COLUMN("+us:0", 4, "\0\0\0"), with_child(c, "a", ints()));
    EXPECT_REFUSED(COLUMN("+l", 1, NULL, BUFFER(int32_t, 0, 0)), WV_ERR_MALFORMED, 0);

    const int32_t *offsets = BUFFER(int32_t, 0, 3);
    EXPECT_MALFORMED_WITH(COLUMN("+m", 1, NULL, offsets), with_child(c, "pairs", struct_of_ints()));
    column *pairs = with_child(struct_of_ints(), "b", ints());
    pairs->array.buffers[0] = bitmap_of("110");
    EXPECT_MALFORMED_WITH(COLUMN("+m", 1, NULL, offsets), with_child(c, "pairs", pairs));
}

BACKEND_TEST(bad_offsets)
{
    const char *text = TEXT("abcde");
    EXPECT_REFUSED(COLUMN("u", 3, NULL, BUFFER(int32_t, 0, 3, 2, 5), text), WV_ERR_MALFORMED, 1);
    EXPECT_REFUSED(COLUMN("U", 3, NULL, BUFFER(int64_t, 0, 3, 2, 5), text), WV_ERR_MALFORMED, 1);
    EXPECT_REFUSED(COLUMN("u", 3, bitmap_of("100"), BUFFER(int32_t, 0, 3, 2, 5), text),
                   WV_ERR_MALFORMED, 1);
    EXPECT_REFUSED(COLUMN("u", 1, NULL, BUFFER(int32_t, -1, 2), text), WV_ERR_MALFORMED, 0);
    EXPECT_REFUSED(COLUMN("u", 2, NULL, BUFFER(int32_t, 0, 0, -1), text), WV_ERR_MALFORMED, 1);
    /* The last offset gives the size of the text, so the first string would run beyond it. */
    EXPECT_REFUSED(COLUMN("u", 2, NULL, BUFFER(int32_t, 0, 1000, 5), text), WV_ERR_MALFORMED, 0);

    column *lists[] = {
        COLUMN("+l", 2, NULL, BUFFER(int32_t, 0, 2, 1)),
        COLUMN("+l", 2, NULL, BUFFER(int32_t, 0, 2, 4)),
        COLUMN("+L", 2, NULL, BUFFER(int64_t, 0, 2, INT64_MIN)),
        COLUMN("+vl", 2, NULL, BUFFER(int32_t, 0, -1), BUFFER(int32_t, 1, 1)),
        COLUMN("+vL", 2, NULL, BUFFER(int64_t, 0, 2), BUFFER(int64_t, 1, INT64_MAX)),
        COLUMN("+ud:0", 2, "\0", BUFFER(int32_t, 2, 3)),
        COLUMN("+ud:0", 2, "\0", BUFFER(int32_t, 0, -1)),
        COLUMN("+ud:0", 2, "\0\1", BUFFER(int32_t, 0, 1)),
        COLUMN("+ud:0", 2, "\0\xFF", BUFFER(int32_t, 0, 1)),
        COLUMN("+us:0", 2, "\0\xFF"),
    };
    for (size_t i = 0; i < LENGTH(lists); i++)
        EXPECT_REFUSED(with_child(lists[i], "item", ints()), WV_ERR_MALFORMED, 1);
}

TEST(bad_views)
{
    static const int32_t views[][4] = {{-1, 0, 0, 0},  {13, 0, 1, 0}, {13, 0, -1, 0},
                                       {13, 0, 0, -1}, {13, 0, 0, 2}, {INT32_MAX, 0, 0, INT32_MAX}};
    const char *text = TEXT("fourteen bytes");
    const int64_t *sizes = BUFFER(int64_t, 14);
    for (size_t i = 0; i < LENGTH(views); i++)
        EXPECT_REFUSED(COLUMN("vu", 1, NULL, views[i], text, sizes), WV_ERR_MALFORMED, 0);
    const int32_t *good = BUFFER(int32_t, 13, 0, 0, 1);
    EXPECT_IMPORT(COLUMN("vu", 1, NULL, good, text, sizes), string_of("ourteen bytes"));
    EXPECT_REFUSED(COLUMN("vu", 1, NULL, good, NULL, sizes), WV_ERR_MALFORMED, 0);
    EXPECT_REFUSED(COLUMN("vu", 1, NULL, good, text, NULL), WV_ERR_MALFORMED, 0);
    EXPECT_REFUSED(COLUMN("vu", 1, NULL, good, sizes), WV_ERR_MALFORMED, 0);
}

TEST(bad_dictionaries)
{
    EXPECT_REFUSED(with_dictionary(VALUES("i", int32_t, 2, 3), ints()), WV_ERR_MALFORMED, 1);
    EXPECT_REFUSED(with_dictionary(VALUES("c", int8_t, 0, -1), ints()), WV_ERR_MALFORMED, 1);
    EXPECT_REFUSED(with_dictionary(VALUES("l", int64_t, INT64_C(1) << 32), ints()),
                   WV_ERR_MALFORMED, 0);
    EXPECT_REFUSED(with_dictionary(VALUES("g", double, 0), ints()), WV_ERR_MALFORMED, 0);
    EXPECT_MALFORMED_WITH(with_dictionary(ints(), ints()), c->array.dictionary = NULL);
    EXPECT_MALFORMED_WITH(with_dictionary(ints(), ints()), c->schema.dictionary = NULL);
}

/* Our struct, with a nil and then one value of a type. */
static column *tagged(uint8_t type, const char *name, column *child)
{
    column *c = with_child(COLUMN("+s", 2, NULL), "wv_type", VALUES("C", uint8_t, 0, type));
    return with_child(c, name, child);
}

static column *two_fields(const char *a, column *first, const char *b, column *second)
{
    return with_child(with_child(COLUMN("+s", 2, NULL), a, first), b, second);
}

TEST(our_struct_must_be_what_its_types_say)
{
    EXPECT_REFUSED(tagged(WV_TYPE_DOUBLE, "int", ints()), WV_ERR_MALFORMED, 1);
    EXPECT_REFUSED(tagged(WV_TYPE_DOUBLE, "double", ints()), WV_ERR_MALFORMED, 1);
    EXPECT_REFUSED(tagged(WV_TYPE_INT, "int", nulls(2)), WV_ERR_MALFORMED, 1);
    EXPECT_REFUSED(tagged(WV_TYPE_INT, "int", struct_of_ints()), WV_ERR_MALFORMED, 1);
    EXPECT_REFUSED(tagged(WV_TYPE_OBJECT, "int", ints()), WV_ERR_MALFORMED, 1);
    EXPECT_REFUSED(tagged(WV_TYPE_RESERVED, "int", ints()), WV_ERR_MALFORMED, 1);
    EXPECT_REFUSED(tagged(255, "int", ints()), WV_ERR_MALFORMED, 1);
    EXPECT_REFUSED(tagged(WV_TYPE_OBJECT, "extension", struct_of_ints()), WV_ERR_MALFORMED, 1);
    EXPECT_REFUSED(with_child(tagged(WV_TYPE_INT, "int", ints()), "int", ints()), WV_ERR_MALFORMED,
                   0);
    EXPECT_REFUSED(tagged(WV_TYPE_NIL, "row_id", ints()), WV_ERR_UNSUPPORTED, 0);
}

TEST(fields_must_make_a_value)
{
    const struct {
        column *offsets;
        wv_status status;
    } cases[] = {
        {nulls(2), WV_ERR_MALFORMED},
        {VALUES("g", double, 0, 0), WV_ERR_MALFORMED},
        {VALUES("l", int64_t, 0, 1 << 24), WV_ERR_RANGE},
        {VALUES("l", int64_t, 0, INT64_C(1) << 32), WV_ERR_RANGE},
        {VALUES("L", uint64_t, 0, UINT64_MAX), WV_ERR_RANGE},
    };
    for (size_t i = 0; i < LENGTH(cases); i++) {
        column *slice = two_fields("length", ints(), "offset", cases[i].offsets);
        EXPECT_REFUSED(tagged(WV_TYPE_SLICE, "slice", slice), cases[i].status, 1);
    }
    EXPECT_REFUSED(tagged(WV_TYPE_DURATION, "duration", two_fields("ns", ints(), "ms", ints())),
                   WV_ERR_MALFORMED, 0);
    column *both_forms = with_child(two_fields("ns", ints(), "ms", ints()), "months", ints());
    EXPECT_REFUSED(tagged(WV_TYPE_DURATION, "duration", both_forms), WV_ERR_MALFORMED, 1);
}

LARGE_TEST(depth_and_work_are_limited)
{
    column *deep = sliced(ints(), 0, 1);
    for (size_t depth = 0; depth < WV_MAX_DEPTH; depth++)
        deep = with_child(COLUMN(depth % 2 ? "+s" : "+w:1", 1, NULL), "a", deep);
    EXPECT_RESULT(import_column(deep, NULL, NULL), WV_OK, 1);
    EXPECT_REFUSED(with_child(COLUMN("+s", 1, NULL), "a", deep), WV_ERR_LIMIT, 0);

    column *cycle = COLUMN("+s", 1, NULL);
    EXPECT_REFUSED(with_child(cycle, "a", cycle), WV_ERR_LIMIT, 0);
    cycle = ints();
    EXPECT_REFUSED(with_dictionary(cycle, cycle), WV_ERR_LIMIT, 0);

    column *doubling = nulls(1);
    for (size_t depth = 0; depth < 60; depth++)
        doubling = with_child(with_child(COLUMN("+s", 1, NULL), "a", doubling), "a", doubling);
    EXPECT_REFUSED(doubling, WV_ERR_LIMIT, 0);

    column *vast = with_child(COLUMN("+w:2000000000", 1, NULL), "item", nulls(2000000000));
    EXPECT_REFUSED(vast, WV_ERR_LIMIT, 0);

    /* The limit is for each row, and counts the lists within it. */
    column *inner = with_child(COLUMN("+w:3", 6, NULL), "item", nulls(18));
    column *outer = with_child(COLUMN("+l", 3, NULL, BUFFER(int32_t, 0, 2, 3, 6)), "item", inner);
    WValue out[3];
    EXPECT_RESULT(wv_arrow_import(test_heap(&(wv_heap_options){.visit_limit = 8}), NULL,
                                  &outer->schema, &outer->array, out),
                  WV_ERR_LIMIT, 2);
}
