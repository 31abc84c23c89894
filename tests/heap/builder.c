#include "support/allocator.h"
#include "support/host.h"
#include "support/random.h"
#include "support/values.h"

#include <setjmp.h>
#include <stdio.h>

static wv_error error;

static wv_builder *a_builder(wv_heap *heap)
{
    wv_builder *b = NULL;
    EXPECT_OK(wv_builder_new(heap, &(wv_builder_options){.error = &error}, &b));
    return b;
}

static void put_text(wv_builder *b, const char *text) { wv_put_string(b, text, strlen(text)); }

static WValue finish_one(wv_builder *b)
{
    const WValue *values = NULL;
    EXPECT_RESULT(wv_builder_finish(b, &values), WV_OK, 1);
    return values[0];
}

static void put_record(wv_builder *b, int keys, int64_t i)
{
    wv_begin_hash(b);
    for (int k = 0; k < keys; k++) {
        char key[100];
        snprintf(key, sizeof key, "key %0*d", k == 3 ? 80 : 2 + k % 9, k);
        put_text(b, key);
        wv_put_int(b, i);
    }
    wv_end(b);
}

TEST(each_call_adds_its_value)
{
    wv_heap *heap = test_heap(NULL);
    wv_builder *b = a_builder(heap);
    const WValue *values = NULL;
    wv_put(b, WV_TRUE);
    wv_begin_hash(b);
    put_text(b, "numbers");
    wv_begin_array(b);
    wv_put_ints(b, (int64_t[]){1, INT64_MAX}, 2);
    wv_put_doubles(b, (double[]){0.5}, 1);
    wv_put_ints(b, NULL, 0);
    wv_put_doubles(b, NULL, 0);
    wv_put_int(b, INT64_MIN);
    wv_put_double(b, -2);
    wv_end(b);
    put_text(b, "numbers");
    wv_put_bytes(b, "a", 1);
    wv_begin_hash(b);
    wv_end(b);
    put_text(b, "numbers");
    wv_end(b);
    EXPECT_RESULT(wv_builder_finish(b, &values), WV_OK, 2);
    EXPECT_EQ(values[0], WV_TRUE);
    EXPECT_SHOWS(heap, values[1],
                 "{\"numbers\": [1, 9223372036854775807, 0.5, -9223372036854775808, -2], "
                 "\"numbers\": <bytes 61>, {}: \"numbers\"}");
    EXPECT_RESULT(wv_builder_finish(b, &values), WV_OK, 0);
    wv_builder_free(b);
    wv_builder_free(NULL);
}

/* Pushes a random value, and returns the same made in `plain` by wv_make_*. */
static WValue put_random(wv_builder *b, wv_heap *plain, rng *r, size_t *budget)
{
    size_t kind = random_below(r, 8);
    if (kind < 3) {
        char text[100];
        snprintf(text, sizeof text, "%0*zu", (int)random_below(r, kind == 0 ? 90 : 12),
                 random_below(r, 30));
        put_text(b, text);
        return a_string(plain, text);
    }
    if (kind < 6 || *budget == 0) {
        WValue v = random_inline_value(r);
        wv_put(b, v);
        return v;
    }
    size_t n = random_below(r, 1 + (random_below(r, 20) == 0 ? *budget : 5));
    WValue *words = test_memory(2 * n + 1, sizeof *words);
    WValue v = WV_NIL;
    *budget -= n < *budget ? n + 1 : *budget;
    (kind == 6 ? wv_begin_hash : wv_begin_array)(b);
    for (size_t i = 0; i < n; i++) {
        words[n + i] = kind == 6 ? put_random(b, plain, r, budget) : WV_NIL;
        words[i] = put_random(b, plain, r, budget);
    }
    wv_end(b);
    EXPECT_OK(kind == 6 ? wv_make_hash(plain, words + n, words, n, &v)
                        : wv_make_array(plain, words, n, &v));
    return v;
}

