/* Holds a decoder to `max_bytes`, in two ways.
 *
 * The scratch stack's budget is the rule that callers can predict: the bytes in use on the stack,
 * plus an estimate for each object made. But a decoder also keeps spare chunks, a block that is
 * still arriving, and a stage. So the meter sits before the allocator and counts all that is really
 * held, together with the objects made since the heap was last reset. */
#ifndef WV_STREAM_METER_H
#define WV_STREAM_METER_H

#include "columns/memory.h"

struct wv_meter {
    struct wv_scratch *scratch;
    uint64_t held, made, most;
    bool refuses; /* otherwise it only sheds spare memory */
    bool staging; /* objects are made on the stage, so they are already in `held` */
};

/* An allocator whose blocks a meter counts. It must stay put. */
struct wv_metered {
    wv_allocator allocator, source;
    struct wv_meter *meter;
};

void wv_metered_init(struct wv_metered *metered, struct wv_meter *meter,
                     const wv_allocator *source);

/* For when `size` more bytes would pass the limit: sheds memory, and says if they may come. */
bool wv_meter_make_room(struct wv_meter *meter, uint64_t size);

WV_INLINE bool wv_meter_has_room(const struct wv_meter *meter, uint64_t size)
{
    return meter->held + meter->made + size <= meter->most;
}

/* Pays for objects that are about to be made. */
WV_INLINE wv_status wv_spend(struct wv_meter *meter, uint64_t objects, uint64_t bytes)
{
    uint64_t cost = objects * WV_OBJECT_COST + bytes;
    uint64_t made = meter->staging ? 0 : cost;
    if (WV_UNLIKELY(cost > meter->scratch->budget ||
                    !(wv_meter_has_room(meter, made) || wv_meter_make_room(meter, made)))) {
        meter->scratch->over_budget = true;
        return WV_ERR_LIMIT;
    }
    meter->scratch->budget -= cost;
    meter->made += made;
    return WV_OK;
}

#endif
