/* A walk through the bytes of a file: any number of streams, and perhaps an unfinished append.
 * walker.c follows good bytes, and recovery.c makes sense of the others. */
#ifndef WV_STREAM_WALKER_H
#define WV_STREAM_WALKER_H

#include "stream/format.h"
#include "stream/window.h"

enum wv_piece {
    WV_PIECE_END, /* an end marker, or the start of the file: a stream may follow */
    WV_PIECE_PREAMBLE,
    WV_PIECE_PENDING, /* a preamble with the pending mark */
    WV_PIECE_BLOCK,   /* of values, or a note */
    WV_PIECE_NONE     /* there are no more streams */
};

/* It starts as zeros but for its window. A copy walks on by itself. */
struct wv_walker {
    struct wv_window *window;
    enum wv_piece piece;
    uint64_t offset, next;   /* where the piece or a fault begins, and where the piece ends */
    struct wv_header header; /* of a block or an end marker */
    bool is_first;           /* no block of values comes between this one and the preamble */
    uint64_t streams;        /* how many preambles it has passed */
    uint8_t version;
    bool has_link; /* the next header's link is not to be taken from the bytes before it */
    uint32_t link;

    /* After damage. */
    const char *cause;
    uint64_t resume;  /* nothing good begins before this */
    uint64_t claimed; /* the end of the damaged block, if its header is good; otherwise 0 */
    uint64_t wasted;  /* bytes hashed in vain */
};

/* Did a call fail because of the bytes themselves? */
WV_INLINE bool wv_walker_is_damaged(const struct wv_walker *w, wv_status status)
{
    return status != WV_OK && w->window->failure == WV_OK && w->cause != NULL;
}

/* Moves to the next block, whose header it checks, or to WV_PIECE_NONE. There, any unfinished
 * append lies from `offset` to `next`. A failure of these calls fills the window's error. */
wv_status wv_walker_next(struct wv_walker *w);
/* Makes the block that begins at `offset` the next. */
wv_status wv_walker_seek(struct wv_walker *w, uint64_t offset);
/* Shows the block, until the walker's next call. */
wv_status wv_walker_load(struct wv_walker *w, const uint8_t **block);
/* Says whether the block's rows are the items of its one array. That takes the next header; if only
 * that is damaged, the answer is still as good as can be. */
wv_status wv_walker_has_items(struct wv_walker *w, bool *out);
/* Verifies the block's column. */
wv_status wv_walker_check(struct wv_walker *w);

/* After damage, moves to just before the next intact block or stream, so that `next` is its offset,
 * or else the end of the file. */
wv_status wv_walker_recover(struct wv_walker *w);

/* ---- Between the two files. Damage sets `cause`, and leaves the error alone. ---- */

wv_status wv_walker_refuse(struct wv_walker *w, wv_status status, const char *cause);
wv_status wv_walker_step(struct wv_walker *w);
wv_status wv_walker_verify(struct wv_walker *w);
/* For where a stream should begin, and a pending one or something else does. `status` is that of
 * the step. It succeeds if all the rest is an unfinished append. */
wv_status wv_walker_pass_pending(struct wv_walker *w, wv_status status);

/* Lets an unsized source forget all before `offset`, but the link. */
WV_INLINE void wv_walker_leave(struct wv_walker *w, uint64_t offset)
{
    if (offset > w->window->floor + WV_CHECK_SIZE)
        w->window->floor = offset - WV_CHECK_SIZE;
}

#endif
