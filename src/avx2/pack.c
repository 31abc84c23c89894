#include "avx2/vector.h"

#include "generic/pack.h"

static void vector_sums(uint64_t *ints, size_t n, uint64_t start, uint64_t tag)
{
    vec carry = vec_of(start);
    size_t i = 0;
    for (; n - i >= 4; i += 4) {
        vec x = vec_load(ints + i);
        x += (vec)simde_mm256_slli_si256((avx2_vec)x, 8);
        avx2_vec pairs = (avx2_vec)AVX2(unpackhi_epi64, x, x);
        avx2_vec swapped = simde_mm256_permute2x128_si256(pairs, pairs, 1);
        x += (vec)simde_mm256_blend_epi32(swapped, simde_mm256_setzero_si256(), 0x0F);
        vec_store(ints + i, vec_retag(x + carry, tag));
        carry += (vec)pairs + (vec)swapped;
    }
    if (i < n)
        wv_scalar_pack.sums(ints + i, n - i, carry[0], tag);
}

WV_INLINE vec vector_join_pairs(vec a, vec b, unsigned width)
{
    vec joined =
        AVX2(unpacklo_epi64, a, b) | vec_shift_left(AVX2(unpackhi_epi64, a, b), vec_of(width));
    return (vec)vec32_reorder((vec32)joined);
}

/* Each half of the vector loads the 16 bytes that hold two fields, and a shuffle gives each field
 * the 8 bytes from its first. */
WV_INLINE vec vector_load_fields(const uint8_t *in, unsigned first, unsigned width)
{
    vec bit = AVX2(mul_epu32, ((vec){first, first + 1, first + 2, first + 3}), vec_of(width));
    vec byte = (bit >> 3) - AVX2(unpacklo_epi64, bit >> 3, bit >> 3);
    vec8 spread = (vec8)(vec){0, 0x0808080808080808, 0, 0x0808080808080808};
    vec8 bytes = vec8_lookup((vec8)byte, spread) + (vec8)vec_of(0x0706050403020100);
    vec x = vec_load_pair(in + first * width / 8, in + (first + 2) * width / 8);
    return vec_shift_right((vec)vec8_lookup((vec8)x, bytes), bit & vec_of(7));
}
