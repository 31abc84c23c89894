/* What an import and its plain loop are given. */
#ifndef BENCH_ARROW_H
#define BENCH_ARROW_H

#include "job.h"

#include <wvcodec/arrow.h>

typedef struct arrow_context {
    wv_heap *heap; /* reset before each import, so that every string is interned anew */
    struct ArrowSchema schema;
    struct ArrowArray array;
} arrow_context;

#endif
