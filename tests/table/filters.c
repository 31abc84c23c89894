/* A dataset's filters: which rows pass, which blocks are skipped, and which filters are refused. */
#include "datasets.h"

#include <math.h>

#ifdef __x86_64__
#define ROUNDS 300
#else
#define ROUNDS 60 /* under an emulator */
#endif

static wv_filter *filter_on(const wv_heap *heap, const wv_column_key *keys, size_t depth,
                            wv_test test, values bounds)
{
    wv_filter *f = test_memory(1, sizeof *f);
    *f = (wv_filter){memcpy(test_memory(depth, sizeof *keys), keys, depth * sizeof *keys),
                     depth,
                     test,
                     heap,
                     bounds.words,
                     .bound_count = bounds.count};
    return f;
}

#define WHERE(keys, test, bounds) \
    .filters = filter_on(heap, keys, test, parse(heap, bounds)), .filter_count = 1

/* ---- Beside wv_batch_compare ---- */

#define ONE_OF(r, ...) \
    ((const WValue[]){__VA_ARGS__})[random_below(r, LENGTH(((const WValue[]){__VA_ARGS__})))]

static WValue a_number(wv_heap *heap, rng *r, int64_t near)
{
    WValue list[] = {WV_NIL,
                     wv_box_double(NAN),
                     wv_box_double(-0.0),
                     wv_box_double(0.0),
                     wv_box_double(-INFINITY),
                     an_int(heap, 0),
                     an_int(heap, (INT64_C(1) << 53) + 1),
                     wv_box_double(0x1p53),
                     an_int(heap, INT64_MIN),
                     a_decimal(heap, 10 * near + 5, -1),
                     a_bigint(heap, false, 2, (const uint64_t[]){1, 1})};
    size_t k = random_below(r, 40 * LENGTH(list));
    return k < LENGTH(list) ? list[k]
           : k % 2          ? an_int(heap, near)
                            : wv_box_double((double)near + 0.5);
}

/* Most columns rise, so that blocks can be skipped. */
static WValue a_row(wv_heap *heap, rng *r, size_t i)
{
    int64_t near = (int64_t)(i + random_below(r, 8));
    WValue text = a_text(heap, "%s%05zu",
                         i % 200 < 100 ? "" : "a prefix that the index has to cut short ", i);
    values all = parse(
        heap,
        "{'n': $, 'x': $, 'wide': $, 's': $, 'level': $, 'ms': $, 'us': $, 'clock': $, 'took': $, "
        "'user': {'id': $, 'tags': [$, 1]}, 'ids': $, 'any': $}",
        an_int(heap, near), a_number(heap, r, near), an_int(heap, (INT64_C(1) << 60) + near), text,
        ONE_OF(r, a_string(heap, "info"), a_string(heap, "warning"), a_string(heap, "")),
        a_timestamp(heap, near, 1000000), a_timestamp(heap, near / 9, (int32_t)near * 1000),
        a_local_timestamp(heap, near - 100, 0), nanoseconds(heap, near / 4),
        a_number(heap, r, near), an_int(heap, near / 50),
        a_pair(heap, ONE_OF(r, a_text(heap, "%zu", i / 3), an_int(heap, 1)), an_int(heap, near)),
        ONE_OF(r, WV_NIL, WV_TRUE, text, a_symbol(heap, "symbolic"), an_int(heap, near),
               ARRAY(heap, text), a_pair(heap, a_string(heap, "in"), a_number(heap, r, 1)),
               some_bytes(heap, &near, 1)));
    wv_cursor pairs;
    WValue keys[12];
    WValue items[12];
    size_t n = 0;
    EXPECT_OK(wv_read_hash(heap, all.words[0], &pairs));
    for (size_t left = pairs.length; left != 0; left--) {
        EXPECT_OK(wv_cursor_next(&pairs, &keys[n], &items[n]));
        n += i % 300 < 150 || random_below(r, 5) != 0;
    }
    return i % 97 == 96 ? WV_NIL : a_hash(heap, keys, items, n);
}

