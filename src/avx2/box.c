#include "scalar/box.h"
#include "avx2/vector.h"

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
WV_INLINE bool avx2_box_unusual(wv_box_plan plan, const avx2_vec x[4])
{
    if (plan.op == WV_BOX_DOUBLES) {
        avx2_vec exponent = avx2_splat32(AVX2_HIGH(WV_DOUBLE_EXPONENT_));
        avx2_vec most = simde_mm256_max_epu32(avx2_and(avx2_high_halves(x[0], x[1]), exponent),
                                              avx2_and(avx2_high_halves(x[2], x[3]), exponent));
        return avx2_signs8(simde_mm256_cmpeq_epi32(most, exponent)) != 0;
    }
    avx2_vec all = avx2_or(avx2_or(x[0], x[1]), avx2_or(x[2], x[3]));
    if (plan.op == WV_UNBOX_DOUBLES) {
        all = simde_mm256_max_epu32(simde_mm256_max_epu32(x[0], x[1]),
                                    simde_mm256_max_epu32(x[2], x[3]));
        all = simde_mm256_subs_epu16(all, avx2_splat64(WV_DOUBLE_LAST_));
    }
    return !avx2_disjoint(all, avx2_splat64(plan.stray));
}

/* Converts 16 usual words, or returns false and writes nothing. Blocks of 32 gain a little in the
 * first-level cache, and lose more in the second. */
WV_INLINE bool avx2_box16(wv_box_plan plan, const char *in, char *out, bool stream)
{
    avx2_vec x[4];
#pragma GCC unroll 4
    for (size_t k = 0; k < 4; k++)
        x[k] = avx2_box_begin(plan, in + 32 * k);
    if (WV_UNLIKELY(avx2_box_unusual(plan, x)))
        return false;
#pragma GCC unroll 4
    for (size_t k = 0; k < 4; k++)
        avx2_put(out + 32 * k, avx2_box_end(plan, x[k]), stream);
    return true;
}

/* Converts whole blocks of usual words from `i` on, and returns the index where it stopped. */
WV_INLINE size_t avx2_box_usual(wv_box_plan plan, const char *in, size_t i, size_t n, char *out,
                                bool stream)
{
#pragma GCC unroll 2
    for (size_t end = n - (n - i) % 16; i != end; i += 16) {
        if (WV_UNLIKELY(!avx2_box16(plan, in + 8 * i, out + 8 * i, stream)))
            break;
    }
    return i;
}

/* The same, but goes on past infinities and NaNs. The first run has a loop of its own, since GCC
 * lays out the inner one as if it were seldom taken. */
WV_INLINE size_t avx2_box_blocks(wv_box_plan plan, const char *in, size_t i, size_t n, char *out,
                                 bool stream)
{
    i = avx2_box_usual(plan, in, i, n, out, stream);
    while (plan.op == WV_BOX_DOUBLES && n - i >= 16) {
        /* NaNs seldom come alone, so the next few blocks go without a test. */
        for (size_t stop = i + wv_min_size(n - i, 128) / 4 * 4; i != stop; i += 4)
            avx2_put(out + 8 * i, avx2_box_any_doubles(avx2_load(in + 8 * i)), stream);
        i = avx2_box_usual(plan, in, i, n, out, stream);
    }
    return i;
}

/* Converts what the blocks have left from `i` on, and returns the index where it stopped. */
WV_INLINE size_t avx2_box_tail(wv_box_plan plan, const char *in, size_t i, size_t n, char *out)
{
    for (; n - i >= 4; i += 4) {
        avx2_vec x = avx2_box_begin(plan, in + 8 * i);
        bool any = plan.op == WV_BOX_DOUBLES;
        if (WV_UNLIKELY(!any && avx2_box_unusual(plan, (avx2_vec[]){x, x, x, x})))
            break;
        avx2_put(out + 8 * i, any ? avx2_box_any_doubles(x) : avx2_box_end(plan, x), false);
    }
    return wv_box_words(plan, in, i, n, out);
}

/* The first block stands apart: entering and leaving a loop costs as much as converting it. */
WV_INLINE size_t avx2_box_few(wv_box_plan plan, const char *in, size_t n, char *out)
{
    size_t i = 0;
    if (WV_LIKELY(n >= 16 && avx2_box16(plan, in, out, false))) {
        if (WV_LIKELY(n == 16))
            return n;
        i = avx2_box_usual(plan, in, 16, n, out, false);
    }
    return avx2_box_tail(plan, in, i, n, out);
}

WV_INLINE size_t avx2_box_many(wv_box_plan plan, const char *in, size_t n, char *out)
{
    size_t head = avx2_until_aligned(out, 8);
    size_t i = wv_box_words(plan, in, 0, head, out);
    if (i != head)
        return i;
    if (avx2_should_stream(in, out, 8 * n)) {
        i = avx2_box_blocks(plan, in, i, n, out, true);
        simde_mm_sfence();
    } else {
        i = avx2_box_blocks(plan, in, i, n, out, false);
    }
    return avx2_box_tail(plan, in, i, n, out);
}

WV_DEFINE_BOX_KERNELS(avx2, avx2_box_few, avx2_box_many);
