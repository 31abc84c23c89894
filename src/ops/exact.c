/* Arithmetic on integers, decimals, currencies and quantities. An integer has scale 0. */
#include "ops/arithmetic.h"

/* An int64_t has fewer digits than this. */
#define EXACT_DIGITS 20

/* A quotient of two int64_t that ends at all ends within 63 places, and one that does not is too
 * long for a significand well before this many. */
#define EXACT_PLACES_MAX 120

/* Makes digits * 10^scale with the currency or unit of `like`, or else a decimal. */
static wv_status exact_finish(wv_heap *heap, const wv_operand *like, wv_wide *digits, int64_t scale,
                              WValue *out)
{
    wv_overflow x = {.type = WV_TYPE_DECIMAL};
    if (wv_kind_has_unit(like->kind))
        x = like->number;
    while (!wv_wide_to_int64(digits, &x.sig)) {
        bool by_nine = digits->count > 3; /* 2^96 / 10^9 is still too long */
        if (wv_wide_divide(digits, by_nine ? 1000000000 : 10) != 0)
            return WV_ERR_RANGE;
        scale += by_nine ? 9 : 1;
    }
    if (scale < INT32_MIN || scale > INT32_MAX)
        return WV_ERR_RANGE;
    x.scale = (int32_t)scale;
    return wv_make_overflow(heap, x, out);
}

static bool exact_both_integers(const wv_operand *a, const wv_operand *b)
{
    return wv_kind_is_integer(a->kind) && wv_kind_is_integer(b->kind);
}

wv_status wv_exact_add(wv_heap *heap, const wv_operand *a, const wv_operand *b, bool subtract,
                       WValue *out)
{
    wv_overflow sum = a->number;
    if (a->kind == b->kind && !wv_kind_is_integer(a->kind) && sum.scale == b->number.scale &&
        !wv_sum_overflows(sum.sig, b->number.sig, subtract, &sum.sig))
        return wv_make_overflow(heap, sum, out);

    wv_wide x;
    wv_wide y;
    wv_operand_digits(a, &x);
    wv_operand_digits(b, &y);
    bool a_is_coarser = a->number.scale > b->number.scale;
    wv_wide *coarse = a_is_coarser ? &x : &y;
    const wv_wide *fine = a_is_coarser ? &y : &x;
    int64_t scale = a_is_coarser ? b->number.scale : a->number.scale;
    uint64_t gap = wv_magnitude((int64_t)a->number.scale - b->number.scale);

    /* Past this gap the two terms' digits are further apart than a significand is long. */
    uint64_t widest = wv_wide_bits(fine) * 30103 / 100000 + 2 + EXACT_DIGITS;
    if (gap > widest && coarse->count != 0) {
        if (fine->count != 0)
            return WV_ERR_RANGE;
        scale += (int64_t)(gap - widest); /* zeros that would only be dropped again */
        gap = widest;
    }
    wv_wide_multiply_power(coarse, 10, gap);
    wv_wide_add(&x, &y, subtract);
    return exact_both_integers(a, b) ? wv_wide_to_value(heap, &x, out)
                                     : exact_finish(heap, a, &x, scale, out);
}

wv_status wv_exact_mul(wv_heap *heap, const wv_operand *a, const wv_operand *b, WValue *out)
{
    wv_wide x;
    wv_wide y;
    wv_wide product;
    wv_operand_digits(a, &x);
    wv_operand_digits(b, &y);
    if (x.count + y.count > WV_LENGTH(product.limbs))
        return WV_ERR_LIMIT;
    wv_wide_multiply(&product, &x, &y);
    if (exact_both_integers(a, b))
        return wv_wide_to_value(heap, &product, out);
    return exact_finish(heap, a, &product, (int64_t)a->number.scale + b->number.scale, out);
}

/* The next digit of a long division. Ten times the remainder may not fit, so this adds. */
static uint32_t exact_next_digit(uint64_t *rest, uint64_t divisor)
{
    uint32_t digit = 0;
    uint64_t sum = 0;
    for (int i = 0; i < 10; i++) {
        sum += *rest;
        if (sum >= divisor) {
            sum -= divisor;
            digit++;
        }
    }
    *rest = sum;
    return digit;
}

wv_status wv_exact_div(wv_heap *heap, const wv_operand *a, const wv_operand *b, int32_t scale,
                       wv_rounding rounding, WValue *out)
{
    bool negative = (a->number.sig < 0) != (b->number.sig < 0);
    uint64_t dividend = wv_magnitude(a->number.sig);
    uint64_t divisor = wv_magnitude(b->number.sig);
    int64_t places = dividend != 0 ? (int64_t)a->number.scale - b->number.scale - scale : 0;
    for (; places < 0; places++) {
        if (__builtin_mul_overflow(divisor, 10, &divisor)) {
            /* The quotient is below a half, and all such round alike. */
            dividend = 1;
            divisor = 3;
            places = 0;
            break;
        }
    }
    int64_t skipped = places > EXACT_PLACES_MAX ? places - EXACT_PLACES_MAX : 0;

    wv_wide quotient;
    uint64_t rest = dividend % divisor;
    wv_wide_set(&quotient, false, dividend / divisor);
    for (; places > skipped; places--)
        wv_wide_multiply_add(&quotient, 10, exact_next_digit(&rest, divisor));
    bool up = false;
    bool odd = quotient.count != 0 && (quotient.limbs[0] & 1) != 0;
    WV_TRY(wv_round_quotient(rounding, negative, odd, rest, divisor, &up));
    wv_wide_multiply_add(&quotient, 1, up);
    quotient.negative = negative && quotient.count != 0;

    if (exact_both_integers(a, b) && scale == 0)
        return wv_wide_to_value(heap, &quotient, out);
    return exact_finish(heap, a, &quotient, scale + skipped, out);
}
