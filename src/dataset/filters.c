/* From a caller's filters to conditions. Each must name a column that some row has, with bounds
 * that something there compares with, since a mistake in either would look like an empty answer. */
#include "dataset/making.h"
#include "table/directory.h"

#include <wvcodec/ops.h>

#define FILTERS_NUMBERS (WV_NUMBER_KINDS | WV_KIND_BIT(WV_KIND_DECIMAL))

/* ---- Making a condition ---- */

static wv_status filters_check(const wv_filter *f)
{
    bool takes_many = f->test == WV_EQ || f->test == WV_NE;
    WV_TRY(WV_CHECK_RESERVED(f));
    if (f->keys == NULL || f->depth == 0 || (unsigned)f->test > WV_GE ||
        (f->bounds == NULL && f->bound_count != 0) || (!takes_many && f->bound_count != 1))
        return WV_ERR_UNSUPPORTED;
    for (size_t k = 0; k < f->depth; k++) {
        if (f->keys[k].bytes == NULL)
            return WV_ERR_UNSUPPORTED;
    }
    return f->depth <= WV_MAX_DEPTH && f->bound_count < UINT32_MAX ? WV_OK : WV_ERR_RANGE;
}

static wv_status filters_make(struct wv_making *m, const wv_filter *f, struct wv_condition **out)
{
    const wv_allocator *allocator = &m->dataset->allocator;
    wv_encoder *encoder = NULL;
    const void *bytes = NULL;
    size_t size = 0;
    WV_TRY(wv_making_fail(m, filters_check(f)));
    WV_TRY(wv_encoder_new(f->heap, &(wv_encoder_options){allocator, .error = m->options.error},
                          &encoder));
    wv_status status = wv_encode_buffered(encoder, f->bounds, f->bound_count, &bytes, &size).status;
    if (status == WV_OK)
        status = wv_making_fail(
            m, wv_condition_new(allocator, f->test, f->depth, (struct wv_view){bytes, size}, out));
    wv_encoder_free(encoder);
    for (size_t k = 0; status == WV_OK && k < f->depth; k++)
        status = wv_making_fail(
            m, wv_condition_set_key(*out, k, f->keys[k].bytes, wv_key_length(f->keys[k])));
    return status;
}

/* Takes the keys as the names that a table shows. False if that changes nothing. */
static bool filters_take_as_names(const wv_table_schema *schema, struct wv_condition *c)
{
    bool is_lone = !wv_schema_has_records(schema) && strcmp(c->keys->bytes, WV_VALUE_COLUMN) == 0 &&
                   c->keys->length == strlen(WV_VALUE_COLUMN);
    bool has_changed = is_lone;
    c->keys += is_lone;
    c->depth -= is_lone;
    for (size_t k = 0; k < c->depth; k++)
        has_changed |= wv_decode_name(c->keys[k].bytes, &c->keys[k].length);
    return has_changed;
}

/* ---- The kinds under a condition's keys ---- */

struct filters_search {
    struct wv_making *making;
    const struct wv_condition *condition;
    wv_kinds wanted; /* those of the bounds, but for nil */
    wv_kinds found;  /* with nil, if the keys exist at all */
};

/* The wanted kinds that compare with none that were found. */
static wv_kinds filters_unmatched(const struct filters_search *s)
{
    return s->wanted & ~(s->found | (s->found & FILTERS_NUMBERS ? FILTERS_NUMBERS : 0));
}

static bool filters_are_found(const struct filters_search *s)
{
    return s->found != 0 && filters_unmatched(s) == 0;
}

/* Adds what a tree of paths knows. False if the keys are among pairs, of which it knows none. */
static bool filters_look_up(struct filters_search *s, const struct wv_path *path)
{
    const struct wv_condition *c = s->condition;
    for (size_t level = 0;; level++) {
        path = wv_path_is_declared(path) ? path->declared : path;
        while (path->type != NULL && path->type->arrow.has_dictionary)
            path = path->items;
        if (level == c->depth)
            break;
        size_t number = wv_path_find(path, c->keys[level].bytes, c->keys[level].length, 0);
        if (number == path->field_count)
            return !path->are_pairs;
        path = path->fields[number];
    }
    s->found |= path->extent.kinds | (path->type != NULL ? WV_KIND_BIT(path->type->kind) : 0);
    return true;
}

