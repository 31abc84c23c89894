/* The types of 16 words as 16 bytes, for every kernel that needs them. */
#ifndef WV_NEON_CLASSIFY_H
#define WV_NEON_CLASSIFY_H

#include "neon/vector.h"

/* The even, or odd, bytes of two vectors. */
WV_INLINE neon_u8 neon_even_bytes(neon_u16 a, neon_u16 b)
{
    return simde_vuzp1q_u8(simde_vreinterpretq_u8_u16(a), simde_vreinterpretq_u8_u16(b));
}
WV_INLINE neon_u8 neon_odd_bytes(neon_u16 a, neon_u16 b)
{
    return simde_vuzp2q_u8(simde_vreinterpretq_u8_u16(a), simde_vreinterpretq_u8_u16(b));
}

/* Eight words, taken apart into their four 16-bit quarters, the lowest first. */
typedef struct neon_quarters {
    neon_u16 q[4];
} neon_quarters;

WV_INLINE neon_quarters neon_load_quarters(const WValue *in)
{
    neon_u64 a = neon_load(in);
    neon_u64 b = neon_load(in + 2);
    neon_u64 c = neon_load(in + 4);
    neon_u64 d = neon_load(in + 6);
    neon_u16 low_ab = simde_vreinterpretq_u16_u32(neon_low_halves(a, b));
    neon_u16 low_cd = simde_vreinterpretq_u16_u32(neon_low_halves(c, d));
    neon_u16 high_ab = simde_vreinterpretq_u16_u32(neon_high_halves(a, b));
    neon_u16 high_cd = simde_vreinterpretq_u16_u32(neon_high_halves(c, d));
    return (neon_quarters){{simde_vuzp1q_u16(low_ab, low_cd), simde_vuzp2q_u16(low_ab, low_cd),
                            simde_vuzp1q_u16(high_ab, high_cd),
                            simde_vuzp2q_u16(high_ab, high_cd)}};
}

/* Bits 63-48 choose a region, which for doubles, ints, instants and durations is the answer. Two
 * further steps run only when a word needs them. */
WV_INLINE neon_u8 neon_types16(const WValue *in)
{
    enum { BY_LOW_BITS = 0x80, BY_SUBTYPE = 0x40, FIRST_TAG = 0xFFF8, UNTAGGED = 8 };
    static const uint8_t by_region[16] = {
        WV_TYPE_DOUBLE, BY_LOW_BITS, WV_TYPE_INT,      WV_TYPE_INSTANT, BY_SUBTYPE,
        BY_SUBTYPE,     BY_SUBTYPE,  WV_TYPE_DURATION, BY_LOW_BITS,     WV_TYPE_DOUBLE};
    static const uint8_t small_types[16] = {WV_SMALL_TYPES_};
    static const uint8_t tagged_types[64] = {WV_TAGGED_TYPES_};

    neon_quarters a = neon_load_quarters(in);
    neon_quarters b = neon_load_quarters(in + 8);
    /* 0..7 for the tags FFF8-FFFF, 8 for the tag 0000, and 9 for the other doubles. */
    neon_u16 first_tag = simde_vdupq_n_u16(FIRST_TAG);
    neon_u16 last = simde_vdupq_n_u16(UNTAGGED + 1);
    neon_u8 region = neon_even_bytes(simde_vminq_u16(simde_vsubq_u16(a.q[3], first_tag), last),
                                     simde_vminq_u16(simde_vsubq_u16(b.q[3], first_tag), last));
    neon_u8 first = simde_vqtbl1q_u8(simde_vld1q_u8(by_region), region);
    if (!neon_any8(simde_vandq_u8(first, neon_splat8(BY_LOW_BITS | BY_SUBTYPE))))
        return first;

    /* The tags FFFC-FFFF are the second half of the table; other regions fall outside it. */
    neon_u8 key = simde_vsraq_n_u8(simde_vshlq_n_u8(region, 3), neon_odd_bytes(a.q[2], b.q[2]),
                                   WV_SHIFT(WV_TYPE_KEY_) - 40);
    simde_uint8x16x2_t subtypes = {
        {simde_vld1q_u8(tagged_types + 32), simde_vld1q_u8(tagged_types + 48)}};
    neon_u8 types = simde_vqtbx2q_u8(first, subtypes, simde_vsubq_u8(key, neon_splat8(32)));

    neon_u8 lowest = neon_even_bytes(a.q[0], b.q[0]);
    neon_u8 text = simde_vaddq_u8(simde_vandq_u8(lowest, neon_splat8(WV_STRING_SYMBOL_)),
                                  neon_splat8(WV_TYPE_STRING));
    neon_u8 middle = simde_vpmaxq_u8(simde_vreinterpretq_u8_u16(simde_vorrq_u16(a.q[1], a.q[2])),
                                     simde_vreinterpretq_u8_u16(simde_vorrq_u16(b.q[1], b.q[2])));
    middle = simde_vorrq_u8(middle, neon_odd_bytes(a.q[0], b.q[0]));
    neon_u8 small = simde_vorrq_u8(lowest, simde_vtstq_u8(middle, middle));
    neon_u8 untagged =
        simde_vqtbx1q_u8(neon_splat8(WV_TYPE_OBJECT), simde_vld1q_u8(small_types), small);
    neon_u8 by_low_bits =
        simde_vbslq_u8(simde_vceqq_u8(region, neon_splat8(UNTAGGED)), untagged, text);
    return simde_vbslq_u8(simde_vceqq_u8(first, neon_splat8(BY_LOW_BITS)), by_low_bits, types);
}

#endif
