/* pit's strings, which may need the heap. */
#include "cases.h"
#include "support/allocator.h"
#include "support/host.h"

enum { N = 600 };

/* Strings of every length, mostly distinct, among ints. */
static uint64_t *pit_words(void)
{
    uint64_t *words = test_memory(N, 8);
    rng r = {1};
    for (size_t i = 0; i < N; i++) {
        char bytes[WV_PIT_STRING_MAX];
        for (size_t k = 0; k < sizeof bytes; k++)
            bytes[k] = (char)random_below(&r, 128);
        if (i % 3 == 0)
            EXPECT_OK(wv_pit_box_int((int64_t)i, &words[i]));
        else
            EXPECT_OK(wv_pit_box_string(bytes, i % 2 ? i / 2 % 8 : 7, &words[i]));
    }
    return words;
}

static void expect_imported(wv_heap *heap, const uint64_t *words, const WValue *values, size_t n)
{
    for (size_t i = 0; i < n; i++) {
        char wanted[8];
        char scratch[8];
        const char *bytes = NULL;
        size_t length = 0;
        if (wv_pit_is_int(words[i]))
            continue;
        EXPECT_OK(wv_read_string(heap, values[i], scratch, &bytes, &length));
        EXPECT(wv_is_string(values[i]) && length == wv_pit_unbox_string(words[i], wanted));
        EXPECT(memcmp(bytes, wanted, length) == 0);
    }
    uint64_t *again = test_memory(n, 8);
    EXPECT_RESULT(wv_layout_export(wv_layout_by_name("pit"), &(wv_layout_options){.heap = heap},
                                   values, n, again),
                  WV_OK, n);
    EXPECT(memcmp(again, words, n * 8) == 0);
}

static wv_result import(wv_heap *heap, const uint64_t *words, size_t n, WValue *values)
{
    return wv_layout_import(wv_layout_by_name("pit"), &(wv_layout_options){.heap = heap}, words, n,
                            values);
}

BACKEND_TEST(strings_go_through_the_heap_and_back)
{
    const uint64_t *words = pit_words();
    WValue *values = test_memory(N, 8);
    wv_heap *heap = test_heap(NULL);
    EXPECT_RESULT(import(NULL, words, N, values), WV_ERR_NEEDS_HEAP, 2);
    EXPECT_RESULT(import(heap, words, N, values), WV_OK, N);
    expect_imported(heap, words, values, N);
}

BACKEND_TEST(an_import_resumes_after_running_out_of_memory)
{
    const uint64_t *words = pit_words();
    for (size_t failing = 1;; failing++) {
        test_allocator *allocator = test_allocator_new();
        wv_heap *heap = test_heap(&(wv_heap_options){.allocator = &allocator->hooks});
        WValue *values = test_memory(N, 8);
        allocator->fail_at = allocator->calls + failing;
        wv_result result = import(heap, words, N, values);
        if (result.status == WV_OK) {
            EXPECT(failing > 2);
            return;
        }
        EXPECT_STATUS(result.status, WV_ERR_NO_MEMORY);
        for (size_t i = result.count; i < N; i++)
            EXPECT_EQ(values[i], 0);
        size_t left = N - result.count;
        EXPECT_RESULT(import(heap, words + result.count, left, values + result.count), WV_OK, left);
        expect_imported(heap, words, values, N);
    }
}

BACKEND_TEST(a_host_makes_the_strings_and_may_move_them)
{
    const uint64_t *words = pit_words();
    WValue *values = test_memory(N, 8);
    mock_host *host = mock_host_new();
    wv_heap *heap = test_heap(&(wv_heap_options){.host = &host->hooks});
    host->fail_at = 2;
    EXPECT_RESULT(import(heap, words, N, values), WV_ERR_NO_MEMORY, 4);
    host->fail_at = 0;
    EXPECT_RESULT(import(heap, words, N, values), WV_OK, N);
    mock_host_move(host, values, N);
    expect_imported(heap, words, values, N);
    mock_host_free(host);
}

static wv_status refuse_string(void *context, const char *bytes, size_t length, bool symbol,
                               WValue *out)
{
    (void)bytes, (void)length, (void)symbol;
    *out = WV_NIL;
    return *(const wv_status *)context;
}

TEST(any_failure_of_the_host_is_passed_on)
{
    wv_status failure = WV_OK;
    wv_host host = {.context = &failure, .make_string = refuse_string};
    conversion c = conversion_of("pit", IMPORT);
    c.options.heap = test_heap(&(wv_heap_options){.host = &host});
    for (int status = WV_ERR_TYPE; status <= WV_ERR_CORRUPT; status++) {
        failure = (wv_status)status;
        EXPECT_STATUS(convert_one(&c, 0x67666564636261FB).status, failure);
    }
}

TEST(a_stored_string_that_pit_cannot_hold_is_a_reference)
{
    conversion c = conversion_of("pit", EXPORT);
    WValue values[5];
    c.options.heap = test_heap(NULL);
    EXPECT_OK(wv_make_string(c.options.heap, "eight ch", 8, &values[0]));
    EXPECT_OK(wv_make_string(c.options.heap, "caf\xC3\xA9s", 6, &values[1]));
    EXPECT_OK(wv_make_symbol(c.options.heap, "symbol", 6, &values[2]));
    EXPECT_OK(wv_make_string(c.options.heap, test_memory(100, 1), 100, &values[3]));
    EXPECT_OK(wv_box_string_slab(9999, &values[4])); /* never given out */
    for (size_t i = 0; i < LENGTH(values); i++)
        EXPECT_STATUS(convert_one(&c, values[i]).status, WV_ERR_REFERENCE);
}
