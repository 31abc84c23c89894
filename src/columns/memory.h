/* Working memory for columns. Both kinds keep what they get for the next block, until many blocks
 * in a row have needed far less. */
#ifndef WV_COLUMNS_MEMORY_H
#define WV_COLUMNS_MEMORY_H

#include "heap/access.h"

/* ---- A buffer that grows ---- */

struct wv_buffer {
    void *data;
    size_t capacity;
    unsigned light_uses;
};

/* Makes room for `size` bytes, and keeps the first `kept`. */
wv_status wv_buffer_reserve(const wv_allocator *allocator, struct wv_buffer *buffer, uint64_t size,
                            size_t kept);
/* Ends a use that needed `used` bytes. The contents are lost. */
void wv_buffer_finish(const wv_allocator *allocator, struct wv_buffer *buffer, size_t used);
/* Leaves it empty, and fit for use. */
void wv_buffer_free(const wv_allocator *allocator, struct wv_buffer *buffer);

/* ---- A stack: what is taken stays put until an earlier mark is restored ---- */

struct wv_scratch_chunk {
    struct wv_scratch_chunk *next;
    size_t size;
    _Alignas(uint64_t) char room[];
};

struct wv_scratch_mark {
    struct wv_scratch_chunk *chunk; /* NULL before the first */
    size_t offset;
    size_t used;
};

struct wv_scratch {
    const wv_allocator *allocator;
    struct wv_scratch_chunk *chunks;
    struct wv_scratch_mark top;
    uint64_t budget;  /* bytes that may still be taken or spent; WV_ERR_LIMIT beyond */
    bool over_budget; /* so a WV_ERR_LIMIT is for want of bytes */
    size_t peak;      /* of top.used, in this use */
    unsigned light_uses;
};

/* AddressSanitizer is told the bounds of each piece, and there is a gap between them. */
#if defined(__has_feature)
#if __has_feature(address_sanitizer)
#define WV_SCRATCH_GAP 8
#endif
#endif
#ifndef WV_SCRATCH_GAP
#define WV_SCRATCH_GAP 0
#endif

wv_status wv_scratch_take_any(struct wv_scratch *scratch, uint64_t count, size_t width, void **out);

/* Room for `count` elements of `width` bytes, aligned for words. */
WV_INLINE wv_status wv_scratch_take(struct wv_scratch *scratch, uint64_t count, size_t width,
                                    void **out)
{
    struct wv_scratch_mark *top = &scratch->top;
    uint64_t wanted = count * width;
    if (WV_UNLIKELY(WV_SCRATCH_GAP != 0 || count > UINT32_MAX || wanted > scratch->budget ||
                    top->chunk == NULL || wanted + 7 >= top->chunk->size - top->offset))
        return wv_scratch_take_any(scratch, count, width, out);
    *out = top->chunk->room + top->offset;
    top->offset += ((size_t)wanted + 7) / 8 * 8;
    top->used += (size_t)wanted;
    scratch->budget -= wanted;
    return WV_OK;
}

/* Room for what a recursive function would keep in its frame. The depth limit bounds these, so the
 * budget does not pay for them. */
wv_status wv_scratch_take_frame(struct wv_scratch *scratch, size_t size, void **out);
/* Gives back all that was taken since `mark` was the top. */
void wv_scratch_restore(struct wv_scratch *scratch, struct wv_scratch_mark mark);
/* Releases the chunks that are not in use. */
void wv_scratch_shed(struct wv_scratch *scratch);
/* Ends a use: gives back all that was taken. */
void wv_scratch_finish(struct wv_scratch *scratch);
void wv_scratch_free(struct wv_scratch *scratch);

/* Points `pointer` at room for `count` of what it points to, or returns from the caller. */
#define WV_TAKE(scratch, pointer, count)                                     \
    do {                                                                     \
        void *taken_ = NULL;                                                 \
        WV_TRY(wv_scratch_take(scratch, count, sizeof *(pointer), &taken_)); \
        (pointer) = taken_;                                                  \
    } while (0)

/* Rows turn into columns, and back, this many at a time: a cache line of each column. */
#define WV_TRANSPOSE_ROWS 8

#endif
