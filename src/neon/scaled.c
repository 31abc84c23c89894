#include "scalar/scaled.h"
#include "neon/vector.h"

WV_INLINE neon_u64 neon_extend_ints(neon_u64 x)
{
    neon_u64 sign = neon_splat64(WV_HALF_(WV_PAYLOAD_));
    return simde_vsubq_u64(simde_veorq_u64(simde_vandq_u64(x, neon_splat64(WV_PAYLOAD_)), sign),
                           sign);
}

/* The power is read afresh each time, or -ffast-math would multiply by the reciprocal. */
WV_INLINE neon_u64 neon_quotients(neon_u64 digits, const volatile double *power)
{
    simde_float64x2_t x = simde_vcvtq_f64_s64(simde_vreinterpretq_s64_u64(digits));
    return simde_vreinterpretq_u64_f64(x / simde_vdupq_n_f64(*power)); /* SIMDe has no vdivq */
}

static size_t neon_scale(const WValue *in, size_t n, unsigned exponent, uint64_t *digits,
                         uint64_t *corrections)
{
    const double *power = &wv_powers_of_ten[exponent];
    simde_float64x2_t powers = simde_vdupq_n_f64(*power);
    neon_u64 bound = neon_splat64(wv_scaled_bound(exponent));
    neon_u64 payload = neon_splat64(WV_PAYLOAD_);
    /* Near 1.5 * 2^52 a double's low bits are its value, so adding that rounds to an integer. */
    neon_u64 zero = neon_splat64(UINT64_C(0x4338) << 48);
    neon_u64 counts = neon_splat64(0);
    size_t i = 0;
    for (; n - i >= 2; i += 2) {
        neon_u64 bits = simde_vsubq_u64(neon_load(in + i), neon_splat64(WV_DOUBLE_BIAS_));
        neon_u64 small =
            simde_vcgtq_u64(bound, simde_vandq_u64(bits, neon_splat64(WV_DOUBLE_MAGNITUDE_)));
        simde_float64x2_t x = simde_vreinterpretq_f64_u64(simde_vandq_u64(bits, small));
        x = simde_vaddq_f64(simde_vmulq_f64(x, powers), simde_vreinterpretq_f64_u64(zero));
        neon_u64 nearest = simde_vsubq_u64(simde_vreinterpretq_u64_f64(x), zero);
        neon_u64 correction = simde_vsubq_u64(bits, neon_quotients(nearest, power));
        neon_u64 misfit =
            simde_vcgtq_u64(simde_vaddq_u64(correction, neon_splat64(WV_SCALED_CORRECTION_MAX)),
                            neon_splat64(2 * WV_SCALED_CORRECTION_MAX));
        neon_store(digits + i, simde_vbicq_u64(simde_vandq_u64(nearest, payload), misfit));
        neon_store(corrections + i, simde_vorrq_u64(misfit, simde_vandq_u64(correction, payload)));
        counts = simde_vsubq_u64(counts, misfit);
    }
    size_t exceptions = (size_t)simde_vaddvq_u64(counts);
    if (i < n)
        exceptions += wv_scalar_scaled.scale(in + i, n - i, exponent, digits + i, corrections + i);
    return exceptions;
}

static void neon_unscale(const uint64_t *digits, const uint64_t *corrections, size_t n,
                         unsigned exponent, uint64_t *out)
{
    size_t i = 0;
    for (; n - i >= 2; i += 2) {
        neon_u64 bits =
            neon_quotients(neon_extend_ints(neon_load(digits + i)), &wv_powers_of_ten[exponent]);
        neon_store(out + i, simde_vaddq_u64(bits, neon_extend_ints(neon_load(corrections + i))));
    }
    if (i < n)
        wv_scalar_scaled.unscale(digits + i, corrections + i, n - i, exponent, out + i);
}

const struct wv_scaled_kernels wv_neon_scaled = {neon_scale, neon_unscale};
