/* To and from pit. layout_pit.h draws its words. */
#ifndef WV_GENERIC_PIT_H
#define WV_GENERIC_PIT_H

#include "generic/layout.h"
#include "kernels/pit.h"

/* ---- From pit ---- */

/* Doubling drops the sign. Taking off the least float then leaves a top byte of at most 253, and
 * zeros where the tag was. */
WV_INLINE struct layout_attempt pit_read_floats(enum wv_layout_op op, vec x)
{
    const uint64_t least = 2 * (WV_ONE_(WV_PIT_EXPONENT_) | WV_PIT_TAG_FLOAT_);
    vec_mask is_zero = vec_is(x, WV_PIT_ZERO_);
    vec above = (x + x + vec_of(0 - least)) & ~is_zero;
    vec magnitude = (vec_of(WV_PIT_LEAST_) & ~is_zero) + (above >> (WV_PIT_SHIFT + 1));
    return (struct layout_attempt){vec_with_sign(magnitude, x) + vec_of(wv_layout_bias(op)),
                                   above & vec_of(2 * (WV_PIT_EXPONENT_ | WV_PIT_TAG3_)),
                                   2 * (WV_PIT_EXPONENT_ - 2 * WV_ONE_(WV_PIT_EXPONENT_))};
}

WV_INLINE struct layout_attempt pit_read_ints(enum wv_layout_op op, vec x)
{
    vec twice = x + vec_of(2 * WV_PIT_INT_HALF);
    vec value = wv_layout_is_boxed(op) ? vec_retag(x >> 1, WV_TAG_INT_)
                                       : (twice >> 1) + vec_of(0 - WV_PIT_INT_HALF);
    return (struct layout_attempt){value, twice & vec_of(~WV_PIT_INT_), 0};
}

WV_INLINE struct layout_outcome pit_read_singletons(vec x)
{
    vec8 slot = (vec8)(x >> WV_PIT_SLOT_SHIFT | vec_of(~UINT64_C(0xFF)));
    return (struct layout_outcome){
        (vec)vec8_lookup(vec8_table(wv_pit_slot_values), slot),
        (vec_mask)((vec)vec8_lookup(vec8_table(wv_pit_slot_words), slot) == x)};
}

/* Floats that stand for integers, below 2^53. Any other exponent shifts all the digits out. */
WV_INLINE struct layout_outcome pit_read_wide_ints(vec x)
{
    const uint64_t one = WV_ONE_(WV_PIT_EXPONENT_);
    vec shift =
        vec_of(WV_PIT_WHOLE_FROM + WV_PIT_SHIFT) - ((x + x) >> (WV_SHIFT(WV_PIT_EXPONENT_) + 1));
    vec digits = (x & vec_of(one - 1)) ^ vec_of(one | WV_PIT_TAG_FLOAT_);
    vec magnitude = vec_shift_right(digits, shift);
    vec_mask is_whole = (vec_mask)(vec_shift_left(magnitude, shift) == digits);
    vec_mask is_float = vec_is(digits & vec_of(WV_PIT_TAG3_), 0);
    vec_mask negative = vec_signed_below(x, 0);
    magnitude += negative;
    return (struct layout_outcome){
        magnitude ^ negative, is_whole & is_float & ~vec_signed_below(magnitude, WV_PIT_INT_HALF)};
}

/* ---- To pit ---- */

/* From a double whose exponent already has pit's bias. */
WV_INLINE vec pit_float_word(vec rebiased)
{
    return vec_with_sign(rebiased << WV_PIT_SHIFT | vec_of(WV_PIT_TAG_FLOAT_), rebiased);
}

WV_INLINE struct layout_attempt pit_write_floats(enum wv_layout_op op, vec x)
{
    vec_mask is_zero = vec_is(x, wv_layout_bias(op));
    vec rebiased = x + vec_of(0 - wv_layout_bias(op) - WV_PIT_REBIAS_);
    vec above = rebiased + rebiased + vec_of(2 * (WV_PIT_REBIAS_ - WV_PIT_LEAST_));
    return (struct layout_attempt){pit_float_word(rebiased & ~is_zero), above & ~is_zero,
                                   2 * (WV_PIT_OVERFLOW_ - WV_PIT_LEAST_) - 1};
}

