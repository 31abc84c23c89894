#include "stream/stage.h"

/* The stage hosts its own extensions, and keeps each as an array: the length, then the bytes. */
static wv_status stage_make_extension(void *context, int subtag, const void *bytes, size_t length,
                                      WValue *out)
{
    const struct wv_stage *stage = context;
    WValue *items = NULL;
    WValue array = WV_NIL;
    WV_TRY(wv_own_array_new(stage->heap, 2 + length / 8, &items, &array));
    items[0] = length;
    if (length != 0)
        memcpy(items + 1, bytes, length);
    return wv_box_object(wv_unbox_object(array), subtag, out);
}

static wv_status stage_read_extension(void *context, WValue v, const void **bytes, size_t *length)
{
    size_t n = 0;
    const WValue *items = wv_own_array_items(v, &n);
    (void)context;
    *bytes = items + 1;
    *length = (size_t)items[0];
    return WV_OK;
}

static wv_status stage_make_heap(struct wv_stage *stage, const wv_allocator *allocator,
                                 uint64_t seed)
{
    wv_host host = {.context = stage,
                    .read_extension = stage_read_extension,
                    .make_extension = stage_make_extension};
    wv_heap_options options = {.allocator = allocator, .host = &host, .seed = seed};
    return wv_heap_new(&options, &stage->heap);
}

wv_status wv_stage_open(struct wv_stage **stage, const wv_allocator *allocator,
                        const wv_allocator *boxable, uint64_t seed)
{
    if (*stage != NULL)
        return WV_OK;
    void *block = NULL;
    WV_TRY(wv_allocate(allocator, sizeof **stage, &block));
    struct wv_stage *made = memset(block, 0, sizeof *made);
    made->allocator = allocator;
    wv_status status = stage_make_heap(made, allocator, seed);
    if (status == WV_ERR_RANGE)
        status = boxable != NULL ? stage_make_heap(made, boxable, seed) : WV_OK;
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
    wv_heap_reset(stage->heap);
    wv_buffer_finish(stage->allocator, &stage->roots, stage->count * sizeof(WValue));
    stage->count = 0;
}

void wv_stage_free(struct wv_stage *stage)
{
    if (stage == NULL)
        return;
    wv_heap_free(stage->heap);
    wv_buffer_free(stage->allocator, &stage->roots);
    wv_release(stage->allocator, stage, sizeof *stage);
}
