/* Doubles as scaled integers. Near 2^52 a double's low bits are its value, so an integer is taken
 * to and from the double 2^52 + 2^47 + itself. That needs no conversion of 64-bit lanes, which AVX2
 * lacks. */
#ifndef WV_GENERIC_SCALED_H
#define WV_GENERIC_SCALED_H

#include "generic/vector.h"
#include "kernels/scaled.h"

#define SCALED_ZERO (UINT64_C(0x433) << 52 | WV_HALF_(WV_PAYLOAD_))

WV_INLINE vec scaled_near_zero(vec ints)
{
    return (ints & vec_of(WV_PAYLOAD_)) ^ vec_of(SCALED_ZERO);
}

/* The power is read afresh each time, or -ffast-math would multiply by the reciprocal. */
WV_INLINE vec scaled_quotients(vec digits, const volatile double *power)
{
    return (vec)(((vec_double)scaled_near_zero(digits) - (vec_double)vec_of(SCALED_ZERO)) / *power);
}

static size_t vector_scale(const WValue *in, size_t n, unsigned exponent, uint64_t *digits,
                           uint64_t *corrections)
{
    const uint64_t sign = UINT64_C(1) << 63;
    const double *power = &wv_powers_of_ten[exponent];
    double factor = *power;
    uint64_t bound = wv_scaled_bound(exponent);
    vec counts = {0};
    size_t i = 0;
    for (; n - i >= VEC_WORDS; i += VEC_WORDS) {
        vec bits = vec_load(in + i) - vec_of(WV_DOUBLE_BIAS_);
        vec_mask small = vec_signed_below(bits & vec_of(WV_DOUBLE_MAGNITUDE_), bound);
        vec sum = (vec)((vec_double)(bits & small) * factor + (vec_double)vec_of(SCALED_ZERO));
        vec nearest = (sum ^ vec_of(SCALED_ZERO)) & vec_of(WV_PAYLOAD_);
        vec correction = bits - scaled_quotients(nearest, power);
        /* The corrections that fit become the lowest signed numbers. */
        vec_mask fits = vec_signed_below(correction + vec_of(sign + WV_SCALED_CORRECTION_MAX),
                                         sign + 2 * WV_SCALED_CORRECTION_MAX + 1);
        vec_store(digits + i, nearest & fits);
        vec_store(corrections + i, (correction & vec_of(WV_PAYLOAD_)) | ~fits);
        counts -= fits;
    }
    size_t exceptions = i;
    VEC_FOR (k, VEC_WORDS)
        exceptions -= (size_t)counts[k];
    if (i < n)
        exceptions += wv_scalar_scaled.scale(in + i, n - i, exponent, digits + i, corrections + i);
    return exceptions;
}

static void vector_unscale(const uint64_t *digits, const uint64_t *corrections, size_t n,
                           unsigned exponent, uint64_t *out)
{
    size_t i = 0;
    for (; n - i >= VEC_WORDS; i += VEC_WORDS) {
        vec correction = scaled_near_zero(vec_load(corrections + i)) - vec_of(SCALED_ZERO);
        vec_store(out + i,
                  scaled_quotients(vec_load(digits + i), &wv_powers_of_ten[exponent]) + correction);
    }
    if (i < n)
        wv_scalar_scaled.unscale(digits + i, corrections + i, n - i, exponent, out + i);
}

VEC_KERNELS(scaled) = {vector_scale, vector_unscale};

#endif
