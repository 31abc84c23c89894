/* To and from any NaN-boxing layout. */
#ifndef WV_GENERIC_NANBOX_H
#define WV_GENERIC_NANBOX_H

#include "generic/layout.h"
#include "kernels/nanbox.h"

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

WV_INLINE struct layout_attempt nanbox_ints(const struct wv_nanbox *box, enum wv_layout_op op,
                                            vec x)
{
    uint64_t half = wv_nanbox_half(box);
    vec key = vec_of(box->int_tag | half);
    if (!wv_layout_reads(op)) {
        vec offset = layout_to_offset(op, x, half);
        return (struct layout_attempt){offset ^ key, offset, box->int_mask};
    }
    vec number = (x ^ key) + vec_of(0 - half);
    return (struct layout_attempt){wv_layout_is_boxed(op) ? vec_retag(number, WV_TAG_INT_) : number,
                                   x ^ key, box->int_mask};
}

WV_INLINE struct layout_attempt nanbox_attempt(const struct wv_layout_mode *mode,
                                               enum wv_layout_op op, enum layout_guess guess, vec x)
{
    return guess == GUESS_DOUBLES ? nanbox_doubles(&mode->nanbox, op, x)
                                  : nanbox_ints(&mode->nanbox, op, x);
}

/* Ints and singletons. The mask of those from `v` up is -1 in each, so the masks add up to -v. */
WV_INLINE struct layout_outcome nanbox_import_tagged(const struct wv_nanbox *box, vec x)
{
    struct layout_outcome ints = layout_judge(nanbox_ints(box, WV_LAYOUT_IMPORT, x));
    vec value = ints.value & ints.done;
    vec_mask found = {0};
    VEC_FOR (k, WV_UNDEF) {
        found |= vec_is(x, box->singletons[WV_UNDEF - k]);
        value -= found;
    }
    return (struct layout_outcome){value, found | vec_is(x, box->singletons[WV_NIL]) | ints.done};
}

WV_INLINE struct layout_outcome nanbox_export_tagged(const struct wv_nanbox *box, vec x)
{
    return layout_either(layout_export_singletons(x, box->singletons, box->double_bias),
                         layout_judge(nanbox_ints(box, WV_LAYOUT_EXPORT, x)));
}

WV_INLINE struct layout_outcome nanbox_mixed(const struct wv_layout_mode *mode,
                                             enum wv_layout_op op, vec x)
{
    const struct wv_nanbox *box = &mode->nanbox;
    if (!wv_layout_takes_doubles(op))
        return layout_judge(nanbox_ints(box, op, x));

    uint64_t our_nan = WV_DOUBLE_NAN_ + wv_layout_bias(op);
    struct layout_outcome rest = {vec_of(wv_layout_reads(op) ? our_nan : box->nan),
                                  vec_is(x, wv_layout_reads(op) ? box->nan : our_nan)};
    if (op == WV_LAYOUT_BOX_DOUBLES) /* takes any NaN */
        rest.done = ~(vec_mask){0};
    else if (op == WV_LAYOUT_IMPORT)
        rest = layout_either(nanbox_import_tagged(box, x), rest);
    else if (op == WV_LAYOUT_EXPORT)
        rest = layout_either(nanbox_export_tagged(box, x), rest);
    /* Doubles come last, so that 0.0 is never taken for a singleton that the layout lacks. */
    struct layout_attempt doubles = nanbox_doubles(box, op, x);
    return layout_either(
        rest, (struct layout_outcome){doubles.value,
                                      vec_signed_below(doubles.score, WV_DOUBLE_EXPONENT_ + 1)});
}

WV_INLINE uint32_t nanbox_block(const struct wv_layout_mode *mode, enum wv_layout_op op,
                                enum layout_guess guess, const char *in, size_t count,
                                vec values[BLOCK_VECS])
{
    return layout_block(mode, op, guess, in, count, values, nanbox_attempt, nanbox_mixed);
}

WV_INLINE size_t nanbox_loop(struct wv_layout_job *job, enum wv_layout_op op, size_t i, size_t end)
{
    return layout_loop(nanbox_block, (struct layout_family){8, false, wv_scalar_nanbox.convert},
                       job, op, i, end);
}

static size_t vector_nanbox(struct wv_layout_job *job, size_t i, size_t end)
{
    return wv_layout_specialise(job, i, end, nanbox_loop);
}

VEC_KERNELS(nanbox) = {vector_nanbox};

#endif
