/* The loop that converts to and from other layouts.
 *
 * Converting a block of mixed words means converting each as every type and then choosing. It is
 * far quicker to guess that all are doubles, or all ints, and to check. So the loop keeps to a
 * guess while it holds. Each time that no guess helps, it takes twice as many words as mixed before
 * it guesses again. */
#ifndef WV_GENERIC_LAYOUT_H
#define WV_GENERIC_LAYOUT_H

#include "generic/block.h"
#include "kernels/layout.h"

/* What a block is taken to hold. A guess need not take every number of its type. */
enum layout_guess {
    GUESS_DOUBLES,
    GUESS_INTS,
    GUESS_WIDE_INTS, /* some of which the layout stores as doubles */
    GUESS_NOTHING
};

/* Converts a block into `values`, and returns 0 if all of its words are done. With GUESS_NOTHING,
 * the result has a bit for each lane that is not. */
typedef uint32_t layout_block_fn(const struct wv_layout_mode *mode, enum wv_layout_op op,
                                 enum layout_guess guess, const char *in, size_t count,
                                 vec values[BLOCK_VECS]);

struct layout_family {
    size_t word_size;
    bool has_wide_ints; /* for this operation */
    wv_layout_kernel *scalar;
};

/* The job, copied so that no store to `out` can change it, and the place in it. */
struct layout_walk {
    struct layout_family family;
    struct wv_layout_mode mode;
    enum wv_layout_op op;
    const char *in;
    char *out;
    size_t in_width, out_width;
    size_t at;
    bool bypass;
};

/* The most words taken as mixed between two rounds of guesses. */
#define LAYOUT_MIXED_MAX 512

WV_INLINE uint32_t layout_convert_block(layout_block_fn *block, const struct layout_walk *w,
                                        enum layout_guess guess, size_t count, vec *values)
{
    return block(&w->mode, w->op, guess, w->in + w->at * w->in_width, count, values);
}

WV_INLINE void layout_write(struct layout_walk *w, size_t count, const vec *values)
{
    if (WV_UNLIKELY(w->bypass))
        block_store(w->out + w->at * w->out_width, w->out_width, count, values, BLOCK_BYPASS);
    else
        block_store(w->out + w->at * w->out_width, w->out_width, count, values, BLOCK_STORE);
    w->at += count;
}

/* Converts the next block if the guess is of use to this operation, and is right. */
WV_INLINE bool layout_try(layout_block_fn *block, struct layout_walk *w, enum layout_guess guess,
                          size_t count)
{
    vec values[BLOCK_VECS];
    bool of_use =
        guess == GUESS_DOUBLES ? wv_layout_takes_doubles(w->op) : wv_layout_takes_ints(w->op);
    if (guess == GUESS_WIDE_INTS)
        of_use = of_use && w->family.has_wide_ints;
    if (!of_use || WV_UNLIKELY(layout_convert_block(block, w, guess, count, values) != 0))
        return false;
    layout_write(w, count, values);
    return true;
}

/* Converts mixed blocks of `count` words up to `end`. From the first that has unconverted words it
 * stages them instead, `most_staged` words at most, and returns false. */
WV_INLINE bool layout_mixed(layout_block_fn *block, struct wv_layout_job *job,
                            struct layout_walk *w, size_t count, size_t end, size_t most_staged)
{
    size_t staged = 0;
    uint64_t unconverted = 0;
    while (w->at < end && staged < most_staged) {
        vec values[BLOCK_VECS];
        uint32_t lanes = layout_convert_block(block, w, GUESS_NOTHING, count, values);
        if (WV_LIKELY((lanes | staged) == 0)) {
            layout_write(w, count, values);
            continue;
        }
        block_store(job->staging + staged * w->out_width, w->out_width, count, values, BLOCK_STORE);
        unconverted |= (uint64_t)block_bits(lanes, BLOCK, count) << staged;
        staged += count;
        w->at += count;
    }
    w->at -= staged;
    job->staged = staged;
    job->unconverted = unconverted;
    return staged == 0;
}

WV_INLINE bool layout_whole_blocks(layout_block_fn *block, struct wv_layout_job *job,
                                   struct layout_walk *w, size_t end)
{
    /* If the last stop left several words, more will follow: stop less often, and guess later. */
    bool many_unconverted = (job->unconverted & (job->unconverted - 1)) != 0;
    size_t most_staged = many_unconverted ? WV_LAYOUT_STAGED_MAX : BLOCK;
    size_t mixed = many_unconverted ? WV_LAYOUT_STAGED_MAX : 0;
    while (w->at < end) {
        if (!layout_mixed(block, job, w, BLOCK, wv_min_size(w->at + mixed, end), most_staged))
            return false;
        size_t start = w->at;
        while (w->at < end && layout_try(block, w, GUESS_DOUBLES, BLOCK)) {
        }
        while (w->at < end && layout_try(block, w, GUESS_INTS, BLOCK)) {
        }
        while (w->at < end && layout_try(block, w, GUESS_WIDE_INTS, BLOCK)) {
        }
        mixed = w->at == start ? wv_min_size(2 * mixed + BLOCK, LAYOUT_MIXED_MAX) : BLOCK;
    }
    return true;
}