TEST(random_values_equal_those_made_by_hand_across_resets_and_collections)
{
    mock_host *host = mock_host_new();
    wv_heap *heaps[] = {test_heap(NULL), test_heap(&(wv_heap_options){.host = &host->hooks})};
    wv_heap *plain = test_heap(NULL);
    rng r = {1};
    for (size_t h = 0; h < LENGTH(heaps); h++) {
        wv_builder *b = a_builder(heaps[h]);
        for (int round = 0; round < 600; round++) {
            WValue wanted = put_random(b, plain, &r, &(size_t){250});
            EXPECT(are_same(heaps[h], finish_one(b), plain, wanted));
            if (round % 7 == 0)
                wv_heap_reset(heaps[h]);
            if (round % 50 == 0)
                mock_host_move(host, NULL, 0);
        }
        wv_builder_free(b);
    }
    mock_host_free(host);
}

TEST(records_share_their_keys)
{
    wv_heap *heap = test_heap(NULL);
    wv_builder *b = a_builder(heap);
    const WValue *values = NULL;
    /* The first, middle and last keys choose a shape's place in the cache. None is the long one,
     * whose address would make the two shapes collide in some runs. */
    for (int i = 0; i < 300; i++)
        put_record(b, i % 2 != 0 ? 9 : 70, i);
    EXPECT_RESULT(wv_builder_finish(b, &values), WV_OK, 300);
    for (size_t i = 10; i < 300; i++) {
        wv_cursor hashes[2];
        EXPECT_OK(wv_read_hash(heap, values[i], &hashes[0]));
        EXPECT_OK(wv_read_hash(heap, values[i - 2], &hashes[1]));
        EXPECT(hashes[0].keys == hashes[1].keys && wv_unbox_int(hashes[0].values[6]) == (int64_t)i);
    }
    wv_builder_free(b);
}

TEST(a_repeated_key_is_not_made_again)
{
    mock_host *host = mock_host_new();
    wv_builder *b = a_builder(test_heap(&(wv_heap_options){.host = &host->hooks}));
    for (int i = 0; i < 100; i++)
        put_record(b, 30, i);
    EXPECT_OK(wv_builder_status(b));
    EXPECT_EQ(host->made, 30 + 100);
    wv_builder_free(b);
    mock_host_free(host);
}

TEST(the_first_failure_sticks_and_says_where)
{
    wv_heap *heap = test_heap(NULL);
    wv_builder *b = a_builder(heap);
    const WValue *values = NULL;
    wv_put_int(b, 7);
    wv_begin_array(b);
    wv_begin_hash(b);
    put_text(b, "lonely");
    wv_end(b);
    size_t size = wv_heap_size(heap);
    put_record(b, 500, 0);
    wv_put_bytes(b, "", 0);
    wv_put_ints(b, (int64_t[]){INT64_MAX}, 1);
    wv_put_doubles(b, (double[]){1}, 1);
    wv_end(b);
    wv_end(b);
    EXPECT_EQ(wv_heap_size(heap), size);
    EXPECT_STATUS(wv_builder_status(b), WV_ERR_MALFORMED);
    EXPECT_RESULT(wv_builder_finish(b, &values), WV_ERR_MALFORMED, 1);
    EXPECT_SAYS(error, "[1][0].lonely: the hash ends before this key's value");
    EXPECT_SHOWS(heap, values[0], "7");

    wv_end(b);
    EXPECT_RESULT(wv_builder_finish(b, &values), WV_ERR_MALFORMED, 0);
    EXPECT_SAYS(error, "[0]: wv_end was called with no container open");
    wv_begin_array(b);
    EXPECT_RESULT(wv_builder_finish(b, &values), WV_ERR_MALFORMED, 0);
    EXPECT_SAYS(error, "still open");

    int depth = 0;
    for (; wv_builder_status(b) == WV_OK; depth++)
        wv_begin_array(b);
    EXPECT_EQ(depth, WV_MAX_DEPTH + 1);
    EXPECT_SAYS(error, "max_depth");
    EXPECT(strstr(error.message, "cycle") == NULL);
    wv_builder_reset(b);
    put_record(b, 1, 5);
    EXPECT_SHOWS(heap, finish_one(b), "{\"key 00\": 5}");
    wv_builder_free(b);
}

