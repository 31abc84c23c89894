/* From a tree of columns to values. Inner columns are made first, and containers from them. */
#include "columns/column.h"
#include "columns/counts.h"

#include <wvcodec/batch.h>

/* ---- Containers ---- */

static wv_status join_maps(wv_heap *heap, const struct wv_group *g, WValue *out)
{
    for (size_t i = 0, at = 0; i < g->n; i++) {
        size_t length = (size_t)g->each[i];
        WV_TRY(wv_make_hash(heap, g->values + at, g->values + g->size + at, length, &out[i]));
        at += length;
    }
    return WV_OK;
}

/* Is there one shape, whose key k has field k to itself? */
static bool join_is_table(const struct wv_group *g)
{
    if (g->shape_count != 1 || g->starts[1] != g->count)
        return false;
    for (size_t k = 0; k < g->count; k++) {
        if (g->slot_fields[k] != k)
            return false;
    }
    return true;
}

static wv_status join_records(wv_heap *heap, struct wv_scratch *scratch, const struct wv_group *g,
                              WValue *out)
{
    size_t slots = wv_group_slots(g);
    const WValue *keys = NULL;
    WValue *spare = NULL;
    size_t *next = NULL;
    WV_TRY(wv_share_keys(heap, g->slot_keys, slots, &keys));
    if (join_is_table(g))
        return wv_make_rows(heap, scratch, keys, g->values, slots, g->n, out);
    WV_TAKE(scratch, spare, slots);
    WV_TRY(wv_place_fields(scratch, g, &next));
    for (size_t i = 0; i < g->n; i++) {
        size_t shape = wv_shape_at(g, i);
        size_t first = (size_t)g->starts[shape];
        size_t length = (size_t)g->starts[shape + 1] - first;
        WValue *row = NULL;
        WV_TRY(wv_hash_open(heap, keys + first, length, spare, &row, &out[i]));
        for (size_t k = 0; k < length; k++)
            row[k] = g->values[next[g->slot_fields[first + k]]++];
        WV_TRY(wv_container_close(heap, keys + first, row, length, &out[i]));
    }
    return WV_OK;
}

static wv_status box_containers(const struct wv_column *c, const WValue *contents, WValue *out)
{
    wv_heap *heap = c->tree->heap;
    struct wv_scratch *scratch = c->tree->split.scratch;
    struct wv_group g = *c->group;
    g.slot_keys = contents;
    g.values = g.form == WV_RECORDS ? contents + c->inner->n : contents;
    switch (g.form) {
    case WV_ARRAYS: return wv_make_arrays(heap, g.values, g.each, g.n, out);
    case WV_TUPLES: return wv_make_rows(heap, scratch, NULL, g.values, g.count, g.n, out);
    case WV_RECORDS: return join_records(heap, scratch, &g, out);
    default: return join_maps(heap, &g, out);
    }
}

/* ---- Dictionaries and mixes ---- */

static wv_status box_dictionary(struct wv_column *c, const WValue *entries, WValue *out)
{
    const uint64_t *indexes = c->indexes != NULL ? c->indexes : out;
    if (c->indexes == NULL)
        WV_TRY(c->tree->storage->decode(c, WV_DECODE_INDEXES, out));
#pragma GCC unroll 4
    for (size_t i = 0, n = c->n; i < n; i++)
        out[i] = entries[indexes[i]];
    return WV_OK;
}

static wv_status box_mixed(struct wv_column *c, const WValue *parts, WValue *out)
{
    uint64_t sizes[WV_TYPE_COUNT]; /* the parts are merged as if they were types */
    const WValue *next[WV_TYPE_COUNT];
    const uint8_t *choices = c->choices;
    if (choices == NULL) {
        uint8_t *decoded = NULL;
        WV_TAKE(c->tree->split.scratch, decoded, c->n);
        WV_TRY(c->tree->storage->decode(c, WV_DECODE_CHOICES, decoded));
        choices = decoded;
    }
    for (size_t k = 0, at = 0; k < c->inner_count; at += c->inner[k++].n) {
        sizes[k] = c->inner[k].n;
        next[k] = parts + at;
    }
    if (c->n > WV_TINY) {
        memset(sizes + c->inner_count, 0, (WV_TYPE_COUNT - c->inner_count) * sizeof *sizes);
        WV_REQUIRE(wv_batch_merge(choices, parts, sizes, c->n, out).status == WV_OK);
        return WV_OK;
    }
    for (size_t i = 0; i < c->n; i++) {
        WV_REQUIRE(choices[i] < c->inner_count && sizes[choices[i]]-- != 0);
        out[i] = *next[choices[i]]++;
    }
    return WV_OK;
}

