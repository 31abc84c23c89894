/* Widening a schema until some values fit it. */
#include "table/walk.h"

static bool infer_is_selected(const struct wv_table_walk *w, const struct wv_path *path)
{
    return path == w->schema->root && w->schema->is_selected;
}

static WV_NOINLINE wv_status infer_leaves(struct wv_table_walk *w, struct wv_path *path,
                                          const WValue *in, size_t n, wv_kinds *kinds)
{
    struct wv_extent found = {.traits = path->extent.traits, .numbers = path->extent.numbers};
    if (infer_is_selected(w, path)) {
        WV_TRY(wv_check_values(w, path, in, n, kinds));
        path->extent.kinds |= *kinds;
        return WV_OK;
    }
    WV_TRY(wv_survey_values(w->split.heap, in, n, w->tree != NULL, &found));
    if (!w->skips_texts &&
        (found.kinds & (WV_KIND_BIT(WV_KIND_STRING) | WV_KIND_BIT(WV_KIND_SYMBOL))))
        WV_TRY(wv_read_texts(w, in, n, &found.traits));
    if ((found.kinds & WV_NUMBER_KINDS) != 0 &&
        wv_may_join_decimals(path->extent.kinds | found.kinds, w->schema->exact)) {
        if (w->skips_digits)
            found.traits |= WV_DIGITS_UNKNOWN;
        else
            wv_count_numbers(w->split.heap, in, n, &found.numbers);
    }
    wv_extent_add(&path->extent, &found);
    *kinds = found.kinds;
    return WV_OK;
}

/* Opens the hashes as fields if they suit a struct, and otherwise as pairs. */
static WV_NOINLINE wv_status infer_open_hashes(struct wv_table_walk *w, struct wv_path *path,
                                               wv_kinds kinds, const WValue *in, size_t n,
                                               struct wv_parts **out)
{
    if (!path->are_pairs) {
        struct wv_scratch_mark mark = w->split.scratch->top;
        wv_status status = wv_open_fields(w, path, kinds, in, n, out);
        if (status != WV_ERR_TYPE || w->fault < WV_FAULT_KIND || infer_is_selected(w, path))
            return status;
        w->fault = WV_FAULT_OTHER;
        wv_scratch_restore(w->split.scratch, mark);
        WV_TRY(wv_path_make_pairs(w->allocator, path));
    }
    return wv_open_lists(w, WV_KIND_HASH, kinds, in, n, out);
}

static wv_status infer_column(struct wv_table_walk *w, struct wv_path **link, const WValue *in,
                              size_t n)
{
    wv_kinds kinds = 0;
    struct wv_parts *parts = NULL;
    if (n == 0)
        return WV_OK;
    if (*link == NULL)
        WV_TRY(wv_pay_for_path(w, 0));
    WV_TRY(wv_path_open(w->allocator, link));
    struct wv_path *path = *link;
    WV_TRY(infer_leaves(w, path, in, n, &kinds));
    if (kinds & WV_KIND_BIT(WV_KIND_ARRAY)) {
        WV_TRY(wv_open_lists(w, WV_KIND_ARRAY, kinds, in, n, &parts));
        WV_TRY(infer_column(w, &path->items, parts->group.values, parts->group.size));
        wv_close_parts(w, parts);
    }
    if ((kinds & WV_KIND_BIT(WV_KIND_HASH)) == 0)
        return WV_OK;

    WV_TRY(infer_open_hashes(w, path, kinds, in, n, &parts));
    const struct wv_group *g = &parts->group;
    if (path->are_pairs) {
        WV_TRY(infer_column(w, &path->keys, g->values, g->size));
        WV_TRY(infer_column(w, &path->values, g->values + g->size, g->size));
    }
    for (size_t f = 0; f < path->field_count; f++)
        WV_TRY(infer_column(w, &path->fields[f], parts->fields[f], (size_t)g->sizes[f]));
    wv_close_parts(w, parts);
    return infer_is_selected(w, path) ? WV_OK : wv_path_limit_width(w->allocator, path);
}

wv_status wv_infer_rows(struct wv_table_walk *w, const WValue *rows, size_t n)
{
    struct wv_path *root = w->schema->root;
    return infer_column(w, &root, rows, n);
}
