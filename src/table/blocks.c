#include "table/blocks.h"

wv_status wv_blocks_open(struct wv_blocks *b, struct wv_source source,
                         const wv_table_schema *schema, const wv_allocator *allocator,
                         uint64_t max_bytes, wv_error *error)
{
    *b = (struct wv_blocks){.walk = {.schema = schema}, .error = error};
    wv_heap_options heap_options = {.allocator = allocator, .visit_limit = UINT64_MAX};
    wv_decoder_options options = {
        .allocator = allocator, .max_values = UINT64_MAX, .max_bytes = max_bytes, .error = error};
    wv_status status = wv_heap_new(&heap_options, &b->heap);
    if (status != WV_OK)
        return wv_explain_options(error, status);
    WV_TRY(wv_decoder_new(b->heap, &options, &b->decoder));
    wv_window_open(&b->window, source, allocator, wv_blocks_max_bytes(b), error);
    wv_blocks_rewind(b);
    return WV_OK;
}

void wv_blocks_close(struct wv_blocks *b)
{
    wv_decoder_free(b->decoder);
    wv_heap_free(b->heap);
    wv_window_close(&b->window);
}

void wv_blocks_rewind(struct wv_blocks *b) { b->walker = (struct wv_walker){.window = &b->window}; }

static bool blocks_wants(const void *context, WValue key)
{
    const struct wv_blocks *b = context;
    const struct wv_path *root = b->walk.schema->root;
    char scratch[8];
    const char *bytes = NULL;
    size_t length = 0;
    return wv_is_string(key) && wv_peek_string(b->heap, key, scratch, &bytes, &length) == WV_OK &&
           wv_path_find(root, bytes, length, 0) < root->field_count;
}

static WV_COLD void blocks_explain(struct wv_blocks *b, wv_status status, const WValue *rows,
                                   size_t n)
{
    struct wv_table_walk *w = &b->walk;
    enum wv_table_vetting vetting = w->allocator != NULL ? WV_VET_VALUES : WV_VET_FIT;
    if (w->fault < WV_FAULT_KIND || wv_vet_rows(w, rows, 0, n, vetting, b->error).status == WV_OK) {
        WV_EXPLAIN(b->error, "%s", "");
        wv_error_add_table_fault(b->error,
                                 b->decoder->scratch.meter.ran_out ? WV_FAULT_BYTES : w->fault,
                                 wv_blocks_max_bytes(b), status);
    }
    wv_error_prefix(b->error, "the block at byte", b->walker.offset);
}

static wv_status blocks_walk_tree(struct wv_blocks *b, enum wv_reading reading,
                                  struct ArrowArray *table)
{
    struct wv_table_walk *w = &b->walk;
    wv_decoder *d = b->decoder;
    const uint8_t *block = NULL;
    bool has_items = false;
    WV_TRY(wv_walker_load(&b->walker, &block, &has_items));
    struct wv_tree_request request = {.reading = reading,
                                      .wants = w->schema->is_selected ? blocks_wants : NULL,
                                      .context = b,
                                      .depth = has_items};
    WValue *top = NULL;
    d->stream.offset = b->walker.offset;
    wv_status status = wv_decoder_tree(d, &request, block, &b->walker.header, &top);
    if (status != WV_OK) {
        wv_decoder_explain(d, status);
        return status;
    }
    struct wv_group rows = {.values = top, .size = b->walker.header.count};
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

wv_status wv_blocks_walk(struct wv_blocks *b, enum wv_reading reading, struct ArrowArray *table)
{
    struct wv_table_walk *w = &b->walk;
    wv_decoder *d = b->decoder;
    wv_decoder_reset(d);
    wv_heap_reset(b->heap);
    w->allocator = table == NULL ? &w->schema->allocator : NULL;
    w->fault = WV_FAULT_OTHER;
    w->skips_digits = reading == WV_READ_OUTLINE; /* which lacks most of the doubles */
    w->split = (struct wv_splitter){.scratch = &d->scratch,
                                    .heap = b->heap,
                                    .seed = wv_heap_seed(b->heap),
                                    .long_values = {.allocator = &d->working.allocator}};
    wv_status status = blocks_walk_tree(b, reading, table);
    wv_memo_free(&w->split.long_values);
    wv_scratch_finish(&d->scratch);
    return status;
}

static wv_status blocks_infer_one(struct wv_blocks *b, enum wv_reading reading)
{
    b->walk.bytes = wv_meter_of(wv_blocks_max_bytes(b));
    wv_status status = wv_blocks_walk(b, reading, NULL);
    bool needs_row = b->walk.fault >= WV_FAULT_KIND && reading != WV_READ_ALL;
    return needs_row ? wv_blocks_walk(b, WV_READ_ALL, NULL) : status;
}

static wv_status blocks_infer_pass(struct wv_blocks *b, wv_table_schema *schema,
                                   enum wv_reading reading, const wv_stream_block *only)
{
    wv_blocks_rewind(b);
    if (only != NULL)
        WV_TRY(wv_walker_seek(&b->walker, only->offset));
    b->walk.schema_bytes = schema->bytes;
    do {
        WV_TRY(wv_walker_next(&b->walker));
        if (b->walker.piece == WV_PIECE_BLOCK)
            WV_TRY(blocks_infer_one(b, reading));
    } while (b->walker.piece == WV_PIECE_BLOCK && only == NULL);
    schema->bytes = b->walk.schema_bytes;
    schema->has_values = true;
    wv_status status = wv_schema_settle_keys(schema);
    return status == WV_OK ? WV_OK : wv_explain_options(b->error, status);
}

wv_status wv_blocks_infer(struct wv_blocks *b, wv_table_schema *schema, const wv_stream_block *only,
                          bool is_all)
{
    /* An outline is enough, unless numbers may become decimals. Few do, so if all the rows can be
     * read again, that is left until it is known. */
    bool can_repeat = is_all && !schema->has_values && b->window.source.size != WV_UNSIZED;
    WV_TRY(blocks_infer_pass(b, schema, schema->exact || can_repeat ? WV_READ_OUTLINE : WV_READ_ALL,
                             only));
    return can_repeat && wv_schema_wants_digits(schema)
               ? blocks_infer_pass(b, schema, WV_READ_ALL, only)
               : WV_OK;
}

wv_status wv_schema_add_source(wv_table_schema *schema, struct wv_source source,
                               const wv_stream_block *only, bool is_all)
{
    struct wv_blocks b;
    WV_TRY(schema->failure);
    schema->failure =
        wv_blocks_open(&b, source, schema, &schema->allocator, schema->bytes.limit, schema->error);
    if (schema->failure == WV_OK)
        schema->failure = wv_blocks_infer(&b, schema, only, is_all);
    wv_blocks_close(&b);
    return schema->failure;
}

wv_status wv_table_schema_add_stream(wv_table_schema *schema, const void *stream, size_t size,
                                     const wv_stream_block *block)
{
    return wv_schema_add_source(schema, (struct wv_source){.bytes = stream, .size = size}, block,
                                false);
}
