/* Going through a tree's columns, and choosing which of them get sections of their own. */
#include "columns/classes.h"
#include "stream/writer.h"

_Static_assert(WV_CLASSES <= WV_MIXED_PARTS_MAX, "each class may need a part");

/* A column of at least this many bytes gets a section. Smaller ones compress better together, and
 * take less time, but a query picks among the fields of its rows, so there less is enough. */
#define COLUMN_SECTION_MIN 16384
#define COLUMN_FIELD_SECTION_MIN 512

/* ---- What comes before and after a column's inner ones ---- */

static wv_status column_write_shapes(struct wv_writer *w, const struct wv_group *g)
{
    uint64_t *lengths = NULL;
    WV_TAKE(w->scratch, lengths, g->shape_count);
    for (size_t shape = 0; shape < g->shape_count; shape++)
        lengths[shape] = g->starts[shape + 1] - g->starts[shape];
    WV_TRY(wv_write_number(w, g->shape_count));
    WV_TRY(wv_write_number(w, g->count));
    WV_TRY(wv_write_sequence(w, lengths, g->shape_count));
    WV_TRY(wv_write_sequence(w, g->slot_fields, wv_group_slots(g)));
    if (g->shape_count > 1)
        return wv_write_sequence(w, g->each, g->n);
    struct wv_sequence zeros = {0};
    for (size_t i = 0; i < g->n; i += WV_RUN)
        WV_TRY(wv_write_constant_run(w, &zeros, 0));
    return WV_OK;
}

static wv_status column_write_head(struct wv_writer *w, const struct wv_column *c)
{
    if (c->form == WV_COLUMN_MIXED) {
        WV_TRY(wv_write_number(w, WV_CODING_MIXED));
        return wv_write_number(w, c->inner_count);
    }
    const struct wv_group *g = c->group;
    WV_TRY(wv_write_number(w, WV_CODING_ARRAYS + (unsigned)g->form));
    return g->form == WV_RECORDS  ? column_write_shapes(w, g)
           : g->form == WV_TUPLES ? wv_write_number(w, g->count)
                                  : wv_write_sequence(w, g->each, g->n);
}

static WV_NOINLINE wv_status column_write_choices(struct wv_writer *w, const struct wv_column *c)
{
    struct wv_sequence s = {0};
    uint64_t run[WV_RUN];
    for (size_t i = 0; i < c->n; i += WV_RUN) {
        const uint8_t *choices = c->choices + i;
        size_t count = wv_min_size(c->n - i, WV_RUN);
        if (count > WV_TINY && memcmp(choices, choices + 1, count - 1) == 0) {
            WV_TRY(wv_write_constant_run(w, &s, *choices));
            continue;
        }
        for (size_t k = 0; k < count; k++)
            run[k] = choices[k];
        WV_TRY(wv_write_run(w, &s, run, count));
    }
    return WV_OK;
}

/* ---- The walk ----
 *
 * A column stays open while its inner ones are written. They nest too deeply for a small call
 * stack, so the open ones form a list on the scratch stack. */

struct column_open {
    struct column_open *outer;
    struct wv_scratch_mark mark; /* from before it was taken apart */
    struct wv_column *column;
    size_t start, area; /* where its bytes begin, and the sections inside it */
    size_t done;
    bool is_in_hash;
};

WV_INLINE wv_status column_end(struct wv_writer *w, struct column_open open)
{
    if (!w->keeps_tree)
        wv_scratch_restore(w->scratch, open.mark);
    if (w->sections == NULL || open.outer == NULL)
        return WV_OK;
    bool is_field = open.is_in_hash && !open.outer->is_in_hash;
    return wv_written(w) - open.start >= (is_field ? COLUMN_FIELD_SECTION_MIN : COLUMN_SECTION_MIN)
               ? wv_write_reference(w, open.start, open.area)
               : WV_OK;
}

/* Writes a column whole, or opens it. */
static wv_status column_begin(struct wv_writer *w, struct wv_column *c, struct column_open **top)
{
    struct wv_scratch_mark mark = w->scratch->top;
    size_t start = wv_written(w);
    size_t area = w->sections != NULL ? w->sections->size : 0;
    bool is_in_hash = w->sections != NULL && *top != NULL &&
                      ((*top)->is_in_hash || wv_column_has_hashes(c->outer));
    struct column_open *open = NULL;
    WV_TRY(wv_column_split(c));
    if (c->inner_count == 0) {
        WV_TRY(wv_write_leaves(w, c));
        return column_end(w, (struct column_open){*top, mark, c, start, area, 0, is_in_hash});
    }
    WV_TAKE(w->scratch, open, 1);
    *open = (struct column_open){*top, mark, c, start, area, 0, is_in_hash};
    *top = open;
    w->tree.split.depth += c->form == WV_COLUMN_CONTAINERS;
    return column_write_head(w, c);
}

wv_status wv_write_column(struct wv_writer *w, struct wv_column *root)
{
    struct column_open *top = NULL;
    WV_TRY(column_begin(w, root, &top));
    while (top != NULL) {
        const struct wv_column *c = top->column;
        bool is_mixed = c->form == WV_COLUMN_MIXED;
        if (top->done < c->inner_count) {
            struct wv_column *inner = &c->inner[top->done++];
            w->nested += is_mixed ? 0 : inner->n;
            if (is_mixed)
                WV_TRY(wv_write_number(w, inner->n));
            if (inner->n != 0)
                WV_TRY(column_begin(w, inner, &top));
            continue;
        }
        if (is_mixed)
            WV_TRY(column_write_choices(w, c));
        else
            w->tree.split.depth--;
        struct column_open done = *top;
        top = done.outer;
        WV_TRY(column_end(w, done));
    }
    return WV_OK;
}
