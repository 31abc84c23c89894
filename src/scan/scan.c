/* A dataset's stretches as a series of batches. */
#include "columns/pick.h"
#include "scan/dataset.h"
#include "table/batches.h"
#include "table/fill.h"

/* Reading ahead may go on into this many of the stretches that follow. */
#define SCAN_STRETCHES_AHEAD 16
#define SCAN_PATH_SHOWN 200 /* bytes, from its end */

struct scan {
    struct wv_batches batches;
    struct wv_dataset *dataset;
    struct wv_visit visit;
    size_t next, end;                 /* of the stretches to come */
    const struct wv_stretch *stretch; /* the one at hand, or NULL */

    uint64_t row;           /* the number, in its input, of the first of the block at hand */
    struct wv_column *rows; /* those of the block that pass; NULL unless it has been entered */
    struct wv_pick pick;
    size_t slice;
    bool has_served;

    struct wv_levels levels; /* its heap is NULL unless a declared type has some */
    size_t levels_input;     /* where those came from */
    uint64_t levels_offset;

    wv_error place;
    char message[2 * sizeof(wv_error) + 2];
};

static uint64_t scan_batch_bytes(const struct scan *s)
{
    return s->dataset->max_bytes < WV_BATCH_BYTES ? s->dataset->max_bytes : WV_BATCH_BYTES;
}

/* ---- Dictionaries ---- */

static bool scan_lacks_levels(const struct scan *s, size_t input, uint64_t declaration)
{
    return s->levels.heap != NULL && declaration != 0 &&
           (s->levels_input != input || s->levels_offset != declaration);
}

static wv_status scan_load_levels(struct scan *s)
{
    struct wv_blocks *b = &s->visit.blocks;
    const WValue *fields = NULL;
    s->levels_input = s->visit.input.index;
    s->levels_offset = b->walker.offset;
    wv_levels_clear(&s->levels);
    WV_TRY(wv_blocks_read_note(b, s->levels.heap, &fields));
    wv_status status = wv_levels_load(&s->levels, s->batches.schema, fields, b->walker.header.count,
                                      wv_blocks_max_bytes(b));
    return status == WV_OK ? WV_OK : wv_blocks_explain_note(b, status);
}

/* ---- From block to block ---- */

/* Where the stretches end that follow the next one with no block skipped. */
static uint64_t scan_horizon(const struct scan *s)
{
    const struct wv_stretch *at = &s->dataset->stretches[s->next];
    for (size_t left = wv_min_size(s->end - s->next - 1, SCAN_STRETCHES_AHEAD);
         left != 0 && at[1].input == at->input && at[1].first_row == at->first_row + at->rows;
         left--)
        at++;
    return at->end;
}

static wv_status scan_enter_stretch(struct scan *s)
{
    const struct wv_stretch *stretch = &s->dataset->stretches[s->next];
    if (scan_lacks_levels(s, stretch->input, stretch->declaration.offset)) {
        WV_TRY(wv_visit_note(&s->visit, stretch, stretch->declaration));
        WV_TRY(scan_load_levels(s));
    }
    WV_TRY(wv_visit_stretch(&s->visit, stretch, scan_horizon(s)));
    s->stretch = stretch;
    s->row = stretch->first_row;
    s->next++;
    return WV_OK;
}

static wv_status scan_enter_block(struct scan *s)
{
    struct wv_blocks *b = &s->visit.blocks;
    const uint32_t *at = NULL;
    WV_TRY(wv_blocks_enter(b));
    size_t count = b->rows->n;
    wv_status status = s->dataset->conditions != NULL
                           ? wv_sieve_block(b, s->dataset->conditions, &at, &count)
                           : WV_OK;
    if (status != WV_OK)
        return wv_blocks_explain(b, status, b->rows, 0);
    s->rows = b->rows;
    b->walk.first_row = s->row;
    b->walk.row_numbers = count != b->rows->n ? at : NULL;
    if (count != b->rows->n) {
        wv_pick_open(&s->pick, b->rows, at, count);
        s->rows = &s->pick.root;
    }
    return WV_OK;
}