TEST(options_are_checked_and_the_heap_may_be_null)
{
    const WValue *values = NULL;
    wv_builder *b = a_builder(NULL);
    put_text(b, "short");
    wv_put_ints(b, (int64_t[]){1, INT64_MAX}, 2);
    EXPECT_RESULT(wv_builder_finish(b, &values), WV_ERR_NEEDS_HEAP, 2);
    wv_begin_hash(b);
    EXPECT_RESULT(wv_builder_finish(b, &values), WV_ERR_NEEDS_HEAP, 0);
    wv_builder_free(b);

    EXPECT_OK(wv_builder_new(test_heap(NULL), &(wv_builder_options){.max_depth = 1}, &b));
    wv_begin_array(b);
    wv_begin_array(b);
    EXPECT_STATUS(wv_builder_status(b), WV_ERR_LIMIT);
    wv_builder_free(b);
    EXPECT_STATUS(wv_builder_new(NULL, &(wv_builder_options){.max_depth = 257}, &b), WV_ERR_RANGE);
    EXPECT_STATUS(wv_builder_new(NULL, &(wv_builder_options){.reserved[6] = &error}, &b),
                  WV_ERR_UNSUPPORTED);
    EXPECT(b == NULL);
}

TEST(any_allocation_may_fail)
{
    wv_status status = WV_ERR_NO_MEMORY;
    for (size_t failing = 2; status != WV_OK; failing++) {
        test_allocator *allocator = test_allocator_new();
        wv_heap *heap = NULL;
        wv_builder *b = NULL;
        const WValue *values = NULL;
        allocator->fail_at = failing;
        EXPECT_OK(wv_heap_new(&(wv_heap_options){.allocator = &allocator->hooks}, &heap));
        status = wv_builder_new(heap, &(wv_builder_options){.allocator = &allocator->hooks}, &b);
        for (int i = 0; b != NULL && i < 20; i++)
            put_record(b, 30 * i, INT64_MAX);
        if (b != NULL)
            status = wv_builder_finish(b, &values).status;
        EXPECT_STATUS(status, allocator->calls >= failing ? WV_ERR_NO_MEMORY : WV_OK);
        wv_builder_free(b);
        wv_heap_free(heap);
        EXPECT_EQ(allocator->held, 0);
    }
}

TEST(its_stack_counts_against_the_limit_and_is_given_back)
{
    test_allocator *allocator = test_allocator_new();
    wv_heap *heap = test_heap(&(wv_heap_options){.memory_limit = 1 << 20});
    wv_builder *b = NULL;
    EXPECT_OK(wv_builder_new(heap, &(wv_builder_options){&allocator->hooks, .error = &error}, &b));
    size_t idle = allocator->held;
    for (int i = 0; i < 1 << 18; i++)
        wv_put(b, WV_NIL);
    EXPECT_STATUS(wv_builder_status(b), WV_ERR_LIMIT);
    EXPECT_SAYS(error, "memory_limit");
    EXPECT(allocator->peak < idle + (1 << 20));
    wv_builder_reset(b);
    for (int i = 0; i < 100; i++) {
        wv_put_int(b, i);
        EXPECT_EQ(wv_unbox_int(finish_one(b)), i);
    }
    EXPECT_EQ(allocator->held, idle);
    (void)some_bytes(heap, test_memory(900000, 1), 900000);
    wv_builder_free(b);
}

static jmp_buf escape;

static wv_status jump_out(void *context, int subtag, const void *bytes, size_t length, WValue *out)
{
    (void)context, (void)subtag, (void)bytes, (void)length;
    *out = WV_NIL;
    longjmp(escape, 1);
}

TEST(it_may_be_abandoned_by_longjmp)
{
    test_allocator *allocator = test_allocator_new();
    wv_heap *heap = NULL;
    wv_builder *b = NULL;
    EXPECT_OK(wv_heap_new(
        &(wv_heap_options){&allocator->hooks, .host = &(wv_host){.make_extension = jump_out}},
        &heap));
    EXPECT_OK(wv_builder_new(heap, &(wv_builder_options){.allocator = &allocator->hooks}, &b));
    if (setjmp(escape) == 0) {
        wv_begin_array(b);
        wv_put_doubles(b, test_memory(1000, 8), 1000);
        wv_put_bytes(b, "a", 1);
        FAIL("the host was not called");
    }
    wv_builder_reset(b);
    put_record(b, 1, 1);
    EXPECT_SHOWS(heap, finish_one(b), "{\"key 00\": 1}");
    wv_builder_free(b);
    wv_heap_free(heap);
    EXPECT_EQ(allocator->held, 0);
}
