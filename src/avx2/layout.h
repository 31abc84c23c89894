/* What the AVX2 kernels of the other layouts share: the loop, and our side of a conversion. */
#ifndef WV_AVX2_LAYOUT_H
#define WV_AVX2_LAYOUT_H

#include "avx2/vector.h"
#include "scalar/layout.h"

/* Below this many words, aligning the output costs more than split stores do. */
#define AVX2_LAYOUT_ALIGN_FROM 128

/* Four words, converted as if all were of one type. A word was if no 16-bit part of its score is
 * above that part of the limit, so the scores of a block can be merged before they are tested. */
typedef struct avx2_guess {
    avx2_vec value, score;
    uint64_t limit;
} avx2_guess;

/* Four words, of which those with the top bit of `done` set are converted. */
typedef struct avx2_outcome {
    avx2_vec value, done;
} avx2_outcome;

WV_INLINE avx2_vec avx2_plus64(avx2_vec x, uint64_t k)
{
    return simde_mm256_add_epi64(x, avx2_splat64(k));
}
WV_INLINE avx2_vec avx2_is64(avx2_vec x, uint64_t k)
{
    return simde_mm256_cmpeq_epi64(x, avx2_splat64(k));
}

/* Takes the words of `b` that are done, and those of `a` elsewhere. */
WV_INLINE avx2_outcome avx2_either(avx2_outcome a, avx2_outcome b)
{
    simde__m256d value =
        simde_mm256_blendv_pd(simde_mm256_castsi256_pd(a.value), simde_mm256_castsi256_pd(b.value),
                              simde_mm256_castsi256_pd(b.done));
    return (avx2_outcome){simde_mm256_castpd_si256(value), avx2_or(a.done, b.done)};
}

WV_INLINE avx2_vec avx2_excess(avx2_vec score, uint64_t limit)
{
    return simde_mm256_subs_epu16(score, avx2_splat64(limit));
}
/* Here `done` is a full mask. */
WV_INLINE avx2_outcome avx2_judge(avx2_guess guess)
{
    return (avx2_outcome){guess.value, avx2_is64(avx2_excess(guess.score, guess.limit), 0)};
}

/* An integer plus `half`, a power of two: below 2 * half if it fits, and so with no need of a
 * 64-bit arithmetic shift. A WValue of another type never seems to fit. */
WV_INLINE avx2_vec avx2_to_offset(enum wv_layout_op op, avx2_vec x, uint64_t half)
{
    if (!wv_layout_is_boxed(op))
        return avx2_plus64(x, half);
    x = avx2_xor(x, avx2_splat64(WV_TAG_INT_ | WV_HALF_(WV_PAYLOAD_)));
    return avx2_plus64(x, half - WV_HALF_(WV_PAYLOAD_));
}
WV_INLINE avx2_vec avx2_from_offset(enum wv_layout_op op, avx2_vec offset, uint64_t half)
{
    if (!wv_layout_is_boxed(op))
        return avx2_plus64(offset, 0 - half);
    return avx2_xor(avx2_plus64(offset, WV_HALF_(WV_PAYLOAD_) - half),
                    avx2_splat64(WV_TAG_INT_ | WV_HALF_(WV_PAYLOAD_)));
}

/* Exports nil, false, true and undef, except those that `words` gives as `lacking`. */
WV_INLINE avx2_outcome avx2_export_singletons(avx2_vec x, const uint64_t words[4], uint64_t lacking)
{
    /* Shifted left by a WValue, this has its top bit set for those that the layout has. */
    uint64_t present = 0;
    for (int v = 0; v < (int)WV_LAYOUT_SINGLETONS; v++)
        present |= (uint64_t)(words[v] != lacking) << (63 - v);
    avx2_vec twice = simde_mm256_shuffle_epi32(simde_mm256_add_epi32(x, x), 0xA0);
    avx2_vec halves = avx2_or(twice, avx2_splat64(UINT64_C(1) << 32));
    return (avx2_outcome){simde_mm256_permutevar8x32_epi32(avx2_load(words), halves),
                          simde_mm256_sllv_epi64(avx2_splat64(present), x)};
}

WV_INLINE void avx2_put_all(char *out, const avx2_vec *values, size_t count, bool stream)
{
#pragma GCC unroll 4
    for (size_t k = 0; k < count; k++)
        avx2_put(out + 32 * k, values[k], stream);
}

