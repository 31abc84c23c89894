/* What the Arrow calls and their plain loops are given. */
#ifndef BENCH_ARROW_H
#define BENCH_ARROW_H

#include "job.h"

#include <stdlib.h>
#include <wvcodec/arrow.h>

typedef struct arrow_context {
    wv_heap *heap; /* reset before each import, so that every string is interned anew */
    struct ArrowSchema schema;
    struct ArrowArray array;
} arrow_context;

/* What the plain export makes: a column for each of JSON's types. */
typedef struct arrow_builder {
    uint8_t *types, *truth;
    uint8_t *validity[WV_TYPE_INT + 1];
    double *doubles;
    int64_t *ints;
    int32_t *offsets;
    unsigned char *bytes;
    size_t size, capacity;
    unsigned high_bits;
} arrow_builder;

/* Each export first releases the one before, so that the last is still there to be checked. */
typedef struct arrow_exports {
    const wv_heap *heap;
    arrow_context library;
    arrow_builder plain;
} arrow_exports;

static inline void arrow_builder_clear(arrow_builder *b)
{
    void *buffers[] = {b->types, b->truth, b->doubles, b->ints, b->offsets, b->bytes};
    for (size_t i = 0; i < sizeof buffers / sizeof *buffers; i++)
        free(buffers[i]);
    for (size_t type = WV_TYPE_BOOL; type <= WV_TYPE_INT; type++)
        free(b->validity[type]);
    *b = (arrow_builder){0};
}

#endif
