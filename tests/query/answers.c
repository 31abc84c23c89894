/* Each query gives what a loop over the one-value calls does. */
#include "query/pool.h"
#include "support/allocator.h"
#include "support/host.h"

enum { MOST = 6000 };

static bool holds(const wv_heap *heap, WValue v, wv_test test, WValue bound)
{
    int order = 0;
    bool compares = wv_compare(heap, v, bound, &order) == WV_OK;
    bool is_equal = compares ? order == 0 : v != NOT_A_NUMBER && are_same(heap, v, heap, bound);
    switch (test) {
    case WV_EQ: return is_equal;
    case WV_NE: return v != WV_NIL && !is_equal;
    case WV_LT: return compares && order < 0;
    case WV_LE: return compares && order <= 0;
    case WV_GT: return compares && order > 0;
    default: return compares && order >= 0;
    }
}

static void check_compare(const wv_heap *heap, const WValue *in, size_t n, wv_test test,
                          WValue bound)
{
    static uint8_t bits[MOST / 8 + 2];
    static WValue kept[MOST];
    size_t offset = n % 9;
    size_t count = 0;
    EXPECT_RESULT(wv_batch_compare(heap, in, n, test, bound, bits, offset), WV_OK, n);
    size_t total = wv_batch_filter(in, n, bits, offset, kept);
    for (size_t i = 0; i < n; i++) {
        bool is_set = bits[(offset + i) / 8] >> (offset + i) % 8 & 1;
        EXPECT_MSG(is_set == holds(heap, in[i], test, bound), "test %d of %" PRIx64 " with %s",
                   test, in[i], shown(heap, bound));
        if (is_set)
            EXPECT_EQ(kept[count++], in[i]);
    }
    EXPECT_EQ(total, count);
}

static void check_find_and_hash(const wv_heap *heap, const WValue *in, size_t n, WValue wanted)
{
    static uint64_t codes[MOST];
    size_t first = 0;
    while (first < n && !are_same(heap, in[first], heap, wanted))
        first++;
    EXPECT_RESULT(wv_batch_find(heap, in, n, wanted), WV_OK, first);
    EXPECT_RESULT(wv_batch_hash(heap, in, n, n, codes), WV_OK, n);
    for (size_t i = 0; i < n; i++) {
        uint64_t code = 0;
        EXPECT_OK(wv_hash(heap, in[i], n, &code));
        EXPECT_EQ(codes[i], code);
    }
}

static void check_min_max(const wv_heap *heap, const WValue *in, size_t n)
{
    WValue wanted[2] = {WV_NIL, WV_NIL};
    WValue got[2] = {WV_TRUE, WV_TRUE};
    for (size_t i = 0; i < 2 * n; i++) {
        WValue v = in[i / 2];
        WValue *best = &wanted[i % 2];
        if (v != WV_NIL && v != NOT_A_NUMBER &&
            (*best == WV_NIL || order_of(heap, v, *best) == (i % 2 != 0 ? 1 : -1)))
            *best = v;
    }
    EXPECT_RESULT(wv_batch_min_max(heap, in, n, &got[0], &got[1]), WV_OK, n);
    EXPECT_EQ(got[0], wanted[0]);
    EXPECT_EQ(got[1], wanted[1]);
}

/* Pairs that strictly rise, with every index in range, can only be the stable order. */
static void check_sort(const wv_heap *heap, const WValue *in, size_t n)
{
    static uint32_t indexes[MOST];
    EXPECT_RESULT(wv_batch_sort_indexes(heap, in, n, indexes), WV_OK, n);
    for (size_t i = 0; i < n; i++) {
        EXPECT(indexes[i] < n);
        int order = i != 0 ? order_of(heap, in[indexes[i - 1]], in[indexes[i]]) : -1;
        EXPECT_MSG(order < 0 || (order == 0 && indexes[i - 1] < indexes[i]), "place %zu of %zu", i,
                   n);
    }
}

