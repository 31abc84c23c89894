/* Objects are cut from chunks, and given back only all at once. */
#include "heap/seam.h"

#define ARENA_CHUNK_MIN ((size_t)1 << 10)
#define ARENA_CHUNK_MAX ((size_t)1 << 20)

struct wv_chunk {
    _Alignas(WV_OBJECT_ALIGNMENT) struct wv_chunk *next;
    size_t size; /* with this header */
};

static void arena_release_list(wv_heap *heap, struct wv_chunk **list)
{
    while (*list != NULL) {
        struct wv_chunk *chunk = *list;
        *list = chunk->next;
        wv_heap_release(heap, chunk, chunk->size);
    }
}

wv_status wv_heap_acquire(wv_heap *heap, size_t size, void **out)
{
    /* Memory kept from before a reset must not be the reason that new values are refused. */
    if (size > heap->memory_limit - heap->size)
        arena_release_list(heap, &heap->spare_chunks);
    if (size > heap->memory_limit - heap->size)
        return WV_ERR_LIMIT;
    WV_TRY(wv_allocate(&heap->allocator, size, out));
    heap->size += size;
    return WV_OK;
}

void wv_heap_release(wv_heap *heap, void *block, size_t size)
{
    wv_release(&heap->allocator, block, size);
    heap->size -= size;
}

/* The next spare chunk with enough room. Smaller ones are released on the way, so a heap that is
 * reset again and again holds about as much as its largest use. */
static struct wv_chunk *arena_reuse_chunk(wv_heap *heap, size_t needed)
{
    while (heap->spare_chunks != NULL) {
        struct wv_chunk *chunk = heap->spare_chunks;
        heap->spare_chunks = chunk->next;
        if (chunk->size >= needed)
            return chunk;
        wv_heap_release(heap, chunk, chunk->size);
    }
    return NULL;
}

wv_status wv_arena_grow(wv_heap *heap, size_t size)
{
    size_t needed = sizeof(struct wv_chunk) + size;
    struct wv_chunk *chunk = arena_reuse_chunk(heap, needed);
    if (chunk == NULL) {
        /* Double the arena, but near the limit leave room for the slab. */
        size_t wanted =
            wv_min_size(wv_max_size(heap->arena_used, ARENA_CHUNK_MIN), ARENA_CHUNK_MAX);
        wanted = wv_min_size(wanted, (heap->memory_limit - heap->size) / 2);
        wanted = wv_max_size(wanted & (0 - WV_OBJECT_ALIGNMENT), needed);
        void *block = NULL;
        WV_TRY(wv_heap_acquire(heap, wanted, &block));
        chunk = block;
        chunk->size = wanted;
    }
    chunk->next = heap->chunks;
    heap->chunks = chunk;
    heap->arena_used += chunk->size;
    heap->room = (char *)(chunk + 1);
    heap->room_size = chunk->size - sizeof *chunk;
    return WV_OK;
}

void wv_arena_reset(wv_heap *heap)
{
    while (heap->chunks != NULL) {
        struct wv_chunk *chunk = heap->chunks;
        heap->chunks = chunk->next;
        chunk->next = heap->spare_chunks;
        heap->spare_chunks = chunk;
    }
    heap->room = NULL;
    heap->room_size = 0;
    heap->arena_used = 0;
}

void wv_arena_free(wv_heap *heap)
{
    arena_release_list(heap, &heap->chunks);
    arena_release_list(heap, &heap->spare_chunks);
}
