/* Four words at a time, in lanes of 32 bits. The hardware's conversions between float32 and double
 * follow the floating-point environment, so integer arithmetic stands in for them. Subnormal
 * numbers are left as rare. */
#include "scalar/tacit.h"
#include "neon/layout.h"

/* Four elements of our side, and four of Tacit's words, with a mask of those that are converted. */
typedef struct neon_tacit_wide {
    neon_u32 high, low, done;
} neon_tacit_wide;
typedef struct neon_tacit_narrow {
    neon_u32 word, done;
} neon_tacit_narrow;

WV_INLINE neon_u32 neon_tacit_plus(neon_u32 x, uint32_t k)
{
    return simde_vaddq_u32(x, neon_splat32(k));
}
WV_INLINE neon_u32 neon_tacit_is(neon_u32 x, uint32_t k)
{
    return simde_vceqq_u32(x, neon_splat32(k));
}
WV_INLINE neon_u32 neon_tacit_mask(neon_u32 x, uint32_t k)
{
    return simde_vandq_u32(x, neon_splat32(k));
}
WV_INLINE simde_int32x4_t neon_tacit_signed(neon_u32 x) { return simde_vreinterpretq_s32_u32(x); }

/* Is first <= x < end? */
WV_INLINE neon_u32 neon_tacit_within(neon_u32 x, uint32_t first, uint32_t end)
{
    return simde_vcltq_u32(neon_tacit_plus(x, 0 - first), neon_splat32(end - first));
}

/* The low `bits` of each lane, as a signed number. */
#define NEON_TACIT_EXTEND(x, bits) \
    simde_vreinterpretq_u32_s32(   \
        simde_vshrq_n_s32(neon_tacit_signed(simde_vshlq_n_u32(x, 32 - (bits))), 32 - (bits)))

/* The high half that goes with a signed low half of at most 17 bits. */
WV_INLINE neon_u32 neon_tacit_int_high(enum wv_layout_op op, neon_u32 low)
{
    if (wv_layout_is_boxed(op))
        return simde_vsraq_n_u32(neon_splat32(WV_TACIT_HIGH(WV_TAG_INT_)), low,
                                 WV_WIDTH(WV_TAG_FIELD_));
    return simde_vcltzq_s32(neon_tacit_signed(low));
}

/* ---- From Tacit ---- */

WV_INLINE neon_tacit_wide neon_tacit_read_numbers(enum wv_layout_op op, enum wv_layout_run run,
                                                  neon_u32 x)
{
    const uint32_t rebias = WV_TACIT_HIGH(WV_TACIT_REBIAS_);
    neon_u32 magnitude = neon_tacit_mask(x, WV_TACIT_MAGNITUDE_);
    neon_u32 is_normal = neon_tacit_within(magnitude, WV_TACIT_LEAST_NORMAL_, WV_TACIT_INFINITY_);
    neon_u32 done = simde_vorrq_u32(is_normal, neon_tacit_is(magnitude, 0));
    neon_u32 top =
        simde_vbslq_u32(neon_splat32(WV_TACIT_MAGNITUDE_), neon_tacit_mask(is_normal, rebias), x);
    if (run == WV_RUN_MIXED) { /* twice the step leads from one highest exponent to the other */
        neon_u32 is_nan = neon_tacit_is(magnitude, WV_TACIT_NAN_);
        neon_u32 not_finite = simde_vorrq_u32(is_nan, neon_tacit_is(magnitude, WV_TACIT_INFINITY_));
        top =
            simde_vorrq_u32(simde_vbicq_u32(top, is_nan), neon_tacit_mask(not_finite, 2 * rebias));
        done = simde_vorrq_u32(done, not_finite);
    }
    neon_u32 high = simde_vsraq_n_u32(top, magnitude, WV_TACIT_SHIFT);
    return (neon_tacit_wide){neon_tacit_plus(high, WV_TACIT_HIGH(wv_layout_bias(op))),
                             simde_vshlq_n_u32(x, WV_TACIT_LOST_BITS_), done};
}

