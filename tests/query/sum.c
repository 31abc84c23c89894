/* wv_batch_sum. */
#include "query/pool.h"
#include "support/allocator.h"

#define LIST(...) (const WValue[]){__VA_ARGS__}, LENGTH(((const WValue[]){__VA_ARGS__}))

static WValue sum_of(wv_heap *heap, const WValue *in, size_t n)
{
    WValue sum = WV_UNDEF;
    EXPECT_RESULT(wv_batch_sum(heap, in, n, &sum), WV_OK, n);
    return sum;
}

static void expect_refused(wv_heap *heap, wv_status status, size_t count, const WValue *in,
                           size_t n)
{
    WValue sum = WV_UNDEF;
    EXPECT_RESULT(wv_batch_sum(heap, in, n, &sum), status, count);
    EXPECT_EQ(sum, WV_UNDEF);
}

static WValue sum_by_wv_add(wv_heap *heap, const WValue *in, size_t n)
{
    WValue sum = in[0];
    for (size_t i = 1; i < n; i++) {
        if (in[i] != WV_NIL)
            EXPECT_OK(wv_add(heap, sum, in[i], &sum));
    }
    return sum;
}

BACKEND_TEST(ints_add_exactly_past_any_width)
{
    enum { COUNT = 200000 };
    wv_heap *heap = test_heap(NULL);
    WValue *in = test_memory(COUNT, sizeof *in);
    rng r = {1};
    EXPECT_EQ(sum_of(NULL, NULL, 0), an_int(NULL, 0));
    EXPECT_EQ(sum_of(NULL, in, 100), an_int(NULL, 0));
    for (size_t i = 0; i < COUNT; i++)
        in[i] = an_int(NULL, WV_INT_MAX);
    EXPECT_SHOWS(heap, sum_of(heap, in, COUNT), "28147497671065400000");
    expect_refused(NULL, WV_ERR_NEEDS_HEAP, 0, in, 2);
    for (size_t i = COUNT / 2; i < COUNT; i++)
        in[i] = an_int(NULL, WV_INT_MIN);
    EXPECT_EQ(sum_of(NULL, in, COUNT), an_int(NULL, -COUNT / 2));

    for (size_t i = 1; i < 5000; i++) {
        const uint64_t limbs[] = {random_bits(&r), random_bits(&r)};
        in[i] = i % 300 == 0   ? a_bigint(heap, i % 600 == 0, 2, limbs)
                : i % 170 == 0 ? WV_NIL
                               : an_int(heap, random_signed(&r, i % 90 == 0 ? 64 : 48));
    }
    EXPECT(are_same(heap, sum_of(heap, in, 5000), heap, sum_by_wv_add(heap, in, 5000)));
}

BACKEND_TEST(doubles_add_in_the_documented_order)
{
    enum { COUNT = 5003 };
    WValue *in = test_memory(COUNT, sizeof *in);
    volatile double lanes[16] = {0};
    int64_t ints = 0;
    rng r = {1};
    for (size_t i = 0; i < COUNT; i++) {
        int64_t x = random_signed(&r, 40);
        double d = (double)x / 1000;
        bool is_double = i / 500 % 2 == 0 || i % 3 == 0;
        in[i] = is_double ? wv_box_double(d) : i % 3 == 1 ? an_int(NULL, x) : WV_NIL;
        lanes[i % 16] += is_double ? wv_unbox_double(in[i]) : 0;
        ints += wv_is_int(in[i]) ? x : 0;
    }
    for (size_t half = 8; half != 0; half /= 2) {
        for (size_t k = 0; k < half; k++)
            lanes[k] += lanes[k + half];
    }
    EXPECT_EQ(sum_of(NULL, in, COUNT), wv_box_double(lanes[0] + (double)ints));
}

