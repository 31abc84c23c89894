#include "columns/tree.h"

/* A group's containers have consecutive "addresses", from the start of a page on. Page 0 is left
 * out, since no object has the address 0. */
#define TREE_PAGE ((uint64_t)4096)
#define TREE_STEP WV_ONE_(WV_ADDRESS_)
#define TREE_PAGES_MAX (WV_MAX_(WV_ADDRESS_) / TREE_PAGE - 1)

struct wv_branch {
    const struct wv_group *group;
    WValue first;
    WValue *made; /* the containers, if they have been needed */
};

wv_status wv_tree_add(struct wv_tree *tree, const struct wv_group *g, WValue *out)
{
    size_t pages = (size_t)((g->n + TREE_PAGE - 1) / TREE_PAGE);
    struct wv_branch *branch = NULL;
    if (pages > TREE_PAGES_MAX - tree->page_count)
        return WV_ERR_LIMIT;
    if (pages > tree->page_capacity - tree->page_count) {
        struct wv_branch **old = tree->pages;
        tree->page_capacity = 2 * tree->page_capacity + pages + 16;
        void *room = NULL;
        WV_TRY(wv_scratch_take(tree->scratch, tree->page_capacity, sizeof *old, &room));
        tree->pages = (struct wv_branch **)room;
        for (size_t i = 0; i < tree->page_count; i++)
            tree->pages[i] = old[i];
    }
    WV_TAKE(tree->scratch, branch, 1);
    WValue subtag = g->form >= WV_RECORDS ? WV_SUBTAG_HASH : WV_SUBTAG_ARRAY;
    WValue first = (tree->page_count + 1) * TREE_PAGE * TREE_STEP | subtag;
    *branch = (struct wv_branch){g, first, NULL};
    while (pages-- != 0)
        tree->pages[tree->page_count++] = branch;
    for (size_t i = 0, n = g->n; i < n; i++)
        out[i] = first + i * TREE_STEP;
    return WV_OK;
}

static struct wv_branch *tree_branch_of(const struct wv_tree *tree, WValue v)
{
    return tree->pages[v / TREE_STEP / TREE_PAGE - 1];
}

wv_status wv_tree_make(struct wv_tree *tree, WValue v, WValue *out)
{
    struct wv_branch *branch = tree_branch_of(tree, v);
    if (branch->made == NULL) {
        struct wv_scratch_mark mark = tree->scratch->top;
        WValue *made = NULL; /* in the heap, since it must outlast the caller's marks */
        WV_TRY(wv_own_keys_new(tree->heap, branch->group->n, &made));
        WV_TRY(wv_join(tree->heap, tree->scratch, branch->group, made));
        wv_scratch_restore(tree->scratch, mark);
        branch->made = made;
    }
    *out = branch->made[(v - branch->first) / TREE_STEP];
    return WV_OK;
}

/* Replaces *in by real containers. */
static wv_status tree_make_all(struct wv_tree *tree, const WValue **in, size_t n)
{
    WValue *made = NULL;
    if (tree == NULL)
        return WV_OK;
    WV_TAKE(tree->scratch, made, n);
    for (size_t i = 0; i < n; i++)
        WV_TRY(wv_tree_make(tree, (*in)[i], &made[i]));
    *in = made;
    return WV_OK;
}

/* The group whose containers these are, all of them and in order; or NULL. */
static const struct wv_group *tree_group_of(const struct wv_tree *tree, const WValue *in, size_t n)
{
    if (tree == NULL)
        return NULL;
    const struct wv_branch *branch = tree_branch_of(tree, in[0]);
    WValue first = branch->first;
    uint64_t difference = 0;
    for (size_t i = 0; i < n; i++)
        difference |= in[i] ^ (first + i * TREE_STEP);
    return difference == 0 && n == branch->group->n ? branch->group : NULL;
}

/* ---- Lists ---- */

static wv_status tree_interleave(struct wv_scratch *scratch, const struct wv_group *tuples,
                                 struct wv_group *g)
{
    size_t n = tuples->n;
    size_t width = tuples->count;
    WValue *items = NULL;
    *g = (struct wv_group){WV_ARRAYS, n, .count = 1, .size = n * width};
    WV_TAKE(scratch, g->each, n);
    WV_TAKE(scratch, items, g->size);
    for (size_t i = 0; i < n; i++) {
        g->each[i] = width;
        for (size_t k = 0; k < width; k++)
            items[i * width + k] = tuples->values[k * n + i];
    }
    g->values = items;
    return WV_OK;
}

wv_status wv_tree_split_lists(struct wv_tree *tree, struct wv_splitter *s, enum wv_group_form form,
                              const WValue *in, size_t n, struct wv_group *g)
{
    const struct wv_group *whole = tree_group_of(tree, in, n);
    if (whole != NULL && whole->form == WV_TUPLES)
        return tree_interleave(s->scratch, whole, g);
    if (whole != NULL && whole->form == form) {
        *g = *whole;
        return WV_OK;
    }
    WV_TRY(tree_make_all(tree, &in, n));
    return wv_split_lists(s, form, in, n, g);
}

/* ---- Records ---- */

