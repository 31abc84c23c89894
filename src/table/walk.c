/* The steps that all walks share: checking a column, and taking its containers apart. They are out
 * of line, since their callers recurse. */
#include "table/walk.h"

void wv_table_walk_open(struct wv_table_walk *w, const wv_table_schema *schema,
                        struct wv_scratch *scratch, const wv_heap *heap)
{
    *w = (struct wv_table_walk){.tree.split = {.scratch = scratch,
                                               .heap = heap,
                                               .seed = wv_heap_seed(heap),
                                               .long_values = {.allocator = scratch->allocator}},
                                .schema = schema,
                                .bytes = WV_UNLIMITED};
}

void wv_table_walk_close(struct wv_table_walk *w) { wv_memo_free(&w->tree.split.long_values); }

static wv_status walk_check_extent(struct wv_table_walk *w, const struct wv_path *path,
                                   const struct wv_extent *more)
{
    return wv_extent_holds(&path->extent, more, w->schema->exact, &w->fault_kind)
               ? WV_OK
               : wv_walk_fail(w, WV_FAULT_KIND);
}

wv_status wv_check_values(struct wv_table_walk *w, const struct wv_path *path, const WValue *in,
                          size_t n, wv_kinds *kinds)
{
    const struct wv_extent *known = &path->extent;
    const wv_table_schema *schema = w->schema;
    struct wv_extent found = {.traits = known->traits & ~(uint32_t)WV_INT_ON_HEAP,
                              .numbers = known->numbers};
    /* Only uint64 has no room for a sign, so elsewhere there is no need to look for one. */
    found.traits |= known->traits & WV_INT_BEYOND_INT64 ? 0 : WV_INT_NEGATIVE;
    WV_TRY(wv_extent_add_values(w->tree.split.heap, in, n, w->are_valid, &found));
    *kinds = wv_kinds_to_fill(&found);
    if ((known->kinds & WV_KIND_BIT(WV_KIND_DECIMAL)) != 0 &&
        wv_may_join_decimals(known->kinds | found.kinds, schema->exact))
        wv_count_numbers(w->tree.split.heap, in, n, &found.numbers);
    if (wv_path_has_records(schema, path)) {
        if ((found.kinds & ~(WV_KIND_BIT(WV_KIND_HASH) | WV_KIND_BIT(WV_KIND_NIL))) != 0)
            return wv_walk_fail(w, WV_FAULT_ROW);
        if ((found.kinds & WV_KIND_BIT(WV_KIND_NIL)) != 0 && schema->exact &&
            w->allocator == NULL && !wv_path_shows_shape(schema, path))
            return wv_walk_fail(w, WV_FAULT_NIL_ROW);
    }
    return walk_check_extent(w, path, &found);
}

wv_status wv_read_texts(struct wv_table_walk *w, const WValue *in, size_t n, uint32_t *traits)
{
    wv_status status = wv_extent_add_texts(w->tree.split.heap, in, n, &w->bytes, traits);
    return status == WV_ERR_LIMIT ? wv_walk_fail(w, WV_FAULT_BYTES) : status;
}

wv_status wv_check_texts(struct wv_table_walk *w, const struct wv_path *path, const WValue *in,
                         size_t n)
{
    struct wv_extent found = {0};
    struct wv_meter unlimited = WV_UNLIMITED;
    WV_TRY(wv_extent_add_texts(w->tree.split.heap, in, n, &unlimited, &found.traits));
    return found.traits != 0 ? walk_check_extent(w, path, &found) : WV_OK;
}

/* ---- Keys ---- */

bool wv_is_usual_shape(const struct wv_path *path, const uint64_t *fields, size_t count)
{
    size_t next = 0;
    for (size_t i = 0; i < count; i++) {
        if (fields[i] != UINT64_MAX && fields[i] != next++)
            return false;
    }
    return next == path->field_count;
}

