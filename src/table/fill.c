/* The steps of a fill, and those that containers leave for their contents. */
#include "table/fill.h"

/* The steps for the contents of some containers. They lie on the scratch stack. */
struct wv_fill_level {
    struct wv_fill_level *outer;
    struct wv_scratch_mark mark; /* to restore when they are done */
    struct wv_fill_step *steps;
    size_t count, done;
    unsigned depth;
};

wv_status wv_fill_add_steps(struct wv_table_walk *w, size_t count, struct wv_fill_step **steps)
{
    struct wv_scratch *scratch = w->tree.split.scratch;
    struct wv_scratch_mark mark = scratch->top;
    struct wv_fill_level *level = NULL;
    WV_TAKE(scratch, level, 1);
    WV_TAKE(scratch, *steps, count);
    *level = (struct wv_fill_level){w->level, mark, *steps, count, 0, w->tree.split.depth + 1};
    w->level = level;
    return WV_OK;
}

/* ---- Lists ---- */

/* A null takes the room of a list, so the items have gaps. */
static wv_status fill_fixed_lists(struct wv_table_walk *w, const uint64_t *lengths,
                                  struct wv_rows rows, size_t size, struct wv_rows *items)
{
    uint32_t *at = NULL;
    if ((uint64_t)rows.n * size > UINT32_MAX)
        return wv_walk_fail(w, WV_FAULT_BYTES);
    for (size_t i = 0; i < rows.count; i++) {
        if (lengths[i] != size)
            return wv_walk_fail(w, WV_FAULT_KIND);
    }
    *items = (struct wv_rows){rows.n * size, rows.count * size, NULL};
    if (items->count == items->n)
        return WV_OK;
    WV_TAKE(w->tree.split.scratch, at, items->count);
    items->at = at;
    for (size_t i = 0; i < rows.count; i++) {
        for (size_t k = 0; k < size; k++)
            *at++ = (uint32_t)(rows.at[i] * size + k);
    }
    return WV_OK;
}

static wv_status fill_offsets(struct wv_table_walk *w, const uint64_t *lengths, struct wv_rows rows,
                              bool large, struct ArrowArray *out, struct wv_rows *items)
{
    struct wv_scratch_mark mark = w->tree.split.scratch->top;
    uint64_t *ends = NULL;
    void *offsets = NULL;
    WV_TAKE(w->tree.split.scratch, ends, rows.count + 1);
    uint64_t end = ends[0] = 0;
    for (size_t i = 0; i < rows.count; i++)
        ends[i + 1] = end += lengths[i];
    *items = (struct wv_rows){(size_t)end, (size_t)end, NULL};
    WV_TRY(wv_append_offsets(w, out, rows.n, large, &offsets));
    WV_TRY(wv_put_offsets(w, ends, rows, large, offsets));
    wv_scratch_restore(w->tree.split.scratch, mark);
    return WV_OK;
}

static wv_status fill_lists(struct wv_table_walk *w, bool are_pairs, struct wv_fill_step step)
{
    struct wv_path *path = step.path;
    struct wv_column *c = step.column;
    const struct wv_arrow_format *format =
        wv_fill_is_declared(w, path) ? &path->type->format : NULL;
    const uint64_t *lengths = NULL;
    struct wv_rows items;
    if (step.rows.count != 0) {
        WV_TRY(wv_column_as_lists(c, are_pairs ? WV_MAPS : WV_ARRAYS));
        lengths = c->parts->group.each + wv_column_take(c, step.rows.count);
    }
    bool large = format != NULL ? format->width == sizeof(int64_t) : w->schema->large;
    WV_TRY(format != NULL && format->layout == WV_ARROW_FIXED_LIST
               ? fill_fixed_lists(w, lengths, step.rows, (size_t)format->parameter, &items)
               : fill_offsets(w, lengths, step.rows, large, step.out, &items));
    if (items.n == 0)
        return WV_OK;
    /* Hashes that were all empty are pairs for that reason alone. */
    if (are_pairs && format == NULL && !path->are_pairs)
        return wv_walk_fail(w, WV_FAULT_NEW_KEY);

    struct ArrowArray *inner = step.out->children[0];
    struct wv_fill_step *steps = NULL;
    WV_TRY(wv_fill_add_steps(w, 1 + (size_t)are_pairs, &steps));
    for (size_t k = 0; k <= are_pairs; k++) {
        steps[k] = (struct wv_fill_step){.column = items.count != 0 ? c->parts->columns[k] : NULL,
                                         .rows = items,
                                         .out = are_pairs ? inner->children[k] : inner,
                                         .due = items.count};
        steps[k].path = !are_pairs       ? path->items
                        : format != NULL ? path->items->fields[k]
                        : k == 0         ? path->keys
                                         : path->values;
    }
    inner->length += are_pairs ? (int64_t)items.n : 0;
    return WV_OK;
}

