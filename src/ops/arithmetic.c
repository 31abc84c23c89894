/* Which pairs of kinds each operation takes. */
#include "ops/arithmetic.h"

static wv_status arithmetic_double(double d, WValue *out)
{
    *out = wv_box_double(d);
    return WV_OK;
}

static wv_status arithmetic_open(const wv_heap *heap, WValue a, WValue b, wv_operand *x,
                                 wv_operand *y)
{
    WV_TRY(wv_operand_open(heap, a, x));
    return wv_operand_open(heap, b, y);
}

static wv_status arithmetic_add(wv_heap *heap, WValue a, WValue b, bool subtract, WValue *out)
{
    if (wv_is_int(a) && wv_is_int(b))
        return wv_make_int(heap, wv_unbox_int(a) + (subtract ? -1 : 1) * wv_unbox_int(b), out);

    wv_operand x;
    wv_operand y;
    WV_TRY(arithmetic_open(heap, a, b, &x, &y));
    if (x.kind == WV_KIND_DOUBLE && y.kind == WV_KIND_DOUBLE) {
        double p = wv_unbox_double(a);
        double q = wv_unbox_double(b);
        return arithmetic_double(subtract ? p - q : p + q, out);
    }
    if (wv_kind_is_duration(x.kind) && wv_kind_is_duration(y.kind))
        return wv_duration_add(heap, &x, &y, subtract, out);
    if (wv_operands_commensurable(&x, &y))
        return wv_exact_add(heap, &x, &y, subtract, out);
    return WV_ERR_TYPE;
}

wv_status wv_add(wv_heap *heap, WValue a, WValue b, WValue *out)
{
    return arithmetic_add(heap, a, b, false, out);
}

wv_status wv_sub(wv_heap *heap, WValue a, WValue b, WValue *out)
{
    return arithmetic_add(heap, a, b, true, out);
}

/* Can `y` multiply or divide `x`, where neither is a double or a duration? */
static bool arithmetic_scales(const wv_operand *x, const wv_operand *y)
{
    return (wv_kind_is_plain(x->kind) || wv_kind_has_unit(x->kind)) && wv_kind_is_plain(y->kind);
}

wv_status wv_mul(wv_heap *heap, WValue a, WValue b, WValue *out)
{
    int64_t product = 0;
    if (wv_is_int(a) && wv_is_int(b) &&
        !__builtin_mul_overflow(wv_unbox_int(a), wv_unbox_int(b), &product))
        return wv_make_int(heap, product, out);

    wv_operand left;
    wv_operand right;
    WV_TRY(arithmetic_open(heap, a, b, &left, &right));
    if (left.kind == WV_KIND_DOUBLE && right.kind == WV_KIND_DOUBLE)
        return arithmetic_double(wv_unbox_double(a) * wv_unbox_double(b), out);
    const wv_operand *x = wv_kind_is_plain(right.kind) ? &left : &right;
    const wv_operand *factor = wv_kind_is_plain(right.kind) ? &right : &left;
    if (wv_kind_is_duration(x->kind) && wv_kind_is_integer(factor->kind))
        return wv_duration_mul(heap, x, factor, out);
    return arithmetic_scales(x, factor) ? wv_exact_mul(heap, x, factor, out) : WV_ERR_TYPE;
}

wv_status wv_div(wv_heap *heap, WValue a, WValue b, int32_t scale, wv_rounding rounding,
                 WValue *out)
{
    wv_operand x;
    wv_operand y;
    if ((unsigned)rounding > WV_ROUND_CEILING)
        return WV_ERR_UNSUPPORTED;
    WV_TRY(arithmetic_open(heap, a, b, &x, &y));
    if (x.kind == WV_KIND_DOUBLE && y.kind == WV_KIND_DOUBLE)
        return arithmetic_double(wv_unbox_double(a) / wv_unbox_double(b), out);
    bool of_duration = wv_kind_is_duration(x.kind) && y.kind == WV_KIND_INT;
    if (x.kind == WV_KIND_BIGINT || y.kind == WV_KIND_BIGINT ||
        !(of_duration || arithmetic_scales(&x, &y)))
        return WV_ERR_TYPE;
    if (y.number.sig == 0)
        return WV_ERR_RANGE;
    return of_duration ? wv_duration_div(heap, &x, y.number.sig, rounding, out)
                       : wv_exact_div(heap, &x, &y, scale, rounding, out);
}

wv_status wv_neg(wv_heap *heap, WValue v, WValue *out)
{
    wv_operand x;
    WV_TRY(wv_operand_open(heap, v, &x));
    if (x.kind == WV_KIND_DOUBLE) {
        *out = wv_box_double_bits_((v - WV_DOUBLE_BIAS_) ^ ~WV_DOUBLE_MAGNITUDE_);
        return WV_OK;
    }
    if (x.kind == WV_KIND_INT)
        return wv_make_int(heap, -x.number.sig, out);
    if (x.kind == WV_KIND_BIGINT)
        return wv_make_bigint(heap, (wv_bigint){!x.big.negative, x.big.count, x.big.limbs}, out);
    if (x.kind != WV_KIND_DECIMAL && !wv_kind_has_unit(x.kind) && !wv_kind_is_duration(x.kind))
        return WV_ERR_TYPE;
    if (x.number.sig == INT64_MIN || x.number.extra2 == INT64_MIN)
        return WV_ERR_RANGE;
    x.number.sig = -x.number.sig;
    x.number.extra2 = -x.number.extra2;
    return wv_make_overflow(heap, x.number, out);
}
