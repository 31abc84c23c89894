/* A step whose column is typed, and goes to Arrow as it is. Each part of a mixed column goes to the
 * Arrow column of its kind. */
#include "columns/classes.h"
#include "kernels/classify.h"
#include "table/fill.h"

struct typed_part {
    struct wv_column *column;
    unsigned kind;  /* of its values; for singletons, a boolean's */
    wv_kind target; /* whose Arrow column it goes to */
    struct wv_rows rows;
    const WValue *bools; /* once the nils are left out */
};

struct typed_step {
    struct wv_fill_step step;
    const struct wv_declared *type; /* NULL for an inferred path */
    wv_kinds targets;
    size_t count;
    struct typed_part parts[WV_TYPE_COUNT];
};

/* Finds the format of a kind's column, unless no typed column goes to such a one. */
static bool typed_format(const struct wv_table_walk *w, const struct typed_step *t, wv_kind kind,
                         struct wv_arrow_format *out)
{
    if (t->type != NULL) {
        *out = t->type->format;
    } else {
        enum wv_form form = wv_form_of(&t->step.path->extent, kind, w->schema->exact);
        const char *text =
            wv_format_of(form != WV_FORM_HASH ? form : WV_FORM_LIST, kind, w->schema->large);
        if (text == NULL || wv_arrow_parse_format(text, out) != WV_OK)
            return false;
    }
    switch (out->layout) {
    case WV_ARROW_BOOL: return kind == WV_KIND_BOOL;
    case WV_ARROW_INTEGER: return kind == WV_KIND_INT;
    case WV_ARROW_FLOAT: return kind == WV_KIND_DOUBLE;
    case WV_ARROW_DATE: return kind == WV_KIND_DATE && out->width == sizeof(int32_t);
    case WV_ARROW_TIMESTAMP: return kind == WV_KIND_INSTANT || kind == WV_KIND_LOCAL_TIMESTAMP;
    case WV_ARROW_TIME: return kind == WV_KIND_TIME_OF_DAY;
    case WV_ARROW_DURATION: return kind == WV_KIND_DURATION_NS;
    case WV_ARROW_STRING:
    case WV_ARROW_STRING_VIEW: return kind == WV_KIND_STRING;
    default: return out->layout >= WV_ARROW_LIST;
    }
}

/* ---- Can it be done? ---- */

/* Sets *kind to that of a column's next `count` values, or to WV_KIND_END if it is not typed. */
static wv_status typed_find_kind(struct wv_column *c, size_t count, unsigned *kind)
{
    WV_TRY(wv_column_open(c));
    const struct wv_column *own = c;
    if (c->form == WV_COLUMN_DICTIONARY) {
        WV_TRY(wv_column_open(c->inner));
        own = c->inner;
    }
    *kind = own->form == WV_COLUMN_COUNTS       ? own->kind
            : own->form == WV_COLUMN_DOUBLES    ? WV_KIND_DOUBLE
            : own->form == WV_COLUMN_TEXTS      ? WV_KIND_STRING
            : own->form != WV_COLUMN_CONTAINERS ? WV_KIND_END
            : wv_column_has_hashes(own)         ? WV_KIND_HASH
                                                : WV_KIND_ARRAY;
    if (c->form != WV_COLUMN_WORDS || c->cls != WV_CLASS_SINGLETON)
        return WV_OK;
    WV_TRY(wv_column_words(c));
    size_t most = wv_min_size(count, c->n - c->taken);
    WValue greatest =
        most != 0 ? (WValue)wv_pack_kernels()->range(c->words + c->taken, most).max : 0;
    *kind = greatest == WV_NIL ? WV_KIND_NIL : greatest <= WV_TRUE ? WV_KIND_BOOL : WV_KIND_END;
    return WV_OK;
}

/* Is it a column of ints that all fit words, and so doubles? */
static bool typed_has_small_ints(const struct wv_column *c)
{
    return (c->form == WV_COLUMN_DICTIONARY ? c->inner : c)->cls == WV_TYPE_INT;
}