/* ---- Structs ---- */

/* Sets how many of the hashes from `first` on have each field. */
static wv_status fill_count_fields(struct wv_scratch *scratch, const struct wv_group *g,
                                   size_t first, size_t count, struct wv_fill_step *steps)
{
    struct wv_group some = *g;
    uint64_t total = 0;
    if (count != g->n) {
        WV_TAKE(scratch, some.uses, g->shape_count);
        wv_count_uses(&some, first, count);
    }
    WV_TRY(wv_size_fields(scratch, &some, &total));
    for (size_t f = 0; f < g->count; f++)
        steps[f].rows.count = (size_t)some.sizes[f];
    return WV_OK;
}

/* Gives each field that only some hashes have the rows of those. */
static wv_status fill_deal_rows(struct wv_scratch *scratch, const struct wv_group *g, size_t first,
                                struct wv_rows rows, struct wv_fill_step *steps)
{
    struct {
        uint32_t *row;
    } *next = NULL;          /* of each field */
    uint32_t *fields = NULL; /* of each shape, just those */
    size_t *starts = NULL;
    size_t count = 0;
    if (rows.n != (uint32_t)rows.n)
        return WV_ERR_NO_MEMORY;
    WV_TAKE(scratch, next, g->count);
    WV_TAKE(scratch, fields, wv_group_slots(g));
    WV_TAKE(scratch, starts, g->shape_count + 1);
    for (size_t f = 0; f < g->count; f++) {
        next[f].row = NULL;
        if (steps[f].rows.count == rows.count)
            continue;
        WV_TAKE(scratch, next[f].row, steps[f].rows.count);
        steps[f].rows.at = next[f].row;
    }
    for (size_t shape = 0; shape < g->shape_count; shape++) {
        starts[shape] = count;
        for (uint64_t slot = g->starts[shape]; slot < g->starts[shape + 1]; slot++) {
            if (g->slot_fields[slot] < g->count && next[g->slot_fields[slot]].row != NULL)
                fields[count++] = (uint32_t)g->slot_fields[slot];
        }
    }
    starts[g->shape_count] = count;
    for (size_t i = 0; count != 0 && i < rows.count; i++) {
        size_t shape = wv_shape_at(g, first + i);
        uint32_t row = (uint32_t)wv_row_of(rows, i);
        for (size_t k = starts[shape]; k < starts[shape + 1]; k++)
            *next[fields[k]].row++ = row;
    }
    return WV_OK;
}

static wv_status fill_structs(struct wv_table_walk *w, struct wv_fill_step step)
{
    static const struct wv_group no_hashes = {0};
    struct wv_scratch *scratch = w->tree.split.scratch;
    struct wv_path *path = step.path;
    struct wv_column *c = step.rows.count != 0 ? step.column : NULL;
    struct wv_fill_step *steps = NULL;
    size_t first = 0;
    if (c != NULL) {
        WV_TRY(wv_open_fields(w, path, c));
        first = wv_column_take(c, step.rows.count);
    }
    const struct wv_group *g = c != NULL ? &c->parts->group : &no_hashes;
    WV_TRY(wv_fill_add_steps(w, path->field_count, &steps));
    size_t due = wv_path_has_records(w->schema, path) ? step.rows.n : step.rows.count;
    for (size_t f = 0; f < path->field_count; f++)
        steps[f] = (struct wv_fill_step){path->fields[f], c != NULL ? c->parts->columns[f] : NULL,
                                         step.rows, step.out->children[f], due};
    if (c != NULL) {
        WV_TRY(fill_count_fields(scratch, g, first, step.rows.count, steps));
        WV_TRY(fill_deal_rows(scratch, g, first, step.rows, steps));
    }
    if ((size_t)step.out->n_children == path->field_count)
        return WV_OK;
    struct ArrowArray *shapes = step.out->children[path->field_count];
    WV_TRY(wv_append_shapes(w, path, g, first, step.rows, shapes));
    shapes->length += (int64_t)step.rows.n;
    return WV_OK;
}

