/* The layout of records' fields. */
#include "columns/group.h"

wv_status wv_size_fields(struct wv_scratch *scratch, struct wv_group *g, uint64_t *total)
{
    uint64_t sum = 0;
    WV_TAKE(scratch, g->sizes, g->count);
    memset(g->sizes, 0, g->count * sizeof *g->sizes);
    for (size_t shape = 0; shape < g->shape_count; shape++) {
        uint64_t uses = g->uses[shape];
        for (uint64_t slot = g->starts[shape]; slot < g->starts[shape + 1]; slot++) {
            if (g->slot_fields[slot] < g->count) {
                g->sizes[g->slot_fields[slot]] += uses;
                sum += uses;
            }
        }
    }
    *total = sum;
    return WV_OK;
}

wv_status wv_place_fields(struct wv_scratch *scratch, const struct wv_group *g, size_t **places)
{
    WV_TAKE(scratch, *places, g->count);
    for (size_t f = 0, at = 0; f < g->count; at += (size_t)g->sizes[f++])
        (*places)[f] = at;
    return WV_OK;
}
