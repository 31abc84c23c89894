/* Going to an input, and to a block of it that an earlier walk has found. */
#include "scan/dataset.h"

#include <errno.h>

#define VISIT_PROGRESS_BYTES ((uint64_t)4 << 20)
#define VISIT_OPENING_BYTES ((uint64_t)64 << 10) /* what an opening counts as */
/* In a larger stretch, the columns that are not wanted are worth leaving unread. */
#define VISIT_SMALL_BYTES ((uint64_t)16 << 10)

wv_status wv_visit_open(struct wv_visit *v, const struct wv_dataset *d, struct wv_progress progress,
                        wv_error *error)
{
    v->input = (struct wv_input){d->inputs, SIZE_MAX, .progress = progress};
    v->is_open = false;
    v->unreported = 0;
    return wv_blocks_open(&v->blocks, (struct wv_source){0}, d->schema, &d->allocator, d->max_bytes,
                          error);
}

static void visit_leave_input(struct wv_visit *v)
{
    if (v->is_open)
        v->input.all->close(&v->input);
    v->is_open = false;
}

void wv_visit_close(struct wv_visit *v)
{
    const struct wv_window *window = &v->blocks.window;
    int error_number = window->failure == WV_ERR_IO ? window->error_number : errno;
    visit_leave_input(v);
    wv_blocks_close(&v->blocks);
    errno = error_number;
}

/* ---- Inputs ---- */

static wv_status visit_count(struct wv_visit *v, uint64_t bytes, uint64_t offset)
{
    const struct wv_progress *progress = &v->input.progress;
    v->unreported += bytes;
    if (v->unreported < VISIT_PROGRESS_BYTES || progress->call == NULL)
        return WV_OK;
    v->unreported = 0;
    return progress->call(progress->context, offset);
}

static wv_status visit_read(void *context, uint64_t offset, void *dst, size_t capacity,
                            size_t *size)
{
    struct wv_visit *v = context;
    WV_TRY(v->input.source.read(v->input.source.context, offset, dst, capacity, size));
    return visit_count(v, *size, offset + *size);
}

wv_status wv_visit_input(struct wv_visit *v, size_t index)
{
    struct wv_blocks *b = &v->blocks;
    if (v->is_open && v->input.index == index)
        return WV_OK;
    visit_leave_input(v);
    v->input.index = index;
    wv_status status = visit_count(v, VISIT_OPENING_BYTES, 0);
    if (status != WV_OK) {
        WV_EXPLAIN(b->error, "the progress callback failed: %s", wv_status_text(status));
        return status;
    }
    WV_TRY(v->input.all->open(&v->input, b->error));
    v->is_open = true;
    struct wv_source source = v->input.source;
    if (source.read != NULL)
        source = (struct wv_source){.size = source.size, .context = v, .read = visit_read};
    wv_window_switch(&b->window, source);
    wv_blocks_rewind(b);
    return WV_OK;
}

/* ---- Blocks ---- */

/* These headers were good when they were first walked. */
static wv_status visit_blame_change(struct wv_visit *v, wv_status status)
{
    struct wv_blocks *b = &v->blocks;
    if (status == WV_OK || (b->window.failure != WV_OK && !b->window.is_cut))
        return status;
    WV_EXPLAIN(b->error, "the file has been replaced, changed or cut short since it was opened");
    return b->window.is_cut ? WV_ERR_TRUNCATED : WV_ERR_CORRUPT;
}

static wv_status visit_seek(struct wv_visit *v, const struct wv_stretch *stretch,
                            struct wv_address address)
{
    struct wv_blocks *b = &v->blocks;
    b->walker = (struct wv_walker){
        &b->window,       WV_PIECE_PREAMBLE,   .next = address.offset, .version = stretch->version,
        .has_link = true, .link = address.link};
    b->rows = NULL;
    WV_TRY(wv_walker_step(&b->walker));
    b->walker.is_first = stretch->is_first;
    return b->walker.piece == WV_PIECE_BLOCK ? WV_OK : WV_ERR_CORRUPT;
}

wv_status wv_visit_next(struct wv_visit *v, const struct wv_stretch *stretch)
{
    struct wv_blocks *b = &v->blocks;
    b->rows = NULL;
    if (b->walker.next < stretch->end)
        return wv_blocks_next(b);
    b->walker.piece = WV_PIECE_NONE;
    return WV_OK;
}

/* A sum, so that two stretches can be joined. Each check covers all of its stream before it. */
wv_status wv_visit_seal(struct wv_visit *v, uint64_t *seal)
{
    const struct wv_walker *w = &v->blocks.walker;
    struct wv_view check;
    WV_TRY(wv_window_view(w->window, w->next - WV_CHECK_SIZE, WV_CHECK_SIZE, &check));
    *seal += wv_mix(w->next, wv_load32_le(check.bytes));
    return WV_OK;
}

static wv_status visit_check_seal(struct wv_visit *v, const struct wv_stretch *stretch)
{
    uint64_t seal = 0;
    WV_TRY(visit_seek(v, stretch, stretch->start));
    struct wv_walker first = v->blocks.walker;
    while (v->blocks.walker.piece == WV_PIECE_BLOCK) {
        WV_REQUIRE(v->blocks.walker.next <= stretch->end);
        WV_TRY(wv_visit_seal(v, &seal));
        WV_TRY(wv_visit_next(v, stretch));
    }
    v->blocks.walker = first;
    return seal == stretch->seal ? WV_OK : WV_ERR_CORRUPT;
}

wv_status wv_visit_stretch(struct wv_visit *v, const struct wv_stretch *stretch, uint64_t horizon)
{
    struct wv_window *window = &v->blocks.window;
    WV_TRY(wv_visit_input(v, stretch->input));
    window->horizon = horizon;
    window->is_picking = stretch->end - stretch->start.offset > VISIT_SMALL_BYTES;
    return visit_blame_change(v, visit_check_seal(v, stretch));
}

wv_status wv_visit_note(struct wv_visit *v, const struct wv_stretch *stretch,
                        struct wv_address note)
{
    WV_TRY(wv_visit_input(v, stretch->input));
    v->blocks.window.horizon = UINT64_MAX;
    v->blocks.window.is_picking = true;
    return visit_blame_change(v, visit_seek(v, stretch, note));
}
