/* What the column kernels and their plain loops agree on. */
#ifndef BENCH_COLUMNS_H
#define BENCH_COLUMNS_H

#include "job.h"

/* Bitmaps begin inside a byte, as in a sliced Arrow array. The offset travels in the context, so
 * that a plain loop cannot be compiled for it. */
typedef struct columns_context {
    size_t offset;
    uint32_t wanted; /* the set of types to match */
    uint8_t *bytes;  /* a bitmap or the type bytes, in or out */
    uint64_t counts[WV_TYPE_COUNT];
} columns_context;

#endif
