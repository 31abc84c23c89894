/* Copying values to or from a stage: a walk over them that feeds a builder. */
#ifndef WV_HEAP_COPY_H
#define WV_HEAP_COPY_H

#include "heap/stage.h"

struct wv_copy {
    const wv_heap *from;
    struct wv_stage *stage;
    struct wv_scratch *payer; /* its meter is charged for the objects, unless it is NULL */
    struct wv_meter visits;   /* for each top-level value */
    uint64_t weight;          /* grows by that of each value copied, as weigh.h defines it */
    uint64_t enough;          /* the weight at which to stop */
    wv_error *error;
};

/* Puts copies of values from in[first] on into the stage's builder, checks all that could refuse
 * them, and returns the index that it reached. It walks each value once, so a host's containers may
 * be one-shot iterators. */
wv_result wv_copy_values(struct wv_copy *copy, const WValue *in, size_t first, size_t end);

#endif
