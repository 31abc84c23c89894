#include "stream/walker.h"

wv_status wv_walker_refuse(struct wv_walker *w, wv_status status, const char *cause)
{
    w->cause = cause;
    w->resume = w->offset + 1;
    w->claimed = 0;
    w->has_link = false;
    return status;
}

static wv_status walker_refuse_block(struct wv_walker *w, wv_status status, const char *cause)
{
    (void)wv_walker_refuse(w, status, cause);
    w->claimed = w->next;
    return status;
}

static wv_status walker_refuse_cut_block(struct wv_walker *w)
{
    return walker_refuse_block(w, WV_ERR_TRUNCATED,
                               wv_framing_fault(WV_EXPECT_COLUMN, WV_ERR_TRUNCATED, NULL, 0));
}

static wv_status walker_explain(const struct wv_walker *w, wv_status status)
{
    if (wv_walker_is_damaged(w, status))
        WV_EXPLAIN(w->window->error, "byte %llu: %s", (unsigned long long)w->offset, w->cause);
    return status;
}

/* ---- One piece ---- */

/* A mark may lie across two sectors, of which a power cut lets one be written. The real mark is
 * begun only once the stream is on the disk, so a part of it is as good as all. */
static bool walker_is_torn_mark(const uint8_t *mark)
{
    const char *parts[] = {WV_MARK, WV_PENDING_MARK};
    for (size_t first = 0; first < 2; first++) {
        for (size_t cut = 1; cut < WV_MARK_SIZE; cut++) {
            if (memcmp(mark, parts[first], cut) == 0 &&
                memcmp(mark + cut, parts[!first] + cut, WV_MARK_SIZE - cut) == 0)
                return true;
        }
    }
    return false;
}

static void walker_enter_stream(struct wv_walker *w, enum wv_piece piece, uint8_t version)
{
    w->piece = piece;
    w->version = version;
    w->streams++;
    w->has_link = true;
    w->link = wv_preamble_link(version);
}

static wv_status walker_step_preamble(struct wv_walker *w)
{
    struct wv_view v;
    enum wv_piece piece = WV_PIECE_PREAMBLE;
    WV_TRY(wv_window_view(w->window, w->offset, WV_PREAMBLE_SIZE, &v));
    if (v.size == 0) {
        w->piece = WV_PIECE_NONE;
        return WV_OK;
    }
    wv_status status = wv_preamble_read(v.bytes, v.size);
    if (status == WV_ERR_CORRUPT && v.size >= WV_PREAMBLE_SIZE &&
        v.bytes[WV_MARK_SIZE] == WV_FORMAT) {
        if (memcmp(v.bytes, WV_PENDING_MARK, WV_MARK_SIZE) == 0)
            piece = WV_PIECE_PENDING;
        if (piece == WV_PIECE_PENDING || walker_is_torn_mark(v.bytes))
            status = WV_OK;
    }
    if (status != WV_OK)
        return wv_walker_refuse(w, status,
                                wv_framing_fault(WV_EXPECT_PREAMBLE, status, v.bytes, v.size));
    walker_enter_stream(w, piece, v.bytes[WV_MARK_SIZE]);
    w->next = w->offset + WV_PREAMBLE_SIZE;
    return WV_OK;
}

/* It asks for no byte past the header, which a pipe might be slow to give. */
static wv_status walker_step_header(struct wv_walker *w)
{
    struct wv_view v;
    uint64_t from = w->offset - WV_CHECK_SIZE;
    WV_TRY(wv_window_view(w->window, from, WV_CHECK_SIZE + 1, &v));
    if (v.size > WV_CHECK_SIZE) {
        size_t size = wv_header_size(v.bytes[WV_CHECK_SIZE]);
        WV_TRY(wv_window_view(w->window, from, WV_CHECK_SIZE + size, &v));
    }
    if (v.size <= WV_CHECK_SIZE)
        return wv_walker_refuse(w, WV_ERR_TRUNCATED,
                                wv_framing_fault(WV_EXPECT_HEADER, WV_ERR_TRUNCATED, NULL, 0));
    const uint8_t *in = v.bytes + WV_CHECK_SIZE;
    size_t size = v.size - WV_CHECK_SIZE;
    bool was_note = w->header.role != WV_ROLE_VALUES;
    wv_status status =
        wv_header_read(in, size, w->has_link ? w->link : wv_load32_le(v.bytes), &w->header);
    if (status != WV_OK) {
        (void)wv_walker_refuse(w, status, wv_framing_fault(WV_EXPECT_HEADER, status, in, size));
        w->resume = w->offset; /* another stream may begin right here */
        return status;
    }
    w->is_first = w->piece != WV_PIECE_BLOCK || (w->is_first && was_note);
    w->has_link = false;
    w->piece = w->header.count != 0 ? WV_PIECE_BLOCK : WV_PIECE_END;
    w->next = w->offset + wv_block_size(&w->header);
    return w->next <= w->window->source.size ? WV_OK : walker_refuse_cut_block(w);
}

