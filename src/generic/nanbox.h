/* To and from any NaN-boxing layout. The loops are compiled for layouts with ints and without. */
#ifndef WV_GENERIC_NANBOX_H
#define WV_GENERIC_NANBOX_H

#include "generic/layout.h"
#include "kernels/nanbox.h"

#define NANBOX_SIGN (UINT64_C(1) << 63)

/* ---- One type at a time ---- */

/* Every tagged word, on either side, is a NaN once its bias is off. So the magnitude tells doubles
 * from all else. */
WV_INLINE struct layout_attempt nanbox_doubles(const struct wv_nanbox *box, enum wv_layout_op op,
                                               vec x)
{
    uint64_t from = wv_layout_reads(op) ? box->double_bias : wv_layout_bias(op);
    uint64_t to = wv_layout_reads(op) ? wv_layout_bias(op) : box->double_bias;
    vec bits = x + vec_of(0 - from);
    return (struct layout_attempt){bits + vec_of(to), bits & vec_of(WV_DOUBLE_MAGNITUDE_),
                                   WV_DOUBLE_EXPONENT_ - 1};
}

/* With `flip` set to the sign, the score of an int is among the lowest signed numbers instead. */
WV_INLINE struct layout_attempt nanbox_ints(const struct wv_nanbox *box, enum wv_layout_op op,
                                            uint64_t flip, vec x)
{
    uint64_t half = wv_nanbox_half(box);
    vec key = vec_of(box->least_int ^ flip);
    if (!wv_layout_reads(op)) {
        vec offset = layout_to_offset(op, x, half + flip);
        return (struct layout_attempt){offset ^ key, offset, box->int_count - 1};
    }
    vec number = (x ^ key) + vec_of(flip - half);
    return (struct layout_attempt){wv_layout_is_boxed(op) ? vec_retag(number, WV_TAG_INT_) : number,
                                   x ^ key, box->int_count - 1};
}

WV_INLINE struct layout_outcome nanbox_judged_ints(const struct wv_nanbox *box,
                                                   enum wv_layout_op op, vec x)
{
    struct layout_attempt ints = nanbox_ints(box, op, NANBOX_SIGN, x);
    return (struct layout_outcome){ints.value,
                                   vec_signed_below(ints.score, NANBOX_SIGN + ints.limit + 1)};
}

/* Our integers of up to 48 bits, as the layout's doubles. */
WV_INLINE struct layout_attempt nanbox_ints_as_doubles(const struct wv_nanbox *box,
                                                       enum wv_layout_op op, vec x)
{
    vec offset = layout_to_offset(op, x, WV_HALF_(WV_PAYLOAD_));
    return (struct layout_attempt){vec_double_of_offset(offset) + vec_of(box->double_bias), offset,
                                   WV_PAYLOAD_};
}

/* The layout's whole doubles below 2^53, as integers. Any other exponent shifts all the digits out.
 * Converting by arithmetic would raise the inexact exception at a fraction. */
WV_INLINE struct layout_attempt nanbox_doubles_as_ints(const struct wv_nanbox *box, vec x)
{
    const uint64_t one = WV_ONE_(WV_DOUBLE_EXPONENT_);
    vec bits = x + vec_of(0 - box->double_bias);
    vec shift = vec_of(WV_LAYOUT_EXPONENT_BIAS + WV_LAYOUT_FRACTION_BITS) -
                ((bits + bits) >> (WV_LAYOUT_FRACTION_BITS + 1));
    vec digits = (bits & vec_of(one - 1)) | vec_of(one);
    vec magnitude = vec_shift_right(digits, shift);
    vec_mask negative = vec_signed_below(bits, 0);
    return (struct layout_attempt){(magnitude + negative) ^ negative,
                                   (vec_shift_left(magnitude, shift) ^ digits) & ~vec_is(bits, 0),
                                   0};
}

/* Integers that the layout keeps as doubles, in either direction. */
WV_INLINE struct layout_attempt nanbox_wide_ints(const struct wv_nanbox *box, enum wv_layout_op op,
                                                 vec x)
{
    return wv_layout_reads(op) ? nanbox_doubles_as_ints(box, x)
                               : nanbox_ints_as_doubles(box, op, x);
}