/* Ints and NIL. */
WV_INLINE neon_tacit_wide neon_tacit_read_ints(enum wv_layout_op op, neon_u32 x)
{
    neon_u32 low = NEON_TACIT_EXTEND(x, WV_WIDTH(WV_TACIT_VALUE_));
    neon_u32 high = neon_tacit_int_high(op, low);
    if (op == WV_LAYOUT_IMPORT)
        high = simde_vbicq_u32(high, neon_tacit_is(x, WV_TACIT_NIL));
    return (neon_tacit_wide){
        high, low, neon_tacit_is(neon_tacit_mask(x, (uint32_t)~WV_TACIT_VALUE_), WV_TACIT_NIL)};
}

/* Numbers that stand for integers, below 2^31. */
WV_INLINE neon_tacit_wide neon_tacit_read_wide_ints(neon_u32 x)
{
    neon_u32 exponent =
        simde_vshrq_n_u32(neon_tacit_mask(x, WV_TACIT_MAGNITUDE_), WV_TACIT_FRACTION_BITS);
    neon_u32 places = simde_vsubq_u32(neon_splat32(WV_TACIT_EXPONENT_BIAS + 31), exponent);
    simde_int32x4_t shift = neon_tacit_signed(simde_vminq_u32(places, neon_splat32(32)));
    neon_u32 digits = simde_vorrq_u32(simde_vshlq_n_u32(x, 31 - WV_TACIT_FRACTION_BITS),
                                      neon_splat32(~WV_TACIT_MAGNITUDE_));
    neon_u32 magnitude = simde_vshlq_u32(digits, simde_vnegq_s32(shift));
    neon_u32 is_whole = simde_vceqq_u32(simde_vshlq_u32(magnitude, shift), digits);
    neon_u32 negative = simde_vcltzq_s32(neon_tacit_signed(x));
    magnitude = simde_vaddq_u32(magnitude, negative);
    neon_u32 is_wide =
        neon_tacit_within(magnitude, WV_HALF_(WV_TACIT_VALUE_), ~WV_TACIT_MAGNITUDE_);
    return (neon_tacit_wide){
        negative, simde_veorq_u32(magnitude, negative),
        simde_vorrq_u32(simde_vandq_u32(is_whole, is_wide), neon_tacit_is(x, 0))};
}

WV_INLINE neon_tacit_wide neon_tacit_read(enum wv_layout_op op, enum wv_layout_run run,
                                          const char *in)
{
    neon_u32 x = simde_vreinterpretq_u32_u64(neon_load(in));
    neon_tacit_wide ints = neon_tacit_read_ints(op, x);
    if (run == WV_RUN_INTS)
        return ints;
    neon_tacit_wide numbers = wv_layout_takes_doubles(op) ? neon_tacit_read_numbers(op, run, x)
                                                          : neon_tacit_read_wide_ints(x);
    if (run == WV_RUN_DOUBLES || !wv_layout_takes_ints(op))
        return numbers;
    return (neon_tacit_wide){simde_vbslq_u32(ints.done, ints.high, numbers.high),
                             simde_vbslq_u32(ints.done, ints.low, numbers.low),
                             simde_vorrq_u32(numbers.done, ints.done)};
}

/* ---- To Tacit ---- */

