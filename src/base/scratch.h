/* Working memory as a stack: what is taken stays put until an earlier mark is restored. It keeps
 * its chunks for the next use, until many uses in a row have needed far less. */
#ifndef WV_BASE_SCRATCH_H
#define WV_BASE_SCRATCH_H

#include "base/allocator.h"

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
    struct wv_meter meter; /* charged for what is taken, and not for the chunks that it lies in */
    size_t held;           /* bytes of all the chunks */
    size_t peak;           /* of top.used, in this use */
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
    if (WV_UNLIKELY(WV_SCRATCH_GAP != 0 || count > UINT32_MAX || wanted > scratch->meter.left ||
                    top->chunk == NULL || wanted + 7 >= top->chunk->size - top->offset))
        return wv_scratch_take_any(scratch, count, width, out);
    *out = top->chunk->room + top->offset;
    top->offset += ((size_t)wanted + 7) / 8 * 8;
    top->used += (size_t)wanted;
    scratch->meter.left -= wanted;
    return WV_OK;
}

/* Room for what a recursive function would keep in its frame. The depth limit bounds these, so the
 * meter is not charged for them. */
wv_status wv_scratch_take_frame(struct wv_scratch *scratch, size_t size, void **out);
/* Gives back all that was taken since `mark` was the top. */
void wv_scratch_restore(struct wv_scratch *scratch, struct wv_scratch_mark mark);
/* Releases the chunks that are not in use. */
void wv_scratch_shed(struct wv_scratch *scratch);
/* Ends a use: gives back all that was taken. */
void wv_scratch_finish(struct wv_scratch *scratch);
void wv_scratch_free(struct wv_scratch *scratch);

/* Charges the meter for memory that lies elsewhere. Spare chunks go, unless it has room for those
 * too. */
WV_INLINE wv_status wv_scratch_pay(struct wv_scratch *scratch, uint64_t bytes)
{
    WV_TRY(wv_charge(&scratch->meter, bytes));
    if (WV_UNLIKELY(scratch->held - scratch->top.used > scratch->meter.left))
        wv_scratch_shed(scratch);
    return WV_OK;
}

/* Points `pointer` at room for `count` of what it points to, or returns from the caller. */
#define WV_TAKE(scratch, pointer, count)                                     \
    do {                                                                     \
        void *taken_ = NULL;                                                 \
        WV_TRY(wv_scratch_take(scratch, count, sizeof *(pointer), &taken_)); \
        (pointer) = taken_;                                                  \
    } while (0)

#endif