static wv_status filters_ask_summary(struct filters_search *s, const struct wv_stretch *stretch,
                                     bool *does_know)
{
    struct wv_blocks *b = &s->making->visit.blocks;
    const wv_allocator *allocator = &b->decoder->working.allocator;
    const WValue *values = NULL;
    struct wv_summary summary;
    WV_TRY(wv_visit_note(&s->making->visit, stretch, stretch->summary));
    WV_TRY(wv_blocks_read_note(b, b->heap, &values));
    wv_status status =
        wv_summary_read(allocator, b->heap, values, b->walker.header.count, &summary);
    *does_know = status == WV_OK && filters_look_up(s, summary.root);
    wv_path_free(allocator, summary.root);
    return status == WV_OK ? WV_OK : wv_blocks_explain_note(b, status);
}

static wv_status filters_ask_block(struct filters_search *s, struct wv_blocks *b)
{
    uint8_t *unused = NULL;
    WV_TAKE(&b->scratch, unused, b->rows->n);
    return wv_sieve_rows(&(struct wv_tester){s->condition, b, .kinds = &s->found}, unused);
}

static wv_status filters_ask_blocks(struct filters_search *s, const struct wv_stretch *stretch)
{
    struct wv_visit *v = &s->making->visit;
    struct wv_blocks *b = &v->blocks;
    WV_TRY(wv_visit_stretch(v, stretch, stretch->end));
    while (b->walker.piece == WV_PIECE_BLOCK && !filters_are_found(s)) {
        if (b->walker.header.role == WV_ROLE_VALUES) {
            WV_TRY(wv_blocks_enter(b));
            wv_status status = filters_ask_block(s, b);
            if (status != WV_OK)
                return wv_blocks_explain(b, status, b->rows, 0);
        }
        WV_TRY(wv_visit_next(v, stretch));
    }
    return WV_OK;
}

/* The schema may lack a column that was not selected. The files are read only until it is found. */
static wv_status filters_search(struct filters_search *s)
{
    const wv_dataset *d = s->making->dataset;
    bool is_known =
        filters_look_up(s, d->schema->root) && d->is_inferred && !d->schema->is_selected;
    bool has_summary = false;
    for (size_t i = 0; !is_known && i < d->stretch_count && !filters_are_found(s); i++) {
        const struct wv_stretch *at = &d->stretches[i];
        if (i == 0 || !wv_stretches_share_directory(at - 1, at)) {
            has_summary = false;
            WV_TRY(at->summary.offset != 0 ? filters_ask_summary(s, at, &has_summary) : WV_OK);
        }
        WV_TRY(has_summary ? WV_OK : filters_ask_blocks(s, at));
    }
    return WV_OK;
}

/* ---- Refusals ---- */

static void filters_write_key(wv_error *step, const void *context, size_t i)
{
    wv_column_key key = ((const wv_filter *)context)->keys[i];
    wv_error_add(step, "%s\"%.*s\"", i != 0 ? "." : "",
                 (int)wv_min_size(wv_key_length(key), INT8_MAX), key.bytes);
}

static wv_status filters_refuse(const struct wv_making *m, const wv_filter *f, wv_status status)
{
    WV_EXPLAIN(m->options.error, "the filter on ");
    wv_error_add_steps(m->options.error, f->depth, filters_write_key, f);
    wv_error_add(m->options.error, ": ");
    return status;
}

