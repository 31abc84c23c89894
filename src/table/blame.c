/* Going through rows one by one, to find the first value that must be refused, and its path. */
#include "heap/trail.h"
#include "table/fill.h"

struct blame {
    struct wv_table_walk walk; /* a copy, which cannot widen the schema */
    enum wv_blaming blaming;
    struct wv_path *nothing; /* for a path that has had no values */
    const char *missing;     /* the name of a field, with WV_FAULT_NULL */
    struct wv_trail trail;
};

/* A container that is being checked. It lies on the scratch stack. */
struct blame_open {
    struct wv_scratch_mark mark;
    struct wv_contents contents;
    uint64_t *fields; /* of each key, if the hash goes into a struct */
};

/* Below, a path is NULL if the values need not fit it. */

static bool blame_is_declared(const struct blame *blame, const struct wv_path *path)
{
    return path != NULL && wv_fill_is_declared(&blame->walk, path);
}

static bool blame_is_struct(const struct blame *blame, const struct wv_path *path)
{
    return blame_is_declared(blame, path) ? path->type->format.layout == WV_ARROW_STRUCT
                                          : path != NULL && !path->are_pairs;
}

/* A value that has no contents is tried in a column of its own. */
static wv_status blame_declared(struct blame *blame, struct wv_path *path, WValue v)
{
    struct wv_table_walk *w = &blame->walk;
    const struct wv_declared *type = path->type;
    struct wv_column one = wv_column_of(&w->tree, &v, 1);
    struct ArrowArray trial = {0};
    WV_TRY(wv_general_kind_of(w->tree.split.heap, v, &w->fault_kind));
    if (v == WV_NIL)
        return wv_declared_is_required(type) ? wv_walk_fail(w, WV_FAULT_NULL) : WV_OK;
    if (type->format.layout >= WV_ARROW_LIST) {
        bool fits = w->fault_kind == type->kind &&
                    (type->format.layout != WV_ARROW_FIXED_LIST ||
                     wv_contents_of(w->tree.split.heap, v, type->kind == WV_KIND_HASH).length ==
                         (size_t)type->format.parameter);
        return fits ? WV_OK : wv_walk_fail(w, WV_FAULT_KIND);
    }
    wv_status status = wv_open_declared(
        w->levels, path, &(wv_arrow_column){w->tree.split.scratch->allocator, "", NULL, &trial});
    if (status == WV_OK)
        status = wv_fill_column(w, path, &one, 1, &trial);
    w->tree.taken = NULL; /* those columns are gone */
    wv_arrow_discard(NULL, &trial);
    return status;
}

/* Finds a field that must have a value, and is not among those of a hash's keys. */
static wv_status blame_missing(struct blame *blame, const struct wv_path *path,
                               const uint64_t *fields, size_t count)
{
    for (size_t f = 0; f < path->field_count; f++) {
        const struct wv_path *field = path->fields[f];
        const struct wv_declared *type = (field->declared != NULL ? field->declared : field)->type;
        size_t i = 0;
        if (type == NULL || !wv_declared_is_required(type))
            continue;
        while (i < count && fields[i] != f)
            i++;
        blame->missing = i == count ? type->name : NULL;
        if (i == count)
            return wv_walk_fail(&blame->walk, WV_FAULT_NULL);
    }
    return WV_OK;
}

static wv_status blame_leaf(struct blame *blame, struct wv_path *path, WValue v)
{
    struct wv_table_walk *w = &blame->walk;
    struct wv_extent extent = {0};
    struct wv_meter unlimited = WV_UNLIMITED;
    if (blame_is_declared(blame, path))
        return blame_declared(blame, path, v);
    if (path != NULL && v == WV_NIL && wv_path_has_records(w->schema, path))
        WV_TRY(blame_missing(blame, path, NULL, 0));
    /* Unless the values must fit, a path is the selected root, which takes any nil. */
    if (path != NULL && (v != WV_NIL || blame->blaming == WV_BLAME_FIT)) {
        WV_TRY(wv_check_values(w, path, &v, 1, &extent.kinds));
        return wv_check_texts(w, path, &v, 1);
    }
    if (blame->blaming == WV_BLAME_UNFOLDING)
        return WV_OK;
    WV_TRY(wv_extent_add_values(w->tree.split.heap, &v, 1, w->are_valid, &extent));
    return wv_extent_add_texts(w->tree.split.heap, &v, 1, &unlimited, &extent.traits);
}

