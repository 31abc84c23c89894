/* Known answers. gmp.c covers the rest of exact arithmetic. */
#include "support/values.h"

#include <wvcodec/spec_names.h>

enum { DOLLAR = 0, EURO = 1, METRE = 0, KILOGRAM = 1 };

typedef wv_status operation(wv_heap *, WValue, WValue, WValue *);

static wv_heap *heap;

static WValue apply(operation *op, WValue a, WValue b)
{
    WValue v = WV_NIL;
    EXPECT_OK(op(heap, a, b, &v));
    return v;
}

static wv_status status_of(operation *op, WValue a, WValue b)
{
    WValue v = WV_UNDEF;
    wv_status status = op(heap, a, b, &v);
    EXPECT(status == WV_OK || v == WV_UNDEF);
    return status;
}

static wv_status divide(wv_heap *h, WValue a, WValue b, WValue *out)
{
    return wv_div(h, a, b, -2, WV_ROUND_HALF_EVEN, out);
}

static wv_status negate(wv_heap *h, WValue a, WValue unused, WValue *out)
{
    (void)unused;
    return wv_neg(h, a, out);
}

#define EXPECT_GIVES(op, a, b, text) EXPECT_SHOWS(heap, apply(op, a, b), text)

TEST(ints_overflow_to_bigints_and_come_back)
{
    heap = test_heap(NULL);
    WValue one = an_int(heap, 1);
    WValue big = apply(wv_add, an_int(heap, 140737488355327), one);
    EXPECT(wv_is_object(big) && wv_object_subtag(big) == WV_SUBTAG_BIGINT);
    EXPECT_EQ(apply(wv_sub, big, one), 0xFFFA7FFFFFFFFFFF);
    EXPECT_STATUS(wv_add(NULL, 0xFFFA7FFFFFFFFFFF, one, &big), WV_ERR_NEEDS_HEAP);
    for (int i = 0; i < 10; i++)
        big = apply(wv_mul, big, big);
    EXPECT_STATUS(status_of(wv_mul, big, big), WV_ERR_LIMIT);
}

TEST(money_overflows_to_the_heap)
{
    heap = test_heap(NULL);
    int order = 9;
    WValue nearly = a_currency(heap, DOLLAR, 99999999999999, -2);
    WValue sum = apply(wv_add, nearly, a_currency(heap, DOLLAR, 1, -2));
    EXPECT(wv_is_object(nearly));
    EXPECT_SHOWS(heap, sum, "$1000000000000.00");
    EXPECT_OK(wv_compare(heap, sum, a_currency(NULL, DOLLAR, 1, 12), &order));
    EXPECT_EQ(order, 0);
    EXPECT_EQ(apply(wv_sub, sum, nearly), a_currency(NULL, DOLLAR, 1, -2));
}

TEST(decimals_are_exact_and_keep_their_scale)
{
    heap = test_heap(NULL);
    EXPECT_EQ(apply(wv_add, a_decimal(heap, 1, -1), a_decimal(heap, 2, -1)),
              a_decimal(heap, 3, -1));
    EXPECT_GIVES(wv_add, a_decimal(heap, 150, -2), an_int(heap, 1), "2.50");
    EXPECT_GIVES(wv_mul, a_decimal(heap, 150, -2), a_quantity(heap, KILOGRAM, 20, -1), "3.000 kg");
    EXPECT_GIVES(wv_add, a_decimal(heap, 1, INT32_MAX), a_decimal(heap, 0, INT32_MIN),
                 "1000000000000000000e2147483629");
    EXPECT_STATUS(status_of(wv_add, a_decimal(heap, 1, INT32_MAX), a_decimal(heap, 1, INT32_MIN)),
                  WV_ERR_RANGE);
    EXPECT_STATUS(status_of(wv_mul, a_decimal(heap, 1, INT32_MAX), a_decimal(heap, 1, 1)),
                  WV_ERR_RANGE);
}

TEST(only_the_named_pairings_are_taken)
{
    heap = test_heap(NULL);
    WValue values[] = {an_int(heap, 2),
                       an_int(heap, INT64_C(1) << 48),
                       a_decimal(heap, 2, 0),
                       wv_box_double(2),
                       a_currency(heap, DOLLAR, 2, 0),
                       a_currency(heap, EURO, 2, 0),
                       a_quantity(heap, METRE, 2, 0),
                       a_quantity(heap, KILOGRAM, 2, 0),
                       nanoseconds(heap, 2),
                       a_string(heap, "2")};
    /* A row for each left operand; + adds, * multiplies, x does both, / multiplies and divides, and
     * # does all three. */
    static const char *const taken[] = {"#x#.*****.", "xxx.*****.", "#x#.****..", "...#......",
                                        "/*/.+.....", "/*/..+....", "/*/...+...", "/*/....+..",
                                        "/*......+.", ".........."};
    for (size_t a = 0; a < LENGTH(values); a++) {
        for (size_t b = 0; b < LENGTH(values); b++) {
            char mark = taken[a][b];
            EXPECT_STATUS(status_of(wv_add, values[a], values[b]),
                          strchr("+x#", mark) ? WV_OK : WV_ERR_TYPE);
            EXPECT_STATUS(status_of(wv_sub, values[a], values[b]),
                          strchr("+x#", mark) ? WV_OK : WV_ERR_TYPE);
            EXPECT_STATUS(status_of(wv_mul, values[a], values[b]),
                          strchr("*/x#", mark) ? WV_OK : WV_ERR_TYPE);
            EXPECT_STATUS(status_of(divide, values[a], values[b]),
                          strchr("/#", mark) ? WV_OK : WV_ERR_TYPE);
        }
    }
    EXPECT_STATUS(status_of(wv_add, 0xFFF8000000000001, values[3]), WV_ERR_MALFORMED);
}

