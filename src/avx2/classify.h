/* The types of 32 words as 32 bytes, for every kernel that needs them. */
#ifndef WV_AVX2_CLASSIFY_H
#define WV_AVX2_CLASSIFY_H

#include "avx2/vector.h"

/* Narrows 32 lanes of 32 bits to bytes, with signed saturation. */
WV_INLINE avx2_vec avx2_narrow(avx2_vec a, avx2_vec b, avx2_vec c, avx2_vec d)
{
    return simde_mm256_packs_epi16(simde_mm256_packs_epi32(a, b), simde_mm256_packs_epi32(c, d));
}

/* Bits 63-45 of eight words, as signed numbers. */
WV_INLINE avx2_vec avx2_type_keys(const WValue *in)
{
    avx2_vec high = avx2_high_halves(avx2_load(in), avx2_load(in + 4));
    return simde_mm256_srai_epi32(high, WV_SHIFT(WV_TYPE_KEY_) - 32);
}

WV_INLINE avx2_vec avx2_symbol_bits(const WValue *in)
{
    avx2_vec low = avx2_low_halves(avx2_load(in), avx2_load(in + 4));
    return avx2_and(low, avx2_splat32(WV_STRING_SYMBOL_));
}

WV_INLINE avx2_vec avx2_saturate_words(const WValue *in)
{
    return avx2_narrow(avx2_load(in), avx2_load(in + 4), avx2_load(in + 8), avx2_load(in + 12));
}

/* The types of a[0..16) and b[0..16), shuffled; avx2_in_order sorts them.
 *
 * Saturating the keys to bytes leaves -64..-1 for the tags FFF8-FFFF and 0..7 for the tag 0000;
 * anything else is a double. The key's upper bits then choose a region, which for doubles, ints,
 * instants and durations is the answer. Two further steps run only when a word needs them. */
WV_INLINE avx2_vec avx2_shuffled_types(const WValue *a, const WValue *b)
{
    enum { BY_LOW_BITS = 0x80, BY_SUBTYPE = 0x40, NONE = 0x80 };
    /* clang-format off */
    static const uint8_t by_region[16] = {
        [0x0] = BY_LOW_BITS, [0x1] = WV_TYPE_DOUBLE, [0x8] = WV_TYPE_DOUBLE,
        [0x9] = BY_LOW_BITS | WV_TYPE_STRING, [0xA] = WV_TYPE_INT, [0xB] = WV_TYPE_INSTANT,
        [0xC] = BY_SUBTYPE, [0xD] = BY_SUBTYPE, [0xE] = BY_SUBTYPE, [0xF] = WV_TYPE_DURATION};
    /* clang-format on */
    static const uint8_t small_types[16] = {WV_SMALL_TYPES_};
    static const uint8_t tagged_types[64] = {WV_TAGGED_TYPES_};

    avx2_vec key = avx2_narrow(avx2_type_keys(a), avx2_type_keys(a + 8), avx2_type_keys(b),
                               avx2_type_keys(b + 8));
    key = simde_mm256_min_epi8(simde_mm256_max_epi8(key, avx2_splat8(-64)), avx2_splat8(8));
    avx2_vec region = avx2_and(simde_mm256_srli_epi16(key, 3), avx2_splat8(0xF));
    avx2_vec first = avx2_lookup(by_region, region);
    avx2_vec types = first;

    avx2_vec by_subtype = simde_mm256_cmpeq_epi8(first, avx2_splat8(BY_SUBTYPE));
    if (avx2_signs8(by_subtype) != 0) {
        /* FFFC and FFFD have the keys -32..-17, and FFFE has -16..-9. */
        avx2_vec index = simde_mm256_add_epi8(key, avx2_splat8(32 + NONE - 16));
        avx2_vec found =
            avx2_or(avx2_lookup(tagged_types + 32, index),
                    avx2_lookup(tagged_types + 48, avx2_xor(index, avx2_splat8(NONE))));
        types = simde_mm256_blendv_epi8(types, found, by_subtype);
    }
    if (avx2_signs8(first) != 0) {
        /* Saturating a whole word keeps 0..15 and moves every other value out of that range. */
        avx2_vec small = simde_mm256_packs_epi16(avx2_saturate_words(a), avx2_saturate_words(b));
        avx2_vec is_object = simde_mm256_adds_epu8(small, avx2_splat8(NONE - 16));
        avx2_vec untagged = simde_mm256_blendv_epi8(avx2_lookup(small_types, small),
                                                    avx2_splat8(WV_TYPE_OBJECT), is_object);
        avx2_vec symbol = avx2_narrow(avx2_symbol_bits(a), avx2_symbol_bits(a + 8),
                                      avx2_symbol_bits(b), avx2_symbol_bits(b + 8));
        avx2_vec text = simde_mm256_add_epi8(symbol, avx2_splat8(WV_TYPE_STRING));
        types = simde_mm256_blendv_epi8(types, simde_mm256_blendv_epi8(untagged, text, key), first);
    }
    return types;
}

/* The packs work within 128-bit halves, so the halves hold alternate pairs of words. */
WV_INLINE avx2_vec avx2_in_order(avx2_vec shuffled)
{
    static const uint8_t pairs[16] = {0, 1, 8, 9, 2, 3, 10, 11, 4, 5, 12, 13, 6, 7, 14, 15};
    simde__m128i order = simde_mm_loadu_si128((const void *)pairs);
    return simde_mm256_shuffle_epi8(simde_mm256_permute4x64_epi64(shuffled, 0xD8),
                                    simde_mm256_broadcastsi128_si256(order));
}

WV_INLINE avx2_vec avx2_types32(const WValue *in)
{
    return avx2_in_order(avx2_shuffled_types(in, in + 16));
}

#endif
