/* Containers in the form that a reader wants. */
#include "columns/column.h"

static wv_status regroup_begin(struct wv_column *c, const struct wv_group *g, size_t count,
                               struct wv_parts **out)
{
    struct wv_scratch *scratch = c->tree->split.scratch;
    void *room = NULL;
    WV_TAKE(scratch, *out, 1);
    WV_TRY(wv_scratch_take(scratch, count, sizeof(struct wv_column *), &room));
    **out = (struct wv_parts){*g, (struct wv_column **)memset(room, 0, count * sizeof room)};
    return WV_OK;
}

/* Makes a column of the next `n` values. */
static wv_status regroup_cut(struct wv_tree *tree, const WValue **values, size_t n,
                             struct wv_column **out)
{
    WV_TAKE(tree->split.scratch, *out, 1);
    **out = wv_column_of(tree, *values, n);
    *values += n;
    return WV_OK;
}

static bool regroup_is(const struct wv_column *c, enum wv_group_form form)
{
    return c->form == WV_COLUMN_CONTAINERS && c->group->form == form;
}

/* ---- Lists ---- */

static wv_status regroup_interleave(struct wv_column *tuples, struct wv_group *g)
{
    struct wv_scratch *scratch = tuples->tree->split.scratch;
    size_t n = tuples->n;
    size_t width = tuples->inner_count;
    WValue *items = NULL;
    *g = (struct wv_group){WV_ARRAYS, n, .count = 1, .size = n * width};
    for (size_t k = 0; k < width; k++)
        WV_TRY(wv_column_words(&tuples->inner[k]));
    WV_TAKE(scratch, g->each, n);
    WV_TAKE(scratch, items, g->size);
    for (size_t i = 0; i < n; i++) {
        g->each[i] = width;
        for (size_t k = 0; k < width; k++)
            items[i * width + k] = tuples->inner[k].words[i];
    }
    g->values = items;
    return WV_OK;
}

wv_status wv_column_as_lists(struct wv_column *c, enum wv_group_form form)
{
    struct wv_parts *parts = NULL;
    struct wv_group g;
    bool is_so = regroup_is(c, form);
    if (c->parts != NULL && c->parts->group.form == form)
        return WV_OK;
    if (is_so) {
        g = *c->group;
    } else if (regroup_is(c, WV_TUPLES)) {
        WV_TRY(regroup_interleave(c, &g));
    } else {
        WV_TRY(wv_column_words(c));
        WV_TRY(wv_split_lists(&c->tree->split, form, c->words, c->n, &g));
    }
    WV_TRY(regroup_begin(c, &g, g.count, &parts));
    for (size_t k = 0; k < g.count; k++) {
        if (is_so)
            parts->columns[k] = &c->inner[k];
        else
            WV_TRY(regroup_cut(c->tree, &g.values, g.size, &parts->columns[k]));
    }
    c->parts = parts;
    return WV_OK;
}

/* ---- Records ---- */

wv_status wv_column_shapes(struct wv_column *c, struct wv_group *shapes)
{
    const WValue *samples = NULL;
    if (!regroup_is(c, WV_RECORDS)) {
        WV_TRY(wv_column_words(c));
        return wv_find_shapes(&c->tree->split, c->words, c->n, shapes, &samples);
    }
    WV_TRY(wv_column_words(c->inner));
    *shapes = *c->group;
    shapes->slot_keys = c->inner->words;
    return WV_OK;
}

