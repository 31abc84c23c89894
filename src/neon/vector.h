/* SIMDe's NEON, and the helpers that the NEON kernels share. */
#ifndef WV_NEON_VECTOR_H
#define WV_NEON_VECTOR_H

#include "internal.h"

#include <simde/arm/neon.h>

#if SIMDE_VERSION < HEDLEY_VERSION_ENCODE(0, 7, 4)
#error "wvcodec needs SIMDe 0.7.4 or later"
#endif

typedef simde_uint8x16_t neon_u8;
typedef simde_uint16x8_t neon_u16;
typedef simde_uint32x4_t neon_u32;
typedef simde_uint64x2_t neon_u64;

/* Two words. They move as bytes, which may alias any type. */
WV_INLINE neon_u64 neon_load(const void *p)
{
    return simde_vreinterpretq_u64_u8(simde_vld1q_u8(p));
}
WV_INLINE void neon_store(void *p, neon_u64 x) { simde_vst1q_u8(p, simde_vreinterpretq_u8_u64(x)); }

WV_INLINE neon_u8 neon_splat8(int x) { return simde_vdupq_n_u8((uint8_t)x); }
WV_INLINE neon_u32 neon_splat32(uint32_t x) { return simde_vdupq_n_u32(x); }
WV_INLINE neon_u64 neon_splat64(uint64_t x) { return simde_vdupq_n_u64(x); }

/* The high, or low, 32 bits of four words, in order. */
WV_INLINE neon_u32 neon_high_halves(neon_u64 a, neon_u64 b)
{
    return simde_vuzp2q_u32(simde_vreinterpretq_u32_u64(a), simde_vreinterpretq_u32_u64(b));
}
WV_INLINE neon_u32 neon_low_halves(neon_u64 a, neon_u64 b)
{
    return simde_vuzp1q_u32(simde_vreinterpretq_u32_u64(a), simde_vreinterpretq_u32_u64(b));
}

/* The lowest byte of 16 lanes, in order. */
WV_INLINE neon_u8 neon_low_bytes(neon_u32 a, neon_u32 b, neon_u32 c, neon_u32 d)
{
    neon_u16 ab = simde_vuzp1q_u16(simde_vreinterpretq_u16_u32(a), simde_vreinterpretq_u16_u32(b));
    neon_u16 cd = simde_vuzp1q_u16(simde_vreinterpretq_u16_u32(c), simde_vreinterpretq_u16_u32(d));
    return simde_vuzp1q_u8(simde_vreinterpretq_u8_u16(ab), simde_vreinterpretq_u8_u16(cd));
}

/* Is any bit set? One pairwise step and a move are quicker than a reduction across the vector. */
WV_INLINE bool neon_any32(neon_u32 x)
{
    return simde_vgetq_lane_u64(simde_vreinterpretq_u64_u32(simde_vpmaxq_u32(x, x)), 0) != 0;
}
WV_INLINE bool neon_any8(neon_u8 x) { return neon_any32(simde_vreinterpretq_u32_u8(x)); }
WV_INLINE bool neon_any64(neon_u64 x) { return neon_any32(simde_vreinterpretq_u32_u64(x)); }

/* Four bits for each byte of a comparison's result, the first byte lowest. */
WV_INLINE uint64_t neon_nibbles(neon_u8 mask)
{
    simde_uint8x8_t narrow = simde_vshrn_n_u16(simde_vreinterpretq_u16_u8(mask), 4);
    return simde_vget_lane_u64(simde_vreinterpret_u64_u8(narrow), 0);
}

/* Two doubles, with any NaN replaced by the canonical one. */
WV_INLINE neon_u64 neon_canonical(neon_u64 bits)
{
    neon_u64 is_nan = /* doubling drops the sign */
        simde_vcgtq_u64(simde_vaddq_u64(bits, bits), neon_splat64(2 * WV_DOUBLE_EXPONENT_));
    return simde_vbslq_u64(is_nan, neon_splat64(WV_DOUBLE_NAN_), bits);
}

#endif