wv_status wv_walker_step(struct wv_walker *w)
{
    w->offset = w->next;
    w->cause = NULL;
    return w->piece == WV_PIECE_END ? walker_step_preamble(w) : walker_step_header(w);
}

static wv_status walker_view_block(struct wv_walker *w, const uint8_t **block)
{
    struct wv_view v;
    WV_TRY(wv_window_view(w->window, w->offset, w->next - w->offset, &v));
    if (v.size < w->next - w->offset)
        return walker_refuse_cut_block(w);
    *block = v.bytes;
    return WV_OK;
}

wv_status wv_walker_verify(struct wv_walker *w)
{
    const uint8_t *block = NULL;
    WV_TRY(walker_view_block(w, &block));
    if (wv_block_is_intact(block, &w->header))
        return WV_OK;
    (void)walker_refuse_block(w, WV_ERR_CORRUPT, WV_BLOCK_DAMAGED);
    w->wasted += w->header.payload;
    /* If the damage is in the check alone, this is the link that the next header was made with. */
    w->has_link = true;
    w->link = wv_block_check(block, &w->header);
    return WV_ERR_CORRUPT;
}

/* ---- Block by block ---- */

wv_status wv_walker_next(struct wv_walker *w)
{
    while (w->piece != WV_PIECE_NONE) {
        bool is_between = w->piece == WV_PIECE_END;
        wv_walker_leave(w, w->next);
        wv_status status = wv_walker_step(w);
        if (is_between && (w->piece == WV_PIECE_PENDING || wv_walker_is_damaged(w, status)))
            status = wv_walker_pass_pending(w, status);
        if (status != WV_OK || w->piece == WV_PIECE_BLOCK)
            return walker_explain(w, status);
    }
    return WV_OK;
}

wv_status wv_walker_seek(struct wv_walker *w, uint64_t offset)
{
    struct wv_view v;
    if (offset < WV_PREAMBLE_SIZE)
        return WV_OK;
    WV_TRY(wv_window_view(w->window, offset - WV_PREAMBLE_SIZE, WV_PREAMBLE_SIZE, &v));
    w->piece = WV_PIECE_BLOCK;
    w->next = offset;
    if (wv_preamble_read(v.bytes, v.size) == WV_OK)
        walker_enter_stream(w, WV_PIECE_PREAMBLE, v.bytes[WV_MARK_SIZE]);
    return WV_OK;
}

wv_status wv_walker_load(struct wv_walker *w, const uint8_t **block)
{
    return walker_explain(w, walker_view_block(w, block));
}

wv_status wv_walker_has_items(struct wv_walker *w, bool *out)
{
    struct wv_view v;
    *out = false;
    if (!w->is_first || w->header.count != 1 || w->header.role != WV_ROLE_VALUES)
        return WV_OK;
    WV_TRY(wv_window_view_only(w->window, w->offset, w->header.size + 1, &v));
    if (v.size <= w->header.size || !wv_block_is_one_array(v.bytes, &w->header))
        return WV_OK;
    /* A source that is read only once keeps the block until the next header has come. */
    WV_TRY(wv_window_view_only(w->window, w->next - 1, 2, &v));
    if (v.size == 0)
        return walker_explain(w, walker_refuse_cut_block(w));

    uint8_t first = v.size > 1 ? v.bytes[1] : 0;
    struct wv_walker ahead = *w;
    wv_status status = wv_walker_step(&ahead);
    /* Format 1 does not say, so there it is taken from the stream's having nothing else. */
    *out = w->version == 1 ? !wv_header_is_block(first) : wv_header_has_items(first);
    if (status == WV_OK || ahead.claimed != 0) /* the header ahead is good */
        return WV_OK;
    w->cause = ahead.cause;
    return walker_explain(&ahead, status);
}

wv_status wv_walker_check(struct wv_walker *w) { return walker_explain(w, wv_walker_verify(w)); }
