/* Bytes that are not a committed stream: telling an unfinished append from damage, and finding what
 * is intact behind either. */
#include "heap/explain.h"
#include "stream/walker.h"

/* Forged headers could have the same bytes hashed over and over. A search gives up once it has
 * hashed in vain this many times the bytes that it has passed, beyond the allowance. */
#define RECOVERY_WASTE_FACTOR 16
#define RECOVERY_WASTE_ALLOWANCE ((uint64_t)8 << 30)

/* Like a step, but a block must be intact. */
static wv_status recovery_step(struct wv_walker *w)
{
    WV_TRY(wv_walker_step(w));
    return w->piece == WV_PIECE_BLOCK ? wv_walker_verify(w) : WV_OK;
}

/* ---- Searching ---- */

/* Is what `trial` is about to read intact, and part of the file? Inside a damaged block it may
 * instead be a stream that a value holds as bytes. That one has no trailer, and is followed by more
 * of the block. */
static bool recovery_is_genuine(struct wv_walker *trial, uint64_t claimed)
{
    do {
        if (recovery_step(trial) != WV_OK)
            return false;
    } while (trial->piece != WV_PIECE_END &&
             (trial->piece != WV_PIECE_BLOCK || trial->next < claimed));
    return trial->next >= claimed || trial->header.size == WV_TRAILER_SIZE ||
           wv_walker_step(trial) == WV_OK;
}

/* Moves *w to `start` if that is genuine. Otherwise it moves `resume` past what was intact. */
static bool recovery_try(struct wv_walker *w, struct wv_walker start)
{
    struct wv_walker trial = start;
    bool is_found = recovery_is_genuine(&trial, w->claimed);
    start.wasted = w->wasted += trial.wasted;
    if (is_found)
        *w = start;
    else if (trial.offset > w->resume && trial.offset > start.next + WV_PREAMBLE_SIZE)
        w->resume = trial.offset;
    return is_found;
}

/* A header is checked with the four bytes before it, which the damage may have reached. */
static bool recovery_try_block(struct wv_walker *w, uint64_t offset)
{
    struct wv_walker start = {w->window, WV_PIECE_PREAMBLE, .next = offset, .has_link = true};
    static const uint8_t versions[] = {1, WV_FORMAT, WV_FORMAT_CONTINUED};
    for (size_t i = 0; i < WV_LENGTH(versions); i++) {
        start.version = versions[i];
        start.link = wv_preamble_link(start.version);
        if (recovery_try(w, start))
            return true;
    }
    start.piece = WV_PIECE_BLOCK;
    start.link = w->link;
    if (w->has_link && offset == w->claimed && recovery_try(w, start))
        return true;
    start.has_link = false;
    return recovery_try(w, start);
}

static bool recovery_is_mark(uint8_t first)
{
    return first == (uint8_t)WV_MARK[0] || first == (uint8_t)WV_PENDING_MARK[0];
}

/* A flipped bit in the version would spoil the first header's check, so this is no damage. */
static bool recovery_is_newer(const struct wv_walker *w, uint64_t offset)
{
    struct wv_walker trial = {w->window, WV_PIECE_END, .next = offset};
    if (wv_walker_step(&trial) != WV_ERR_UNSUPPORTED)
        return false;
    trial = (struct wv_walker){w->window, WV_PIECE_PREAMBLE, .next = offset + WV_PREAMBLE_SIZE};
    return wv_walker_step(&trial) == WV_OK;
}

static wv_status recovery_give_up(struct wv_walker *w, uint64_t offset, wv_status status,
                                  const char *cause)
{
    WV_EXPLAIN(w->window->error, "byte %llu: %s", (unsigned long long)offset, cause);
    return w->window->failure = status;
}