static wv_status typed_plan(struct wv_table_walk *w, struct typed_step *t, bool *is_possible)
{
    struct wv_column *c = t->step.column;
    bool is_mixed = t->step.rows.count != 0 && c->form == WV_COLUMN_MIXED;
    wv_kinds used = 0;
    t->count = is_mixed ? c->inner_count : t->step.rows.count != 0;
    *is_possible = false;
    for (size_t k = 0; k < t->count; k++) {
        struct typed_part *part = &t->parts[k];
        struct wv_arrow_format format;
        *part = (struct typed_part){is_mixed ? &c->inner[k] : c, .rows = t->step.rows};
        WV_TRY(typed_find_kind(part->column, t->step.rows.count, &part->kind));
        if (part->kind == WV_KIND_END)
            return WV_OK;
        bool joins_doubles = part->kind == WV_KIND_INT && typed_has_small_ints(part->column) &&
                             t->targets == WV_KIND_BIT(WV_KIND_DOUBLE);
        part->target = joins_doubles ? WV_KIND_DOUBLE : (wv_kind)part->kind;
        if (part->kind == WV_KIND_NIL) {
            /* Whether an exact table can show a row that is nil is for the words to find out. */
            if (w->schema->exact && t->step.path == w->schema->root)
                return WV_OK;
            continue;
        }
        if ((t->targets & WV_KIND_BIT(part->target)) == 0 ||
            (used & WV_KIND_BIT(part->kind)) != 0 || !typed_format(w, t, part->target, &format))
            return WV_OK;
        used |= WV_KIND_BIT(part->kind);
    }
    *is_possible = true;
    return WV_OK;
}

/* ---- Each part's rows ---- */

/* Most mixed columns are one type and its nulls. Each row is stored in both lists, and stays in
 * one, so they have room for one more. */
static void typed_deal_in_two(const uint8_t *choices, struct wv_rows rows, uint32_t *first,
                              uint32_t *second)
{
    for (size_t i = 0, seconds = 0; i < rows.count; i++) {
        first[i - seconds] = second[seconds] = (uint32_t)wv_row_of(rows, i);
        seconds += choices[i];
    }
}

static wv_status typed_deal_rows(struct wv_scratch *scratch, struct typed_step *t)
{
    struct wv_column *c = t->step.column;
    struct wv_rows rows = t->step.rows;
    uint64_t counts[WV_TYPE_COUNT] = {0};
    uint32_t *next[WV_TYPE_COUNT];
    bool is_one = false;
    WV_TRY(wv_column_choices(c));
    const uint8_t *choices = c->choices + wv_column_take(c, rows.count);
    wv_classify_kernels()->tally(choices, rows.count, counts);
    for (size_t k = 0; k < t->count; k++) {
        t->parts[k].rows.count = (size_t)counts[k];
        is_one |= counts[k] == rows.count;
    }
    for (size_t k = 0; !is_one && k < t->count; k++) {
        WV_TAKE(scratch, next[k], counts[k] + 1);
        t->parts[k].rows.at = next[k];
    }
    if (!is_one && t->count == 2)
        typed_deal_in_two(choices, rows, next[0], next[1]);
    for (size_t i = 0; !is_one && t->count > 2 && i < rows.count; i++)
        *next[choices[i]]++ = (uint32_t)wv_row_of(rows, i);
    return WV_OK;
}

wv_status wv_drop_nils(struct wv_table_walk *w, const WValue **words, struct wv_rows *rows)
{
    WValue *kept = NULL;
    uint32_t *at = NULL;
    size_t count = 0;
    if (rows->n != (uint32_t)rows->n)
        return WV_ERR_NO_MEMORY;
    WV_TAKE(w->tree.split.scratch, kept, rows->count);
    WV_TAKE(w->tree.split.scratch, at, rows->count);
    for (size_t i = 0; i < rows->count; i++) {
        kept[count] = (*words)[i];
        at[count] = (uint32_t)wv_row_of(*rows, i);
        count += kept[count] != WV_NIL;
    }
    *words = kept;
    *rows = (struct wv_rows){rows->n, count, count != rows->n ? at : NULL};
    return WV_OK;
}

static wv_status typed_take_singletons(struct wv_table_walk *w, struct typed_part *part)
{
    part->bools = part->column->words + wv_column_take(part->column, part->rows.count);
    if (part->kind == WV_KIND_NIL)
        part->rows.count = 0;
    return wv_drop_nils(w, &part->bools, &part->rows);
}

/* ---- Filling ---- */

/* Notes the nulls of a column that has the values of these kinds. */
static wv_status typed_fill_nulls(struct wv_table_walk *w, const struct typed_step *t,
                                  wv_kinds targets, struct ArrowArray *out, size_t *count)
{
    uint8_t *bits = NULL;
    *count = 0;
    for (size_t k = 0; k < t->count; k++)
        *count += targets & WV_KIND_BIT(t->parts[k].target) ? t->parts[k].rows.count : 0;
    if (wv_path_has_records(w->schema, t->step.path)) /* a nil among those is a row of nulls */
        return WV_OK;
    WV_TRY(wv_append_presence(w, out, t->step.rows.n, *count, &bits));
    for (size_t k = 0; k < t->count; k++) {
        if (targets & WV_KIND_BIT(t->parts[k].target))
            wv_set_rows(bits, (size_t)out->length, t->parts[k].rows);
    }
    return WV_OK;
}

