#include "avx2/vector.h"

#include "generic/strings.h"

/* Four broadcast loads and three blends stand in for a gather, which is slow on many CPUs. */
WV_INLINE vec vector_gather_words(const char *const places[4])
{
    avx2_vec words[4];
    VEC_FOR (k, 4)
        words[k] = (avx2_vec)vec_of(wv_load64(places[k]));
    return (vec)simde_mm256_blend_epi32(simde_mm256_blend_epi32(words[0], words[1], 0x0C),
                                        simde_mm256_blend_epi32(words[2], words[3], 0xC0), 0xF0);
}

WV_INLINE uint64_t vector_lanes_as_bytes(const vec x[2])
{
    avx2_vec spread = (avx2_vec)vec_shift_left(x[0] | x[1] << 32, (vec){0, 8, 16, 24});
    simde__m128i half = simde_mm_or_si128(simde_mm256_castsi256_si128(spread),
                                          simde_mm256_extracti128_si256(spread, 1));
    return (uint64_t)(simde_mm_cvtsi128_si64(half) | simde_mm_extract_epi64(half, 1));
}

WV_INLINE void vector_store_offsets(void *offsets, bool large, size_t i, int64_t start,
                                    uint64_t steps)
{
    simde__m128i bytes = simde_mm_cvtsi64_si128((int64_t)steps);
    if (large) {
        vec_store((int64_t *)offsets + i,
                  vec_of((uint64_t)start) + (vec)simde_mm256_cvtepu8_epi64(bytes));
        vec_store((int64_t *)offsets + i + 4,
                  vec_of((uint64_t)start) +
                      (vec)simde_mm256_cvtepu8_epi64(simde_mm_srli_epi64(bytes, 32)));
    } else {
        vec_store((int32_t *)offsets + i,
                  (vec)(vec32_of((uint32_t)start) + (vec32)simde_mm256_cvtepu8_epi32(bytes)));
    }
}
