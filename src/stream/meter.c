#include "stream/meter.h"

bool wv_meter_make_room(struct wv_meter *meter, uint64_t size)
{
    wv_scratch_shed(meter->scratch);
    return !meter->refuses || wv_meter_has_room(meter, size);
}

static void *meter_allocate(void *context, size_t size)
{
    const struct wv_metered *metered = context;
    struct wv_meter *meter = metered->meter;
    if (!wv_meter_has_room(meter, size) && !wv_meter_make_room(meter, size)) {
        meter->scratch->over_budget = true;
        return NULL;
    }
    void *block = metered->source.allocate(metered->source.context, size);
    meter->held += block != NULL ? size : 0;
    return block;
}

static void meter_release(void *context, void *block, size_t size)
{
    const struct wv_metered *metered = context;
    metered->meter->held -= size;
    metered->source.release(metered->source.context, block, size);
}

void wv_metered_init(struct wv_metered *metered, struct wv_meter *meter, const wv_allocator *source)
{
    *metered = (struct wv_metered){
        .allocator = {.context = metered, .allocate = meter_allocate, .release = meter_release},
        .source = *source,
        .meter = meter,
    };
}
