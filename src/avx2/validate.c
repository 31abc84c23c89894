/* 32 words are turned on their side, so that each vector holds one 16-bit quarter of 16 words. What
 * the quarters show is packed to a byte for each word, with a bit for each way to be wrong. The
 * word's tag says which of those ways apply to it. */
#include "avx2/types.h"

#include "generic/validate.h"

enum {
    BAD_SINGLETON = 1, /* the payload is below 16, and no singleton ends in this nibble */
    BAD_OBJECT = 2,    /* it is not, and no object does */
    NULL_STRING = 4,   /* it is below 16, and this nibble is that of heap mode */
    STRAY_BITS = 8,    /* it has bits that a string of this mode leaves zero */
    UNPROVEN = 0x80    /* always set: for the tags that are not checked here */
};

/* One quarter of the bits that must be zero, for each of the eight string modes. */
#define AVX2_SPARE(mode, q) (uint16_t)(WV_STRING_SPARE_(mode) >> 16 * (q))
#define AVX2_SPARE_QUARTER(q)                                                \
    {AVX2_SPARE(0, q), AVX2_SPARE(1, q), AVX2_SPARE(2, q), AVX2_SPARE(3, q), \
     AVX2_SPARE(4, q), AVX2_SPARE(5, q), AVX2_SPARE(6, q), AVX2_SPARE(7, q)}

/* Of 16 words: the lowest nibble, and vectors that are not zero where the payload has bits above
 * that nibble, or stray ones. */
struct avx2_payloads {
    vec16 nibble, upper, stray;
};

WV_INLINE struct avx2_payloads avx2_payloads_of(const vec x[4])
{
    static const uint16_t spare[3][8] = {AVX2_SPARE_QUARTER(0), AVX2_SPARE_QUARTER(1),
                                         AVX2_SPARE_QUARTER(2)};
    vec32 low[2] = {vec32_low_halves(x[0], x[1]), vec32_low_halves(x[2], x[3])};
    vec16 quarters[3] = {
        avx2_lower_parts(low[0], low[1]), avx2_upper_parts(low[0], low[1]),
        avx2_lower_parts(vec32_high_halves(x[0], x[1]), vec32_high_halves(x[2], x[3]))};
    struct avx2_payloads p = {.nibble = quarters[0] & (vec16)vec32_of(WV_SUBTAG_ * 0x10001)};
    p.upper = (quarters[0] ^ p.nibble) | quarters[1] | quarters[2];
    /* The mode's bits are the place of its entry's first byte. The second byte follows. */
    vec16 mode = quarters[0] & (vec16)vec32_of(WV_STRING_MODE_ * 0x10001);
    vec8 index = (vec8)(AVX2(mullo_epi16, mode, vec32_of(0x01010101)) | (vec)vec32_of(0x01000100));
    VEC_FOR (q, 3)
        p.stray |= quarters[q] & (vec16)vec8_lookup(vec8_table((const uint8_t *)spare[q]), index);
    return p;
}

/* Saturation keeps zero apart from all else, and small numbers as they are. */
WV_INLINE vec8 avx2_bytes_of(vec16 a, vec16 b) { return (vec8)AVX2(packs_epi16, a, b); }

WV_INLINE uint32_t vector_doubtful(const vec x[8])
{
    /* By minus the tag: 0000, FFFF down to FFF9, and then the negative infinity and NaNs. */
    static const uint8_t checks_by_tag[16] = {BAD_SINGLETON | BAD_OBJECT,
                                              UNPROVEN,
                                              UNPROVEN,
                                              UNPROVEN,
                                              UNPROVEN,
                                              0,
                                              0,
                                              NULL_STRING | STRAY_BITS,
                                              UNPROVEN,
                                              UNPROVEN,
                                              UNPROVEN,
                                              UNPROVEN,
                                              UNPROVEN,
                                              UNPROVEN,
                                              UNPROVEN,
                                              UNPROVEN};
    static const uint8_t faults_by_nibble[16] = {0,
                                                 BAD_OBJECT,
                                                 BAD_OBJECT,
                                                 BAD_OBJECT,
                                                 0,
                                                 BAD_SINGLETON,
                                                 BAD_SINGLETON,
                                                 BAD_SINGLETON,
                                                 BAD_SINGLETON,
                                                 BAD_SINGLETON,
                                                 BAD_SINGLETON,
                                                 BAD_SINGLETON,
                                                 BAD_SINGLETON,
                                                 BAD_SINGLETON,
                                                 BAD_SINGLETON | NULL_STRING,
                                                 BAD_SINGLETON | NULL_STRING};
    static const uint8_t in_turn[16] = {0, 2, 4, 6, 1, 3, 5, 7, 8, 10, 12, 14, 9, 11, 13, 15};
    const uint64_t infinity = WV_DOUBLE_EXPONENT_ + WV_DOUBLE_BIAS_;

    vec16 tags[2] = {vec16_tags(x), vec16_tags(x + 4)};
    vec8 checks =
        avx2_lookup_below_16(vec8_table(checks_by_tag), avx2_bytes_of(-tags[0], -tags[1]));
    /* Negated, the tags of the positive infinity and NaNs are the lowest signed numbers. */
    vec16 bound = vec16_of_tag(WV_DOUBLE_BIAS_ - infinity);
    vec positive_nan =
        AVX2(cmpgt_epi16, bound, AVX2(min_epi16, -tags[0], -tags[1])); /* in either half */
    if (!vec_any((vec)checks | positive_nan))
        return 0;

    struct avx2_payloads a = avx2_payloads_of(x);
    struct avx2_payloads b = avx2_payloads_of(x + 4);
    vec8 nibble = avx2_bytes_of(a.nibble, b.nibble);
    vec8 is_small = (vec8)(avx2_bytes_of(a.upper, b.upper) == 0);
    vec8 faults =
        vec8_lookup(vec8_table(faults_by_nibble), nibble) & (is_small ^ vec8_of(BAD_OBJECT));
    faults |=
        (vec8_of(STRAY_BITS) & ~(vec8)(avx2_bytes_of(a.stray, b.stray) == 0)) | vec8_of(UNPROVEN);
    vec8 doubts = faults & checks;
    if (WV_LIKELY(!vec_any((vec)doubts | positive_nan)))
        return 0;
    doubts |= avx2_bytes_of((vec16)AVX2(cmpgt_epi16, bound, -tags[0]),
                            (vec16)AVX2(cmpgt_epi16, bound, -tags[1]));

    /* The infinities and the canonical NaN are their tags alone. */
    vec16 special[2];
    VEC_FOR (k, 2)
        special[k] =
            (vec16)(((tags[k] & vec16_of_tag(WV_DOUBLE_MAGNITUDE_)) == vec16_of_tag(infinity)) |
                    (tags[k] == vec16_of_tag(WV_DOUBLE_NAN_ + WV_DOUBLE_BIAS_)));
    vec8 valid = (vec8)(doubts == 0) |
                 (avx2_bytes_of(special[0], special[1]) & is_small & (vec8)(nibble == 0));
    return ~vec8_bits(vec8_reorder(vec8_lookup(valid, vec8_table(in_turn))));
}
