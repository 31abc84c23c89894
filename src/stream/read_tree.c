/* Which fields of records a reader of trees wants, and how much of them. */
#include "stream/reader.h"

/* Takes out the slots of the fields that are not read. */
static void plan_drop_slots(struct wv_group *g, const uint8_t *readings)
{
    size_t kept = 0;
    size_t slot = 0;
    for (size_t shape = 0; shape < g->shape_count; shape++) {
        for (; slot < g->starts[shape + 1]; slot++) {
            g->slot_keys[kept] = g->slot_keys[slot];
            g->slot_fields[kept] = g->slot_fields[slot];
            kept += readings[g->slot_fields[slot]] != WV_READ_NOTHING;
        }
        g->starts[shape + 1] = kept;
    }
}

wv_status wv_plan_fields(struct wv_reader *r, struct wv_open_column *c)
{
    const struct wv_tree_request *request = r->request;
    struct wv_group *g = &c->group;
    bool selects = request->wants != NULL && r->depth == request->depth;
    size_t slots = wv_group_slots(g);
    size_t *first_slots = NULL;
    WV_TAKE(r->scratch, c->field_readings, g->count);
    WV_TAKE(r->scratch, first_slots, g->count);
    memset(c->field_readings, WV_READ_NOTHING, g->count);
    for (size_t slot = slots; slot-- != 0;)
        first_slots[g->slot_fields[slot]] = slot;

    for (size_t slot = 0; slot < slots; slot++) {
        size_t field = (size_t)g->slot_fields[slot];
        WValue key = g->slot_keys[slot];
        if (slot != first_slots[field] && key == g->slot_keys[first_slots[field]])
            continue;
        /* In a field that several keys share, it matters which value is whose. */
        if (c->field_readings[field] != WV_READ_NOTHING)
            c->field_readings[field] = WV_READ_ALL;
        else if (!selects || request->wants(request->context, key))
            c->field_readings[field] =
                slot == first_slots[field] ? (uint8_t)c->reading : WV_READ_ALL;
    }
    if (selects)
        plan_drop_slots(g, c->field_readings);
    return WV_OK;
}
