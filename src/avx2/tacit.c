/* Eight words at a time, in lanes of 32 bits and in the order of avx2_high_halves. The hardware's
 * conversions between float32 and double follow the floating-point environment, so integer
 * arithmetic stands in for them. Subnormal numbers are left as rare. */
#include "scalar/tacit.h"
#include "avx2/layout.h"

/* Eight elements of our side, and eight of Tacit's words. `done` is a full mask. */
typedef struct avx2_tacit_wide {
    avx2_vec high, low, done;
} avx2_tacit_wide;
typedef struct avx2_tacit_narrow {
    avx2_vec word, done;
} avx2_tacit_narrow;

WV_INLINE avx2_vec avx2_tacit_plus(avx2_vec x, uint32_t k)
{
    return simde_mm256_add_epi32(x, avx2_splat32(k));
}
WV_INLINE avx2_vec avx2_tacit_is(avx2_vec x, uint32_t k)
{
    return simde_mm256_cmpeq_epi32(x, avx2_splat32(k));
}
WV_INLINE avx2_vec avx2_tacit_mask(avx2_vec x, uint32_t k) { return avx2_and(x, avx2_splat32(k)); }

/* Is first <= x < end? */
WV_INLINE avx2_vec avx2_tacit_within(avx2_vec x, uint32_t first, uint32_t end)
{
    const uint32_t sign = ~WV_TACIT_MAGNITUDE_;
    return simde_mm256_cmpgt_epi32(avx2_tacit_plus(x, sign - end),
                                   avx2_splat32(sign - end + first - 1));
}

/* The low `bits` of each lane, as a signed number. */
#define AVX2_TACIT_EXTEND(x, bits) \
    simde_mm256_srai_epi32(simde_mm256_slli_epi32(x, 32 - (bits)), 32 - (bits))

/* The high half that goes with a signed low half. */
WV_INLINE avx2_vec avx2_tacit_int_high(enum wv_layout_op op, avx2_vec low)
{
    avx2_vec high = simde_mm256_srai_epi32(low, 31);
    if (!wv_layout_is_boxed(op))
        return high;
    return avx2_or(avx2_tacit_mask(high, WV_TACIT_HIGH(WV_PAYLOAD_)),
                   avx2_splat32(WV_TACIT_HIGH(WV_TAG_INT_)));
}

/* Swaps between the order in memory and that of avx2_high_halves. */
WV_INLINE avx2_vec avx2_tacit_reorder(avx2_vec x) { return simde_mm256_permute4x64_epi64(x, 0xD8); }

/* ---- From Tacit ---- */

WV_INLINE avx2_tacit_wide avx2_tacit_read_numbers(enum wv_layout_op op, enum wv_layout_run run,
                                                  avx2_vec x)
{
    const uint32_t rebias = WV_TACIT_HIGH(WV_TACIT_REBIAS_);
    avx2_vec magnitude = avx2_tacit_mask(x, WV_TACIT_MAGNITUDE_);
    avx2_vec is_normal = avx2_tacit_within(magnitude, WV_TACIT_LEAST_NORMAL_, WV_TACIT_INFINITY_);
    avx2_vec done = avx2_or(is_normal, avx2_tacit_is(magnitude, 0));
    avx2_vec top = avx2_or(avx2_xor(x, magnitude), avx2_tacit_mask(is_normal, rebias));
    if (run == WV_RUN_MIXED) { /* twice the step leads from one highest exponent to the other */
        avx2_vec is_nan = avx2_tacit_is(magnitude, WV_TACIT_NAN_);
        avx2_vec not_finite = avx2_or(is_nan, avx2_tacit_is(magnitude, WV_TACIT_INFINITY_));
        top = avx2_or(avx2_without(top, is_nan), avx2_tacit_mask(not_finite, 2 * rebias));
        done = avx2_or(done, not_finite);
    }
    avx2_vec high = simde_mm256_add_epi32(simde_mm256_srli_epi32(magnitude, WV_TACIT_SHIFT), top);
    return (avx2_tacit_wide){avx2_tacit_plus(high, WV_TACIT_HIGH(wv_layout_bias(op))),
                             simde_mm256_slli_epi32(x, WV_TACIT_LOST_BITS_), done};
}

/* Ints and NIL. */
WV_INLINE avx2_tacit_wide avx2_tacit_read_ints(enum wv_layout_op op, avx2_vec x)
{
    avx2_vec low = AVX2_TACIT_EXTEND(x, WV_WIDTH(WV_TACIT_VALUE_));
    avx2_vec high = avx2_tacit_int_high(op, low);
    if (op == WV_LAYOUT_IMPORT)
        high = avx2_without(high, avx2_tacit_is(x, WV_TACIT_NIL));
    return (avx2_tacit_wide){
        high, low, avx2_tacit_is(avx2_tacit_mask(x, (uint32_t)~WV_TACIT_VALUE_), WV_TACIT_NIL)};
}

