/* The blocks that a heap holds from its allocator: their limit, and their reuse after a reset.
 *
 * Whatever fits a fresh heap must fit a reset one. So a heap with a memory limit asks for the very
 * blocks that a fresh one would, and takes a spare only if it has just that size. All other spares
 * can then be given back whenever the limit is in the way. */
#include "heap/access.h"

static void blocks_release_first(wv_heap *heap, struct wv_block **list)
{
    struct wv_block *block = *list;
    *list = block->next;
    heap->spare_size -= block->size;
    wv_heap_release(heap, block, block->size);
}

void wv_heap_drop_spares(wv_heap *heap)
{
    for (size_t use = 0; use < WV_BLOCK_USES; use++) {
        while (heap->spares[use] != NULL)
            blocks_release_first(heap, &heap->spares[use]);
    }
}

wv_status wv_heap_acquire(wv_heap *heap, size_t size, void **out)
{
    if (size > heap->meter.left)
        wv_heap_drop_spares(heap);
    WV_TRY(wv_charge(&heap->meter, size));
    wv_status status = wv_allocate_boxable(&heap->allocator, size, out);
    if (status == WV_OK)
        heap->size += size;
    else
        wv_refund(&heap->meter, size);
    return status;
}

void wv_heap_release(wv_heap *heap, void *block, size_t size)
{
    wv_release(&heap->allocator, block, size);
    heap->size -= size;
    wv_refund(&heap->meter, size);
}

void wv_heap_keep(wv_heap *heap, enum wv_block_use use, void *memory, size_t size)
{
    struct wv_block *block = memory;
    *block = (struct wv_block){heap->spares[use], size};
    heap->spares[use] = block;
    heap->spare_size += size;
}

wv_status wv_heap_reuse(wv_heap *heap, enum wv_block_use use, size_t least, size_t *size,
                        void **out)
{
    for (struct wv_block **link = &heap->spares[use]; *link != NULL; link = &(*link)->next) {
        struct wv_block *block = *link;
        if (wv_heap_is_limited(heap) ? block->size == *size : block->size >= least) {
            *link = block->next;
            heap->spare_size -= block->size;
            *size = block->size;
            *out = block;
            return WV_OK;
        }
    }
    /* A new chunk takes the place of as many spare bytes, so that a heap that is reset again and
     * again holds about as much as its largest use. */
    size_t before = heap->size;
    while (use == WV_BLOCK_CHUNK && heap->spares[use] != NULL && before - heap->size < *size)
        blocks_release_first(heap, &heap->spares[use]);
    return wv_heap_acquire(heap, *size, out);
}

size_t wv_heap_room(const wv_heap *heap)
{
    return wv_heap_is_limited(heap) ? (size_t)heap->meter.left + heap->spare_size : SIZE_MAX;
}

static void blocks_shed(void *heap) { wv_heap_drop_spares(heap); }

const wv_allocator *wv_heap_lend(wv_heap *heap, const wv_allocator *source, size_t allowance,
                                 struct wv_metered *metered)
{
    if (!wv_heap_is_limited(heap))
        return source;
    wv_metered_init(metered, source, &heap->meter, allowance);
    metered->shed = blocks_shed;
    metered->owner = heap;
    return &metered->allocator;
}