TEST(negating_the_smallest_inline_value_promotes_it)
{
    heap = test_heap(NULL);
    WValue smallest[] = {an_int(heap, WV_INT_MIN),
                         a_decimal(heap, W_DECIMAL_SIG_MIN, 0),
                         a_currency(heap, EURO, W_CURRENCY_SIG_MIN, 0),
                         a_quantity(heap, METRE, W_QUANTITY_SIG_MIN, 0),
                         nanoseconds(heap, W_DURATION_NS_MIN),
                         months_ms(heap, W_DURATION_MONTHS_MIN, 0)};
    for (size_t i = 0; i < LENGTH(smallest); i++) {
        WValue negated = apply(negate, smallest[i], WV_NIL);
        EXPECT(!wv_is_object(smallest[i]) && wv_is_object(negated));
        EXPECT_EQ(apply(negate, negated, WV_NIL), smallest[i]);
    }
    EXPECT_STATUS(status_of(negate, a_decimal(heap, INT64_MIN, 0), WV_NIL), WV_ERR_RANGE);
    EXPECT_STATUS(status_of(negate, months_ms(heap, 0, INT64_MIN), WV_NIL), WV_ERR_RANGE);
    EXPECT_STATUS(status_of(negate, months_ms(heap, INT32_MIN, 0), WV_NIL), WV_ERR_RANGE);
    EXPECT_STATUS(status_of(negate, WV_TRUE, WV_NIL), WV_ERR_TYPE);
    EXPECT_GIVES(negate, an_int(heap, INT64_MIN), WV_NIL, "9223372036854775808");
}

TEST(doubles_follow_ieee_754)
{
    heap = NULL;
    WValue zero = wv_box_double(0);
    EXPECT_GIVES(wv_add, wv_box_double(0.1), wv_box_double(0.2), "0.30000000000000004");
    EXPECT_GIVES(wv_sub, wv_box_double(1), wv_box_double(4), "-3");
    EXPECT_GIVES(wv_mul, wv_box_double(1e300), wv_box_double(1e300), "Infinity");
    EXPECT_EQ(apply(divide, zero, zero), W_BIASED_NAN);
    EXPECT_EQ(apply(negate, W_BIASED_NAN, WV_NIL), W_BIASED_NAN);
    EXPECT_EQ(apply(negate, zero, WV_NIL), 0x8001000000000000);
}

TEST(durations_keep_months_apart)
{
    heap = test_heap(NULL);
    WValue month = months_ms(heap, 1, 0);
    EXPECT_GIVES(wv_add, month, nanoseconds(heap, 2000000), "1mo0.002s");
    EXPECT_GIVES(wv_sub, month, months_ms(heap, 0, 1000), "1mo-1s");
    EXPECT_EQ(apply(wv_add, months_ms(heap, 0, 1), nanoseconds(heap, 1)),
              nanoseconds(heap, 1000001));
    EXPECT_STATUS(status_of(wv_add, month, nanoseconds(heap, 1)), WV_ERR_INEXACT);
    EXPECT_STATUS(status_of(wv_add, nanoseconds(heap, INT64_MAX), nanoseconds(heap, 1)),
                  WV_ERR_RANGE);
    EXPECT_GIVES(wv_mul, an_int(heap, -14), months_ms(heap, 1, 1), "-1y2mo0.014s");
    EXPECT_GIVES(divide, nanoseconds(heap, -7), an_int(heap, 2), "-4ns");
    EXPECT_GIVES(divide, months_ms(heap, 4, 5), an_int(heap, 2), "2mo0.002s");
    EXPECT_STATUS(status_of(divide, month, an_int(heap, 2)), WV_ERR_INEXACT);
    EXPECT_STATUS(status_of(divide, nanoseconds(heap, INT64_MIN), an_int(heap, -1)), WV_ERR_RANGE);
}

TEST(division_takes_a_scale_and_a_rounding)
{
    heap = test_heap(NULL);
    WValue v = WV_NIL;
    WValue one = an_int(heap, 1);
    EXPECT_GIVES(divide, a_currency(heap, DOLLAR, 10, 0), an_int(heap, 3), "$3.33");
    EXPECT_GIVES(divide, one, an_int(heap, 8), "0.12");
    EXPECT_STATUS(status_of(divide, one, a_decimal(heap, 0, 5)), WV_ERR_RANGE);
    EXPECT_OK(wv_div(heap, an_int(heap, -7), an_int(heap, 2), 0, WV_ROUND_FLOOR, &v));
    EXPECT_EQ(v, an_int(heap, -4));
    EXPECT_OK(wv_div(heap, one, an_int(heap, 2), INT32_MIN, WV_ROUND_EXACT, &v));
    EXPECT_SHOWS(heap, v, "0.5000000000000000000");
    EXPECT_OK(wv_div(heap, one, one, INT32_MAX, WV_ROUND_CEILING, &v));
    EXPECT_SHOWS(heap, v, "1e2147483647");
    EXPECT_STATUS(wv_div(heap, one, an_int(heap, 3), -2, WV_ROUND_EXACT, &v), WV_ERR_INEXACT);
    EXPECT_STATUS(wv_div(heap, one, an_int(heap, 3), INT32_MIN, WV_ROUND_AWAY, &v), WV_ERR_RANGE);
    /* NOLINTNEXTLINE(clang-analyzer-optin.core.EnumCastOutOfRange): a later release's mode */
    EXPECT_STATUS(wv_div(heap, one, one, 0, (wv_rounding)(WV_ROUND_CEILING + 1), &v),
                  WV_ERR_UNSUPPORTED);
}
