/* To and from Tacit, in lanes of 32 bits: a word of our side is held as its two halves. The
 * hardware's conversions between float32 and double follow the floating-point environment, so
 * integer arithmetic stands in for them. Subnormal numbers are left to the caller. */
#ifndef WV_GENERIC_TACIT_H
#define WV_GENERIC_TACIT_H

#include "generic/layout.h"
#include "kernels/tacit.h"

struct tacit_wide {
    vec32 high, low;
    vec32_mask done;
};

struct tacit_narrow {
    vec32 word;
    vec32_mask done;
};

/* The low `bits` of each lane, as a signed number. */
WV_INLINE vec32 tacit_extend(vec32 x, int bits)
{
    return (vec32)((vec32_signed)(x << (32 - bits)) >> (32 - bits));
}
WV_INLINE vec32_mask tacit_is_negative(vec32 x) { return (vec32_mask)((vec32_signed)x >> 31); }

/* The high half that goes with a signed low half of at most 17 bits. */
WV_INLINE vec32 tacit_int_high(enum wv_layout_op op, vec32 low)
{
    return wv_layout_is_boxed(op)
               ? vec32_of(WV_TACIT_HIGH(WV_TAG_INT_)) + (low >> WV_WIDTH(WV_TAG_FIELD_))
               : tacit_is_negative(low);
}

/* ---- From Tacit ---- */

WV_INLINE struct tacit_wide tacit_read_numbers(enum wv_layout_op op, enum layout_guess guess,
                                               vec32 x)
{
    const uint32_t rebias = WV_TACIT_HIGH(WV_TACIT_REBIAS_);
    vec32 magnitude = x & vec32_of(WV_TACIT_MAGNITUDE_);
    vec32_mask is_normal = vec32_within(magnitude, WV_TACIT_LEAST_NORMAL_, WV_TACIT_INFINITY_);
    vec32_mask done = is_normal | vec32_is(magnitude, 0);
    vec32 step = is_normal & vec32_of(rebias);
    vec32 sign = x;
    if (guess == GUESS_NOTHING) { /* twice the step leads from one highest exponent to the other */
        vec32_mask is_nan = vec32_is(magnitude, WV_TACIT_NAN_);
        vec32_mask not_finite = is_nan | vec32_is(magnitude, WV_TACIT_INFINITY_);
        step |= not_finite & vec32_of(2 * rebias);
        sign &= ~is_nan;
        done |= not_finite;
    }
    return (struct tacit_wide){vec32_with_sign(step + (magnitude >> WV_TACIT_SHIFT), sign) +
                                   vec32_of(WV_TACIT_HIGH(wv_layout_bias(op))),
                               x << WV_TACIT_LOST_BITS_, done};
}

/* Ints and NIL. */
WV_INLINE struct tacit_wide tacit_read_ints(enum wv_layout_op op, vec32 x)
{
    vec32 low = tacit_extend(x, WV_WIDTH(WV_TACIT_VALUE_));
    vec32 high = tacit_int_high(op, low);
    if (op == WV_LAYOUT_IMPORT)
        high &= ~vec32_is(x, WV_TACIT_NIL);
    return (struct tacit_wide){high, low,
                               vec32_is(x & vec32_of((uint32_t)~WV_TACIT_VALUE_), WV_TACIT_NIL)};
}

/* Numbers that stand for integers, below 2^31. Any other exponent shifts all the digits out. */
WV_INLINE struct tacit_wide tacit_read_wide_ints(vec32 x)
{
    vec32 shift = vec32_of(WV_TACIT_EXPONENT_BIAS + 31) -
                  ((x & vec32_of(WV_TACIT_MAGNITUDE_)) >> WV_TACIT_FRACTION_BITS);
    vec32 digits = x << (31 - WV_TACIT_FRACTION_BITS) | vec32_of(~WV_TACIT_MAGNITUDE_);
    vec32 magnitude = vec32_shift_right(digits, shift);
    vec32_mask is_whole = (vec32_mask)(vec32_shift_left(magnitude, shift) == digits);
    vec32_mask negative = tacit_is_negative(x);
    magnitude += negative;
    vec32_mask is_wide = vec32_signed_above(magnitude, WV_HALF_(WV_TACIT_VALUE_) - 1);
    return (struct tacit_wide){negative, magnitude ^ negative,
                               (is_whole & is_wide) | vec32_is(x, 0)};
}