WV_INLINE size_t layout_loop(layout_block_fn *block, struct layout_family family,
                             struct wv_layout_job *job, enum wv_layout_op op, size_t i, size_t end)
{
    struct layout_walk w = {family,
                            job->mode,
                            op,
                            job->in,
                            job->out,
                            wv_layout_in_width(op, family.word_size),
                            wv_layout_out_width(op, family.word_size),
                            i,
                            false};
    size_t head = VEC_BYPASSES && end - i >= BLOCK_ALIGN_FROM
                      ? (0 - (uintptr_t)(w.out + i * w.out_width)) % 64 / w.out_width
                      : 0;
    if (end - i < BLOCK_MIN)
        head = end - i;
    if (head != 0)
        w.at = family.scalar(job, i, i + head);
    if (w.at < i + head)
        return w.at;

    /* Only the first stretch of an array bypasses the cache. A fence at every stop would cost more.
     */
    w.bypass = i == 0 && block_should_bypass(w.in, w.out, end * w.out_width);
    bool going = layout_whole_blocks(block, job, &w, w.at + block_whole_part(end - w.at));
    if (w.bypass)
        vec_fence();
    for (w.bypass = false; going && w.at < end;) {
        size_t count = end - w.at > BLOCK ? BLOCK / 2 : block_count(end - w.at);
        going = layout_try(block, &w, GUESS_DOUBLES, count) ||
                layout_try(block, &w, GUESS_INTS, count) ||
                layout_mixed(block, job, &w, count, w.at + 1, 1);
    }
    return w.at;
}

/* ---- For layouts of 64 bits ---- */

/* Words converted as if all were of one type. One was if no quarter of its score is above that of
 * the limit, so the scores of a block can be merged before they are tested. */
struct layout_attempt {
    vec value, score;
    uint64_t limit;
};

struct layout_outcome {
    vec value;
    vec_mask done;
};

/* For a limit that vec_at_most takes. */
WV_INLINE struct layout_outcome layout_judge(struct layout_attempt attempt)
{
    bool must_be_zero = __builtin_constant_p(attempt.limit) && attempt.limit == 0;
    return (struct layout_outcome){attempt.value, must_be_zero
                                                      ? vec_is(attempt.score, 0)
                                                      : vec_at_most(attempt.score, attempt.limit)};
}

/* Takes the words of `b` that are done, and those of `a` elsewhere. */
WV_INLINE struct layout_outcome layout_either(struct layout_outcome a, struct layout_outcome b)
{
    return (struct layout_outcome){vec_select(b.done, b.value, a.value), a.done | b.done};
}

/* An integer plus `half`, a power of two: below 2 * half if it fits, and so with no need of a
 * 64-bit arithmetic shift. A WValue of another type never seems to fit. */
WV_INLINE vec layout_to_offset(enum wv_layout_op op, vec x, uint64_t half)
{
    if (!wv_layout_is_boxed(op))
        return x + vec_of(half);
    return (x ^ vec_of(WV_TAG_INT_ | WV_HALF_(WV_PAYLOAD_))) + vec_of(half - WV_HALF_(WV_PAYLOAD_));
}

/* Exports nil, false, true and undef as `words` gives them, except those given as `lacking`. */
WV_INLINE struct layout_outcome layout_export_singletons(vec x, const uint64_t *words,
                                                         uint64_t lacking)
{
    uint64_t present = 0;
    VEC_FOR (v, WV_LAYOUT_SINGLETONS)
        present |= (uint64_t)(words[v] != lacking) << v;
    return (struct layout_outcome){vec_lookup_word(words, x), vec_is_among(x, present)};
}

/* Defines a layout_block_fn from a family's two ways to convert one vector: `attempt` under a
 * guess, and `mixed` under none. */
#define LAYOUT_DEFINE_BLOCK(name, attempt, mixed)                                             \
    WV_INLINE uint32_t name(const struct wv_layout_mode *mode, enum wv_layout_op op,          \
                            enum layout_guess guess, const char *in, size_t count,            \
                            vec values[BLOCK_VECS])                                           \
    {                                                                                         \
        vec scores[BLOCK_VECS];                                                               \
        vec_marks done = {0};                                                                 \
        uint64_t limit = 0;                                                                   \
        VEC_FOR (k, BLOCK_VECS) {                                                             \
            if (guess == GUESS_NOTHING) {                                                     \
                struct layout_outcome x = mixed(mode, op, block_load(in, count, k));          \
                values[k] = x.value;                                                          \
                done = vec_mark(done, k, x.done);                                             \
                vec_finish();                                                                 \
            } else {                                                                          \
                struct layout_attempt x = attempt(mode, op, guess, block_load(in, count, k)); \
                values[k] = x.value;                                                          \
                scores[k] = x.score;                                                          \
                limit = x.limit;                                                              \
            }                                                                                 \
        }                                                                                     \
        return guess == GUESS_NOTHING ? vec_marked(done) ^ 0xFFFF                             \
                                      : block_exceeds(scores, BLOCK_VECS, limit);             \
    }

#endif
