/* Which hashes get columns of their own, and rows that are nil. */
#include "common.h"

#include <wvcodec/msgpack.h>

static wv_heap *h;

#define ROWS(...) parse(h, __VA_ARGS__)

TEST(a_nil_among_records_is_a_row_of_nulls)
{
    h = test_heap(NULL);
    values rows = ROWS("nil, {'a': 1, 'N': [2]}, nil, {'N': nil}, {}");
    EXPECT_TABLE(h, NULL, ROWS("{'a': 1}, nil"), "a:l", "[{\"a\": 1}, {\"a\": nil}]");
    EXPECT_TABLE(h, EXACT, ROWS("{'a': nil}, nil"), "a:n wv_shape:u", NULL);
    EXPECT_TABLE(h, EXACT, rows, "a:l N:[l] wv_shape:u", NULL);
    EXPECT_TABLE(h, EXACT, ROWS("{'a': {'b': 1}}, {'a': nil}"), "a:{b:l}", NULL);

    wv_table_options options = {(const char *[]){"a"}, 1, .exact = true};
    EXPECT_TABLE(h, &options, rows, "a:l wv_shape:u", "[nil, {\"a\": 1}, nil, {}, {}]");
    EXPECT_TABLE(h, &options, ROWS("nil"), "a:n wv_shape:u", "[nil]");
    options.exact = false;
    EXPECT_TABLE(h, &options, ROWS("nil, {'a': 1}"), "a:l", "[{\"a\": nil}, {\"a\": 1}]");
    EXPECT_RESULT(refused_export(h, &options, ROWS("nil, 1")), WV_ERR_TYPE, 1);
}

/* A hash with `count` of `all` keys, from number `first` on. */
static WValue some_keys(size_t first, size_t count, size_t all)
{
    values keys = values_new(count);
    values numbers = values_new(count);
    for (size_t k = 0; k < count; k++) {
        keys.words[k] = a_text(h, "u%zu", (first + k) % all);
        numbers.words[k] = an_int(h, (int64_t)k);
    }
    return a_hash(h, keys.words, numbers.words, count);
}

/* Rows with such a hash under the key `s`, or without `is_nested` as the row itself. */
static values sparse_rows(size_t n, size_t count, size_t all, bool is_nested)
{
    values rows = values_new(n);
    for (size_t i = 0; i < n; i++) {
        WValue hash = i < all ? some_keys(i, count, all) : WV_NIL;
        rows.words[i] = i >= all    ? rows.words[i % all]
                        : is_nested ? a_pair(h, a_string(h, "s"), hash)
                                    : hash;
    }
    return rows;
}

/* The columns begin with this text in an export, and in a scan of small blocks. */
static void expect_start(values rows, const char *start, int line)
{
    struct ArrowSchema schemas[2];
    struct ArrowArray array;
    struct ArrowArrayStream batches;
    bytes stream = encode(h, rows, 500);
    EXPECT_OK(wv_table_export(h, NULL, rows.words, rows.count, &schemas[0], &array).status);
    EXPECT_OK(wv_table_scan(NULL, stream.data, stream.size, &batches));
    EXPECT_EQ(batches.get_schema(&batches, &schemas[1]), 0);
    for (size_t i = 0; i < LENGTH(schemas); i++) {
        const struct ArrowSchema *first = schemas[i].children[0];
        const char *got = shown(h, a_text(h, "%s:%s", first->name, first->format));
        EXPECT_MSG(strcmp(got, start) == 0, "line %d, way %zu: %s", line, i, got);
        schemas[i].release(&schemas[i]);
    }
    array.release(&array);
    batches.release(&batches);
}
#define EXPECT_START(rows, start) expect_start(rows, start, __LINE__)

TEST(nested_keys_that_are_data_become_pairs)
{
    h = test_heap(NULL);
    EXPECT_TABLE(h, NULL, sparse_rows(2000, 3, 900, true), "s:[{key:u value:l}]", NULL);
    EXPECT_START(sparse_rows(2000, 3, 900, true), "s:+l");
    EXPECT_START(sparse_rows(100, 1, 65, true), "s:+l");
    EXPECT_START(sparse_rows(100, 1, 64, true), "s:+s");
    EXPECT_START(sparse_rows(300, 10, 101, true), "s:+l");
    EXPECT_START(sparse_rows(300, 10, 100, true), "s:+s");
    EXPECT_START(sparse_rows(2000, 3, 900, false), "u0:l");
}

