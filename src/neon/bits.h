/* Sixteen bits of a bitmap, to and from the masks of sixteen words. */
#ifndef WV_NEON_BITS_H
#define WV_NEON_BITS_H

#include "neon/vector.h"

/* The masks of the words 2k and 2k + 1. `bits` has the sixteen bits in both lanes. */
WV_INLINE neon_u64 neon_mask_of_bits(neon_u64 bits, size_t k)
{
    static const uint64_t own[16] = {1 << 0,  1 << 1,  1 << 2,  1 << 3, 1 << 4,  1 << 5,
                                     1 << 6,  1 << 7,  1 << 8,  1 << 9, 1 << 10, 1 << 11,
                                     1 << 12, 1 << 13, 1 << 14, 1 << 15};
    return simde_vtstq_u64(bits, neon_load(own + 2 * k));
}

/* A bit for each byte of a comparison's result. */
WV_INLINE uint32_t neon_bits_of_bytes(neon_u8 mask)
{
    neon_u8 own = simde_vreinterpretq_u8_u64(neon_splat64(UINT64_C(0x8040201008040201)));
    neon_u8 sums = simde_vandq_u8(mask, own);
    sums = simde_vpaddq_u8(sums, sums);
    sums = simde_vpaddq_u8(sums, sums);
    sums = simde_vpaddq_u8(sums, sums);
    return simde_vgetq_lane_u16(simde_vreinterpretq_u16_u8(sums), 0);
}

WV_INLINE uint32_t neon_bits_of_masks(const neon_u64 masks[8])
{
    return neon_bits_of_bytes(
        neon_low_bytes(neon_low_halves(masks[0], masks[1]), neon_low_halves(masks[2], masks[3]),
                       neon_low_halves(masks[4], masks[5]), neon_low_halves(masks[6], masks[7])));
}

#endif
