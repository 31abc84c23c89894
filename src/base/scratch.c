#include "base/scratch.h"

#if WV_SCRATCH_GAP != 0
void __asan_poison_memory_region(const volatile void *start, size_t size);   /* NOLINT */
void __asan_unpoison_memory_region(const volatile void *start, size_t size); /* NOLINT */
#define SCRATCH_CLOSE(start, size) __asan_poison_memory_region(start, size)
#define SCRATCH_OPEN(start, size) __asan_unpoison_memory_region(start, size)
#else
#define SCRATCH_CLOSE(start, size) ((void)0)
#define SCRATCH_OPEN(start, size) ((void)0)
#endif

#define SCRATCH_CHUNK_MIN ((size_t)1 << 12)
#define SCRATCH_CHUNK_MAX ((size_t)1 << 20)

static void scratch_release_first(struct wv_scratch *scratch, struct wv_scratch_chunk **list)
{
    struct wv_scratch_chunk *chunk = *list;
    *list = chunk->next;
    scratch->held -= chunk->size;
    SCRATCH_OPEN(chunk->room, chunk->size);
    wv_release(scratch->allocator, chunk, sizeof *chunk + chunk->size);
}

static struct wv_scratch_chunk **scratch_unused(struct wv_scratch *scratch)
{
    return scratch->top.chunk != NULL ? &scratch->top.chunk->next : &scratch->chunks;
}

/* Moves on to a chunk with enough room, and with no more to spare than a small part of the limit.
 * Others are released on the way, so the stack holds about as much as its largest use. */
static wv_status scratch_advance(struct wv_scratch *scratch, size_t size)
{
    struct wv_scratch_mark *top = &scratch->top;
    struct wv_scratch_chunk **next = scratch_unused(scratch);
    uint64_t most = size + SCRATCH_CHUNK_MIN + scratch->meter.left / 32;
    while (*next != NULL && ((*next)->size < size || (*next)->size > most))
        scratch_release_first(scratch, next);
    if (*next == NULL) {
        void *block = NULL;
        size_t usual = wv_min_size(wv_max_size(top->used, SCRATCH_CHUNK_MIN), SCRATCH_CHUNK_MAX);
        size = wv_max_size(size, usual < most ? usual : (size_t)most);
        WV_TRY(wv_allocate(scratch->allocator, sizeof **next + size, &block));
        *next = block;
        (*next)->next = NULL;
        (*next)->size = size;
        scratch->held += size;
        SCRATCH_CLOSE((*next)->room, size);
    }
    top->chunk = *next;
    top->offset = 0;
    return WV_OK;
}

WV_INLINE wv_status scratch_push(struct wv_scratch *scratch, size_t wanted, void **out)
{
    struct wv_scratch_mark *top = &scratch->top;
    size_t size = (wanted + 7) / 8 * 8 + WV_SCRATCH_GAP;
    if (top->chunk == NULL || size > top->chunk->size - top->offset)
        WV_TRY(scratch_advance(scratch, size));
    *out = top->chunk->room + top->offset;
    SCRATCH_OPEN(*out, wanted);
    top->offset += size;
    return WV_OK;
}

wv_status wv_scratch_take_any(struct wv_scratch *scratch, uint64_t count, size_t width, void **out)
{
    uint64_t wanted = 0;
    if (__builtin_mul_overflow(count, (uint64_t)width, &wanted) || wanted > scratch->meter.left)
        return wv_meter_refuse(&scratch->meter);
    if (wanted > SIZE_MAX / 4)
        return WV_ERR_NO_MEMORY;
    WV_TRY(scratch_push(scratch, (size_t)wanted, out));
    scratch->top.used += (size_t)wanted;
    return wv_charge(&scratch->meter, wanted);
}

wv_status wv_scratch_take_frame(struct wv_scratch *scratch, size_t size, void **out)
{
    return scratch_push(scratch, size, out);
}

void wv_scratch_restore(struct wv_scratch *scratch, struct wv_scratch_mark mark)
{
    if (mark.chunk != NULL && mark.chunk == scratch->top.chunk)
        SCRATCH_CLOSE(mark.chunk->room + mark.offset, scratch->top.offset - mark.offset);
    scratch->peak = wv_max_size(scratch->peak, scratch->top.used);
    wv_refund(&scratch->meter, scratch->top.used - mark.used);
    scratch->top = mark;
}

void wv_scratch_shed(struct wv_scratch *scratch)
{
    for (struct wv_scratch_chunk **unused = scratch_unused(scratch); *unused != NULL;)
        scratch_release_first(scratch, unused);
}

void wv_scratch_finish(struct wv_scratch *scratch)
{
    wv_scratch_restore(scratch, (struct wv_scratch_mark){0});
    if (wv_should_give_back(&scratch->light_uses, scratch->peak, scratch->held))
        wv_scratch_shed(scratch);
    scratch->peak = 0;
}

void wv_scratch_free(struct wv_scratch *scratch)
{
    scratch->top = (struct wv_scratch_mark){0};
    wv_scratch_shed(scratch);
}
