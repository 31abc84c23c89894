/* Export: the schema that it chooses, its buffers, its refusals and who owns what. */
#include "build.h"
#include "support/allocator.h"
#include "support/random.h"
#include "support/values.h"

#include <wvcodec/table.h>

#define OPTIONS(...) (&(wv_arrow_options){__VA_ARGS__})

/* Appends a schema as "l", or as "{name:l,name:g}". */
static char *describe(const struct ArrowSchema *schema, char *text)
{
    if (schema->n_children == 0)
        return stpcpy(text, schema->format);
    for (int64_t i = 0; i < schema->n_children; i++) {
        text = stpcpy(stpcpy(stpcpy(text, i == 0 ? "{" : ","), schema->children[i]->name), ":");
        text = describe(schema->children[i], text);
    }
    return stpcpy(text, "}");
}

static void expect_schema(const char *wanted, const wv_arrow_options *options, size_t n,
                          const WValue *in)
{
    char text[2048];
    column *c = export_column(options, n, in);
    describe(&c->schema, text);
    EXPECT_MSG(strcmp(text, wanted) == 0, "%s, not %s", text, wanted);
    release_column(c);
}

static void expect_refusal(wv_status status, size_t row, wv_arrow_options options, size_t n,
                           const WValue *in)
{
    test_allocator *memory = test_allocator_new();
    column c;
    options.allocator = &memory->hooks;
    memset(&c, 0xA5, sizeof c);
    EXPECT_RESULT(wv_arrow_export(the_heap(), &options, in, n, &c.schema, &c.array), status, row);
    EXPECT(c.schema.release == NULL && c.array.release == NULL && memory->held == 0);
}
#define DEFAULTS ((wv_arrow_options){0})

BACKEND_TEST(one_type_gives_a_plain_array)
{
    expect_schema("n", NULL, 0, NULL);
    expect_schema("n", NULL, LIST(WV_NIL, WV_NIL));
    expect_schema("b", NULL, LIST(WV_TRUE, WV_NIL));
    expect_schema("l", NULL, LIST(int_of(1), WV_NIL, int_of(INT64_MIN)));
    expect_schema("g", NULL, LIST(wv_box_double(1.5)));
    expect_schema("tsu:UTC", NULL, LIST(WV_NIL, 0xFFFB000000000001));
    expect_schema("u", NULL, LIST(string_of("a"), WV_NIL, string_of("gr\xC3\xBC\xC3\x9F dich")));
    expect_schema("d:38,2", NULL, LIST(decimal_of(150, -2), WV_NIL, decimal_of(7, 3)));
}

TEST(strings_that_are_not_utf8_make_the_array_binary)
{
    static const char *const bad[] = {"\x80", "ab\xC3", "\xC0\x80", "\xED\xA0\x80",
                                      "thirty-two bytes of ASCII, then one: \xFF"};
    for (size_t i = 0; i < LENGTH(bad); i++) {
        WValue in[] = {WV_NIL, string_of("\xF0\x9F\x98\x80"), string_of(""), string_of(bad[i])};
        expect_schema("z", NULL, LENGTH(in), in);
    }
    /* Joined, these two would be well-formed. */
    expect_schema("z", NULL, LIST(string_of("\xC3"), string_of("\xA9")));
}

static void *allocate_little(void *context, size_t size)
{
    const wv_allocator *real = context;
    return size <= 1 << 20 ? real->allocate(real->context, size) : NULL;
}

/* tests/engines fills such an array; here it is enough that no offset wraps. */
TEST(strings_beyond_2_gib_ask_for_their_full_size)
{
    enum { COUNT = 4200, SIZE = 1 << 20 };
    WValue *in = test_memory(COUNT, sizeof *in);
    EXPECT_OK(wv_make_string(the_heap(), test_memory(SIZE, 1), SIZE, &in[0]));
    for (size_t i = 1; i < COUNT; i++)
        in[i] = in[0];
    test_allocator *memory = test_allocator_new();
    wv_allocator little = memory->hooks; /* the counter's first member is its hooks */
    little.allocate = allocate_little;
    column c;
    EXPECT_RESULT(
        wv_arrow_export(the_heap(), OPTIONS(.allocator = &little), in, COUNT, &c.schema, &c.array),
        WV_ERR_NO_MEMORY, 0);
    EXPECT_EQ(memory->held, 0);
}