BACKEND_TEST(integers_beside_doubles)
{
    const int64_t big = INT64_C(1) << 53;
    const uint64_t limbs[17] = {[15] = UINT64_C(1) << 63, [16] = 1};
    wv_heap *h = test_heap(NULL);
    WValue zero = wv_box_double(0);
    WValue one = an_int(h, 1);
    WValue infinity = wv_box_double_bits_(WV_DOUBLE_EXPONENT_);
    WValue huge = a_bigint(h, false, 16, limbs);
    EXPECT_SHOWS(h, sum_of(h, LIST(one, wv_box_double(0.5), WV_NIL)), "1.5");
    EXPECT_EQ(sum_of(h, LIST(one, zero | UINT64_C(1) << 63)), wv_box_double(1));
    /* The integers' total is rounded once, to even. */
    EXPECT_EQ(sum_of(h, LIST(an_int(h, big), one, zero)), wv_box_double((double)big));
    EXPECT_EQ(sum_of(h, LIST(an_int(h, big), one, one, zero)), wv_box_double((double)(big + 2)));
    EXPECT_EQ(sum_of(h, LIST(an_int(h, -big - 2), an_int(h, -1), zero)),
              wv_box_double((double)(-big - 4)));
    EXPECT_EQ(sum_of(h, LIST(an_int(h, 4 * big), an_int(h, 5), zero)),
              wv_box_double((double)(4 * big + 8)));
    EXPECT_EQ(sum_of(h, LIST(huge, huge, zero)), infinity);
    EXPECT_EQ(sum_of(h, LIST(wv_box_double(1e308), wv_box_double(1e308))), infinity);
    EXPECT_EQ(sum_of(h, LIST(infinity, infinity ^ UINT64_C(1) << 63)), NOT_A_NUMBER);
    EXPECT_EQ(sum_of(h, LIST(one, NOT_A_NUMBER)), NOT_A_NUMBER);
    expect_refused(h, WV_ERR_INEXACT, 1, LIST(zero, an_int(h, big + 1)));
    expect_refused(h, WV_ERR_INEXACT, 1, LIST(one, an_int(h, big + 1), zero, WV_TRUE));
    expect_refused(h, WV_ERR_INEXACT, 0, LIST(a_bigint(h, true, 17, limbs), zero));
}

BACKEND_TEST(other_values_add_as_in_wv_add)
{
    wv_heap *h = test_heap(NULL);
    WValue one = an_int(h, 1);
    WValue half = wv_box_double(0.5);
    WValue price = a_decimal(h, 150, -2);
    WValue dollars = a_currency(h, 0, 150, -2);
    WValue most = a_decimal(h, INT64_MAX, 0);
    EXPECT_SHOWS(h, sum_of(h, LIST(one, price, WV_NIL, a_decimal(h, 5, -3), price)), "4.005");
    EXPECT_SHOWS(h, sum_of(h, LIST(WV_NIL, dollars, dollars)), "$3.00");
    EXPECT_SHOWS(h,
                 sum_of(h, LIST(months_ms(h, 1, 1), months_ms(h, 1, 1), nanoseconds(h, 1000000))),
                 "2mo0.003s");
    expect_refused(h, WV_ERR_RANGE, 1, LIST(most, most));
    expect_refused(h, WV_ERR_INEXACT, 1, LIST(months_ms(h, 1, 0), nanoseconds(h, 1)));
    expect_refused(h, WV_ERR_TYPE, 0, LIST(a_string(h, "1")));
    expect_refused(h, WV_ERR_TYPE, 2, LIST(one, price, half, WV_TRUE));
    expect_refused(h, WV_ERR_TYPE, 2, LIST(half, one, price));
    expect_refused(h, WV_ERR_TYPE, 1, LIST(dollars, one, dollars));
    expect_refused(h, WV_ERR_TYPE, 2, LIST(one, one, dollars));
    expect_refused(h, WV_ERR_TYPE, 1, LIST(dollars, a_currency(h, 1, 150, -2)));
    expect_refused(NULL, WV_ERR_NEEDS_HEAP, 1, LIST(one, most));
}

TEST(running_totals_leave_nothing_in_the_heap)
{
    enum { COUNT = 20000 };
    test_allocator *allocator = test_allocator_new();
    wv_heap *heap = test_heap(&(wv_heap_options){.allocator = &allocator->hooks});
    WValue *in = test_memory(COUNT, sizeof *in);
    for (size_t i = 0; i < COUNT; i++)
        in[i] = a_decimal(NULL, INT64_C(100000000000), -(int32_t)(i % 3));
    WValue sum = sum_of(heap, in, COUNT);
    EXPECT(allocator->total < COUNT);
    EXPECT(are_same(heap, sum, heap, sum_by_wv_add(heap, in, COUNT)));
}
