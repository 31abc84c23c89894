/* Going through rows one by one, to find the first value that must be refused, and its path. */
#include "heap/trail.h"
#include "table/walk.h"

struct vet {
    struct wv_table_walk walk; /* a copy, which cannot widen the schema */
    enum wv_table_vetting vetting;
    struct wv_path *nothing; /* for a path that has had no values */
    struct wv_trail trail;
};

/* A container that is being vetted. It lies on the scratch stack. */
struct vet_open {
    struct wv_scratch_mark mark;
    struct wv_contents contents;
    uint64_t *fields; /* of each key, if the hash goes into a struct */
};

/* Below, a path is NULL if the values need not fit it. */

static wv_status vet_leaf(struct vet *vet, const struct wv_path *path, WValue v)
{
    struct wv_table_walk *w = &vet->walk;
    struct wv_extent extent = {0};
    struct wv_meter unlimited = WV_UNLIMITED;
    /* Unless the values must fit, a path is the selected root, which takes any nil. */
    if (path != NULL && (v != WV_NIL || vet->vetting == WV_VET_FIT)) {
        WV_TRY(wv_check_values(w, path, &v, 1, &extent.kinds));
        return wv_check_texts(w, path, &v, 1);
    }
    if (vet->vetting == WV_VET_UNFOLDING)
        return WV_OK;
    WV_TRY(wv_survey_values(w->split.heap, &v, 1, w->tree != NULL, &extent));
    return wv_survey_texts(w->split.heap, &v, 1, &unlimited, &extent.traits);
}

static wv_status vet_keys(struct vet *vet, struct wv_path *path, struct vet_open *open)
{
    struct wv_contents c = open->contents;
    uint64_t starts[] = {0, c.length};
    struct wv_group g = {.shape_count = 1, .starts = starts, .uses = &(uint64_t){1}};
    WV_TAKE(vet->walk.split.scratch, g.slot_keys, c.length);
    WV_TAKE(vet->walk.split.scratch, open->fields, c.length);
    wv_copy_words(g.slot_keys, c.keys, c.length);
    wv_status status = wv_match_keys(&vet->walk, path, &g, open->fields);
    /* The shapes of selected columns are only settled once all have been seen. */
    if (vet->walk.fault != WV_FAULT_SHAPE || vet->vetting == WV_VET_FIT)
        return status;
    vet->walk.fault = WV_FAULT_OTHER;
    return WV_OK;
}

/* Checks a value but for its contents, and opens it if it has any. */
static WV_NOINLINE wv_status vet_enter(struct vet *vet, struct wv_path *path, WValue v,
                                       size_t depth, struct vet_open **out)
{
    struct wv_table_walk *w = &vet->walk;
    struct wv_scratch_mark mark = w->split.scratch->top;
    bool is_hash = wv_object_subtag(v) == WV_SUBTAG_HASH;
    wv_status status = vet_leaf(vet, path, v);
    WValue made = v;
    if (status == WV_OK && wv_is_container(v))
        status = w->split.heap == NULL ? WV_ERR_NEEDS_HEAP
                 : w->tree != NULL     ? wv_tree_make(w->tree, v, &made)
                                       : WV_OK;
    if (status != WV_OK || !wv_is_container(v))
        return status == WV_OK ? WV_OK : wv_trail_refuse(&vet->trail, depth, v, status);

    struct wv_contents c = wv_contents_of(w->split.heap, made, is_hash);
    WV_TRY(wv_trail_enter(&vet->trail, depth, v, c.length));
    WV_TAKE(w->split.scratch, *out, 1);
    **out = (struct vet_open){mark, c, NULL};
    status = is_hash && path != NULL && !path->are_pairs ? vet_keys(vet, path, *out) : WV_OK;
    if (status == WV_OK || w->fault == WV_FAULT_SHAPE || w->fault_key >= c.length)
        return status == WV_OK ? WV_OK : wv_trail_refuse(&vet->trail, depth, v, status);
    WValue key = c.keys[w->fault_key];
    (void)wv_trail_refuse(&vet->trail, depth + 1, key, status);
    return wv_trail_pass(&vet->trail, depth, 2 * w->fault_key + (w->fault != WV_FAULT_OTHER), key,
                         status);
}