/* Numbers that stand for integers, below 2^31. Any other exponent shifts all the digits out. */
WV_INLINE avx2_tacit_wide avx2_tacit_read_wide_ints(avx2_vec x)
{
    avx2_vec exponent =
        simde_mm256_srli_epi32(avx2_tacit_mask(x, WV_TACIT_MAGNITUDE_), WV_TACIT_FRACTION_BITS);
    avx2_vec shift = simde_mm256_sub_epi32(avx2_splat32(WV_TACIT_EXPONENT_BIAS + 31), exponent);
    avx2_vec digits = avx2_or(simde_mm256_slli_epi32(x, 31 - WV_TACIT_FRACTION_BITS),
                              avx2_splat32(~WV_TACIT_MAGNITUDE_));
    avx2_vec magnitude = simde_mm256_srlv_epi32(digits, shift);
    avx2_vec is_whole = simde_mm256_cmpeq_epi32(simde_mm256_sllv_epi32(magnitude, shift), digits);
    avx2_vec negative = simde_mm256_srai_epi32(x, 31);
    magnitude = simde_mm256_add_epi32(magnitude, negative);
    avx2_vec is_wide =
        simde_mm256_cmpgt_epi32(magnitude, avx2_splat32(WV_HALF_(WV_TACIT_VALUE_) - 1));
    return (avx2_tacit_wide){negative, avx2_xor(magnitude, negative),
                             avx2_or(avx2_and(is_whole, is_wide), avx2_tacit_is(x, 0))};
}

WV_INLINE avx2_tacit_wide avx2_tacit_read(enum wv_layout_op op, enum wv_layout_run run,
                                          const char *in)
{
    avx2_vec x = avx2_tacit_reorder(avx2_load(in));
    avx2_tacit_wide ints = avx2_tacit_read_ints(op, x);
    if (run == WV_RUN_INTS)
        return ints;
    avx2_tacit_wide numbers = wv_layout_takes_doubles(op) ? avx2_tacit_read_numbers(op, run, x)
                                                          : avx2_tacit_read_wide_ints(x);
    if (run == WV_RUN_DOUBLES || !wv_layout_takes_ints(op))
        return numbers;
    return (avx2_tacit_wide){simde_mm256_blendv_epi8(numbers.high, ints.high, ints.done),
                             simde_mm256_blendv_epi8(numbers.low, ints.low, ints.done),
                             avx2_or(numbers.done, ints.done)};
}

/* ---- To Tacit ---- */

/* Zeros, and doubles that are or round to normal numbers, short of the very largest. */
WV_INLINE avx2_tacit_narrow avx2_tacit_write_finite(bool may_round, avx2_vec high, avx2_vec low)
{
    const uint32_t lost = (UINT32_C(1) << WV_TACIT_LOST_BITS_) - 1;
    avx2_vec magnitude = avx2_tacit_mask(high, WV_TACIT_MAGNITUDE_);
    avx2_vec is_normal = avx2_tacit_within(magnitude, WV_TACIT_HIGH(WV_TACIT_LEAST_DOUBLE),
                                           WV_TACIT_HIGH(WV_TACIT_OVERFLOW_));
    avx2_vec rebiased = avx2_tacit_plus(magnitude, 0 - WV_TACIT_HIGH(WV_TACIT_REBIAS_));
    avx2_vec word = avx2_or(simde_mm256_slli_epi32(rebiased, WV_TACIT_SHIFT),
                            simde_mm256_srli_epi32(low, WV_TACIT_LOST_BITS_));
    /* Round up above one half, and at one half if the word is odd. */
    avx2_vec rest = simde_mm256_add_epi32(avx2_tacit_mask(low, lost), avx2_tacit_mask(word, 1));
    word = simde_mm256_sub_epi32(word, simde_mm256_cmpgt_epi32(rest, avx2_splat32(lost / 2 + 1)));
    avx2_vec allowed = avx2_tacit_is(avx2_tacit_mask(low, may_round ? 0 : lost), 0);
    return (avx2_tacit_narrow){
        avx2_or(avx2_and(word, is_normal), avx2_xor(high, magnitude)),
        avx2_or(avx2_and(is_normal, allowed), avx2_tacit_is(avx2_or(magnitude, low), 0))};
}

/* Infinities and NaNs. A WValue's NaN is rare unless it is close to the canonical one. */
WV_INLINE avx2_tacit_narrow avx2_tacit_write_not_finite(enum wv_layout_op op, avx2_vec high,
                                                        avx2_vec low)
{
    const uint32_t infinity = WV_TACIT_HIGH(WV_DOUBLE_EXPONENT_);
    avx2_vec magnitude = avx2_tacit_mask(high, WV_TACIT_MAGNITUDE_);
    avx2_vec is_infinite = avx2_and(avx2_tacit_is(magnitude, infinity), avx2_tacit_is(low, 0));
    avx2_vec done = wv_layout_is_boxed(op)
                        ? avx2_or(is_infinite, avx2_tacit_is(high, WV_TACIT_HIGH(WV_DOUBLE_NAN_)))
                        : simde_mm256_cmpgt_epi32(magnitude, avx2_splat32(infinity - 1));
    avx2_vec infinite = avx2_tacit_mask(high, WV_TACIT_INFINITY_ | ~WV_TACIT_MAGNITUDE_);
    return (avx2_tacit_narrow){
        simde_mm256_blendv_epi8(avx2_splat32(WV_TACIT_NAN_), infinite, is_infinite), done};
}

