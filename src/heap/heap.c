/* A heap's life, and its settings. */
#include "base/seed.h"
#include "heap/access.h"

static unsigned heap_hosted_groups(const wv_host *host)
{
    unsigned groups = 0;
    if (host->read_string || host->make_string)
        groups |= WV_HOST_STRINGS;
    if (host->read_bigint || host->make_bigint)
        groups |= WV_HOST_BIGINTS;
    if (host->read_overflow || host->make_overflow)
        groups |= WV_HOST_OVERFLOW;
    if (host->array_length || host->array_next || host->array_items || host->make_array)
        groups |= WV_HOST_ARRAYS;
    if (host->hash_length || host->hash_next || host->make_hash)
        groups |= WV_HOST_HASHES;
    if (host->read_extension || host->make_extension)
        groups |= WV_HOST_EXTENSIONS;
    return groups;
}

wv_status wv_heap_new(const wv_heap_options *options, wv_heap **out)
{
    wv_heap_options given = options != NULL ? *options : (wv_heap_options){0};
    wv_heap heap = {
        .size = sizeof heap,
        .meter = wv_meter_of(given.memory_limit != 0 ? given.memory_limit : SIZE_MAX),
        .seed = given.seed,
        .visit_limit = given.visit_limit != 0 ? given.visit_limit : WV_DEFAULT_VISIT_LIMIT,
    };
    *out = NULL;
    WV_TRY(WV_CHECK_RESERVED(&given));
    WV_TRY(wv_allocator_init(&heap.allocator, given.allocator));
    if (given.host != NULL) {
        WV_TRY(WV_CHECK_RESERVED(given.host));
        heap.host = *given.host;
        heap.hosted = heap_hosted_groups(given.host);
    }
    WV_TRY(wv_charge(&heap.meter, heap.size));
    if (heap.seed == 0)
        WV_TRY(wv_random_seed(&heap.seed));

    void *block = NULL;
    WV_TRY(wv_allocate_boxable(&heap.allocator, sizeof heap, &block));
    *out = memcpy(block, &heap, sizeof heap);
    return WV_OK;
}

static void heap_forget_unit(wv_heap *heap, size_t unit)
{
    char *name = heap->unit_names[unit];
    if (name != NULL)
        wv_heap_release(heap, name, strlen(name) + 1);
}

static void heap_forget_values(wv_heap *heap, bool give_back)
{
    wv_arena_go_back(heap, (struct wv_arena_mark){0});
    wv_slab_reset(heap, give_back);
    if (give_back)
        wv_heap_drop_spares(heap);
}

void wv_heap_free(wv_heap *heap)
{
    if (heap == NULL)
        return;
    heap_forget_values(heap, true);
    if (heap->unit_names != NULL) {
        for (size_t unit = 0; unit < WV_CUSTOM_UNITS; unit++)
            heap_forget_unit(heap, unit);
        wv_heap_release(heap, (void *)heap->unit_names, sizeof(char *[WV_CUSTOM_UNITS]));
    }
    wv_allocator allocator = heap->allocator;
    wv_release(&allocator, heap, sizeof *heap);
}

void wv_heap_reset(wv_heap *heap)
{
    if (heap == NULL)
        return;
    size_t used = heap->arena_used - heap->room_size + wv_slab_used(&heap->slab);
    heap_forget_values(heap, wv_should_give_back(&heap->light_uses, used, heap->size));
    heap->resets++;
    heap->offer_size = 0;
}

void wv_heap_borrow(wv_heap *heap, const void *bytes, size_t size)
{
    if (heap == NULL)
        return;
    heap->offer = (uintptr_t)bytes;
    heap->offer_size = size;
}

size_t wv_heap_size(const wv_heap *heap) { return heap != NULL ? heap->size : 0; }

static bool heap_is_custom_unit(int32_t unit_id)
{
    return unit_id >= WV_UNIT_CUSTOM_FIRST && unit_id <= WV_UNIT_CUSTOM_LAST;
}

wv_status wv_heap_name_unit(wv_heap *heap, int32_t unit_id, const char *name)
{
    if (!heap_is_custom_unit(unit_id) || name == NULL || name[0] == '\0')
        return WV_ERR_RANGE;
    if (heap == NULL)
        return WV_ERR_NEEDS_HEAP;
    void *block = NULL;
    if (heap->unit_names == NULL) {
        WV_TRY(wv_heap_acquire(heap, sizeof(char *[WV_CUSTOM_UNITS]), &block));
        heap->unit_names = (char **)memset(block, 0, sizeof(char *[WV_CUSTOM_UNITS]));
    }
    size_t size = strlen(name) + 1;
    size_t unit = (size_t)(unit_id - WV_UNIT_CUSTOM_FIRST);
    WV_TRY(wv_heap_acquire(heap, size, &block));
    heap_forget_unit(heap, unit);
    heap->unit_names[unit] = memcpy(block, name, size);
    return WV_OK;
}

const char *wv_heap_unit_name(const wv_heap *heap, int32_t unit_id)
{
    if (heap == NULL || heap->unit_names == NULL || !heap_is_custom_unit(unit_id))
        return NULL;
    return heap->unit_names[unit_id - WV_UNIT_CUSTOM_FIRST];
}
