#include "scalar/convert.h"
#include "avx2/bits.h"

/* None is subnormal, nor a NaN other than the canonical one. */
WV_INLINE void avx2_widen_floats16(const char *in, WValue *out, bool stream)
{
#pragma GCC unroll 4
    for (size_t k = 0; k < 4; k++) {
        simde__m128 four = simde_mm_castsi128_ps(simde_mm_loadu_si128((const void *)(in + 16 * k)));
        avx2_vec wide = simde_mm256_castpd_si256(simde_mm256_cvtps_pd(four));
        avx2_put(out + 4 * k, simde_mm256_add_epi64(wide, avx2_splat64(WV_DOUBLE_BIAS_)), stream);
    }
}

/* Converts 16 floats, or returns false if one is subnormal: the hardware may take that as zero. */
WV_INLINE bool avx2_box_floats16(const char *in, WValue *out, bool stream)
{
    avx2_vec x[2] = {avx2_load(in), avx2_load(in + 32)};
    avx2_vec sizes[2];
    avx2_vec nans[2];
    for (size_t k = 0; k < 2; k++) {
        avx2_vec magnitude = avx2_and(x[k], avx2_splat32(WV_FLOAT_MAGNITUDE));
        nans[k] = simde_mm256_cmpgt_epi32(magnitude, avx2_splat32(WV_FLOAT_EXPONENT));
        /* Zero wraps to the top, which leaves subnormals lowest. */
        sizes[k] = simde_mm256_add_epi32(magnitude, avx2_splat32(INT32_MAX));
    }
    avx2_vec tiny = simde_mm256_cmpgt_epi32(avx2_splat32(INT32_MAX + WV_FLOAT_LEAST_NORMAL),
                                            simde_mm256_min_epi32(sizes[0], sizes[1]));
    if (WV_LIKELY(avx2_signs32(avx2_or(tiny, avx2_or(nans[0], nans[1]))) == 0)) {
        avx2_widen_floats16(in, out, stream);
        return true;
    }
    if (avx2_signs32(tiny) != 0)
        return false;
    for (size_t k = 0; k < 2; k++)
        x[k] = simde_mm256_blendv_epi8(x[k], avx2_splat32(WV_FLOAT_NAN), nans[k]);
    avx2_widen_floats16((const char *)x, out, stream);
    return true;
}

WV_INLINE bool avx2_box_int32s16(const char *in, WValue *out, bool stream)
{
#pragma GCC unroll 4
    for (size_t k = 0; k < 4; k++) {
        avx2_vec x = simde_mm256_cvtepi32_epi64(simde_mm_loadu_si128((const void *)(in + 16 * k)));
        avx2_put(out + 4 * k, simde_mm256_blend_epi16(x, avx2_splat64(WV_TAG_INT_), 0x88), stream);
    }
    return true;
}

typedef bool avx2_widen_block(const char *in, WValue *out, bool stream);

/* `scalar` takes both ends, and each block that `block` declines. */
WV_INLINE void avx2_widen_loop(const char *in, size_t n, WValue *out, avx2_widen_block *block,
                               WValue (*scalar)(uint32_t))
{
    size_t i = avx2_head_words(out, n);
    wv_widen_words(in, 0, i, out, scalar);
    if (avx2_should_stream(in, out, 8 * n)) {
        for (; n - i >= 16; i += 16) {
            if (!block(in + 4 * i, out + i, true))
                wv_widen_words(in, i, i + 16, out, scalar);
        }
        simde_mm_sfence();
    }
    for (; n - i >= 16; i += 16) {
        if (!block(in + 4 * i, out + i, false))
            wv_widen_words(in, i, i + 16, out, scalar);
    }
    wv_widen_words(in, i, n, out, scalar);
}

static void avx2_box_floats(const void *in, size_t n, WValue *out)
{
    avx2_widen_loop(in, n, out, avx2_box_floats16, wv_box_float_bits);
}

static void avx2_box_int32s(const void *in, size_t n, WValue *out)
{
    avx2_widen_loop(in, n, out, avx2_box_int32s16, wv_box_int32_bits);
}

/* AVX2 cannot convert 64-bit integers. The offset payload, placed in the fraction of 2^52, is a
 * double from which 2^52 and the offset subtract exactly. When rounding down that makes -0 of 0. */
WV_INLINE avx2_vec avx2_doubles_of_ints(avx2_vec v)
{
    avx2_vec zero = avx2_splat64(UINT64_C(0x4330000000000000) | WV_INT_OFFSET);
    avx2_vec placed = avx2_xor(avx2_and(v, avx2_splat64(WV_PAYLOAD_)), zero);
    simde__m256d exact =
        simde_mm256_sub_pd(simde_mm256_castsi256_pd(placed), simde_mm256_castsi256_pd(zero));
    return avx2_without(simde_mm256_castpd_si256(exact), simde_mm256_cmpeq_epi64(placed, zero));
}

/* Converts 16 words, or returns false and writes nothing. */
WV_INLINE bool avx2_unbox_numbers16(const char *in, char *out, bool stream)
{
    avx2_vec most = simde_mm256_setzero_si256();
    avx2_vec values[4];
#pragma GCC unroll 4
    for (size_t k = 0; k < 4; k++) {
        avx2_vec v = avx2_load(in + 32 * k);
        avx2_vec is_int = simde_mm256_cmpeq_epi64(avx2_and(v, avx2_splat64(WV_TAG_FIELD_)),
                                                  avx2_splat64(WV_TAG_INT_));
        values[k] = simde_mm256_blendv_epi8(simde_mm256_sub_epi64(v, avx2_splat64(WV_DOUBLE_BIAS_)),
                                            avx2_doubles_of_ints(v), is_int);
        most = simde_mm256_max_epu32(most, values[k]);
    }
    /* Any other word has unbiased to bits that no double has. */
    avx2_vec beyond = simde_mm256_subs_epu16(most, avx2_splat64(WV_DOUBLE_LAST_));
    if (WV_UNLIKELY(!avx2_disjoint(beyond, beyond)))
        return false;
#pragma GCC unroll 4
    for (size_t k = 0; k < 4; k++)
        avx2_put(out + 32 * k, values[k], stream);
    return true;
}

static size_t avx2_unbox_numbers(const void *in, size_t n, void *out)
{
    const char *from = in;
    char *to = out;
    size_t i = avx2_head_words(out, n);
    size_t done = i != 0 ? wv_scalar_convert.unbox_numbers(in, i, out) : 0;
    if (done < i)
        return done;
    bool stream = avx2_should_stream(in, out, 8 * n);
    while (n - i >= 16 && avx2_unbox_numbers16(from + 8 * i, to + 8 * i, stream))
        i += 16;
    if (stream)
        simde_mm_sfence();
    return i < n ? i + wv_scalar_convert.unbox_numbers(from + 8 * i, n - i, to + 8 * i) : n;
}

const struct wv_convert_kernels wv_avx2_convert = {avx2_box_floats, avx2_box_int32s,
                                                   avx2_unbox_numbers};
