/* Going through an array a block at a time.
 *
 * A kernel loads a block of 16 words, tests them with one branch, and only then stores. If the test
 * fails it has written nothing, and the scalar kernel goes on from there and finds the word at
 * fault.
 *
 * A block may be short. Its later vectors then move back until they end with it, and overlap. All
 * are loaded before any is stored, so this works in place too, and touches nothing outside the
 * block. */
#ifndef WV_GENERIC_BLOCK_H
#define WV_GENERIC_BLOCK_H

#include "generic/vector.h"

#define BLOCK 16
#define BLOCK_MIN 4 /* shorter arrays go to the scalar kernel */
#define BLOCK_VECS (BLOCK / VEC_WORDS)

/* Output of at least this many bytes bypasses the cache. docs/performance.md has the measurement
 * behind the figure. */
#ifndef WV_BYPASS_BYTES
#define WV_BYPASS_BYTES ((size_t)32 << 20)
#endif
/* From this many words on, the output is first brought to a cache line. Before that, it costs more
 * than split stores do. */
#define BLOCK_ALIGN_FROM 256
_Static_assert(WV_BYPASS_BYTES >= 8 * BLOCK_ALIGN_FROM,
               "WV_BYPASS_BYTES must be at least 2048, as such stores are aligned");

enum block_mode {
    BLOCK_STORE,
    BLOCK_BYPASS, /* stores bypass the cache */
    BLOCK_CHECK   /* nothing is stored */
};

/* The first word of vector k, in a block of `count` words. */
WV_INLINE ptrdiff_t block_at(size_t count, size_t k)
{
    ptrdiff_t last = (ptrdiff_t)count - VEC_WORDS;
    return (ptrdiff_t)k * VEC_WORDS < last ? (ptrdiff_t)k * VEC_WORDS : last;
}

WV_INLINE vec block_load(const void *in, size_t count, size_t k)
{
    return vec_load((const char *)in + 8 * block_at(count, k));
}

/* For a block of 32-bit elements, vector k stands for the vectors 2k and 2k + 1 of words. */
WV_INLINE vec32 block_load32(const char *in, size_t count, size_t k)
{
    if (__builtin_constant_p(count) && count == BLOCK)
        return (vec32)vec_load(in + VEC_BYTES * k);
    return (vec32)vec_load_pair(in + 4 * block_at(count, 2 * k),
                                in + 4 * block_at(count, 2 * k + 1));
}

/* Stores a block whose elements have `width` bytes, 8 or 4. */
WV_INLINE void block_store(void *out, size_t width, size_t count, const vec *x,
                           enum block_mode mode)
{
    char *to = out;
    VEC_FOR (k, mode != BLOCK_CHECK ? BLOCK_VECS * width / 8 : 0) {
        if (mode == BLOCK_BYPASS)
            vec_store_bypassing(to + VEC_BYTES * k, x[k]);
        else if (width == 8 || (__builtin_constant_p(count) && count == BLOCK))
            vec_store(to + 8 * block_at(count, k), x[k]);
        else
            vec_store_pair(to + 4 * block_at(count, 2 * k), to + 4 * block_at(count, 2 * k + 1),
                           x[k]);
    }
}

/* Is any quarter of these vectors above that of the limit? */
WV_INLINE bool block_exceeds(const vec *x, size_t vectors, uint64_t limit)
{
    vec most[2] = {x[0], x[vectors / 2]};
    VEC_FOR (k, vectors) {
        if (k != 0 && k != vectors / 2)
            most[k > vectors / 2] = vec_max_quarters(most[k > vectors / 2], x[k]);
    }
    return vec_any(vec_excess(vectors > 1 ? vec_max_quarters(most[0], most[1]) : most[0], limit));
}

