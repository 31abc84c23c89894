/* Runs of inline strings. The last block overlaps the one before, and writes the same there again.
 */
#ifndef WV_GENERIC_STRINGS_H
#define WV_GENERIC_STRINGS_H

#include "generic/block.h"
#include "kernels/strings.h"

/* A word from each of VEC_WORDS places. */
WV_INLINE vec vector_gather_words(const char *const places[VEC_WORDS]);
/* Stores `start` plus each byte of `steps`, the lowest first, as eight offsets. */
WV_INLINE void vector_store_offsets(void *offsets, bool large, size_t i, int64_t start,
                                    uint64_t steps);
/* The lanes of a block, each below 256, as the bytes of a word. */
WV_INLINE uint64_t vector_lanes_as_bytes(const vec x[WV_STRINGS_BLOCK / VEC_WORDS]);

#define STRINGS_VECS (WV_STRINGS_BLOCK / VEC_WORDS)

WV_INLINE vec strings_offsets(const void *offsets, bool large, size_t i)
{
    return large ? vec_load((const int64_t *)offsets + i)
                 : vec_load_int32s((const int32_t *)offsets + i);
}

/* These two do the block from string `i` on, or return false and write nothing if one is not
 * inline. */

WV_INLINE bool strings_pack_block(const char *bytes, const void *offsets, bool large, size_t i,
                                  WValue *out)
{
    vec lengths[STRINGS_VECS];
    VEC_FOR (k, STRINGS_VECS)
        lengths[k] = strings_offsets(offsets, large, i + VEC_WORDS * k + 1) -
                     strings_offsets(offsets, large, i + VEC_WORDS * k);
    if (block_exceeds(lengths, STRINGS_VECS, WV_INLINE_STRING_MAX))
        return false;
    VEC_FOR (k, STRINGS_VECS) {
        const char *places[VEC_WORDS];
        VEC_FOR (lane, VEC_WORDS)
            places[lane] = bytes + wv_offset_at(offsets, large, i + VEC_WORDS * k + lane);
        vec text = vector_gather_words(places) & ~vec_shift_left(~(vec){0}, lengths[k] << 3);
        vec_store(out + i + VEC_WORDS * k, text << WV_SHIFT(WV_STRING_BYTES_) |
                                               lengths[k] << WV_SHIFT(WV_STRING_MODE_) |
                                               vec_of(WV_TAG_STRING_));
    }
    return true;
}

/* Also moves *end past the block, unless that would pass `limit`. */
WV_INLINE bool strings_measure_block(const WValue *in, void *offsets, bool large, size_t i,
                                     int64_t limit, int64_t *end)
{
    vec modes[STRINGS_VECS];
    vec stray = {0}; /* any bit that an inline string would not have */
    VEC_FOR (k, STRINGS_VECS) {
        vec v = vec_load(in + i + VEC_WORDS * k) ^ vec_of(WV_TAG_STRING_);
        modes[k] = (v & vec_of(WV_STRING_MODE_)) >> WV_SHIFT(WV_STRING_MODE_);
        stray |= vec_shift_right(v >> WV_SHIFT(WV_STRING_BYTES_), modes[k] << 3) |
                 vec_excess(modes[k], WV_INLINE_STRING_MAX);
    }
    if (vec_any(stray))
        return false;
    /* With the lengths as the bytes of a word, one multiplication gives their running sums. */
    uint64_t sums = vector_lanes_as_bytes(modes) * UINT64_C(0x0101010101010101);
    if (*end > limit - (int64_t)(sums >> 56))
        return false;
    vector_store_offsets(offsets, large, i + 1, *end, sums);
    *end += (int64_t)(sums >> 56);
    return true;
}

/* Can each string of the block at `i` be loaded as a word, if all are inline? */
WV_INLINE bool strings_are_loadable(size_t size, const void *offsets, bool large, size_t i)
{
    int64_t last = wv_offset_at(offsets, large, i + WV_STRINGS_BLOCK - 1);
    int64_t first = wv_offset_at(offsets, large, i);
    return first >= 0 && last >= first && (uint64_t)last + 8 <= size;
}

WV_INLINE size_t strings_pack(const char *bytes, size_t size, const void *offsets, bool large,
                              size_t n, WValue *out)
{
    size_t done = 0;
    while (n >= WV_STRINGS_BLOCK && done < n) {
        size_t i = wv_min_size(done, n - WV_STRINGS_BLOCK);
        if (!strings_are_loadable(size, offsets, large, i) ||
            !strings_pack_block(bytes, offsets, large, i, out))
            break;
        done = i + WV_STRINGS_BLOCK;
    }
    return done;
}

WV_INLINE size_t strings_measure(const WValue *in, size_t n, void *offsets, bool large,
                                 int64_t limit)
{
    size_t i = 0;
    int64_t end = wv_offset_at(offsets, large, 0);
    for (; n - i >= WV_STRINGS_BLOCK; i += WV_STRINGS_BLOCK) {
        if (!strings_measure_block(in, offsets, large, i, limit, &end))
            return i;
    }
    if (i == n)
        return n;
    size_t last = n - WV_STRINGS_BLOCK;
    end = wv_offset_at(offsets, large, last);
    return strings_measure_block(in, offsets, large, last, limit, &end) ? n : i;
}

static size_t vector_pack_strings(const char *bytes, size_t size, const void *offsets, bool large,
                                  size_t n, WValue *out)
{
    return large ? strings_pack(bytes, size, offsets, true, n, out)
                 : strings_pack(bytes, size, offsets, false, n, out);
}

static size_t vector_measure_strings(const WValue *in, size_t n, void *offsets, bool large,
                                     int64_t limit)
{
    if (n < WV_STRINGS_BLOCK)
        return wv_scalar_strings.measure(in, n, offsets, large, limit);
    return large ? strings_measure(in, n, offsets, true, limit)
                 : strings_measure(in, n, offsets, false, limit);
}

VEC_KERNELS(strings) = {vector_pack_strings, vector_measure_strings};

#endif
