/* 16 words are turned on their side, so that each vector holds one byte of all of them. */
#include "neon/types.h"

#include "generic/validate.h"

/* Which of eight words are neither a finite double, an int nor an instant. Without the bias, every
 * tagged word has the exponent of a NaN. */
WV_INLINE vec16 neon_not_numbers(vec16 tags)
{
    vec16 exponent = vec16_of_tag(WV_DOUBLE_EXPONENT_);
    vec16 as_instant = tags | vec16_of_tag(WV_TAG_INT_ ^ WV_TAG_INSTANT_);
    return (vec16)(((tags - vec16_of_tag(WV_DOUBLE_BIAS_)) & exponent) == exponent) &
           ~(vec16)(as_instant == vec16_of_tag(WV_TAG_INSTANT_));
}

/* Which of eight words begin like an infinity or the canonical NaN. */
WV_INLINE vec16 neon_nonfinite_tags(vec16 tags)
{
    return (vec16)(((tags & vec16_of_tag(WV_DOUBLE_MAGNITUDE_)) ==
                    vec16_of_tag(WV_DOUBLE_EXPONENT_ + WV_DOUBLE_BIAS_)) |
                   (tags == vec16_of_tag(WV_DOUBLE_NAN_ + WV_DOUBLE_BIAS_)));
}

/* Byte k of the bits that a string leaves zero, by its lowest nibble. */
#define NEON_SPARE_BYTE(mode, k) (uint8_t)(WV_STRING_SPARE_(mode) >> 8 * (k))
#define NEON_SPARE_PAIR(mode, k) NEON_SPARE_BYTE(mode, k), NEON_SPARE_BYTE(mode, k)
#define NEON_SPARE_PLANE(k)                                                                      \
    {NEON_SPARE_PAIR(0, k), NEON_SPARE_PAIR(1, k), NEON_SPARE_PAIR(2, k), NEON_SPARE_PAIR(3, k), \
     NEON_SPARE_PAIR(4, k), NEON_SPARE_PAIR(5, k), NEON_SPARE_PAIR(6, k), NEON_SPARE_PAIR(7, k)}

/* Which of 16 words are valid singletons, objects, strings, infinities or NaNs. */
WV_INLINE vec8 neon_valid_others(const vec x[8])
{
    static const uint8_t spare[6][16] = {NEON_SPARE_PLANE(0), NEON_SPARE_PLANE(1),
                                         NEON_SPARE_PLANE(2), NEON_SPARE_PLANE(3),
                                         NEON_SPARE_PLANE(4), NEON_SPARE_PLANE(5)};
    vec8 nibble = neon_plane(x, 0) & vec8_of(WV_SUBTAG_);
    vec8 upper = neon_plane(x, 0) ^ nibble; /* becomes zero only if all of bits 47-4 are */
    vec8 stray = {0};
    VEC_FOR (k, 6) {
        upper |= k != 0 ? neon_plane(x, (int)k) : upper;
        stray |= neon_plane(x, (int)k) & vec8_lookup(vec8_table(spare[k]), nibble);
    }
    vec is_small = (vec)(upper == 0);
    vec singleton = (vec)(nibble <= vec8_of(WV_MEMO_MISS));
    vec object = (vec)(nibble - 1 >= vec8_of(WV_SUBTAG_STRUCT - 1));
    vec heap_mode = (vec)(nibble >= vec8_of(WV_STRING_MODE_HEAP_ * WV_ONE_(WV_STRING_MODE_)));
    vec string = (vec)(stray == 0) & ~(is_small & heap_mode);
    vec nonfinite = (vec)neon_narrow(neon_nonfinite_tags(vec16_tags(x)),
                                     neon_nonfinite_tags(vec16_tags(x + 4))) &
                    (vec)((upper | nibble) == 0);

    vec8 region = neon_regions(x);
    vec valid = vec_select((vec)(region == vec8_of(NEON_UNTAGGED)),
                           vec_select(is_small, singleton, object), nonfinite);
    return (vec8)vec_select((vec)(region == vec8_of(NEON_REGION(WV_TAG_STRING_))), string, valid);
}

WV_INLINE uint32_t vector_doubtful(const vec x[8])
{
    vec8 others = neon_narrow(neon_not_numbers(vec16_tags(x)), neon_not_numbers(vec16_tags(x + 4)));
    if (WV_LIKELY(!vec_any((vec)others)))
        return 0;
    others &= ~neon_valid_others(x);
    return WV_LIKELY(!vec_any((vec)others)) ? 0 : vec8_bits(others);
}