WV_INLINE struct layout_attempt nanbox_attempt(const struct wv_layout_mode *mode,
                                               enum wv_layout_op op, enum layout_guess guess, vec x)
{
    const struct wv_nanbox *box = &mode->nanbox;
    if (guess == GUESS_DOUBLES)
        return nanbox_doubles(box, op, x);
    if (guess == GUESS_INTS)
        return nanbox_ints(box, op, 0, x);
    struct layout_attempt wide = nanbox_wide_ints(box, op, x);
    if (!box->has_ints)
        return wide;
    struct layout_outcome small = nanbox_judged_ints(box, op, x);
    return (struct layout_attempt){vec_select(small.done, small.value, wide.value),
                                   wv_layout_reads(op) ? wide.score & ~small.done : wide.score,
                                   wide.limit};
}

/* ---- Mixed words ---- */

/* Ints and singletons. The mask of those from `v` up is -1 in each, so the masks add up to -v. Few
 * layouts without ints have undef, so for those it counts as rare. */
WV_INLINE struct layout_outcome nanbox_import_tagged(const struct wv_nanbox *box, vec x)
{
    struct layout_outcome ints = {{0}, {0}};
    vec_mask found = {0};
    if (box->has_ints) {
        ints = nanbox_judged_ints(box, WV_LAYOUT_IMPORT, x);
        found = vec_is(x, box->singletons[WV_UNDEF]);
    }
    vec value = (ints.value & ints.done) - found;
    VEC_FOR (k, WV_TRUE) {
        found |= vec_is(x, box->singletons[WV_TRUE - k]);
        value -= found;
    }
    return (struct layout_outcome){value, found | vec_is(x, box->singletons[WV_NIL]) | ints.done};
}

/* What most arrays hold: the layout's ints, singletons, and doubles other than NaN. */
WV_INLINE struct layout_outcome nanbox_common(const struct wv_layout_mode *mode,
                                              enum wv_layout_op op, vec x)
{
    const struct wv_nanbox *box = &mode->nanbox;
    struct layout_outcome rest = {{0}, {0}};
    if (op == WV_LAYOUT_IMPORT)
        rest = nanbox_import_tagged(box, x);
    else if (wv_layout_takes_ints(op))
        rest = box->has_ints ? nanbox_judged_ints(box, op, x)
                             : layout_judge(nanbox_wide_ints(box, op, x));
    if (!wv_layout_takes_doubles(op))
        return rest;
    if (op == WV_LAYOUT_EXPORT)
        rest = layout_either(layout_export_singletons(x, box->singletons, box->double_bias), rest);

    /* Doubles come last, so that 0.0 is never taken for a singleton that the layout lacks. */
    struct layout_attempt attempt = nanbox_doubles(box, op, x);
    struct layout_outcome doubles = {attempt.value,
                                     vec_signed_below(attempt.score, WV_DOUBLE_EXPONENT_ + 1)};
    if (op == WV_LAYOUT_BOX_DOUBLES) /* takes any NaN */
        rest = (struct layout_outcome){vec_of(box->nan), ~(vec_mask){0}};
    return layout_either(rest, doubles);
}

/* ---- Rarer words, which only a block that has some left over pays for ---- */

WV_INLINE struct layout_outcome nanbox_nans(const struct wv_nanbox *box, enum wv_layout_op op,
                                            vec x)
{
    uint64_t ours = WV_DOUBLE_NAN_ + wv_layout_bias(op);
    if (!wv_layout_reads(op))
        return (struct layout_outcome){vec_of(box->nan), vec_is(x, ours)};
    return (struct layout_outcome){vec_of(ours),
                                   vec_is(x & vec_of(box->nan_mask), box->nan & box->nan_mask)};
}

WV_INLINE struct layout_outcome nanbox_undefs(const struct wv_nanbox *box, enum wv_layout_op op,
                                              vec x)
{
    (void)op;
    return (struct layout_outcome){vec_of(WV_UNDEF), vec_is(x, box->singletons[WV_UNDEF])};
}