wv_status wv_fill_containers(struct wv_table_walk *w, wv_kind kind, struct wv_fill_step step)
{
    bool is_struct = wv_fill_is_declared(w, step.path)
                         ? step.path->type->format.layout == WV_ARROW_STRUCT
                         : wv_path_is_struct(step.path);
    return kind == WV_KIND_HASH && is_struct ? fill_structs(w, step)
                                             : fill_lists(w, kind == WV_KIND_HASH, step);
}

/* ---- The steps ---- */

static wv_status fill_values(struct wv_table_walk *w, struct wv_fill_step step, bool is_declared)
{
    struct wv_column *c = step.column;
    const WValue *words = NULL;
    bool is_done = false;
    if (step.rows.count != 0)
        WV_TRY(wv_column_open(c));
    if (step.path != NULL && (step.rows.count == 0 || c->form != WV_COLUMN_VALUES))
        WV_TRY(wv_fill_typed(w, step, &is_done));
    if (is_done)
        return WV_OK;
    if (step.rows.count != 0) {
        WV_TRY(wv_column_words(c));
        c->form = WV_COLUMN_VALUES; /* its inner columns are left behind from here on */
        c->parts = NULL;
        c->inner_count = 0;
        words = c->words + wv_column_take(c, step.rows.count);
    }
    return (is_declared ? wv_fill_declared : wv_fill_words)(w, step, words);
}

static wv_status fill_step(struct wv_table_walk *w, struct wv_fill_step step)
{
    int64_t nulls = step.out->null_count;
    if (step.path != NULL && wv_path_is_declared(step.path))
        step.path = step.path->declared;
    bool is_declared = step.path != NULL && wv_fill_is_declared(w, step.path);
    w->fault_path = is_declared ? step.path : NULL;
    WV_TRY(fill_values(w, step, is_declared));
    bool has_nulls = (size_t)(step.out->null_count - nulls) > step.rows.n - step.due;
    return has_nulls && is_declared && wv_declared_is_required(step.path->type)
               ? wv_walk_fail(w, WV_FAULT_NULL)
               : WV_OK;
}

wv_status wv_fill_column(struct wv_table_walk *w, struct wv_path *path, struct wv_column *c,
                         size_t n, struct ArrowArray *out)
{
    struct wv_scratch *scratch = w->tree.split.scratch;
    struct wv_scratch_mark start = scratch->top;
    struct wv_fill_step *first = NULL;
    w->allocator = NULL;
    w->level = NULL;
    if (n == 0)
        return WV_OK;
    WV_TRY(wv_fill_add_steps(w, 1, &first));
    *first = (struct wv_fill_step){path, c, {n, n, NULL}, out, n};
    w->level->depth = 0;
    while (w->level != NULL) {
        struct wv_fill_level *level = w->level;
        struct wv_scratch_mark mark = scratch->top;
        if (level->done == level->count) {
            w->level = level->outer;
            wv_scratch_restore(scratch, level->mark);
            continue;
        }
        w->tree.split.depth = level->depth;
        wv_status status = fill_step(w, level->steps[level->done++]);
        if (status != WV_OK) {
            w->level = NULL;
            wv_scratch_restore(scratch, start);
            return status;
        }
        /* What the step took lasts until the steps that it added are done. */
        struct wv_fill_level *added = w->level;
        while (added != level && added->outer != level)
            added = added->outer;
        if (added != level)
            added->mark = mark;
        else
            wv_scratch_restore(scratch, mark);
    }
    return WV_OK;
}

wv_status wv_fill_rows(struct wv_table_walk *w, struct wv_column *c, size_t n,
                       struct ArrowArray *table)
{
    if (w->schema->is_column || wv_schema_has_records(w->schema))
        return wv_fill_column(w, w->schema->root, c, n, table);
    table->length += (int64_t)n;
    if (!wv_schema_has_no_columns(w->schema))
        return wv_fill_column(w, w->schema->root, c, n, table->children[0]);
    (void)wv_column_take(c, n);
    return WV_OK;
}
