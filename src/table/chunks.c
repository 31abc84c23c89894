/* A stream of batches over the chunks that a callback supplies. */
#include "heap/explain.h"
#include "table/batches.h"

struct chunks {
    struct wv_batches batches;
    wv_table_source source;
    size_t index;             /* of the next chunk */
    struct wv_export *export; /* the chunk at hand, or NULL */
    size_t slice;
    bool has_ended;
    uint64_t rows, rows_inferred;
};

static wv_status chunks_get(struct chunks *c, wv_table_chunk *chunk)
{
    *chunk = (wv_table_chunk){0};
    wv_status status = c->source.get_chunk(c->source.context, c->index++, chunk);
    if (status != WV_OK)
        WV_EXPLAIN(&c->batches.error, "the source failed: %s", wv_status_text(status));
    c->has_ended = status == WV_OK && chunk->is_end;
    c->rows += status == WV_OK && !chunk->is_end ? chunk->count : 0;
    return status;
}

static wv_status chunks_blame(struct chunks *c, wv_status status)
{
    if (status != WV_OK)
        wv_error_prefix(&c->batches.error, "chunk", c->index - 1);
    return status;
}

static wv_status chunks_next(struct wv_batches *b, struct ArrowArray *table)
{
    struct chunks *c = (struct chunks *)b;
    while (!c->has_ended) {
        wv_table_chunk chunk;
        if (c->export != NULL)
            WV_TRY(chunks_blame(c, wv_export_next(c->export, &c->slice, table)));
        if (table->release != NULL)
            return WV_OK;
        wv_export_close(c->export);
        c->export = NULL;
        WV_TRY(chunks_blame(c, chunks_get(c, &chunk)));
        if (!c->has_ended)
            WV_TRY(chunks_blame(
                c, wv_export_open(b->schema, &b->allocator, &b->error, &chunk, &c->export)));
    }
    if (b->own_schema == NULL || c->rows == c->rows_inferred)
        return WV_OK;
    WV_EXPLAIN(&b->error,
               "the source gave %llu rows at first, and then %llu; one that cannot start again "
               "needs the option `schema`",
               (unsigned long long)c->rows_inferred, (unsigned long long)c->rows);
    return WV_ERR_MALFORMED;
}

static wv_status chunks_infer(struct chunks *c)
{
    while (!c->has_ended) {
        wv_table_chunk chunk;
        WV_TRY(chunks_get(c, &chunk));
        if (c->has_ended)
            chunk = (wv_table_chunk){0};
        WV_TRY(wv_schema_add_chunk(c->batches.own_schema, &chunk, c->has_ended).status);
    }
    c->rows_inferred = c->rows;
    c->rows = c->index = 0;
    c->has_ended = false;
    return WV_OK;
}

static void chunks_release_source(const wv_table_source *source)
{
    if (source->release != NULL)
        source->release(source->context);
}

static void chunks_close(struct wv_batches *b)
{
    struct chunks *c = (struct chunks *)b;
    wv_export_close(c->export);
    chunks_release_source(&c->source);
}

wv_status wv_table_export_stream(const wv_table_options *options, const wv_table_source *source,
                                 struct ArrowArrayStream *out)
{
    wv_table_options settled;
    wv_allocator allocator;
    *out = (struct ArrowArrayStream){0};
    wv_status status = wv_table_settle(options, &settled, &allocator);
    if (status == WV_OK && (source->get_chunk == NULL || WV_CHECK_RESERVED(source) != WV_OK))
        status = wv_explain_options(settled.error, WV_ERR_UNSUPPORTED);
    if (status == WV_OK)
        status = wv_batches_open(&settled, sizeof(struct chunks), out);
    if (status != WV_OK) {
        chunks_release_source(source);
        return status;
    }
    struct chunks *c = out->private_data;
    c->source = *source;
    c->batches.next = chunks_next;
    c->batches.close = chunks_close;
    if (c->batches.own_schema != NULL)
        status = chunks_blame(c, chunks_infer(c));
    c->slice = wv_first_slice(c->batches.schema, WV_BATCH_BYTES);
    return wv_batches_opened(&settled, status, out);
}
