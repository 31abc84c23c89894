#include "ops/wide.h"

static void wide_trim(wv_wide *x)
{
    while (x->count > 0 && x->limbs[x->count - 1] == 0)
        x->count--;
    x->negative = x->negative && x->count > 0;
}

static uint64_t wide_limb(const wv_wide *x, size_t i) { return i < x->count ? x->limbs[i] : 0; }

void wv_wide_set_bigint(wv_wide *x, wv_bigint value)
{
    x->negative = value.negative;
    x->count = 0;
    for (size_t i = 0; i < value.count; i++) {
        x->limbs[x->count++] = (uint32_t)value.limbs[i];
        x->limbs[x->count++] = (uint32_t)(value.limbs[i] >> 32);
    }
    wide_trim(x);
}

WV_NOINLINE void wv_wide_set_flat(wv_wide *x, const uint8_t *bytes, size_t size)
{
    uint64_t limbs[WV_BIGINT_MAX_LIMBS];
    wv_wide_set_bigint(x, wv_unflatten_bigint(bytes, size, limbs));
}

void wv_wide_set(wv_wide *x, bool negative, uint64_t magnitude)
{
    wv_wide_set_bigint(x, (wv_bigint){negative, 1, &magnitude});
}

bool wv_wide_to_int64(const wv_wide *x, int64_t *out)
{
    uint64_t magnitude = wide_limb(x, 0) | wide_limb(x, 1) << 32;
    if (x->count > 2 || magnitude > (uint64_t)INT64_MAX + x->negative)
        return false;
    *out = x->negative ? -(int64_t)(magnitude - 1) - 1 : (int64_t)magnitude;
    return true;
}

wv_status wv_wide_to_value(wv_heap *heap, const wv_wide *x, WValue *out)
{
    uint64_t limbs[WV_WIDE_BITS / 64];
    size_t count = (x->count + 1) / 2;
    for (size_t i = 0; i < count; i++)
        limbs[i] = wide_limb(x, 2 * i) | wide_limb(x, 2 * i + 1) << 32;
    return wv_make_bigint(heap, (wv_bigint){x->negative, count, limbs}, out);
}

size_t wv_wide_bits(const wv_wide *x)
{
    return x->count == 0 ? 0 : 32 * x->count - (size_t)__builtin_clz(x->limbs[x->count - 1]);
}

int wv_wide_compare_magnitudes(const wv_wide *a, const wv_wide *b)
{
    for (size_t i = wv_max_size(a->count, b->count); i-- > 0;) {
        if (wide_limb(a, i) != wide_limb(b, i))
            return wide_limb(a, i) < wide_limb(b, i) ? -1 : 1;
    }
    return 0;
}

void wv_wide_add(wv_wide *x, const wv_wide *y, bool subtract)
{
    bool y_negative = y->negative != subtract;
    bool opposite = x->negative != y_negative;
    bool y_leads = opposite && wv_wide_compare_magnitudes(x, y) < 0;
    const wv_wide *larger = y_leads ? y : x;
    const wv_wide *smaller = y_leads ? x : y;
    size_t count = wv_max_size(x->count, y->count) + 1;
    uint64_t carry = 0;
    for (size_t i = 0; i < count; i++) {
        uint64_t term = wide_limb(smaller, i) + carry;
        uint64_t sum = opposite ? wide_limb(larger, i) - term : wide_limb(larger, i) + term;
        x->limbs[i] = (uint32_t)sum;
        carry = sum >> 32 & 1;
    }
    x->count = count;
    x->negative = y_leads ? y_negative : x->negative;
    wide_trim(x);
}

void wv_wide_multiply(wv_wide *out, const wv_wide *a, const wv_wide *b)
{
    out->negative = a->negative != b->negative;
    out->count = a->count + b->count;
    memset(out->limbs, 0, out->count * sizeof *out->limbs);
    for (size_t i = 0; i < a->count; i++) {
        uint64_t carry = 0;
        for (size_t j = 0; j < b->count; j++) {
            carry += (uint64_t)a->limbs[i] * b->limbs[j] + out->limbs[i + j];
            out->limbs[i + j] = (uint32_t)carry;
            carry >>= 32;
        }
        out->limbs[i + b->count] = (uint32_t)carry;
    }
    wide_trim(out);
}

void wv_wide_multiply_add(wv_wide *x, uint32_t factor, uint32_t addend)
{
    uint64_t carry = addend;
    for (size_t i = 0; i < x->count; i++) {
        carry += (uint64_t)x->limbs[i] * factor;
        x->limbs[i] = (uint32_t)carry;
        carry >>= 32;
    }
    if (carry != 0)
        x->limbs[x->count++] = (uint32_t)carry;
}

static void wide_shift_left(wv_wide *x, size_t bits)
{
    size_t limbs = bits / 32;
    if (bits % 32 != 0)
        wv_wide_multiply_add(x, UINT32_C(1) << bits % 32, 0);
    memmove(x->limbs + limbs, x->limbs, x->count * sizeof *x->limbs);
    memset(x->limbs, 0, limbs * sizeof *x->limbs);
    x->count += limbs;
}

void wv_wide_multiply_power(wv_wide *x, uint32_t base, uint64_t exponent)
{
    if (x->count == 0 || exponent == 0)
        return;
    /* Only the odd part of the base needs multiplying, which takes time in the exponent's square.
     */
    unsigned twos = (unsigned)__builtin_ctz(base);
    uint32_t odd = base >> twos;
    for (uint64_t left = odd > 1 ? exponent : 0; left > 0;) {
        uint32_t factor = 1;
        for (; left > 0 && factor <= UINT32_MAX / odd; left--)
            factor *= odd;
        wv_wide_multiply_add(x, factor, 0);
    }
    wide_shift_left(x, (size_t)(twos * exponent));
}

uint32_t wv_wide_divide(wv_wide *x, uint32_t divisor)
{
    uint64_t rest = 0;
    for (size_t i = x->count; i-- > 0;) {
        rest = rest << 32 | x->limbs[i];
        x->limbs[i] = (uint32_t)(rest / divisor);
        rest %= divisor;
    }
    wide_trim(x);
    return (uint32_t)rest;
}