/* *field is a guess, and becomes the key's field. */
static wv_status walk_match_key(struct wv_table_walk *w, struct wv_path *path, WValue key,
                                uint64_t *field)
{
    char scratch[8];
    const char *bytes = NULL;
    size_t length = 0;
    size_t number = path->field_count;
    if (wv_is_string(key)) {
        WV_TRY(wv_peek_string(w->tree.split.heap, key, scratch, &bytes, &length));
        WV_TRY(wv_walk_charge(w, &w->bytes, length > WV_SHORT_BYTES_MAX ? length : 0));
        number = wv_path_find(path, bytes, length, (size_t)*field);
    }
    *field = number;
    if (number < path->field_count)
        return WV_OK;
    if (path == w->schema->root && w->schema->is_selected) {
        *field = UINT64_MAX;
        return WV_OK;
    }
    if (w->allocator == NULL || !wv_is_string(key) || !wv_path_has_room(path))
        return wv_walk_fail(w, WV_FAULT_NEW_KEY);
    path->is_varied |= path->has_shape;
    return wv_path_add(w->allocator, path, bytes, length);
}

wv_status wv_match_keys(struct wv_table_walk *w, struct wv_path *path, const struct wv_group *g,
                        uint64_t *slot_fields)
{
    size_t most = path->field_count + wv_min_size(wv_group_slots(g), WV_FIELDS_MAX);
    size_t *last_shapes = NULL; /* of each field, counted from 1 */
    WV_TAKE(w->tree.split.scratch, last_shapes, most);
    memset(last_shapes, 0, most * sizeof *last_shapes);
    for (size_t shape = 0; shape < g->shape_count; shape++) {
        size_t first = (size_t)g->starts[shape];
        size_t count = (size_t)g->starts[shape + 1] - first;
        uint64_t *fields = slot_fields + first;
        if (g->uses[shape] == 0) { /* a stream may have one */
            memset(fields, 0xFF, count * sizeof *fields);
            continue;
        }
        for (size_t i = 0; i < count; i++) {
            w->fault_key = i;
            fields[i] = i != 0 ? fields[i - 1] + 1 : 0;
            WV_TRY(walk_match_key(w, path, g->slot_keys[first + i], &fields[i]));
            if (fields[i] == UINT64_MAX)
                continue;
            if (last_shapes[fields[i]] == shape + 1)
                return wv_walk_fail(w, WV_FAULT_REPEATED_KEY);
            last_shapes[fields[i]] = shape + 1;
        }
        bool is_usual = wv_is_usual_shape(path, fields, count);
        if (w->allocator != NULL) {
            path->is_varied |= !is_usual;
            path->has_shape = true;
            path->hashes += count != 0 ? g->uses[shape] : 0;
            path->pairs += count * g->uses[shape];
        } else if (!is_usual && w->schema->exact && !path->is_varied) {
            return wv_walk_fail(w, WV_FAULT_SHAPE);
        }
    }
    return WV_OK;
}

/* ---- Containers ---- */

wv_status wv_pick_containers(struct wv_table_walk *w, wv_kind kind, wv_kinds kinds,
                             const WValue *in, size_t n, struct wv_column **out,
                             struct wv_rows *rows)
{
    struct wv_scratch *scratch = w->tree.split.scratch;
    WValue subtag = kind == WV_KIND_HASH ? WV_SUBTAG_HASH : WV_SUBTAG_ARRAY;
    WValue *picked = NULL;
    uint32_t *at = NULL;
    size_t count = n;
    if (kinds != WV_KIND_BIT(kind)) {
        if (n != (uint32_t)n)
            return WV_ERR_NO_MEMORY;
        WV_TAKE(scratch, picked, n);
        WV_TAKE(scratch, at, n);
        count = 0;
        for (size_t i = 0; i < n; i++) {
            picked[count] = in[i];
            at[count] = (uint32_t)i;
            count += (in[i] & ~WV_ADDRESS_) == subtag;
        }
    }
    WV_TAKE(scratch, *out, 1);
    **out = wv_column_of(&w->tree, picked != NULL ? picked : in, count);
    if (rows != NULL)
        *rows = (struct wv_rows){n, count, count != n ? at : NULL};
    return WV_OK;
}

wv_status wv_open_fields(struct wv_table_walk *w, struct wv_path *path, struct wv_column *hashes)
{
    struct wv_group shapes;
    uint64_t *slot_fields = NULL;
    if (hashes->parts != NULL)
        return WV_OK;
    WV_TRY(wv_column_shapes(hashes, &shapes));
    WV_TAKE(hashes->tree->split.scratch, slot_fields, wv_group_slots(&shapes));
    WV_TRY(wv_match_keys(w, path, &shapes, slot_fields));
    return wv_column_as_records(hashes, &shapes, slot_fields, path->field_count);
}