/* Goes from `resume` to the first genuine stream or, with `takes_blocks`, block. */
static wv_status recovery_search(struct wv_walker *w, bool takes_blocks)
{
    for (;;) {
        struct wv_view v;
        wv_walker_leave(w, w->resume);
        WV_TRY(wv_window_view(w->window, w->resume, 1, &v));
        if (v.size == 0) {
            w->piece = WV_PIECE_NONE;
            w->offset = w->next = w->resume;
            return WV_OK;
        }
        size_t i = 0;
        while (i < v.size && !recovery_is_mark(v.bytes[i]) &&
               !(takes_blocks && wv_header_is_block(v.bytes[i])))
            i++;
        uint64_t offset = w->resume + i;
        w->resume = offset + (i < v.size);
        if (i == v.size)
            continue;
        bool is_mark = recovery_is_mark(v.bytes[i]);
        if (is_mark ? recovery_try(w, (struct wv_walker){w->window, WV_PIECE_END, .next = offset})
                    : offset >= WV_CHECK_SIZE && recovery_try_block(w, offset))
            return WV_OK;
        if (is_mark && recovery_is_newer(w, offset))
            return recovery_give_up(
                w, offset, WV_ERR_UNSUPPORTED,
                wv_framing_fault(WV_EXPECT_PREAMBLE, WV_ERR_UNSUPPORTED, NULL, 0));
        WV_TRY(w->window->failure);
        if (w->wasted > RECOVERY_WASTE_ALLOWANCE + RECOVERY_WASTE_FACTOR * offset)
            return recovery_give_up(w, offset, WV_ERR_LIMIT, "too many headers here have no block");
    }
}

wv_status wv_walker_recover(struct wv_walker *w) { return recovery_search(w, true); }

/* ---- An unfinished append ---- */

/* Moves `resume` past zeros, which a power cut may leave in place of any bytes not yet synced. */
static wv_status recovery_pass_zeros(struct wv_walker *w, bool *is_all)
{
    for (;;) {
        struct wv_view v;
        size_t i = 0;
        WV_TRY(wv_window_view(w->window, w->resume, 1, &v));
        while (i < v.size && v.bytes[i] == 0)
            i++;
        w->resume += i;
        *is_all = v.size == 0;
        if (*is_all || i < v.size)
            return WV_OK;
        wv_walker_leave(w, w->resume);
    }
}

/* Goes through the streams of one write, as far as its trailer or the end of the file. */
static wv_status recovery_follow_write(struct wv_walker *w)
{
    while (w->piece != WV_PIECE_NONE && w->header.size != WV_TRAILER_SIZE) {
        bool is_between = w->piece == WV_PIECE_END;
        wv_walker_leave(w, w->next);
        WV_TRY(recovery_step(w));
        if (is_between && w->piece != WV_PIECE_NONE && w->version != WV_FORMAT_CONTINUED)
            return WV_ERR_CORRUPT;
    }
    return WV_OK;
}

/* From a pending preamble, moves `resume` past all of that append, and over any holes in it. */
static wv_status recovery_pass_append(struct wv_walker *w, bool *is_all)
{
    while (recovery_follow_write(w) != WV_OK) {
        WV_TRY(w->window->failure);
        /* The first bytes of another stream may by chance have completed the last check. */
        w->resume = w->offset - WV_CHECK_SIZE;
        WV_TRY(recovery_search(w, false));
        if (w->piece == WV_PIECE_NONE)
            break;
        struct wv_walker found = *w;
        WV_TRY(wv_walker_step(&found));
        if (found.version != WV_FORMAT_CONTINUED) {
            w->resume = w->next;
            *is_all = false;
            return WV_OK;
        }
    }
    w->resume = w->next;
    return recovery_pass_zeros(w, is_all);
}

wv_status wv_walker_pass_pending(struct wv_walker *w, wv_status status)
{
    uint64_t start = w->offset;
    const char *cause = w->cause;
    bool is_all = false;
    if (status == WV_OK) {
        status = WV_ERR_CORRUPT;
        cause = "an append was not finished, and more was added to the file behind it";
        w->header.size = 0;
        WV_TRY(recovery_pass_append(w, &is_all));
    } else {
        struct wv_view v;
        size_t i = 0;
        WV_TRY(wv_window_view(w->window, start, WV_MARK_SIZE, &v));
        while (i < wv_min_size(v.size, WV_MARK_SIZE) && v.bytes[i] == (uint8_t)WV_PENDING_MARK[i])
            i++;
        w->resume = start + i;
        WV_TRY(recovery_pass_zeros(w, &is_all));
    }
    *w = (struct wv_walker){
        .window = w->window,
        .piece = is_all ? WV_PIECE_NONE : WV_PIECE_END,
        .offset = start,
        .next = w->resume,
        .cause = is_all ? NULL : cause,
        .resume = w->resume,
        .wasted = w->wasted,
    };
    return is_all ? WV_OK : status;
}
