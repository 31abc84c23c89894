/* Widening a schema until a tree of columns fits it. */
#include "columns/classes.h"
#include "table/walk.h"

static bool infer_is_selected(const struct wv_table_walk *w, const struct wv_path *path)
{
    return path == w->schema->root && w->schema->is_selected;
}

/* ---- Leaves ---- */

static wv_status infer_words(struct wv_table_walk *w, const struct wv_path *path, const WValue *in,
                             size_t n, struct wv_extent *found)
{
    WV_TRY(wv_extent_add_values(w->tree.split.heap, in, n, w->are_valid, found));
    if (!w->skips_texts &&
        (found->kinds & (WV_KIND_BIT(WV_KIND_STRING) | WV_KIND_BIT(WV_KIND_SYMBOL))))
        WV_TRY(wv_read_texts(w, in, n, &found->traits));
    if ((found->kinds & WV_NUMBER_KINDS) != 0 &&
        wv_may_join_decimals(path->extent.kinds | found->kinds, w->schema->exact)) {
        if (w->skips_digits)
            found->traits |= WV_DIGITS_UNKNOWN;
        else
            wv_count_numbers(w->tree.split.heap, in, n, &found->numbers);
    }
    return WV_OK;
}

static wv_status infer_texts(struct wv_column *c, struct wv_extent *found)
{
    found->kinds |= WV_KIND_BIT(WV_KIND_STRING);
    WV_TRY(wv_column_offsets(c));
    if (c->is_utf8)
        return WV_OK;
    WV_TRY(wv_column_text(c));
    found->traits |= wv_texts_are_utf8(c->text, c->offsets, c->n) ? 0 : WV_STRING_NOT_UTF8;
    return WV_OK;
}

/* Adds a column's own values to the path, but not their contents, and gives their kinds. */
static WV_NOINLINE wv_status infer_own(struct wv_table_walk *w, struct wv_path *path,
                                       struct wv_column *c, wv_kinds *kinds)
{
    struct wv_extent found = {.traits = path->extent.traits, .numbers = path->extent.numbers};
    if (c->form == WV_COLUMN_CONTAINERS) {
        found.kinds = WV_KIND_BIT(wv_column_has_hashes(c) ? WV_KIND_HASH : WV_KIND_ARRAY);
    } else if (c->form == WV_COLUMN_TEXTS) {
        WV_TRY(infer_texts(c, &found));
    } else if (c->form == WV_COLUMN_COUNTS && c->cls != WV_TYPE_INT) {
        WV_TRY(wv_extent_add_counts(w->tree.heap, c, &found));
    } else {
        WV_TRY(wv_column_words(c));
        WV_TRY(infer_words(w, path, c->words, c->n, &found));
    }
    *kinds = found.kinds;
    if (infer_is_selected(w, path) &&
        (found.kinds & ~(WV_KIND_BIT(WV_KIND_HASH) | WV_KIND_BIT(WV_KIND_NIL))) != 0)
        return wv_walk_fail(w, WV_FAULT_ROW);
    wv_extent_add(&path->extent, &found);
    return WV_OK;
}

/* ---- Containers ---- */

/* Takes the hashes as fields if they suit a struct, and otherwise as pairs. */
static wv_status infer_open_hashes(struct wv_table_walk *w, struct wv_path *path,
                                   struct wv_column *c)
{
    if (!path->are_pairs) {
        wv_status status = wv_open_fields(w, path, c);
        if (status != WV_ERR_TYPE || w->fault < WV_FAULT_KIND || infer_is_selected(w, path))
            return status;
        w->fault = WV_FAULT_OTHER;
        WV_TRY(wv_path_make_pairs(w->allocator, path));
    }
    return wv_column_as_lists(c, WV_MAPS);
}

/* Gives the parts of a column's arrays or hashes. */
static WV_NOINLINE wv_status infer_open(struct wv_table_walk *w, struct wv_path *path,
                                        struct wv_column *c, wv_kind kind, wv_kinds kinds,
                                        const struct wv_parts **parts)
{
    if (c->form != WV_COLUMN_CONTAINERS)
        WV_TRY(wv_pick_containers(w, kind, kinds, c->words, c->n, &c, NULL));
    WV_TRY(kind == WV_KIND_HASH ? infer_open_hashes(w, path, c) : wv_column_as_lists(c, WV_ARRAYS));
    *parts = c->parts;
    w->tree.split.depth++;
    return WV_OK;
}

/* ---- The walk. It recurses, so all other work is out of line. ---- */

static wv_status infer_column(struct wv_table_walk *w, struct wv_path **link, struct wv_column *c);

/* A column that is neither mixed nor a dictionary. */
static WV_NOINLINE wv_status infer_plain(struct wv_table_walk *w, struct wv_path *path,
                                         struct wv_column *c)
{
    struct wv_scratch_mark mark = w->tree.split.scratch->top;
    const struct wv_parts *parts = NULL;
    wv_kinds kinds = 0;
    WV_TRY(infer_own(w, path, c, &kinds));
    if (kinds & WV_KIND_BIT(WV_KIND_ARRAY)) {
        WV_TRY(infer_open(w, path, c, WV_KIND_ARRAY, kinds, &parts));
        WV_TRY(infer_column(w, &path->items, parts->columns[0]));
        w->tree.split.depth--;
    }
    if (kinds & WV_KIND_BIT(WV_KIND_HASH)) {
        WV_TRY(infer_open(w, path, c, WV_KIND_HASH, kinds, &parts));
        for (size_t k = 0; k < parts->group.count; k++) {
            struct wv_path **link = !path->are_pairs ? &path->fields[k]
                                    : k == 0         ? &path->keys
                                                     : &path->values;
            WV_TRY(infer_column(w, link, parts->columns[k]));
        }
        w->tree.split.depth--;
        WV_TRY(infer_is_selected(w, path) ? WV_OK : wv_path_limit_width(w->allocator, path));
    }
    wv_scratch_restore(w->tree.split.scratch, mark);
    return WV_OK;
}

/* One level of nesting can pass through here three times, so this frame stays small. */
static WV_NOINLINE wv_status infer_column(struct wv_table_walk *w, struct wv_path **link,
                                          struct wv_column *c)
{
    if (c == NULL || c->n == 0)
        return WV_OK;
    WV_TRY(wv_path_open(w->allocator, link));
    WV_TRY(wv_column_open(c));
    if (c->form != WV_COLUMN_MIXED && c->form != WV_COLUMN_DICTIONARY)
        return infer_plain(w, *link, c);
    for (size_t k = 0; k < c->inner_count; k++)
        WV_TRY(infer_column(w, link, &c->inner[k]));
    return WV_OK;
}

wv_status wv_infer_rows(struct wv_table_walk *w, struct wv_column *rows)
{
    struct wv_path *root = w->schema->root;
    w->allocator = &w->schema->paths.allocator;
    w->tree.split.depth = 0;
    return infer_column(w, &root, rows);
}
