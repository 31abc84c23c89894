/* Columns of arrays and hashes, up to the group that they make. */
#include "stream/reader.h"

_Static_assert(WV_COLUMN_ARRAYS + (unsigned)WV_MAPS == WV_COLUMN_MAPS,
               "forms are in the order of tags");

/* Takes `n` values out of those that the header promised, and gives room for them. */
static wv_status nested_claim(struct wv_reader *r, uint64_t n, WValue **room)
{
    WV_REQUIRE(n <= r->nested_left);
    r->nested_left -= n;
    WV_TRY(wv_spend(r, 0, r->reading != WV_READ_NOTHING ? 8 * n : 0));
    WV_TAKE(r->scratch, *room, n);
    wv_account(r, WV_PART_CONTAINERS);
    return WV_OK;
}

/* Each length is below 2^32, and so is `n`: the total cannot wrap. */
static wv_status nested_read_lengths(struct wv_reader *r, size_t n, uint64_t *lengths,
                                     uint64_t *total)
{
    WV_TRY(wv_read_indexes(r, n, r->nested_left + 1, lengths));
    uint64_t sum = 0;
    for (size_t i = 0; i < n; i++)
        sum += lengths[i];
    *total = sum;
    return WV_OK;
}

static wv_status nested_open_lists(struct wv_reader *r, struct wv_group *g, WValue **room)
{
    uint64_t total = 0;
    WV_TRY(nested_read_lengths(r, g->n, g->each, &total));
    WV_REQUIRE(total <= r->nested_left);
    g->count = g->form == WV_MAPS ? 2 : 1;
    g->size = (size_t)total;
    return nested_claim(r, g->count * total, room);
}

static wv_status nested_open_tuples(struct wv_reader *r, struct wv_group *g, WValue **room)
{
    g->size = g->n;
    WV_TRY(wv_read_number(r, 2, UINT32_MAX, &g->count));
    return nested_claim(r, (uint64_t)g->count * g->n, room);
}

/* Reads all that comes before the keys. */
static wv_status nested_read_shapes(struct wv_reader *r, struct wv_group *g)
{
    uint64_t slots = 0;
    WV_TRY(wv_read_number(r, 1, g->n, &g->shape_count));
    WV_TRY(wv_read_number(r, 0, UINT32_MAX, &g->count));
    WV_TAKE(r->scratch, g->starts, g->shape_count + 1);
    WV_TRY(nested_read_lengths(r, g->shape_count, g->starts + 1, &slots));
    g->starts[0] = 0;
    for (size_t i = 0; i < g->shape_count; i++)
        g->starts[i + 1] += g->starts[i];
    WV_REQUIRE(g->count <= slots);
    WV_TRY(nested_claim(r, slots, &g->slot_keys));
    WV_TAKE(r->scratch, g->slot_fields, slots);
    WV_TRY(wv_read_indexes(r, (size_t)slots, g->count, g->slot_fields));
    WV_TRY(wv_read_indexes(r, g->n, g->shape_count, g->each));

    WV_TAKE(r->scratch, g->uses, g->shape_count);
    memset(g->uses, 0, g->shape_count * sizeof *g->uses);
    if (g->shape_count == 1)
        g->uses[0] = g->n;
    for (size_t i = 0; g->shape_count > 1 && i < g->n; i++)
        g->uses[g->each[i]]++;
    return WV_OK;
}

static wv_status nested_open_records(struct wv_reader *r, struct wv_open_column *c)
{
    struct wv_group *g = &c->group;
    uint64_t total = 0;
    WV_TRY(nested_read_shapes(r, g));
    WV_TRY(wv_size_fields(r->scratch, g, &total));
    WV_TRY(nested_claim(r, total, &c->next));
    r->in_keys = true;
    r->reading = c->reading == WV_READ_NOTHING ? WV_READ_NOTHING : WV_READ_ALL;
    WV_TRY(wv_read_column(r, WV_SHAREABLE_COLUMN, wv_group_slots(g), g->slot_keys));
    r->in_keys = c->in_keys;
    return r->request != NULL && c->reading != WV_READ_NOTHING ? wv_plan_fields(r, c) : WV_OK;
}

wv_status wv_open_containers(struct wv_reader *r, struct wv_open_column *c)
{
    struct wv_group *g = &c->group;
    r->too_deep = r->depth == r->max_depth;
    if (r->too_deep)
        return WV_ERR_LIMIT;
    WV_TRY(wv_spend(r, c->reading != WV_READ_NOTHING ? g->n : 0, 0));
    g->form = (enum wv_group_form)(c->tag - WV_COLUMN_ARRAYS);
    g->each = c->out; /* until the containers are made */
    if (r->request != NULL && c->reading != WV_READ_NOTHING && g->form != WV_TUPLES)
        WV_TAKE(r->scratch, g->each, g->n);
    WV_TRY(g->form == WV_RECORDS  ? nested_open_records(r, c)
           : g->form == WV_TUPLES ? nested_open_tuples(r, g, &c->next)
                                  : nested_open_lists(r, g, &c->next));
    g->values = c->next;
    r->depth++;
    return WV_OK;
}

wv_status wv_close_containers(struct wv_reader *r, struct wv_open_column *c)
{
    r->depth--;
    if (r->request == NULL)
        return wv_join(r->heap, r->scratch, &c->group, c->out);
    return c->reading != WV_READ_NOTHING ? wv_tree_add(&r->request->tree, &c->group, c->out)
                                         : WV_OK;
}
