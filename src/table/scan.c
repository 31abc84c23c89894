/* A stored stream as a table. Each block is read as a tree of columns, which goes straight into the
 * schema or a batch. */
#include "stream/decoder.h"
#include "table/batches.h"
#include "table/walk.h"

/* A batch takes further blocks while it has fewer values than this. Engines pay for each batch, and
 * a log that was flushed often has tiny blocks. */
#define SCAN_BATCH_VALUES 32768

struct blocks {
    struct wv_table_walk walk;
    wv_error *error;
    wv_heap *heap;
    wv_decoder *decoder;
    struct wv_framing framing;
    struct wv_header header; /* of the block at the framing's offset; a count of 0 is the end */
};

static wv_status blocks_open(struct blocks *b, const wv_table_schema *schema,
                             const wv_allocator *allocator, uint64_t max_bytes, wv_error *error)
{
    *b = (struct blocks){.walk = {.schema = schema}, .error = error};
    wv_heap_options heap_options = {.allocator = allocator, .visit_limit = UINT64_MAX};
    wv_decoder_options options = {
        .allocator = allocator, .max_values = UINT64_MAX, .max_bytes = max_bytes, .error = error};
    wv_status status = wv_heap_new(&heap_options, &b->heap);
    return status == WV_OK ? wv_decoder_new(b->heap, &options, &b->decoder)
                           : wv_explain_options(error, status);
}

static void blocks_close(struct blocks *b)
{
    wv_decoder_free(b->decoder);
    wv_heap_free(b->heap);
}

static void blocks_rewind(struct blocks *b, const void *stream, size_t size)
{
    b->framing = (struct wv_framing){stream, size, .joined = true};
    b->header = (struct wv_header){0};
}

/* Moves on to the next block, or to the end. */
static wv_status blocks_advance(struct blocks *b)
{
    struct wv_framing *f = &b->framing;
    f->offset += (size_t)wv_block_size(&b->header);
    wv_status status = wv_framing_read(f, &b->header);
    if (status != WV_OK)
        WV_EXPLAIN(b->error, "byte %zu: %s", f->offset, f->cause);
    return status;
}

/* Is the block a whole stream of one array? What this peeks at is checked in its turn. */
static bool blocks_is_one_array(const struct blocks *b)
{
    const struct wv_framing *f = &b->framing;
    size_t end = f->offset + (size_t)wv_block_size(&b->header);
    uint8_t tag = f->src[f->offset + b->header.size];
    return b->header.count == 1 && end < f->size &&
           wv_preamble_read(f->src + f->offset - WV_PREAMBLE_SIZE, WV_PREAMBLE_SIZE) == WV_OK &&
           wv_header_size(f->src[end]) == WV_END_SIZE &&
           (tag == WV_COLUMN_ARRAYS || tag == WV_COLUMN_TUPLES);
}

static bool blocks_wants(const void *context, WValue key)
{
    const struct blocks *b = context;
    const struct wv_path *root = b->walk.schema->root;
    char scratch[8];
    const char *bytes = NULL;
    size_t length = 0;
    return wv_is_string(key) && wv_peek_string(b->heap, key, scratch, &bytes, &length) == WV_OK &&
           wv_path_find(root, bytes, length, 0) < root->field_count;
}

static WV_COLD void blocks_explain(struct blocks *b, wv_status status, const WValue *rows, size_t n)
{
    struct wv_table_walk *w = &b->walk;
    enum wv_table_vetting vetting = w->allocator != NULL ? WV_VET_VALUES : WV_VET_FIT;
    if (w->fault < WV_FAULT_KIND || wv_vet_rows(w, rows, 0, n, vetting, b->error).status == WV_OK) {
        WV_EXPLAIN(b->error, "%s", "");
        wv_error_add_table_fault(
            b->error, b->decoder->scratch.over_budget ? WV_FAULT_BUDGET : w->fault, status);
    }
    wv_error_prefix(b->error, "the block at byte", b->framing.offset);
}

static wv_status blocks_walk_tree(struct blocks *b, enum wv_reading reading,
                                  struct ArrowArray *table)
{
    struct wv_table_walk *w = &b->walk;
    wv_decoder *d = b->decoder;
    struct wv_tree_request request = {.reading = reading,
                                      .wants = w->schema->is_selected ? blocks_wants : NULL,
                                      .context = b,
                                      .depth = blocks_is_one_array(b)};
    WValue *top = NULL;
    d->stream.offset = b->framing.offset;
    wv_status status =
        wv_decoder_tree(d, &request, b->framing.src + b->framing.offset, &b->header, &top);
    if (status != WV_OK) {
        wv_decoder_explain(d, status);
        return status;
    }
    struct wv_group rows = {.values = top, .size = b->header.count};
    w->tree = &request.tree;
    if (request.depth != 0)
        status = wv_tree_split_lists(w->tree, &w->split, WV_ARRAYS, top, 1, &rows);
    if (status == WV_OK)
        status = table != NULL ? wv_fill_rows(w, rows.values, rows.size, table)
                               : wv_infer_rows(w, rows.values, rows.size);
    /* An outline has the values out of order, so it cannot tell which row is at fault. */
    if (status != WV_OK && (reading == WV_READ_ALL || w->fault < WV_FAULT_KIND))
        blocks_explain(b, status, rows.values, rows.size);
    w->tree = NULL;
    return status;
}