wv_status wv_tree_find_shapes(struct wv_tree *tree, struct wv_splitter *s, const WValue **in,
                              size_t n, struct wv_group *g)
{
    const struct wv_group *whole = tree_group_of(tree, *in, n);
    const WValue *samples = NULL;
    if (whole != NULL && whole->form == WV_RECORDS) {
        *g = *whole;
        return WV_OK;
    }
    WV_TRY(tree_make_all(tree, in, n));
    return wv_find_shapes(s, *in, n, g, &samples);
}

/* Finds the new fields that are an old one entire, and takes their slots out of `moving`. */
static wv_status tree_match_fields(struct wv_scratch *scratch, const struct wv_group *old,
                                   const struct wv_group *g, const WValue **fields,
                                   struct wv_group *moving)
{
    size_t *places = NULL;
    uint64_t *sources = NULL; /* each new field's old one, counted from 1 */
    uint64_t *targets = NULL; /* and the reverse; either is UINT64_MAX if there are several */
    size_t slots = wv_group_slots(g);
    WV_TRY(wv_place_fields(scratch, old, &places));
    WV_TAKE(scratch, sources, g->count + old->count);
    WV_TAKE(scratch, moving->slot_fields, slots);
    memset(sources, 0, (g->count + old->count) * sizeof *sources);
    targets = sources + g->count;
    for (size_t slot = 0; slot < slots; slot++) {
        uint64_t from = old->slot_fields[slot];
        uint64_t to = g->slot_fields[slot] < g->count ? g->slot_fields[slot] : g->count;
        targets[from] = targets[from] == 0 || targets[from] == to + 1 ? to + 1 : UINT64_MAX;
        if (to < g->count)
            sources[to] = sources[to] == 0 || sources[to] == from + 1 ? from + 1 : UINT64_MAX;
    }
    for (size_t f = 0; f < g->count; f++) {
        bool is_entire = sources[f] - 1 < old->count && targets[sources[f] - 1] == f + 1;
        fields[f] = is_entire ? old->values + places[sources[f] - 1] : NULL;
    }
    for (size_t slot = 0; slot < slots; slot++) {
        uint64_t to = g->slot_fields[slot];
        moving->slot_fields[slot] = to < g->count && fields[to] == NULL ? to : g->count;
    }
    return WV_OK;
}

/* Moves values from the old fields to the new. Every slot of an old field that has values to give
 * must be passed, so the shapes that have none such are marked, and their hashes skipped. */
static wv_status tree_move_values(struct wv_scratch *scratch, const struct wv_group *old,
                                  struct wv_group *g)
{
    uint64_t total = 0;
    size_t *from = NULL;
    size_t *to = NULL;
    WValue *values = NULL;
    bool *gives = NULL;
    WV_TRY(wv_size_fields(scratch, g, &total));
    if (total == 0)
        return WV_OK;
    WV_TRY(wv_place_fields(scratch, old, &from));
    WV_TRY(wv_place_fields(scratch, g, &to));
    WV_TAKE(scratch, values, total);
    WV_TAKE(scratch, gives, old->count + g->shape_count);
    memset(gives, 0, (old->count + g->shape_count) * sizeof *gives);
    bool *shape_gives = gives + old->count;
    for (size_t slot = 0; slot < wv_group_slots(g); slot++)
        gives[old->slot_fields[slot]] |= g->slot_fields[slot] < g->count;
    for (size_t shape = 0; shape < g->shape_count; shape++) {
        for (uint64_t slot = g->starts[shape]; slot < g->starts[shape + 1]; slot++)
            shape_gives[shape] |= gives[old->slot_fields[slot]];
    }
    for (size_t i = 0; i < g->n; i++) {
        uint64_t shape = g->each[i];
        for (uint64_t slot = g->starts[shape]; shape_gives[shape] && slot < g->starts[shape + 1];
             slot++) {
            size_t at = from[old->slot_fields[slot]]++;
            if (g->slot_fields[slot] < g->count)
                values[to[g->slot_fields[slot]]++] = old->values[at];
        }
    }
    g->values = values;
    return WV_OK;
}

wv_status wv_tree_split_records(struct wv_splitter *s, const WValue *in, struct wv_group *g,
                                uint64_t *slot_fields, size_t count, const WValue ***fields)
{
    const struct wv_group old = *g;
    uint64_t total = 0;
    g->slot_fields = slot_fields;
    g->count = count;
    struct wv_group dealt = *g; /* the fields whose values have to be gathered */
    void *room = NULL;
    WV_TRY(wv_scratch_take(s->scratch, count, sizeof **fields, &room));
    *fields = (const WValue **)room;
    if (old.values != NULL) {
        WV_TRY(wv_size_fields(s->scratch, g, &total));
        WV_TRY(tree_match_fields(s->scratch, &old, g, *fields, &dealt));
        WV_TRY(tree_move_values(s->scratch, &old, &dealt));
    } else {
        WV_TRY(wv_split_records(s, in, &dealt));
        g->sizes = dealt.sizes;
    }
    for (size_t f = 0, at = 0; f < count; at += (size_t)dealt.sizes[f++]) {
        if (old.values == NULL || (*fields)[f] == NULL)
            (*fields)[f] = dealt.values + at;
    }
    return WV_OK;
}
