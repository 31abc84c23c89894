/* Arithmetic on durations. Nanoseconds stay nanoseconds; with months and milliseconds on either
 * side the result has that form too, unless it needs a fraction of a millisecond. */
#include "ops/arithmetic.h"
#include "ops/calendar.h"

wv_status wv_duration_add(wv_heap *heap, const wv_operand *a, const wv_operand *b, bool subtract,
                          WValue *out)
{
    int64_t ns = 0;
    if (a->kind == WV_KIND_DURATION_NS && b->kind == WV_KIND_DURATION_NS) {
        if (wv_sum_overflows(a->number.sig, b->number.sig, subtract, &ns))
            return WV_ERR_RANGE;
        return wv_make_duration_ns(heap, ns, out);
    }

    wv_span x = wv_operand_span(a);
    wv_span y = wv_operand_span(b);
    wv_span sum = {x.months + (subtract ? -y.months : y.months), 0,
                   x.ns + (subtract ? -y.ns : y.ns)};
    if (sum.ns != 0 && sum.months != 0)
        return WV_ERR_INEXACT;
    if (wv_sum_overflows(x.ms, y.ms, subtract, &sum.ms))
        return WV_ERR_RANGE;
    if (sum.ns == 0) {
        wv_overflow result = {WV_TYPE_DURATION, sum.months, 0, WV_MODE_MONTHS_MS, sum.ms};
        return wv_make_overflow(heap, result, out);
    }

    wv_wide total;
    wv_wide fraction;
    wv_wide_set(&total, sum.ms < 0, wv_magnitude(sum.ms));
    wv_wide_set(&fraction, sum.ns < 0, wv_magnitude(sum.ns));
    wv_wide_multiply_add(&total, WV_NS_PER_MS, 0);
    wv_wide_add(&total, &fraction, false);
    return wv_wide_to_int64(&total, &ns) ? wv_make_duration_ns(heap, ns, out) : WV_ERR_RANGE;
}

static bool duration_scale_part(int64_t *part, const wv_wide *factor)
{
    wv_wide x;
    wv_wide product;
    wv_wide_set(&x, *part < 0, wv_magnitude(*part));
    wv_wide_multiply(&product, &x, factor);
    return wv_wide_to_int64(&product, part);
}

wv_status wv_duration_mul(wv_heap *heap, const wv_operand *duration, const wv_operand *factor,
                          WValue *out)
{
    wv_overflow x = duration->number;
    wv_wide k;
    wv_operand_digits(factor, &k);
    if (!duration_scale_part(&x.sig, &k) || !duration_scale_part(&x.extra2, &k))
        return WV_ERR_RANGE;
    return wv_make_overflow(heap, x, out);
}

static wv_status duration_divide_part(int64_t *part, int64_t divisor, wv_rounding rounding)
{
    if (*part == INT64_MIN && divisor == -1)
        return WV_ERR_RANGE;
    bool negative = (*part < 0) != (divisor < 0);
    bool up = false;
    WV_TRY(wv_round_quotient(rounding, negative, *part / divisor % 2 != 0,
                             wv_magnitude(*part % divisor), wv_magnitude(divisor), &up));
    *part = *part / divisor + (negative ? -up : up);
    return WV_OK;
}

wv_status wv_duration_div(wv_heap *heap, const wv_operand *duration, int64_t divisor,
                          wv_rounding rounding, WValue *out)
{
    wv_overflow x = duration->number;
    /* A month has no fixed length, so there is nothing to round a part of one to. */
    WV_TRY(
        duration_divide_part(&x.sig, divisor, x.extra == WV_MODE_NS ? rounding : WV_ROUND_EXACT));
    WV_TRY(duration_divide_part(&x.extra2, divisor, rounding));
    return wv_make_overflow(heap, x, out);
}
