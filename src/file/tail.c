#include "file/tail.h"
#include "stream/walker.h"

#include <sys/file.h>

#define TAIL_SIZE (WV_CHECK_SIZE + WV_TRAILER_SIZE) /* a trailer, after its link */

static wv_status tail_matches(struct wv_io *io, int descriptor, uint64_t offset, const void *wanted,
                              size_t size, bool *out)
{
    uint8_t bytes[TAIL_SIZE];
    size_t got = 0;
    WV_TRY(wv_io_read(io, descriptor, offset, bytes, size, &got));
    *out = got == size && memcmp(bytes, wanted, size) == 0;
    return WV_OK;
}

/* Does the file end with a committed write that was made at this very place? A "no" proves nothing,
 * so that no bytes are ever cut off on a trailer's word. */
static wv_status tail_is_sealed(struct wv_io *io, int descriptor, uint64_t size, bool *out)
{
    uint8_t tail[TAIL_SIZE];
    const uint8_t *marker = tail + WV_CHECK_SIZE;
    struct wv_header header;
    size_t got = 0;
    *out = size == 0;
    if (size < TAIL_SIZE)
        return WV_OK;
    WV_TRY(wv_io_read(io, descriptor, size - TAIL_SIZE, tail, TAIL_SIZE, &got));
    if (got != TAIL_SIZE ||
        wv_header_read(marker, WV_TRAILER_SIZE, wv_load32_le(tail), &header) != WV_OK ||
        header.size != WV_TRAILER_SIZE)
        return WV_OK;
    struct wv_trailer trailer = wv_trailer_read(marker);
    if (trailer.offset != size - WV_TRAILER_SIZE || trailer.start >= trailer.offset)
        return WV_OK;
    WV_TRY(tail_matches(io, descriptor, trailer.start, WV_MARK, WV_MARK_SIZE, out));
    /* With no lock, that mark may belong to an append that has since taken a dead one's place. */
    return *out ? tail_matches(io, descriptor, size - TAIL_SIZE, tail, TAIL_SIZE, out) : WV_OK;
}

static wv_status tail_walk(struct wv_walker *w, enum wv_scrutiny scrutiny)
{
    for (;;) {
        WV_TRY(wv_walker_next(w));
        if (w->piece == WV_PIECE_NONE)
            return WV_OK;
        if (scrutiny == WV_CHECK_COLUMNS)
            WV_TRY(wv_walker_check(w));
    }
}

wv_status wv_tail_find(struct wv_io *io, int descriptor, enum wv_scrutiny scrutiny,
                       struct wv_tail *out)
{
    struct stat file;
    bool is_sealed = false;
    WV_TRY(wv_io_stat(io, descriptor, &file));
    *out = (struct wv_tail){(uint64_t)file.st_size, (uint64_t)file.st_size, WV_OK};
    WV_TRY(tail_is_sealed(io, descriptor, out->size, &is_sealed));
    if (is_sealed)
        return WV_OK;

    struct wv_watch watch = {io, wv_descriptor_source(&descriptor, out->size)};
    struct wv_window window;
    struct wv_walker walker = {.window = &window};
    wv_window_open(&window, wv_watched_source(&watch), &io->allocator, UINT64_MAX,
                   io->options.error);
    wv_status status = tail_walk(&walker, scrutiny);
    wv_window_close(&window);
    if (status == WV_OK)
        out->end = walker.offset;
    else if (wv_walker_is_damaged(&walker, status) || window.is_cut)
        out->damage = status;
    return out->damage == WV_OK ? status : WV_OK;
}

wv_status wv_tail_observe(struct wv_io *io, int descriptor, struct wv_tail *out)
{
    WV_TRY(wv_tail_find(io, descriptor, WV_CHECK_HEADERS, out));
    if (out->damage == WV_OK)
        return WV_OK;
    /* An append that went on during the walk can look like that. */
    WV_TRY(wv_io_lock(io, descriptor, LOCK_SH, false));
    wv_status status = wv_tail_find(io, descriptor, WV_CHECK_HEADERS, out);
    wv_io_unlock(descriptor);
    return status;
}
