/* A tree whose storage is another tree. Each column is sealed until it is opened, and then takes
 * its source's form, and works out which values of each inner column it needs. */
#include "columns/pick.h"
#include "kernels/strings.h"

static void pick_seal(struct wv_column *c, struct wv_column *source, const uint32_t *at, size_t n)
{
    c->form = WV_COLUMN_SEALED;
    c->n = n;
    c->picked = (struct wv_picked){source, n != source->n ? at : NULL};
    c->tree->sealed++;
}

WV_INLINE size_t pick_index(const struct wv_column *c, size_t i)
{
    return c->picked.at != NULL ? c->picked.at[i] : i;
}

static void pick_words(const struct wv_column *c, const uint64_t *all, uint64_t *out)
{
    for (size_t i = 0; i < c->n; i++)
        out[i] = all[pick_index(c, i)];
}

/* ---- Inner columns ---- */

/* Gives an inner column room for its indexes, which the caller then adds in order. */
static wv_status pick_prepare(struct wv_column *c, size_t k, uint64_t n, uint32_t **at)
{
    WV_TAKE(c->tree->split.scratch, *at, n + 1); /* one more, to be stored and not kept */
    pick_seal(&c->inner[k], &c->picked.source->inner[k], *at, (size_t)n);
    return WV_OK;
}

static wv_status pick_open_mixed(struct wv_column *c)
{
    struct wv_column *source = c->picked.source;
    size_t counts[WV_TYPE_COUNT] = {0};
    uint32_t passed[WV_TYPE_COUNT] = {0};
    uint32_t *next[WV_TYPE_COUNT];
    uint8_t *choices = NULL;
    WV_TRY(wv_column_choices(source));
    WV_TAKE(c->tree->split.scratch, choices, c->n);
    for (size_t i = 0; i < c->n; i++)
        counts[choices[i] = source->choices[pick_index(c, i)]]++;
    for (size_t k = 0; k < c->inner_count; k++)
        WV_TRY(pick_prepare(c, k, counts[k], &next[k]));
    for (size_t i = 0, from = 0; i < c->n; i++, from++) {
        for (size_t end = pick_index(c, i); from < end; from++)
            passed[source->choices[from]]++;
        *next[choices[i]]++ = passed[choices[i]]++;
    }
    c->choices = choices;
    return WV_OK;
}

static wv_status pick_open_lists(struct wv_column *c, struct wv_group *g)
{
    const uint64_t *lengths = c->picked.source->group->each;
    uint32_t *at = NULL;
    uint64_t passed = 0;
    g->size = 0;
    for (size_t i = 0; i < c->n; i++)
        g->size += (size_t)g->each[i];
    WV_TRY(pick_prepare(c, 0, g->size, &at));
    if (g->form == WV_MAPS)
        pick_seal(&c->inner[1], &c->picked.source->inner[1], at, g->size);
    for (size_t i = 0, from = 0; i < c->n; i++, from++) {
        for (size_t end = pick_index(c, i); from < end; from++)
            passed += lengths[from];
        for (uint64_t left = lengths[from]; left != 0; left--)
            *at++ = (uint32_t)passed++;
    }
    return WV_OK;
}

struct pick_field {
    uint32_t *next; /* NULL if every hash has the field once, so that it shares their indexes */
    uint32_t passed;
    size_t shapes; /* how many have it, in a row from the first */
};

/* Goes through the source's hashes, with just the fields that have indexes of their own. */
static wv_status pick_deal_fields(struct wv_column *c, struct pick_field *fields)
{
    const struct wv_group *all = c->picked.source->group;
    uint32_t *own = NULL; /* those fields, shape after shape */
    size_t *starts = NULL;
    size_t count = 0;
    WV_TAKE(c->tree->split.scratch, own, wv_group_slots(all));
    WV_TAKE(c->tree->split.scratch, starts, all->shape_count + 1);
    for (size_t shape = 0; shape < all->shape_count; shape++) {
        starts[shape] = count;
        for (uint64_t slot = all->starts[shape]; slot < all->starts[shape + 1]; slot++) {
            own[count] = (uint32_t)all->slot_fields[slot];
            count += fields[own[count]].next != NULL;
        }
    }
    starts[all->shape_count] = count;
    for (size_t i = 0, from = 0; count != 0 && i < c->n; from++) {
        size_t shape = wv_shape_at(all, from);
        bool is_picked = from == pick_index(c, i);
        for (size_t k = starts[shape]; k < starts[shape + 1]; k++) {
            struct pick_field *field = &fields[own[k]];
            *field->next = field->passed++;
            field->next += is_picked;
        }
        i += is_picked;
    }
    return WV_OK;
}

