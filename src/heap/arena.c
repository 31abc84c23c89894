/* Objects are cut from chunks, and given back only all at once. */
#include "heap/access.h"

#define ARENA_CHUNK_MIN ((size_t)1 << 10)
#define ARENA_DOUBLING_MAX ((size_t)1 << 20)

void wv_heap_expect_objects(wv_heap *heap, size_t bytes)
{
    if (wv_heap_takes_hints(heap))
        heap->arena_wanted = bytes - wv_min_size(bytes, heap->room_size + heap->spare_size);
}

wv_status wv_arena_grow(wv_heap *heap, size_t size)
{
    /* Double a small arena, and add a quarter to a large one, so that the list of chunks stays
     * short. But near the limit leave room for the slab. */
    size_t needed = sizeof(struct wv_block) + size;
    size_t wanted = wv_min_size(wv_max_size(heap->arena_used, ARENA_CHUNK_MIN), ARENA_DOUBLING_MAX);
    wanted = wv_max_size(wanted, wv_max_size(heap->arena_used / 4, heap->arena_wanted));
    heap->arena_wanted = 0;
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

wv_status wv_arena_string(wv_heap *heap, WValue tag, const char *bytes, size_t length, WValue *out)
{
    void *room = NULL;
    if (wv_heap_can_borrow(heap, bytes, length)) {
        WV_TRY(wv_arena_take(heap, 0, 1, sizeof(struct wv_borrowed_string), &room));
        *(struct wv_borrowed_string *)room =
            (struct wv_borrowed_string){0, (uint32_t)length, bytes};
        return wv_box_heap_(tag, room, out);
    }
    WV_TRY(wv_arena_take(heap, sizeof(WString) + 1, length, 1, &room));
    *out = wv_arena_string_at(room, tag, bytes, length);
    return WV_OK;
}

bool wv_arena_holds(const wv_heap *heap, uint64_t address)
{
    for (const struct wv_block *chunk = heap->chunks; chunk != NULL; chunk = chunk->next) {
        if (address - (uintptr_t)chunk < chunk->size)
            return true;
    }
    return false;
}

/* The spares end up in the order of their first use, so the same work meets them in turn. */
void wv_arena_go_back(wv_heap *heap, struct wv_arena_mark mark)
{
    while (heap->chunks != mark.chunk) {
        struct wv_block *chunk = heap->chunks;
        heap->chunks = chunk->next;
        heap->arena_used -= chunk->size;
        wv_heap_keep(heap, WV_BLOCK_CHUNK, chunk, chunk->size);
    }
    heap->arena_wanted = 0;
    heap->room = mark.room;
    heap->room_size = mark.room_size;
}
