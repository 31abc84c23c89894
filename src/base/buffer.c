#include "base/buffer.h"

#define BUFFER_MIN 256

wv_status wv_buffer_resize(const wv_allocator *allocator, struct wv_buffer *buffer, uint64_t size,
                           size_t kept)
{
    void *data = NULL;
    if (size > SIZE_MAX / 2)
        return size > wv_allocator_room(allocator) ? WV_ERR_LIMIT : WV_ERR_NO_MEMORY;
    WV_TRY(wv_allocate(allocator, (size_t)size, &data));
    if (kept != 0)
        memcpy(data, buffer->data, kept);
    wv_buffer_free(allocator, buffer);
    *buffer = (struct wv_buffer){.data = data, .capacity = (size_t)size};
    return WV_OK;
}

wv_status wv_buffer_grow(const wv_allocator *allocator, struct wv_buffer *buffer, uint64_t size,
                         size_t kept)
{
    /* Room to spare saves later moves, but must not be what passes a limit. */
    uint64_t ample = (uint64_t)buffer->capacity + buffer->capacity / 2 + BUFFER_MIN;
    if (kept == 0)
        wv_buffer_free(allocator, buffer);
    bool is_ample = ample > size && ample <= wv_allocator_room(allocator);
    return wv_buffer_resize(allocator, buffer, is_ample ? ample : size, kept);
}

void wv_buffer_finish(const wv_allocator *allocator, struct wv_buffer *buffer, size_t used)
{
    if (wv_should_give_back(&buffer->light_uses, used, buffer->capacity))
        wv_buffer_free(allocator, buffer);
}

void wv_buffer_free(const wv_allocator *allocator, struct wv_buffer *buffer)
{
    wv_release(allocator, buffer->data, buffer->capacity);
    *buffer = (struct wv_buffer){0};
}