/* Writes a block of `count` vectors where it belongs, as a wv_layout_block_fn does. */
WV_INLINE uint32_t avx2_layout_put(enum wv_layout_run run, struct wv_layout_place place,
                                   const avx2_vec *values, size_t count, uint32_t rare)
{
    if (WV_UNLIKELY(rare != 0)) {
        if (run == WV_RUN_MIXED)
            avx2_put_all(place.held, values, count, false);
    } else if (WV_UNLIKELY(place.stream)) {
        avx2_put_all(place.out, values, count, true);
    } else {
        avx2_put_all(place.out, values, count, false);
    }
    return rare;
}

WV_INLINE uint32_t avx2_put_guesses(struct wv_layout_place place, const avx2_guess x[4])
{
    avx2_vec values[4] = {x[0].value, x[1].value, x[2].value, x[3].value};
    avx2_vec excess =
        avx2_excess(simde_mm256_max_epu16(simde_mm256_max_epu16(x[0].score, x[1].score),
                                          simde_mm256_max_epu16(x[2].score, x[3].score)),
                    x[0].limit);
    return avx2_layout_put(WV_RUN_INTS, place, values, 4, !avx2_disjoint(excess, excess));
}

WV_INLINE uint32_t avx2_put_outcomes(struct wv_layout_place place, const avx2_outcome x[4])
{
    avx2_vec values[4] = {x[0].value, x[1].value, x[2].value, x[3].value};
    uint32_t done = avx2_signs64(x[0].done) | avx2_signs64(x[1].done) << 4 |
                    avx2_signs64(x[2].done) << 8 | avx2_signs64(x[3].done) << 12;
    return avx2_layout_put(WV_RUN_MIXED, place, values, 4, done ^ 0xFFFF);
}

/* Defines avx2_<family>_block for a layout of 64 bits, from its _guess and _mixed functions. */
#define AVX2_DEFINE_LAYOUT_BLOCK(family)                                                       \
    WV_INLINE uint32_t avx2_##family##_block(const struct wv_layout_mode *mode,                \
                                             enum wv_layout_op op, enum wv_layout_run run,     \
                                             struct wv_layout_place place)                     \
    {                                                                                          \
        avx2_vec a = avx2_load(place.in);                                                      \
        avx2_vec b = avx2_load(place.in + 32);                                                 \
        avx2_vec c = avx2_load(place.in + 64);                                                 \
        avx2_vec d = avx2_load(place.in + 96);                                                 \
        if (run == WV_RUN_MIXED) {                                                             \
            avx2_outcome x[4] = {                                                              \
                avx2_##family##_mixed(mode, op, a), avx2_##family##_mixed(mode, op, b),        \
                avx2_##family##_mixed(mode, op, c), avx2_##family##_mixed(mode, op, d)};       \
            return avx2_put_outcomes(place, x);                                                \
        }                                                                                      \
        avx2_guess x[4] = {                                                                    \
            avx2_##family##_guess(mode, op, run, a), avx2_##family##_guess(mode, op, run, b),  \
            avx2_##family##_guess(mode, op, run, c), avx2_##family##_guess(mode, op, run, d)}; \
        return avx2_put_guesses(place, x);                                                     \
    }

/* Only the first stretch of an array streams. A fence at every rare word would cost more than
 * streaming saves. */
WV_INLINE size_t avx2_layout_loop(struct wv_layout_job *job, enum wv_layout_op op, size_t size,
                                  size_t i, bool wide_ints, wv_layout_word_fn *word,
                                  wv_layout_block_fn *block)
{
    size_t width = wv_layout_out_width(op, size);
    bool stream = i == 0 && avx2_should_stream(job->in, job->out, job->n * width);
    if (job->n - i >= AVX2_LAYOUT_ALIGN_FROM) {
        size_t aligned = i + avx2_until_aligned(job->out + i * width, width);
        i = wv_layout_words(job, op, size, i, aligned, word);
        if (i < aligned)
            return i;
    }
    bool finished = wv_layout_blocks(job, op, size, &i, stream, wide_ints, block);
    if (stream)
        simde_mm_sfence();
    return finished ? wv_layout_words(job, op, size, i, job->n, word) : i;
}

#endif
