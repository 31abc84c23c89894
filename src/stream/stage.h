/* A private heap for values that must outlast a call, or that a host keeps in its own way. On the
 * stage every container can be indexed, short strings are interned and numbers that fit are inline.
 */
#ifndef WV_STREAM_STAGE_H
#define WV_STREAM_STAGE_H

#include "stream/memory.h"

#define WV_COPY_CACHE 1024
#define WV_COPY_KEY_CACHE 64

struct wv_stage {
    wv_heap *heap;
    struct wv_buffer roots; /* the top-level values */
    size_t count;
    /* Strings already copied in this call. */
    struct wv_copied {
        WValue from, to;
        uint64_t call;
    } cache[WV_COPY_CACHE];
    /* Likewise lists of keys, which the heap's own hashes can share. */
    struct wv_copied_keys {
        const WValue *from, *to;
        size_t length;
        uint64_t call;
    } key_cache[WV_COPY_KEY_CACHE];
    uint64_t call;
};

/* Makes the stage on first use. `user` is the caller's heap. */
wv_status wv_stage_open(struct wv_stage **stage, const wv_allocator *allocator,
                        const wv_heap *user);
void wv_stage_clear(struct wv_stage *stage);
/* Both accept NULL. */
void wv_stage_free(struct wv_stage *stage, const wv_allocator *allocator);

/* One library call's copying of values to or from a stage. */
struct wv_copy {
    const wv_heap *from;
    wv_heap *to;
    struct wv_stage *stage;
    struct wv_scratch *scratch; /* its budget pays for the objects too */
};

WV_INLINE struct wv_copy wv_copy_begin(const wv_heap *from, wv_heap *to, struct wv_stage *stage,
                                       struct wv_scratch *scratch)
{
    stage->call++;
    return (struct wv_copy){from, to, stage, scratch};
}

/* The values must be known to be valid and within the limits. */
wv_result wv_copy_values(const struct wv_copy *copy, const WValue *in, size_t n, WValue *out);

#endif
