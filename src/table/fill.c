/* Appending values to a batch, a column at a time. One function recurses; the rest is out of line,
 * to keep its frame small. */
#include "kernels/bitmap.h"
#include "kernels/strings.h"
#include "table/append.h"

static wv_status fill_column(struct wv_table_walk *w, struct wv_path *path, const WValue *in,
                             size_t n, struct ArrowArray *column);

/* ---- Lists ---- */

/* Also checks that hashes are empty, if they are pairs only because all others were. */
static WV_NOINLINE wv_status fill_offsets(struct wv_table_walk *w, const struct wv_path *path,
                                          const struct wv_group *g, const WValue *in, size_t n,
                                          struct ArrowArray *column)
{
    bool large = w->schema->large;
    void *offsets = NULL;
    if (g->form == WV_MAPS && !path->are_pairs && g->size != 0)
        return wv_walk_fail(w, WV_FAULT_NEW_KEY);
    WV_TRY(wv_append_offsets(w, column, n, &offsets));
    uint64_t end = (uint64_t)wv_offset_at(offsets, large, 0);
    WV_TRY(wv_check_offset(w, end + g->size));
    const uint64_t *length = g->each;
    for (size_t i = 0; i < n; i++) {
        if (in[i] != WV_NIL)
            end += *length++;
        wv_offset_set(offsets, large, i + 1, (int64_t)end);
    }
    return WV_OK;
}

/* ---- Structs ---- */

/* What it takes to give a field's values their rows, where some rows lack the field. */
struct fill_spread {
    uint32_t *shapes; /* of each row; one more than the last for a null */
    uint8_t *has;     /* for each field, and each of those shapes */
    WValue *words;
};

static wv_status fill_plan_spread(struct wv_scratch *scratch, const struct wv_group *g,
                                  const WValue *in, size_t n, struct fill_spread *spread)
{
    size_t stride = g->shape_count + 1;
    if (stride > UINT32_MAX)
        return WV_ERR_NO_MEMORY;
    WV_TAKE(scratch, spread->words, n);
    WV_TAKE(scratch, spread->shapes, n);
    WV_TAKE(scratch, spread->has, (uint64_t)g->count * stride);
    memset(spread->has, 0, g->count * stride);
    for (size_t shape = 0; shape < g->shape_count; shape++) {
        for (uint64_t slot = g->starts[shape]; slot < g->starts[shape + 1]; slot++) {
            if (g->slot_fields[slot] < g->count)
                spread->has[g->slot_fields[slot] * stride + shape] = 1;
        }
    }
    for (size_t i = 0, hash = 0; i < n; i++)
        spread->shapes[i] = (uint32_t)(in[i] != WV_NIL ? g->each[hash++] : g->shape_count);
    return WV_OK;
}

/* Gives a field's values as a column of `n` rows, which lasts until the next call. */
static WV_NOINLINE wv_status fill_spread_field(struct wv_table_walk *w,
                                               const struct wv_parts *parts, size_t field,
                                               const WValue *in, size_t n,
                                               struct fill_spread **spread, const WValue **out)
{
    const struct wv_group *g = &parts->group;
    size_t size = g->n != 0 ? (size_t)g->sizes[field] : 0;
    if (size == n) {
        *out = parts->fields[field];
        return WV_OK;
    }
    if (*spread == NULL) {
        WV_TAKE(w->split.scratch, *spread, 1);
        WV_TRY(fill_plan_spread(w->split.scratch, g, in, n, *spread));
    }
    WValue *words = (*spread)->words;
    size_t i = 0;
    if (size != 0) {
        const WValue *values = parts->fields[field];
        const uint32_t *shapes = (*spread)->shapes;
        const uint8_t *has = (*spread)->has + field * (g->shape_count + 1);
        for (size_t k = 0; k < size; i++) {
            uint64_t bit = has[shapes[i]];
            words[i] = values[k] & (0 - bit);
            k += (size_t)bit;
        }
    }
    memset(words + i, 0, (n - i) * sizeof *words);
    *out = words;
    return WV_OK;
}

/* ---- One kind ---- */

static WV_NOINLINE wv_status fill_leaves(struct wv_table_walk *w, const struct wv_path *path,
                                         wv_kind kind, wv_kinds kinds, const WValue *in, size_t n,
                                         struct ArrowArray *column)
{
    enum wv_form form = wv_form_of(&path->extent, kind, w->schema->exact);
    if (kind == WV_KIND_STRING || kind == WV_KIND_SYMBOL)
        return wv_append_strings(w, path, form == WV_FORM_UTF8, in, n, column);
    if (form == WV_FORM_BINARY || form == WV_FORM_DIGITS)
        return wv_append_spelled(w, kind, in, n, column);
    return wv_append_numbers(w, path, kind, kinds, in, n, column);
}

