/* The types of 32 words as 32 bytes.
 *
 * Packing with signed saturation shrinks each 16-bit quarter of a word to a byte, and keeps what
 * matters: the tags FFF8 to FFFF become -8 to -1, zero stays zero, and so do numbers below 16. For
 * doubles, ints, instants and durations the tag's byte is the answer. Two further steps run only if
 * a word needs them. */
#ifndef WV_AVX2_TYPES_H
#define WV_AVX2_TYPES_H

#include "avx2/vector.h"

#include "generic/types.h"

/* Looks bytes up in a table of 16. One of 16 or more gives 0. */
WV_INLINE vec8 avx2_lookup_below_16(vec8 table, vec8 index)
{
    return vec8_lookup(table, (vec8)AVX2(adds_epu8, index, vec8_of(0x80 - 16)));
}

/* For the tags FFFC to FFFE, whose subtypes the packing has lost. */
WV_INLINE vec8 avx2_subtypes(const vec x[8])
{
    static const uint8_t tagged_types[64] = {WV_TAGGED_TYPES_};
    vec32 keys[4];
    VEC_FOR (k, 4)
        keys[k] = (vec32)((vec32_signed)vec32_high_halves(x[2 * k], x[2 * k + 1]) >>
                          (WV_SHIFT(WV_TYPE_KEY_) - 32));
    /* FFFC and FFFD have the keys -32..-17, and FFFE has -16..-9. */
    vec8 index = vec8_narrow(keys) + vec8_of(32 + 0x80 - 16);
    return vec8_lookup(vec8_table(tagged_types + 32), index) |
           vec8_lookup(vec8_table(tagged_types + 48), index ^ vec8_of(0x80));
}

WV_INLINE vec8 vector_unordered_types(const vec x[8], bool coarse)
{
    /* By the tag less FFF9, with all doubles last. A type that depends on the low bits is negative.
     */
    enum { DOUBLES = 8, BY_SUBTYPE = 0x40 };
    static const int8_t by_tag[16] = {-WV_TYPE_STRING,  WV_TYPE_INT,     WV_TYPE_INSTANT,
                                      BY_SUBTYPE,       BY_SUBTYPE,      BY_SUBTYPE,
                                      WV_TYPE_DURATION, -WV_TYPE_OBJECT, WV_TYPE_DOUBLE};
    static const uint8_t small_types[16] = {WV_SMALL_TYPES_};

    vec32 quarters[4];
    vec32 upper[4];
    VEC_FOR (k, 4) {
        quarters[k] = (vec32)AVX2(packs_epi16, x[2 * k], x[2 * k + 1]);
        upper[k] = (vec32)AVX2(madd_epi16, quarters[k], vec32_of(0x10000));
    }
    /* The multiplications are shifts by 16 and by 8. They run beside the packs, which shifts would
     * not. */
    vec down = (vec)vec32_of(0x01000100);
    vec8 tags =
        (vec8)AVX2(packs_epi16, AVX2(mulhi_epi16, AVX2(packs_epi32, upper[0], upper[1]), down),
                   AVX2(mulhi_epi16, AVX2(packs_epi32, upper[2], upper[3]), down));
    vec8 index = (vec8)AVX2(min_epu8, tags + vec8_of((uint8_t)(0 - (WV_TAG_STRING_ >> 48))),
                            vec8_of(DOUBLES));
    vec8 types = vec8_lookup(vec8_table((const uint8_t *)by_tag), index);

    if (coarse) {
        types = (vec8)simde_mm256_abs_epi8((avx2_vec)types);
    } else if (vec8_bits(types) != 0) {
        vec32 symbols[4];
        VEC_FOR (k, 4)
            symbols[k] = vec32_low_halves(x[2 * k], x[2 * k + 1]) & vec32_of(WV_STRING_SYMBOL_);
        types = (vec8)simde_mm256_abs_epi8((avx2_vec)types);
        types ^=
            avx2_lookup_below_16(vec8_table(small_types) ^ WV_TYPE_OBJECT, vec8_narrow(quarters));
        types +=
            (vec8)AVX2(subs_epu8, vec8_narrow(symbols), index); /* stays 1 only under index 0 */
    }
    if (WV_UNLIKELY(vec8_bits(types + types) != 0))
        types = (vec8)vec_select((vec)(types == vec8_of(BY_SUBTYPE)), (vec)avx2_subtypes(x),
                                 (vec)types);
    return types;
}

#endif