/* Zeros, and doubles that are or round to normal numbers, short of the very largest. */
WV_INLINE neon_tacit_narrow neon_tacit_write_finite(bool may_round, neon_u32 high, neon_u32 low)
{
    const uint32_t lost = (UINT32_C(1) << WV_TACIT_LOST_BITS_) - 1;
    neon_u32 magnitude = neon_tacit_mask(high, WV_TACIT_MAGNITUDE_);
    neon_u32 is_normal = neon_tacit_within(magnitude, WV_TACIT_HIGH(WV_TACIT_LEAST_DOUBLE),
                                           WV_TACIT_HIGH(WV_TACIT_OVERFLOW_));
    neon_u32 rebiased = neon_tacit_plus(magnitude, 0 - WV_TACIT_HIGH(WV_TACIT_REBIAS_));
    neon_u32 word =
        simde_vsraq_n_u32(simde_vshlq_n_u32(rebiased, WV_TACIT_SHIFT), low, WV_TACIT_LOST_BITS_);
    /* Round up above one half, and at one half if the word is odd. */
    neon_u32 rest = simde_vaddq_u32(neon_tacit_mask(low, lost), neon_tacit_mask(word, 1));
    word = simde_vsubq_u32(word, simde_vcgtq_u32(rest, neon_splat32(lost / 2 + 1)));
    neon_u32 inexact = simde_vtstq_u32(low, neon_splat32(may_round ? 0 : lost));
    return (neon_tacit_narrow){
        simde_vbslq_u32(neon_splat32(WV_TACIT_MAGNITUDE_), simde_vandq_u32(word, is_normal), high),
        simde_vorrq_u32(simde_vbicq_u32(is_normal, inexact),
                        neon_tacit_is(simde_vorrq_u32(magnitude, low), 0))};
}

/* Infinities and NaNs. A WValue's NaN is rare unless it is close to the canonical one. */
WV_INLINE neon_tacit_narrow neon_tacit_write_not_finite(enum wv_layout_op op, neon_u32 high,
                                                        neon_u32 low)
{
    const uint32_t infinity = WV_TACIT_HIGH(WV_DOUBLE_EXPONENT_);
    neon_u32 magnitude = neon_tacit_mask(high, WV_TACIT_MAGNITUDE_);
    neon_u32 is_infinite =
        simde_vandq_u32(neon_tacit_is(magnitude, infinity), neon_tacit_is(low, 0));
    neon_u32 done =
        wv_layout_is_boxed(op)
            ? simde_vorrq_u32(is_infinite, neon_tacit_is(high, WV_TACIT_HIGH(WV_DOUBLE_NAN_)))
            : simde_vcgeq_u32(magnitude, neon_splat32(infinity));
    neon_u32 infinite = neon_tacit_mask(high, WV_TACIT_INFINITY_ | ~WV_TACIT_MAGNITUDE_);
    return (neon_tacit_narrow){simde_vbslq_u32(is_infinite, infinite, neon_splat32(WV_TACIT_NAN_)),
                               done};
}

/* Integers for which the conversion to float32 cannot but be exact. */
WV_INLINE neon_tacit_narrow neon_tacit_write_ints(enum wv_layout_op op, neon_u32 high, neon_u32 low)
{
    neon_u32 exact = NEON_TACIT_EXTEND(low, WV_TACIT_EXACT_BITS);
    neon_u32 number = simde_vreinterpretq_u32_f32(simde_vcvtq_f32_s32(neon_tacit_signed(exact)));
    neon_u32 is_small = neon_tacit_within(low, (uint32_t)(0 - WV_HALF_(WV_TACIT_VALUE_)),
                                          WV_HALF_(WV_TACIT_VALUE_));
    if (op == WV_LAYOUT_EXPORT)
        is_small = simde_vbicq_u32(is_small, neon_tacit_is(low, 0));
    neon_u32 small =
        simde_vbslq_u32(neon_splat32(WV_TACIT_VALUE_), low, neon_splat32(WV_TACIT_NIL));
    neon_u32 its_high = neon_tacit_int_high(op, simde_vcltzq_s32(neon_tacit_signed(low)));
    return (neon_tacit_narrow){
        simde_vbslq_u32(is_small, small, number),
        simde_vandq_u32(simde_vceqq_u32(exact, low), simde_vceqq_u32(high, its_high))};
}

WV_INLINE neon_tacit_narrow neon_tacit_either(neon_tacit_narrow a, neon_tacit_narrow b)
{
    return (neon_tacit_narrow){simde_vbslq_u32(b.done, b.word, a.word),
                               simde_vorrq_u32(a.done, b.done)};
}

