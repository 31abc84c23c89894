/* Columns, tables and streams of them, to values. src/arrow does the reading. */
#include "arrow/import.h"
#include "heap/explain.h"
#include "table/producer.h"
#include "table/selection.h"

/* ---- One batch ---- */

static wv_result table_import(wv_heap *heap, const wv_table_options *options, size_t first_row,
                              const struct ArrowSchema *schema, const struct ArrowArray *array,
                              WValue *rows)
{
    struct wv_import_request request = {.allocator = options->allocator,
                                        .error = options->error,
                                        .naive_utc = options->naive_utc,
                                        .gives_rows = true,
                                        .first_row = first_row};
    /* The reader refuses what is not sound, and says why. */
    if (options->column_count == 0 || !wv_selection_is_sound(schema, array))
        return wv_import_array(heap, &request, schema, array, rows);
    struct wv_selection s;
    wv_result result = {wv_selection_open(options, schema, array, &s), 0};
    request.gives_rows = false;
    if (result.status == WV_OK)
        result = wv_import_array(heap, &request, &s.schema, &s.array, rows);
    wv_release(options->allocator, s.block, s.size);
    return result;
}

wv_result wv_table_import(wv_heap *heap, const wv_table_options *options,
                          const struct ArrowSchema *schema, const struct ArrowArray *array,
                          WValue *rows)
{
    wv_table_options settled;
    wv_allocator allocator;
    wv_status status = wv_table_settle(options, &settled, &allocator);
    return status == WV_OK ? table_import(heap, &settled, 0, schema, array, rows)
                           : wv_result_of(status, 0);
}

wv_result wv_arrow_import(wv_heap *heap, const wv_arrow_options *options,
                          const struct ArrowSchema *schema, const struct ArrowArray *array,
                          WValue *out)
{
    wv_table_options settled = wv_table_options_of(options);
    wv_allocator allocator;
    wv_status status = wv_table_settle(&settled, &settled, &allocator);
    struct wv_import_request request = {&allocator, .error = settled.error};
    return status == WV_OK ? wv_import_array(heap, &request, schema, array, out)
                           : wv_result_of(status, 0);
}

/* ---- A stream ---- */

struct table_importer {
    wv_heap *heap;
    wv_table_options options;
    struct wv_producer producer;
    wv_table_sink *sink;
    void *context;
    struct wv_buffer rows;
};

static wv_status table_import_batch(struct table_importer *in)
{
    struct wv_producer *p = &in->producer;
    /* A batch of nulls can be any length, so the heap's limit must have room for its rows. */
    uint64_t length = p->batch.length > 0 ? (uint64_t)p->batch.length : 0;
    wv_status status = WV_OK;
    if (length > wv_max_size(wv_heap_room(in->heap), WV_WORKING_ALLOWANCE) / sizeof(WValue))
        status = WV_ERR_LIMIT;
    else
        status = wv_buffer_reserve(in->options.allocator, &in->rows, length * sizeof(WValue), 0);
    if (status != WV_OK) {
        WV_EXPLAIN(p->error, "row %zu: ", p->rows);
        wv_error_add_status(p->error, in->heap, status);
        return status;
    }
    wv_result result =
        table_import(in->heap, &in->options, p->rows, &p->schema, &p->batch, in->rows.data);
    wv_arrow_discard(NULL, &p->batch);
    if (result.status != WV_OK || result.count == 0)
        return result.status;
    status = in->sink(in->context, in->rows.data, result.count);
    if (status == WV_OK)
        p->rows += result.count;
    else
        WV_EXPLAIN(p->error, "the sink failed after %zu rows: %s", p->rows, wv_status_text(status));
    return status;
}

static wv_status table_import_all(struct table_importer *in)
{
    WV_TRY(wv_producer_open(&in->producer));
    for (;;) {
        WV_TRY(wv_producer_next(&in->producer));
        if (in->producer.batch.release == NULL)
            return WV_OK;
        WV_TRY(table_import_batch(in));
    }
}

wv_result wv_table_import_stream(wv_heap *heap, const wv_table_options *options,
                                 struct ArrowArrayStream *stream, wv_table_sink *sink,
                                 void *context)
{
    wv_allocator allocator;
    struct table_importer in = {heap, .producer.stream = stream, .sink = sink, .context = context};
    wv_status status = wv_table_settle(options, &in.options, &allocator);
    in.producer.error = in.options.error;
    if (status == WV_OK)
        status = table_import_all(&in);
    wv_producer_close(&in.producer);
    wv_buffer_free(&allocator, &in.rows);
    return wv_result_of(status, in.producer.rows);
}
