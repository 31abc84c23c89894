/* From a group to containers. The heap's own are built in place, and a host's from a copy. */
#include "columns/group.h"

static wv_status join_arrays(wv_heap *heap, const struct wv_group *g, WValue *out)
{
    bool own = wv_heap_owns_arrays(heap);
    const WValue *items = g->values;
    const uint64_t *lengths = g->each;
    for (size_t i = 0, n = g->n; i < n; i++) {
        size_t length = (size_t)lengths[i];
        WValue *to = NULL;
        WV_TRY(own ? wv_own_array_new(heap, length, &to, &out[i])
                   : wv_make_array(heap, items, length, &out[i]));
        if (own)
            wv_copy_words(to, items, length);
        items += length;
    }
    return WV_OK;
}

static wv_status join_maps(wv_heap *heap, const struct wv_group *g, WValue *out)
{
    for (size_t i = 0, at = 0; i < g->n; i++) {
        size_t length = (size_t)g->each[i];
        WV_TRY(wv_make_hash(heap, g->values + at, g->values + g->size + at, length, &out[i]));
        at += length;
    }
    return WV_OK;
}

WV_INLINE wv_status join_some_rows(wv_heap *heap, const WValue *keys, const WValue *columns,
                                   size_t width, size_t n, size_t rows, WValue *out)
{
    WValue *values[WV_TRANSPOSE_ROWS];
    for (size_t i = 0; i < rows; i++) {
        WV_TRY(keys != NULL ? wv_own_hash_new(heap, keys, width, &values[i], &out[i])
                            : wv_own_array_new(heap, width, &values[i], &out[i]));
    }
    for (size_t k = 0; k < width; k++, columns += n) {
        for (size_t i = 0; i < rows; i++)
            values[i][k] = columns[i];
    }
    return WV_OK;
}

/* Makes `n` arrays, or with `keys` hashes, whose value k lies in columns[k * n + i]. */
WV_INLINE wv_status join_rows(wv_heap *heap, const WValue *keys, const WValue *columns,
                              size_t width, size_t n, WValue *out)
{
    size_t i = 0;
    for (; n - i >= WV_TRANSPOSE_ROWS; i += WV_TRANSPOSE_ROWS)
        WV_TRY(join_some_rows(heap, keys, columns + i, width, n, WV_TRANSPOSE_ROWS, out + i));
    for (; i < n; i++)
        WV_TRY(join_some_rows(heap, keys, columns + i, width, n, 1, out + i));
    return WV_OK;
}

static wv_status join_tuples(wv_heap *heap, struct wv_scratch *scratch, const struct wv_group *g,
                             WValue *out)
{
    size_t width = g->count;
    if (wv_heap_owns_arrays(heap))
        return width == 2 ? join_rows(heap, NULL, g->values, 2, g->n, out)
                          : join_rows(heap, NULL, g->values, width, g->n, out);

    WValue *row = NULL;
    WV_TAKE(scratch, row, width);
    for (size_t i = 0; i < g->n; i++) {
        for (size_t k = 0; k < width; k++)
            row[k] = g->values[k * g->n + i];
        WV_TRY(wv_make_array(heap, row, width, &out[i]));
    }
    return WV_OK;
}

/* Is there one shape, whose key k has field k to itself? */
static bool join_is_table(const struct wv_group *g)
{
    if (g->shape_count != 1 || g->starts[1] != g->count)
        return false;
    for (size_t k = 0; k < g->count; k++) {
        if (g->slot_fields[k] != k)
            return false;
    }
    return true;
}

static wv_status join_records(wv_heap *heap, struct wv_scratch *scratch, const struct wv_group *g,
                              WValue *out)
{
    size_t slots = wv_group_slots(g);
    bool own = wv_heap_owns_hashes(heap);
    WValue *keys = g->slot_keys;
    WValue *row = NULL;
    size_t *next = NULL;
    if (own) {
        WV_TRY(wv_own_keys_new(heap, slots, &keys));
        memcpy(keys, g->slot_keys, slots * sizeof *keys);
        if (join_is_table(g))
            return join_rows(heap, keys, g->values, slots, g->n, out);
    } else {
        WV_TAKE(scratch, row, slots);
    }
    WV_TRY(wv_place_fields(scratch, g, &next));
    for (size_t i = 0; i < g->n; i++) {
        size_t first = (size_t)g->starts[g->each[i]];
        size_t length = (size_t)g->starts[g->each[i] + 1] - first;
        if (own)
            WV_TRY(wv_own_hash_new(heap, keys + first, length, &row, &out[i]));
        for (size_t k = 0; k < length; k++)
            row[k] = g->values[next[g->slot_fields[first + k]]++];
        if (!own)
            WV_TRY(wv_make_hash(heap, keys + first, row, length, &out[i]));
    }
    return WV_OK;
}

wv_status wv_join(wv_heap *heap, struct wv_scratch *scratch, const struct wv_group *g, WValue *out)
{
    switch (g->form) {
    case WV_ARRAYS: return join_arrays(heap, g, out);
    case WV_TUPLES: return join_tuples(heap, scratch, g, out);
    case WV_RECORDS: return join_records(heap, scratch, g, out);
    default: return join_maps(heap, g, out);
    }
}
