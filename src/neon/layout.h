/* What the NEON kernels of the other layouts share: the loop, and our side of a conversion. */
#ifndef WV_NEON_LAYOUT_H
#define WV_NEON_LAYOUT_H

#include "neon/vector.h"
#include "scalar/layout.h"

/* Two words, converted as if both were of one type. A word was if its score is at most the limit.
 * The limit's high half is 0 or its low half all ones, so scores can be merged half by half. */
typedef struct neon_guess {
    neon_u64 value, score;
    uint64_t limit;
} neon_guess;

/* Two words, and a mask of those that are converted. */
typedef struct neon_outcome {
    neon_u64 value, done;
} neon_outcome;

WV_INLINE neon_u64 neon_plus64(neon_u64 x, uint64_t k)
{
    return simde_vaddq_u64(x, neon_splat64(k));
}
WV_INLINE neon_u64 neon_is64(neon_u64 x, uint64_t k) { return simde_vceqq_u64(x, neon_splat64(k)); }

/* Takes the words of `b` that are done, and those of `a` elsewhere. */
WV_INLINE neon_outcome neon_either(neon_outcome a, neon_outcome b)
{
    return (neon_outcome){simde_vbslq_u64(b.done, b.value, a.value),
                          simde_vorrq_u64(a.done, b.done)};
}

WV_INLINE neon_outcome neon_judge(neon_guess guess)
{
    return (neon_outcome){guess.value, simde_vcleq_u64(guess.score, neon_splat64(guess.limit))};
}

/* An integer plus `half`, a power of two: below 2 * half if it fits. A WValue of another type never
 * seems to fit. */
WV_INLINE neon_u64 neon_to_offset(enum wv_layout_op op, neon_u64 x, uint64_t half)
{
    if (!wv_layout_is_boxed(op))
        return neon_plus64(x, half);
    x = simde_veorq_u64(x, neon_splat64(WV_TAG_INT_ | WV_HALF_(WV_PAYLOAD_)));
    return neon_plus64(x, half - WV_HALF_(WV_PAYLOAD_));
}
WV_INLINE neon_u64 neon_from_offset(enum wv_layout_op op, neon_u64 offset, uint64_t half)
{
    if (!wv_layout_is_boxed(op))
        return neon_plus64(offset, 0 - half);
    return simde_veorq_u64(neon_plus64(offset, WV_HALF_(WV_PAYLOAD_) - half),
                           neon_splat64(WV_TAG_INT_ | WV_HALF_(WV_PAYLOAD_)));
}

/* Exports nil, false, true and undef as `words` gives them. */
WV_INLINE neon_outcome neon_export_singletons(neon_u64 x, const uint64_t words[4])
{
    static const uint8_t lowest_bytes[16] = {0, 0, 0, 0, 0, 0, 0, 0, 8, 8, 8, 8, 8, 8, 8, 8};
    static const uint8_t places[16] = {0, 1, 2, 3, 4, 5, 6, 7, 0, 1, 2, 3, 4, 5, 6, 7};
    simde_uint8x16x2_t table = {{simde_vreinterpretq_u8_u64(neon_load(words)),
                                 simde_vreinterpretq_u8_u64(neon_load(words + 2))}};
    neon_u8 first = simde_vqtbl1q_u8(simde_vreinterpretq_u8_u64(simde_vshlq_n_u64(x, 3)),
                                     simde_vld1q_u8(lowest_bytes));
    neon_u8 found = simde_vqtbl2q_u8(table, simde_vorrq_u8(first, simde_vld1q_u8(places)));
    return (neon_outcome){simde_vreinterpretq_u64_u8(found),
                          simde_vcleq_u64(x, neon_splat64(WV_UNDEF))};
}

/* A mixed block goes by way of `held`, four words at a time in a loop that stays rolled: its
 * results and the constants do not fit in the registers together. Each turn pushes its mask in
 * here. */
WV_INLINE neon_u32 neon_push_done(neon_u32 earlier, neon_u32 done)
{
    return simde_vsriq_n_u32(done, earlier, 4);
}

/* Ends such a block of `bytes`, as a wv_layout_block_fn does. */
WV_INLINE uint32_t neon_put_held(struct wv_layout_place place, size_t bytes, neon_u32 pushed)
{
    static const uint32_t own_bits[4] = {0x11110000, 0x22220000, 0x44440000, 0x88880000};
    uint32_t rare = simde_vaddvq_u32(simde_vbicq_u32(simde_vld1q_u32(own_bits), pushed)) >> 16;
    if (WV_LIKELY(rare == 0) && place.out != place.held)
        memcpy(place.out, place.held, bytes);
    return rare;
}

WV_INLINE uint32_t neon_put_guesses(struct wv_layout_place place, const neon_guess x[8])
{
    neon_u32 most = simde_vreinterpretq_u32_u64(x[0].score);
#pragma GCC unroll 8
    for (size_t k = 1; k < 8; k++)
        most = simde_vmaxq_u32(most, simde_vreinterpretq_u32_u64(x[k].score));
    if (WV_UNLIKELY(neon_any32(
            simde_vcgtq_u32(most, simde_vreinterpretq_u32_u64(neon_splat64(x[0].limit))))))
        return 1;
#pragma GCC unroll 8
    for (size_t k = 0; k < 8; k++)
        neon_store(place.out + 16 * k, x[k].value);
    return 0;
}

/* Defines neon_<family>_block for a layout of 64 bits, from its _guess and _mixed functions. */
#define NEON_DEFINE_LAYOUT_BLOCK(family)                                                         \
    WV_INLINE uint32_t neon_##family##_mixed_block(                                              \
        const struct wv_layout_mode *mode, enum wv_layout_op op, struct wv_layout_place place)   \
    {                                                                                            \
        neon_u32 done = neon_splat32(0);                                                         \
        _Pragma("GCC unroll 1") for (size_t k = 0; k < 4; k++)                                   \
        {                                                                                        \
            neon_outcome a = neon_##family##_mixed(mode, op, neon_load(place.in + 32 * k));      \
            neon_outcome b = neon_##family##_mixed(mode, op, neon_load(place.in + 32 * k + 16)); \
            neon_store(place.held + 32 * k, a.value);                                            \
            neon_store(place.held + 32 * k + 16, b.value);                                       \
            done = neon_push_done(done, neon_low_halves(a.done, b.done));                        \
        }                                                                                        \
        return neon_put_held(place, 8 * WV_LAYOUT_BLOCK, done);                                  \
    }                                                                                            \
    WV_INLINE uint32_t neon_##family##_block(const struct wv_layout_mode *mode,                  \
                                             enum wv_layout_op op, enum wv_layout_run run,       \
                                             struct wv_layout_place place)                       \
    {                                                                                            \
        if (run == WV_RUN_MIXED)                                                                 \
            return neon_##family##_mixed_block(mode, op, place);                                 \
        neon_guess x[8];                                                                         \
        _Pragma("GCC unroll 8") for (size_t k = 0; k < 8; k++) x[k] =                            \
            neon_##family##_guess(mode, op, run, neon_load(place.in + 16 * k));                  \
        return neon_put_guesses(place, x);                                                       \
    }

/* Arm cores notice long runs of stores and bypass the cache by themselves. */
WV_INLINE size_t neon_layout_loop(struct wv_layout_job *job, enum wv_layout_op op, size_t size,
                                  size_t i, bool wide_ints, wv_layout_word_fn *word,
                                  wv_layout_block_fn *block)
{
    bool finished = wv_layout_blocks(job, op, size, &i, false, wide_ints, block);
    return finished ? wv_layout_words(job, op, size, i, job->n, word) : i;
}

#endif
