/* A private heap for values that must outlast a call, or that a host keeps in its own way. An
 * encoder or an export copies values to its stage, and a decoder from its own, through a builder.
 */
#ifndef WV_HEAP_STAGE_H
#define WV_HEAP_STAGE_H

#include "heap/builder.h"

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

#endif
