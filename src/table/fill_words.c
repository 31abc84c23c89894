/* A step of an inferred type, from its values as words. Kernels sort out their kinds. */
#include "kernels/bitmap.h"
#include "kernels/strings.h"
#include "table/fill.h"

/* ---- One kind ---- */

static wv_status fill_leaves(struct wv_table_walk *w, const struct wv_path *path, wv_kind kind,
                             wv_kinds kinds, const WValue *in, size_t n, struct ArrowArray *column)
{
    enum wv_form form = wv_form_of(&path->extent, kind, w->schema->exact);
    if (kind == WV_KIND_STRING || kind == WV_KIND_SYMBOL)
        return wv_append_strings(w, path, form == WV_FORM_UTF8, in, n, column);
    if (form == WV_FORM_BINARY || form == WV_FORM_DIGITS)
        return wv_append_spelled(w, kind, in, n, column);
    return wv_append_numbers(w, path, kind, kinds, in, n, column);
}

/* The words are nil or of this kind. */
static wv_status fill_kind(struct wv_table_walk *w, struct wv_path *path, wv_kind kind,
                           wv_kinds kinds, const WValue *in, size_t n, struct ArrowArray *column)
{
    struct wv_fill_step step = {path, .out = column};
    if (!wv_path_has_records(w->schema, path)) /* a nil among those is a row of nulls */
        WV_TRY(wv_append_nulls(w, column, kinds, in, n));
    if (kind == WV_KIND_HASH || kind == WV_KIND_ARRAY) {
        WV_TRY(wv_pick_containers(w, kind, kinds, in, n, &step.column, &step.rows));
        WV_TRY(wv_fill_containers(w, kind, step));
    } else {
        WV_TRY(fill_leaves(w, path, kind, kinds, in, n, column));
    }
    column->length += (int64_t)n;
    return WV_OK;
}

/* Gives each row a word, which is nil where it has no value. */
static wv_status fill_spread(struct wv_table_walk *w, struct wv_rows rows, const WValue **words)
{
    WValue *all = NULL;
    if (rows.count == rows.n)
        return WV_OK;
    WV_TAKE(w->tree.split.scratch, all, rows.n);
    memset(all, 0, rows.n * sizeof *all);
    for (size_t i = 0; i < rows.count; i++)
        all[rows.at[i]] = (*words)[i];
    *words = all;
    return WV_OK;
}

wv_status wv_fill_nulls(struct wv_table_walk *w, struct wv_path *path, wv_kind kind, size_t n,
                        struct ArrowArray *out)
{
    const WValue *nils = NULL;
    WV_TRY(fill_spread(w, (struct wv_rows){.n = n}, &nils));
    return fill_kind(w, path, kind, WV_KIND_BIT(WV_KIND_NIL), nils, n, out);
}

/* ---- Any kinds ---- */

/* A column whose children are being filled. One that is not mixed is its own only child. */
struct fill_children {
    wv_kinds left; /* the kinds to come */
    const uint8_t *kind_of_row;
    struct ArrowArray **next;
    WValue *picked;
    wv_kinds all_kinds; /* of the words */

    /* The child at hand. */
    wv_kind kind;
    wv_kinds kinds;
    const WValue *words;
    struct ArrowArray *column;
};

static wv_status fill_open_mixed(struct wv_table_walk *w, const WValue *in, size_t n,
                                 struct fill_children *c)
{
    struct ArrowArray *types = c->column->children[0];
    void *cells = NULL;
    WV_TAKE(w->tree.split.scratch, c->picked, n);
    WV_TRY(wv_append_nulls(w, c->column, c->kinds, in, n));
    if (c->column->buffers[0] != NULL) { /* the types have the same nulls */
        uint8_t *bits = NULL;
        size_t first = (size_t)types->length / 8;
        WV_TRY(wv_append_validity(w, types, n, &bits));
        memcpy(bits + first, (const uint8_t *)c->column->buffers[0] + first,
               ((size_t)types->length + n + 7) / 8 - first);
        types->null_count = c->column->null_count;
    }
    WV_TRY(wv_append_cells(w, types, n, 1, &cells));
    uint8_t *kind_of_row = cells;
    wv_batch_classify(in, n, kind_of_row);
    for (uint8_t *at = memchr(cells, WV_TYPE_OBJECT, n); at != NULL && at < kind_of_row + n; at++) {
        wv_kind kind = *at;
        if (kind == WV_KIND_EXTENSION) /* the number of the type object */
            WV_TRY(wv_stored_kind_of(w->tree.split.heap, in[at - kind_of_row], &kind));
        *at = (uint8_t)kind;
    }
    types->length += (int64_t)n;
    c->column->length += (int64_t)n;
    c->kind_of_row = kind_of_row;
    c->next = c->column->children + 1;
    return WV_OK;
}

