/* Import: lists become arrays, and maps hashes. */
#include "arrow/import.h"

/* Which rows of its child a list has. */
static wv_status import_list_span(const struct wv_arrow_node *node, size_t at, size_t *first,
                                  size_t *count)
{
    if (node->format.layout == WV_ARROW_FIXED_LIST) {
        *count = (size_t)node->format.parameter;
        *first = at * *count;
        return WV_OK;
    }
    uint64_t start = (uint64_t)wv_arrow_value(node, at);
    uint64_t size =
        node->format.layout == WV_ARROW_LIST_VIEW
            ? (uint64_t)wv_arrow_integer(node->array->buffers[2], at, node->format.width, false)
            : (uint64_t)wv_arrow_value(node, at + 1) - start;
    *first = (size_t)start;
    *count = (size_t)size;
    size_t length = node->children->length;
    return start <= length && size <= length - start ? WV_OK : WV_ERR_MALFORMED;
}

static wv_status import_array(struct wv_import *import, struct wv_arrow_node *node, size_t first,
                              size_t count, WValue *out)
{
    if (wv_heap_owns_arrays(import->heap)) {
        WValue *items = NULL;
        WV_TRY(wv_own_array_new(import->heap, count, &items, out));
        return wv_import_range(import, node->children, first, count, items).status;
    }
    WV_TRY(wv_import_reserve(import, node, count));
    WV_TRY(wv_import_range(import, node->children, first, count, node->scratch).status);
    return wv_make_array(import->heap, node->scratch, count, out);
}

/* A map's child is a struct of keys and values, which has no nulls itself. */
static wv_status import_map(struct wv_import *import, struct wv_arrow_node *node, size_t first,
                            size_t count, WValue *out)
{
    struct wv_arrow_node *pairs = node->children;
    size_t at = pairs->offset + first;
    for (size_t i = 0; pairs->validity != NULL && i < count; i++) {
        if (!wv_bit(pairs->validity, at + i))
            return WV_ERR_MALFORMED;
    }
    WV_TRY(wv_import_reserve(import, node, 2 * count));
    WValue *keys = node->scratch;
    WV_TRY(wv_import_range(import, &pairs->children[0], at, count, keys).status);
    WV_TRY(wv_import_range(import, &pairs->children[1], at, count, keys + count).status);
    return wv_make_hash(import->heap, keys, keys + count, count, out);
}

/* Nulls take no bytes and views may overlap, so the size of the input does not bound the work. */
WV_INLINE wv_status import_list(struct wv_import *import, struct wv_arrow_node *node, size_t at,
                                WValue *out)
{
    size_t first = 0;
    size_t count = 0;
    bool nested = import->in_list;
    WV_TRY(import_list_span(node, at, &first, &count));
    if (import->heap == NULL)
        return WV_ERR_NEEDS_HEAP;
    if (!nested)
        import->items_left = wv_heap_visit_limit(import->heap);
    if (count > import->items_left)
        return WV_ERR_LIMIT;
    import->items_left -= count;

    import->in_list = true;
    wv_status status = node->format.layout == WV_ARROW_MAP
                           ? import_map(import, node, first, count, out)
                           : import_array(import, node, first, count, out);
    import->in_list = nested;
    return status;
}

wv_result wv_import_lists(struct wv_import *import, struct wv_arrow_node *node, wv_import_rows rows)
{
    wv_result result = {WV_OK, rows.n};
    if (node->format.layout == WV_ARROW_LIST || node->format.layout == WV_ARROW_MAP) {
        size_t good = wv_import_check_offsets(node, rows, node->children->length);
        result = wv_result_upto(good, rows.n, WV_ERR_MALFORMED);
        rows.n = good;
    }
    wv_arrow_narrow(&result, wv_import_each(import, node, rows, import_list));
    return result;
}