/* Appends the block at hand to a table, or with none widens the schema. */
static wv_status blocks_walk(struct blocks *b, enum wv_reading reading, struct ArrowArray *table)
{
    struct wv_table_walk *w = &b->walk;
    wv_decoder *d = b->decoder;
    wv_decoder_reset(d);
    wv_heap_reset(b->heap);
    w->allocator = table == NULL ? &w->schema->allocator : NULL;
    w->fault = WV_FAULT_OTHER;
    w->split = (struct wv_splitter){.scratch = &d->scratch,
                                    .heap = b->heap,
                                    .seed = wv_heap_seed(b->heap),
                                    .long_values = {.allocator = &d->working.allocator}};
    wv_status status = blocks_walk_tree(b, reading, table);
    wv_memo_free(&w->split.long_values);
    wv_scratch_finish(&d->scratch);
    return status;
}

static wv_status blocks_infer_one(struct blocks *b)
{
    b->walk.budget = b->decoder->max_bytes;
    wv_status status = blocks_walk(b, WV_READ_OUTLINE, NULL);
    return b->walk.fault >= WV_FAULT_KIND ? blocks_walk(b, WV_READ_ALL, NULL) : status;
}

/* Widens the schema by all the blocks, or by `only` that one. */
static wv_status blocks_infer(struct blocks *b, wv_table_schema *schema, const uint8_t *stream,
                              size_t size, const wv_stream_block *only)
{
    blocks_rewind(b, stream, size);
    b->framing.offset = only != NULL ? only->offset : 0;
    b->walk.schema_budget = schema->budget;
    do {
        WV_TRY(blocks_advance(b));
        if (b->header.count != 0)
            WV_TRY(blocks_infer_one(b));
    } while (b->header.count != 0 && only == NULL);
    schema->budget = b->walk.schema_budget;
    return WV_OK;
}

wv_status wv_table_schema_add_stream(wv_table_schema *schema, const void *stream, size_t size,
                                     const wv_stream_block *block)
{
    struct blocks b;
    WV_TRY(schema->failure);
    schema->failure = blocks_open(&b, schema, &schema->allocator, schema->max_bytes, schema->error);
    if (schema->failure == WV_OK)
        schema->failure = blocks_infer(&b, schema, stream, size, block);
    blocks_close(&b);
    return schema->failure;
}

/* ---- Batches ---- */

struct scan {
    struct wv_batches batches;
    struct blocks blocks;
    size_t range_end;
};

static bool scan_has_block(const struct scan *s)
{
    return s->blocks.header.count != 0 && s->blocks.framing.offset < s->range_end;
}

static wv_status scan_next(struct wv_batches *batches, struct ArrowArray *table)
{
    struct scan *s = (struct scan *)batches;
    struct blocks *b = &s->blocks;
    if (!scan_has_block(s))
        return WV_OK;
    wv_status status =
        wv_open_table(batches->schema, (wv_arrow_column){&batches->allocator, "", NULL, table});
    if (status != WV_OK)
        return wv_explain_options(b->error, status);
    uint64_t most = b->walk.budget = b->decoder->max_bytes;
    /* A few values may be long, so what the batch has taken counts too. */
    for (uint64_t values = 0; scan_has_block(s) && values < SCAN_BATCH_VALUES &&
                              (most - b->walk.budget) / 64 < SCAN_BATCH_VALUES &&
                              b->walk.budget >= most - most / 4;) {
        values += wv_block_values(&b->header);
        WV_TRY(blocks_walk(b, WV_READ_ALL, table));
        WV_TRY(blocks_advance(b));
    }
    return WV_OK;
}

static void scan_close(struct wv_batches *batches)
{
    blocks_close(&((struct scan *)batches)->blocks);
}

static wv_status scan_open(struct scan *s, const wv_table_options *options, const void *stream,
                           size_t size)
{
    struct wv_batches *batches = &s->batches;
    struct blocks *b = &s->blocks;
    batches->next = scan_next;
    batches->close = scan_close;
    s->range_end = options->range_end != 0 ? options->range_end : SIZE_MAX;
    WV_TRY(
        blocks_open(b, batches->schema, &batches->allocator, options->max_bytes, &batches->error));
    if (batches->own_schema != NULL)
        WV_TRY(blocks_infer(b, batches->own_schema, stream, size, NULL));
    blocks_rewind(b, stream, size);
    do
        WV_TRY(blocks_advance(b));
    while (b->header.count != 0 && b->framing.offset < options->range_start);
    return WV_OK;
}

wv_status wv_table_scan(const wv_table_options *options, const void *stream, size_t size,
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
    WV_TRY(wv_batches_open(&settled, sizeof(struct scan), out));
    return wv_batches_opened(&settled, scan_open(out->private_data, &settled, stream, size), out);
}