/* ---- Leaves ---- */

/* The column has the counts, or is a dictionary of them. Each value is made anew, since most times
 * are extensions, which must not be shared. */
static wv_status box_counts(struct wv_column *c, WValue *out)
{
    bool is_indexed = c->form == WV_COLUMN_DICTIONARY;
    const struct wv_column *own = is_indexed ? c->inner : c;
    const void *counts = !is_indexed && c->numbers != NULL ? c->numbers : out;
    if (is_indexed) {
        struct wv_scratch_mark mark = c->tree->split.scratch->top;
        struct wv_column entries = *own; /* a copy, as its numbers will not last */
        WV_TRY(wv_column_numbers(&entries));
        WV_TRY(box_dictionary(c, entries.numbers, out));
        wv_scratch_restore(c->tree->split.scratch, mark);
    } else if (c->numbers == NULL) {
        WV_TRY(c->tree->storage->decode(c, WV_DECODE_NUMBERS, out));
    }
    for (size_t i = 0; i < c->n; i++) {
        int64_t x = (int64_t)wv_word_at(counts, i);
        if (own->kind == WV_KIND_INT && wv_box_int(x, &out[i]) == WV_OK)
            continue;
        WV_TRY(wv_tree_pay(c->tree, 1, 0));
        WV_TRY(wv_make_count(c->tree->heap, own->kind, own->unit, x, &out[i]));
    }
    return WV_OK;
}

static wv_status box_leaves(struct wv_column *c, WValue *out)
{
    if (c->tree->storage != NULL)
        return c->tree->storage->decode(c, WV_DECODE_WORDS, out);
    for (size_t i = 0; i < c->n; i++)
        WV_TRY(wv_intern_string(c->tree->heap, (const char *)c->text + c->offsets[i],
                                (size_t)(c->offsets[i + 1] - c->offsets[i]), &out[i]));
    return WV_OK;
}

/* ---- The walk ----
 *
 * A column stays open while its inner ones are made. They nest too deeply for a small call stack,
 * so the open ones form a list on the scratch stack. */

struct box_open {
    struct box_open *outer;
    struct wv_scratch_mark mark; /* to restore when it is done */
    struct wv_column *column;
    WValue *out;
    WValue *contents, *next; /* the values of the inner columns, end to end */
    size_t done;
};

/* Makes a column's values, or opens it. */
static wv_status box_begin(struct wv_column *c, WValue *out, struct box_open **top)
{
    struct wv_scratch *scratch = c->tree->split.scratch;
    struct wv_scratch_mark mark = scratch->top;
    if (c->words != NULL || c->n == 0) {
        wv_copy_words(out, c->words, c->n);
        return WV_OK;
    }
    const struct wv_column *own = c->form == WV_COLUMN_DICTIONARY ? c->inner : c;
    if (own->form == WV_COLUMN_COUNTS && own->cls != WV_TYPE_INT)
        return box_counts(c, out);
    if (c->form < WV_COLUMN_DICTIONARY)
        return box_leaves(c, out);
    uint64_t total = 0;
    WValue *contents = NULL;
    void *frame = NULL;
    for (size_t k = 0; k < c->inner_count; k++)
        total += c->inner[k].n;
    if (c->form == WV_COLUMN_CONTAINERS)
        WV_TRY(wv_tree_pay(c->tree, c->n, total * sizeof *out));
    WV_TRY(wv_scratch_take_frame(scratch, sizeof **top, &frame));
    WV_TAKE(scratch, contents, total);
    *(struct box_open *)frame = (struct box_open){*top, mark, c, out, contents, contents, 0};
    *top = frame;
    return WV_OK;
}

wv_status wv_column_box(struct wv_column *c, WValue *out)
{
    struct wv_scratch *scratch = c->tree->split.scratch;
    struct box_open *top = NULL;
    WV_TRY(box_begin(c, out, &top));
    while (top != NULL) {
        c = top->column;
        if (top->done < c->inner_count) {
            struct wv_column *inner = &c->inner[top->done++];
            top->next += inner->n;
            WV_TRY(box_begin(inner, top->next - inner->n, &top));
            continue;
        }
        WV_TRY(c->form == WV_COLUMN_CONTAINERS ? box_containers(c, top->contents, top->out)
               : c->form == WV_COLUMN_MIXED    ? box_mixed(c, top->contents, top->out)
                                               : box_dictionary(c, top->contents, top->out));
        struct wv_scratch_mark mark = top->mark;
        top = top->outer;
        wv_scratch_restore(scratch, mark);
    }
    return WV_OK;
}