TEST(the_column_is_the_one_that_a_table_would_have)
{
    wv_heap *heap = the_heap();
    WValue record = hash_of(LIST(string_of("a"), int_of(1)));
    expect_schema("g", NULL, LIST(int_of(9), wv_box_double(9.2)));
    expect_schema("{wv_type:C,double:g,int:l}", OPTIONS(.exact = true),
                  LIST(int_of(9), wv_box_double(9.2)));
    expect_schema("d:38,2", NULL, LIST(int_of(9), wv_box_double(9.25), decimal_of(1, -1)));
    expect_schema("L", NULL, LIST(a_bigint(heap, false, LIST(UINT64_MAX))));
    expect_schema("z", NULL, LIST(some_bytes(heap, "ab", 2)));
    expect_schema("{item:l}", NULL, LIST(array_of(LIST(int_of(1))), WV_NIL));
    expect_schema("{a:l}", OPTIONS(.exact = true), LIST(record, WV_NIL));
    expect_schema("{wv_type:C,decimal:{sig:l,scale:i}}", NULL, LIST(decimal_of(1, -39)));

    column *c = export_column(NULL, LIST(decimal_of(-15, -1), WV_NIL, decimal_of(2, -3)));
    EXPECT_IMPORT(c, decimal_of(-1500, -3), WV_NIL, decimal_of(2, -3));
    release_column(c);

    /* Unlike a table, a column has nulls of its own, and no lone `value` stands for its rows. */
    WValue first = hash_of(LIST(string_of("value"), int_of(1)));
    WValue second = hash_of(LIST(string_of("value"), WV_TRUE));
    c = export_column(NULL, LIST(first, WV_NIL, second));
    EXPECT(c->array.null_count == 1 && c->array.n_children == 1);
    EXPECT_IMPORT(c, first, WV_NIL, second);
    release_column(c);
}

TEST(every_type_has_its_documented_child)
{
    rng r = {1};
    WValue in[WV_TYPE_RESERVED + 3] = {WV_NIL};
    for (wv_type type = WV_TYPE_BOOL; type < WV_TYPE_RESERVED; type++)
        in[type] = type != WV_TYPE_OBJECT ? random_value(&r, type) : decimal_of(1, -99);
    in[WV_TYPE_STRING] = string_of("a");
    EXPECT_OK(wv_make_symbol(NULL, "a", 1, &in[WV_TYPE_SYMBOL]));
    in[WV_TYPE_INSTANT] = a_timestamp(the_heap(), INT64_MAX, 0);
    in[WV_TYPE_DATE] = a_date(the_heap(), (wv_date){2026, 1, 1, .hour = 1});
    in[WV_TYPE_RESERVED] = a_local_timestamp(the_heap(), INT64_MAX, 0);
    in[WV_TYPE_RESERVED + 1] = a_time_of_day(the_heap(), INT64_C(86400000000000));
    EXPECT_OK(wv_make_duration_months_ms(NULL, (wv_duration_months_ms){1, 0}, &in[LENGTH(in) - 1]));
    expect_schema(
        "{wv_type:C,bool:b,undef:b,memo_miss:b,double:g,string:u,symbol:u,int:l,"
        "instant:{seconds:l,nanoseconds:i},token:{flags:i,type:i,length:i,offset:i},"
        "lexchar:{codepoint:i,utf8_len:i,category:i,digit_value:i,lex_flags:i},"
        "slice:{length:i,offset:i},"
        "char:{is_emoji:i,is_ascii:i,is_printable:i,digit_value:i,case_delta:i,width:i,category:i,"
        "utf8_len:i,codepoint:i},"
        "decimal:{sig:l,scale:i},currency:{symbol_id:i,sig:l,scale:i},"
        "quantity:{unit_id:i,sig:l,scale:i},color:{red:i,green:i,blue:i,alpha:i,flags:i},"
        "complex:{real_sig:i,real_scale:i,imag_sig:i,imag_scale:i},"
        "rational:{numerator:i,denominator:i},"
        "date:{year:i,month:i,day:i,hour:i,minute:i,second:i,tz_minutes:i},"
        "ipv4:{address:l,prefix:i,flags:i},location:{x:i,y:i,file_id:i,line:i,column:i},"
        "duration:{ns:l,months:i,ms:l},local_timestamp:{seconds:l,nanoseconds:i},"
        "time_of_day:{ns:l}}",
        NULL, LENGTH(in), in);
}