static void scan_leave_block(struct scan *s)
{
    s->row += s->rows != NULL ? s->visit.blocks.rows->n : 0;
    s->rows = NULL;
    wv_pick_close(&s->pick);
}

/* Moves on until a block with rows is entered, or the scan ends. A batch has one dictionary for
 * each column, so if one `has_begun`, this stops at a declaration too. */
static wv_status scan_find_rows(struct scan *s, bool has_begun)
{
    const struct wv_walker *w = &s->visit.blocks.walker;
    for (;;) {
        if (s->stretch == NULL || w->piece != WV_PIECE_BLOCK) {
            const struct wv_stretch *all = s->dataset->stretches;
            if (s->next == s->end ||
                (has_begun &&
                 scan_lacks_levels(s, all[s->next].input, all[s->next].declaration.offset)))
                return WV_OK;
            WV_TRY(scan_enter_stretch(s));
        }
        if (w->header.role == WV_ROLE_DECLARATION &&
            scan_lacks_levels(s, s->stretch->input, w->offset)) {
            if (has_begun)
                return WV_OK;
            WV_TRY(scan_load_levels(s));
        }
        if (w->header.role == WV_ROLE_VALUES && s->rows == NULL)
            WV_TRY(scan_enter_block(s));
        if (s->rows != NULL && s->rows->taken < s->rows->n)
            return WV_OK;
        scan_leave_block(s);
        WV_TRY(wv_visit_next(&s->visit, s->stretch));
    }
}

/* ---- A batch ---- */

static wv_status scan_open_table(struct scan *s, struct ArrowArray *table)
{
    wv_arrow_discard(NULL, table);
    wv_status status = wv_open_table(s->batches.schema, &s->levels,
                                     (wv_arrow_column){&s->batches.allocator, "", NULL, table});
    return status == WV_OK ? WV_OK : wv_explain_options(&s->batches.error, status);
}

static wv_status scan_explain(struct scan *s, wv_status status, size_t n)
{
    struct wv_blocks *b = &s->visit.blocks;
    /* Rows whose keys repeat have no columns of their own, but the caller may have named some. */
    if (!s->dataset->is_inferred || b->walk.fault < WV_FAULT_KIND ||
        (b->walk.fault == WV_FAULT_REPEATED_KEY && b->walk.schema->is_selected))
        return wv_blocks_explain(b, status, s->rows, n);
    WV_EXPLAIN(b->error, "byte %llu: the block holds values that its stream's %s does not describe",
               (unsigned long long)b->walker.offset,
               b->walk.fault_path != NULL ? "declared schema" : "directory");
    return WV_ERR_CORRUPT;
}

/* Appends a slice of the block's rows. Sets *is_full if the batch should end. */
static wv_status scan_add_slice(struct scan *s, struct ArrowArray *table, bool *is_full)
{
    struct wv_table_walk *w = &s->visit.blocks.walk;
    size_t n = wv_min_size(s->rows->n - s->rows->taken, s->slice);
    bool is_first = table->release == NULL;
    if (is_first) {
        WV_TRY(scan_open_table(s, table));
        w->bytes = wv_meter_of(n > 1 ? scan_batch_bytes(s) : s->dataset->max_bytes);
    }
    wv_status status = wv_fill_rows(w, s->rows, n, table);
    wv_tree_settle(s->rows->tree, status == WV_OK);
    *is_full = n == s->slice || wv_meter_used(&w->bytes) > scan_batch_bytes(s) / 32 ||
               w->schema->makes_dictionaries;
    if (status == WV_OK || is_first) {
        if (!wv_adjust_slice(w, n, &s->slice) && status != WV_OK)
            return scan_explain(s, status, n);
    } else if (w->fault != WV_FAULT_BYTES && w->fault != WV_FAULT_OFFSETS) {
        return scan_explain(s, status, n);
    }
    w->fault = WV_FAULT_OTHER;
    if (status != WV_OK && is_first)
        wv_arrow_discard(NULL, table);
    else
        wv_arrow_settle(table, status == WV_OK);
    *is_full = status == WV_OK ? *is_full : !is_first;
    return WV_OK;
}

