/* Rows of a heap to a table or a column, or into a schema. */
#include "heap/copy.h"
#include "table/batches.h"
#include "table/fill.h"

/* Rows are walked this many at a time, so that their columns stay in the cache. It is no power of
 * two, or all columns would compete for the same cache sets. */
#define ROWS_CHUNK ((size_t)1000)
/* A flat column has the cache to itself. */
#define ROWS_FLAT_CHUNK ((size_t)8192)
#define ROWS_FLAT_SAMPLE ((size_t)128)
/* How much may be gathered from them before all rows are checked. */
#define ROWS_TRUST ((uint64_t)1 << 21)

struct rows {
    struct wv_table_walk walk;
    struct wv_scratch scratch;
    const wv_allocator *allocator;
    wv_error *error;
    struct wv_stage *stage; /* unless their heap is direct */
    const WValue *values;
    size_t n, chunk;
    bool is_checked;
    uint64_t batch_bytes;
};

static wv_result rows_open(struct rows *r, const wv_table_schema *schema,
                           const wv_allocator *allocator, wv_error *error, const wv_heap *heap,
                           const WValue *values, size_t n)
{
    *r = (struct rows){.scratch = {.allocator = allocator, .meter = WV_UNLIMITED},
                       .allocator = allocator,
                       .error = error,
                       .values = values,
                       .n = n,
                       .chunk = ROWS_CHUNK,
                       .batch_bytes = UINT64_MAX};
    wv_table_walk_open(&r->walk, schema, &r->scratch, heap);
    if (wv_heap_is_direct(heap) || n == 0)
        return wv_result_of(WV_OK, n);

    wv_status status = wv_stage_open(&r->stage, allocator, wv_heap_allocator(heap),
                                     r->walk.tree.split.seed, WV_TO_STAGE, NULL);
    if (status != WV_OK)
        return wv_result_of(wv_explain_options(error, status), 0);
    struct wv_copy copy = {.from = heap,
                           .stage = r->stage,
                           .visits = wv_heap_visits(heap),
                           .enough = UINT64_MAX,
                           .error = error};
    wv_result copied = wv_copy_values(&copy, values, 0, n);
    r->walk.tree.split.heap = r->stage->heap;
    r->values = r->stage->builder.base;
    r->is_checked = true;
    return wv_result_of(wv_refusal_to_write(copied.status), copied.count);
}

static void rows_close(struct rows *r)
{
    wv_table_walk_close(&r->walk);
    wv_scratch_free(&r->scratch);
    wv_stage_free(r->stage);
}

static wv_status rows_doubt(struct wv_splitter *s)
{
    return wv_walk_fail((struct wv_table_walk *)s, WV_FAULT_DOUBT);
}

/* Appends the rows from `first` up to `n` to a table, or with none widens the schema. After a
 * failure the count is the first row of the chunk at fault. */
static wv_result rows_walk(struct rows *r, size_t first, size_t n, struct ArrowArray *table)
{
    struct wv_table_walk *w = &r->walk;
    uint64_t visits = wv_heap_visits(w->tree.split.heap).limit;
    w->fault = WV_FAULT_OTHER;
    w->bytes = wv_meter_of(r->batch_bytes);
    w->rows_due = n - first;
    for (size_t i = first; i < n; i += r->chunk) {
        size_t count = wv_min_size(n - i, r->chunk);
        w->rows_done = i - first;
        w->rows_at_hand = w->knows_root ? count : 0;
        w->tree.split.check_limits = r->is_checked ? NULL : rows_doubt;
        w->tree.split.unchecked = wv_meter_of(visits < ROWS_TRUST ? visits : ROWS_TRUST);
        struct wv_column rows = wv_column_of(&w->tree, r->values + i, count);
        wv_status status =
            table != NULL ? wv_fill_rows(w, &rows, count, table) : wv_infer_rows(w, &rows);
        wv_scratch_restore(&r->scratch, (struct wv_scratch_mark){0});
        if (status != WV_OK)
            return wv_result_of(status, i);
    }
    return wv_result_of(WV_OK, n);
}

/* The same, from an empty table each time; and again if the rows had first to be checked. */
static wv_result rows_try(struct rows *r, size_t first, size_t n, struct ArrowArray *table)
{
    for (;; r->is_checked = true) {
        wv_status status = WV_OK;
        r->walk.fault = WV_FAULT_OTHER;
        wv_arrow_discard(NULL, table);
        if (table != NULL)
            status = wv_open_table(r->walk.schema, NULL,
                                   (wv_arrow_column){r->allocator, "", NULL, table});
        wv_result result =
            status == WV_OK ? rows_walk(r, first, n, table) : wv_result_of(status, 0);
        if (r->walk.fault != WV_FAULT_DOUBT)
            return result;
        wv_result checked =
            wv_blame_row(&r->walk, r->values, result.count, r->n, WV_BLAME_UNFOLDING, NULL);
        if (checked.status != WV_OK)
            return wv_result_of(checked.status, result.count);
    }
}

