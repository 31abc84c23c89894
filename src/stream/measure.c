/* Each column's bytes are divided among its values. A first pass over the values sums their weights
 * in each column's `kept`, and a second hands out the bytes. */
#include "stream/measure.h"

struct measure {
    const wv_heap *heap;
    wv_cost_visitor *visit; /* NULL in the first pass */
    void *context;
    double stored, plain; /* of the value at hand */
};

/* A column's own bytes, with those of the columns that hold no values of their own: a dictionary's
 * entries, and the keys of hashes. */
static void measure_gather(struct wv_column *c)
{
    struct wv_column *inner = c->inner;
    if (c->form != WV_COLUMN_DICTIONARY && !wv_column_has_hashes(c))
        return;
    for (struct wv_column *part = inner; part != NULL; part = wv_column_next(inner, part)) {
        c->stored.cost += part->stored.cost;
        c->stored.plain += part->stored.plain;
    }
}

/* Takes a value from its column, and returns the column or part that has its contents. */
static WV_NOINLINE struct wv_column *measure_take(struct measure *m, struct wv_column *c, WValue v,
                                                  size_t depth, const WValue *key)
{
    m->stored = m->plain = 0;
    for (;; c = &c->inner[c->choices[c->taken - 1]]) {
        char scratch[8];
        const char *bytes = NULL;
        size_t weight = 0;
        /* NOLINTNEXTLINE(clang-analyzer-core.NullDereference): a mixed column has inner ones */
        if (c->form == WV_COLUMN_TEXTS)
            (void)wv_peek_string(m->heap, v, scratch, &bytes, &weight);
        weight++;
        c->taken++;
        if (m->visit == NULL) {
            c->kept += weight;
        } else {
            m->stored += (double)c->stored.cost * (double)weight / (double)c->kept;
            m->plain += (double)c->stored.plain * (double)weight / (double)c->kept;
        }
        if (c->form != WV_COLUMN_MIXED)
            break;
    }
    if (m->visit != NULL)
        m->visit(m->context, v, depth, key, m->stored, m->plain);
    return c;
}

/* The column of item k, in the container that was last taken. */
static struct wv_column *measure_inner(const struct wv_column *c, size_t k)
{
    const struct wv_group *g = c->group;
    if (g->form != WV_RECORDS)
        return &c->inner[g->form == WV_TUPLES ? k : g->form == WV_MAPS];
    return &c->inner[1 + g->slot_fields[g->starts[wv_shape_at(g, c->taken - 1)] + k]];
}

static void measure_value(struct measure *m, struct wv_column *c, WValue v, size_t depth,
                          const WValue *key)
{
    c = measure_take(m, c, v, depth, key);
    if (c->form != WV_COLUMN_CONTAINERS)
        return;
    struct wv_contents contents = wv_contents_of(m->heap, v, wv_column_has_hashes(c));
    for (size_t k = 0; k < contents.length; k++)
        measure_value(m, measure_inner(c, k), contents.values[k], depth + 1,
                      contents.keys != NULL ? &contents.keys[k] : NULL);
}

wv_status wv_measure(struct wv_stored_block *b, const WValue *values, wv_cost_visitor *visit,
                     void *context)
{
    struct wv_column *root = &b->root;
    struct measure m = {b->tree.heap, .context = context};
    for (struct wv_column *c = root; c != NULL; c = wv_column_next(root, c)) {
        measure_gather(c);
        WV_TRY(c->form == WV_COLUMN_MIXED ? wv_column_choices(c) : WV_OK);
    }
    for (size_t pass = 0; pass < 2; pass++, m.visit = visit) {
        for (struct wv_column *c = root; c != NULL; c = wv_column_next(root, c))
            c->taken = 0;
        for (size_t i = 0; i < root->n; i++)
            measure_value(&m, root, values[i], 0, NULL);
    }
    return WV_OK;
}
