/* A stored stream as a series of batches. */
#include "table/batches.h"
#include "table/blocks.h"
#include "table/fill.h"

/* A batch takes further blocks while it has fewer values than this. Engines pay for each batch, and
 * a log that was flushed often has tiny blocks. */
#define SCAN_BATCH_VALUES 32768

struct scan {
    struct wv_batches batches;
    struct wv_blocks blocks;
    uint64_t range_start, range_end;
    size_t slice;
    bool has_served;

    struct wv_levels levels; /* its heap is NULL unless a declared type has some */
};

static uint64_t scan_batch_bytes(const struct scan *s)
{
    uint64_t limit = wv_blocks_max_bytes(&s->blocks);
    return limit < WV_BATCH_BYTES ? limit : WV_BATCH_BYTES;
}

/* ---- From block to block ---- */

static bool scan_is_at_block(const struct scan *s)
{
    return s->blocks.walker.piece == WV_PIECE_BLOCK && s->blocks.walker.offset < s->range_end;
}

static wv_status scan_load_levels(struct scan *s)
{
    struct wv_blocks *b = &s->blocks;
    const WValue *fields = NULL;
    wv_levels_clear(&s->levels);
    WV_TRY(wv_blocks_read_note(b, s->levels.heap, &fields));
    wv_status status = wv_levels_load(&s->levels, s->batches.schema, fields, b->walker.header.count,
                                      wv_blocks_max_bytes(b));
    return status == WV_OK ? WV_OK : wv_blocks_explain_note(b, status);
}

/* Moves on until a block with rows is entered, or the scan ends. A batch has one dictionary for
 * each column, so if one `has_begun`, this stops at a declaration too. */
static wv_status scan_find_rows(struct scan *s, bool has_begun)
{
    struct wv_blocks *b = &s->blocks;
    for (; scan_is_at_block(s); b->rows = NULL) {
        enum wv_role role = b->walker.header.role;
        if (role == WV_ROLE_DECLARATION && s->levels.heap != NULL) {
            if (has_begun)
                return WV_OK;
            WV_TRY(scan_load_levels(s));
        }
        if (role == WV_ROLE_VALUES && b->walker.offset >= s->range_start && b->rows == NULL)
            WV_TRY(wv_blocks_enter(b));
        if (b->rows != NULL && b->rows->taken < b->rows->n)
            return WV_OK;
        WV_TRY(wv_blocks_next(b));
    }
    return WV_OK;
}

/* ---- A batch ---- */

static wv_status scan_open_table(struct scan *s, struct ArrowArray *table)
{
    wv_arrow_discard(NULL, table);
    wv_status status = wv_open_table(s->batches.schema, &s->levels,
                                     (wv_arrow_column){&s->batches.allocator, "", NULL, table});
    return status == WV_OK ? WV_OK : wv_explain_options(s->blocks.error, status);
}

/* A schema of the scan's own came from these very streams. */
static wv_status scan_explain(struct scan *s, wv_status status, size_t n)
{
    struct wv_blocks *b = &s->blocks;
    if (s->batches.own_schema == NULL || b->walk.fault < WV_FAULT_KIND ||
        b->walk.fault == WV_FAULT_REPEATED_KEY)
        return wv_blocks_explain(b, status, n);
    WV_EXPLAIN(b->error, "byte %llu: the block holds values that its stream's %s does not describe",
               (unsigned long long)b->walker.offset,
               b->walk.fault_path != NULL ? "declared schema" : "directory");
    return WV_ERR_CORRUPT;
}

