/* Objects are cut from chunks, and given back only all at once. */
#include "heap/seam.h"

#define ARENA_CHUNK_MIN ((size_t)1 << 10)
#define ARENA_CHUNK_MAX ((size_t)1 << 20)

wv_status wv_arena_grow(wv_heap *heap, size_t size)
{
    /* Double the arena, but near the limit leave room for the slab. */
    size_t needed = sizeof(struct wv_block) + size;
    size_t wanted = wv_min_size(wv_max_size(heap->arena_used, ARENA_CHUNK_MIN), ARENA_CHUNK_MAX);
    wanted = wv_min_size(wanted, wv_heap_room(heap) / 2);
    wanted = wv_max_size(wanted & (0 - WV_OBJECT_ALIGNMENT), needed);

    void *block = NULL;
    WV_TRY(wv_heap_reuse(heap, WV_BLOCK_CHUNK, needed, &wanted, &block));
    struct wv_block *chunk = block;
    *chunk = (struct wv_block){heap->chunks, wanted};
    heap->chunks = chunk;
    heap->arena_used += wanted;
    heap->room = (char *)(chunk + 1);
    heap->room_size = wanted - sizeof *chunk;
    return WV_OK;
}

/* The spares end up in the order of their first use, so the same work meets them in turn. */
void wv_arena_reset(wv_heap *heap)
{
    while (heap->chunks != NULL) {
        struct wv_block *chunk = heap->chunks;
        heap->chunks = chunk->next;
        wv_heap_keep(heap, WV_BLOCK_CHUNK, chunk, chunk->size);
    }
    heap->room = NULL;
    heap->room_size = 0;
    heap->arena_used = 0;
}