TEST(filters_give_the_rows_that_wv_batch_compare_passes)
{
    wv_heap *heap = test_heap(NULL);
    rng r = {1};
    values rows = values_new(450);
    values bounds = values_new(120);
    shelf s = {0};
    for (size_t i = 0; i < rows.count; i++)
        rows.words[i] = a_row(heap, &r, i);
    for (size_t i = 0; i < bounds.count; i++) {
        int64_t near = (int64_t)random_below(&r, rows.count);
        bounds.words[i] = ONE_OF(
            &r, a_number(heap, &r, near), wv_box_double(NAN), wv_box_double(-0.0),
            wv_box_double(0x1p60), a_decimal(heap, near * 10, -1),
            a_text(heap, "%03d", (int)near / 10),
            a_string(heap, "a prefix that the index has to cut"), a_timestamp(heap, near, 1000001),
            a_timestamp(heap, near / 9, (int32_t)near * 1000 + 1),
            a_local_timestamp(heap, near - 100, 1), months_ms(heap, near % 2 != 0, 0));
    }
    /* Large blocks, small blocks, and no directory. */
    shelve(&s, file_of(heap, (values){rows.words, 150}, 0));
    shelve(&s, join(file_of(heap, (values){rows.words + 150, 100}, 500),
                    file_of(heap, (values){rows.words + 250, 150}, 2000)));
    shelve(&s, encode(heap, (values){rows.words + 400, 50}, 500));
    size_t skips =
        property_filters(&s, heap, rows.words, rows.count, bounds.words, bounds.count, &r, ROUNDS);
    EXPECT(skips > ROUNDS / 8);
}

/* ---- Skipping ---- */

#define COPIES 50

/* A file of the rows over and over. One small block would have no index, and a rare key no bounds.
 */
static void shelve_copies(shelf *s, const wv_heap *heap, values rows)
{
    values all = values_new(COPIES * rows.count);
    for (size_t i = 0; i < all.count; i++)
        all.words[i] = rows.words[i % rows.count];
    shelve(s, file_of(heap, all, 2 * all.count));
}

static uint64_t rows_to_read(shelf *s, wv_dataset_options options)
{
    wv_dataset *dataset = opened(s, options);
    uint64_t rows = wv_dataset_size_of(dataset).rows;
    wv_dataset_free(dataset);
    return rows / COPIES;
}

TEST(each_test_skips_all_the_blocks_that_it_can)
{
    static const struct {
        wv_test test;
        const char *bounds;
        uint64_t rows;
    } cases[] = {{WV_EQ, "3", 3},   {WV_EQ, "4.5", 0}, {WV_EQ, "0, 2, 7", 6}, {WV_EQ, "nil", 4},
                 {WV_EQ, "", 0},    {WV_NE, "7", 5},   {WV_NE, "nil", 9},     {WV_LT, "3", 2},
                 {WV_LE, "3.0", 5}, {WV_GT, "4", 4},   {WV_GE, "4", 7}};
    wv_heap *heap = test_heap(NULL);
    shelf *s = test_memory(1, sizeof *s);
    shelve_copies(s, heap, parse(heap, "{'a': {'b': 1}}, {'a': {'b': 2}}"));
    shelve_copies(s, heap, parse(heap, "{'a': {'b': 3}}, {'a': {'b': 4}}, {'a': {'b': 4}}"));
    shelve_copies(
        s, heap,
        parse(heap, "{'a': {'b': 7}}, {'a': {'b': nil}}, {'a': {'b': 7.0}}, {'a': {'b': 7}}"));
    for (size_t i = 0; i < LENGTH(cases); i++) {
        uint64_t rows = rows_to_read(
            s,
            (wv_dataset_options){WHERE(KEYS(KEY("a"), KEY("b")), cases[i].test, cases[i].bounds)});
        EXPECT_MSG(rows == cases[i].rows, "case %zu reads %d rows", i, (int)rows);
    }
}

TEST(a_filter_that_only_skips_keeps_what_an_engine_might_pass)
{
    wv_heap *heap = test_heap(NULL);
    shelf *s = test_memory(1, sizeof *s);
    shelve_copies(s, heap, parse(heap, "{'a': 1}, {'a': 2}"));
    shelve_copies(s, heap, parse(heap, "{'a': 1}, {'a': 9}"));
    shelve_copies(s, heap, parse(heap, "{'a': true}, {'a': true}"));
    shelve_copies(s, heap, parse(heap, "{'a': 1}, {'a': $}, {'a': 2}", wv_box_double(NAN)));
    wv_filter *f = filter_on(heap, KEYS(KEY("a")), WV_GT, parse(heap, "5"));
    wv_dataset_options options = {.filters = f, .filter_count = 1};
    EXPECT_EQ(counted(opened(s, options)), COPIES);
    EXPECT_EQ(rows_to_read(s, options), 4); /* the bools come after all numbers */
    f->only_skips = true;
    EXPECT_EQ(counted(opened(s, options)), 7 * COPIES);
    f->test = WV_LT;
    f->bounds = parse(heap, "0").words;
    EXPECT_EQ(counted(opened(s, options)), 5 * COPIES);
    f->keys = &KEY("none");
    EXPECT_EQ(counted(opened(s, options)), 9 * COPIES);
}

