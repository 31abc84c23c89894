/* Import: reading a node's bitmap, offsets and run ends, which makes no values. */
#include "arrow/import.h"

const uint8_t *wv_import_find_live(struct wv_arrow_node *node, size_t at, size_t n,
                                   const uint8_t *live)
{
    uint64_t nulls = 0;
    size_t i = 0;
    if (at % 8 == 0) { /* as it is unless the array is a slice */
        const uint8_t *validity = node->validity + at / 8;
        uint8_t *out = node->live;
        for (; n - i >= 64; i += 64) {
            uint64_t wanted = live != NULL ? wv_load64_le(live + i / 8) : UINT64_MAX;
            uint64_t valid = wv_load64_le(validity + i / 8);
            wv_store64_le(out + i / 8, wanted & valid);
            nulls |= wanted & ~valid;
        }
    }
    for (; i < n; i += 64) {
        uint64_t wanted = wv_arrow_bits64(live, i, n);
        uint64_t valid = wv_bits64(node->validity, at + i, wv_min_size(n - i, 64));
        wv_store64_le(node->live + i / 8, wanted & valid);
        nulls |= wanted & ~valid;
    }
    /* Engines often send a bitmap with no nulls in it. */
    return nulls != 0 ? node->live : live;
}

const void *wv_import_aligned(struct wv_import *import, const struct wv_arrow_node *node, size_t at,
                              size_t count)
{
    size_t width = node->format.width;
    const char *first = node->values + at * width;
    return ((uintptr_t)first & (width - 1)) == 0 ? first
                                                 : memcpy(import->spare, first, count * width);
}

/* With no branch, so that compilers use vectors. A negative offset or step sets the sign bit. */
WV_INLINE bool import_offsets_rise(const char *offsets, size_t n, size_t width)
{
    uint64_t wide = 0;
    uint32_t narrow = 0;
    for (size_t i = 0; i < n; i++) {
        const char *p = offsets + i * width;
        if (width == 8)
            wide |= wv_load64(p + 8) | (wv_load64(p + 8) - wv_load64(p));
        else
            narrow |= wv_load32(p + 4) | (wv_load32(p + 4) - wv_load32(p));
    }
    return (wide >> 63 | narrow >> 31) == 0;
}

size_t wv_import_check_offsets(const struct wv_arrow_node *node, wv_import_rows rows,
                               uint64_t limit)
{
    const char *offsets = node->values + rows.at * node->format.width;
    if (wv_arrow_value(node, rows.at) < 0)
        return 0;
    bool rise = node->format.width == 8 ? import_offsets_rise(offsets, rows.n, 8)
                                        : import_offsets_rise(offsets, rows.n, 4);
    if (rise && (uint64_t)wv_arrow_value(node, rows.at + rows.n) <= limit)
        return rows.n;
    for (size_t at = rows.at;; at++) {
        int64_t end = wv_arrow_value(node, at + 1);
        if (end < wv_arrow_value(node, at) || (uint64_t)end > limit)
            return at - rows.at;
    }
}

size_t wv_import_find_run(const struct wv_arrow_node *node, size_t at)
{
    size_t low = 0;
    size_t high = node->children->length - 1;
    while (low < high) {
        size_t middle = low + (high - low) / 2;
        if (wv_import_run_end(node, middle) > at)
            high = middle;
        else
            low = middle + 1;
    }
    return low;
}
