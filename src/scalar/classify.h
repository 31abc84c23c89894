/* The types of an array's words: one by one, or counted. */
#ifndef WV_SCALAR_CLASSIFY_H
#define WV_SCALAR_CLASSIFY_H

#include "scalar/family.h"

struct wv_classify_kernels {
    void (*classify)(const WValue *in, size_t n, uint8_t *types);
    void (*histogram)(const WValue *in, size_t n, uint64_t counts[WV_TYPE_COUNT]);
};
WV_DECLARE_FAMILY(classify);

/* Adds the types in a buffer of `n`, 0 or at least 16, to `counts`, with a vector pass of
 * `count_type` for each type that occurs. `likely` is the set of types to try first; the passes
 * stop as soon as all `n` are accounted for. Returns the set that occurred, which is the best guess
 * for the next buffer. */
WV_INLINE uint32_t wv_count_types(const uint8_t *types, size_t n, uint32_t likely, uint64_t *counts,
                                  size_t (*count_type)(const uint8_t *, size_t, uint8_t))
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

#endif
