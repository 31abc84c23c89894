/* The layout of records' fields. */
#include "columns/group.h"

#define GROUP_FEW_SHAPES 32
#define GROUP_LANES 4

/* With few shapes, each count would wait for the one before. So there are several for each. */
void wv_count_uses(struct wv_group *g, size_t first, size_t n)
{
    uint64_t *uses = memset(g->uses, 0, g->shape_count * sizeof *g->uses);
    if (g->shape_count == 1) {
        uses[0] = n;
        return;
    }
    const uint64_t *each = g->each + first;
    size_t i = 0;
    if (g->shape_count <= GROUP_FEW_SHAPES && n > (size_t)GROUP_FEW_SHAPES * GROUP_LANES) {
        size_t lanes[GROUP_LANES][GROUP_FEW_SHAPES] = {{0}};
        for (; n - i >= GROUP_LANES; i += GROUP_LANES) {
#pragma GCC unroll 4
            for (size_t k = 0; k < GROUP_LANES; k++)
                lanes[k][each[i + k]]++;
        }
        for (size_t k = 0; k < GROUP_LANES * g->shape_count; k++)
            uses[k / GROUP_LANES] += lanes[k % GROUP_LANES][k / GROUP_LANES];
    }
    for (; i < n; i++)
        uses[each[i]]++;
}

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
