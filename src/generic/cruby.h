/* To and from CRuby. kernels/cruby.h draws its words. */
#ifndef WV_GENERIC_CRUBY_H
#define WV_GENERIC_CRUBY_H

#include "generic/layout.h"
#include "kernels/cruby.h"

WV_INLINE struct layout_attempt cruby_read_flonums(enum wv_layout_op op, vec x)
{
    vec turned = x ^ vec_of(WV_CRUBY_ZERO);
    vec above = turned >> WV_CRUBY_ROTATION | turned << (64 - WV_CRUBY_ROTATION);
    vec least = vec_of(WV_CRUBY_LEAST) & ~vec_is(turned, 0);
    return (struct layout_attempt){above + least + vec_of(wv_layout_bias(op)),
                                   turned & vec_of(WV_CRUBY_FLONUM_TAG_BITS), 0};
}

WV_INLINE struct layout_attempt cruby_write_flonums(enum wv_layout_op op, vec x)
{
    vec above = x + vec_of(0 - wv_layout_bias(op) - WV_CRUBY_LEAST);
    vec_mask is_least = vec_is(above, 0);
    above &= ~vec_is(x, wv_layout_bias(op));
    vec turned = above << WV_CRUBY_ROTATION | above >> (64 - WV_CRUBY_ROTATION);
    return (struct layout_attempt){turned ^ vec_of(WV_CRUBY_ZERO),
                                   (turned | is_least) & vec_of(WV_CRUBY_FLONUM_TAG_BITS), 0};
}

/* An import takes only those that fit in a WValue's int. */
WV_INLINE struct layout_attempt cruby_read_fixnums(enum wv_layout_op op, vec x)
{
    if (!wv_layout_is_boxed(op))
        return (struct layout_attempt){vec_with_sign(x >> 1, x), ~x & vec_of(1), 0};
    vec twice_offset = x + vec_of(2 * WV_HALF_(WV_PAYLOAD_) - 1);
    return (struct layout_attempt){vec_retag(x >> 1, WV_TAG_INT_),
                                   twice_offset & vec_of(~(2 * WV_PAYLOAD_)), 0};
}

WV_INLINE struct layout_attempt cruby_write_fixnums(enum wv_layout_op op, vec x)
{
    uint64_t half = wv_layout_is_boxed(op) ? WV_HALF_(WV_PAYLOAD_) : WV_CRUBY_FIXNUM_HALF;
    vec offset = layout_to_offset(op, x, half);
    return (struct layout_attempt){offset + offset + vec_of(1 - 2 * half), offset, 2 * half - 1};
}

WV_INLINE struct layout_attempt cruby_attempt(const struct wv_layout_mode *mode,
                                              enum wv_layout_op op, enum layout_guess guess, vec x)
{
    (void)mode;
    if (guess == GUESS_DOUBLES)
        return wv_layout_reads(op) ? cruby_read_flonums(op, x) : cruby_write_flonums(op, x);
    return wv_layout_reads(op) ? cruby_read_fixnums(op, x) : cruby_write_fixnums(op, x);
}

/* A mask is -1, so false has one taken off and true two. */
WV_INLINE struct layout_outcome cruby_singletons(uint64_t nil, enum wv_layout_op op, vec x)
{
    if (wv_layout_reads(op)) {
        vec_mask is_true = vec_is(x, WV_CRUBY_TRUE);
        vec_mask is_bool = is_true | vec_is(x, WV_CRUBY_FALSE);
        return (struct layout_outcome){(vec){0} - is_bool - is_true, is_bool | vec_is(x, nil)};
    }
    return (struct layout_outcome){vec_shift_right(vec_of(wv_cruby_singletons(nil)), x << 3) &
                                       vec_of(0xFF),
                                   vec_is_among(x, (1 << WV_UNDEF) - 1)};
}

WV_INLINE struct layout_outcome cruby_mixed(const struct wv_layout_mode *mode, enum wv_layout_op op,
                                            vec x)
{
    struct layout_outcome doubles = layout_judge(cruby_attempt(mode, op, GUESS_DOUBLES, x));
    struct layout_outcome ints = layout_judge(cruby_attempt(mode, op, GUESS_INTS, x));
    if (!wv_layout_is_boxed(op))
        return wv_layout_takes_doubles(op) ? doubles : ints;
    return layout_either(layout_either(cruby_singletons(mode->cruby_nil, op, x), ints), doubles);
}

LAYOUT_DEFINE_BLOCK(cruby_block, cruby_attempt, cruby_mixed)

WV_INLINE size_t cruby_loop(struct wv_layout_job *job, enum wv_layout_op op, size_t i, size_t end)
{
    return layout_loop(cruby_block, (struct layout_family){8, false, wv_scalar_cruby.convert}, job,
                       op, i, end);
}

static size_t vector_cruby(struct wv_layout_job *job, size_t i, size_t end)
{
    WV_LAYOUT_SPECIALISE(job, i, end, cruby_loop);
}

VEC_KERNELS(cruby) = {vector_cruby};

#endif