/* The words are nil or of this kind. */
WV_INLINE wv_status fill_kind(struct wv_table_walk *w, struct wv_path *path, wv_kind kind,
                              wv_kinds kinds, const WValue *in, size_t n, struct ArrowArray *column)
{
    struct wv_parts *parts = NULL;
    if (!wv_path_has_records(w->schema, path)) /* a nil among those is a row of nulls */
        WV_TRY(wv_append_nulls(w, column, kinds, in, n));
    if (kind == WV_KIND_HASH && wv_path_is_struct(path)) {
        struct fill_spread *spread = NULL;
        WV_TRY(wv_open_fields(w, path, kinds, in, n, &parts));
        for (size_t f = 0; f < path->field_count; f++) {
            const WValue *words = NULL;
            WV_TRY(fill_spread_field(w, parts, f, in, n, &spread, &words));
            WV_TRY(fill_column(w, path->fields[f], words, n, column->children[f]));
        }
        if ((size_t)column->n_children > path->field_count) {
            struct ArrowArray *shapes = column->children[path->field_count];
            WV_TRY(wv_append_shapes(w, path, &parts->group, in, n, shapes));
            shapes->length += (int64_t)n;
        }
    } else if (kind == WV_KIND_HASH || kind == WV_KIND_ARRAY) {
        WV_TRY(wv_open_lists(w, kind, kinds, in, n, &parts));
        const struct wv_group *g = &parts->group;
        WV_TRY(fill_offsets(w, path, g, in, n, column));
        struct ArrowArray *items = column->children[0];
        if (kind == WV_KIND_ARRAY) {
            WV_TRY(fill_column(w, path->items, g->values, g->size, items));
        } else if (g->size != 0) {
            WV_TRY(fill_column(w, path->keys, g->values, g->size, items->children[0]));
            WV_TRY(fill_column(w, path->values, g->values + g->size, g->size, items->children[1]));
            items->length += (int64_t)g->size;
        }
    } else {
        WV_TRY(fill_leaves(w, path, kind, kinds, in, n, column));
    }
    if (parts != NULL)
        wv_close_parts(w, parts);
    column->length += (int64_t)n;
    return WV_OK;
}

/* ---- Any kinds ---- */

/* A column whose children are being filled. One that is not mixed is its own only child. */
struct fill_children {
    struct wv_scratch_mark mark;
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
    WV_TAKE(w->split.scratch, c->picked, n);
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
            WV_TRY(wv_stored_kind_of(w->split.heap, in[at - kind_of_row], &kind));
        *at = (uint8_t)kind;
    }
    types->length += (int64_t)n;
    c->column->length += (int64_t)n;
    c->kind_of_row = kind_of_row;
    c->next = c->column->children + 1;
    return WV_OK;
}

static WV_NOINLINE wv_status fill_open(struct wv_table_walk *w, const struct wv_path *path,
                                       const WValue *in, size_t n, struct ArrowArray *column,
                                       struct fill_children **out)
{
    struct fill_children c = {w->split.scratch->top, .words = in, .column = column};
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
    WV_TAKE(w->split.scratch, *out, 1);
    **out = c;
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
static WV_NOINLINE wv_status fill_next(struct wv_table_walk *w, const struct wv_path *path,
                                       const WValue *in, size_t n, struct fill_children *c)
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

/* A null path has only nils. */
static wv_status fill_column(struct wv_table_walk *w, struct wv_path *path, const WValue *in,
                             size_t n, struct ArrowArray *column)
{
    struct fill_children *c = NULL;
    if (n == 0)
        return WV_OK;
    WV_TRY(fill_open(w, path, in, n, column, &c));
    while (c->left != 0) {
        WV_TRY(fill_next(w, path, in, n, c));
        if (c->words != NULL)
            WV_TRY(fill_kind(w, path, c->kind, c->kinds, c->words, n, c->column));
    }
    wv_scratch_restore(w->split.scratch, c->mark);
    return WV_OK;
}

wv_status wv_fill_rows(struct wv_table_walk *w, const WValue *rows, size_t n,
                       struct ArrowArray *table)
{
    if (w->schema->is_column || wv_schema_has_records(w->schema))
        return fill_column(w, w->schema->root, rows, n, table);
    table->length += (int64_t)n;
    return fill_column(w, w->schema->root, rows, n, table->children[0]);
}
