/* Stored streams as tables. */
#include "common.h"
#include "support/allocator.h"

#include <errno.h>
#include <stdio.h>
#include <stdlib.h>

static values some_records(wv_heap *heap, size_t n)
{
    values rows = values_new(n);
    for (size_t i = 0; i < n; i++)
        rows.words[i] = a_record(heap, i);
    return rows;
}

TEST(the_schema_covers_a_key_in_the_last_block)
{
    wv_heap *heap = test_heap(NULL);
    values rows = some_records(heap, 9000);
    rows.words[8999] = parse(heap, "{'late': [0.5]}").words[0];
    expect_same(heap, scanned(heap, EXACT, encode(heap, rows, 0)), heap, rows);
}

TEST(a_stream_of_one_array_gives_its_items)
{
    wv_heap *heap = test_heap(NULL);
    const char *const a[] = {"a"};
    bytes array = encode(heap, parse(heap, "[{'a': 1, 'b': {'a': 5, 'c': 6}}, {'a': 2}]"), 0);
    bytes lines = encode(heap, parse(heap, "{'a': 3}"), 0);
    bytes all = join(join(array, encode(heap, parse(heap, ""), 0)), join(lines, array));
    expect_same(heap, scanned(heap, &(wv_table_options){.columns = a, .column_count = 1}, all),
                heap, parse(heap, "{'a': 1}, {'a': 2}, {'a': 3}, {'a': 1}, {'a': 2}"));
    EXPECT_EQ(scanned(heap, NULL, encode(heap, parse(heap, "[]"), 0)).count, 0);

    values two = parse(heap, "[1, 2], [3]");
    expect_same(heap, scanned(heap, NULL, encode(heap, two, 1)), heap, two);
}

TEST(a_schema_can_take_one_block_at_a_time)
{
    static const char *const wanted[] = {"a:l", "a:l b:u", "a:g b:u", "a:g b:u"};
    wv_heap *heap = test_heap(NULL);
    wv_table_schema *schema = NULL;
    wv_stream_block block = {0};
    bytes stream = join(encode(heap, parse(heap, "{'a': 1}, {'b': 'x'}"), 1),
                        encode(heap, parse(heap, "[{'a': 0.5}]"), 0));
    EXPECT_OK(wv_table_schema_new(NULL, &schema));
    for (size_t i = 0; i < LENGTH(wanted); i++) {
        EXPECT_OK(wv_stream_next(stream.data, stream.size, &block));
        EXPECT_OK(wv_table_schema_add_stream(schema, stream.data, stream.size, &block));
        EXPECT_TABLE(heap, &(wv_table_options){.schema = schema}, parse(heap, ""), wanted[i], "[]");
    }
    block.offset = 6;
    EXPECT_STATUS(wv_table_schema_add_stream(schema, stream.data, stream.size, &block),
                  WV_ERR_CORRUPT);
    wv_table_schema_free(schema);
}

TEST(tiny_blocks_share_a_batch)
{
    wv_heap *heap = test_heap(NULL);
    struct ArrowArrayStream batches;
    collected got;
    values rows = some_records(heap, 500);
    bytes stream = encode(heap, rows, 1);
    EXPECT_OK(wv_table_scan(EXACT, stream.data, stream.size, &batches));
    EXPECT_OK(collect(heap, &batches, NULL, &got));
    expect_same(heap, (values){got.words, got.count}, heap, rows);
    EXPECT_EQ(got.batches, 1);
    free(got.words);
}

TEST(ranges_cut_anywhere_give_each_row_once)
{
    wv_heap *heap = test_heap(NULL);
    values rows = some_records(heap, 60);
    bytes stream = join(encode(heap, (values){rows.words, 25}, 100),
                        encode(heap, (values){rows.words + 25, 35}, 100));
    size_t cuts_with_rows = 0;
    for (size_t cut = 1; cut < stream.size + 2; cut += cut < 20 ? 1 : 37) {
        values head = scanned(heap, &(wv_table_options){.exact = true, .range_end = cut}, stream);
        values tail = scanned(heap, &(wv_table_options){.exact = true, .range_start = cut}, stream);
        EXPECT_EQ(head.count + tail.count, rows.count);
        expect_same(heap, head, heap, (values){rows.words, head.count});
        expect_same(heap, tail, heap, (values){rows.words + head.count, tail.count});
        cuts_with_rows += head.count != 0 && tail.count != 0;
    }
    EXPECT(cuts_with_rows > 10);
    struct ArrowArrayStream batches;
    EXPECT_STATUS(wv_table_scan(&(wv_table_options){.range_start = 2, .range_end = 1}, stream.data,
                                stream.size, &batches),
                  WV_ERR_RANGE);
}

/* With a schema given, the damage is only met while reading. */
static void expect_damage_at(bytes stream, const wv_table_schema *schema, size_t offset)
{
    struct ArrowArrayStream batches;
    struct ArrowArray batch;
    wv_error error;
    char place[40];
    (void)snprintf(place, sizeof place, "byte %zu: ", offset);
    wv_table_options options = {.schema = schema, .error = &error};
    wv_status status = wv_table_scan(&options, stream.data, stream.size, &batches);
    if (status != WV_OK) {
        EXPECT(status == WV_ERR_CORRUPT || status == WV_ERR_TRUNCATED);
        EXPECT_SAYS(error, place);
        return;
    }
    EXPECT(schema != NULL);
    while (batches.get_next(&batches, &batch) == 0) {
        EXPECT(batch.release != NULL);
        batch.release(&batch);
    }
    EXPECT_EQ(batches.get_next(&batches, &batch), EIO);
    EXPECT(strstr(batches.get_last_error(&batches), place) != NULL);
    batches.release(&batches);
}

