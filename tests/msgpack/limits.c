/* Limits, and memory that runs out. */
#include "stream/common.h"
#include "support/allocator.h"
#include "support/hex.h"
#include "support/host.h"

static wv_error error;

static bytes packed(const wv_heap *heap, WValue v)
{
    bytes b = {0};
    EXPECT_STATUS(wv_msgpack_write(heap, NULL, &v, 1, NULL, 0, &b.size).status, WV_ERR_NO_SPACE);
    b.data = test_memory(b.size, 1);
    EXPECT_OK(wv_msgpack_write(heap, NULL, &v, 1, b.data, b.size, &b.size).status);
    return b;
}

static wv_status read_one(wv_heap *heap, wv_msgpack_options options, bytes b, WValue *out)
{
    size_t used = 0;
    options.error = &error;
    return wv_msgpack_read(heap, &options, b.data, b.size, &used, out, 1).status;
}

static WValue a_document(wv_heap *heap, size_t count)
{
    values records = values_new(count);
    values standard = standard_extensions(heap);
    for (size_t i = 0; i < count; i++)
        records.words[i] = a_record(heap, i);
    return ARRAY(heap, an_array(heap, records.words, count),
                 an_array(heap, standard.words, standard.count));
}

TEST(each_limit_is_kept_and_named)
{
    wv_heap *heap = test_heap(NULL);
    WValue v = WV_NIL;
    bytes tower = packed(heap, a_tower(heap, 3, 2)); /* 15 values */
    bytes text = packed(heap, a_text(heap, "%0400d", 1));
    EXPECT_OK(read_one(heap, (wv_msgpack_options){.max_depth = 3, .max_values = 15}, tower, &v));
    EXPECT_STATUS(read_one(heap, (wv_msgpack_options){.max_depth = 2}, tower, &v), WV_ERR_LIMIT);
    EXPECT_SAYS(error, "[0][0][0], byte 2: the nesting is deeper than max_depth");
    EXPECT_STATUS(read_one(heap, (wv_msgpack_options){.max_values = 14}, tower, &v), WV_ERR_LIMIT);
    EXPECT_SAYS(error, "max_values");
    EXPECT_OK(read_one(heap, (wv_msgpack_options){.max_bytes = 432}, text, &v));
    EXPECT_STATUS(read_one(heap, (wv_msgpack_options){.max_bytes = 431}, text, &v), WV_ERR_LIMIT);
    EXPECT_SAYS(error, "max_bytes");
    EXPECT_STATUS(read_one(heap, (wv_msgpack_options){.max_depth = 257}, text, &v), WV_ERR_RANGE);

    wv_heap *small = test_heap(&(wv_heap_options){.memory_limit = 8000});
    EXPECT_STATUS(read_one(small, (wv_msgpack_options){0}, packed(heap, a_document(heap, 200)), &v),
                  WV_ERR_LIMIT);
    EXPECT_SAYS(error, "memory_limit");

    static const uint8_t zeros[1000];
    WValue out[sizeof zeros];
    size_t used = 0;
    EXPECT_RESULT(wv_msgpack_read(NULL, &(wv_msgpack_options){.max_values = 700}, zeros,
                                  sizeof zeros, &used, out, LENGTH(out)),
                  WV_ERR_LIMIT, 700);
    EXPECT_EQ(used, 700);
}

TEST(the_greatest_depth_is_the_same_both_ways)
{
    wv_heap *heap = test_heap(NULL);
    WValue v = a_tower(heap, WV_MAX_DEPTH, 1);
    bytes b = packed(heap, v);
    EXPECT_OK(read_one(heap, (wv_msgpack_options){0}, b, &v));
    b.data = memset(test_memory(100000, 1), 0x91, 100000);
    b.size = 100000;
    EXPECT_STATUS(read_one(heap, (wv_msgpack_options){0}, b, &v), WV_ERR_LIMIT);
    EXPECT_SAYS(error, "[0] ... [0]");
    EXPECT_SAYS(error, "[0], byte 256: the nesting is deeper than max_depth");

    v = ARRAY(heap, v);
    EXPECT_STATUS(
        wv_msgpack_write(heap, &(wv_msgpack_options){.error = &error}, &v, 1, NULL, 0, &b.size)
            .status,
        WV_ERR_LIMIT);
    EXPECT_SAYS(error, "[0]: the nesting is deeper than max_depth, which is 256");
}

