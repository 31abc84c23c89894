/* Moving words between a mixed array and its columns, which lie end to end in one array. */
#ifndef WV_KERNELS_SPLIT_H
#define WV_KERNELS_SPLIT_H

#include "kernels/family.h"

/* For each type, the index of its column's next word, and where that column ends. */
struct wv_split_cursors {
    size_t next[WV_TYPE_COUNT];
    size_t end[WV_TYPE_COUNT];
};

/* Both advance the cursors, and return the number of words moved. */
struct wv_split_kernels {
    /* Takes the types on trust. */
    size_t (*scatter)(const uint8_t *types, size_t n, const WValue *mixed, WValue *columns,
                      struct wv_split_cursors *cursors);
    /* Stops at a byte that is no type, or whose column has run out. */
    size_t (*gather)(const uint8_t *types, size_t n, const WValue *columns, WValue *mixed,
                     struct wv_split_cursors *cursors);
};
WV_DECLARE_FAMILY(split);

#endif
