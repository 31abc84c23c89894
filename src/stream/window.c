#include "stream/window.h"

#include <errno.h>

/* Reading ahead saves calls among small blocks. A walk that jumps over large ones wants only their
 * headers. */
#define WINDOW_AHEAD ((size_t)64 << 10)
#define WINDOW_AHEAD_OF_JUMP ((size_t)512)
#define WINDOW_JUMP 4096

void wv_window_open(struct wv_window *w, struct wv_source source, const wv_allocator *allocator,
                    uint64_t max_bytes, wv_error *error)
{
    *w = (struct wv_window){source, allocator, max_bytes, .error = error, .horizon = UINT64_MAX};
    if (source.read == NULL)
        w->held = (struct wv_view){source.bytes, (size_t)source.size};
}

void wv_window_switch(struct wv_window *w, struct wv_source source)
{
    struct wv_buffer buffer = w->buffer;
    wv_window_open(w, source, w->allocator, w->max_bytes, w->error);
    w->buffer = buffer;
}

void wv_window_close(struct wv_window *w)
{
    if (w->buffer.data != NULL)
        wv_buffer_free(w->allocator, &w->buffer);
    if (w->failure == WV_ERR_IO)
        errno = w->error_number;
}

static wv_status window_fail(struct wv_window *w, uint64_t offset, wv_status status,
                             const char *cause)
{
    WV_EXPLAIN(w->error, "byte %llu: ", (unsigned long long)offset);
    wv_error_add_text(w->error, cause != NULL ? cause : wv_status_text(status));
    return w->failure = status;
}

/* Drops what is held before `offset`, or all of it if that is elsewhere. */
static void window_move(struct wv_window *w, uint64_t offset)
{
    uint64_t skipped = offset - w->start;
    size_t kept = skipped < w->held.size ? w->held.size - (size_t)skipped : 0;
    if (kept != 0 && skipped != 0)
        memmove(w->buffer.data, w->held.bytes + skipped, kept);
    w->start = offset;
    w->held.size = kept;
}

/* Makes one call of the source, towards holding `goal` bytes. */
static wv_status window_read(struct wv_window *w, uint64_t goal)
{
    bool is_sized = w->source.size != WV_UNSIZED;
    size_t held = w->held.size;
    size_t size = 0;
    /* The buffer grows with the bytes that come, not with a size that a header claims. */
    if (!is_sized && goal - held > held + WINDOW_AHEAD)
        goal = 2 * (uint64_t)held + WINDOW_AHEAD;
    if ((is_sized || held == w->buffer.capacity) &&
        wv_buffer_reserve(w->allocator, &w->buffer, goal, held) != WV_OK)
        return window_fail(w, w->start, WV_ERR_NO_MEMORY, NULL);
    w->held.bytes = w->buffer.data;
    size_t room = (goal < w->buffer.capacity ? (size_t)goal : w->buffer.capacity) - held;
    uint64_t offset = w->start + held;
    wv_status status =
        w->source.read(w->source.context, offset, (uint8_t *)w->buffer.data + held, room, &size);
    w->error_number = errno;
    if (status != WV_OK)
        return window_fail(w, offset, status, status == WV_ERR_IO ? strerror(errno) : NULL);
    w->is_cut = size == 0 && is_sized;
    if (w->is_cut)
        return window_fail(w, offset, WV_ERR_TRUNCATED,
                           "the file has been cut short since it was opened");
    w->held.size += size;
    w->has_ended = size == 0;
    return WV_OK;
}

static wv_status window_fill(struct wv_window *w, uint64_t offset, uint64_t end, bool reads_ahead)
{
    uint64_t held_end = w->start + w->held.size;
    bool is_jump = offset > held_end + WINDOW_JUMP || w->is_picking;
    size_t ahead = !reads_ahead ? 0 : is_jump ? WINDOW_AHEAD_OF_JUMP : WINDOW_AHEAD;
    w->is_picking = !reads_ahead;
    uint64_t limit = w->horizon < w->source.size ? w->horizon : w->source.size;
    uint64_t left = limit > end ? limit - end : 0;
    if (w->source.size != WV_UNSIZED)
        window_move(w, offset);
    else if (w->floor > w->start && w->floor - w->start >= w->held.size / 2)
        window_move(w, w->floor < held_end ? w->floor : held_end);
    uint64_t needed = end - (w->source.size != WV_UNSIZED ? offset : w->floor);
    if (needed > WINDOW_AHEAD && needed > w->max_bytes) {
        (void)window_fail(w, offset, WV_ERR_LIMIT, "");
        wv_error_add_limit(w->error, WV_LIMIT_BYTES, w->max_bytes);
        return WV_ERR_LIMIT;
    }
    while (w->start + w->held.size < end && !w->has_ended)
        WV_TRY(window_read(w, end - w->start + (left < ahead ? left : ahead)));
    return WV_OK;
}

wv_status wv_window_fetch(struct wv_window *w, uint64_t offset, uint64_t size, bool reads_ahead,
                          struct wv_view *out)
{
    *out = (struct wv_view){0};
    WV_TRY(w->failure);
    if (offset >= w->source.size)
        return WV_OK;
    uint64_t end = size < w->source.size - offset ? offset + size : w->source.size;
    if (w->source.read != NULL && (offset < w->start || end > w->start + w->held.size))
        WV_TRY(window_fill(w, offset, end, reads_ahead));
    uint64_t skipped = offset - w->start;
    if (skipped < w->held.size)
        *out = (struct wv_view){w->held.bytes + skipped, w->held.size - (size_t)skipped};
    return WV_OK;
}