static wv_status blame_keys(struct blame *blame, struct wv_path *path, struct blame_open *open)
{
    struct wv_contents c = open->contents;
    uint64_t starts[] = {0, c.length};
    struct wv_group g = {
        .shape_count = 1, .starts = starts, .uses = &(uint64_t){1}, .slot_keys = c.keys};
    WV_TAKE(blame->walk.tree.split.scratch, open->fields, c.length);
    wv_status status = wv_match_keys(&blame->walk, path, &g, open->fields);
    if (status == WV_OK)
        return blame_missing(blame, path, open->fields, c.length);
    /* The shapes of selected columns are only settled once all have been seen. */
    if (blame->walk.fault != WV_FAULT_SHAPE || blame->blaming == WV_BLAME_FIT)
        return status;
    blame->walk.fault = WV_FAULT_OTHER;
    return WV_OK;
}

/* Checks a value but for its contents, and opens it if it has any. */
static WV_NOINLINE wv_status blame_enter(struct blame *blame, struct wv_path *path, WValue v,
                                         size_t depth, struct blame_open **out)
{
    struct wv_table_walk *w = &blame->walk;
    struct wv_scratch_mark mark = w->tree.split.scratch->top;
    bool is_hash = wv_object_subtag(v) == WV_SUBTAG_HASH;
    wv_status status = blame_leaf(blame, path, v);
    if (status == WV_OK && wv_is_container(v) && w->tree.split.heap == NULL)
        status = WV_ERR_NEEDS_HEAP;
    if (status != WV_OK || !wv_is_container(v))
        return status == WV_OK ? WV_OK : wv_trail_refuse(&blame->trail, depth, v, status);

    struct wv_contents c = wv_contents_of(w->tree.split.heap, v, is_hash);
    WV_TRY(wv_trail_enter(&blame->trail, depth, v, c.length));
    WV_TAKE(w->tree.split.scratch, *out, 1);
    **out = (struct blame_open){mark, c, NULL};
    status = is_hash && blame_is_struct(blame, path) ? blame_keys(blame, path, *out) : WV_OK;
    if (status == WV_OK || w->fault == WV_FAULT_SHAPE || w->fault == WV_FAULT_NULL ||
        w->fault_key >= c.length)
        return status == WV_OK ? WV_OK : wv_trail_refuse(&blame->trail, depth, v, status);
    WValue key = c.keys[w->fault_key];
    (void)wv_trail_refuse(&blame->trail, depth + 1, key, status);
    return wv_trail_pass(&blame->trail, depth, 2 * w->fault_key + (w->fault != WV_FAULT_OTHER), key,
                         status);
}

/* Finds the path for a slot, as wv_step numbers them. Returns false if the table leaves it out. */
static WV_NOINLINE bool blame_find_path(const struct blame *blame, const struct wv_path *outer,
                                        const struct blame_open *open, size_t slot,
                                        struct wv_path **path)
{
    *path = NULL;
    if (open->fields != NULL && (slot % 2 == 0 || open->fields[slot / 2] == UINT64_MAX))
        return false;
    if (blame->blaming != WV_BLAME_FIT || outer == NULL)
        return true;
    *path = open->fields != NULL              ? outer->fields[open->fields[slot / 2]]
            : open->contents.keys == NULL     ? outer->items
            : blame_is_declared(blame, outer) ? outer->items->fields[slot % 2]
            : slot % 2 == 0                   ? outer->keys
                                              : outer->values;
    *path = *path != NULL ? *path : blame->nothing;
    return true;
}

static wv_status blame_value(struct blame *blame, struct wv_path *path, WValue v, size_t depth)
{
    struct blame_open *open = NULL;
    if (path != NULL && wv_path_is_declared(path))
        path = path->declared;
    if (v != WV_NIL && path != NULL && blame_is_declared(blame, path) &&
        path->type->arrow.has_dictionary && path->type->is_given)
        path = path->items;
    WV_TRY(blame_enter(blame, path, v, depth, &open));
    if (open == NULL)
        return WV_OK;
    const struct wv_contents *c = &open->contents;
    bool is_hash = c->keys != NULL;
    for (size_t slot = 0; slot < c->length << is_hash; slot++) {
        struct wv_path *inner = NULL;
        WValue item = !is_hash ? c->values[slot] : (slot % 2 ? c->values : c->keys)[slot / 2];
        if ((blame->blaming == WV_BLAME_UNFOLDING && !wv_is_container(item)) ||
            !blame_find_path(blame, path, open, slot, &inner))
            continue;
        wv_status status = blame_value(blame, inner, item, depth + 1);
        if (status != WV_OK)
            return wv_trail_pass(&blame->trail, depth, slot, is_hash ? c->keys[slot / 2] : WV_NIL,
                                 status);
    }
    wv_scratch_restore(blame->walk.tree.split.scratch, open->mark);
    return WV_OK;
}

