/* Dropping the stretches in which, by their stream's index, no row can pass the filters. The index
 * is not trusted to be well formed, or to fit the blocks. Its bounds are taken at their word. */
#include "dataset/making.h"
#include "table/directory.h"

#include <wvcodec/ops.h>

/* What the index says of one block's column. */
struct prune_column {
    uint64_t flags;
    WValue least, greatest;
};

struct prune {
    struct wv_making *making;
    const struct wv_hint *hints;
    size_t count;

    /* Of the stream at hand. */
    const WValue *entries; /* one for each block */
    size_t entry_count;
    struct wv_tester *testers; /* one for each hint */
};

/* ---- One block ---- */

/* Leaves *out alone if the column is not listed. */
static wv_status prune_find(const wv_heap *heap, WValue list, const struct wv_condition *c,
                            struct prune_column *out)
{
    wv_cursor columns;
    size_t level = 0; /* the depth at which the next column on the way must lie */
    WV_REQUIRE(wv_read_array(heap, list, &columns) == WV_OK);
    for (size_t i = 0; i < columns.length; i++) {
        const WValue *items = NULL;
        struct wv_note_text key;
        uint64_t depth = 0;
        WV_TRY(wv_note_items(heap, columns.values[i], WV_INDEX_COLUMN_ITEMS, &items));
        WV_TRY(wv_note_numbers(items, 1, &depth));
        WV_REQUIRE((depth == 0) == (i == 0));
        if (depth < level)
            break;
        if (depth > level)
            continue;
        if (level != 0) {
            WV_TRY(wv_note_text(heap, items[1], &key));
            if (key.length != c->keys[level - 1].length ||
                memcmp(key.bytes, c->keys[level - 1].bytes, key.length) != 0)
                continue;
        }
        if (level++ < c->depth)
            continue;
        *out = (struct prune_column){0, items[3], items[4]};
        WV_TRY(wv_note_numbers(items + 2, 1, &out->flags));
        WV_REQUIRE(out->flags < 2 * WV_INDEX_IS_UNKNOWN);
        break;
    }
    return WV_OK;
}

/* wv_order agrees with wv_compare wherever that succeeds, and values that are the same tie. So a
 * test that no value between the ends passes by that order passes none at all. */
static wv_status prune_test_ends(struct wv_tester *t, const struct prune_column *column,
                                 bool *may_pass)
{
    const struct wv_condition *c = t->condition;
    const wv_heap *heap = t->blocks->heap;
    size_t place = 0;
    int low = 0;  /* how the least compares with the bound, */
    int high = 0; /* and the greatest */
    WV_TRY(wv_order(heap, column->least, column->greatest, &low));
    WV_REQUIRE(low <= 0);
    WV_TRY(c->test <= WV_NE ? wv_tester_place(t, column->least, &place) : wv_tester_bounds(t));
    *may_pass = c->test == WV_NE;
    if (place == c->count)
        return WV_OK;
    WV_TRY(wv_order(heap, column->least, t->bounds[c->order[place]], &low));
    WV_TRY(wv_order(heap, column->greatest, t->bounds[c->order[place]], &high));
    switch (c->test) {
    case WV_EQ: *may_pass = high >= 0; break;
    case WV_NE: *may_pass = low != 0 || high != 0; break;
    case WV_LT: *may_pass = low < 0; break;
    case WV_LE: *may_pass = low <= 0; break;
    case WV_GT: *may_pass = high > 0; break;
    default: *may_pass = high >= 0;
    }
    return WV_OK;
}

/* An engine may compare what wv_compare does not, such as a date with a moment. Kinds lie together
 * in the order, so the first and last of either side tell. */
static bool prune_is_alien(const struct wv_tester *t, const struct prune_column *column)
{
    const struct wv_condition *c = t->condition;
    size_t count = c->count;
    int order = 0;
    while (count != 0 && t->bounds[c->order[count - 1]] == WV_NIL)
        count--;
    return count != 0 &&
           (wv_compare(t->blocks->heap, column->least, t->bounds[c->order[count - 1]], &order) !=
                WV_OK ||
            wv_compare(t->blocks->heap, column->greatest, t->bounds[c->order[0]], &order) != WV_OK);
}

