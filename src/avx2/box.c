#include "scalar/box.h"
#include "avx2/vector.h"

/* Below this many words, aligning the output costs more than split stores do. */
#define AVX2_BOX_ALIGN_FROM 128

/* The first step of a conversion. What it leaves shows whether the word is acceptable. */
WV_INLINE avx2_vec avx2_box_begin(wv_box_plan plan, const char *in)
{
    avx2_vec x = avx2_load(in);
    switch (plan.op) {
    case WV_UNBOX_DOUBLES: return simde_mm256_add_epi64(x, avx2_splat64(0 - WV_DOUBLE_BIAS_));
    case WV_BOX_SIGNED: return simde_mm256_add_epi64(x, avx2_splat64(plan.half));
    case WV_UNBOX_SIGNED: return avx2_xor(x, avx2_splat64(plan.key));
    default: return x;
    }
}

WV_INLINE avx2_vec avx2_box_end(wv_box_plan plan, avx2_vec x)
{
    bool shifts = wv_box_shifts(plan);
    switch (plan.op) {
    case WV_BOX_DOUBLES: return simde_mm256_add_epi64(x, avx2_splat64(WV_DOUBLE_BIAS_));
    case WV_BOX_SIGNED:
        if (shifts)
            x = simde_mm256_sllv_epi64(x, avx2_splat64((uint64_t)plan.shift));
        return avx2_xor(x, avx2_splat64(plan.key));
    case WV_UNBOX_SIGNED:
        if (shifts)
            x = simde_mm256_srlv_epi64(x, avx2_splat64((uint64_t)plan.shift));
        return simde_mm256_add_epi64(x, avx2_splat64(0 - plan.half));
    default: return x;
    }
}

/* One test for 16 words: is any refused or, when boxing doubles, an infinity or NaN? */
WV_INLINE bool avx2_box_unusual(wv_box_plan plan, avx2_vec a, avx2_vec b, avx2_vec c, avx2_vec d)
{
    if (plan.op == WV_BOX_DOUBLES) {
        avx2_vec exponent = avx2_splat32((uint32_t)(WV_DOUBLE_EXPONENT_ >> 32));
        avx2_vec most = simde_mm256_max_epu32(avx2_and(avx2_high_halves(a, b), exponent),
                                              avx2_and(avx2_high_halves(c, d), exponent));
        return avx2_signs8(simde_mm256_cmpeq_epi32(most, exponent)) != 0;
    }
    if (plan.op == WV_UNBOX_DOUBLES) {
        avx2_vec most =
            simde_mm256_max_epu32(simde_mm256_max_epu32(a, b), simde_mm256_max_epu32(c, d));
        return !avx2_disjoint(simde_mm256_subs_epu16(most, avx2_splat64(WV_DOUBLE_LAST_)),
                              avx2_splat64(WV_TAG_FIELD_));
    }
    return !avx2_disjoint(avx2_or(avx2_or(a, b), avx2_or(c, d)), avx2_splat64(plan.stray));
}

WV_INLINE avx2_vec avx2_canonical(avx2_vec bits)
{
    avx2_vec is_nan = simde_mm256_cmpgt_epi64(avx2_and(bits, avx2_splat64(WV_DOUBLE_MAGNITUDE_)),
                                              avx2_splat64(WV_DOUBLE_EXPONENT_));
    return simde_mm256_blendv_epi8(bits, avx2_splat64(WV_DOUBLE_NAN_), is_nan);
}

/* Converts 16 words, or returns false and writes nothing. */
WV_INLINE bool avx2_box16(wv_box_plan plan, const char *in, char *out, bool stream)
{
    avx2_vec a = avx2_box_begin(plan, in);
    avx2_vec b = avx2_box_begin(plan, in + 32);
    avx2_vec c = avx2_box_begin(plan, in + 64);
    avx2_vec d = avx2_box_begin(plan, in + 96);
    if (WV_UNLIKELY(avx2_box_unusual(plan, a, b, c, d))) {
        if (plan.op != WV_BOX_DOUBLES)
            return false;
        a = avx2_canonical(a);
        b = avx2_canonical(b);
        c = avx2_canonical(c);
        d = avx2_canonical(d);
    }
    avx2_put(out, avx2_box_end(plan, a), stream);
    avx2_put(out + 32, avx2_box_end(plan, b), stream);
    avx2_put(out + 64, avx2_box_end(plan, c), stream);
    avx2_put(out + 96, avx2_box_end(plan, d), stream);
    return true;
}

WV_INLINE size_t avx2_box_loop(wv_box_plan plan, const char *in, size_t n, char *out)
{
    size_t i = 0;
    if (n >= AVX2_BOX_ALIGN_FROM) {
        size_t head = avx2_until_aligned(out, 8);
        i = wv_box_words(plan, in, 0, head, out);
        if (i < head)
            return i;
        if (avx2_should_stream(in, out, 8 * n)) {
            while (n - i >= 16 && avx2_box16(plan, in + 8 * i, out + 8 * i, true))
                i += 16;
            simde_mm_sfence();
        }
    }
    while (n - i >= 16 && avx2_box16(plan, in + 8 * i, out + 8 * i, false))
        i += 16;
    return wv_box_words(plan, in, i, n, out);
}

WV_DEFINE_BOX_KERNELS(avx2, avx2_box_loop);