TEST(a_filter_reads_only_its_own_columns_of_the_blocks_that_it_keeps)
{
    wv_heap *heap = test_heap(NULL);
    rng r = {1};
    values rows = values_new(8000);
    shelf s = {0};
    for (size_t i = 0; i < rows.count; i++)
        rows.words[i] = parse(heap, "{'n': $, 'a': $, 'b': $}", an_int(heap, (int64_t)i),
                              an_int(heap, (int64_t)(random_bits(&r) >> 48)),
                              a_text(heap, "%" PRIx64 "%" PRIx64, random_bits(&r), random_bits(&r)))
                            .words[0];
    shelve(&s, file_of(heap, rows, 14000));
    wv_dataset *dataset =
        opened(&s, (wv_dataset_options){KEYS(KEY("a")), WHERE(KEYS(KEY("n")), WV_EQ, "3000")});
    EXPECT(strstr(drained(dataset), "a:l [{") != NULL);
    EXPECT_MSG(s.bytes_read < s.files[0].size / 12, "%zu of %zu", s.bytes_read, s.files[0].size);
}

/* ---- Keys and names ---- */

TEST(a_filter_takes_keys_and_names_that_are_not_selected)
{
    wv_heap *heap = test_heap(NULL);
    shelf *s =
        shelf_of("{'id': 1, 'ID': {'': 5}}, {'id': 2, 'ID': {'': 6}} | {'id': 3, 'late': 'x'}");
    const wv_column_key id[] = {KEY("id")};
    EXPECT_GIVES(
        opened(s, (wv_dataset_options){id, 1, WHERE(KEYS(KEY("ID"), KEY("")), WV_EQ, "6")}),
        "id:l [{\"id\": 2}]");
    EXPECT_GIVES(
        opened(s,
               (wv_dataset_options){id, 1, WHERE(KEYS(KEY("wv_1_ID"), KEY("wv_0_")), WV_EQ, "5")}),
        "id:l [{\"id\": 1}]");
    EXPECT_GIVES(opened(s, (wv_dataset_options){id, 1, WHERE(KEYS(KEY("late")), WV_GE, "'x'")}),
                 "id:l [{\"id\": 3}]");
    EXPECT_GIVES(
        opened(shelf_of("1, 2, 3"), (wv_dataset_options){WHERE(KEYS(KEY("value")), WV_NE, "2")}),
        "value:l [1, 3]");
}

TEST(a_filter_that_could_pass_no_row_is_a_mistake)
{
    wv_heap *heap = test_heap(NULL);
    shelf *s = shelf_of("{'a': 1, 'm': {1: 2, 'k': 3}, 'z': nil}, {'a': 'x'} | {'a': 2}");
    EXPECT_STATUS(refused(s, (wv_dataset_options){WHERE(KEYS(KEY("b\x1B")), WV_EQ, "nil")}),
                  WV_ERR_RANGE);
    EXPECT_SAYS(dataset_error, "the filter on \"b\\x1B\": no row has this column");
    EXPECT_STATUS(refused(s, (wv_dataset_options){WHERE(KEYS(KEY("m"), KEY("j")), WV_EQ, "3")}),
                  WV_ERR_RANGE);
    EXPECT_SAYS(dataset_error, "\"m\".\"j\"");
    EXPECT_EQ(counted(opened(s, (wv_dataset_options){WHERE(KEYS(KEY("m"), KEY("k")), WV_EQ, "3")})),
              1);
    EXPECT_STATUS(refused(s, (wv_dataset_options){WHERE(KEYS(KEY("a")), WV_EQ, "1, true")}),
                  WV_ERR_TYPE);
    EXPECT_SAYS(dataset_error,
                "the kind bool compares with nothing in the column, which has string, int");
    EXPECT_STATUS(refused(s, (wv_dataset_options){WHERE(KEYS(KEY("z")), WV_EQ, "1")}), WV_ERR_TYPE);
    EXPECT_STATUS(refused(s, (wv_dataset_options){WHERE(KEYS(KEY("a")), WV_LT, "nil")}),
                  WV_ERR_TYPE);
    EXPECT_SAYS(dataset_error, "has no order");
    EXPECT_STATUS(refused(s, (wv_dataset_options){WHERE(KEYS(KEY("a")), WV_LT, "1, 2")}),
                  WV_ERR_UNSUPPORTED);
    EXPECT_EQ(
        counted(opened(shelf_of("|"), (wv_dataset_options){WHERE(KEYS(KEY("b")), WV_EQ, "1")})), 0);
}
