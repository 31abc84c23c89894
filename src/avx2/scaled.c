#include "scalar/scaled.h"
#include "avx2/vector.h"

/* AVX2 cannot convert 64-bit integers. Near 2^52 a double's low bits are its value, so an integer
 * is taken to and from the double 2^52 + 2^47 + itself. */
#define AVX2_SCALED_ZERO (UINT64_C(0x433) << 52 | WV_HALF_(WV_PAYLOAD_))

WV_INLINE simde__m256d avx2_as_doubles(avx2_vec x) { return simde_mm256_castsi256_pd(x); }

WV_INLINE avx2_vec avx2_offset_ints(avx2_vec x)
{
    return avx2_xor(avx2_and(x, avx2_splat64(WV_PAYLOAD_)), avx2_splat64(AVX2_SCALED_ZERO));
}

/* The power is read afresh each time, or -ffast-math would multiply by the reciprocal. */
WV_INLINE avx2_vec avx2_quotients(avx2_vec digits, const volatile double *power)
{
    simde__m256d x = simde_mm256_sub_pd(avx2_as_doubles(avx2_offset_ints(digits)),
                                        avx2_as_doubles(avx2_splat64(AVX2_SCALED_ZERO)));
    return simde_mm256_castpd_si256(simde_mm256_div_pd(x, simde_mm256_set1_pd(*power)));
}

static size_t avx2_scale(const WValue *in, size_t n, unsigned exponent, uint64_t *digits,
                         uint64_t *corrections)
{
    const double *power = &wv_powers_of_ten[exponent];
    simde__m256d powers = simde_mm256_set1_pd(*power);
    avx2_vec bound = avx2_splat64(wv_scaled_bound(exponent));
    avx2_vec zero = avx2_splat64(AVX2_SCALED_ZERO);
    avx2_vec payload = avx2_splat64(WV_PAYLOAD_);
    avx2_vec counts = avx2_splat64(0);
    size_t i = 0;
    for (; n - i >= 4; i += 4) {
        avx2_vec bits = simde_mm256_sub_epi64(avx2_load(in + i), avx2_splat64(WV_DOUBLE_BIAS_));
        avx2_vec small =
            simde_mm256_cmpgt_epi64(bound, avx2_and(bits, avx2_splat64(WV_DOUBLE_MAGNITUDE_)));
        simde__m256d product = simde_mm256_mul_pd(avx2_as_doubles(avx2_and(bits, small)), powers);
        avx2_vec sum = simde_mm256_castpd_si256(simde_mm256_add_pd(product, avx2_as_doubles(zero)));
        avx2_vec nearest = avx2_and(avx2_xor(sum, zero), payload);
        avx2_vec correction = simde_mm256_sub_epi64(bits, avx2_quotients(nearest, power));
        /* An unsigned comparison, by way of the sign bit. */
        avx2_vec misfit = simde_mm256_cmpgt_epi64(
            simde_mm256_add_epi64(correction,
                                  avx2_splat64(WV_BITS_(63, 63) + WV_SCALED_CORRECTION_MAX)),
            avx2_splat64(WV_BITS_(63, 63) + 2 * WV_SCALED_CORRECTION_MAX));
        avx2_store(digits + i, avx2_without(nearest, misfit));
        avx2_store(corrections + i, avx2_or(avx2_and(correction, payload), misfit));
        counts = simde_mm256_sub_epi64(counts, misfit);
    }
    uint64_t lanes[4];
    avx2_store(lanes, counts);
    size_t exceptions = (size_t)(lanes[0] + lanes[1] + lanes[2] + lanes[3]);
    if (i < n)
        exceptions += wv_scalar_scaled.scale(in + i, n - i, exponent, digits + i, corrections + i);
    return exceptions;
}

static void avx2_unscale(const uint64_t *digits, const uint64_t *corrections, size_t n,
                         unsigned exponent, uint64_t *out)
{
    size_t i = 0;
    for (; n - i >= 4; i += 4) {
        avx2_vec bits = avx2_quotients(avx2_load(digits + i), &wv_powers_of_ten[exponent]);
        avx2_vec correction = simde_mm256_sub_epi64(avx2_offset_ints(avx2_load(corrections + i)),
                                                    avx2_splat64(AVX2_SCALED_ZERO));
        avx2_store(out + i, simde_mm256_add_epi64(bits, correction));
    }
    if (i < n)
        wv_scalar_scaled.unscale(digits + i, corrections + i, n - i, exponent, out + i);
}

const struct wv_scaled_kernels wv_avx2_scaled = {avx2_scale, avx2_unscale};
