/* Columns, tables and streams of them, to values. src/arrow does the reading. */
#include "arrow/import.h"
#include "heap/explain.h"
#include "table/selection.h"

#include <errno.h>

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

struct table_intake {
    wv_heap *heap;
    wv_table_options options;
    struct ArrowArrayStream *stream;
    wv_table_sink *sink;
    void *context;
    struct ArrowSchema schema;
    struct ArrowArray batch;
    struct wv_buffer rows;
    size_t count;
};

static wv_status intake_check(const struct table_intake *in, int code)
{
    if (code == 0)
        return WV_OK;
    struct ArrowArrayStream *stream = in->stream;
    const char *text = stream->get_last_error != NULL ? stream->get_last_error(stream) : NULL;
    WV_EXPLAIN(in->options.error, "the producer failed after %zu rows: ", in->count);
    if (text != NULL)
        wv_error_add_text(in->options.error, text);
    else
        wv_error_add(in->options.error, "error %zu", (size_t)(unsigned)code);
    return code == ENOMEM ? WV_ERR_NO_MEMORY : WV_ERR_CORRUPT;
}

static wv_status intake_batch(struct table_intake *in)
{
    /* A batch of nulls can be any length, so the heap's limit must have room for its rows. */
    uint64_t length = in->batch.length > 0 ? (uint64_t)in->batch.length : 0;
    wv_status status = WV_OK;
    if (length > wv_max_size(wv_heap_room(in->heap), WV_WORKING_ALLOWANCE) / sizeof(WValue))
        status = WV_ERR_LIMIT;
    else
        status = wv_buffer_reserve(in->options.allocator, &in->rows, length * sizeof(WValue), 0);
    if (status != WV_OK) {
        WV_EXPLAIN(in->options.error, "row %zu: ", in->count);
        wv_error_add_status(in->options.error, in->heap, status);
        return status;
    }
    wv_result result =
        table_import(in->heap, &in->options, in->count, &in->schema, &in->batch, in->rows.data);
    wv_arrow_discard(NULL, &in->batch);
    if (result.status != WV_OK || result.count == 0)
        return result.status;
    status = in->sink(in->context, in->rows.data, result.count);
    if (status == WV_OK)
        in->count += result.count;
    else
        WV_EXPLAIN(in->options.error, "the sink failed after %zu rows: %s", in->count,
                   wv_status_text(status));
    return status;
}

/* What a call that failed has left in its output is not ours to release. */
static wv_status intake_all(struct table_intake *in)
{
    struct ArrowArrayStream *stream = in->stream;
    struct ArrowSchema schema = {0};
    if (stream->release == NULL || stream->get_schema == NULL || stream->get_next == NULL) {
        WV_EXPLAIN(in->options.error, "the stream is released, or lacks a callback");
        return WV_ERR_MALFORMED;
    }
    WV_TRY(intake_check(in, stream->get_schema(stream, &schema)));
    in->schema = schema;
    for (;;) {
        struct ArrowArray batch = {0};
        WV_TRY(intake_check(in, stream->get_next(stream, &batch)));
        if (batch.release == NULL)
            return WV_OK;
        in->batch = batch;
        WV_TRY(intake_batch(in));
    }
}

wv_result wv_table_import_stream(wv_heap *heap, const wv_table_options *options,
                                 struct ArrowArrayStream *stream, wv_table_sink *sink,
                                 void *context)
{
    wv_allocator allocator;
    struct table_intake in = {heap, .stream = stream, .sink = sink, .context = context};
    wv_status status = wv_table_settle(options, &in.options, &allocator);
    if (status == WV_OK)
        status = intake_all(&in);
    wv_arrow_discard(&in.schema, &in.batch);
    wv_buffer_free(&allocator, &in.rows);
    if (stream->release != NULL)
        stream->release(stream);
    return wv_result_of(status, in.count);
}
