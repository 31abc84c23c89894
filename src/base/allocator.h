/* The caller's allocator or the C library's, and when to give memory back to it. */
#ifndef WV_BASE_ALLOCATOR_H
#define WV_BASE_ALLOCATOR_H

#include "base/meter.h"

#include <wvcodec/heap.h>

#define WV_OBJECT_ALIGNMENT ((size_t)WV_ONE_(WV_ADDRESS_))

/* Copies an allocator from a caller's options, or the default one for NULL. */
wv_status wv_allocator_init(wv_allocator *allocator, const wv_allocator *given);
/* WV_ERR_NO_MEMORY if the allocator fails, WV_ERR_RANGE if its block is misaligned, and
 * WV_ERR_LIMIT if its meter refuses. */
wv_status wv_allocate(const wv_allocator *allocator, size_t size, void **out);
/* The same for a heap, which also refuses a block that is tagged or does not lie below 2^48. */
wv_status wv_allocate_boxable(const wv_allocator *allocator, size_t size, void **out);
/* Accepts NULL. */
void wv_release(const wv_allocator *allocator, void *block, size_t size);

/* ---- An allocator that charges a meter for what it holds ---- */

/* It must stay put, since `allocator` points back at it. */
struct wv_metered {
    wv_allocator allocator, source;
    struct wv_meter *meter;
    size_t held, allowance; /* only what is held beyond the allowance is charged */
    bool has_refused;       /* the latest block */
    /* If it is set, this is asked to free some of the meter before a block is refused. */
    void (*shed)(void *owner);
    void *owner;
};

void wv_metered_init(struct wv_metered *metered, const wv_allocator *source, struct wv_meter *meter,
                     size_t allowance);

WV_INLINE size_t wv_metered_charge(const struct wv_metered *metered)
{
    return metered->held - wv_min_size(metered->held, metered->allowance);
}

/* A size that no meter would refuse. */
uint64_t wv_allocator_room(const wv_allocator *allocator);

/* ---- Memory that is kept for reuse ---- */

/* This much working memory is always allowed: no limit counts it, and it is never given back. */
#define WV_WORKING_ALLOWANCE ((size_t)64 << 10)

/* Memory that is kept for reuse is given back after this many uses in a row that each needed less
 * than a quarter of it. So a rare peak is not paid for for ever, and a frequent one only once. */
#define WV_LIGHT_USES_MAX 64

/* To be asked at the end of each use. *light_uses starts at 0. */
WV_INLINE bool wv_should_give_back(unsigned *light_uses, size_t used, size_t held)
{
    bool is_light = held > WV_WORKING_ALLOWANCE && used < held / 4;
    *light_uses = is_light ? *light_uses % WV_LIGHT_USES_MAX + 1 : 0;
    return *light_uses == WV_LIGHT_USES_MAX;
}

#endif
