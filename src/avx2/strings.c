#include "scalar/strings.h"
#include "avx2/vector.h"

WV_INLINE avx2_vec avx2_offsets4(const void *offsets, bool large, size_t i)
{
    if (large)
        return avx2_load((const int64_t *)offsets + i);
    return simde_mm256_cvtepi32_epi64(
        simde_mm_loadu_si128((const void *)((const int32_t *)offsets + i)));
}

WV_INLINE avx2_vec avx2_lengths4(const void *offsets, bool large, size_t i)
{
    return simde_mm256_sub_epi64(avx2_offsets4(offsets, large, i + 1),
                                 avx2_offsets4(offsets, large, i));
}

/* Not zero if a 64-bit lane of either vector is above the longest inline length. */
WV_INLINE avx2_vec avx2_excess_length(avx2_vec a, avx2_vec b)
{
    return simde_mm256_subs_epu8(simde_mm256_max_epu8(a, b), avx2_splat64(WV_INLINE_STRING_MAX));
}

/* Four broadcast loads and three blends stand in for a gather, which is slow on many CPUs. */
WV_INLINE avx2_vec avx2_pack4(const char *bytes, const void *offsets, bool large, size_t i,
                              avx2_vec lengths)
{
    avx2_vec words[4];
#pragma GCC unroll 4
    for (size_t k = 0; k < 4; k++)
        words[k] = avx2_splat64(wv_load64(bytes + wv_offset_at(offsets, large, i + k)));
    avx2_vec text =
        simde_mm256_blend_epi32(simde_mm256_blend_epi32(words[0], words[1], 0x0C),
                                simde_mm256_blend_epi32(words[2], words[3], 0xC0), 0xF0);
    text = avx2_without(
        text, simde_mm256_sllv_epi64(avx2_splat64(UINT64_MAX), simde_mm256_slli_epi64(lengths, 3)));
    return avx2_or(avx2_or(simde_mm256_slli_epi64(text, WV_SHIFT(WV_STRING_BYTES_)),
                           simde_mm256_slli_epi64(lengths, WV_SHIFT(WV_STRING_MODE_))),
                   avx2_splat64(WV_TAG_STRING_));
}

WV_INLINE bool avx2_pack_block(const char *bytes, const void *offsets, bool large, size_t i,
                               WValue *out)
{
    avx2_vec a = avx2_lengths4(offsets, large, i);
    avx2_vec b = avx2_lengths4(offsets, large, i + 4);
    avx2_vec excess = avx2_excess_length(a, b);
    if (!avx2_disjoint(excess, excess))
        return false;
    avx2_store(out, avx2_pack4(bytes, offsets, large, i, a));
    avx2_store(out + 4, avx2_pack4(bytes, offsets, large, i + 4, b));
    return true;
}

/* The modes of four words; *stray gains any bit that an inline string would not have. */
WV_INLINE avx2_vec avx2_modes4(const WValue *in, avx2_vec *stray)
{
    avx2_vec v = avx2_xor(avx2_load(in), avx2_splat64(WV_TAG_STRING_));
    avx2_vec modes = simde_mm256_srli_epi64(avx2_and(v, avx2_splat64(WV_STRING_MODE_)),
                                            WV_SHIFT(WV_STRING_MODE_));
    avx2_vec text = simde_mm256_srli_epi64(v, WV_SHIFT(WV_STRING_BYTES_));
    *stray = avx2_or(*stray, simde_mm256_srlv_epi64(text, simde_mm256_slli_epi64(modes, 3)));
    return modes;
}

WV_INLINE bool avx2_measure_block(const WValue *in, void *offsets, bool large, size_t i,
                                  int64_t *end)
{
    avx2_vec stray = simde_mm256_setzero_si256();
    avx2_vec a = avx2_modes4(in, &stray);
    avx2_vec b = avx2_modes4(in + 4, &stray);
    stray = avx2_or(stray, avx2_excess_length(a, b));
    if (!avx2_disjoint(stray, stray))
        return false;

    /* With the eight lengths as the bytes of a word, one multiplication gives their running sums.
     */
    avx2_vec spread = simde_mm256_sllv_epi64(avx2_or(a, simde_mm256_slli_epi64(b, 32)),
                                             simde_mm256_setr_epi64x(0, 8, 16, 24));
    simde__m128i half = simde_mm_or_si128(simde_mm256_castsi256_si128(spread),
                                          simde_mm256_extracti128_si256(spread, 1));
    uint64_t sums = (uint64_t)(simde_mm_cvtsi128_si64(half) | simde_mm_extract_epi64(half, 1)) *
                    UINT64_C(0x0101010101010101);
    simde__m128i steps = simde_mm_cvtsi64_si128((int64_t)sums);
    if (large) {
        avx2_vec start = avx2_splat64((uint64_t)*end);
        simde__m128i later = simde_mm_srli_epi64(steps, 32);
        avx2_store((int64_t *)offsets + i,
                   simde_mm256_add_epi64(start, simde_mm256_cvtepu8_epi64(steps)));
        avx2_store((int64_t *)offsets + i + 4,
                   simde_mm256_add_epi64(start, simde_mm256_cvtepu8_epi64(later)));
    } else {
        avx2_vec start = avx2_splat32((uint32_t)*end);
        avx2_store((int32_t *)offsets + i,
                   simde_mm256_add_epi32(start, simde_mm256_cvtepu8_epi32(steps)));
    }
    *end += (int64_t)(sums >> 56);
    return true;
}

WV_DEFINE_STRINGS_KERNELS(avx2, avx2_pack_block, avx2_measure_block);
