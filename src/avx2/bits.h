/* What the column kernels share: chiefly bits of a bitmap, to and from the masks of words. */
#ifndef WV_AVX2_BITS_H
#define WV_AVX2_BITS_H

#include "avx2/vector.h"

/* The masks of the words 4k to 4k + 3. `bits` has the sixteen bits in every 32-bit lane. */
WV_INLINE avx2_vec avx2_mask_of_bits(avx2_vec bits, size_t k)
{
    int64_t first = INT64_C(1) << 4 * k;
    avx2_vec own = simde_mm256_setr_epi64x(first, 2 * first, 4 * first, 8 * first);
    return simde_mm256_cmpeq_epi64(avx2_and(bits, own), own);
}

WV_INLINE uint32_t avx2_bits_of_masks(const avx2_vec masks[4])
{
    return avx2_signs64(masks[0]) | avx2_signs64(masks[1]) << 4 | avx2_signs64(masks[2]) << 8 |
           avx2_signs64(masks[3]) << 12;
}

/* How many of `n` words to do singly, so that the stores after them are aligned. On a short array
 * that costs more than split stores do. */
WV_INLINE size_t avx2_head_words(const void *out, size_t n)
{
    return n >= 256 ? avx2_until_aligned(out, 8) : 0;
}

#endif
