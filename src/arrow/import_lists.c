/* Import: lists become arrays, and maps hashes. */
#include "arrow/import.h"

wv_status wv_import_list_span(const struct wv_arrow_node *node, size_t at, size_t *first,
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

wv_status wv_import_check_pairs(const struct wv_arrow_node *pairs, size_t first, size_t count)
{
    for (size_t i = 0; pairs->validity != NULL && i < count; i++) {
        if (!wv_bit(pairs->validity, pairs->offset + first + i))
            return WV_ERR_MALFORMED;
    }
    return WV_OK;
}

static wv_status import_open_map(struct wv_import *import, struct wv_arrow_node *node,
                                 struct wv_import_list *list, WValue *out)
{
    struct wv_arrow_node *pairs = node->children;
    list->columns = pairs->children;
    WV_TRY(wv_import_check_pairs(pairs, list->first, list->count));
    list->first += pairs->offset;
    return wv_pairs_open(import->heap, list->count, import->allocator, &node->scratch,
                         &list->room[0], &list->room[1], out);
}

static WV_NOINLINE wv_status import_open_list(struct wv_import *import, struct wv_arrow_node *node,
                                              size_t at, struct wv_import_list *list, WValue *out)
{
    WV_TRY(wv_import_list_span(node, at, &list->first, &list->count));
    if (import->heap == NULL)
        return WV_ERR_NEEDS_HEAP;
    /* Nulls take no bytes and views may overlap, so the size of the input does not bound the work.
     */
    if (import->list_depth == 0)
        import->items.left = import->items.limit;
    WV_TRY(wv_charge(&import->items, (uint64_t)list->count << node->has_pairs));
    if (list->count > SIZE_MAX / 4 / sizeof(WValue))
        return WV_ERR_NO_MEMORY;
    if (node->has_pairs)
        return import_open_map(import, node, list, out);
    list->columns = node->children;
    list->room[1] = NULL;
    return wv_array_open(import->heap, list->count, import->allocator, &node->scratch,
                         &list->room[0], out);
}

WV_INLINE wv_status import_list(struct wv_import *import, struct wv_arrow_node *node, size_t i)
{
    const struct wv_import_list *list = &node->list;
    wv_status status = WV_OK;
    WV_TRY(import_open_list(import, node, node->rows.at + i, &node->list, &node->rows.out[i]));
    import->list_depth++;
    for (size_t k = 0; k < (list->room[1] != NULL ? 2U : 1U) && status == WV_OK; k++)
        status = wv_import_range(import, &list->columns[k], list->first, list->count, list->room[k])
                     .status;
    import->list_depth--;
    WV_TRY(status);
    bool is_map = list->room[1] != NULL;
    return wv_container_close(import->heap, is_map ? list->room[0] : NULL, list->room[is_map],
                              list->count, &node->rows.out[i]);
}

static WV_NOINLINE void import_check_lists(struct wv_arrow_node *node)
{
    size_t good = node->rows.n;
    if (node->format.layout == WV_ARROW_LIST || node->format.layout == WV_ARROW_MAP)
        good = wv_import_check_offsets(node, node->rows, node->children->length);
    node->result = wv_result_upto(good, node->rows.n, WV_ERR_MALFORMED);
}

wv_result wv_import_lists(struct wv_import *import, struct wv_arrow_node *node)
{
    import_check_lists(node);
    for (size_t i = 0; i < node->result.count; i++) {
        node->rows.out[i] = WV_NIL;
        wv_status status = wv_import_is_live(node->rows, i) ? import_list(import, node, i) : WV_OK;
        if (status != WV_OK)
            return wv_result_of(status, i);
    }
    return node->result;
}