BACKEND_TEST(a_mixed_array_has_these_buffers)
{
    column *c = export_column(NULL, LIST(int_of(-1), wv_box_double(2.5), string_of("abc"), WV_NIL,
                                         WV_TRUE, int_of(INT64_MAX), string_of("de")));
    struct ArrowArray **children = c->array.children;
    EXPECT(c->array.length == 7 && c->array.null_count == 1 && c->array.n_children == 5);
    EXPECT(memcmp(children[0]->buffers[1], (uint8_t[]){8, 5, 6, 0, 1, 8, 6}, 7) == 0);
    static const uint8_t validity[] = {0x10, 0x02, 0x44, 0x21};
    for (size_t k = 0; k < LENGTH(validity); k++) {
        EXPECT_EQ(*(const uint8_t *)children[k + 1]->buffers[0] & 0x7F, validity[k]);
        EXPECT_EQ(children[k + 1]->null_count, 7 - __builtin_popcount(validity[k]));
    }
    EXPECT(*(const uint8_t *)children[1]->buffers[1] & 0x10);
    EXPECT(((const double *)children[2]->buffers[1])[1] == 2.5);
    EXPECT(memcmp(children[3]->buffers[1], (int32_t[]){0, 0, 0, 3, 3, 3, 3, 5}, 32) == 0);
    EXPECT(memcmp(children[3]->buffers[2], "abcde", 5) == 0);
    EXPECT(memcmp(children[4]->buffers[1], (int64_t[]){-1, 0, 0, 0, 0, INT64_MAX, 0}, 56) == 0);
    release_column(c);
}

TEST(a_schema_gives_chunks_one_type)
{
    wv_table_schema *schema = NULL;
    WValue samples[] = {string_of("\xFF"), int_of(1), decimal_of(1, -10)};
    EXPECT_OK(wv_table_schema_new(&(wv_table_options){.large = true}, &schema));
    EXPECT_OK(wv_table_schema_add(schema, the_heap(), samples, LENGTH(samples)).status);
    wv_arrow_options fixed = {.schema = schema};
    const char *shared = "{wv_type:C,string:Z,int:l,decimal:d:38,10}";
    expect_schema(shared, &fixed, 0, NULL);
    expect_schema(shared, &fixed, LIST(WV_NIL, int_of(1)));
    expect_schema(shared, &fixed, LIST(string_of("a"), decimal_of(1, -1)));
    expect_refusal(WV_ERR_TYPE, 1, fixed, LIST(int_of(1), wv_box_double(1)));
    expect_refusal(WV_ERR_TYPE, 2, fixed, LIST(decimal_of(1, 0), WV_NIL, decimal_of(1, -11)));
    expect_refusal(WV_ERR_UNSUPPORTED, 0, (wv_arrow_options){.exact = true, .schema = schema},
                   LIST(WV_NIL));
    wv_table_schema_free(schema);
}

TEST(unknown_options_are_refused)
{
    const wv_arrow_options bad = {.reserved = {[7] = the_heap()}};
    expect_refusal(WV_ERR_UNSUPPORTED, 0, bad, LIST(WV_NIL));
    EXPECT_RESULT(import_column(nulls(1), &bad, NULL), WV_ERR_UNSUPPORTED, 0);
}

