/* Stored bytes by their offset: all in memory, or fetched through a callback as they are wanted. */
#ifndef WV_STREAM_WINDOW_H
#define WV_STREAM_WINDOW_H

#include "base/buffer.h"

/* The size of a source, such as a pipe, that is read only once, from the front. */
#define WV_UNSIZED UINT64_MAX

struct wv_source {
    const uint8_t *bytes; /* all of them, if there is no callback */
    uint64_t size;
    /* As in wv_file_source. */
    void *context;
    wv_status (*read)(void *context, uint64_t offset, void *dst, size_t capacity, size_t *size);
};

struct wv_view {
    const uint8_t *bytes;
    size_t size;
};

struct wv_window {
    struct wv_source source;
    const wv_allocator *allocator;
    uint64_t max_bytes;
    wv_error *error;

    struct wv_buffer buffer;
    struct wv_view held;
    uint64_t start;   /* the offset of what is held */
    uint64_t floor;   /* an unsized source keeps its bytes from here on; its users raise this */
    uint64_t horizon; /* reading ahead stops here */
    bool is_picking;  /* the last fetch did not read ahead */
    bool has_ended;   /* an unsized source, after what is held */

    wv_status failure; /* to fetch bytes, which is no fault of theirs; it repeats */
    bool is_cut;       /* that failure is the source's ending before its size */
    int error_number;  /* for WV_ERR_IO */
};

void wv_window_open(struct wv_window *w, struct wv_source source, const wv_allocator *allocator,
                    uint64_t max_bytes, wv_error *error);
/* Goes on with another source, in the same buffer. */
void wv_window_switch(struct wv_window *w, struct wv_source source);
/* After WV_ERR_IO, this sets errno again. */
void wv_window_close(struct wv_window *w);

wv_status wv_window_fetch(struct wv_window *w, uint64_t offset, uint64_t size, bool reads_ahead,
                          struct wv_view *out);

/* Shows at least `size` bytes from `offset`, or all that there are, until the next call. A failure
 * fills the error. */
WV_INLINE wv_status wv_window_view(struct wv_window *w, uint64_t offset, uint64_t size,
                                   struct wv_view *out)
{
    uint64_t skipped = offset - w->start;
    if (WV_UNLIKELY(skipped >= w->held.size || size > w->held.size - skipped))
        return wv_window_fetch(w, offset, size, true, out);
    *out = (struct wv_view){w->held.bytes + skipped, w->held.size - (size_t)skipped};
    return WV_OK;
}

/* The same for a reader that picks its bytes here and there. */
WV_INLINE wv_status wv_window_view_only(struct wv_window *w, uint64_t offset, uint64_t size,
                                        struct wv_view *out)
{
    return wv_window_fetch(w, offset, size, false, out);
}

#endif
