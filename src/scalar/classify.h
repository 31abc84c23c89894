/* The types of an array's words: one by one, or counted. */
#ifndef WV_SCALAR_CLASSIFY_H
#define WV_SCALAR_CLASSIFY_H

#include "scalar/family.h"

struct wv_classify_kernels {
    void (*classify)(const WValue *in, size_t n, uint8_t *types);
    void (*histogram)(const WValue *in, size_t n, uint64_t counts[WV_TYPE_COUNT]);
    /* Adds bytes, each below WV_TYPE_COUNT, to `counts`. */
    void (*tally)(const uint8_t *types, size_t n, uint64_t counts[WV_TYPE_COUNT]);
};
WV_DECLARE_FAMILY(classify);

const struct wv_classify_kernels *wv_classify_kernels(void);

/* Types are counted this many at a time, while they are in the first-level cache. A byte lane must
 * not count past 255. */
#define WV_COUNT_CHUNK 2048

/* How many of `n` types, a multiple of 32, are `type`. */
typedef size_t wv_count_type_fn(const uint8_t *types, size_t n, uint8_t type);

WV_INLINE size_t wv_count_chunk(size_t n) { return wv_min_size(n / 32 * 32, WV_COUNT_CHUNK); }

/* Adds the types of a chunk to `counts`, with a vector pass of `count_type` for each type that
 * occurs. `likely` is the set of types to try first; the passes stop as soon as all `n` are
 * accounted for. Returns the set that occurred, which is the best guess for the next chunk. */
WV_INLINE uint32_t wv_count_types(const uint8_t *types, size_t n, uint32_t likely, uint64_t *counts,
                                  wv_count_type_fn *count_type)
{
    uint32_t found = 0;
    uint32_t tried = 0;
    for (size_t left = n, probe = 0; left > 0;) {
        /* Out of guesses: look at the first few, then try every type in turn. */
        while (likely == 0)
            likely = (probe < 16 ? UINT32_C(1) << types[probe++] : UINT32_MAX) & ~tried;
        int type = __builtin_ctz(likely);
        size_t count = count_type(types, n, (uint8_t)type);
        likely &= likely - 1;
        tried |= UINT32_C(1) << type;
        found |= (uint32_t)(count != 0) << type;
        counts[type] += count;
        left -= count;
    }
    return found;
}

/* A vector backend's `tally`. */
WV_INLINE void wv_tally(const uint8_t *types, size_t n, uint64_t *counts,
                        wv_count_type_fn *count_type)
{
    size_t i = 0;
    for (uint32_t likely = 0; n - i >= 32; i += wv_count_chunk(n - i))
        likely = wv_count_types(types + i, wv_count_chunk(n - i), likely, counts, count_type);
    for (; i < n; i++)
        counts[types[i]]++;
}

#endif
