/* A stable sort of indexes by their keys. */
#ifndef WV_QUERY_RADIX_H
#define WV_QUERY_RADIX_H

#include "base/internal.h"

#define WV_RADIX_PASSES 3
#define WV_RADIX_BITS 11

/* An entry has an index in its low 32 bits. The rest is the sort's own. */
struct wv_radix {
    const int64_t *keys; /* by index */
    uint64_t *spare;     /* room for as many entries as are sorted */
    uint32_t counts[WV_RADIX_PASSES][1 << WV_RADIX_BITS];
};

void wv_radix_sort(struct wv_radix *radix, uint64_t *entries, size_t n);

#endif
