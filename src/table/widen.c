/* A schema for stored streams: from each one's declaration and summary, or else from its blocks. */
#include "table/blocks.h"
#include "table/directory.h"

/* What the walk has met of the stream at hand. */
struct widen_stream {
    struct wv_walker first; /* at its first block of values */
    uint64_t number;
    uint64_t blocks, rows;
    bool has_items, is_declared;
    bool is_done; /* the schema holds those blocks */
};

/* ---- From blocks ---- */

static wv_status widen_by_block(struct wv_blocks *b)
{
    WV_TRY(wv_blocks_enter(b));
    b->walk.bytes = wv_meter_of(wv_blocks_max_bytes(b));
    wv_status status = wv_infer_rows(&b->walk, b->rows);
    return status == WV_OK ? WV_OK : wv_blocks_explain(b, status, b->rows->n);
}

static wv_status widen_by_blocks(struct wv_blocks *b, const struct widen_stream *s)
{
    struct wv_walker later = b->walker;
    b->walker = s->first;
    for (uint64_t left = s->blocks;;) {
        if (b->walker.header.role == WV_ROLE_VALUES) {
            WV_TRY(widen_by_block(b));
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

static wv_status widen_by_summary(struct wv_blocks *b, wv_table_schema *schema,
                                  struct widen_stream *s, const WValue *values)
{
    const wv_allocator *allocator = &b->decoder->working.allocator;
    struct wv_summary summary;
    wv_status status =
        wv_summary_read(allocator, b->heap, values, b->walker.header.count, &summary);
    /* The headers do not count the items of a lone array. */
    bool has_items = s->has_items && s->rows == 1;
    if (status == WV_OK && (summary.blocks != s->blocks || (!has_items && summary.rows != s->rows)))
        status = WV_ERR_CORRUPT;
    s->is_done = true;
    if (status == WV_OK)
        status = schema->is_selected
                     ? widen_selection(schema, summary.root, &s->is_done)
                     : wv_path_merge(&schema->paths.allocator, &schema->root, summary.root);
    wv_path_free(allocator, summary.root);
    return status;
}

static wv_status widen_by_note(struct wv_blocks *b, wv_table_schema *schema, struct widen_stream *s)
{
    const struct wv_header *header = &b->walker.header;
    const WValue *values = NULL;
    bool is_summary = header->role == WV_ROLE_SUMMARY;
    if (header->role == WV_ROLE_INDEX || (is_summary && s->is_done))
        return WV_OK;
    WV_TRY(wv_blocks_read_note(b, b->heap, &values));
    s->has_items = header->has_items;
    s->is_declared |= !is_summary;
    wv_status status = is_summary       ? widen_by_summary(b, schema, s, values)
                       : s->blocks != 0 ? WV_ERR_CORRUPT
                                        : wv_schema_declare(schema, b->heap, values, header->count);
    return status == WV_OK ? WV_OK : wv_blocks_explain_note(b, status);
}

/* ---- The walk ---- */

static wv_status widen_meet_block(struct wv_blocks *b, wv_table_schema *schema,
                                  struct widen_stream *s)
{
    if (s->blocks++ == 0)
        s->first = b->walker;
    s->rows += b->walker.header.count;
    schema->has_undeclared |= !s->is_declared;
    /* A source that is read only once cannot wait to see whether a summary comes. */
    s->is_done = b->window.source.size == WV_UNSIZED;
    return s->is_done ? widen_by_block(b) : WV_OK;
}

static wv_status widen_by_all(struct wv_blocks *b, wv_table_schema *schema)
{
    struct widen_stream s = {.is_done = true};
    for (;;) {
        WV_TRY(wv_blocks_next(b));
        bool has_ended = b->walker.piece != WV_PIECE_BLOCK;
        if (has_ended || b->walker.streams != s.number) {
            WV_TRY(s.is_done ? WV_OK : widen_by_blocks(b, &s));
            s = (struct widen_stream){.number = b->walker.streams, .is_done = true};
        }
        if (has_ended)
            return WV_OK;
        WV_TRY((b->walker.header.role == WV_ROLE_VALUES ? widen_meet_block
                                                        : widen_by_note)(b, schema, &s));
    }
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

wv_status wv_blocks_widen(struct wv_blocks *b, wv_table_schema *schema, const wv_stream_block *only)
{
    WV_TRY(only != NULL ? widen_by_one(b, schema, only->offset) : widen_by_all(b, schema));
    wv_status status = wv_schema_settle(schema);
    if (status != WV_OK) {
        WV_EXPLAIN(b->error, "%s", "");
        wv_error_add_table_fault(b->error, &b->walk, status);
    }
    return status;
}

wv_status wv_schema_add_source(wv_table_schema *schema, struct wv_source source,
                               const wv_stream_block *only)
{
    struct wv_blocks b;
    WV_TRY(schema->failure);
    schema->failure =
        wv_blocks_open(&b, source, schema, &schema->allocator, schema->bytes.limit, schema->error);
    if (schema->failure == WV_OK)
        schema->failure = wv_blocks_widen(&b, schema, only);
    wv_blocks_close(&b);
    return schema->failure;
}

wv_status wv_table_schema_add_stream(wv_table_schema *schema, const void *stream, size_t size,
                                     const wv_stream_block *block)
{
    return wv_schema_add_source(schema, (struct wv_source){.bytes = stream, .size = size}, block);
}
