/* Import: the entry point, and what all readers share. */
#include "arrow/import.h"
#include "heap/error.h"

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
    [WV_ARROW_TIMESTAMP] = wv_import_timestamps,
    [WV_ARROW_DURATION] = wv_import_durations,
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

/* The `count` bits from `at` on, up to 64, and whatever else their last byte has. */
WV_INLINE uint64_t import_validity64(const uint8_t *validity, size_t at, size_t count)
{
    const uint8_t *first = validity + at / 8;
    size_t last = (at % 8 + count - 1) / 8;
    if (last >= 7)
        return wv_load64_le(first) >> at % 8 | (uint64_t)first[last] << (63 - at % 8) << 1;
    uint64_t bits = 0;
    for (size_t k = 0; k <= last; k++)
        bits |= (uint64_t)first[k] << 8 * k;
    return bits >> at % 8;
}

const uint8_t *wv_import_find_live(struct wv_arrow_node *node, size_t at, size_t n,
                                   const uint8_t *live)
{
    uint64_t nulls = 0;
    for (size_t i = 0; i < n; i += 64) {
        uint64_t wanted = wv_arrow_bits64(live, i, n);
        uint64_t valid = import_validity64(node->validity, at + i, wv_min_size(n - i, 64));
        wv_store64_le(node->live + i / 8, wanted & valid);
        nulls |= wanted & ~valid;
    }
    /* Engines often send a bitmap with no nulls in it. */
    return nulls != 0 ? node->live : live;
}

wv_status wv_import_reserve(struct wv_import *import, struct wv_arrow_node *node, size_t words)
{
    void *block = NULL;
    if (node->scratch != NULL && words <= node->scratch_words)
        return WV_OK;
    /* Doubling saves calls, but must not be what passes a limit. */
    if (!wv_heap_is_limited(import->heap))
        words = wv_max_size(words, 2 * node->scratch_words);
    wv_arrow_repay(&import->memory, node->scratch, node->scratch_words * sizeof(WValue));
    node->scratch = NULL;
    WV_TRY(wv_arrow_borrow(&import->memory, words, sizeof(WValue), &block));
    node->scratch = block;
    node->scratch_words = words;
    return WV_OK;
}

const void *wv_import_aligned(struct wv_import *import, const struct wv_arrow_node *node, size_t at,
                              size_t count)
{
    size_t width = node->format.width;
    const char *first = node->values + at * width;
    return ((uintptr_t)first & (width - 1)) == 0 ? first
                                                 : memcpy(import->spare, first, count * width);
}

/* With no branch, so that compilers use vectors. A negative offset or step sets the sign bit. */
WV_INLINE bool import_offsets_rise(const char *offsets, size_t n, size_t width)
{
    uint64_t wide = 0;
    uint32_t narrow = 0;
    for (size_t i = 0; i < n; i++) {
        const char *p = offsets + i * width;
        if (width == 8)
            wide |= wv_load64(p + 8) | (wv_load64(p + 8) - wv_load64(p));
        else
            narrow |= wv_load32(p + 4) | (wv_load32(p + 4) - wv_load32(p));
    }
    return (wide >> 63 | narrow >> 31) == 0;
}

size_t wv_import_check_offsets(const struct wv_arrow_node *node, wv_import_rows rows,
                               uint64_t limit)
{
    const char *offsets = node->values + rows.at * node->format.width;
    if (wv_arrow_value(node, rows.at) < 0)
        return 0;
    bool rise = node->format.width == 8 ? import_offsets_rise(offsets, rows.n, 8)
                                        : import_offsets_rise(offsets, rows.n, 4);
    if (rise && (uint64_t)wv_arrow_value(node, rows.at + rows.n) <= limit)
        return rows.n;
    for (size_t at = rows.at;; at++) {
        int64_t end = wv_arrow_value(node, at + 1);
        if (end < wv_arrow_value(node, at) || (uint64_t)end > limit)
            return at - rows.at;
    }
}

wv_result wv_import_array(wv_heap *heap, const struct wv_import_request *request,
                          const struct ArrowSchema *schema, const struct ArrowArray *array,
                          WValue *out)
{
    struct wv_import import; /* not zeroed: most of it is working memory */
    import.heap = heap;
    import.memory = (struct wv_arrow_memory){*request->allocator, heap, 0};
    import.heap_room = wv_heap_room(heap);
    import.round = request->round;
    import.is_table = request->is_table;
    import.list_depth = 0;
    import.blamed_for = WV_OK;
    import.too_many_items = false;

    struct wv_arrow_node root;
    wv_status status =
        wv_arrow_node_init(&import.memory, import.is_table, schema, array, &root, &import.blamed);
    if (status == WV_OK && import.is_table && !request->keeps_hashes)
        wv_arrow_recognise_lone_value(&root);
    wv_result result = status == WV_OK ? wv_import_range(&import, &root, 0, root.length, out)
                                       : wv_result_of(status, 0);
    size_t row = request->first_row + result.count;
    if (result.status != WV_OK)
        wv_import_explain(&import, result.status, status == WV_OK ? &row : NULL, request->error);
    wv_arrow_node_free(&import.memory, &root);
    return result;
}

wv_result wv_arrow_import(wv_heap *heap, const wv_arrow_options *options,
                          const struct ArrowSchema *schema, const struct ArrowArray *array,
                          WValue *out)
{
    wv_arrow_options settled;
    wv_allocator allocator;
    wv_status status = wv_arrow_settle(options, &settled, &allocator);
    if (status != WV_OK)
        return wv_result_of(wv_explain_options(settled.error, status), 0);
    struct wv_import_request request = {&allocator, settled.error, .round = settled.round};
    return wv_import_array(heap, &request, schema, array, out);
}
