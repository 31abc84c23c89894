/* The calls that make a dataset, and the order of their steps. */
#include "dataset/saved.h"

#include <errno.h>

/* ---- What the calls share ---- */

static wv_status open_check_options(const wv_dataset_options *o)
{
    WV_TRY(WV_CHECK_RESERVED(o));
    for (size_t i = 0; i < o->column_count; i++) {
        if (o->columns == NULL || o->columns[i].bytes == NULL)
            return WV_ERR_UNSUPPORTED;
    }
    if (o->filter_count != 0 && o->filters == NULL)
        return WV_ERR_UNSUPPORTED;
    return o->schema != NULL ? o->schema->failure : WV_OK;
}

/* Makes a dataset of nothing so far, or of all that `parent` has. */
static wv_status open_begin(struct wv_making *m, const wv_dataset_options *options,
                            const wv_dataset *parent)
{
    wv_allocator allocator;
    m->options = options != NULL ? *options : (wv_dataset_options){0};
    m->dataset = NULL;
    m->types = NULL;
    m->is_visiting = m->blames_file = false;
    WV_TRY(open_check_options(&m->options));
    if (parent != NULL)
        return wv_dataset_derive(parent, &m->dataset);
    WV_TRY(wv_allocator_init(&allocator, m->options.allocator));
    return wv_dataset_new(&allocator,
                          m->options.max_bytes != 0 ? m->options.max_bytes : WV_DEFAULT_MAX_BYTES,
                          &m->dataset);
}

static wv_status open_visit(struct wv_making *m)
{
    m->is_visiting = true;
    return wv_visit_open(&m->visit, m->dataset,
                         (struct wv_progress){m->options.progress, m->options.context},
                         m->options.error);
}

static wv_result open_end(struct wv_making *m, wv_status status, const wv_file_system *system,
                          wv_dataset **out)
{
    size_t file = status != WV_OK && m->blames_file ? m->visit.input.index : SIZE_MAX;
    if (m->is_visiting)
        wv_visit_close(&m->visit);
    int error_number = errno;
    wv_types_close(m);
    if (status == WV_OK)
        status = wv_making_fail(m, wv_dataset_finish(m->dataset));
    if (m->dataset != NULL && m->dataset->own_schema != NULL)
        m->dataset->own_schema->error = NULL;
    bool has_system = m->dataset != NULL && m->dataset->inputs != NULL;
    if (!has_system && system != NULL && system->release != NULL)
        system->release(system->context);
    *out = status == WV_OK ? m->dataset : NULL;
    if (status != WV_OK)
        wv_dataset_drop(m->dataset);
    errno = error_number;
    return wv_result_of(status, file);
}

/* ---- The calls ---- */

static wv_status open_list_files(wv_dataset *d, const wv_file_system *system,
                                 const char *const *paths, size_t n)
{
    WV_TRY(wv_files_new(&d->allocator, system, n, &d->inputs));
    for (size_t i = 0; i < n; i++)
        WV_TRY(paths[i] != NULL ? wv_files_set(d->inputs, i, paths[i], WV_UNSIZED)
                                : WV_ERR_UNSUPPORTED);
    return WV_OK;
}

static wv_status open_with_schema(struct wv_making *m)
{
    wv_dataset *d = m->dataset;
    WV_TRY(wv_making_fail(m, wv_schema_new_like(d, m->options.schema, &d->own_schema)));
    d->schema = d->own_schema;
    WV_TRY(wv_making_fail(m, wv_path_copy(&d->own_schema->paths.allocator, m->options.schema->root,
                                          d->own_schema->root)));
    WV_TRY(wv_making_read(
        m, wv_survey_inputs(&m->visit, d, &(struct wv_survey_options){NULL, 0, UINT64_MAX})));
    return wv_making_choose(m, m->options.columns);
}

static wv_status open_files(struct wv_making *m)
{
    WV_TRY(wv_types_open(m));
    WV_TRY(open_visit(m));
    WV_TRY((m->options.schema != NULL ? open_with_schema : wv_making_infer)(m));
    return wv_making_filter(m);
}

wv_result wv_dataset_open(const wv_dataset_options *options, const wv_file_system *system,
                          const char *const *paths, size_t n, wv_dataset **out)
{
    struct wv_making m;
    wv_status status = open_begin(&m, options, NULL);
    if (status == WV_OK)
        status = open_list_files(m.dataset, system, paths, n);
    return open_end(&m, status == WV_OK ? open_files(&m) : wv_making_fail(&m, status), system, out);
}

static wv_status open_selection(struct wv_making *m)
{
    WV_TRY(wv_types_open(m));
    WV_TRY(wv_making_choose(m, m->options.columns));
    if (m->options.filter_count == 0)
        return WV_OK;
    WV_TRY(open_visit(m));
    return wv_making_filter(m);
}

wv_result wv_dataset_select(const wv_dataset *dataset, const wv_dataset_options *options,
                            wv_dataset **out)
{
    struct wv_making m;
    wv_status status = open_begin(&m, options, dataset);
    return open_end(&m, status == WV_OK ? open_selection(&m) : wv_making_fail(&m, status), NULL,
                    out);
}

wv_status wv_dataset_load(const wv_dataset_options *options, const wv_file_system *system,
                          const void *src, size_t size, wv_dataset **out)
{
    struct wv_making m;
    wv_status status = open_begin(&m, options, NULL);
    if (status != WV_OK)
        return open_end(&m, wv_making_fail(&m, status), system, out).status;
    status = wv_load_dataset((struct wv_view){src, size}, system, m.dataset);
    if (status != WV_OK)
        WV_EXPLAIN(m.options.error, "%s",
                   status == WV_ERR_CORRUPT ? "the saved dataset is damaged"
                   : status == WV_ERR_UNSUPPORTED
                       ? "another release saved this dataset, or the file system is incomplete"
                       : wv_status_text(status));
    return open_end(&m, status, system, out).status;
}

void wv_dataset_free(wv_dataset *dataset) { wv_dataset_drop(dataset); }
