/* A schema for stored streams: from each one's declaration and summary, or else from its blocks. */
#include "table/blocks.h"
#include "table/directory.h"

/* ---- From blocks ---- */

static wv_status widen_by_block(struct wv_blocks *b)
{
    WV_TRY(wv_blocks_enter(b));
    b->walk.bytes = wv_meter_of(wv_blocks_max_bytes(b));
    wv_status status = wv_infer_rows(&b->walk, b->rows);
    return status == WV_OK ? WV_OK : wv_blocks_explain(b, status, b->rows, b->rows->n);
}

static wv_status widen_by_blocks(struct wv_blocks *b, const struct wv_widening *s)
{
    struct wv_walker later = b->walker;
    b->walker = s->first;
    b->walk.first_row = s->first_row;
    for (uint64_t left = s->blocks;;) {
        if (b->walker.header.role == WV_ROLE_VALUES) {
            WV_TRY(widen_by_block(b));
            b->walk.first_row += b->rows->n;
            left--;
        }
        if (left == 0)
            break;
        WV_TRY(wv_blocks_next(b));
        if (b->walker.piece != WV_PIECE_BLOCK) { /* the file has changed since the first walk */
            WV_EXPLAIN(b->error, "the file changed while it was being read");
            return WV_ERR_CORRUPT;
        }
    }
    b->walker = later;
    return WV_OK;
}

/* ---- From notes ---- */

/* Adds just the columns that the schema has selected. It needs the blocks if the rows are not all
 * records, or if it must be exact about which of its keys each has. */
static wv_status widen_selection(wv_table_schema *schema, const struct wv_path *from, bool *is_done)
{
    struct wv_path *root = schema->root;
    const wv_kinds allowed = WV_KIND_BIT(WV_KIND_HASH) | WV_KIND_BIT(WV_KIND_NIL);
    *is_done = !schema->exact && !from->are_pairs && (from->extent.kinds & ~allowed) == 0;
    for (size_t k = 0; *is_done && k < root->field_count; k++) {
        struct wv_path **link = &root->fields[k];
        size_t number = wv_path_find(from, (*link)->text, (*link)->key_length, k);
        root->extent.kinds |= from->extent.kinds;
        if (number < from->field_count)
            WV_TRY(wv_path_merge(&schema->paths.allocator, link, from->fields[number]));
    }
    return WV_OK;
}

static wv_status widen_by_summary(struct wv_blocks *b, struct wv_widening *s, const WValue *values)
{
    wv_table_schema *schema = s->schema;
    const wv_allocator *allocator = &b->decoder->working.allocator;
    struct wv_summary summary;
    wv_status status =
        wv_summary_read(allocator, b->heap, values, b->walker.header.count, &summary);
    if (status == WV_OK && (summary.blocks != s->blocks || summary.rows != s->rows))
        status = WV_ERR_CORRUPT;
    s->is_done = true;
    if (status == WV_OK)
        status = schema->is_selected
                     ? widen_selection(schema, summary.root, &s->is_done)
                     : wv_path_merge(&schema->paths.allocator, &schema->root, summary.root);
    wv_path_free(allocator, summary.root);
    return status;
}

static wv_status widen_by_note(struct wv_blocks *b, struct wv_widening *s)
{
    const struct wv_header *header = &b->walker.header;
    const WValue *values = NULL;
    bool is_summary = header->role == WV_ROLE_SUMMARY;
    if (header->role == WV_ROLE_INDEX || (is_summary && s->is_done))
        return WV_OK;
    WV_TRY(wv_blocks_read_note(b, b->heap, &values));
    s->is_declared |= !is_summary;
    wv_status status = is_summary ? widen_by_summary(b, s, values)
                       : s->blocks != 0
                           ? WV_ERR_CORRUPT
                           : wv_schema_declare(s->schema, b->heap, values, header->count);
    return status == WV_OK ? WV_OK : wv_blocks_explain_note(b, status);
}

/* ---- The walk ---- */

wv_status wv_widen_step(struct wv_blocks *b, struct wv_widening *s, uint64_t rows)
{
    bool has_ended = b->walker.piece != WV_PIECE_BLOCK;
    if (has_ended || b->walker.streams != s->number) {
        WV_TRY(s->is_done ? WV_OK : widen_by_blocks(b, s));
        *s = (struct wv_widening){s->schema, .number = b->walker.streams,
                                  .first_row = s->first_row + s->rows, .is_done = true};
    }
    if (has_ended || b->walker.header.role != WV_ROLE_VALUES)
        return has_ended ? WV_OK : widen_by_note(b, s);
    if (s->blocks++ == 0)
        s->first = b->walker;
    s->rows += rows;
    s->is_done = false;
    s->schema->has_undeclared |= !s->is_declared;
    s->schema->has_rows |= rows != 0;
    return WV_OK;
}

wv_status wv_widen_finish(struct wv_blocks *b, wv_table_schema *schema)
{
    wv_status status = wv_schema_settle(schema);
    if (status != WV_OK) {
        WV_EXPLAIN(b->error, "%s", "");
        wv_error_add_table_fault(b->error, &b->walk, status);
    }
    return status;
}

/* ---- wv_table_schema_add_stream ---- */

static wv_status widen_by_all(struct wv_blocks *b, wv_table_schema *schema)
{
    struct wv_widening s = {schema, .is_done = true};
    do {
        uint64_t rows = 0;
        WV_TRY(wv_blocks_next(b));
        WV_TRY(wv_blocks_count_rows(b, &rows));
        WV_TRY(wv_widen_step(b, &s, rows));
    } while (b->walker.piece == WV_PIECE_BLOCK);
    return WV_OK;
}

static wv_status widen_by_one(struct wv_blocks *b, wv_table_schema *schema, uint64_t offset)
{
    WV_TRY(wv_walker_seek(&b->walker, offset));
    WV_TRY(wv_blocks_next(b));
    if (b->walker.piece != WV_PIECE_BLOCK || b->walker.header.role != WV_ROLE_VALUES)
        return WV_OK;
    schema->has_undeclared = true;
    return widen_by_block(b);
}

wv_status wv_table_schema_add_stream(wv_table_schema *schema, const void *stream, size_t size,
                                     const wv_stream_block *block)
{
    struct wv_blocks b;
    WV_TRY(schema->failure);
    wv_status status = wv_blocks_open(&b, (struct wv_source){.bytes = stream, .size = size}, schema,
                                      &schema->allocator, schema->bytes.limit, schema->error);
    if (status == WV_OK)
        status = block != NULL ? widen_by_one(&b, schema, block->offset) : widen_by_all(&b, schema);
    schema->failure = status == WV_OK ? wv_widen_finish(&b, schema) : status;
    wv_blocks_close(&b);
    return schema->failure;
}