WV_INLINE neon_tacit_narrow neon_tacit_write(bool may_round, enum wv_layout_op op,
                                             enum wv_layout_run run, const char *in)
{
    neon_u32 high = neon_high_halves(neon_load(in), neon_load(in + 16));
    neon_u32 low = neon_low_halves(neon_load(in), neon_load(in + 16));
    neon_tacit_narrow ints = neon_tacit_write_ints(op, high, low);
    if (run == WV_RUN_INTS || !wv_layout_takes_doubles(op))
        return ints;
    neon_u32 unbiased = neon_tacit_plus(high, 0 - WV_TACIT_HIGH(wv_layout_bias(op)));
    neon_tacit_narrow numbers = neon_tacit_write_finite(may_round, unbiased, low);
    if (run == WV_RUN_DOUBLES)
        return numbers;
    numbers = neon_tacit_either(numbers, neon_tacit_write_not_finite(op, unbiased, low));
    if (op != WV_LAYOUT_EXPORT)
        return numbers;
    neon_tacit_narrow nil = {neon_splat32(WV_TACIT_NIL),
                             neon_tacit_is(simde_vorrq_u32(high, low), WV_NIL)};
    return neon_tacit_either(neon_tacit_either(numbers, ints), nil);
}

/* ---- Both ways ---- */

/* Four words into one or two vectors. */
WV_INLINE neon_u32 neon_tacit_convert(const struct wv_layout_mode *mode, enum wv_layout_op op,
                                      enum wv_layout_run run, const char *in, neon_u64 *values)
{
    if (wv_layout_reads(op)) {
        neon_tacit_wide x = neon_tacit_read(op, run, in);
        values[0] = simde_vreinterpretq_u64_u32(simde_vzip1q_u32(x.low, x.high));
        values[1] = simde_vreinterpretq_u64_u32(simde_vzip2q_u32(x.low, x.high));
        return x.done;
    }
    neon_tacit_narrow x = neon_tacit_write(mode->may_round, op, run, in);
    values[0] = simde_vreinterpretq_u64_u32(x.word);
    return x.done;
}

WV_INLINE uint32_t neon_tacit_mixed_block(const struct wv_layout_mode *mode, enum wv_layout_op op,
                                          struct wv_layout_place place)
{
    size_t in_step = 4 * wv_layout_in_width(op, 4);
    size_t out_step = 4 * wv_layout_out_width(op, 4);
    neon_u32 done = neon_splat32(0);
#pragma GCC unroll 1
    for (size_t k = 0; k < 4; k++) {
        neon_u64 values[2];
        done = neon_push_done(
            done, neon_tacit_convert(mode, op, WV_RUN_MIXED, place.in + k * in_step, values));
        neon_store(place.held + k * out_step, values[0]);
        if (wv_layout_reads(op))
            neon_store(place.held + k * out_step + 16, values[1]);
    }
    return neon_put_held(place, 4 * out_step, done);
}

WV_INLINE uint32_t neon_tacit_block(const struct wv_layout_mode *mode, enum wv_layout_op op,
                                    enum wv_layout_run run, struct wv_layout_place place)
{
    if (run == WV_RUN_MIXED)
        return neon_tacit_mixed_block(mode, op, place);
    size_t step = 4 * wv_layout_in_width(op, 4);
    size_t each = wv_layout_reads(op) ? 2 : 1;
    neon_u64 values[8];
    neon_u32 done = neon_splat32(UINT32_MAX);
#pragma GCC unroll 4
    for (size_t k = 0; k < 4; k++)
        done = simde_vandq_u32(
            done, neon_tacit_convert(mode, op, run, place.in + k * step, values + k * each));
    if (WV_UNLIKELY(neon_any32(simde_vmvnq_u32(done))))
        return 1;
#pragma GCC unroll 8
    for (size_t k = 0; k < 4 * each; k++)
        neon_store(place.out + 16 * k, values[k]);
    return 0;
}

WV_INLINE size_t neon_tacit_loop(struct wv_layout_job *job, enum wv_layout_op op, size_t i)
{
    return neon_layout_loop(job, op, 4, i, false, wv_tacit_word, neon_tacit_block);
}

WV_DEFINE_LAYOUT_KERNELS(neon, tacit);