TEST(damage_and_cuts_name_their_offset)
{
    wv_heap *heap = test_heap(NULL);
    wv_table_schema *schema = NULL;
    bytes stream = encode(heap, some_records(heap, 30), 100);
    EXPECT_OK(wv_table_schema_new(NULL, &schema));
    EXPECT_OK(wv_table_schema_add_stream(schema, stream.data, stream.size, NULL));
    wv_stream_block block = {0};
    do {
        EXPECT_OK(wv_stream_next(stream.data, stream.size, &block));
        for (size_t at = block.offset; at < block.offset + block.size; at += 3) {
            stream.data[at] ^= 0x10;
            expect_damage_at(stream, at % 2 ? schema : NULL, block.offset);
            stream.data[at] ^= 0x10;
            expect_damage_at((bytes){stream.data, at}, at % 2 ? schema : NULL, block.offset);
        }
    } while (block.count != 0);
    EXPECT_EQ(scanned(heap, NULL, (bytes){NULL, 0}).count, 0);
    wv_table_schema_free(schema);
}

TEST(columns_names_the_row_that_is_no_hash_and_the_key_that_none_has)
{
    wv_heap *heap = test_heap(NULL);
    struct ArrowArrayStream batches;
    wv_error error;
    bytes stream = encode(heap, parse(heap, "{'a': 1}, {'a': 2}, 0.5"), 0);
    wv_table_options options = {(const char *[]){"a"}, 1, .error = &error};
    EXPECT_STATUS(wv_table_scan(&options, stream.data, stream.size, &batches), WV_ERR_TYPE);
    EXPECT_SAYS(error, "[2]: the row is not a hash");
    stream = encode(heap, parse(heap, "{'b': 1}"), 0);
    EXPECT_STATUS(wv_table_scan(&options, stream.data, stream.size, &batches), WV_ERR_RANGE);
    EXPECT_SAYS(error, "no row has the column \"a\"");
}

static size_t peak_of_scan(bytes stream)
{
    test_allocator *allocator = test_allocator_new();
    struct ArrowArrayStream batches;
    struct ArrowArray batch;
    EXPECT_OK(wv_table_scan(&(wv_table_options){.allocator = &allocator->hooks}, stream.data,
                            stream.size, &batches));
    while (batches.get_next(&batches, &batch) == 0 && batch.release != NULL)
        batch.release(&batch);
    EXPECT(batches.get_last_error(&batches) == NULL);
    batches.release(&batches);
    EXPECT_EQ(allocator->held, 0);
    return allocator->peak;
}

TEST(memory_follows_the_block_and_not_the_file)
{
    wv_heap *heap = test_heap(NULL);
    bytes stream = encode(heap, some_records(heap, 10000), 0);
    size_t small = peak_of_scan(stream);
    for (int i = 0; i < 4; i++)
        stream = join(stream, stream);
    EXPECT(peak_of_scan(stream) < 2 * small);
}

TEST(a_small_stream_unfolds_into_batches_within_max_bytes)
{
    wv_heap *heap = test_heap(NULL);
    WValue text = WV_NIL;
    EXPECT_OK(wv_make_string(heap, memset(test_memory(16384, 1), 'x', 16384), 16384, &text));
    values rows = values_new(2000);
    for (size_t i = 0; i < rows.count; i++)
        rows.words[i] = text;
    bytes stream = encode(heap, rows, 1 << 30);
    EXPECT(stream.size < 20000);

    test_allocator *allocator = test_allocator_new();
    struct ArrowArrayStream batches;
    struct ArrowArray batch;
    wv_error error;
    wv_table_options options = {
        .max_bytes = 4 << 20, .allocator = &allocator->hooks, .error = &error};
    EXPECT_OK(wv_table_scan(&options, stream.data, stream.size, &batches));
    for (size_t left = rows.count; left != 0; batch.release(&batch)) {
        EXPECT_EQ(batches.get_next(&batches, &batch), 0);
        EXPECT(batch.release != NULL && (uint64_t)batch.length * 16384 <= options.max_bytes);
        left -= (size_t)batch.length;
    }
    batches.release(&batches);
    EXPECT(allocator->peak < 3 * options.max_bytes);
    collected got;
    options.max_bytes = 10000; /* less than a row */
    EXPECT_OK(wv_table_scan(&options, stream.data, stream.size, &batches));
    EXPECT_STATUS(collect(heap, &batches, &error, &got), WV_ERR_CORRUPT);
    EXPECT_SAYS(error, "byte 5: the data needs more memory than max_bytes");
}

TEST(small_blocks_cannot_add_up_to_a_schema_past_max_bytes)
{
    wv_heap *heap = test_heap(NULL);
    values rows = values_new(5000);
    for (size_t i = 0; i < rows.count; i++)
        rows.words[i] =
            parse(heap, "{$: [{$: 1}]}", a_text(heap, "%zu", i / 100), a_text(heap, "%zu", i % 100))
                .words[0];
    bytes stream = encode(heap, rows, 100);
    struct ArrowArrayStream batches;
    wv_error error;
    wv_table_options options = {.max_bytes = 1 << 19, .error = &error};
    EXPECT_STATUS(wv_table_scan(&options, stream.data, stream.size, &batches), WV_ERR_LIMIT);
    EXPECT_SAYS(error, "the data needs more memory than max_bytes");
    options.max_bytes = 8 << 20;
    EXPECT_EQ(scanned(heap, &options, stream).count, rows.count);
}
