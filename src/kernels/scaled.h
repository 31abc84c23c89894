/* Doubles as scaled integers, after the ALP paper:
 *
 *     bits = bits_of(digits / 10^exponent, rounded to nearest) + correction
 *
 * The correction is 0 for a double that was parsed from a short decimal, and a few units for one
 * that has been through some arithmetic since. Digits and corrections are integers as in pack.h. */
#ifndef WV_KERNELS_SCALED_H
#define WV_KERNELS_SCALED_H

#include "kernels/family.h"

#define WV_SCALED_EXPONENT_MAX 22U /* the last power of ten that a double holds exactly */

/* Within these bounds a double times the power is under 1/4 away from its digits. So however a
 * backend rounds or fuses the product, it finds the same digits and the same exceptions. */
#define WV_SCALED_DIGITS_BITS 42
#define WV_SCALED_CORRECTION_MAX 127

/* The correction that marks a double with no such form. Its digits are 0. */
#define WV_SCALED_EXCEPTION UINT64_MAX

struct wv_scaled_kernels {
    /* Takes boxed doubles, and returns the number of exceptions. */
    size_t (*scale)(const WValue *in, size_t n, unsigned exponent, uint64_t *digits,
                    uint64_t *corrections);
    /* Gives bits, which may be any NaN. `out` may equal `digits`. */
    void (*unscale)(const uint64_t *digits, const uint64_t *corrections, size_t n,
                    unsigned exponent, uint64_t *out);
};
WV_DECLARE_FAMILY(scaled);

/* The backends divide in hardware. These divide integers, and wv_scaled_kernels gives them if the
 * calling thread's rounding mode would round otherwise. */
extern WV_HIDDEN const struct wv_scaled_kernels wv_exact_scaled;

extern WV_HIDDEN const double wv_powers_of_ten[WV_SCALED_EXPONENT_MAX + 1];

WV_INLINE uint64_t wv_bits_of_double(double d) { return wv_load64(&d); }

/* The bits of the least magnitude that is too large for an exponent. The power is below 2^(k + 1),
 * where k is its binary exponent. */
WV_INLINE uint64_t wv_scaled_bound(unsigned exponent)
{
    uint64_t biased = wv_bits_of_double(wv_powers_of_ten[exponent]) >> 52;
    return (2 * 1023 + WV_SCALED_DIGITS_BITS - biased - (exponent != 0)) << 52;
}

#endif
