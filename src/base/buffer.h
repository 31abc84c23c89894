/* A buffer that grows. It starts as all zero, and keeps its memory for the next use, until many
 * uses in a row have needed far less. */
#ifndef WV_BASE_BUFFER_H
#define WV_BASE_BUFFER_H

#include "base/allocator.h"

struct wv_buffer {
    void *data;
    size_t capacity;
    unsigned light_uses;
};

/* Makes room for `size` bytes and some more, and keeps the first `kept`. */
wv_status wv_buffer_grow(const wv_allocator *allocator, struct wv_buffer *buffer, uint64_t size,
                         size_t kept);
/* The same for just that many, for a caller that can guess better what is to come. */
wv_status wv_buffer_resize(const wv_allocator *allocator, struct wv_buffer *buffer, uint64_t size,
                           size_t kept);

/* Grows it if it has less room than `size`. */
WV_INLINE wv_status wv_buffer_reserve(const wv_allocator *allocator, struct wv_buffer *buffer,
                                      uint64_t size, size_t kept)
{
    return WV_LIKELY(size <= buffer->capacity) ? WV_OK
                                               : wv_buffer_grow(allocator, buffer, size, kept);
}

/* Ends a use that needed `used` bytes. The contents are lost. */
void wv_buffer_finish(const wv_allocator *allocator, struct wv_buffer *buffer, size_t used);
/* Leaves it empty, and fit for use. */
void wv_buffer_free(const wv_allocator *allocator, struct wv_buffer *buffer);

#endif