/* Integers for which the conversion to float32 cannot but be exact. */
WV_INLINE avx2_tacit_narrow avx2_tacit_write_ints(enum wv_layout_op op, avx2_vec high, avx2_vec low)
{
    avx2_vec exact = AVX2_TACIT_EXTEND(low, WV_TACIT_EXACT_BITS);
    avx2_vec number = simde_mm256_castps_si256(simde_mm256_cvtepi32_ps(exact));
    avx2_vec is_small =
        simde_mm256_cmpeq_epi32(AVX2_TACIT_EXTEND(low, WV_WIDTH(WV_TACIT_VALUE_)), low);
    if (op == WV_LAYOUT_EXPORT)
        is_small = avx2_without(is_small, avx2_tacit_is(low, 0));
    avx2_vec small = avx2_or(avx2_tacit_mask(low, WV_TACIT_VALUE_), avx2_splat32(WV_TACIT_NIL));
    return (avx2_tacit_narrow){
        simde_mm256_blendv_epi8(number, small, is_small),
        avx2_and(simde_mm256_cmpeq_epi32(exact, low),
                 simde_mm256_cmpeq_epi32(high, avx2_tacit_int_high(op, low)))};
}

WV_INLINE avx2_tacit_narrow avx2_tacit_either(avx2_tacit_narrow a, avx2_tacit_narrow b)
{
    return (avx2_tacit_narrow){simde_mm256_blendv_epi8(a.word, b.word, b.done),
                               avx2_or(a.done, b.done)};
}

WV_INLINE avx2_tacit_narrow avx2_tacit_write(bool may_round, enum wv_layout_op op,
                                             enum wv_layout_run run, const char *in)
{
    avx2_vec high = avx2_high_halves(avx2_load(in), avx2_load(in + 32));
    avx2_vec low = avx2_low_halves(avx2_load(in), avx2_load(in + 32));
    avx2_tacit_narrow ints = avx2_tacit_write_ints(op, high, low);
    if (run == WV_RUN_INTS || !wv_layout_takes_doubles(op))
        return ints;
    avx2_vec unbiased = avx2_tacit_plus(high, 0 - WV_TACIT_HIGH(wv_layout_bias(op)));
    avx2_tacit_narrow numbers = avx2_tacit_write_finite(may_round, unbiased, low);
    if (run == WV_RUN_DOUBLES)
        return numbers;
    numbers = avx2_tacit_either(numbers, avx2_tacit_write_not_finite(op, unbiased, low));
    if (op != WV_LAYOUT_EXPORT)
        return numbers;
    avx2_tacit_narrow nil = {avx2_splat32(WV_TACIT_NIL), avx2_tacit_is(avx2_or(high, low), WV_NIL)};
    return avx2_tacit_either(avx2_tacit_either(numbers, ints), nil);
}

/* ---- Both ways ---- */

WV_INLINE uint32_t avx2_tacit_rare(enum wv_layout_run run, avx2_vec first, avx2_vec second)
{
    if (run != WV_RUN_MIXED)
        return avx2_signs32(avx2_and(first, second)) ^ 0xFF;
    return (avx2_signs32(avx2_tacit_reorder(first)) | avx2_signs32(avx2_tacit_reorder(second))
                                                          << 8) ^
           0xFFFF;
}

WV_INLINE uint32_t avx2_tacit_block(const struct wv_layout_mode *mode, enum wv_layout_op op,
                                    enum wv_layout_run run, struct wv_layout_place place)
{
    if (wv_layout_reads(op)) {
        avx2_tacit_wide a = avx2_tacit_read(op, run, place.in);
        avx2_tacit_wide b = avx2_tacit_read(op, run, place.in + 32);
        avx2_vec values[4] = {
            simde_mm256_unpacklo_epi32(a.low, a.high), simde_mm256_unpackhi_epi32(a.low, a.high),
            simde_mm256_unpacklo_epi32(b.low, b.high), simde_mm256_unpackhi_epi32(b.low, b.high)};
        return avx2_layout_put(run, place, values, 4, avx2_tacit_rare(run, a.done, b.done));
    }
    avx2_tacit_narrow a = avx2_tacit_write(mode->may_round, op, run, place.in);
    avx2_tacit_narrow b = avx2_tacit_write(mode->may_round, op, run, place.in + 64);
    avx2_vec words[2] = {avx2_tacit_reorder(a.word), avx2_tacit_reorder(b.word)};
    return avx2_layout_put(run, place, words, 2, avx2_tacit_rare(run, a.done, b.done));
}

WV_INLINE size_t avx2_tacit_loop(struct wv_layout_job *job, enum wv_layout_op op, size_t i)
{
    return avx2_layout_loop(job, op, 4, i, false, wv_tacit_word, avx2_tacit_block);
}

WV_DEFINE_LAYOUT_KERNELS(avx2, tacit);