static wv_status typed_fill_numbers(struct wv_table_walk *w, const struct typed_step *t,
                                    wv_kind kind, const struct wv_arrow_format *format,
                                    bool has_nulls, struct ArrowArray *out)
{
    void *cells = NULL;
    WV_TRY(wv_append_cells(w, out, t->step.rows.n, format->width, &cells));
    if (has_nulls)
        memset(cells, 0, t->step.rows.n * format->width);
    for (const struct typed_part *part = t->parts; part < t->parts + t->count; part++) {
        if (part->target == kind && part->rows.count != 0)
            WV_TRY(wv_put_numbers(w, format, part->column, part->rows, cells));
    }
    return WV_OK;
}

static wv_status typed_fill_kind(struct wv_table_walk *w, const struct typed_step *t, wv_kind kind,
                                 struct ArrowArray *out)
{
    size_t n = t->step.rows.n;
    struct typed_part own = {.rows = {.n = n}}; /* only numbers may come from several */
    struct wv_arrow_format format;
    size_t count = 0;
    if (!typed_format(w, t, kind, &format))
        return t->type != NULL
                   ? wv_fill_declared(
                         w, (struct wv_fill_step){t->step.path, NULL, own.rows, .out = out}, NULL)
                   : wv_fill_nulls(w, t->step.path, kind, n, out);
    for (size_t k = 0; k < t->count; k++)
        own = t->parts[k].target == kind ? t->parts[k] : own;
    WV_TRY(typed_fill_nulls(w, t, WV_KIND_BIT(kind), out, &count));
    if (kind == WV_KIND_ARRAY || kind == WV_KIND_HASH)
        WV_TRY(wv_fill_containers(
            w, kind, (struct wv_fill_step){t->step.path, own.column, own.rows, .out = out}));
    else if (kind == WV_KIND_STRING)
        WV_TRY(wv_append_texts(w, &format, own.column, own.rows, out));
    else if (kind == WV_KIND_BOOL)
        WV_TRY(wv_append_bools(w, own.bools, own.rows, out));
    else
        WV_TRY(typed_fill_numbers(w, t, kind, &format, count != n, out));
    out->length += (int64_t)n;
    return WV_OK;
}

/* The mixed struct, and its column of types. */
static wv_status typed_fill_mixed(struct wv_table_walk *w, const struct typed_step *t)
{
    struct ArrowArray *out = t->step.out;
    struct ArrowArray *types = out->children[0];
    size_t n = t->step.rows.n;
    size_t count = 0;
    void *cells = NULL;
    WV_TRY(typed_fill_nulls(w, t, t->targets, out, &count));
    WV_TRY(typed_fill_nulls(w, t, t->targets, types, &count));
    WV_TRY(wv_append_cells(w, types, n, 1, &cells));
    uint8_t *kinds = memset(cells, WV_KIND_NIL, n);
    for (size_t k = 0; k < t->count; k++) {
        struct typed_part part = t->parts[k];
        for (size_t i = 0; i < part.rows.count; i++)
            kinds[wv_row_of(part.rows, i)] = (uint8_t)part.target;
    }
    types->length += (int64_t)n;
    out->length += (int64_t)n;
    struct ArrowArray **child = out->children + 1;
    for (wv_kinds left = t->targets; left != 0; left &= left - 1)
        WV_TRY(typed_fill_kind(w, t, wv_first_kind(left), *child++));
    return WV_OK;
}

wv_status wv_fill_typed(struct wv_table_walk *w, struct wv_fill_step step, bool *is_done)
{
    struct typed_step t; /* not zeroed: few of its parts are used */
    t.step = step;
    t.type = wv_fill_is_declared(w, step.path) ? step.path->type : NULL;
    t.targets = t.type != NULL ? WV_KIND_BIT(t.type->kind) & ~WV_KIND_BIT(WV_KIND_NIL)
                               : wv_column_kinds(&step.path->extent, w->schema->exact);
    *is_done = false;
    if (t.targets != 0)
        WV_TRY(typed_plan(w, &t, is_done));
    if (!*is_done)
        return WV_OK;
    if (t.count > 1)
        WV_TRY(typed_deal_rows(w->tree.split.scratch, &t));
    for (size_t k = 0; k < t.count; k++) {
        if (t.parts[k].kind <= WV_KIND_BOOL && t.parts[k].rows.count != 0)
            WV_TRY(typed_take_singletons(w, &t.parts[k]));
    }
    return t.type == NULL && wv_path_is_mixed(w->schema, step.path)
               ? typed_fill_mixed(w, &t)
               : typed_fill_kind(w, &t, wv_first_kind(t.targets), step.out);
}
