#include "scalar/split.h"
#include "neon/vector.h"

/* Lane j of group g has the word 4j + g. */
struct neon_split_group {
    simde_int32x4_t shifts;
    neon_u32 ones;
};

WV_INLINE struct neon_split_group neon_split_group(neon_u8 shifts, uint32_t g)
{
    static const uint32_t fourths[4] = {0, 4, 8, 12};
    /* Every byte of a lane gets the shift. The shift instruction reads only the lowest. */
    neon_u32 index =
        simde_vmulq_n_u32(simde_vaddq_u32(simde_vld1q_u32(fourths), neon_splat32(g)), 0x01010101);
    simde_int32x4_t own =
        simde_vreinterpretq_s32_u8(simde_vqtbl1q_u8(shifts, simde_vreinterpretq_u8_u32(index)));
    return (struct neon_split_group){own, simde_vshlq_u32(neon_splat32(1), own)};
}

WV_INLINE neon_u32 neon_nibbles32(neon_u32 x, simde_int32x4_t shifts)
{
    simde_int8x16_t right = simde_vnegq_s8(simde_vreinterpretq_s8_s32(shifts));
    return simde_vandq_u32(simde_vshlq_u32(x, simde_vreinterpretq_s32_s8(right)),
                           neon_splat32(0xF));
}

/* A lane's shift, 4L, is also the offset of its cursor in bytes. */
WV_INLINE neon_u32 neon_split_places(const neon_u32 next[2], neon_u32 earlier,
                                     simde_int32x4_t shifts)
{
    simde_uint8x16x2_t table = {
        {simde_vreinterpretq_u8_u32(next[0]), simde_vreinterpretq_u8_u32(next[1])}};
    neon_u32 index = simde_vorrq_u32(simde_vreinterpretq_u32_s32(shifts), neon_splat32(0x03020100));
    neon_u8 first = simde_vqtbl2q_u8(table, simde_vreinterpretq_u8_u32(index));
    return simde_vaddq_u32(simde_vreinterpretq_u32_u8(first), neon_nibbles32(earlier, shifts));
}

/* Finds the places of 16 words, and advances the cursors. */
WV_INLINE void neon_split_find16(neon_u8 shifts, neon_u32 next[2], uint32_t places[16])
{
    static const int32_t own_shifts[WV_SPLIT_LANES] = {0, 4, 8, 12, 16, 20, 24, 28};
    struct neon_split_group groups[4];
    neon_u32 zero = neon_splat32(0);
    neon_u32 sums = zero;
#pragma GCC unroll 4
    for (uint32_t g = 0; g < 4; g++) {
        groups[g] = neon_split_group(shifts, g);
        sums = simde_vaddq_u32(sums, groups[g].ones);
    }
    sums = simde_vaddq_u32(sums, simde_vextq_u32(zero, sums, 3));
    sums = simde_vaddq_u32(sums, simde_vextq_u32(zero, sums, 2));
    neon_u32 earlier = simde_vextq_u32(zero, sums, 3);
#pragma GCC unroll 4
    for (size_t g = 0; g < 4; g++) {
        earlier = g == 0 ? earlier : simde_vaddq_u32(earlier, groups[g - 1].ones);
        simde_vst1q_u32(places + 4 * g, neon_split_places(next, earlier, groups[g].shifts));
    }

    /* A nibble cannot count to 16, so the last word is added by itself. */
    neon_u32 totals = simde_vdupq_laneq_u32(earlier, 3);
    neon_u32 last = simde_vdupq_laneq_u32(groups[3].ones, 3);
    for (size_t h = 0; h < 2; h++) {
        simde_int32x4_t own = simde_vld1q_s32(own_shifts + 4 * h);
        neon_u32 is_last = simde_vceqq_u32(last, simde_vshlq_u32(neon_splat32(1), own));
        next[h] = simde_vaddq_u32(next[h], simde_vsubq_u32(neon_nibbles32(totals, own), is_last));
    }
}

WV_INLINE bool neon_split_find(bool check, const uint8_t *types, struct wv_split_lanes *lanes,
                               uint32_t *places)
{
    simde_uint8x16x2_t table = {
        {simde_vld1q_u8(lanes->shift_of), simde_vld1q_u8(lanes->shift_of + 16)}};
    neon_u32 next[2] = {simde_vld1q_u32(lanes->next), simde_vld1q_u32(lanes->next + 4)};
    neon_u8 none = neon_splat8(WV_SPLIT_NO_LANE);
    neon_u8 seen = neon_splat8(0);
    for (size_t k = 0; k < WV_SPLIT_BLOCK; k += 16) {
        neon_u8 shifts = simde_vqtbx2q_u8(none, table, simde_vld1q_u8(types + k));
        neon_split_find16(shifts, next, places + k);
        seen = simde_vorrq_u8(seen, shifts);
    }
    neon_u32 faults = simde_vreinterpretq_u32_u8(simde_vandq_u8(seen, none));
    for (size_t h = 0; h < 2; h++)
        faults =
            simde_vorrq_u32(faults, simde_vcgtq_u32(next[h], simde_vld1q_u32(lanes->end + 4 * h)));
    if (check && WV_UNLIKELY(neon_any32(faults)))
        return false;
    simde_vst1q_u32(lanes->next, next[0]);
    simde_vst1q_u32(lanes->next + 4, next[1]);
    return true;
}

WV_INLINE void neon_split_copy(const WValue *from, WValue *to)
{
#pragma GCC unroll 16
    for (size_t k = 0; k < WV_SPLIT_BLOCK; k += 2)
        neon_store(to + k, neon_load(from + k));
}

WV_DEFINE_SPLIT_KERNELS(neon, neon_split_find, 4, neon_split_copy);