/* Finds the path for a slot, as wv_step numbers them. Returns false if the table leaves it out. */
static WV_NOINLINE bool vet_find_path(const struct vet *vet, const struct wv_path *outer,
                                      const struct vet_open *open, size_t slot,
                                      struct wv_path **path)
{
    *path = NULL;
    if (open->fields != NULL && (slot % 2 == 0 || open->fields[slot / 2] == UINT64_MAX))
        return false;
    if (vet->vetting != WV_VET_FIT || outer == NULL)
        return true;
    *path = open->fields != NULL          ? outer->fields[open->fields[slot / 2]]
            : open->contents.keys == NULL ? outer->items
            : slot % 2 == 0               ? outer->keys
                                          : outer->values;
    *path = *path != NULL ? *path : vet->nothing;
    return true;
}

static wv_status vet_value(struct vet *vet, struct wv_path *path, WValue v, size_t depth)
{
    struct vet_open *open = NULL;
    WV_TRY(vet_enter(vet, path, v, depth, &open));
    if (open == NULL)
        return WV_OK;
    const struct wv_contents *c = &open->contents;
    bool is_hash = c->keys != NULL;
    for (size_t slot = 0; slot < c->length << is_hash; slot++) {
        struct wv_path *inner = NULL;
        WValue item = !is_hash ? c->values[slot] : (slot % 2 ? c->values : c->keys)[slot / 2];
        if ((vet->vetting == WV_VET_UNFOLDING && !wv_is_container(item)) ||
            !vet_find_path(vet, path, open, slot, &inner))
            continue;
        wv_status status = vet_value(vet, inner, item, depth + 1);
        if (status != WV_OK)
            return wv_trail_pass(&vet->trail, depth, slot, is_hash ? c->keys[slot / 2] : WV_NIL,
                                 status);
    }
    wv_scratch_restore(vet->walk.split.scratch, open->mark);
    return WV_OK;
}

/* ---- Causes ---- */

static WV_COLD void vet_explain(const struct vet *vet, size_t row, wv_status status,
                                wv_error *error)
{
    const struct wv_table_walk *w = &vet->walk;
    wv_error cause = {""};
    switch (w->fault) {
    case WV_FAULT_KIND:
        wv_error_add(&cause,
                     "this %s does not fit the schema's column; add such a row to the schema",
                     wv_kind_name(w->fault_kind));
        break;
    case WV_FAULT_ROW:
        wv_error_add(&cause, "the row is not a hash, as %s needs",
                     w->schema->is_selected ? "the option `columns`" : "the schema");
        break;
    case WV_FAULT_NIL_ROW:
        wv_error_add(&cause, "the exact schema has seen no row that is nil; add such a row to it");
        break;
    case WV_FAULT_NEW_KEY:
        wv_error_add(&cause, "the schema has no column for this key; add such a row to it");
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
    wv_trail_explain(&vet->trail, w->split.heap, row, status,
                     cause.message[0] != '\0' ? cause.message : NULL, error);
}

void wv_error_add_table_fault(wv_error *error, enum wv_table_fault fault, uint64_t max_bytes,
                              wv_status status)
{
    if (fault == WV_FAULT_BYTES)
        wv_error_add_limit(error, WV_LIMIT_BYTES, max_bytes);
    else if (fault == WV_FAULT_OFFSETS)
        wv_error_add(error, "a column of the batch passes 2 GiB; set the option `large`");
    else
        wv_error_add_status(error, NULL, status);
}

wv_result wv_vet_rows(struct wv_table_walk *w, const WValue *rows, size_t first, size_t end,
                      enum wv_table_vetting vetting, wv_error *error)
{
    struct wv_path nothing = {0};
    struct vet vet = {*w, vetting, &nothing, .trail = {.culprit = WV_NIL}};
    bool needs_root = vetting == WV_VET_FIT || w->schema->is_selected;
    vet.walk.allocator = NULL;
    vet.walk.bytes = WV_UNLIMITED;
    vet.walk.fault = WV_FAULT_OTHER;
    for (size_t i = first; i < end; i++) {
        vet.trail.visits = wv_heap_visits(w->split.heap);
        wv_status status = vet_value(&vet, needs_root ? w->schema->root : NULL, rows[i], 0);
        if (status != WV_OK) {
            vet_explain(&vet, i, status, error);
            return wv_result_of(status, i);
        }
    }
    return wv_result_of(WV_OK, end);
}
