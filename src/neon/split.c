#include "neon/vector.h"

#define SPLIT_WAYS 4
#include "generic/split.h"

/* Lane j of group g has the word 4j + g. Every byte of a lane gets that word's shift, and the shift
 * instruction reads only the lowest. */
WV_INLINE vec32 neon_split_group(vec8 shifts, size_t g)
{
    return (vec32)vec8_lookup(shifts, (vec8)(((vec32){0, 4, 8, 12} + (uint32_t)g) * 0x01010101));
}

WV_INLINE vec32 neon_nibbles(vec32 x, vec32 shifts)
{
    return neon_shift32(x, (vec32) - (vec8)shifts) & 0xF;
}

/* Moves the lanes up by `count`, and brings in zeros. */
#define NEON_LANES_UP(x, count) \
    (vec32) simde_vextq_u32(simde_vdupq_n_u32(0), (neon_u32)(x), 4 - (count))

/* Finds the places of 16 words, and advances the cursors. */
WV_INLINE void neon_split_find16(vec8 shifts, vec32 next[2], uint32_t places[16])
{
    simde_uint8x16x2_t cursors = {{(neon_u8)next[0], (neon_u8)next[1]}};
    vec32 groups[4];
    vec32 ones[4];
    vec32 sums = {0};
    VEC_FOR (g, 4) {
        groups[g] = neon_split_group(shifts, g);
        ones[g] = neon_shift32(vec32_of(1), groups[g]);
        sums += ones[g];
    }
    sums += NEON_LANES_UP(sums, 1);
    sums += NEON_LANES_UP(sums, 2);
    vec32 earlier = NEON_LANES_UP(sums, 1);
    VEC_FOR (g, 4) {
        earlier = g == 0 ? earlier : earlier + ones[g - 1];
        /* A lane's shift, 4L, is also the offset of its cursor in bytes. */
        vec32 first = (vec32)simde_vqtbl2q_u8(cursors, (neon_u8)(groups[g] | 0x03020100));
        vec_store(places + 4 * g, (vec)(first + neon_nibbles(earlier, groups[g])));
    }

    /* A nibble cannot count to 16, so the last word is added by itself. */
    VEC_FOR (h, 2) {
        vec32 own = (vec32){0, 4, 8, 12} + 16 * (uint32_t)h;
        next[h] += neon_nibbles(vec32_of(earlier[3]), own) -
                   (vec32)(vec32_of(ones[3][3]) == vec32_of(1) << own);
    }
}

WV_INLINE bool vector_find_places(bool check, const uint8_t *types, struct split_lanes *lanes,
                                  uint32_t *places)
{
    simde_uint8x16x2_t table = neon_table32(lanes->shift_of);
    vec32 next[2] = {(vec32)vec_load(lanes->next), (vec32)vec_load(lanes->next + 4)};
    vec8 none = vec8_of(SPLIT_NO_LANE);
    vec8 seen = {0};
    for (size_t k = 0; k < SPLIT_BLOCK; k += 16) {
        vec8 shifts = (vec8)simde_vqtbx2q_u8((neon_u8)none, table, simde_vld1q_u8(types + k));
        neon_split_find16(shifts, next, places + k);
        seen |= shifts;
    }
    vec faults = (vec)(seen & none);
    VEC_FOR (h, 2)
        faults |= (vec)(next[h] > (vec32)vec_load(lanes->end + 4 * h));
    if (check && WV_UNLIKELY(vec_any(faults)))
        return false;
    vec_store(lanes->next, (vec)next[0]);
    vec_store(lanes->next + 4, (vec)next[1]);
    return true;
}