static wv_status scan_next(struct wv_batches *batches, struct ArrowArray *table)
{
    struct scan *s = (struct scan *)batches;
    const struct wv_blocks *b = &s->visit.blocks;
    bool is_full = false;
    for (uint64_t values = 0; !is_full && values < WV_PART_VALUES;) {
        WV_TRY(scan_find_rows(s, table->release != NULL));
        if (s->rows == NULL)
            break;
        WV_TRY(scan_add_slice(s, table, &is_full));
        if (table->release != NULL)
            values += wv_block_values(&b->walker.header) / b->rows->n * s->rows->n;
    }
    /* Only a batch can tell a dictionary's levels, so a table of no rows has one too. */
    if (table->release == NULL && !s->has_served && s->levels.all != NULL)
        WV_TRY(scan_open_table(s, table));
    s->has_served = true;
    return WV_OK;
}

/* ---- The stream ---- */

static const char *scan_get_last_error(struct ArrowArrayStream *stream)
{
    struct scan *s = stream->private_data;
    const char *cause = s->batches.error.message;
    const char *path = s->visit.input.path;
    if (path == NULL || s->batches.failure == WV_OK)
        return *cause != '\0' ? cause : NULL;
    size_t hidden = strlen(path) - wv_min_size(strlen(path), SCAN_PATH_SHOWN);
    wv_text text = {s->message, sizeof s->message, 0};
    WV_EXPLAIN(&s->place, "%s", hidden != 0 ? "..." : "");
    wv_error_add_text(&s->place, path + hidden);
    wv_text_string(&text, s->place.message);
    wv_text_string(&text, ": ");
    wv_text_bytes(&text, cause, strlen(cause) + 1);
    return s->message;
}

static void scan_close(struct wv_batches *batches)
{
    struct scan *s = (struct scan *)batches;
    if (s->levels.heap != NULL)
        wv_levels_clear(&s->levels);
    wv_heap_free(s->levels.heap);
    wv_pick_close(&s->pick);
    wv_visit_close(&s->visit);
    wv_dataset_drop(s->dataset);
}

static wv_status scan_open_levels(struct scan *s)
{
    const wv_allocator *allocator = &s->batches.allocator;
    struct wv_blocks *b = &s->visit.blocks;
    s->levels =
        (struct wv_levels){allocator, .by_path = {.allocator = &b->decoder->working.allocator}};
    b->walk.levels = &s->levels;
    if (!wv_schema_has_levels(s->batches.schema))
        return WV_OK;
    wv_status status = wv_heap_new(&(wv_heap_options){.allocator = allocator}, &s->levels.heap);
    return status == WV_OK ? WV_OK : wv_explain_options(b->error, status);
}

wv_status wv_scan_open(const struct wv_dataset *d, wv_error *error, struct ArrowArrayStream *out)
{
    wv_table_options options = {.schema = d->schema, .allocator = &d->allocator, .error = error};
    *out = (struct ArrowArrayStream){0};
    WV_TRY(wv_batches_open(&options, sizeof(struct scan), out));
    struct scan *s = out->private_data;
    out->get_last_error = scan_get_last_error;
    s->batches.next = scan_next;
    s->batches.close = scan_close;
    s->dataset = wv_dataset_hold(d);
    s->end = d->stretch_count;
    s->slice = wv_first_slice(d->schema, scan_batch_bytes(s));
    wv_status status = wv_visit_open(&s->visit, d, (struct wv_progress){0}, &s->batches.error);
    return wv_batches_opened(&options, status == WV_OK ? scan_open_levels(s) : status, out);
}

void wv_scan_seek(struct ArrowArrayStream *stream, size_t part)
{
    struct scan *s = stream->private_data;
    const size_t *starts = s->dataset->parts.data;
    size_t count = s->dataset->part_count;
    scan_leave_block(s);
    s->stretch = NULL;
    s->next = starts[wv_min_size(part, count)];
    s->end = part < count ? starts[part + 1] : s->next;
    s->has_served = part != 0;
}