/* Numbers that change their form, in a layout with ints and one number type. */
WV_INLINE struct layout_outcome nanbox_other_forms(const struct wv_nanbox *box,
                                                   enum wv_layout_op op, vec x)
{
    struct layout_outcome ints = nanbox_judged_ints(box, op, x);
    if (op == WV_LAYOUT_UNBOX_DOUBLES)
        return (struct layout_outcome){
            vec_double_of_offset(ints.value + vec_of(WV_HALF_(WV_PAYLOAD_))), ints.done};
    struct layout_outcome wide = layout_judge(nanbox_wide_ints(box, op, x));
    return (struct layout_outcome){wide.value, wide.done & ~ints.done};
}

enum nanbox_rarity { NANBOX_NANS, NANBOX_UNDEFS, NANBOX_OTHER_FORMS };

/* Puts the rare words of one sort into `values`, and returns a bit for each. */
WV_INLINE uint32_t nanbox_mend(const struct wv_nanbox *box, enum wv_layout_op op, const char *in,
                               size_t count, vec values[BLOCK_VECS], enum nanbox_rarity rarity)
{
    vec_marks done = {0};
    VEC_FOR (k, BLOCK_VECS) {
        vec words = block_load(in, count, k);
        struct layout_outcome x = rarity == NANBOX_NANS     ? nanbox_nans(box, op, words)
                                  : rarity == NANBOX_UNDEFS ? nanbox_undefs(box, op, words)
                                                            : nanbox_other_forms(box, op, words);
        values[k] = vec_select(x.done, x.value, values[k]);
        done = vec_mark(done, k, x.done);
    }
    return vec_marked(done);
}

/* ---- Arrays ---- */

LAYOUT_DEFINE_BLOCK(nanbox_common_block, nanbox_attempt, nanbox_common)

WV_INLINE uint32_t nanbox_block(const struct wv_layout_mode *mode, enum wv_layout_op op,
                                enum layout_guess guess, const char *in, size_t count,
                                vec values[BLOCK_VECS])
{
    const struct wv_nanbox *box = &mode->nanbox;
    if (guess == GUESS_INTS && !box->has_ints)
        return 1;
    uint32_t left = nanbox_common_block(mode, op, guess, in, count, values);
    if (guess != GUESS_NOTHING || op == WV_LAYOUT_BOX_DOUBLES || WV_LIKELY(left == 0))
        return left;

    if (wv_layout_takes_doubles(op))
        left &= ~nanbox_mend(box, op, in, count, values, NANBOX_NANS);
    if (op == WV_LAYOUT_IMPORT && !box->has_ints && box->singletons[WV_UNDEF] != box->double_bias)
        left &= ~nanbox_mend(box, op, in, count, values, NANBOX_UNDEFS);
    if (op != WV_LAYOUT_IMPORT && box->has_ints && box->one_number_type && left != 0)
        left &= ~nanbox_mend(box, op, in, count, values, NANBOX_OTHER_FORMS);
    return left;
}

WV_INLINE size_t nanbox_loop(struct wv_layout_job *job, enum wv_layout_op op, size_t i, size_t end)
{
    bool has_wide_ints = op != WV_LAYOUT_IMPORT && job->mode.nanbox.one_number_type;
    struct layout_family family = {8, has_wide_ints, wv_scalar_nanbox.convert};
    return layout_loop(nanbox_block, family, job, op, i, end);
}

/* Each of these knows `has_ints`, which the compiler then takes as a constant. */
WV_NOINLINE static size_t nanbox_with_ints(struct wv_layout_job *job, size_t i, size_t end)
{
    job->mode.nanbox.has_ints = true;
    WV_LAYOUT_SPECIALISE(job, i, end, nanbox_loop);
}

WV_NOINLINE static size_t nanbox_without_ints(struct wv_layout_job *job, size_t i, size_t end)
{
    job->mode.nanbox.has_ints = false;
    WV_LAYOUT_SPECIALISE(job, i, end, nanbox_loop);
}

static size_t vector_nanbox(struct wv_layout_job *job, size_t i, size_t end)
{
    return job->mode.nanbox.has_ints ? nanbox_with_ints(job, i, end)
                                     : nanbox_without_ints(job, i, end);
}

VEC_KERNELS(nanbox) = {vector_nanbox};

#endif
