/* What the arithmetic on each family of kinds has in common. */
#ifndef WV_OPS_ARITHMETIC_H
#define WV_OPS_ARITHMETIC_H

#include "ops/operand.h"

WV_INLINE bool wv_sum_overflows(int64_t a, int64_t b, bool subtract, int64_t *sum)
{
    return subtract ? __builtin_sub_overflow(a, b, sum) : __builtin_add_overflow(a, b, sum);
}

/* Is the magnitude of a quotient one more than its truncation? WV_ERR_INEXACT if that matters and
 * no rounding was asked for. `rest` is the remainder of a division by `divisor`. */
static inline wv_status wv_round_quotient(wv_rounding rounding, bool negative, bool odd,
                                          uint64_t rest, uint64_t divisor, bool *up)
{
    *up = false;
    if (rest == 0)
        return WV_OK;
    uint64_t to_next = divisor - rest;
    switch (rounding) {
    case WV_ROUND_EXACT: return WV_ERR_INEXACT;
    case WV_ROUND_HALF_EVEN: *up = rest > to_next || (rest == to_next && odd); break;
    case WV_ROUND_HALF_AWAY: *up = rest >= to_next; break;
    case WV_ROUND_TO_ZERO: break;
    case WV_ROUND_AWAY: *up = true; break;
    case WV_ROUND_FLOOR: *up = negative; break;
    case WV_ROUND_CEILING: *up = !negative; break;
    }
    return WV_OK;
}

/* Integers, decimals, currencies and quantities, in pairings that the caller has checked. */
wv_status wv_exact_add(wv_heap *heap, const wv_operand *a, const wv_operand *b, bool subtract,
                       WValue *out);
wv_status wv_exact_mul(wv_heap *heap, const wv_operand *a, const wv_operand *b, WValue *out);
wv_status wv_exact_div(wv_heap *heap, const wv_operand *a, const wv_operand *b, int32_t scale,
                       wv_rounding rounding, WValue *out);

wv_status wv_duration_add(wv_heap *heap, const wv_operand *a, const wv_operand *b, bool subtract,
                          WValue *out);
/* `factor` is an integer, and `divisor` is not zero. */
wv_status wv_duration_mul(wv_heap *heap, const wv_operand *duration, const wv_operand *factor,
                          WValue *out);
wv_status wv_duration_div(wv_heap *heap, const wv_operand *duration, int64_t divisor,
                          wv_rounding rounding, WValue *out);

#endif
