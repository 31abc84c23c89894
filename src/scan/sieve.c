/* Going down a block's tree by a condition's keys, and bringing the answers back up to the rows.
 * Only the columns on that way are read, and a dictionary's entries are tested once each. */
#include "scan/condition.h"

static wv_status sieve_column(struct wv_tester *t, struct wv_column *c, size_t level, uint8_t *out);

/* The answer for a row that has nothing under the keys. */
static uint8_t sieve_missing(const struct wv_tester *t)
{
    return t->condition->test == WV_EQ && t->condition->has_nil;
}

/* ---- Dictionaries and mixes ---- */

static WV_NOINLINE wv_status sieve_merge(struct wv_column *c, const uint8_t *inner, uint8_t *out)
{
    const uint8_t *next[WV_TYPE_COUNT];
    if (c->form == WV_COLUMN_DICTIONARY) {
        WV_TRY(wv_column_indexes(c));
        const uint64_t *indexes = c->indexes;
        for (size_t i = 0, n = c->n; i < n; i++)
            out[i] = inner[indexes[i]];
        return WV_OK;
    }
    WV_TRY(wv_column_choices(c));
    for (size_t k = 0; k < c->inner_count; inner += c->inner[k++].n)
        next[k] = inner;
    const uint8_t *choices = c->choices;
    for (size_t i = 0, n = c->n; i < n; i++)
        out[i] = *next[choices[i]]++;
    return WV_OK;
}

static wv_status sieve_inner(struct wv_tester *t, struct wv_column *c, size_t level, uint8_t *out)
{
    uint8_t *inner = NULL; /* the answers of the inner columns, end to end */
    WV_TAKE(&t->blocks->scratch, inner, c->n);
    for (size_t k = 0, at = 0; k < c->inner_count; at += c->inner[k++].n)
        WV_TRY(sieve_column(t, &c->inner[k], level, inner + at));
    return sieve_merge(c, inner, out);
}

/* ---- Hashes ---- */

/* The values under one key of some hashes. */
struct sieve_field {
    struct wv_column *column; /* NULL if there are none */
    struct wv_group shapes;
    bool *has_key;       /* of each shape */
    struct wv_rows rows; /* the hashes, among the values that they came with */
};

/* Of a key that is repeated, the first counts. */
static wv_status sieve_find_slots(const wv_heap *heap, struct wv_condition_key key,
                                  struct sieve_field *f, uint64_t *slot_fields)
{
    const struct wv_group *g = &f->shapes;
    for (size_t shape = 0; shape < g->shape_count; shape++) {
        f->has_key[shape] = false;
        for (uint64_t slot = g->starts[shape]; slot < g->starts[shape + 1]; slot++) {
            struct wv_note_text text;
            slot_fields[slot] = 1;
            if (f->has_key[shape] || !wv_is_string(g->slot_keys[slot]))
                continue;
            WV_TRY(wv_note_text(heap, g->slot_keys[slot], &text));
            f->has_key[shape] =
                text.length == key.length && memcmp(text.bytes, key.bytes, key.length) == 0;
            slot_fields[slot] = !f->has_key[shape];
        }
    }
    return WV_OK;
}

static WV_NOINLINE wv_status sieve_open_field(struct wv_tester *t, struct wv_column *c,
                                              size_t level, struct sieve_field **out)
{
    struct wv_blocks *b = t->blocks;
    uint64_t *slot_fields = NULL;
    WV_TAKE(&b->scratch, *out, 1);
    struct sieve_field *f = *out;
    *f = (struct sieve_field){.rows = {c->n, c->n, NULL}};
    if (c->form == WV_COLUMN_VALUES)
        WV_TRY(wv_pick_containers(&b->walk, WV_KIND_HASH, WV_GENERAL_KINDS, c->words, c->n, &c,
                                  &f->rows));
    else if (!wv_column_has_hashes(c))
        return WV_OK;
    if (c->n == 0)
        return WV_OK;
    WV_TRY(wv_column_shapes(c, &f->shapes));
    WV_TAKE(&b->scratch, slot_fields, wv_group_slots(&f->shapes));
    WV_TAKE(&b->scratch, f->has_key, f->shapes.shape_count);
    WV_TRY(sieve_find_slots(b->heap, t->condition->keys[level], f, slot_fields));
    WV_TRY(wv_column_as_records(c, &f->shapes, slot_fields, 1));
    f->column = c->parts->columns[0];
    c->parts = NULL; /* the next user wants other fields */
    return WV_OK;
}

