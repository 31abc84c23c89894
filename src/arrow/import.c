/* Import: the entry point, and the reader of each layout. */
#include "arrow/import.h"

static wv_result import_nulls(struct wv_import *import, struct wv_arrow_node *node)
{
    wv_import_rows rows = node->rows;
    (void)import;
    memset(rows.out, 0, rows.n * sizeof *rows.out);
    return wv_result_of(WV_OK, rows.n);
}

static wv_result import_lone_values(struct wv_import *import, struct wv_arrow_node *node)
{
    return wv_import_child(import, node->children, node->rows);
}

wv_import_reader *const wv_import_readers[WV_ARROW_LAYOUT_COUNT] = {
    [WV_ARROW_NULL] = import_nulls,
    [WV_ARROW_BOOL] = wv_import_bools,
    [WV_ARROW_INTEGER] = wv_import_integers,
    [WV_ARROW_FLOAT] = wv_import_floats,
    [WV_ARROW_DECIMAL] = wv_import_decimals,
    [WV_ARROW_DATE] = wv_import_dates,
    [WV_ARROW_TIMESTAMP] = wv_import_times,
    [WV_ARROW_TIME] = wv_import_times,
    [WV_ARROW_DURATION] = wv_import_times,
    [WV_ARROW_INTERVAL] = wv_import_intervals,
    [WV_ARROW_STRING] = wv_import_strings,
    [WV_ARROW_FIXED_STRING] = wv_import_fixed_strings,
    [WV_ARROW_STRING_VIEW] = wv_import_string_views,
    [WV_ARROW_LIST] = wv_import_lists,
    [WV_ARROW_FIXED_LIST] = wv_import_lists,
    [WV_ARROW_LIST_VIEW] = wv_import_lists,
    [WV_ARROW_MAP] = wv_import_lists,
    [WV_ARROW_STRUCT] = wv_import_structs,
    [WV_ARROW_SPARSE_UNION] = wv_import_sparse_unions,
    [WV_ARROW_DENSE_UNION] = wv_import_dense_unions,
    [WV_ARROW_RUN_ENDS] = wv_import_runs,
    [WV_ARROW_DICTIONARY] = wv_import_dictionaries,
    [WV_ARROW_BOOL8] = wv_import_bool8s,
    [WV_ARROW_INTEGER128] = wv_import_integer128s,
    [WV_ARROW_TAGGED] = wv_import_tagged,
    [WV_ARROW_COMPOSITE] = wv_import_structs,
    [WV_ARROW_LONE_VALUE] = import_lone_values,
};

wv_status wv_import_open(struct wv_import *import, wv_heap *heap,
                         const struct wv_import_request *request, const struct ArrowSchema *schema,
                         const struct ArrowArray *array)
{
    struct wv_import_request metered = *request;
    metered.allocator = wv_heap_lend(heap, request->allocator, WV_WORKING_ALLOWANCE, &import->lent);
    import->heap = heap;
    import->allocator = metered.allocator;
    import->heap_room = wv_heap_room(heap);
    import->list_depth = 0;
    import->items = wv_heap_visits(heap);
    import->blamed_for = WV_OK;
    wv_status status = wv_arrow_node_init(&metered, schema, array, &import->root, &import->blamed);
    if (status != WV_OK)
        wv_import_explain(import, status, NULL, request->error);
    return status;
}

wv_result wv_import_root(struct wv_import *import, const struct wv_import_request *request,
                         size_t first, size_t n, WValue *out)
{
    import->blamed_for = WV_OK;
    wv_result result = wv_import_range(import, &import->root, first, n, out);
    size_t row = request->first_row + first + result.count;
    if (result.status != WV_OK)
        wv_import_explain(import, result.status, &row, request->error);
    return result;
}

void wv_import_close(struct wv_import *import)
{
    wv_arrow_node_free(import->allocator, &import->root);
}

wv_result wv_import_array(wv_heap *heap, const struct wv_import_request *request,
                          const struct ArrowSchema *schema, const struct ArrowArray *array,
                          WValue *out)
{
    struct wv_import import; /* not zeroed: most of it is working memory */
    wv_result result = {wv_import_open(&import, heap, request, schema, array), 0};
    if (result.status == WV_OK)
        result = wv_import_root(&import, request, 0, import.root.length, out);
    wv_import_close(&import);
    return result;
}
