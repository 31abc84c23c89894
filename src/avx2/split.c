#include "avx2/vector.h"

#define SPLIT_WAYS 2
#include "generic/split.h"

/* The lanes' shifts for 32 types. Any other byte gets its top bit set. */
WV_INLINE vec8 avx2_split_shifts(const uint8_t *types, const struct split_lanes *lanes)
{
    vec8 index = (vec8)AVX2(min_epu8, vec_load(types), vec8_of(31)) + vec8_of(0x80 - 16);
    return vec8_lookup(vec8_table(lanes->shift_of), index) |
           vec8_lookup(vec8_table(lanes->shift_of + 16), index ^ vec8_of(0x80));
}

/* Every other byte of 16, from `first` on, as 32-bit lanes. */
WV_INLINE vec32 avx2_alternate_bytes(vec8 bytes, uint32_t first)
{
    return (vec32)vec8_lookup(
        bytes, (vec8)((vec32){0, 2, 4, 6, 8, 10, 12, 14} | vec32_of(0x80808000 | first)));
}

WV_INLINE vec32 avx2_running_sums(vec32 x)
{
    const uint32_t none = UINT32_MAX;
    const uint32_t second = 0x07060504;
    x += (vec32)((vec)x << 32);
    x += (vec32)vec8_lookup((vec8)x,
                            (vec8)(vec32){none, none, second, second, none, none, second, second});
    avx2_vec last = simde_mm256_shuffle_epi32((avx2_vec)x, 0xFF);
    return x + (vec32)simde_mm256_permute2x128_si256(last, last, 0x08);
}

WV_INLINE vec32 avx2_nibbles(vec32 x, vec32 shifts)
{
    return vec32_shift_right(x, shifts) & vec32_of(0xF);
}

WV_INLINE vec avx2_split_places(vec32 next, vec32 earlier, vec32 shifts)
{
    return (vec)((vec32)AVX2(permutevar8x32_epi32, next, shifts >> 2) +
                 avx2_nibbles(earlier, shifts));
}

/* Finds the places of 16 words, whose shifts are in both halves, and returns the next cursors. */
WV_INLINE vec32 avx2_split_find16(vec8 shifts, vec32 next, uint32_t places[16])
{
    vec32 even = avx2_alternate_bytes(shifts, 0);
    vec32 odd = avx2_alternate_bytes(shifts, 1);
    vec32 odd_ones = vec32_shift_left(vec32_of(1), odd);
    vec32 pairs = vec32_shift_left(vec32_of(1), even) + odd_ones;
    vec32 sums = avx2_running_sums(pairs);
    vec32 before_odd = sums - odd_ones;
    vec_store(places, avx2_split_places(next, sums - pairs, even));
    vec_store(places + 8, avx2_split_places(next, before_odd, odd));

    /* A nibble cannot count to 16, so the last word is added by itself. */
    vec32 own_shifts = {0, 4, 8, 12, 16, 20, 24, 28};
    vec32 totals = (vec32)AVX2(permutevar8x32_epi32, before_odd, vec32_of(7));
    vec32 last = (vec32)vec8_lookup(shifts, (vec8)vec32_of(0x8080800F));
    return next + (avx2_nibbles(totals, own_shifts) - (vec32)(last == own_shifts));
}

WV_INLINE bool vector_find_places(bool check, const uint8_t *types, struct split_lanes *lanes,
                                  uint32_t *places)
{
    _Static_assert(SPLIT_BLOCK == VEC_BYTES, "one vector holds a block's types");
    avx2_vec shifts = (avx2_vec)avx2_split_shifts(types, lanes);
    vec32 next = (vec32)vec_load(lanes->next);
    next = avx2_split_find16((vec8)simde_mm256_permute4x64_epi64(shifts, 0x44), next, places);
    next = avx2_split_find16((vec8)simde_mm256_permute4x64_epi64(shifts, 0xEE), next, places + 16);
    vec faults = (vec)shifts | AVX2(cmpgt_epi32, next, vec_load(lanes->end));
    if (check && WV_UNLIKELY(vec8_bits((vec8)faults) != 0))
        return false;
    vec_store(lanes->next, (vec)next);
    return true;
}