static void check_random_arrays(const pool *p, size_t trials)
{
    WValue *in = test_memory(MOST, sizeof *in);
    rng r = {1};
    for (size_t trial = 0; trial < trials; trial++) {
        size_t n = trial % 16 == 0 ? MOST - random_below(&r, 1900) : random_below(&r, 300);
        pool_fill(p, &r, in, n);
        WValue bound = n != 0 && trial % 3 != 0 ? in[random_below(&r, n)]
                                                : p->values[random_below(&r, p->count)];
        check_compare(p->heap, in, n, (wv_test)random_below(&r, WV_GE + 1), bound);
        check_find_and_hash(p->heap, in, n, bound);
        check_min_max(p->heap, in, n);
        check_sort(p->heap, in, n);
    }
}

BACKEND_TEST(random_arrays) { check_random_arrays(pool_new(NULL), 200); }

TEST(a_hosts_values)
{
    mock_host *host = mock_host_new();
    check_random_arrays(pool_new(&(wv_heap_options){.host = &host->hooks}), 100);
    mock_host_free(host);
}

/* The inline values come first as they are, and then as whole spans of ints, doubles and instants.
 */
BACKEND_TEST(every_bound_with_every_test)
{
    static const wv_type types[] = {WV_TYPE_INT, WV_TYPE_DOUBLE, WV_TYPE_INSTANT};
    const pool *p = pool_new(NULL);
    WValue in[3 * 64 + POOL_MAX];
    size_t n = 0;
    for (size_t i = 0; n < 64 * LENGTH(types); i = (i + 1) % p->count) {
        WValue v = p->values[i];
        if (wv_type_of(v) == types[n / 64] &&
            (~(v - WV_DOUBLE_BIAS_) << 1 >> 53 != 0 || n / 64 != 1))
            in[n++] = v;
    }
    for (size_t i = 0; i < p->count; i++) {
        if (!wv_is_object(p->values[i]) && p->values[i] < WV_TAG_(0xFFFC, 0, 0))
            in[n++] = p->values[i];
    }
    for (size_t i = 0; i < p->count; i++) {
        for (wv_test test = WV_EQ; test <= WV_GE; test++)
            check_compare(p->heap, in, n, test, p->values[i]);
    }
}

TEST(every_pair_has_its_extremes_and_its_place)
{
    const pool *p = pool_new(NULL);
    for (size_t i = 0; i < p->count; i++) {
        check_compare(p->heap, p->values, p->count, (wv_test)(i % 6), p->values[i]);
        check_find_and_hash(p->heap, p->values, i + 1, p->values[i]);
        for (size_t k = 0; i < p->ends[0] && k < p->ends[0]; k++)
            check_min_max(p->heap, (const WValue[]){p->values[i], p->values[k]}, 2);
    }
}

/* Some share a long start, and some split one at a time, deeper than the keys go. */
TEST(long_strings_with_a_common_start)
{
    wv_heap *heap = test_heap(NULL);
    WValue *in = test_memory(MOST, sizeof *in);
    char text[400];
    rng r = {1};
    for (size_t i = 0; i < MOST; i++) {
        size_t length = i % 2 != 0 ? 30 + random_below(&r, 9) : 1 + random_below(&r, sizeof text);
        memset(text, i % 2 != 0 ? 'u' : 0, sizeof text);
        for (size_t k = i % 2 != 0 ? 28 : length - 1; k < length; k++)
            text[k] = (char)(random_below(&r, 3) * 127);
        EXPECT_OK(wv_make_string(heap, text, length, &in[i]));
    }
    check_sort(heap, in, MOST);
    check_min_max(heap, in, MOST);
}

/* Clusters within clusters, so that every level of digits is needed. */
TEST(keys_that_differ_only_in_their_low_bits)
{
    WValue *in = test_memory(MOST, sizeof *in);
    rng r = {1};
    for (unsigned bits = 1; bits < 52; bits += 5) {
        for (size_t i = 0; i < MOST; i++) {
            uint64_t low = random_bits(&r) >> (64 - (i % 8 != 0 ? bits : 52));
            in[i] = i == 9 ? WV_NIL : wv_box_double(1) + low;
        }
        check_sort(NULL, in, MOST);
        check_sort(NULL, in + 10, MOST - 10);
        check_sort(NULL, in, 500);
    }
}

