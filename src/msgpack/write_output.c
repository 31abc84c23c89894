/* What the MessagePack writer does when it runs out of room. */
#include "msgpack/writer.h"

#define OUTPUT_SLACK 1024 /* so that a small output grows just once */

static void output_deliver(struct wv_mp_writer *w, const void *bytes, size_t size)
{
    if (w->before < w->capacity)
        memcpy(w->dst + w->before, bytes, wv_min_size(size, w->capacity - (size_t)w->before));
    w->before += size;
}

void wv_mp_flush(struct wv_mp_writer *w)
{
    if (w->start == w->spare)
        output_deliver(w, w->spare, (size_t)(w->at - w->start));
    else
        w->before = (size_t)(w->at - w->start);
    w->start = w->at = w->spare;
    w->end = w->spare + sizeof w->spare;
}

static wv_status output_grow(struct wv_mp_writer *w, size_t size)
{
    wv_allocator allocator;
    struct wv_buffer buffer = {.data = w->grown->bytes, .capacity = w->grown->capacity};
    size_t used = (size_t)(w->at - w->start);
    WV_TRY(wv_allocator_init(&allocator, w->grown->allocator));
    WV_TRY(wv_buffer_resize(&allocator, &buffer, 2 * (uint64_t)used + size + OUTPUT_SLACK, used));
    w->start = w->dst = w->grown->bytes = buffer.data;
    w->capacity = w->grown->capacity = buffer.capacity;
    w->at = w->start + used;
    w->end = w->start + w->capacity;
    return WV_OK;
}

void wv_mp_make_room(struct wv_mp_writer *w, size_t size)
{
    if (w->grown != NULL && output_grow(w, size) == WV_OK)
        return;
    w->grown = NULL;
    wv_mp_flush(w);
}

wv_status wv_mp_put_bytes_slowly(struct wv_mp_writer *w, const void *bytes, size_t size)
{
    wv_mp_make_room(w, size);
    if (w->grown == NULL) {
        output_deliver(w, bytes, size);
    } else {
        memcpy(w->at, bytes, size);
        w->at += size;
    }
    return WV_OK;
}

void wv_msgpack_buffer_free(wv_msgpack_buffer *buffer)
{
    wv_allocator allocator;
    if (wv_allocator_init(&allocator, buffer->allocator) == WV_OK)
        wv_release(&allocator, buffer->bytes, buffer->capacity);
    *buffer = (wv_msgpack_buffer){.allocator = buffer->allocator};
}
