/* To and from the Tungsten runtime. Most words stay as they are, so the work is in checking them.
 * A mix is checked by the halves of its words, which gives twice as many lanes. */
#ifndef WV_GENERIC_TUNGSTEN_H
#define WV_GENERIC_TUNGSTEN_H

#include "generic/layout.h"
#include "generic/tungsten_text.h"

#define TUNGSTEN_HIGH(word) ((uint32_t)((word) >> 32))

/* Finite doubles, ints, the singletons up to undef, and inline strings and symbols. */
WV_INLINE vec32_mask tungsten_are_common(vec32 high, vec32 low)
{
    const uint32_t exponent = TUNGSTEN_HIGH(WV_DOUBLE_EXPONENT_);
    vec32 unbiased = high - vec32_of(TUNGSTEN_HIGH(WV_DOUBLE_BIAS_));
    return vec32_signed_above(~unbiased & vec32_of(exponent), 0) |
           vec32_is(high >> 16, WV_TAG_INT_ >> 48) | vec32_is(high | low >> 2, 0) |
           vec32_is(tungsten_stray_bits(high, low, false), 0);
}

/* Instants, which it converts, and decimals, durations and the canonical NaN. */
WV_INLINE vec32_mask tungsten_take_others(enum wv_layout_op op, vec pair[2])
{
    vec32 high = vec32_high_halves(pair[0], pair[1]);
    vec32 low = vec32_low_halves(pair[0], pair[1]);
    vec32_mask is_instant = vec32_is(high >> 16, (uint32_t)(wv_tungsten_instant_tag(op) >> 48));
    vec32_join_halves(high ^ (is_instant & vec32_of(TUNGSTEN_HIGH(WV_TUNGSTEN_INSTANT_FLIP))), low,
                      pair);
    return is_instant | vec32_is(high >> 16, WV_TAG_DURATION_ >> 48) |
           vec32_is(high >> 14, WV_TAG_DECIMAL_ >> 46) |
           vec32_is((high ^ vec32_of(TUNGSTEN_HIGH(WV_DOUBLE_NAN_ + WV_DOUBLE_BIAS_))) | low, 0);
}

WV_INLINE uint32_t tungsten_mixed(enum wv_layout_op op, vec x[BLOCK_VECS])
{
    vec32_mask common[BLOCK_VECS / 2];
    vec32_mask all = ~(vec32){0};
    VEC_FOR (k, BLOCK_VECS / 2) {
        common[k] = tungsten_are_common(vec32_high_halves(x[2 * k], x[2 * k + 1]),
                                        vec32_low_halves(x[2 * k], x[2 * k + 1]));
        all &= common[k];
    }
    if (WV_LIKELY(!vec_any((vec)~all)))
        return 0;
    vec_mask done[BLOCK_VECS];
    VEC_FOR (k, BLOCK_VECS / 2) {
        vec32_mask either = common[k] | tungsten_take_others(op, x + 2 * k);
        vec32_join_halves(either, either, done + 2 * k);
    }
    return vec_bits(done) ^ 0xFFFF;
}

WV_INLINE uint32_t tungsten_block(const struct wv_layout_mode *mode, enum wv_layout_op op,
                                  enum layout_guess guess, const char *in, size_t count,
                                  vec values[BLOCK_VECS])
{
    vec scores[BLOCK_VECS];
    (void)mode;
    VEC_FOR (k, BLOCK_VECS) {
        values[k] = block_load(in, count, k);
        scores[k] = guess == GUESS_DOUBLES
                        ? (values[k] - vec_of(WV_DOUBLE_BIAS_)) & vec_of(WV_DOUBLE_MAGNITUDE_)
                        : values[k] ^ vec_of(WV_TAG_INT_);
    }
    if (guess == GUESS_NOTHING)
        return tungsten_mixed(op, values);
    return block_exceeds(scores, BLOCK_VECS,
                         guess == GUESS_DOUBLES ? WV_DOUBLE_EXPONENT_ - 1 : WV_PAYLOAD_);
}

static size_t vector_tungsten(struct wv_layout_job *job, size_t i, size_t end)
{
    struct layout_family family = {8, false, wv_scalar_tungsten.convert};
    return job->op == WV_LAYOUT_IMPORT
               ? layout_loop(tungsten_block, family, job, WV_LAYOUT_IMPORT, i, end)
               : layout_loop(tungsten_block, family, job, WV_LAYOUT_EXPORT, i, end);
}

VEC_KERNELS(tungsten) = {vector_tungsten};

#endif