/* Each fault is found by another step, and those run in their own order. */
BACKEND_TEST(the_first_value_at_fault_is_named)
{
    const struct {
        WValue v;
        wv_status status;
    } faults[] = {
        {5, WV_ERR_MALFORMED},
        {0xFFF8000000000001, WV_ERR_MALFORMED}, /* a NaN that is not the canonical one */
        {0xFFF900000FFFFFFC, WV_ERR_MALFORMED}, /* a slab index that was never given out */
        {0x1000 | WV_SUBTAG_CLOSURE, WV_ERR_TYPE},
        {array_of(LIST(0x1000 | WV_SUBTAG_CLOSURE)), WV_ERR_TYPE},
    };
    for (size_t a = 0; a < LENGTH(faults); a++) {
        for (size_t b = 0; b < LENGTH(faults); b++)
            expect_refusal(faults[a].status, 2, DEFAULTS,
                           LIST(string_of("fine"), int_of(1), faults[a].v, WV_NIL, faults[b].v));
    }

    enum { LONG = 40000 };
    WValue *in = test_memory(LONG, sizeof *in);
    in[LONG - 1] = 5;
    expect_refusal(WV_ERR_MALFORMED, LONG - 1, DEFAULTS, LONG, in);
}

TEST(a_null_heap_serves_inline_values)
{
    const WValue stored[] = {string_of("in the slab"), int_of(INT64_MAX), decimal_of(1, 1000)};
    for (size_t i = 0; i < LENGTH(stored); i++) {
        WValue in[] = {string_of("abc"), int_of(1), decimal_of(1, 1), stored[i]};
        column c;
        EXPECT_RESULT(wv_arrow_export(NULL, NULL, in, 4, &c.schema, &c.array), WV_ERR_NEEDS_HEAP,
                      3);
        EXPECT_RESULT(wv_arrow_export(NULL, OPTIONS(.exact = true), in, 3, &c.schema, &c.array),
                      WV_OK, 3);
        WValue back[3];
        EXPECT_RESULT(wv_arrow_import(NULL, NULL, &c.schema, &c.array, back), WV_OK, 3);
        EXPECT(memcmp(in, back, sizeof back) == 0);
        release_column(&c);
    }
}

TEST(an_export_outlives_its_heap_and_its_children_outlive_it)
{
    test_allocator *memory = test_allocator_new();
    wv_allocator hooks = memory->hooks;
    wv_heap *heap = NULL;
    WValue in[3] = {int_of(1), WV_NIL, WV_NIL};
    column first;
    EXPECT_OK(wv_box_rational((wv_rational){7, 2}, &in[2]));
    EXPECT_OK(wv_heap_new(NULL, &heap));
    EXPECT_OK(wv_make_string(heap, "in the slab", 11, &in[1]));
    EXPECT_RESULT(
        wv_arrow_export(heap, OPTIONS(.allocator = &hooks), in, 3, &first.schema, &first.array),
        WV_OK, 3);
    wv_heap_free(heap);
    memset(&hooks, 0, sizeof hooks);

    column root = first;
    memset(&first, 0xA5, sizeof first);
    column text = {*root.schema.children[1], *root.array.children[1]};
    column field = {*root.schema.children[3]->children[0], *root.array.children[3]->children[0]};
    root.schema.children[1]->release = root.schema.children[3]->children[0]->release = NULL;
    root.array.children[1]->release = root.array.children[3]->children[0]->release = NULL;
    release_column(&root);

    EXPECT(strcmp(text.schema.name, "string") == 0 && strcmp(field.schema.name, "numerator") == 0);
    EXPECT_IMPORT(&text, WV_NIL, string_of("in the slab"), WV_NIL);
    EXPECT_IMPORT(&field, WV_NIL, WV_NIL, int_of(7));
    release_column(&text);
    release_column(&field);
    EXPECT_EQ(memory->held, 0);
}