/* From a bit for each of `lanes` lanes to one for each of `count` words, without the overlaps. */
WV_INLINE uint32_t block_bits(uint32_t bits, size_t lanes, size_t count)
{
    if (__builtin_constant_p(count) && count == lanes)
        return bits;
    size_t rest = count % VEC_WORDS;
    size_t whole = count - rest;
    return (uint32_t)((bits & ((UINT64_C(1) << whole) - 1)) | (uint64_t)bits >> (lanes - rest)
                                                                                    << whole);
}

/* The mask of vector k, given the block's bits in every lane. */
WV_INLINE vec_mask block_mask(vec bits, size_t count, size_t k)
{
    static const uint64_t own[BLOCK] = {1 << 0,  1 << 1,  1 << 2,  1 << 3, 1 << 4,  1 << 5,
                                        1 << 6,  1 << 7,  1 << 8,  1 << 9, 1 << 10, 1 << 11,
                                        1 << 12, 1 << 13, 1 << 14, 1 << 15};
    return vec_has_bit(bits, block_load(own, count, k));
}

/* ---- Cutting an array into blocks ---- */

/* How many of `n` words go in whole blocks, so that the rest is none or at least BLOCK_MIN. */
WV_INLINE size_t block_whole_part(size_t n)
{
    return n % BLOCK == 0 ? n : (n - BLOCK_MIN) / BLOCK * BLOCK;
}

/* Tells the compiler the bounds of a short block's size, which saves it clamping some vectors. */
WV_INLINE size_t block_count(size_t count)
{
    if (count < BLOCK_MIN || count > BLOCK)
        __builtin_unreachable();
    return count;
}

/* In place, the line is already in the cache, and a store that bypasses it would only evict it. */
WV_INLINE bool block_should_bypass(const void *in, const void *out, size_t out_bytes)
{
    return VEC_BYPASSES && out_bytes >= WV_BYPASS_BYTES && in != out;
}

/* Does the `count` words from `i` on, or returns false and writes nothing. */
typedef bool block_fn(void *job, size_t i, size_t count, enum block_mode mode);

/* These do as many of the words from `i` up to `n` as they can, and return the index where they
 * stopped. */

WV_INLINE size_t block_rest(block_fn *block, void *job, size_t i, size_t n)
{
    for (size_t end = i + block_whole_part(n - i); i != end; i += BLOCK) {
        if (WV_UNLIKELY(!block(job, i, BLOCK, BLOCK_STORE)))
            return i;
    }
    if (i == n)
        return n;
    if (n - i > BLOCK) {
        if (WV_UNLIKELY(!block(job, i, BLOCK / 2, BLOCK_STORE)))
            return i;
        i += BLOCK / 2;
    }
    return block(job, i, block_count(n - i), BLOCK_STORE) ? n : i;
}

WV_INLINE size_t block_whole_ones(block_fn *block, void *job, size_t i, size_t n,
                                  enum block_mode mode)
{
#pragma GCC unroll 2
    for (size_t end = i + block_whole_part(n - i); i != end; i += BLOCK) {
        if (WV_UNLIKELY(!block(job, i, BLOCK, mode)))
            break;
    }
    return i;
}

/* Does the first block of a long array, which ends at a cache line of `out`. */
WV_INLINE size_t block_head(block_fn *block, void *job, const void *out)
{
    size_t count = BLOCK - (uintptr_t)out % 64 / 8;
    return block(job, 0, count, BLOCK_STORE) ? count : 0;
}

/* Does as much of an array of words as blocks can, and returns how many. */
WV_INLINE size_t block_array(block_fn *block, void *job, const void *in, size_t n, const void *out)
{
    size_t i = 0;
    if (WV_UNLIKELY(n < BLOCK_MIN))
        return 0;
    if (WV_UNLIKELY(VEC_BYPASSES && n >= BLOCK_ALIGN_FROM)) {
        i = block_head(block, job, out);
        if (i == 0)
            return 0;
        if (block_should_bypass(in, out, 8 * n)) {
            i = block_whole_ones(block, job, i, n, BLOCK_BYPASS);
            vec_fence();
        }
    }
    return block_rest(block, job, i, n);
}

#endif