WV_INLINE struct layout_attempt pit_write_ints(enum wv_layout_op op, vec x)
{
    vec offset = layout_to_offset(op, x, WV_PIT_INT_HALF);
    return (struct layout_attempt){offset + offset + vec_of(0 - 2 * WV_PIT_INT_HALF), offset,
                                   WV_MAX_(WV_PIT_INT_)};
}

/* Integers of up to 48 bits. The offset becomes the fraction of a double, and a subtraction
 * normalises it. That is exact, and both operands are normal. Their exponent gives the result pit's
 * bias. */
WV_INLINE struct layout_attempt pit_write_wide_ints(enum wv_layout_op op, vec x)
{
    const uint64_t unit = WV_PIT_WHOLE_FROM << WV_LAYOUT_FRACTION_BITS;
    vec offset = layout_to_offset(op, x, WV_HALF_(WV_PAYLOAD_));
    vec rebiased = (vec)((vec_double)vec_retag(offset, unit) -
                         (vec_double)vec_of(unit | WV_HALF_(WV_PAYLOAD_)));
    struct layout_outcome small = layout_judge(pit_write_ints(op, x));
    return (struct layout_attempt){vec_select(small.done, small.value, pit_float_word(rebiased)),
                                   offset, WV_PAYLOAD_};
}

/* ---- Both ways ---- */

WV_INLINE struct layout_attempt pit_attempt(const struct wv_layout_mode *mode, enum wv_layout_op op,
                                            enum layout_guess guess, vec x)
{
    (void)mode;
    if (wv_layout_reads(op))
        return guess == GUESS_DOUBLES ? pit_read_floats(op, x) : pit_read_ints(op, x);
    if (guess == GUESS_DOUBLES)
        return pit_write_floats(op, x);
    return guess == GUESS_INTS ? pit_write_ints(op, x) : pit_write_wide_ints(op, x);
}

WV_INLINE struct layout_outcome pit_mixed(const struct wv_layout_mode *mode, enum wv_layout_op op,
                                          vec x)
{
    struct layout_attempt floats = pit_attempt(mode, op, GUESS_DOUBLES, x);
    struct layout_outcome doubles = layout_judge(floats);
    struct layout_outcome ints = layout_judge(pit_attempt(mode, op, GUESS_WIDE_INTS, x));
    if (wv_layout_reads(op)) /* that limit has zeros where the tag was */
        doubles.done = vec_is(vec_excess(floats.score, floats.limit), 0);
    switch (op) {
    case WV_LAYOUT_IMPORT:
        return layout_either(layout_either(pit_read_singletons(x), ints), doubles);
    case WV_LAYOUT_EXPORT:
        return layout_either(layout_either(layout_export_singletons(x, wv_pit_singletons, 0), ints),
                             doubles);
    case WV_LAYOUT_UNBOX_INTS: return layout_either(pit_read_wide_ints(x), ints);
    case WV_LAYOUT_BOX_INTS: return ints;
    default: return doubles;
    }
}

LAYOUT_DEFINE_BLOCK(pit_block, pit_attempt, pit_mixed)

WV_INLINE size_t pit_loop(struct wv_layout_job *job, enum wv_layout_op op, size_t i, size_t end)
{
    struct layout_family family = {8, !wv_layout_reads(op), wv_scalar_pit.convert};
    return layout_loop(pit_block, family, job, op, i, end);
}

static size_t vector_pit(struct wv_layout_job *job, size_t i, size_t end)
{
    WV_LAYOUT_SPECIALISE(job, i, end, pit_loop);
}

VEC_KERNELS(pit) = {vector_pit};

#endif