/* Appends a slice of the block's rows. Sets *is_full if the batch should end. */
static wv_status scan_add_slice(struct scan *s, struct ArrowArray *table, bool *is_full)
{
    struct wv_blocks *b = &s->blocks;
    struct wv_table_walk *w = &b->walk;
    size_t n = wv_min_size(b->rows->n - b->rows->taken, s->slice);
    bool is_first = table->release == NULL;
    if (is_first) {
        WV_TRY(scan_open_table(s, table));
        w->bytes = wv_meter_of(n > 1 ? scan_batch_bytes(s) : wv_blocks_max_bytes(b));
    }
    wv_status status = wv_fill_rows(w, b->rows, n, table);
    wv_tree_settle(&b->block.tree, status == WV_OK);
    *is_full = n == s->slice || wv_meter_used(&w->bytes) > scan_batch_bytes(s) / 32;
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
    struct wv_blocks *b = &s->blocks;
    bool is_full = false;
    for (uint64_t values = 0; !is_full && values < SCAN_BATCH_VALUES;) {
        WV_TRY(scan_find_rows(s, table->release != NULL));
        if (b->rows == NULL)
            break;
        WV_TRY(scan_add_slice(s, table, &is_full));
        values += table->release != NULL ? wv_block_values(&b->walker.header) : 0;
    }
    /* Only a batch can tell a dictionary's levels, so a table of no rows has one too. */
    if (table->release == NULL && !s->has_served && s->levels.all != NULL)
        WV_TRY(scan_open_table(s, table));
    s->has_served = true;
    return WV_OK;
}

/* ---- The stream ---- */

static void scan_close(struct wv_batches *batches)
{
    struct scan *s = (struct scan *)batches;
    if (s->levels.heap != NULL)
        wv_levels_clear(&s->levels);
    wv_heap_free(s->levels.heap);
    wv_blocks_close(&s->blocks);
}

static wv_status scan_open_levels(struct scan *s)
{
    const wv_allocator *allocator = &s->batches.allocator;
    s->levels = (struct wv_levels){allocator,
                                   .by_path = {.allocator = &s->blocks.decoder->working.allocator}};
    s->blocks.walk.levels = &s->levels;
    if (!wv_schema_has_levels(s->batches.schema))
        return WV_OK;
    wv_status status = wv_heap_new(&(wv_heap_options){.allocator = allocator}, &s->levels.heap);
    return status == WV_OK ? WV_OK : wv_explain_options(s->blocks.error, status);
}

static wv_status scan_open(struct scan *s, const wv_table_options *options, struct wv_source source)
{
    struct wv_batches *batches = &s->batches;
    struct wv_blocks *b = &s->blocks;
    batches->next = scan_next;
    batches->close = scan_close;
    s->range_start = options->range_start;
    s->range_end = options->range_end != 0 ? options->range_end : UINT64_MAX;
    WV_TRY(wv_blocks_open(b, source, batches->schema, &batches->allocator, options->max_bytes,
                          &batches->error));
    if (batches->own_schema != NULL)
        WV_TRY(wv_blocks_widen(b, batches->own_schema, NULL));
    s->slice = wv_first_slice(batches->schema, scan_batch_bytes(s));
    WV_TRY(scan_open_levels(s));
    wv_blocks_rewind(b);
    return wv_blocks_next(b);
}

wv_status wv_scan_source(const wv_table_options *options, struct wv_source source,
                         struct ArrowArrayStream *out)
{
    wv_table_options settled;
    wv_allocator allocator;
    *out = (struct ArrowArrayStream){0};
    WV_TRY(wv_table_settle(options, &settled, &allocator));
    if (settled.range_end != 0 && settled.range_start > settled.range_end) {
        WV_EXPLAIN(settled.error, "range_start is past range_end");
        return WV_ERR_RANGE;
    }
    if (source.size == WV_UNSIZED && settled.schema == NULL) {
        WV_EXPLAIN(settled.error, "a source that can be read only once needs the option `schema`");
        return WV_ERR_UNSUPPORTED;
    }
    WV_TRY(wv_batches_open(&settled, sizeof(struct scan), out));
    return wv_batches_opened(&settled, scan_open(out->private_data, &settled, source), out);
}

wv_status wv_table_scan(const wv_table_options *options, const void *stream, size_t size,
                        struct ArrowArrayStream *out)
{
    return wv_scan_source(options, (struct wv_source){.bytes = stream, .size = size}, out);
}