/* Finds the new fields that are an old one entire, and takes their slots out of `moving`. */
static wv_status regroup_match_fields(struct wv_column *c, struct wv_parts *parts,
                                      struct wv_group *moving)
{
    struct wv_scratch *scratch = c->tree->split.scratch;
    const struct wv_group *old = c->group;
    const struct wv_group *g = &parts->group;
    uint64_t *sources = NULL; /* each new field's old one, counted from 1 */
    uint64_t *targets = NULL; /* and the reverse; either is UINT64_MAX if there are several */
    size_t slots = wv_group_slots(g);
    WV_TAKE(scratch, sources, g->count + old->count);
    WV_TAKE(scratch, moving->slot_fields, slots);
    memset(sources, 0, (g->count + old->count) * sizeof *sources);
    targets = sources + g->count;
    for (size_t slot = 0, shape = 0; slot < slots; slot++) {
        while (slot == g->starts[shape + 1])
            shape++;
        if (g->uses[shape] == 0) /* as a filter leaves many */
            continue;
        uint64_t from = old->slot_fields[slot];
        uint64_t to = g->slot_fields[slot] < g->count ? g->slot_fields[slot] : g->count;
        targets[from] = targets[from] == 0 || targets[from] == to + 1 ? to + 1 : UINT64_MAX;
        if (to < g->count)
            sources[to] = sources[to] == 0 || sources[to] == from + 1 ? from + 1 : UINT64_MAX;
    }
    for (size_t f = 0; f < g->count; f++) {
        if (sources[f] - 1 < old->count && targets[sources[f] - 1] == f + 1)
            parts->columns[f] = &c->inner[sources[f]];
    }
    for (size_t slot = 0; slot < slots; slot++) {
        uint64_t to = g->slot_fields[slot];
        moving->slot_fields[slot] = to < g->count && parts->columns[to] == NULL ? to : g->count;
    }
    return WV_OK;
}

/* Moves values from the old fields to the new. Every slot of an old field that has values to give
 * must be passed, so the shapes that have none such are marked, and their hashes skipped. */
static wv_status regroup_move_values(struct wv_column *c, struct wv_group *g)
{
    struct wv_scratch *scratch = c->tree->split.scratch;
    const struct wv_group *old = c->group;
    struct wv_column *fields = c->inner + 1;
    uint64_t total = 0;
    size_t *from = NULL;
    size_t *to = NULL;
    WValue *values = NULL;
    bool *gives = NULL;
    WV_TRY(wv_size_fields(scratch, g, &total));
    if (total == 0)
        return WV_OK;
    WV_TRY(wv_place_fields(scratch, g, &to));
    WV_TAKE(scratch, from, old->count);
    WV_TAKE(scratch, values, total);
    WV_TAKE(scratch, gives, old->count + g->shape_count);
    memset(from, 0, old->count * sizeof *from);
    memset(gives, 0, (old->count + g->shape_count) * sizeof *gives);
    bool *shape_gives = gives + old->count;
    for (size_t slot = 0; slot < wv_group_slots(g); slot++) {
        if (g->slot_fields[slot] < g->count) {
            gives[old->slot_fields[slot]] = true;
            WV_TRY(wv_column_words(&fields[old->slot_fields[slot]]));
        }
    }
    for (size_t shape = 0; shape < g->shape_count; shape++) {
        for (uint64_t slot = g->starts[shape]; slot < g->starts[shape + 1]; slot++)
            shape_gives[shape] |= gives[old->slot_fields[slot]];
    }
    for (size_t i = 0; i < g->n; i++) {
        size_t shape = wv_shape_at(g, i);
        for (uint64_t slot = g->starts[shape]; shape_gives[shape] && slot < g->starts[shape + 1];
             slot++) {
            uint64_t field = old->slot_fields[slot];
            size_t at = from[field]++;
            if (g->slot_fields[slot] < g->count)
                values[to[g->slot_fields[slot]]++] = fields[field].words[at];
        }
    }
    g->values = values;
    return WV_OK;
}

wv_status wv_column_as_records(struct wv_column *c, const struct wv_group *shapes,
                               uint64_t *slot_fields, size_t count)
{
    struct wv_parts *parts = NULL;
    WV_TRY(regroup_begin(c, shapes, count, &parts));
    parts->group.slot_fields = slot_fields;
    parts->group.count = count;
    struct wv_group dealt = parts->group; /* the fields whose values have to be gathered */
    if (regroup_is(c, WV_RECORDS)) {
        WV_TRY(regroup_match_fields(c, parts, &dealt));
        WV_TRY(regroup_move_values(c, &dealt));
    } else {
        WV_TRY(wv_split_records(&c->tree->split, c->words, &dealt));
    }
    for (size_t f = 0; f < count; f++) {
        if (dealt.sizes[f] != 0)
            WV_TRY(regroup_cut(c->tree, &dealt.values, (size_t)dealt.sizes[f], &parts->columns[f]));
    }
    c->parts = parts;
    return WV_OK;
}
