/* A private heap for values that must outlast a call, or that a host keeps in its own way. On the
 * stage every container can be indexed, short strings are interned and numbers that fit are inline.
 */
#ifndef WV_STREAM_STAGE_H
#define WV_STREAM_STAGE_H

#include "stream/meter.h"

#define WV_COPY_CACHE 1024
#define WV_COPY_KEY_CACHE 64

struct wv_stage {
    const wv_allocator *allocator;
    wv_heap *heap;
    struct wv_buffer roots; /* the top-level values */
    size_t count;
    /* Strings already copied in this call. */
    struct wv_copied {
        WValue from, to;
        uint64_t weight, call;
    } cache[WV_COPY_CACHE];
    /* Likewise lists of keys, which the heap's own hashes can share. */
    struct wv_copied_keys {
        const WValue *from, *to;
        size_t length;
        uint64_t weight, call;
    } key_cache[WV_COPY_KEY_CACHE];
    uint64_t call;
};

/* Makes the stage on first use. Its objects need addresses that can be boxed, so if `allocator`
 * tags its pointers they come from `boxable`, the allocator of the caller's heap. If there is no
 * such heap, all values are inline, and the stage needs none either. */
wv_status wv_stage_open(struct wv_stage **stage, const wv_allocator *allocator,
                        const wv_allocator *boxable, uint64_t seed);
/* Both accept NULL. */
void wv_stage_clear(struct wv_stage *stage);
void wv_stage_free(struct wv_stage *stage);

/* Copying values to or from a stage. */
struct wv_copy {
    const wv_heap *from;
    wv_heap *to;
    struct wv_stage *stage;
    struct wv_scratch *scratch;
    struct wv_meter *meter; /* pays for the objects, unless it is NULL */
    uint64_t visit_limit;   /* for each top-level value */
    uint64_t weight;        /* grows by that of each value copied, as weigh.h defines it */
    uint64_t enough;        /* the weight at which to stop */
};

/* Copies leading values, checks all that could refuse them, and says how many it took. It walks
 * each value once, so a host's containers may be one-shot iterators. */
wv_result wv_copy_values(struct wv_copy *copy, const WValue *in, size_t n, WValue *out);

#endif
