/* A stored stream as a series of batches. */
#include "table/batches.h"
#include "table/blocks.h"

/* A batch takes further blocks while it has fewer values than this. Engines pay for each batch, and
 * a log that was flushed often has tiny blocks. */
#define SCAN_BATCH_VALUES 32768

struct scan {
    struct wv_batches batches;
    struct wv_blocks blocks;
    uint64_t range_end;
};

static bool scan_has_block(const struct scan *s)
{
    return s->blocks.walker.piece == WV_PIECE_BLOCK && s->blocks.walker.offset < s->range_end;
}

static wv_status scan_next(struct wv_batches *batches, struct ArrowArray *table)
{
    struct scan *s = (struct scan *)batches;
    struct wv_blocks *b = &s->blocks;
    if (!scan_has_block(s))
        return WV_OK;
    wv_status status =
        wv_open_table(batches->schema, (wv_arrow_column){&batches->allocator, "", NULL, table});
    if (status != WV_OK)
        return wv_explain_options(b->error, status);
    const struct wv_meter *bytes = &b->walk.bytes;
    b->walk.bytes = wv_meter_of(wv_blocks_max_bytes(b));
    /* A few values may be long, so what the batch has taken counts too. */
    for (uint64_t values = 0; scan_has_block(s) && values < SCAN_BATCH_VALUES &&
                              wv_meter_used(bytes) / 64 < SCAN_BATCH_VALUES &&
                              wv_meter_used(bytes) <= bytes->limit / 4;) {
        values += wv_block_values(&b->walker.header);
        WV_TRY(wv_blocks_walk(b, WV_READ_ALL, table));
        WV_TRY(wv_walker_next(&b->walker));
    }
    return WV_OK;
}

static void scan_close(struct wv_batches *batches)
{
    wv_blocks_close(&((struct scan *)batches)->blocks);
}

static wv_status scan_open(struct scan *s, const wv_table_options *options, struct wv_source source)
{
    struct wv_batches *batches = &s->batches;
    struct wv_blocks *b = &s->blocks;
    batches->next = scan_next;
    batches->close = scan_close;
    s->range_end = options->range_end != 0 ? options->range_end : UINT64_MAX;
    WV_TRY(wv_blocks_open(b, source, batches->schema, &batches->allocator, options->max_bytes,
                          &batches->error));
    if (batches->own_schema != NULL)
        WV_TRY(wv_blocks_infer(b, batches->own_schema, NULL, true));
    wv_blocks_rewind(b);
    do
        WV_TRY(wv_walker_next(&b->walker));
    while (b->walker.piece == WV_PIECE_BLOCK && b->walker.offset < options->range_start);
    return WV_OK;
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