static wv_status fill_open(struct wv_table_walk *w, const struct wv_path *path, const WValue *in,
                           size_t n, struct ArrowArray *column, struct fill_children *out)
{
    struct fill_children c = {.words = in, .column = column};
    path = wv_path_or_nothing(path);
    c.left = wv_column_kinds(&path->extent, w->schema->exact);
    if (w->knows_root && path == w->schema->root)
        c.kinds = wv_kinds_to_fill(&path->extent);
    else
        WV_TRY(wv_check_values(w, path, in, n, &c.kinds));
    c.all_kinds = c.kinds;
    if (wv_path_is_mixed(w->schema, path)) {
        WV_TRY(fill_open_mixed(w, in, n, &c));
    } else if (c.left == 0) { /* the null type has no buffers */
        column->length += (int64_t)n;
        column->null_count = column->length;
    }
    *out = c;
    return WV_OK;
}

static wv_status fill_sift_strings(struct wv_table_walk *w, const struct wv_path *path,
                                   const WValue *in, size_t n, const struct fill_children *c)
{
    const struct wv_bitmap_kernels *kernels = wv_bitmap_kernels();
    bool is_utf8 = wv_form_of(&path->extent, c->kind, w->schema->exact) == WV_FORM_UTF8;
    uint8_t *chosen = memset(c->picked, 0, (n + 63) / 64 * 8);
    uint8_t *validity = NULL;
    WV_TRY(wv_append_validity(w, c->column, n, &validity));
    (void)kernels->match_bytes(c->kind_of_row, n, WV_KIND_STRING, validity,
                               (size_t)c->column->length);
    c->column->null_count +=
        (int64_t)(n - kernels->match_bytes(c->kind_of_row, n, WV_KIND_STRING, chosen, 0));
    return wv_append_few_strings(w, path, is_utf8, in, chosen, n, c->column);
}

/* Moves on to the next child, and fills it at once if it can be sifted out of the words as they
 * are. Otherwise c->words has its own alone. */
static wv_status fill_next(struct wv_table_walk *w, const struct wv_path *path, const WValue *in,
                           size_t n, struct fill_children *c)
{
    const uint8_t *kind_of_row = c->kind_of_row;
    c->kind = wv_first_kind(c->left);
    c->left &= c->left - 1;
    if (kind_of_row != NULL)
        c->column = *c->next++;
    bool has_others = c->all_kinds != WV_KIND_BIT(c->kind);
    bool are_strings = c->kind == WV_KIND_STRING && kind_of_row != NULL;
    if (has_others && (are_strings || wv_can_sift(w, path, c->kind, c->all_kinds))) {
        WV_TRY(are_strings ? fill_sift_strings(w, path, in, n, c)
                           : wv_sift_numbers(w, c->kind, in, n, c->column));
        c->column->length += (int64_t)n;
        c->words = NULL;
        return WV_OK;
    }
    c->words = in;
    c->kinds = c->all_kinds;
    if (kind_of_row != NULL && has_others) {
        WValue *picked = c->picked;
        uint8_t kind = (uint8_t)c->kind;
        for (size_t i = 0; i < n; i++)
            picked[i] = in[i] & (0 - (WValue)(kind_of_row[i] == kind));
        c->kinds = WV_KIND_BIT(kind) | WV_KIND_BIT(WV_KIND_NIL);
        c->words = picked;
    }
    return WV_OK;
}

wv_status wv_fill_words(struct wv_table_walk *w, struct wv_fill_step step, const WValue *words)
{
    struct fill_children c;
    size_t n = step.rows.n;
    WV_TRY(fill_spread(w, step.rows, &words));
    WV_TRY(fill_open(w, step.path, words, n, step.out, &c));
    while (c.left != 0) {
        WV_TRY(fill_next(w, step.path, words, n, &c));
        if (c.words != NULL)
            WV_TRY(fill_kind(w, step.path, c.kind, c.kinds, c.words, n, c.column));
    }
    return WV_OK;
}
