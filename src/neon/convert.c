#include "scalar/convert.h"
#include "neon/vector.h"

WV_INLINE neon_u32 neon_load32(const char *in)
{
    return simde_vreinterpretq_u32_u64(neon_load(in));
}

/* Converts 8 floats, or returns false if one is subnormal: the hardware may take that as zero. */
WV_INLINE bool neon_box_floats8(const char *in, WValue *out)
{
    neon_u32 least = neon_splat32(UINT32_MAX);
    simde_float32x4_t floats[2];
    for (size_t k = 0; k < 2; k++) {
        neon_u32 x = neon_load32(in + 16 * k);
        neon_u32 magnitude = simde_vandq_u32(x, neon_splat32(WV_FLOAT_MAGNITUDE));
        neon_u32 is_nan = simde_vcgtq_u32(magnitude, neon_splat32(WV_FLOAT_EXPONENT));
        least = simde_vminq_u32(least, simde_vsubq_u32(magnitude, neon_splat32(1)));
        floats[k] =
            simde_vreinterpretq_f32_u32(simde_vbslq_u32(is_nan, neon_splat32(WV_FLOAT_NAN), x));
    }
    if (WV_UNLIKELY(simde_vminvq_u32(least) < WV_FLOAT_LEAST_NORMAL - 1))
        return false;
#pragma GCC unroll 4
    for (size_t k = 0; k < 4; k++) {
        simde_float32x2_t pair =
            k % 2 == 0 ? simde_vget_low_f32(floats[k / 2]) : simde_vget_high_f32(floats[k / 2]);
        neon_u64 wide = simde_vreinterpretq_u64_f64(simde_vcvt_f64_f32(pair));
        neon_store(out + 2 * k, simde_vaddq_u64(wide, neon_splat64(WV_DOUBLE_BIAS_)));
    }
    return true;
}

WV_INLINE bool neon_box_int32s8(const char *in, WValue *out)
{
    for (size_t k = 0; k < 2; k++) {
        neon_u32 low = neon_load32(in + 16 * k);
        neon_u32 sign =
            simde_vreinterpretq_u32_s32(simde_vshrq_n_s32(simde_vreinterpretq_s32_u32(low), 31));
        neon_u32 high = simde_vsraq_n_u32(neon_splat32(WV_TAG_INT_ >> 32), sign, 16);
        neon_store(out + 4 * k, simde_vreinterpretq_u64_u32(simde_vzip1q_u32(low, high)));
        neon_store(out + 4 * k + 2, simde_vreinterpretq_u64_u32(simde_vzip2q_u32(low, high)));
    }
    return true;
}

/* `scalar` takes the end, and each block that `block` declines. */
WV_INLINE void neon_widen_loop(const char *in, size_t n, WValue *out,
                               bool (*block)(const char *, WValue *), WValue (*scalar)(uint32_t))
{
    size_t i = 0;
    for (; n - i >= 8; i += 8) {
        if (!block(in + 4 * i, out + i))
            wv_widen_words(in, i, i + 8, out, scalar);
    }
    wv_widen_words(in, i, n, out, scalar);
}

static void neon_box_floats(const void *in, size_t n, WValue *out)
{
    neon_widen_loop(in, n, out, neon_box_floats8, wv_box_float_bits);
}

static void neon_box_int32s(const void *in, size_t n, WValue *out)
{
    neon_widen_loop(in, n, out, neon_box_int32s8, wv_box_int32_bits);
}

/* Converts 16 words, or returns false and writes nothing. */
WV_INLINE bool neon_unbox_numbers16(const char *in, char *out)
{
    neon_u32 most = neon_splat32(0);
    neon_u64 values[8];
#pragma GCC unroll 8
    for (size_t k = 0; k < 8; k++) {
        neon_u64 v = neon_load(in + 16 * k);
        neon_u64 raised = simde_veorq_u64(v, neon_splat64(WV_TAG_INT_ | WV_INT_OFFSET));
        neon_u64 whole = simde_vsubq_u64(raised, neon_splat64(WV_INT_OFFSET));
        simde_float64x2_t converted = simde_vcvtq_f64_s64(simde_vreinterpretq_s64_u64(whole));
        values[k] = simde_vbslq_u64(simde_vcleq_u64(raised, neon_splat64(WV_PAYLOAD_)),
                                    simde_vreinterpretq_u64_f64(converted),
                                    simde_vsubq_u64(v, neon_splat64(WV_DOUBLE_BIAS_)));
        most = simde_vmaxq_u32(most, simde_vreinterpretq_u32_u64(values[k]));
    }
    /* Any other word has unbiased to bits that no double has. */
    neon_u64 beyond =
        simde_vcgtq_u64(simde_vreinterpretq_u64_u32(most), neon_splat64(WV_DOUBLE_LAST_));
    if (WV_UNLIKELY(neon_any64(beyond)))
        return false;
#pragma GCC unroll 8
    for (size_t k = 0; k < 8; k++)
        neon_store(out + 16 * k, values[k]);
    return true;
}

static size_t neon_unbox_numbers(const void *in, size_t n, void *out)
{
    const char *from = in;
    char *to = out;
    size_t i = 0;
    while (n - i >= 16 && neon_unbox_numbers16(from + 8 * i, to + 8 * i))
        i += 16;
    return i < n ? i + wv_scalar_convert.unbox_numbers(from + 8 * i, n - i, to + 8 * i) : n;
}

const struct wv_convert_kernels wv_neon_convert = {neon_box_floats, neon_box_int32s,
                                                   neon_unbox_numbers};
