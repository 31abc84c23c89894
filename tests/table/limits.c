/* Values that must be refused, vast numbers of keys, and memory that runs out. */
#include "common.h"
#include "support/allocator.h"
#include "support/host.h"

#include <stdlib.h>

TEST(what_a_stream_refuses_is_refused_with_its_path)
{
    wv_heap *heap = test_heap(NULL);
    wv_error error;
    wv_table_options options = {.error = &error};
    static _Alignas(16) char object[16];
    WValue closure = WV_NIL;
    WValue stranger = a_string(test_heap(NULL), "of another heap") + (1000000 << 4);
    EXPECT_OK(wv_box_object(object, WV_SUBTAG_CLOSURE, &closure));
    values rows = values_new(1500);
    for (size_t i = 0; i < rows.count; i++)
        rows.words[i] = a_record(heap, i);

    rows.words[1200] = parse(heap, "{'tags': ['a', $]}", closure).words[0];
    EXPECT_RESULT(refused_export(heap, &options, rows), WV_ERR_TYPE, 1200);
    EXPECT_SAYS(error, "[1200].tags[1]: a closure has no form as bytes");
    WValue bad[] = {stranger, WV_SUBTAG_HASH, WV_SUBTAG_ARRAY, a_string(NULL, "a") | 1 << 30,
                    UINT64_C(0xFFF8000000000001)};
    for (size_t i = 0; i < 3 * LENGTH(bad); i++) {
        const char *places[] = {"{'name': $}", "{$: 1}", "{'x': [{}, [], 'a', $]}"};
        rows.words[1100] = parse(heap, places[i % 3], bad[i / 3]).words[0];
        EXPECT_RESULT(refused_export(heap, &options, rows), WV_ERR_MALFORMED, 1100);
    }
    EXPECT_RESULT(refused_export(NULL, &options, parse(heap, "1, [2]")), WV_ERR_NEEDS_HEAP, 1);
    EXPECT_RESULT(refused_export(NULL, &options, parse(heap, "1, 'in the slab'")),
                  WV_ERR_NEEDS_HEAP, 1);
}

TEST(a_bad_string_is_found_where_nothing_else_changes)
{
    wv_heap *heap = test_heap(NULL);
    values rows = values_new(1500);
    WValue two_slots = a_string(heap, "a string that takes two slots of the slab");
    WValue bad[] = {two_slots + (1 << 4), two_slots + (1000 << 4), two_slots | UINT64_C(1) << 40,
                    a_string(NULL, "a") | 1 << 30, a_string(NULL, "") | 7 << 1};
    for (size_t i = 0; i < rows.count; i++)
        rows.words[i] = two_slots;
    for (size_t i = 0; i < LENGTH(bad); i++) {
        rows.words[1400] = bad[i];
        EXPECT_RESULT(refused_export(heap, NULL, rows), WV_ERR_MALFORMED, 1400);
    }
}

TEST(depth_cycles_and_unfolding_are_limited)
{
    wv_heap *heap = test_heap(&(wv_heap_options){.visit_limit = 5000});
    wv_error error;
    wv_table_options options = {.error = &error};
    values rows = parse(heap, "1, $", a_tower(heap, WV_MAX_DEPTH, 1));
    property_table(heap, rows.words, rows.count, 0);
    EXPECT_RESULT(refused_export(heap, &options, parse(heap, "1, [$]", rows.words[1])),
                  WV_ERR_LIMIT, 1);
    EXPECT_SAYS(error, "the nesting is deeper than max_depth, which is 256");
    EXPECT_RESULT(refused_export(heap, &options, parse(heap, "1, $", a_tower(heap, 100, 2))),
                  WV_ERR_LIMIT, 1);
    EXPECT_SAYS(error, "visit_limit");

    wv_cursor cursor;
    rows = parse(heap, "{}, {'a': {'b': nil, 'c': nil}}");
    EXPECT_OK(wv_read_hash(heap, rows.words[1], &cursor));
    EXPECT_OK(wv_read_hash(heap, cursor.values[0], &cursor));
    WValue *inner = (WValue *)(uintptr_t)cursor.values;
    inner[0] = inner[1] = rows.words[1];
    EXPECT_RESULT(refused_export(heap, &options, rows), WV_ERR_LIMIT, 1);
    EXPECT_SAYS(error, "[1].a.b: a cycle leads back to [1]");

    rows = values_new(3000); /* each is within the limit, though no chunk is */
    for (size_t i = 0; i < rows.count; i++)
        rows.words[i] = i == 0 ? a_tower(heap, 3, 2) : rows.words[0];
    EXPECT_TABLE(heap, NULL, rows, "value:[[[n]]]", NULL);
}

/* ---- Many keys and shapes ---- */

static WValue with_own_key(wv_heap *heap, size_t i)
{
    return a_pair(heap, a_text(heap, "key %zu", i), an_int(heap, 1));
}

static WValue with_own_shape(wv_heap *heap, size_t i)
{
    WValue keys[20];
    size_t n = 0;
    for (size_t k = 0; k < LENGTH(keys); k++) {
        if (i >> k & 1)
            keys[n++] = a_text(heap, "%c", (char)('a' + k));
    }
    return a_hash(heap, keys, keys, n);
}