WV_INLINE struct tacit_wide tacit_read(enum wv_layout_op op, enum layout_guess guess, vec32 x)
{
    struct tacit_wide ints = tacit_read_ints(op, x);
    if (guess == GUESS_INTS)
        return ints;
    struct tacit_wide numbers =
        wv_layout_takes_doubles(op) ? tacit_read_numbers(op, guess, x) : tacit_read_wide_ints(x);
    if (guess == GUESS_DOUBLES || !wv_layout_takes_ints(op))
        return numbers;
    return (struct tacit_wide){vec32_select(ints.done, ints.high, numbers.high),
                               vec32_select(ints.done, ints.low, numbers.low),
                               numbers.done | ints.done};
}

/* ---- To Tacit ---- */

/* Zeros, and doubles that are or round to normal numbers, short of the very largest. */
WV_INLINE struct tacit_narrow tacit_write_finite(bool may_round, vec32 high, vec32 low)
{
    const uint32_t lost = (UINT32_C(1) << WV_TACIT_LOST_BITS_) - 1;
    vec32 magnitude = high & vec32_of(WV_TACIT_MAGNITUDE_);
    vec32_mask is_normal = vec32_within(magnitude, WV_TACIT_HIGH(WV_TACIT_LEAST_DOUBLE),
                                        WV_TACIT_HIGH(WV_TACIT_OVERFLOW_));
    vec32 word = ((magnitude + vec32_of(0 - WV_TACIT_HIGH(WV_TACIT_REBIAS_))) << WV_TACIT_SHIFT) +
                 (low >> WV_TACIT_LOST_BITS_);
    /* Round up above one half, and at one half if the word is odd. */
    word -= vec32_signed_above((low & vec32_of(lost)) + (word & vec32_of(1)), lost / 2 + 1);
    vec32_mask inexact = vec32_signed_above(low & vec32_of(lost), may_round ? lost : 0);
    return (struct tacit_narrow){vec32_with_sign(word & is_normal, high),
                                 (is_normal & ~inexact) | vec32_is(magnitude | low, 0)};
}

/* Infinities and NaNs. A WValue's NaN is left to the caller unless it is close to the canonical
 * one. */
WV_INLINE struct tacit_narrow tacit_write_not_finite(enum wv_layout_op op, vec32 high, vec32 low)
{
    const uint32_t infinity = WV_TACIT_HIGH(WV_DOUBLE_EXPONENT_);
    vec32 magnitude = high & vec32_of(WV_TACIT_MAGNITUDE_);
    vec32_mask is_infinite = vec32_is(magnitude, infinity) & vec32_is(low, 0);
    vec32_mask done = wv_layout_is_boxed(op)
                          ? is_infinite | vec32_is(high, WV_TACIT_HIGH(WV_DOUBLE_NAN_))
                          : vec32_signed_above(magnitude, infinity - 1);
    vec32 infinite = high & vec32_of(WV_TACIT_INFINITY_ | ~WV_TACIT_MAGNITUDE_);
    return (struct tacit_narrow){vec32_select(is_infinite, infinite, vec32_of(WV_TACIT_NAN_)),
                                 done};
}

