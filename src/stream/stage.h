/* A private heap for values that must outlast a call, or that a host keeps in its own way. The
 * encoder copies values to its stage, and the decoder from its own, both through a builder. */
#ifndef WV_STREAM_STAGE_H
#define WV_STREAM_STAGE_H

#include "heap/builder.h"
#include "stream/meter.h"

#define WV_COPY_CACHE 1024

struct wv_stage {
    const wv_allocator *allocator;
    wv_heap *heap;
    /* Strings already copied in this call. */
    struct wv_copied {
        WValue from, to;
        uint64_t weight, call;
    } cache[WV_COPY_CACHE];
    uint64_t call;
    wv_builder builder; /* its top-level values are the copies */
};

enum wv_stage_way { WV_TO_STAGE, WV_FROM_STAGE };

/* Makes the stage on first use, for values that come from or go to the caller's heap. Its objects
 * need addresses that can be boxed, so if `allocator` tags its pointers they come from `boxable`,
 * the allocator of that heap. If there is no such heap, all values are inline, and the stage needs
 * none either. Copies go into `target`, or with WV_TO_STAGE onto the stage itself. */
wv_status wv_stage_open(struct wv_stage **stage, const wv_allocator *allocator,
                        const wv_allocator *boxable, uint64_t seed, enum wv_stage_way way,
                        wv_heap *target);
/* Both accept NULL. */
void wv_stage_clear(struct wv_stage *stage);
void wv_stage_free(struct wv_stage *stage);

struct wv_copy {
    const wv_heap *from;
    struct wv_stage *stage;
    struct wv_meter *meter; /* pays for the objects, unless it is NULL */
    uint64_t visit_limit;   /* for each top-level value */
    uint64_t weight;        /* grows by that of each value copied, as weigh.h defines it */
    uint64_t enough;        /* the weight at which to stop */
    wv_error *error;
};

/* Puts copies of values from in[first] on into the stage's builder, checks all that could refuse
 * them, and returns the index that it reached. It walks each value once, so a host's containers may
 * be one-shot iterators. */
wv_result wv_copy_values(struct wv_copy *copy, const WValue *in, size_t first, size_t end);

#endif