/* No path has over a thousand keys, but together they would make a column for each row. */
static WValue with_own_path(wv_heap *heap, size_t i)
{
    return a_pair(heap, a_text(heap, "%zu", i % 150), with_own_key(heap, i / 150));
}

LARGE_TEST(memory_is_linear_in_keys_and_shapes)
{
    WValue (*const makers[])(wv_heap *, size_t) = {with_own_key, with_own_shape, with_own_path};
    for (size_t m = 0; m < LENGTH(makers); m++) {
        wv_heap *heap = test_heap(NULL);
        test_allocator *allocator = test_allocator_new();
        struct ArrowSchema schema;
        struct ArrowArray array;
        values rows = values_new(30000);
        values back = values_new(rows.count);
        for (size_t i = 0; i < rows.count; i++)
            rows.words[i] = makers[m](heap, i);
        wv_table_options options = {.exact = true, .allocator = &allocator->hooks};
        EXPECT_OK(wv_table_export(heap, &options, rows.words, rows.count, &schema, &array).status);
        EXPECT_MSG(allocator->total < 3000 * rows.count, "%zu bytes", allocator->total);
        EXPECT_OK(wv_table_import(heap, &options, &schema, &array, back.words).status);
        expect_same(heap, back, heap, rows);
        schema.release(&schema);
        array.release(&array);
        expect_same(heap, scanned(heap, EXACT, encode(heap, rows, 0)), heap, rows);
    }
}

/* ---- Failing allocations ---- */

static const wv_heap *source_heap;
static values source_rows;
static bytes source_stream;

static wv_status get_half(void *context, size_t index, wv_table_chunk *out)
{
    size_t half = source_rows.count / 2;
    (void)context;
    *out = (wv_table_chunk){source_heap, source_rows.words + (index == 1 ? half : 0),
                            index == 0 ? half : source_rows.count - half, index == 2};
    return WV_OK;
}

static wv_status check_rows(void *context, const WValue *rows, size_t n)
{
    EXPECT(n != 0 && wv_batch_validate(rows, n).status == WV_OK);
    *(size_t *)context += n;
    return WV_OK;
}

/* Makes a table in one of three ways, and imports it. */
static wv_status there_and_back(int way, const wv_table_options *options, wv_heap *into)
{
    struct ArrowArrayStream batches;
    struct ArrowSchema schema;
    struct ArrowArray array;
    size_t count = 0;
    wv_status status =
        way == 0 ? wv_table_export(source_heap, options, source_rows.words, source_rows.count,
                                   &schema, &array)
                       .status
        : way == 1
            ? wv_table_scan(options, source_stream.data, source_stream.size, &batches)
            : wv_table_export_stream(options, &(wv_table_source){.get_chunk = get_half}, &batches);
    if (status != WV_OK)
        return status;
    if (way != 0) {
        status = wv_table_import_stream(into, options, &batches, check_rows, &count).status;
        EXPECT(status != WV_OK || count == source_rows.count);
        return status;
    }
    values back = values_new(source_rows.count);
    status = wv_table_import(into, options, &schema, &array, back.words).status;
    schema.release(&schema);
    array.release(&array);
    if (status == WV_OK && options->column_count == 0)
        expect_same(into, back, source_heap, source_rows);
    return status;
}

static void fail_each_allocation(wv_heap *heap, size_t column_count)
{
    uint64_t limbs[] = {1, 2, 3};
    source_heap = heap;
    source_rows =
        parse(heap,
              "{'id': 1, 'ID': [$, 2], 'm': {'k': {'x': 1}, 'l': {'y': 'some longer text'}}},"
              "{'ID': [], 'id': $, 't': [[1, 2], [3, 4]], 'b': [true, $, $]},"
              "{'m': {1: 2}, 'id': 0.5}, {}",
              a_bigint(heap, true, 3, limbs), nanoseconds(heap, 5), some_bytes(heap, "xy", 2),
              a_uuid(heap, "0123456789abcdef"));
    source_stream = encode(heap, source_rows, 20);
    for (int way = 0; way < 3; way++) {
        test_allocator *allocator = test_allocator_new();
        wv_error error;
        wv_table_options options = {(const char *[]){"ID", "m"}, column_count, .exact = true,
                                    .allocator = &allocator->hooks, .error = &error};
        wv_status status = WV_ERR_NO_MEMORY;
        while (status != WV_OK) {
            wv_heap *into = NULL;
            allocator->calls = 0;
            allocator->fail_at++;
            strcpy(error.message, "memory");
            status = wv_heap_new(&(wv_heap_options){.allocator = &allocator->hooks}, &into);
            error.message[0] = status == WV_OK ? '\0' : 'm';
            status = status == WV_OK ? there_and_back(way, &options, into) : status;
            wv_heap_free(into);
            EXPECT_STATUS(status, allocator->calls < allocator->fail_at ? WV_OK : WV_ERR_NO_MEMORY);
            EXPECT_MSG(status == WV_OK || strstr(error.message, "memory"), "%s", error.message);
            EXPECT_EQ(allocator->held, 0);
        }
        EXPECT(allocator->fail_at > 30);
    }
}

TEST(each_allocation_fails_in_turn)
{
    mock_host *host = mock_host_new();
    fail_each_allocation(test_heap(NULL), 0);
    fail_each_allocation(test_heap(NULL), 2);
    fail_each_allocation(test_heap(&(wv_heap_options){.host = &host->hooks}), 0);
    mock_host_free(host);
}