TEST(a_length_that_the_input_cannot_back_takes_no_memory)
{
    static const char *const claims[] = {
        "DD 00FFFFFF 00", "DF 00FFFFFF 0000",  "DB 3FFFFFFF 61",
        "C6 3FFFFFFF 61", "C9 3FFFFFFF 01 61", "DC 0002 DC FFFF 00",
        "DD FFFFFFFF",    "DF FFFFFFFF",       "DB FFFFFFFF"};
    test_allocator *allocator = test_allocator_new();
    wv_heap *heap = test_heap(&(wv_heap_options){.allocator = &allocator->hooks});
    for (size_t i = 0; i < 2 * LENGTH(claims); i++) {
        hex_bytes b = from_hex(claims[i / 2]);
        uint64_t limit = i % 2 != 0 ? UINT64_MAX : 0;
        wv_msgpack_options options = {.max_values = limit, limit, &allocator->hooks};
        EXPECT_STATUS(read_one(heap, options, (bytes){b.data, b.size}, &(WValue){0}),
                      i / 2 >= 6 && limit == 0 ? WV_ERR_LIMIT : WV_ERR_TRUNCATED);
        EXPECT_EQ(allocator->calls, 1);
    }
}

TEST(trying_a_cut_object_again_and_again_leaves_nothing_behind)
{
    wv_heap *source = test_heap(NULL);
    wv_heap *heap = test_heap(NULL);
    wv_heap *once = test_heap(NULL);
    WValue document = a_document(source, 500);
    WValue earlier = ARRAY(heap, a_text(heap, "%0100d", 1));
    bytes b = packed(source, document);
    WValue v = WV_NIL;
    for (size_t size = 1; size < b.size; size += 101)
        EXPECT_STATUS(read_one(heap, (wv_msgpack_options){0}, (bytes){b.data, size}, &v),
                      WV_ERR_TRUNCATED);
    EXPECT_OK(read_one(heap, (wv_msgpack_options){0}, b, &v));
    EXPECT(are_same(source, document, heap, v));
    EXPECT(are_same(heap, earlier, source, ARRAY(source, a_text(source, "%0100d", 1))));
    EXPECT_OK(read_one(once, (wv_msgpack_options){0}, b, &v));
    EXPECT(wv_heap_size(heap) <= 2 * wv_heap_size(once));
}

TEST(reading_survives_any_failed_allocation)
{
    wv_heap *source = test_heap(NULL);
    WValue document = a_document(source, 600);
    bytes b = packed(source, document);
    wv_status status = WV_ERR_NO_MEMORY;
    size_t failing = 1;
    while (status != WV_OK) {
        test_allocator *allocator = test_allocator_new();
        wv_msgpack_options options = {.allocator = &allocator->hooks};
        wv_heap *heap = NULL;
        WValue v = WV_NIL;
        allocator->fail_at = ++failing;
        EXPECT_OK(wv_heap_new(&(wv_heap_options){.allocator = &allocator->hooks}, &heap));
        status = read_one(heap, options, b, &v);
        EXPECT_STATUS(status, allocator->calls >= failing ? WV_ERR_NO_MEMORY : WV_OK);
        if (status != WV_OK) {
            EXPECT_SAYS(error, ": out of memory");
            EXPECT_OK(read_one(heap, options, b, &v));
        }
        EXPECT(are_same(source, document, heap, v));
        wv_heap_free(heap);
        EXPECT_EQ(allocator->held, 0);
    }
    EXPECT(failing > 10);
}

TEST(reading_survives_any_failure_of_a_host)
{
    wv_heap *source = test_heap(NULL);
    WValue document = a_document(source, 3);
    bytes b = packed(source, document);
    wv_status status = WV_ERR_NO_MEMORY;
    for (size_t failing = 1; status != WV_OK; failing++) {
        mock_host *host = mock_host_new();
        wv_heap *heap = test_heap(&(wv_heap_options){.host = &host->hooks});
        WValue v = WV_NIL;
        host->fail_at = failing;
        status = read_one(heap, (wv_msgpack_options){0}, b, &v);
        EXPECT(status == WV_ERR_NO_MEMORY || (failing > 20 && are_same(source, document, heap, v)));
        mock_host_free(host);
    }
}