/* Finds the row to blame for a failure, from the first of its chunk on. */
static wv_result rows_explain(struct rows *r, wv_result result, enum wv_blaming blaming)
{
    enum wv_table_fault fault = r->walk.fault;
    if (result.status == WV_OK)
        return result;
    if (result.status != WV_ERR_NO_MEMORY && fault != WV_FAULT_OFFSETS) {
        wv_result checked =
            wv_blame_row(&r->walk, r->values, result.count, r->n, blaming, r->error);
        if (checked.status != WV_OK)
            return checked;
    }
    WV_EXPLAIN(r->error, "%s", "");
    wv_error_add_table_fault(r->error, &r->walk, result.status);
    return wv_result_of(result.status, 0);
}

/* Widens the schema by the rows from `first` on, which are the last for now. */
static wv_result rows_infer_rest(struct rows *r, wv_table_schema *schema, size_t first)
{
    wv_result result = rows_try(r, first, r->n, NULL);
    return result.status == WV_OK ? wv_result_of(wv_schema_settle(schema), r->n) : result;
}

wv_result wv_schema_add_chunk(wv_table_schema *schema, const wv_table_chunk *chunk, bool is_last)
{
    struct rows r;
    if (schema->failure != WV_OK)
        return wv_result_of(schema->failure, 0);
    schema->has_undeclared |= chunk->count != 0;
    wv_result result = rows_open(&r, schema, &schema->allocator, schema->error, chunk->heap,
                                 chunk->rows, chunk->count);
    if (result.status == WV_OK)
        result =
            rows_explain(&r, is_last ? rows_infer_rest(&r, schema, 0) : rows_try(&r, 0, r.n, NULL),
                         WV_BLAME_VALUES);
    rows_close(&r);
    schema->failure = result.status;
    return result;
}

wv_result wv_table_schema_add(wv_table_schema *schema, const wv_heap *heap, const WValue *rows,
                              size_t n)
{
    return wv_schema_add_chunk(schema, &(wv_table_chunk){heap, rows, n, false}, true);
}

/* ---- A chunk as batches of a bounded size ---- */

struct wv_export {
    struct rows rows;
    size_t done;
};

wv_status wv_export_open(const wv_table_schema *schema, const wv_allocator *allocator,
                         wv_error *error, const wv_table_chunk *chunk, struct wv_export **out)
{
    void *block = NULL;
    wv_status status = wv_allocate(allocator, sizeof **out, &block);
    if (status != WV_OK)
        return wv_explain_options(error, status);
    *out = block;
    (*out)->done = 0;
    return rows_open(&(*out)->rows, schema, allocator, error, chunk->heap, chunk->rows,
                     chunk->count)
        .status;
}

wv_status wv_export_next(struct wv_export *e, size_t *slice, struct ArrowArray *table)
{
    struct rows *r = &e->rows;
    wv_result result = {WV_OK, e->done};
    for (bool is_due = e->done < r->n; is_due;) {
        size_t n = wv_min_size(r->n - e->done, *slice);
        r->batch_bytes = n > 1 ? WV_BATCH_BYTES : UINT64_MAX;
        result = rows_try(r, e->done, e->done + n, table);
        is_due = wv_adjust_slice(&r->walk, n, slice);
    }
    e->done = result.count;
    return rows_explain(r, result, WV_BLAME_FIT).status;
}

void wv_export_close(struct wv_export *e)
{
    if (e == NULL)
        return;
    rows_close(&e->rows);
    wv_release(e->rows.allocator, e, sizeof *e);
}

/* ---- All the rows as one batch ---- */

static wv_result rows_export_under(const wv_table_schema *schema, const wv_allocator *allocator,
                                   wv_error *error, const wv_table_chunk *chunk,
                                   struct ArrowArray *table)
{
    struct rows r;
    wv_result result =
        rows_open(&r, schema, allocator, error, chunk->heap, chunk->rows, chunk->count);
    if (result.status == WV_OK)
        result = rows_explain(&r, rows_try(&r, 0, r.n, table), WV_BLAME_FIT);
    rows_close(&r);
    return result;
}

/* Each of the next two takes a short cut to a schema, and fills the table. A value that the short
 * cut has missed does not fit, since it fits just if it would leave the schema as it is. */

/* Most tables show all their columns in the first chunk. Then one walk does for the rest.
 * *done is how many rows the schema has seen. */
