#include "table/blocks.h"

wv_status wv_blocks_open(struct wv_blocks *b, struct wv_source source,
                         const wv_table_schema *schema, const wv_allocator *allocator,
                         uint64_t max_bytes, wv_error *error)
{
    *b = (struct wv_blocks){.scratch = {.allocator = allocator, .meter = wv_meter_of(max_bytes)},
                            .error = error};
    wv_heap_options heap_options = {.allocator = allocator, .visit_limit = UINT64_MAX};
    wv_decoder_options options = {
        .allocator = allocator, .max_values = UINT64_MAX, .max_bytes = max_bytes, .error = error};
    wv_status status = wv_heap_new(&heap_options, &b->heap);
    if (status != WV_OK)
        return wv_explain_options(error, status);
    WV_TRY(wv_decoder_new(b->heap, &options, &b->decoder));
    wv_table_walk_open(&b->walk, schema, &b->scratch, b->heap);
    b->walk.tree.heap = b->heap;
    b->walk.are_valid = true;
    wv_window_open(&b->window, source, allocator, wv_blocks_max_bytes(b), error);
    wv_blocks_rewind(b);
    return WV_OK;
}

/* Forgets the block that was entered, or the note that was read. */
static void blocks_leave(struct wv_blocks *b)
{
    wv_table_walk_close(&b->walk);
    wv_memo_free(&b->block.tree.split.long_values);
    b->rows = NULL;
    b->walk.fault = WV_FAULT_OTHER;
    if (b->decoder == NULL)
        return;
    wv_scratch_finish(&b->scratch);
    wv_scratch_finish(&b->decoder->scratch);
    wv_heap_reset(b->heap);
    wv_decoder_reset(b->decoder);
    b->decoder->stream.offset = b->walker.offset;
}

void wv_blocks_close(struct wv_blocks *b)
{
    blocks_leave(b);
    wv_scratch_free(&b->scratch);
    wv_decoder_free(b->decoder);
    wv_heap_free(b->heap);
    wv_window_close(&b->window);
}

void wv_blocks_rewind(struct wv_blocks *b)
{
    b->walker = (struct wv_walker){.window = &b->window};
    b->rows = NULL;
}

wv_status wv_blocks_next(struct wv_blocks *b)
{
    struct wv_walker before = b->walker;
    wv_status status = wv_walker_next(&b->walker);
    /* A block's check seeds the next header's, so the damage may be in that. */
    if (wv_walker_is_damaged(&b->walker, status) && before.piece == WV_PIECE_BLOCK)
        WV_TRY(wv_walker_check(&before));
    return status;
}

/* ---- Failures ---- */

/* For one that came from the block's bytes. */
static wv_status blocks_blame_bytes(struct wv_blocks *b, wv_status status)
{
    if (b->window.failure != WV_OK)
        return status;
    status = wv_decoder_blame(b->decoder, &b->block, status);
    wv_decoder_explain(b->decoder, status);
    return status;
}

/* Finds the row that does not fit, among the next `n`. */
static bool blocks_blame_row(struct wv_blocks *b, struct wv_column *rows, size_t n)
{
    struct wv_table_walk *w = &b->walk;
    return wv_column_words(rows) == WV_OK &&
           wv_blame_row(w, rows->words, rows->kept, rows->kept + n,
                        w->allocator != NULL ? WV_BLAME_VALUES : WV_BLAME_FIT, b->error)
                   .status != WV_OK;
}

wv_status wv_blocks_explain(struct wv_blocks *b, wv_status status, struct wv_column *rows, size_t n)
{
    struct wv_table_walk *w = &b->walk;
    if (b->scratch.meter.ran_out) {
        w->fault = WV_FAULT_BYTES;
        w->bytes = b->scratch.meter;
    }
    if (w->fault == WV_FAULT_OTHER && !w->schema->bytes.ran_out)
        return blocks_blame_bytes(b, status);
    if (w->fault >= WV_FAULT_KIND && blocks_blame_row(b, rows, n))
        return status;
    WV_EXPLAIN(b->error, "%s", "");
    wv_error_add_table_fault(b->error, w, status);
    wv_error_prefix(b->error, "the block at byte", b->walker.offset);
    return status;
}

wv_status wv_blocks_explain_note(struct wv_blocks *b, wv_status status)
{
    bool is_declaration = b->walker.header.role == WV_ROLE_DECLARATION;
    WV_EXPLAIN(b->error, "byte %llu: ", (unsigned long long)b->walker.offset);
    if (status == WV_ERR_LIMIT)
        wv_error_add_limit(b->error, WV_LIMIT_BYTES, wv_blocks_max_bytes(b));
    else if (status == WV_ERR_CORRUPT)
        wv_error_add(b->error, is_declaration ? "the declared schema is not valid"
                                              : "the directory does not describe its stream");
    else
        wv_error_add_status(b->error, NULL, status);
    return status;
}

/* ---- Opening ---- */

static wv_status blocks_open_rows(struct wv_blocks *b, bool has_items)
{
    struct wv_column *root = &b->block.root;
    WV_TRY(wv_block_open(&b->block));
    if (has_items)
        WV_TRY(wv_column_as_lists(root, WV_ARRAYS));
    b->rows = has_items ? root->parts->columns[0] : root;
    return WV_OK;
}

wv_status wv_blocks_enter(struct wv_blocks *b)
{
    struct wv_walker *walker = &b->walker;
    const uint8_t *bytes = NULL;
    bool has_items = false;
    blocks_leave(b);
    WV_TRY(wv_walker_has_items(walker, &has_items));
    wv_status status = wv_decoder_admit(b->decoder, &walker->header, 0);
    if (status != WV_OK) {
        wv_decoder_explain(b->decoder, status);
        return status;
    }
    wv_decoder_begin(b->decoder, b->heap, &walker->header, &b->block);
    b->block.window = &b->window;
    b->block.offset = walker->offset + walker->header.size;
    /* Sections have their own checks, and are fetched only if they are wanted. */
    if (!walker->header.has_sections) {
        WV_TRY(wv_walker_check(walker));
        WV_TRY(wv_walker_load(walker, &bytes));
        b->block.payload = bytes + walker->header.size;
    }
    status = blocks_open_rows(b, has_items);
    return status == WV_OK ? WV_OK : blocks_blame_bytes(b, status);
}

wv_status wv_blocks_count_rows(struct wv_blocks *b, uint64_t *rows)
{
    bool has_items = false;
    *rows = 0;
    if (b->walker.piece != WV_PIECE_BLOCK || b->walker.header.role != WV_ROLE_VALUES)
        return WV_OK;
    WV_TRY(wv_walker_has_items(&b->walker, &has_items));
    if (has_items)
        WV_TRY(wv_blocks_enter(b));
    *rows = has_items ? b->rows->n : b->walker.header.count;
    return WV_OK;
}

wv_status wv_blocks_read_note(struct wv_blocks *b, wv_heap *heap, const WValue **values)
{
    const uint8_t *bytes = NULL;
    blocks_leave(b);
    WV_TRY(wv_walker_load(&b->walker, &bytes));
    wv_status status = wv_decoder_read_note(b->decoder, heap, bytes, &b->walker.header, values);
    if (status != WV_OK)
        wv_decoder_explain(b->decoder, status);
    return status;
}