/* Integers for which the conversion to float32 cannot but be exact. */
WV_INLINE struct tacit_narrow tacit_write_ints(enum wv_layout_op op, vec32 high, vec32 low)
{
    vec32 exact = tacit_extend(low, WV_TACIT_EXACT_BITS);
    vec32 number = (vec32) __builtin_convertvector((vec32_signed)exact, vec_float);
    vec32_mask is_small =
        vec32_within(low, (uint32_t)(0 - WV_HALF_(WV_TACIT_VALUE_)), WV_HALF_(WV_TACIT_VALUE_));
    if (op == WV_LAYOUT_EXPORT)
        is_small &= ~vec32_is(low, 0);
    vec32 small = (low & vec32_of(WV_TACIT_VALUE_)) | vec32_of(WV_TACIT_NIL);
    return (struct tacit_narrow){
        vec32_select(is_small, small, number),
        (vec32_mask)((exact == low) & (high == tacit_int_high(op, tacit_is_negative(low))))};
}

WV_INLINE struct tacit_narrow tacit_either(struct tacit_narrow a, struct tacit_narrow b)
{
    return (struct tacit_narrow){vec32_select(b.done, b.word, a.word), a.done | b.done};
}

WV_INLINE struct tacit_narrow tacit_write(bool may_round, enum wv_layout_op op,
                                          enum layout_guess guess, vec a, vec b)
{
    vec32 high = vec32_high_halves(a, b);
    vec32 low = vec32_low_halves(a, b);
    struct tacit_narrow ints = tacit_write_ints(op, high, low);
    if (guess == GUESS_INTS || !wv_layout_takes_doubles(op))
        return ints;
    vec32 unbiased = high + vec32_of(0 - WV_TACIT_HIGH(wv_layout_bias(op)));
    struct tacit_narrow numbers = tacit_write_finite(may_round, unbiased, low);
    if (guess == GUESS_DOUBLES)
        return numbers;
    numbers = tacit_either(numbers, tacit_write_not_finite(op, unbiased, low));
    if (op != WV_LAYOUT_EXPORT)
        return numbers;
    struct tacit_narrow nil = {vec32_of(WV_TACIT_NIL), vec32_is(high | low, WV_NIL)};
    return tacit_either(tacit_either(numbers, ints), nil);
}

/* ---- Both ways ---- */

WV_INLINE uint32_t tacit_block(const struct wv_layout_mode *mode, enum wv_layout_op op,
                               enum layout_guess guess, const char *in, size_t count,
                               vec values[BLOCK_VECS])
{
    vec32_mask all_done = ~(vec32_mask){0};
    vec_mask masks[BLOCK_VECS];
    VEC_FOR (k, BLOCK_VECS / 2) {
        vec32_mask done;
        if (wv_layout_reads(op)) {
            struct tacit_wide x = tacit_read(op, guess, vec32_reorder(block_load32(in, count, k)));
            vec32_join_halves(x.high, x.low, values + 2 * k);
            done = x.done;
        } else {
            struct tacit_narrow x =
                tacit_write(mode->may_round, op, guess, block_load(in, count, 2 * k),
                            block_load(in, count, 2 * k + 1));
            values[k] = (vec)vec32_reorder(x.word);
            done = x.done;
        }
        vec_finish();
        all_done &= done;
        vec32_join_halves(done, done, masks + 2 * k);
    }
    if (WV_LIKELY(vec_any_lane(~(vec_mask)all_done) == 0))
        return 0;
    return guess == GUESS_NOTHING ? vec_bits(masks) ^ 0xFFFF : 1;
}

WV_INLINE size_t tacit_loop(struct wv_layout_job *job, enum wv_layout_op op, size_t i, size_t end)
{
    return layout_loop(tacit_block, (struct layout_family){4, false, wv_scalar_tacit.convert}, job,
                       op, i, end);
}

static size_t vector_tacit(struct wv_layout_job *job, size_t i, size_t end)
{
    WV_LAYOUT_SPECIALISE(job, i, end, tacit_loop);
}

VEC_KERNELS(tacit) = {vector_tacit};

#endif
