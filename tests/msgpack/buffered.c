/* Writing into a buffer that grows. */
#include "support/allocator.h"
#include "support/random.h"
#include "support/values.h"

enum { N = 3000, TEXT_MAX = 70000 };

/* Runs of numbers, short strings, symbols and a few long strings, so that each kind of write meets
 * the end of the buffer. */
static const WValue *some_values(wv_heap *heap)
{
    WValue *values = test_memory(N, sizeof *values);
    char *text = memset(test_memory(TEXT_MAX, 1), 'x', TEXT_MAX);
    rng r = {1};
    for (size_t i = 0; i < N; i++) {
        size_t length = random_below(&r, i % 500 == 499 ? TEXT_MAX : 200);
        values[i] = wv_box_double((double)i);
        if (i / 100 % 2 == 0 || i % 500 == 499)
            EXPECT_OK(
                (i % 3 == 0 ? wv_make_symbol : wv_make_string)(heap, text, length, &values[i]));
    }
    return values;
}

TEST(a_growing_buffer_gets_the_same_bytes)
{
    wv_heap *heap = test_heap(NULL);
    const WValue *values = some_values(heap);
    test_allocator *allocator = test_allocator_new();
    char *wanted = test_memory(1 << 20, 1);
    wv_msgpack_buffer buffer = {.allocator = &allocator->hooks};
    for (size_t n = 0; n <= N; n += 1 + n / 8) {
        size_t size = 0;
        const WValue *last = values + N - n;
        EXPECT_OK(wv_msgpack_write(heap, NULL, last, n, wanted, 1 << 20, &size).status);
        for (int use = 0; use < 2; use++) {
            size_t calls = allocator->calls;
            EXPECT_RESULT(wv_msgpack_write_buffered(heap, NULL, last, n, &buffer), WV_OK, n);
            EXPECT(buffer.size == size && memcmp(buffer.bytes, wanted, size) == 0);
            EXPECT(allocator->calls - calls <= (use == 0 ? 10 : 0));
            EXPECT(allocator->held == buffer.capacity && buffer.capacity <= 2 * size + 2048);
        }
        wv_msgpack_buffer_free(&buffer);
        EXPECT_EQ(allocator->held, 0);
    }
}

TEST(a_buffer_outlasts_failures_and_gives_back_what_it_does_not_need)
{
    wv_heap *heap = test_heap(NULL);
    WValue array = an_array(heap, some_values(heap), N);
    test_allocator *allocator = test_allocator_new();
    wv_error error;
    wv_msgpack_options options = {.error = &error};
    wv_msgpack_buffer buffer = {.allocator = &allocator->hooks};
    size_t failures = 0;
    for (;; failures++) {
        allocator->fail_at = allocator->calls + failures + 1;
        wv_result result = wv_msgpack_write_buffered(heap, &options, &array, 1, &buffer);
        if (result.status == WV_OK)
            break;
        EXPECT_RESULT(result, WV_ERR_NO_MEMORY, 0);
        EXPECT_SAYS(error, "does not fit in memory");
        EXPECT_EQ(buffer.size, 0);
        wv_msgpack_buffer_free(&buffer);
    }
    EXPECT(failures > 3);
    allocator->fail_at = 0;
    EXPECT_RESULT(wv_msgpack_write_buffered(heap, NULL, (WValue[]){array, 5}, 2, &buffer),
                  WV_ERR_MALFORMED, 1);
    EXPECT_EQ(buffer.size, 0);
    for (int use = 0; use < 70; use++)
        EXPECT_OK(wv_msgpack_write_buffered(heap, NULL, &(WValue){WV_TRUE}, 1, &buffer).status);
    EXPECT(buffer.size == 1 && *(const uint8_t *)buffer.bytes == 0xC3 && allocator->held < 2048);
    wv_msgpack_buffer_free(&buffer);
}