static wv_result rows_try_sample(struct rows *r, const wv_table_schema *schema,
                                 struct ArrowArray *table, size_t *done)
{
    *done = wv_min_size(r->n, ROWS_CHUNK);
    wv_result result = rows_try(r, 0, *done, NULL);
    if (result.status != WV_OK)
        return result;
    if (wv_schema_has_many_keys(schema))
        return wv_result_of(wv_walk_fail(&r->walk, WV_FAULT_NEW_KEY), 0);
    return rows_try(r, 0, r->n, table);
}

/* The kinds in a flat column are quickly found for all of it. Its texts and digits are not, so
 * those are read only in a sample. */
static wv_result rows_try_kinds(struct rows *r, wv_table_schema *schema, struct ArrowArray *table)
{
    struct wv_table_walk *w = &r->walk;
    size_t sample = wv_min_size(r->n, ROWS_FLAT_SAMPLE);
    r->chunk = ROWS_FLAT_CHUNK;
    wv_result result = rows_try(r, 0, sample, NULL);
    w->skips_texts = w->skips_digits = true;
    if (result.status == WV_OK)
        result = rows_infer_rest(r, schema, sample);
    w->skips_texts = w->skips_digits = false;
    if (result.status == WV_OK && wv_schema_wants_digits(schema))
        result = rows_infer_rest(r, schema, 0);
    w->knows_root = true;
    return result.status == WV_OK ? rows_try(r, 0, r->n, table) : result;
}

static wv_result rows_infer_and_fill(struct rows *r, wv_table_schema *schema,
                                     struct ArrowArray *table)
{
    size_t done = 0;
    bool is_flat = schema->is_column && r->n != 0 && !wv_is_container(r->values[0]);
    wv_result result =
        is_flat ? rows_try_kinds(r, schema, table) : rows_try_sample(r, schema, table, &done);
    if (r->walk.fault < WV_FAULT_OFFSETS)
        return result;
    schema->large |= r->walk.fault == WV_FAULT_OFFSETS;
    result = rows_infer_rest(r, schema, done);
    if (result.status == WV_OK)
        result = rows_try(r, 0, r->n, table);
    if (r->walk.fault == WV_FAULT_OFFSETS) {
        schema->large = true;
        result = rows_try(r, 0, r->n, table);
    }
    return result;
}

static wv_result rows_export(wv_table_schema *schema, const wv_table_chunk *chunk,
                             struct ArrowArray *table)
{
    struct rows r;
    wv_result result = rows_open(&r, schema, &schema->allocator, schema->error, chunk->heap,
                                 chunk->rows, chunk->count);
    if (result.status == WV_OK)
        result = rows_explain(&r, rows_infer_and_fill(&r, schema, table), WV_BLAME_VALUES);
    rows_close(&r);
    return result;
}

static wv_result rows_export_as(bool is_column, const wv_table_options *options,
                                const wv_table_chunk *chunk, struct ArrowSchema *schema,
                                struct ArrowArray *array)
{
    wv_table_options settled;
    wv_allocator allocator;
    wv_table_schema *own = NULL;
    *schema = (struct ArrowSchema){0};
    *array = (struct ArrowArray){0};
    wv_status status = wv_table_settle(options, &settled, &allocator);
    settled.max_bytes = UINT64_MAX; /* which is a limit for scans */
    if (status == WV_OK && settled.schema == NULL)
        status = wv_table_schema_new(&settled, &own);
    if (status != WV_OK)
        return wv_result_of(status, 0);

    /* A copy that shares the paths, since other threads may be using the caller's. */
    wv_table_schema view = settled.schema != NULL ? *settled.schema : *own;
    view.is_column = is_column;
    wv_result result = own != NULL
                           ? rows_export(&view, chunk, array)
                           : rows_export_under(&view, &allocator, settled.error, chunk, array);
    if (result.status == WV_OK)
        status = wv_open_table(&view, NULL, (wv_arrow_column){&allocator, "", schema, NULL});
    if (status != WV_OK)
        result = wv_result_of(wv_explain_options(settled.error, status), 0);
    if (result.status != WV_OK)
        wv_arrow_discard(schema, array);
    wv_table_schema_free(own);
    return result;
}

wv_result wv_table_export(const wv_heap *heap, const wv_table_options *options, const WValue *rows,
                          size_t n, struct ArrowSchema *schema, struct ArrowArray *array)
{
    return rows_export_as(false, options, &(wv_table_chunk){heap, rows, n, false}, schema, array);
}

wv_result wv_arrow_export(const wv_heap *heap, const wv_arrow_options *options, const WValue *in,
                          size_t n, struct ArrowSchema *schema, struct ArrowArray *array)
{
    wv_table_options as_table = wv_table_options_of(options);
    return rows_export_as(true, &as_table, &(wv_table_chunk){heap, in, n, false}, schema, array);
}