static wv_status pick_open_records(struct wv_column *c, struct wv_group *g)
{
    struct wv_scratch *scratch = c->tree->split.scratch;
    struct wv_column *sources = c->picked.source->inner;
    struct pick_field *fields = NULL;
    uint64_t total = 0;
    WV_TAKE(scratch, g->uses, g->shape_count);
    wv_count_uses(g, 0, c->n);
    WV_TRY(wv_size_fields(scratch, g, &total));
    WV_TAKE(scratch, fields, g->count);
    memset(fields, 0, g->count * sizeof *fields);
    for (size_t shape = 0; shape < g->shape_count; shape++) {
        for (uint64_t slot = g->starts[shape]; slot < g->starts[shape + 1]; slot++)
            fields[g->slot_fields[slot]].shapes += fields[g->slot_fields[slot]].shapes == shape;
    }
    pick_seal(c->inner, sources, NULL, sources->n);
    for (size_t f = 0; f < g->count; f++) {
        if (fields[f].shapes == g->shape_count && sources[f + 1].n == c->picked.source->n)
            pick_seal(&c->inner[f + 1], &sources[f + 1], c->picked.at, c->n);
        else
            WV_TRY(pick_prepare(c, f + 1, g->sizes[f], &fields[f].next));
    }
    return pick_deal_fields(c, fields);
}

static wv_status pick_open_containers(struct wv_column *c)
{
    struct wv_column *source = c->picked.source;
    WV_TAKE(c->tree->split.scratch, c->group, 1);
    struct wv_group *g = c->group;
    *g = *source->group;
    g->n = c->n;
    if (g->form == WV_RECORDS ? g->shape_count > 1 : g->form != WV_TUPLES) {
        WV_TAKE(c->tree->split.scratch, g->each, c->n);
        pick_words(c, source->group->each, g->each);
    }
    if (g->form != WV_TUPLES)
        return (g->form == WV_RECORDS ? pick_open_records : pick_open_lists)(c, g);
    g->size = c->n;
    for (size_t k = 0; k < c->inner_count; k++)
        pick_seal(&c->inner[k], &source->inner[k], c->picked.at, c->n);
    return WV_OK;
}

/* ---- The storage ---- */

static wv_status pick_open(struct wv_column *c)
{
    struct wv_column *source = c->picked.source;
    WValue *words = NULL;
    WV_TRY(wv_column_open(source));
    WV_TRY(wv_column_add_inner(c, source->inner_count));
    c->tree->sealed--;
    c->form = source->form;
    c->cls = source->cls;
    c->kind = source->kind;
    c->unit = source->unit;
    switch (source->form) {
    case WV_COLUMN_VALUES:
        WV_TAKE(c->tree->split.scratch, words, c->n);
        pick_words(c, source->words, words);
        c->words = words;
        return WV_OK;
    case WV_COLUMN_TEXTS: return wv_column_offsets(source);
    case WV_COLUMN_DICTIONARY:
        pick_seal(c->inner, source->inner, NULL, source->inner->n);
        return WV_OK;
    case WV_COLUMN_MIXED: return pick_open_mixed(c);
    case WV_COLUMN_CONTAINERS: return pick_open_containers(c);
    default: return WV_OK;
    }
}

static void pick_offsets(struct wv_column *c, uint64_t *out)
{
    const uint64_t *all = c->picked.source->offsets;
    out[0] = 0;
    for (size_t i = 0; i < c->n; i++)
        out[i + 1] = out[i] + all[pick_index(c, i) + 1] - all[pick_index(c, i)];
    c->is_utf8 = c->picked.source->is_utf8;
}

static wv_status pick_text(const struct wv_column *c, uint8_t *out)
{
    struct wv_column source = *c->picked.source; /* a copy, as its text will not last */
    WV_TRY(wv_column_text(&source));
    for (size_t i = 0; i < c->n; i++)
        wv_copy_bytes(out + c->offsets[i], source.text + source.offsets[c->picked.at[i]],
                      (size_t)(c->offsets[i + 1] - c->offsets[i]));
    return WV_OK;
}

static wv_status pick_decode(struct wv_column *c, enum wv_decoding what, void *out)
{
    struct wv_scratch *scratch = c->tree->split.scratch;
    struct wv_scratch_mark mark = scratch->top;
    struct wv_column *source = c->picked.source;
    const uint64_t *all = what == WV_DECODE_WORDS ? source->words : source->numbers;
    uint64_t *decoded = NULL;
    if (what == WV_DECODE_OFFSETS) {
        pick_offsets(c, out);
    } else if (c->n == source->n) {
        WV_TRY(source->tree->storage->decode(source, what, out));
    } else if (c->n != 0 && what == WV_DECODE_TEXT) {
        WV_TRY(pick_text(c, out));
    } else if (c->n != 0) {
        if (all == NULL) {
            WV_TAKE(scratch, decoded, source->n);
            WV_TRY(source->tree->storage->decode(source, what, decoded));
        }
        pick_words(c, all != NULL ? all : decoded, out);
    }
    wv_scratch_restore(scratch, mark);
    return WV_OK;
}

void wv_pick_open(struct wv_pick *pick, struct wv_column *source, const uint32_t *at, size_t n)
{
    static const struct wv_storage storage = {pick_open, pick_decode};
    const struct wv_tree *from = source->tree;
    pick->tree = (struct wv_tree){from->split, from->heap, from->pays, .storage = &storage};
    pick->tree.split.long_values = (struct wv_memo){.allocator = from->split.long_values.allocator};
    pick->root = wv_column_of(&pick->tree, NULL, n);
    pick_seal(&pick->root, source, at, n);
}

void wv_pick_close(struct wv_pick *pick) { wv_memo_free(&pick->tree.split.long_values); }