TEST(a_sort_keeps_to_the_heaps_memory)
{
    test_allocator *allocator = test_allocator_new();
    wv_heap *heap =
        test_heap(&(wv_heap_options){.allocator = &allocator->hooks, .memory_limit = 100000});
    WValue *in = test_memory(MOST, sizeof *in);
    uint32_t *indexes = test_memory(MOST, sizeof *indexes);
    size_t held = allocator->held;
    EXPECT_RESULT(wv_batch_sort_indexes(heap, in, MOST, indexes), WV_ERR_LIMIT, 0);
    allocator->fail_at = allocator->calls + 1;
    EXPECT_RESULT(wv_batch_sort_indexes(heap, in, 1000, indexes), WV_ERR_NO_MEMORY, 0);
    EXPECT_EQ(indexes[999], 0);
    EXPECT_RESULT(wv_batch_sort_indexes(heap, in, 1000, indexes), WV_OK, 1000);
    EXPECT_EQ(allocator->held, held);
    EXPECT(allocator->peak - held <= 24 * 1000 + (32 << 10));
    if (SIZE_MAX > UINT32_MAX)
        EXPECT_RESULT(wv_batch_sort_indexes(NULL, in, (size_t)UINT32_MAX + 1, indexes),
                      WV_ERR_LIMIT, 0);
}

TEST(failures_name_the_value)
{
    wv_heap *heap = test_heap(&(wv_heap_options){.visit_limit = 2});
    WValue text = a_string(heap, "in the slab");
    WValue in[] = {WV_TRUE, text, ARRAY(heap, text, text, text), ARRAY(heap, text, text, text)};
    WValue out[LENGTH(in)] = {0};
    uint32_t indexes[LENGTH(in)] = {0};
    uint8_t bits = 0xF0;
    EXPECT_RESULT(wv_batch_compare(NULL, in, 4, WV_EQ, WV_TRUE, &bits, 0), WV_ERR_NEEDS_HEAP, 1);
    EXPECT_RESULT(wv_batch_compare(NULL, in, 4, WV_EQ, text, &bits, 0), WV_ERR_NEEDS_HEAP, 0);
    EXPECT_RESULT(wv_batch_compare(heap, in, 4, WV_NE, in[3], &bits, 1), WV_ERR_LIMIT, 2);
    EXPECT_RESULT(wv_batch_compare(heap, in, 4, WV_EQ, 5, &bits, 0), WV_ERR_MALFORMED, 0);
    EXPECT_EQ(bits, 0xF7);
    EXPECT_RESULT(wv_batch_find(heap, in, 4, in[3]), WV_ERR_LIMIT, 2);
    EXPECT_RESULT(wv_batch_find(heap, in, 4, 5), WV_ERR_MALFORMED, 0);
    EXPECT_RESULT(wv_batch_find(NULL, in, 4, WV_FALSE), WV_OK, 4);
    EXPECT_RESULT(wv_batch_min_max(heap, in, 4, &out[0], &out[1]), WV_ERR_LIMIT, 3);
    EXPECT_RESULT(wv_batch_sort_indexes(heap, in, 4, indexes), WV_ERR_LIMIT, 3);
    EXPECT_EQ(out[0] | out[1] | indexes[3], 0);
    EXPECT_RESULT(wv_batch_hash(heap, in, 4, 0, out), WV_ERR_LIMIT, 2);
}

/* The fast-math build runs this with subnormals flushed to zero. */
BACKEND_TEST(subnormals_are_not_zero)
{
    WValue in[256];
    for (size_t i = 0; i < LENGTH(in); i++)
        in[i] = wv_box_double_bits_((uint64_t)(i % 2) << 63 | i * 37 % 101);
    check_min_max(NULL, in, LENGTH(in));
    check_compare(NULL, in, LENGTH(in), WV_GT, wv_box_double(0));
    check_sort(NULL, in, LENGTH(in));
}
