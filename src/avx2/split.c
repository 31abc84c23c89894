#include "scalar/split.h"
#include "avx2/vector.h"

/* The lanes' shifts for 32 types. Any other byte gets its top bit set. */
WV_INLINE avx2_vec avx2_split_shifts(const uint8_t *types, const struct wv_split_lanes *lanes)
{
    avx2_vec type = simde_mm256_min_epu8(avx2_load(types), avx2_splat8(31));
    avx2_vec index = simde_mm256_add_epi8(type, avx2_splat8(0x80 - 16));
    return avx2_or(avx2_lookup(lanes->shift_of, index),
                   avx2_lookup(lanes->shift_of + 16, avx2_xor(index, avx2_splat8(0x80))));
}

/* Every other byte of 16, from `first` on, as 32-bit lanes. */
WV_INLINE avx2_vec avx2_alternate_bytes(avx2_vec bytes, uint32_t first)
{
    avx2_vec index = simde_mm256_setr_epi32(0, 2, 4, 6, 8, 10, 12, 14);
    return simde_mm256_shuffle_epi8(bytes, avx2_or(index, avx2_splat32(0x80808000 | first)));
}

WV_INLINE avx2_vec avx2_running_sums(avx2_vec x)
{
    x = simde_mm256_add_epi32(x, simde_mm256_slli_epi64(x, 32));
    x = simde_mm256_add_epi32(
        x, simde_mm256_shuffle_epi8(x, simde_mm256_setr_epi32(-1, -1, 0x07060504, 0x07060504, -1,
                                                              -1, 0x07060504, 0x07060504)));
    avx2_vec last = simde_mm256_shuffle_epi32(x, 0xFF);
    return simde_mm256_add_epi32(x, simde_mm256_permute2x128_si256(last, last, 0x08));
}

WV_INLINE avx2_vec avx2_nibbles(avx2_vec x, avx2_vec shifts)
{
    return avx2_and(simde_mm256_srlv_epi32(x, shifts), avx2_splat32(0xF));
}

WV_INLINE avx2_vec avx2_split_places(avx2_vec next, avx2_vec earlier, avx2_vec shifts)
{
    avx2_vec first = simde_mm256_permutevar8x32_epi32(next, simde_mm256_srli_epi32(shifts, 2));
    return simde_mm256_add_epi32(first, avx2_nibbles(earlier, shifts));
}

/* Finds the places of 16 words, whose shifts are in both halves, and returns the next cursors. */
WV_INLINE avx2_vec avx2_split_find16(avx2_vec shifts, avx2_vec next, uint32_t places[16])
{
    avx2_vec even = avx2_alternate_bytes(shifts, 0);
    avx2_vec odd = avx2_alternate_bytes(shifts, 1);
    avx2_vec odd_ones = simde_mm256_sllv_epi32(avx2_splat32(1), odd);
    avx2_vec pairs = simde_mm256_add_epi32(simde_mm256_sllv_epi32(avx2_splat32(1), even), odd_ones);
    avx2_vec sums = avx2_running_sums(pairs);
    avx2_vec before_odd = simde_mm256_sub_epi32(sums, odd_ones);
    avx2_store(places, avx2_split_places(next, simde_mm256_sub_epi32(sums, pairs), even));
    avx2_store(places + 8, avx2_split_places(next, before_odd, odd));

    /* A nibble cannot count to 16, so the last word is added by itself. */
    avx2_vec own_shifts = simde_mm256_setr_epi32(0, 4, 8, 12, 16, 20, 24, 28);
    avx2_vec totals = simde_mm256_permutevar8x32_epi32(before_odd, avx2_splat32(7));
    avx2_vec last = simde_mm256_shuffle_epi8(shifts, avx2_splat32(0x8080800F));
    return simde_mm256_add_epi32(next,
                                 simde_mm256_sub_epi32(avx2_nibbles(totals, own_shifts),
                                                       simde_mm256_cmpeq_epi32(last, own_shifts)));
}

WV_INLINE bool avx2_split_find(bool check, const uint8_t *types, struct wv_split_lanes *lanes,
                               uint32_t *places)
{
    _Static_assert(WV_SPLIT_BLOCK == sizeof(avx2_vec), "one vector holds a block's types");
    avx2_vec shifts = avx2_split_shifts(types, lanes);
    avx2_vec next = avx2_load(lanes->next);
    next = avx2_split_find16(simde_mm256_permute4x64_epi64(shifts, 0x44), next, places);
    next = avx2_split_find16(simde_mm256_permute4x64_epi64(shifts, 0xEE), next, places + 16);
    avx2_vec faults = avx2_or(shifts, simde_mm256_cmpgt_epi32(next, avx2_load(lanes->end)));
    if (check && WV_UNLIKELY(avx2_signs8(faults) != 0))
        return false;
    avx2_store(lanes->next, next);
    return true;
}

WV_INLINE void avx2_split_copy(const WValue *from, WValue *to)
{
#pragma GCC unroll 8
    for (size_t k = 0; k < WV_SPLIT_BLOCK; k += 4)
        avx2_store(to + k, avx2_load(from + k));
}

WV_DEFINE_SPLIT_KERNELS(avx2, avx2_split_find, 2, avx2_split_copy);
