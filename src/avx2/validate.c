/* Eight words at a time, as their 32-bit halves. */
#include "scalar/validate.h"
#include "avx2/vector.h"

/* One half of the bits that must be zero, for each of the eight string modes. */
#define AVX2_SPARE_HALVES(half)                                                          \
    half(WV_STRING_SPARE_(0)), half(WV_STRING_SPARE_(1)), half(WV_STRING_SPARE_(2)),     \
        half(WV_STRING_SPARE_(3)), half(WV_STRING_SPARE_(4)), half(WV_STRING_SPARE_(5)), \
        half(WV_STRING_SPARE_(6)), half(WV_STRING_SPARE_(7))

/* The lanes where x & mask == wanted. */
WV_INLINE avx2_vec avx2_matches(avx2_vec x, uint32_t mask, uint32_t wanted)
{
    return simde_mm256_cmpeq_epi32(avx2_and(x, avx2_splat32(mask)), avx2_splat32(wanted));
}

WV_INLINE avx2_vec avx2_zero_lanes(avx2_vec x)
{
    return simde_mm256_cmpeq_epi32(x, simde_mm256_setzero_si256());
}

/* The lanes that hold neither a finite double, an int nor an instant. Without the bias, every
 * tagged word has the exponent of a NaN. */
WV_INLINE avx2_vec avx2_not_numbers(avx2_vec high)
{
    avx2_vec bits = simde_mm256_sub_epi32(high, avx2_splat32(AVX2_HIGH(WV_DOUBLE_BIAS_)));
    uint32_t exponent = AVX2_HIGH(WV_DOUBLE_EXPONENT_);
    uint32_t shared = AVX2_HIGH(WV_TAG_FIELD_ & ~(WV_TAG_INT_ ^ WV_TAG_INSTANT_));
    return avx2_without(avx2_matches(bits, exponent, exponent),
                        avx2_matches(high, shared, AVX2_HIGH(WV_TAG_INT_)));
}

WV_INLINE avx2_vec avx2_valid_nonfinite(avx2_vec high, avx2_vec low)
{
    avx2_vec infinite = avx2_matches(high, AVX2_HIGH(WV_DOUBLE_MAGNITUDE_),
                                     AVX2_HIGH(WV_DOUBLE_EXPONENT_ + WV_DOUBLE_BIAS_));
    avx2_vec nan = avx2_matches(high, UINT32_MAX, AVX2_HIGH(WV_DOUBLE_NAN_ + WV_DOUBLE_BIAS_));
    return avx2_and(avx2_or(infinite, nan), avx2_zero_lanes(low));
}

/* Singletons and objects. */
WV_INLINE avx2_vec avx2_valid_untagged(avx2_vec high, avx2_vec low)
{
    avx2_vec nibble = avx2_and(low, avx2_splat32(WV_SUBTAG_));
    avx2_vec is_small = avx2_zero_lanes(avx2_or(high, avx2_xor(low, nibble)));
    /* Bit i is set if a singleton, or an object, can end in the nibble i. */
    uint32_t singletons = (2U << WV_MEMO_MISS) - 1;
    uint32_t subtags = 1U << WV_SUBTAG_GENERIC | UINT32_MAX << WV_SUBTAG_STRUCT;
    avx2_vec allowed =
        simde_mm256_blendv_epi8(avx2_splat32(subtags), avx2_splat32(singletons), is_small);
    return avx2_and(avx2_matches(high, AVX2_HIGH(WV_TAG_FIELD_), 0),
                    avx2_matches(simde_mm256_srlv_epi32(allowed, nibble), 1, 1));
}

WV_INLINE avx2_vec avx2_valid_strings(avx2_vec high, avx2_vec low)
{
    static const uint32_t spare_high[8] = {AVX2_SPARE_HALVES(AVX2_HIGH)};
    static const uint32_t spare_low[8] = {AVX2_SPARE_HALVES(AVX2_LOW)};
    avx2_vec mode = simde_mm256_srli_epi32(low, WV_SHIFT(WV_STRING_MODE_));
    avx2_vec must_be_zero = avx2_or(avx2_splat32(AVX2_HIGH(WV_TAG_FIELD_)),
                                    simde_mm256_permutevar8x32_epi32(avx2_load(spare_high), mode));
    avx2_vec payload = avx2_xor(high, avx2_splat32(AVX2_HIGH(WV_TAG_STRING_)));
    avx2_vec stray =
        avx2_or(avx2_and(payload, must_be_zero),
                avx2_and(low, simde_mm256_permutevar8x32_epi32(avx2_load(spare_low), mode)));
    avx2_vec null_pointer = avx2_or(payload, avx2_xor(mode, avx2_splat32(WV_STRING_MODE_HEAP_)));
    return avx2_without(avx2_zero_lanes(stray), avx2_zero_lanes(null_pointer));
}

WV_INLINE avx2_vec avx2_low_of(const WValue *in)
{
    return avx2_low_halves(avx2_load(in), avx2_load(in + 4));
}

/* Takes valid singletons, objects and strings out of the lanes in doubt. */
WV_INLINE avx2_vec avx2_clear_common(const WValue *in, avx2_vec high, avx2_vec doubt)
{
    avx2_vec low = avx2_low_of(in);
    return avx2_without(doubt,
                        avx2_or(avx2_valid_untagged(high, low), avx2_valid_strings(high, low)));
}

/* A bit for each word still in doubt, unless it is an infinity or the canonical NaN. */
WV_INLINE uint32_t avx2_doubtful(const WValue *in, avx2_vec high, avx2_vec doubt)
{
    doubt = avx2_without(doubt, avx2_valid_nonfinite(high, avx2_low_of(in)));
    return avx2_signs32(simde_mm256_permute4x64_epi64(doubt, 0xD8));
}

static size_t avx2_validate(const WValue *in, size_t n)
{
    size_t i = 0;
    for (; n - i >= 16; i += 16) {
        avx2_vec a = avx2_high_halves(avx2_load(in + i), avx2_load(in + i + 4));
        avx2_vec b = avx2_high_halves(avx2_load(in + i + 8), avx2_load(in + i + 12));
        avx2_vec doubt_a = avx2_not_numbers(a);
        avx2_vec doubt_b = avx2_not_numbers(b);
        if (avx2_signs32(avx2_or(doubt_a, doubt_b)) == 0)
            continue;
        doubt_a = avx2_clear_common(in + i, a, doubt_a);
        doubt_b = avx2_clear_common(in + i + 8, b, doubt_b);
        if (WV_LIKELY(avx2_signs32(avx2_or(doubt_a, doubt_b)) == 0))
            continue;
        uint32_t doubtful =
            avx2_doubtful(in + i, a, doubt_a) | avx2_doubtful(in + i + 8, b, doubt_b) << 8;
        for (; doubtful != 0; doubtful &= doubtful - 1) {
            size_t at = i + (size_t)__builtin_ctz(doubtful);
            if (!wv_word_is_valid(in[at]))
                return at;
        }
    }
    return i == n ? n : i + wv_scalar_validate.validate(in + i, n - i);
}

const struct wv_validate_kernels wv_avx2_validate = {avx2_validate};
