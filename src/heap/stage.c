#include "heap/stage.h"

wv_status wv_stage_open(struct wv_stage **stage, const wv_allocator *allocator,
                        const wv_allocator *boxable, uint64_t seed, enum wv_stage_way way,
                        wv_heap *target)
{
    if (*stage != NULL)
        return WV_OK;
    void *block = NULL;
    WV_TRY(wv_allocate(allocator, sizeof **stage, &block));
    struct wv_stage *made = memset(block, 0, offsetof(struct wv_stage, builder));
    made->allocator = allocator;
    wv_status status =
        wv_heap_new(&(wv_heap_options){.allocator = allocator, .seed = seed}, &made->heap);
    if (status == WV_ERR_RANGE && boxable != NULL)
        status = wv_heap_new(&(wv_heap_options){.allocator = boxable, .seed = seed}, &made->heap);
    else if (status == WV_ERR_RANGE)
        status = WV_OK;
    wv_builder_init(&made->builder, way == WV_TO_STAGE ? made->heap : target, allocator);
    if (status == WV_OK)
        *stage = made;
    else
        wv_stage_free(made);
    return status;
}

void wv_stage_clear(struct wv_stage *stage)
{
    if (stage == NULL)
        return;
    wv_builder_reset(&stage->builder);
    wv_heap_reset(stage->heap);
}

void wv_stage_free(struct wv_stage *stage)
{
    if (stage == NULL)
        return;
    wv_builder_release(&stage->builder);
    wv_heap_free(stage->heap);
    wv_release(stage->allocator, stage, sizeof *stage);
}