static WV_NOINLINE void sieve_spread(const struct sieve_field *f, const uint8_t *own,
                                     uint8_t missing, uint8_t *out)
{
    memset(out, missing, f->rows.n);
    for (size_t i = 0; own != NULL && i < f->rows.count; i++) {
        if (f->has_key[wv_shape_at(&f->shapes, i)])
            out[wv_row_of(f->rows, i)] = *own++;
    }
}

/* ---- The walk ---- */

static wv_status sieve_column(struct wv_tester *t, struct wv_column *c, size_t level, uint8_t *out)
{
    struct sieve_field *f = NULL;
    uint8_t *own = NULL;
    if (c->n == 0)
        return WV_OK;
    WV_TRY(wv_column_open(c));
    if (c->form == WV_COLUMN_MIXED || c->form == WV_COLUMN_DICTIONARY)
        return sieve_inner(t, c, level, out);
    if (level == t->condition->depth)
        return wv_test_leaves(t, c, out);
    WV_TRY(sieve_open_field(t, c, level, &f));
    if (f->column != NULL && f->column->n == c->n)
        return sieve_column(t, f->column, level + 1, out);
    if (f->column != NULL) {
        WV_TAKE(&t->blocks->scratch, own, f->column->n);
        WV_TRY(sieve_column(t, f->column, level + 1, own));
    }
    sieve_spread(f, own, sieve_missing(t), out);
    return WV_OK;
}

wv_status wv_sieve_rows(struct wv_tester *t, uint8_t *out)
{
    struct wv_scratch_mark mark = t->blocks->scratch.top;
    WV_TRY(sieve_column(t, t->blocks->rows, 0, out));
    wv_scratch_restore(&t->blocks->scratch, mark);
    t->bounds = NULL;
    return WV_OK;
}

static size_t sieve_intersect(uint8_t *kept, const uint8_t *more, size_t n)
{
    uint32_t count = 0; /* a block has fewer rows */
    for (size_t i = 0; i < n; i++)
        count += kept[i] &= more[i];
    return count;
}

wv_status wv_sieve_block(struct wv_blocks *b, const struct wv_condition *conditions,
                         const uint32_t **at, size_t *count)
{
    struct wv_scratch_mark mark = b->scratch.top;
    size_t n = *count = b->rows->n;
    uint8_t *kept = NULL;
    uint8_t *more = NULL;
    uint32_t *list = NULL;
    WV_TAKE(&b->scratch, kept, (uint64_t)n + 8);
    WV_TAKE(&b->scratch, more, n);
    memset(kept, 1, n);
    memset(kept + n, 0, 8);
    for (const struct wv_condition *c = conditions; c != NULL && *count != 0; c = c->next) {
        WV_TRY(wv_sieve_rows(&(struct wv_tester){c, .blocks = b}, more));
        *count = sieve_intersect(kept, more, n);
    }
    WV_TAKE(b->rows->tree->split.scratch, list, *count);
    *at = list;
    for (size_t i = 0; i < n; i += 8) {
        for (uint64_t some = wv_load64_le(kept + i); some != 0; some &= some - 1)
            *list++ = (uint32_t)(i + (size_t)__builtin_ctzll(some) / 8);
    }
    wv_scratch_restore(&b->scratch, mark);
    return WV_OK;
}
