#include "kernels/scaled.h"

const double wv_powers_of_ten[WV_SCALED_EXPONENT_MAX + 1] = {
    1e0,  1e1,  1e2,  1e3,  1e4,  1e5,  1e6,  1e7,  1e8,  1e9,  1e10, 1e11,
    1e12, 1e13, 1e14, 1e15, 1e16, 1e17, 1e18, 1e19, 1e20, 1e21, 1e22};

/* Each returns the bits of digits / 10^exponent. */
typedef uint64_t scaled_quotient_fn(int64_t digits, unsigned exponent);

WV_INLINE uint64_t scaled_hardware_quotient(int64_t digits, unsigned exponent)
{
    /* Read afresh each time, or -ffast-math would multiply by the reciprocal. */
    const volatile double *power = &wv_powers_of_ten[exponent];
    return wv_bits_of_double((double)digits / *power);
}

/* Long division by the power's 53-bit significand, 11 bits at a time. */
static uint64_t scaled_exact_quotient(int64_t digits, unsigned exponent)
{
    if (digits == 0)
        return 0;
    uint64_t power = wv_bits_of_double(wv_powers_of_ten[exponent]);
    uint64_t divisor = (power & WV_BITS_(51, 0)) | WV_BITS_(52, 52);
    uint64_t rest = (uint64_t)(digits < 0 ? -digits : digits);
    int shift = __builtin_clzll(rest) - 11;
    shift += rest << shift < divisor;
    rest <<= shift;

    uint64_t quotient = 0;
    for (int left = 52; left > 0; left -= 11) {
        int step = left < 11 ? left : 11;
        rest <<= left == 52 ? step - 1 : step;
        quotient = quotient << step | rest / divisor;
        rest %= divisor;
    }
    /* That leaves 52 bits. Two more: the last of the significand, and one to round by. No quotient
     * lies halfway, because the dividend has fewer than 53 bits. */
    quotient = ((quotient << 2 | (rest << 2) / divisor) + 1) >> 1;
    uint64_t biased = (uint64_t)(2 * 1023 + 52 - shift) - (power >> 52);
    return (uint64_t)(digits < 0) << 63 | (((biased - 1) << 52) + quotient);
}

WV_INLINE size_t scaled_scale(scaled_quotient_fn *quotient, const WValue *in, size_t n,
                              unsigned exponent, uint64_t *digits, uint64_t *corrections)
{
    uint64_t bound = wv_scaled_bound(exponent);
    double power = wv_powers_of_ten[exponent];
    size_t exceptions = 0;
    for (size_t i = 0; i < n; i++) {
        uint64_t bits = in[i] - WV_DOUBLE_BIAS_;
        uint64_t magnitude = bits & WV_DOUBLE_MAGNITUDE_;
        double x = wv_unbox_double((magnitude < bound ? magnitude : 0) + WV_DOUBLE_BIAS_);
        int64_t nearest = (int64_t)(x * power + 0.5);
        nearest = bits == magnitude ? nearest : -nearest;
        uint64_t correction = bits - quotient(nearest, exponent);
        bool fits = correction + WV_SCALED_CORRECTION_MAX <= 2 * WV_SCALED_CORRECTION_MAX;
        digits[i] = fits ? (uint64_t)nearest & WV_PAYLOAD_ : 0;
        corrections[i] = fits ? correction & WV_PAYLOAD_ : WV_SCALED_EXCEPTION;
        exceptions += !fits;
    }
    return exceptions;
}

WV_INLINE void scaled_unscale(scaled_quotient_fn *quotient, const uint64_t *digits,
                              const uint64_t *corrections, size_t n, unsigned exponent,
                              uint64_t *out)
{
    for (size_t i = 0; i < n; i++)
        out[i] =
            quotient(wv_unbox_int(digits[i]), exponent) + (uint64_t)wv_unbox_int(corrections[i]);
}

static size_t scalar_scale(const WValue *in, size_t n, unsigned exponent, uint64_t *digits,
                           uint64_t *corrections)
{
    return scaled_scale(scaled_hardware_quotient, in, n, exponent, digits, corrections);
}

static void scalar_unscale(const uint64_t *digits, const uint64_t *corrections, size_t n,
                           unsigned exponent, uint64_t *out)
{
    scaled_unscale(scaled_hardware_quotient, digits, corrections, n, exponent, out);
}

static size_t scaled_exact_scale(const WValue *in, size_t n, unsigned exponent, uint64_t *digits,
                                 uint64_t *corrections)
{
    return scaled_scale(scaled_exact_quotient, in, n, exponent, digits, corrections);
}

static void scaled_exact_unscale(const uint64_t *digits, const uint64_t *corrections, size_t n,
                                 unsigned exponent, uint64_t *out)
{
    scaled_unscale(scaled_exact_quotient, digits, corrections, n, exponent, out);
}

const struct wv_scaled_kernels wv_scalar_scaled = {scalar_scale, scalar_unscale};
const struct wv_scaled_kernels wv_exact_scaled = {scaled_exact_scale, scaled_exact_unscale};