TEST(all_the_rows_decide_that_and_not_the_first)
{
    h = test_heap(NULL);
    values few = sparse_rows(30000, 1, 100, true);
    values many = sparse_rows(3000, 100, 100, true);
    memcpy(few.words, many.words, 1000 * sizeof *few.words);
    EXPECT_START(few, "s:+l");
    memcpy(many.words, few.words + 1000, 1500 * sizeof *few.words);
    EXPECT_START(many, "s:+s");
}

TEST(such_keys_do_not_cost_the_table_its_columns)
{
    h = test_heap(NULL);
    values rows = values_new(900);
    for (size_t i = 0; i < rows.count; i++) {
        WValue ids = some_keys(i, 2, 900);
        rows.words[i] =
            ROWS("{'a': $, 'b': $, 'c': $, 'd': $, 'e': $}", ids, ids, ids, ids, ids).words[0];
    }
    EXPECT_START(rows, "a:+l");
}

TEST(a_struct_may_have_just_1000_fields_and_4000_columns)
{
    h = test_heap(NULL);
    WValue most = some_keys(0, 999, 999);
    EXPECT_START(ROWS("$", some_keys(0, 1000, 1000)), "u0:l");
    EXPECT_START(ROWS("$", some_keys(0, 1001, 1001)), "value:+l");
    EXPECT_START(ROWS("{'a': $, 'b': $, 'c': $, 'd': $}", most, most, most, most), "a:+s");
    EXPECT_START(ROWS("{'a': $, 'b': $, 'c': $, 'd': $, 'e': 1}", most, most, most, most),
                 "value:+l");
}

TEST(a_row_may_have_just_the_visit_limit_of_items_in_every_call)
{
    enum { LIMIT = 3000 };
    h = test_heap(&(wv_heap_options){.visit_limit = LIMIT});
    for (size_t n = LIMIT; n <= LIMIT + 1; n++) {
        wv_status wanted = n == LIMIT ? WV_OK : WV_ERR_LIMIT;
        values items = values_new(n);
        for (size_t i = 0; i < n; i++)
            items.words[i] = an_int(h, 1);
        WValue row = an_array(h, items.words, n);
        wv_error errors[3];
        wv_encoder *e = NULL;
        struct ArrowSchema schema;
        struct ArrowArray array;
        size_t size = 0;
        char *room = test_memory(5, n + 1);
        EXPECT_OK(wv_encoder_new(h, &(wv_encoder_options){.error = &errors[0]}, &e));
        EXPECT_STATUS(wv_encode(e, &row, 1, room, n, &size).status, wanted);
        wv_encoder_free(e);
        wv_msgpack_options packing = {.error = &errors[1]};
        EXPECT_STATUS(wv_msgpack_write(h, &packing, &row, 1, room, 2 * n, &size).status, wanted);
        wv_arrow_options exporting = {.error = &errors[2]};
        EXPECT_STATUS(wv_arrow_export(h, &exporting, &row, 1, &schema, &array).status, wanted);
        EXPECT_STATUS(wv_format(h, row, room, 5 * (n + 1), &size), wanted);
        EXPECT_STATUS(wv_hash(h, row, 0, &(uint64_t){0}), wanted);
        EXPECT_STATUS(wv_same(h, row, h, row, &(bool){false}), wanted);
        EXPECT_STATUS(wv_compare(h, row, row, &(int){0}), wanted);
        for (size_t i = 0; wanted != WV_OK && i < LENGTH(errors); i++)
            EXPECT_SAYS(errors[i], "[0]: the value holds more items and keys than visit_limit, "
                                   "which is 3000");
        if (wanted == WV_OK) {
            EXPECT_OK(wv_arrow_import(h, NULL, &schema, &array, &row).status);
            schema.release(&schema);
            array.release(&array);
        }
    }
}
