/* From a group to containers. */
#include "columns/group.h"

static wv_status join_maps(wv_heap *heap, const struct wv_group *g, WValue *out)
{
    for (size_t i = 0, at = 0; i < g->n; i++) {
        size_t length = (size_t)g->each[i];
        WV_TRY(wv_make_hash(heap, g->values + at, g->values + g->size + at, length, &out[i]));
        at += length;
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
    const WValue *keys = NULL;
    WValue *spare = NULL;
    size_t *next = NULL;
    WV_TRY(wv_share_keys(heap, g->slot_keys, slots, &keys));
    if (join_is_table(g))
        return wv_make_rows(heap, scratch, keys, g->values, slots, g->n, out);
    WV_TAKE(scratch, spare, slots);
    WV_TRY(wv_place_fields(scratch, g, &next));
    for (size_t i = 0; i < g->n; i++) {
        size_t first = (size_t)g->starts[g->each[i]];
        size_t length = (size_t)g->starts[g->each[i] + 1] - first;
        WValue *row = NULL;
        WV_TRY(wv_hash_open(heap, keys + first, length, spare, &row, &out[i]));
        for (size_t k = 0; k < length; k++)
            row[k] = g->values[next[g->slot_fields[first + k]]++];
        WV_TRY(wv_container_close(heap, keys + first, row, length, &out[i]));
    }
    return WV_OK;
}

wv_status wv_join(wv_heap *heap, struct wv_scratch *scratch, const struct wv_group *g, WValue *out)
{
    switch (g->form) {
    case WV_ARRAYS: return wv_make_arrays(heap, g->values, g->each, g->n, out);
    case WV_TUPLES: return wv_make_rows(heap, scratch, NULL, g->values, g->count, g->n, out);
    case WV_RECORDS: return join_records(heap, scratch, g, out);
    default: return join_maps(heap, g, out);
    }
}
