/* The codec's working memory. Both kinds keep what they get, for the next block. */
#ifndef WV_STREAM_MEMORY_H
#define WV_STREAM_MEMORY_H

#include "heap/seam.h"

/* ---- A buffer that grows ---- */

struct wv_buffer {
    void *data;
    size_t capacity;
};

/* Makes room for `size` bytes, and keeps the first `kept`. */
wv_status wv_buffer_reserve(const wv_allocator *allocator, struct wv_buffer *buffer, uint64_t size,
                            size_t kept);
void wv_buffer_free(const wv_allocator *allocator, struct wv_buffer *buffer);

/* ---- A stack: what is taken stays put until an earlier mark is restored ---- */

struct wv_scratch_mark {
    struct wv_scratch_chunk *chunk; /* NULL before the first */
    size_t offset;
    size_t used;
};

struct wv_scratch {
    const wv_allocator *allocator;
    struct wv_scratch_chunk *chunks;
    struct wv_scratch_mark top;
    uint64_t budget; /* bytes that may still be taken or spent; WV_ERR_LIMIT beyond */
};

/* Room for `count` elements of `width` bytes, aligned for words. */
wv_status wv_scratch_take(struct wv_scratch *scratch, uint64_t count, size_t width, void **out);
/* Gives back all that was taken since `mark` was the top. */
void wv_scratch_restore(struct wv_scratch *scratch, struct wv_scratch_mark mark);
void wv_scratch_free(struct wv_scratch *scratch);

/* Points `pointer` at room for `count` of what it points to, or returns from the caller. */
#define WV_TAKE(scratch, pointer, count)                                     \
    do {                                                                     \
        void *taken_ = NULL;                                                 \
        WV_TRY(wv_scratch_take(scratch, count, sizeof *(pointer), &taken_)); \
        (pointer) = taken_;                                                  \
    } while (0)

/* Roughly what an object costs beyond its contents. */
#define WV_OBJECT_COST 32

/* Takes objects that are about to be made out of a budget, for good. */
WV_INLINE wv_status wv_spend(uint64_t *budget, uint64_t objects, uint64_t bytes)
{
    uint64_t cost = objects * WV_OBJECT_COST + bytes;
    if (cost > *budget)
        return WV_ERR_LIMIT;
    *budget -= cost;
    return WV_OK;
}

/* ---- Copies that do not overlap ---- */

/* Rows turn into columns, and back, this many at a time: a cache line of each column. */
#define WV_TRANSPOSE_ROWS 8

/* memcpy, without the call for the lengths that most arrays have. */
WV_INLINE void wv_copy_words(WValue *to, const WValue *from, size_t n)
{
    if (n > 4) {
        memcpy(to, from, n * sizeof *to);
    } else if (n != 0) {
        to[0] = from[0];
        to[(n - 1) / 2] = from[(n - 1) / 2];
        to[n / 2] = from[n / 2];
        to[n - 1] = from[n - 1];
    }
}

#endif
