/* The types of 16 words as 16 bytes. For doubles, ints, instants and durations the tag is the
 * answer. The rest of the words is looked at only when one of them needs it. */
#ifndef WV_NEON_TYPES_H
#define WV_NEON_TYPES_H

#include "neon/vector.h"

#include "generic/types.h"

/* Not zero where any of bits 47-8 is set. */
WV_INLINE vec8 neon_middle_bits(const vec x[8])
{
    vec16 a = neon_quarter(x, 1) | neon_quarter(x, 2);
    vec16 b = neon_quarter(x + 4, 1) | neon_quarter(x + 4, 2);
    return (vec8)NEON(8, vpmaxq, a, b) | neon_plane(x, 1);
}

/* The tags FFF8-FFFF are the regions 0 to 7, the tag 0000 is 8, and all other doubles are 9. */
#define NEON_REGION(tag) ((int)(((tag) >> 48) + 8) & 0xFFFF)
enum { NEON_UNTAGGED = NEON_REGION(WV_NIL), NEON_DOUBLES };

WV_INLINE vec8 neon_regions(const vec x[8])
{
    vec16 last = (vec16){0} + NEON_DOUBLES;
    return neon_narrow((vec16)NEON(16, vminq, vec16_tags(x) + NEON_UNTAGGED, last),
                       (vec16)NEON(16, vminq, vec16_tags(x + 4) + NEON_UNTAGGED, last));
}

WV_INLINE vec8 vector_unordered_types(const vec x[8], bool coarse)
{
    enum { BY_LOW_BITS = 0x80, BY_SUBTYPE = 0x81 };
    static const uint8_t by_region[16] = {
        WV_TYPE_DOUBLE, BY_LOW_BITS, WV_TYPE_INT,      WV_TYPE_INSTANT, BY_SUBTYPE,
        BY_SUBTYPE,     BY_SUBTYPE,  WV_TYPE_DURATION, BY_LOW_BITS,     WV_TYPE_DOUBLE};
    static const uint8_t small_types[16] = {WV_SMALL_TYPES_};
    static const uint8_t tagged_types[64] = {WV_TAGGED_TYPES_};

    vec8 region = neon_regions(x);
    vec8 first = vec8_lookup(vec8_table(by_region), region);
    /* Told that this is likely, GCC keeps the work below from being hoisted above it. */
    if (WV_LIKELY((NEON(8, vpmaxq, first, first)[0] & UINT64_C(0x8080808080808080)) == 0))
        return first;

    /* The tags FFFC-FFFF are the second half of the table; other regions fall outside it. */
    vec8 key = (region << 3) + (neon_plane(x, 5) >> (WV_SHIFT(WV_TYPE_KEY_) - 40));
    vec types =
        (vec)simde_vqtbx2q_u8((neon_u8)first, neon_table32(tagged_types + 32), (neon_u8)(key - 32));

    vec8 lowest = coarse ? (vec8){0} : neon_plane(x, 0);
    vec8 text = (lowest & vec8_of(WV_STRING_SYMBOL_)) + vec8_of(WV_TYPE_STRING);
    vec8 small =
        coarse ? lowest : lowest | (vec8)NEON(8, vtstq, neon_middle_bits(x), neon_middle_bits(x));
    vec untagged = (vec)simde_vqtbx1q_u8((neon_u8)vec8_of(WV_TYPE_OBJECT),
                                         simde_vld1q_u8(small_types), (neon_u8)small);
    vec by_low_bits = vec_select((vec)(region == vec8_of(NEON_UNTAGGED)), untagged, (vec)text);
    return (vec8)vec_select((vec)(first == vec8_of(BY_LOW_BITS)), by_low_bits, types);
}

#endif