static wv_status prune_test(struct wv_tester *t, bool only_skips, WValue list, bool *may_pass)
{
    const struct wv_condition *c = t->condition;
    struct prune_column column = {.flags =
                                      WV_INDEX_HAS_NULLS | WV_INDEX_HAS_NAN | WV_INDEX_IS_UNKNOWN};
    WV_TRY(prune_find(t->blocks->heap, list, c, &column));
    bool wants_nil = c->test == WV_EQ && c->has_nil;
    bool wants_values = !wants_nil || c->count > 1;
    *may_pass = (column.flags & WV_INDEX_HAS_NULLS && wants_nil) ||
                (column.flags & WV_INDEX_HAS_NAN && (only_skips || c->test == WV_NE)) ||
                (column.flags & WV_INDEX_IS_UNKNOWN && wants_values);
    if (*may_pass || column.flags & WV_INDEX_IS_UNKNOWN)
        return WV_OK;
    WV_REQUIRE((column.least == WV_NIL) == (column.greatest == WV_NIL));
    if (column.least == WV_NIL)
        return WV_OK;
    WV_TRY(prune_test_ends(t, &column, may_pass));
    *may_pass |= only_skips && prune_is_alien(t, &column);
    return WV_OK;
}

/* ---- One stretch ---- */

static wv_status prune_judge(struct prune *p, const struct wv_stretch *stretch, bool *is_kept)
{
    const wv_heap *heap = p->making->visit.blocks.heap;
    uint64_t bytes = 0;
    uint64_t rows = 0;
    *is_kept = false;
    WV_REQUIRE(stretch->first_block + stretch->blocks <= p->entry_count);
    for (uint64_t i = 0; i < stretch->blocks; i++) {
        const WValue *items = NULL;
        uint64_t numbers[2];
        bool may_pass = true;
        WV_TRY(wv_note_items(heap, p->entries[stretch->first_block + i], WV_INDEX_BLOCK_ITEMS,
                             &items));
        WV_TRY(wv_note_numbers(items, 2, numbers));
        bytes += numbers[0];
        rows += numbers[1];
        for (size_t k = 0; k < p->count && may_pass; k++)
            WV_TRY(prune_test(&p->testers[k], p->hints[k].only_skips, items[2], &may_pass));
        *is_kept |= may_pass;
    }
    return bytes == stretch->bytes && rows == stretch->rows ? WV_OK : WV_ERR_CORRUPT;
}

static wv_status prune_open_testers(struct prune *p, struct wv_blocks *b)
{
    WV_TAKE(&b->scratch, p->testers, p->count);
    for (size_t k = 0; k < p->count; k++)
        p->testers[k] = (struct wv_tester){p->hints[k].condition, .blocks = b};
    return WV_OK;
}

static wv_status prune_read_index(struct prune *p, const struct wv_stretch *stretch)
{
    struct wv_blocks *b = &p->making->visit.blocks;
    WV_TRY(wv_visit_note(&p->making->visit, stretch, stretch->index));
    WV_TRY(wv_blocks_read_note(b, b->heap, &p->entries));
    p->entry_count = b->walker.header.count;
    wv_status status = prune_open_testers(p, b);
    return status == WV_OK ? WV_OK : wv_blocks_explain_note(b, status);
}

static wv_status prune_stretch(struct prune *p, const struct wv_stretch *stretch, bool is_new,
                               bool *is_kept)
{
    *is_kept = true;
    if (stretch->index.offset == 0)
        return WV_OK;
    WV_TRY(is_new ? prune_read_index(p, stretch) : WV_OK);
    wv_status status = prune_judge(p, stretch, is_kept);
    return status == WV_OK ? WV_OK : wv_blocks_explain_note(&p->making->visit.blocks, status);
}

/* The stretches may be the dataset's own already. They then move down, in place. */
wv_status wv_making_prune(struct wv_making *m, const struct wv_hint *hints, size_t count)
{
    wv_dataset *d = m->dataset;
    struct prune p = {m, hints, .count = count};
    const struct wv_stretch *all = d->stretches;
    size_t n = d->stretch_count;
    struct wv_stretch before = {0};
    d->stretch_count = 0;
    for (size_t i = 0; i < n; i++) {
        bool is_new = !wv_stretches_share_directory(&before, &all[i]);
        bool is_kept = false;
        before = all[i];
        WV_TRY(wv_making_read(m, prune_stretch(&p, &before, is_new, &is_kept)));
        WV_TRY(is_kept ? wv_making_fail(m, wv_dataset_add_stretch(d, &before)) : WV_OK);
    }
    return WV_OK;
}