/* ---- Causes ---- */

static WV_COLD void blame_explain(const struct blame *blame, size_t row, wv_status status,
                                  wv_error *error)
{
    const struct wv_table_walk *w = &blame->walk;
    const char *advice = w->schema->is_given ? "" : "; add such a row to the schema";
    wv_error cause = {""};
    switch (w->fault) {
    case WV_FAULT_KIND:
        wv_error_add(&cause, "this %s does not fit the schema's column%s",
                     wv_kind_name(w->fault_kind), advice);
        break;
    case WV_FAULT_ROW:
        wv_error_add(&cause, "the row is not a hash, as %s needs",
                     w->schema->is_selected ? "the option `columns`" : "the schema");
        break;
    case WV_FAULT_NIL_ROW:
        wv_error_add(&cause, "the exact schema has seen no row that is nil; add such a row to it");
        break;
    case WV_FAULT_NEW_KEY:
        wv_error_add(&cause, "the schema has no column for this key%s", advice);
        break;
    case WV_FAULT_NULL:
        if (blame->missing != NULL)
            wv_error_add(&cause, "the key \"%.*s\" is missing, and ",
                         (int)wv_min_size(strlen(blame->missing), INT8_MAX), blame->missing);
        wv_error_add(&cause, "the schema's column is not nullable");
        break;
    case WV_FAULT_REPEATED_KEY:
        wv_error_add(&cause, "the key is repeated, and its column has room for one value");
        break;
    case WV_FAULT_SHAPE:
        wv_error_add(&cause, "the hash lacks a key of the exact schema, or has them in another "
                             "order; add such a row to the schema");
        break;
    default: break;
    }
    row = (size_t)w->first_row + (w->row_numbers != NULL ? w->row_numbers[row] : row);
    wv_trail_explain(&blame->trail, w->tree.split.heap, row, status,
                     cause.message[0] != '\0' ? cause.message : NULL, error);
}

void wv_error_add_table_fault(wv_error *error, const struct wv_table_walk *w, wv_status status)
{
    enum wv_table_fault fault = w->fault;
    if (fault == WV_FAULT_BYTES)
        wv_error_add_limit(error, WV_LIMIT_BYTES, w->bytes.limit);
    else if (status == WV_ERR_LIMIT && w->schema->bytes.ran_out)
        wv_error_add_limit(error, WV_LIMIT_BYTES, w->schema->bytes.limit);
    else if (fault >= WV_FAULT_KIND && w->fault_path != NULL)
        wv_error_add(error, "the values do not fit the schema's type for \"%.*s\"",
                     (int)wv_min_size(strlen(w->fault_path->type->name), INT8_MAX),
                     w->fault_path->type->name);
    else if (fault == WV_FAULT_OFFSETS)
        wv_error_add(error, "a column of the batch passes 2 GiB; set the option `large`");
    else
        wv_error_add_status(error, NULL, status);
}

wv_result wv_blame_row(struct wv_table_walk *w, const WValue *rows, size_t first, size_t end,
                       enum wv_blaming blaming, wv_error *error)
{
    struct wv_path nothing = {0};
    struct blame blame = {*w, blaming, &nothing, .trail = {.culprit = WV_NIL}};
    bool needs_root = blaming == WV_BLAME_FIT || w->schema->is_selected;
    blame.walk.tree.taken = NULL;
    blame.walk.allocator = NULL;
    blame.walk.bytes = WV_UNLIMITED;
    blame.walk.fault = WV_FAULT_OTHER;
    for (size_t i = first; i < end; i++) {
        blame.trail.visits = wv_heap_visits(w->tree.split.heap);
        wv_status status = blame_value(&blame, needs_root ? w->schema->root : NULL, rows[i], 0);
        if (status != WV_OK) {
            blame_explain(&blame, i, status, error);
            return wv_result_of(status, i);
        }
    }
    return wv_result_of(WV_OK, end);
}