static wv_status filters_refuse_bound(const struct filters_search *s, const wv_filter *f)
{
    wv_error *error = s->making->options.error;
    wv_kinds kinds = s->found & ~WV_KIND_BIT(WV_KIND_NIL);
    wv_status status = filters_refuse(s->making, f, WV_ERR_TYPE);
    wv_error_add(error, "a bound of the kind %s compares with nothing in the column, which has %s",
                 wv_kind_name(wv_first_kind(filters_unmatched(s))), kinds == 0 ? "only nil" : "");
    for (; kinds != 0; kinds &= kinds - 1)
        wv_error_add(error, "%s%s", wv_kind_name(wv_first_kind(kinds)),
                     kinds & (kinds - 1) ? ", " : "");
    return status;
}

static wv_status filters_check_bounds(struct filters_search *s, const wv_filter *f)
{
    const struct wv_condition *c = s->condition;
    for (size_t i = 0; i < c->count; i++) {
        wv_kind kind = WV_KIND_NIL;
        int order = 0;
        WV_TRY(wv_making_fail(s->making, wv_general_kind_of(c->heap, c->bounds[i], &kind)));
        s->wanted |= WV_KIND_BIT(kind) & ~WV_KIND_BIT(WV_KIND_NIL);
        if (c->test > WV_NE && kind != WV_KIND_ARRAY &&
            wv_compare(c->heap, c->bounds[i], c->bounds[i], &order) == WV_ERR_TYPE) {
            wv_status status = filters_refuse(s->making, f, WV_ERR_TYPE);
            wv_error_add(s->making->options.error, "a bound of the kind %s has no order",
                         wv_kind_name(kind));
            return status;
        }
    }
    return WV_OK;
}

static wv_status filters_resolve(struct wv_making *m, const wv_filter *f, struct wv_condition *c)
{
    struct filters_search s = {m, .condition = c};
    WV_TRY(filters_check_bounds(&s, f));
    if (wv_dataset_size_of(m->dataset).rows == 0)
        return WV_OK;
    WV_TRY(wv_making_read(m, filters_search(&s)));
    if (s.found == 0 && filters_take_as_names(m->dataset->schema, c))
        WV_TRY(wv_making_read(m, filters_search(&s)));
    if (s.found != 0)
        return filters_are_found(&s) ? WV_OK : filters_refuse_bound(&s, f);
    wv_status status = filters_refuse(m, f, WV_ERR_RANGE);
    wv_error_add(m->options.error, "no row has this column");
    return status;
}

/* ---- All the filters ---- */

static wv_status filters_apply(struct wv_making *m, struct wv_hint *hints)
{
    wv_dataset *d = m->dataset;
    m->visit.blocks.walk.schema = d->schema;
    for (size_t i = 0; i < m->options.filter_count; i++) {
        const wv_filter *f = &m->options.filters[i];
        hints[i].only_skips = f->only_skips;
        WV_TRY(filters_make(m, f, &hints[i].condition));
        if (f->only_skips)
            (void)filters_take_as_names(d->schema, hints[i].condition);
        else
            WV_TRY(filters_resolve(m, f, hints[i].condition));
    }
    WV_TRY(wv_making_prune(m, hints, m->options.filter_count));
    for (size_t i = m->options.filter_count; i-- != 0;) {
        if (!hints[i].only_skips) {
            hints[i].condition->next = d->conditions;
            d->conditions = hints[i].condition;
            hints[i].condition = NULL;
        }
    }
    return WV_OK;
}

wv_status wv_making_filter(struct wv_making *m)
{
    const wv_allocator *allocator = &m->dataset->allocator;
    size_t count = m->options.filter_count;
    struct wv_buffer room = {0};
    if (count == 0)
        return WV_OK;
    WV_TRY(wv_making_fail(
        m, wv_buffer_resize(allocator, &room, (uint64_t)count * sizeof(struct wv_hint), 0)));
    struct wv_hint *hints = memset(room.data, 0, room.capacity);
    wv_status status = filters_apply(m, hints);
    for (size_t i = 0; i < count; i++)
        wv_condition_free(allocator, hints[i].condition);
    wv_buffer_free(allocator, &room);
    return status;
}
