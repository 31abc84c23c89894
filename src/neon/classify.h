/* The types of 16 words as 16 bytes, for every kernel that needs them. */
#ifndef WV_NEON_CLASSIFY_H
#define WV_NEON_CLASSIFY_H

#include "neon/vector.h"

/* Bits 16k to 16k + 15 of eight words. Compilers share the loads and the first step among calls. */
WV_INLINE neon_u16 neon_quarter(const WValue *in, int k)
{
    neon_u16 halves[2];
#pragma GCC unroll 2
    for (size_t i = 0; i < 2; i++) {
        neon_u64 a = neon_load(in + 4 * i);
        neon_u64 b = neon_load(in + 4 * i + 2);
        halves[i] =
            simde_vreinterpretq_u16_u32(k < 2 ? neon_low_halves(a, b) : neon_high_halves(a, b));
    }
    return k % 2 == 0 ? simde_vuzp1q_u16(halves[0], halves[1])
                      : simde_vuzp2q_u16(halves[0], halves[1]);
}

/* The even bytes of two vectors. */
WV_INLINE neon_u8 neon_even_bytes(neon_u16 a, neon_u16 b)
{
    return simde_vuzp1q_u8(simde_vreinterpretq_u8_u16(a), simde_vreinterpretq_u8_u16(b));
}

/* Byte k of 16 words. */
WV_INLINE neon_u8 neon_plane(const WValue *in, int k)
{
    neon_u16 a = neon_quarter(in, k / 2);
    neon_u16 b = neon_quarter(in + 8, k / 2);
    return k % 2 == 0
               ? neon_even_bytes(a, b)
               : simde_vuzp2q_u8(simde_vreinterpretq_u8_u16(a), simde_vreinterpretq_u8_u16(b));
}

/* Not zero where any of bits 47-8 is set. */
WV_INLINE neon_u8 neon_middle_bits(const WValue *in)
{
    neon_u16 a = simde_vorrq_u16(neon_quarter(in, 1), neon_quarter(in, 2));
    neon_u16 b = simde_vorrq_u16(neon_quarter(in + 8, 1), neon_quarter(in + 8, 2));
    return simde_vorrq_u8(
        simde_vpmaxq_u8(simde_vreinterpretq_u8_u16(a), simde_vreinterpretq_u8_u16(b)),
        neon_plane(in, 1));
}

/* The tags FFF8-FFFF are the regions 0 to 7, the tag 0000 is 8, and all other doubles are 9. */
#define NEON_REGION(tag) ((int)(((tag) >> 48) + 8) & 0xFFFF)
enum { NEON_UNTAGGED = NEON_REGION(WV_NIL), NEON_DOUBLES };

WV_INLINE neon_u8 neon_regions(const WValue *in)
{
    neon_u16 turn = simde_vdupq_n_u16(NEON_UNTAGGED);
    neon_u16 last = simde_vdupq_n_u16(NEON_DOUBLES);
    return neon_even_bytes(simde_vminq_u16(simde_vaddq_u16(neon_quarter(in, 3), turn), last),
                           simde_vminq_u16(simde_vaddq_u16(neon_quarter(in + 8, 3), turn), last));
}

/* For doubles, ints, instants and durations the region is the answer. The rest of the words is
 * looked at only when one of them needs it. */
WV_INLINE neon_u8 neon_types16(const WValue *in)
{
    enum { BY_LOW_BITS = 0x80, BY_SUBTYPE = 0x81 };
    static const uint8_t by_region[16] = {
        WV_TYPE_DOUBLE, BY_LOW_BITS, WV_TYPE_INT,      WV_TYPE_INSTANT, BY_SUBTYPE,
        BY_SUBTYPE,     BY_SUBTYPE,  WV_TYPE_DURATION, BY_LOW_BITS,     WV_TYPE_DOUBLE};
    static const uint8_t small_types[16] = {WV_SMALL_TYPES_};
    static const uint8_t tagged_types[64] = {WV_TAGGED_TYPES_};

    neon_u8 region = neon_regions(in);
    neon_u8 first = simde_vqtbl1q_u8(simde_vld1q_u8(by_region), region);
    uint64_t most =
        simde_vgetq_lane_u64(simde_vreinterpretq_u64_u8(simde_vpmaxq_u8(first, first)), 0);
    /* Told that this is likely, GCC keeps the work below from being hoisted above it. */
    if (WV_LIKELY((most & UINT64_C(0x8080808080808080)) == 0))
        return first;

    /* The tags FFFC-FFFF are the second half of the table; other regions fall outside it. */
    neon_u8 key = simde_vsraq_n_u8(simde_vshlq_n_u8(region, 3), neon_plane(in, 5),
                                   WV_SHIFT(WV_TYPE_KEY_) - 40);
    simde_uint8x16x2_t subtypes = {
        {simde_vld1q_u8(tagged_types + 32), simde_vld1q_u8(tagged_types + 48)}};
    neon_u8 types = simde_vqtbx2q_u8(first, subtypes, simde_vsubq_u8(key, neon_splat8(32)));

    neon_u8 lowest = neon_plane(in, 0);
    neon_u8 text = simde_vaddq_u8(simde_vandq_u8(lowest, neon_splat8(WV_STRING_SYMBOL_)),
                                  neon_splat8(WV_TYPE_STRING));
    neon_u8 middle = neon_middle_bits(in);
    neon_u8 small = simde_vorrq_u8(lowest, simde_vtstq_u8(middle, middle));
    neon_u8 untagged =
        simde_vqtbx1q_u8(neon_splat8(WV_TYPE_OBJECT), simde_vld1q_u8(small_types), small);
    neon_u8 by_low_bits =
        simde_vbslq_u8(simde_vceqq_u8(region, neon_splat8(NEON_UNTAGGED)), untagged, text);
    return simde_vbslq_u8(simde_vceqq_u8(first, neon_splat8(BY_LOW_BITS)), by_low_bits, types);
}

#endif
