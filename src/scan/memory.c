/* wv_table_scan: a dataset whose one input is bytes in memory. */
#include "scan/dataset.h"

struct memory {
    struct wv_inputs inputs;
    struct wv_source source;
    const wv_allocator *allocator;
};

static wv_status memory_open(struct wv_input *input, wv_error *error)
{
    (void)error;
    input->source = ((const struct memory *)input->all)->source;
    return WV_OK;
}

static void memory_close(struct wv_input *input) { (void)input; }

static void memory_free(struct wv_inputs *inputs)
{
    wv_release(((struct memory *)inputs)->allocator, inputs, sizeof(struct memory));
}

static wv_status memory_new(const wv_table_options *options, struct wv_source source,
                            struct wv_dataset **out)
{
    void *block = NULL;
    WV_TRY(wv_dataset_new(options->allocator, options->max_bytes, out));
    WV_TRY(wv_allocate(options->allocator, sizeof(struct memory), &block));
    *(struct memory *)block =
        (struct memory){{1, memory_open, memory_close, memory_free}, source, &(*out)->allocator};
    (*out)->inputs = block;
    return WV_OK;
}

static wv_status memory_survey(struct wv_dataset *d, const wv_table_options *options)
{
    struct wv_visit visit;
    d->is_inferred = options->schema == NULL;
    if (d->is_inferred)
        WV_TRY(wv_table_schema_new(options, &d->own_schema));
    d->schema = d->is_inferred ? d->own_schema : options->schema;
    struct wv_survey_options survey = {d->own_schema, options->range_start,
                                       options->range_end != 0 ? options->range_end : UINT64_MAX};
    wv_status status = wv_visit_open(&visit, d, (struct wv_progress){0}, options->error);
    if (status == WV_OK)
        status = wv_survey_inputs(&visit, d, &survey);
    wv_visit_close(&visit);
    WV_TRY(status);
    size_t missing = d->is_inferred ? wv_schema_first_missing(d->schema, 0) : SIZE_MAX;
    if (missing != SIZE_MAX)
        return wv_explain_missing(options->error, options->columns[missing],
                                  strlen(options->columns[missing]));
    status = wv_dataset_finish(d);
    return status == WV_OK ? WV_OK : wv_explain_options(options->error, status);
}

wv_status wv_table_scan(const wv_table_options *options, const void *stream, size_t size,
                        struct ArrowArrayStream *out)
{
    wv_table_options settled;
    wv_allocator allocator;
    struct wv_dataset *d = NULL;
    *out = (struct ArrowArrayStream){0};
    WV_TRY(wv_table_settle(options, &settled, &allocator));
    if (settled.range_end != 0 && settled.range_start > settled.range_end) {
        WV_EXPLAIN(settled.error, "range_start is past range_end");
        return WV_ERR_RANGE;
    }
    wv_status status = memory_new(&settled, (struct wv_source){.bytes = stream, .size = size}, &d);
    status =
        status == WV_OK ? memory_survey(d, &settled) : wv_explain_options(settled.error, status);
    if (status == WV_OK)
        status = wv_scan_open(d, settled.error, out);
    wv_dataset_drop(d);
    return status;
}
