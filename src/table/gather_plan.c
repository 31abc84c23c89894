/* The two ends of gathering: choosing a form for each Arrow column, and making a tree of what has
 * been gathered. */
#include "columns/classes.h"
#include "table/intake.h"

/* ---- The plan ---- */

static enum wv_gather_form plan_form(const struct wv_arrow_node *node)
{
    const struct wv_arrow_format *format = &node->format;
    switch (format->layout) {
    case WV_ARROW_INTEGER: /* any narrower ones fit words */
        return format->width == 8 && !format->is_unsigned ? WV_GATHER_COUNTS : WV_GATHER_WORDS;
    case WV_ARROW_DATE: return format->width == 4 ? WV_GATHER_COUNTS : WV_GATHER_WORDS;
    case WV_ARROW_TIMESTAMP:
    case WV_ARROW_TIME:
    case WV_ARROW_DURATION: return WV_GATHER_COUNTS;
    case WV_ARROW_STRING:
    case WV_ARROW_STRING_VIEW:
        return node->kind == WV_KIND_STRING ? WV_GATHER_TEXTS : WV_GATHER_WORDS;
    case WV_ARROW_LIST:
    case WV_ARROW_FIXED_LIST:
    case WV_ARROW_LIST_VIEW:
    case WV_ARROW_MAP: return node->has_pairs ? WV_GATHER_PAIRS : WV_GATHER_LISTS;
    case WV_ARROW_STRUCT: return node->shape == NULL ? WV_GATHER_STRUCTS : WV_GATHER_WORDS;
    default: return WV_GATHER_WORDS;
    }
}

/* Does each child of a mixed struct give values of its own kind, and of one class? */
static bool plan_has_plain_parts(const struct wv_arrow_node *node)
{
    for (size_t k = 0; k < node->child_count; k++) {
        const struct wv_arrow_node *child = &node->children[k];
        enum wv_arrow_layout layout = child->format.layout;
        enum wv_gather_form form = plan_form(child);
        int kind = layout == WV_ARROW_BOOL                                  ? WV_KIND_BOOL
                   : layout == WV_ARROW_FLOAT                               ? WV_KIND_DOUBLE
                   : layout == WV_ARROW_INTEGER && form == WV_GATHER_COUNTS ? WV_KIND_INT
                   : form == WV_GATHER_TEXTS                                ? WV_KIND_STRING
                   : form == WV_GATHER_LISTS                                ? WV_KIND_ARRAY
                   : form == WV_GATHER_PAIRS || form == WV_GATHER_STRUCTS   ? WV_KIND_HASH
                                                                            : WV_KIND_END;
        if (child->code != WV_ARROW_NO_CODE && child->code != kind)
            return false;
    }
    return true;
}

/* Plans a column, and makes room for its inner ones, whose nodes it gives. */
static WV_NOINLINE wv_status plan_own(struct wv_gather *g, struct wv_gathered *c,
                                      const struct wv_arrow_node **node)
{
    const struct wv_arrow_node *own = *node;
    enum wv_arrow_layout layout = own->format.layout;
    WValue *keys = NULL;
    c->form =
        layout == WV_ARROW_TAGGED && plan_has_plain_parts(own) ? WV_GATHER_MIXED : plan_form(own);
    c->kind = layout == WV_ARROW_INTEGER ? WV_KIND_INT
              : layout == WV_ARROW_DATE  ? WV_KIND_DATE
                                         : own->kind;
    c->unit = c->form == WV_GATHER_COUNTS ? (int32_t)own->format.parameter : 0;
    if (c->form < WV_GATHER_LISTS)
        return WV_OK;
    own = c->form == WV_GATHER_PAIRS ? own->children : own;
    *node = own->children;
    WV_TAKE(&g->plan, c->inner, own->child_count);
    memset(c->inner, 0, own->child_count * sizeof *c);
    c->inner_count = own->child_count;
    for (size_t k = 0; k < c->inner_count; k++) {
        c->inner[k].next = c->next;
        c->next = &c->inner[k];
    }
    if (c->form != WV_GATHER_STRUCTS)
        return WV_OK;
    WV_TAKE(&g->plan, keys, c->inner_count);
    c->keys = keys;
    return wv_import_keys(g->import, own, keys);
}

static wv_status plan_tree(struct wv_gather *g, struct wv_gathered *c,
                           const struct wv_arrow_node *node)
{
    WV_TRY(plan_own(g, c, &node));
    for (size_t k = 0; k < c->inner_count; k++)
        WV_TRY(plan_tree(g, &c->inner[k], &node[k]));
    return WV_OK;
}

wv_status wv_gather_plan(struct wv_gather *g, struct wv_import *import)
{
    const struct wv_arrow_node *root = &import->root;
    g->plan = (struct wv_scratch){.allocator = g->allocator, .meter = WV_UNLIMITED};
    g->plan_heap = import->heap;
    g->import = import;
    WV_TAKE(&g->plan, g->root, 1);
    *g->root = (struct wv_gathered){0};
    return plan_tree(g, g->root,
                     root->format.layout == WV_ARROW_LONE_VALUE ? root->children : root);
}

void wv_gather_free(struct wv_gather *g)
{
    for (struct wv_gathered *c = g->root; c != NULL; c = c->next) {
        wv_buffer_free(g->allocator, &c->choices);
        wv_buffer_free(g->allocator, &c->cells);
        wv_buffer_free(g->allocator, &c->text);
    }
    wv_scratch_free(&g->plan);
}

/* ---- The tree ---- */

static wv_status plant_nils(struct wv_column *out)
{
    WValue *nils = NULL;
    WV_TAKE(out->tree->split.scratch, nils, out->n);
    memset(nils, 0, out->n * sizeof *nils);
    out->words = nils;
    out->form = WV_COLUMN_WORDS;
    out->cls = WV_CLASS_SINGLETON;
    return WV_OK;
}

/* Makes a mixed column of the nulls and each part that has values, unless there is only one of
 * those. Sets *first to the column for the first part that has values. */
static WV_NOINLINE wv_status plant_choices(const struct wv_gathered *c, struct wv_column *out,
                                           struct wv_column **first)
{
    bool is_mixed = c->form == WV_GATHER_MIXED;
    bool has_nulls = c->size.values != c->size.rows;
    uint8_t part_of_choice[1 + WV_KIND_END] = {0};
    uint8_t *choices = NULL;
    size_t count = has_nulls;
    for (size_t k = 0; k < (is_mixed ? c->inner_count : 1); k++) {
        part_of_choice[1 + k] = (uint8_t)count;
        count += (is_mixed ? c->inner[k].size.rows : c->size.values) != 0;
    }
    *first = out;
    out->n = c->size.rows;
    if (count <= 1)
        return has_nulls ? plant_nils(out) : WV_OK;
    WV_TAKE(out->tree->split.scratch, choices, out->n);
    for (size_t i = 0; i < out->n; i++)
        choices[i] = part_of_choice[((const uint8_t *)c->choices.data)[i]];
    out->form = WV_COLUMN_MIXED;
    out->choices = choices;
    WV_TRY(wv_column_add_inner(out, count));
    *first = out->inner + has_nulls;
    out->inner->n = c->size.rows - c->size.values;
    return has_nulls ? plant_nils(out->inner) : WV_OK;
}

/* One shape, whose keys have a field each. */
static wv_status plant_shape(const struct wv_gather *g, const struct wv_gathered *c,
                             struct wv_column *out)
{
    struct wv_group *group = out->group;
    uint64_t *numbers = NULL;
    WValue *keys = NULL;
    WV_TAKE(out->tree->split.scratch, numbers, 3 + c->inner_count);
    WV_TAKE(out->tree->split.scratch, keys, c->inner_count);
    group->shape_count = 1;
    group->starts = numbers;
    group->uses = numbers + 2;
    group->slot_fields = numbers + 3;
    group->slot_keys = out->inner->words = keys;
    group->starts[0] = 0;
    group->starts[1] = out->inner->n = c->inner_count;
    group->uses[0] = out->n;
    for (size_t k = 0; k < c->inner_count; k++) {
        char scratch[8];
        const char *bytes = NULL;
        size_t length = 0;
        group->slot_fields[k] = k;
        WV_TRY(wv_read_string(g->plan_heap, c->keys[k], scratch, &bytes, &length));
        WV_TRY(wv_make_string(out->tree->heap, bytes, length, &keys[k]));
    }
    return WV_OK;
}

/* Makes the column of the values that are not null. *out becomes the first that lies inside it. */
static WV_NOINLINE wv_status plant_values(const struct wv_gather *g, const struct wv_gathered *c,
                                          struct wv_column **inner)
{
    struct wv_column *out = *inner;
    out->n = c->size.values;
    if (c->form == WV_GATHER_WORDS) {
        out->words = c->cells.data;
        return WV_OK;
    }
    if (c->form < WV_GATHER_LISTS) {
        out->form = c->form == WV_GATHER_TEXTS ? WV_COLUMN_TEXTS : WV_COLUMN_COUNTS;
        out->kind = (uint8_t)c->kind;
        out->unit = c->unit;
        out->numbers = c->cells.data;
        out->text = c->text.data;
        return WV_OK;
    }
    bool are_records = c->form == WV_GATHER_STRUCTS;
    WV_TAKE(out->tree->split.scratch, out->group, 1);
    *out->group = (struct wv_group){are_records                  ? WV_RECORDS
                                    : c->form == WV_GATHER_PAIRS ? WV_MAPS
                                                                 : WV_ARRAYS,
                                    out->n, c->cells.data, .count = c->inner_count,
                                    .size = are_records ? 0 : c->inner->size.rows};
    out->form = WV_COLUMN_CONTAINERS;
    WV_TRY(wv_column_add_inner(out, are_records + c->inner_count));
    *inner = out->inner + are_records;
    return are_records ? plant_shape(g, c, out) : WV_OK;
}

static wv_status plant_tree(const struct wv_gather *g, const struct wv_gathered *c,
                            struct wv_column *out)
{
    WV_TRY(plant_choices(c, out, &out));
    if (c->size.values == 0)
        return WV_OK;
    if (c->form != WV_GATHER_MIXED)
        WV_TRY(plant_values(g, c, &out));
    for (size_t k = 0; k < c->inner_count; k++) {
        if (c->form != WV_GATHER_MIXED || c->inner[k].size.rows != 0)
            WV_TRY(plant_tree(g, &c->inner[k], out++));
    }
    return WV_OK;
}

wv_status wv_gather_plant(void *gather, struct wv_column *root)
{
    const struct wv_gather *g = gather;
    return plant_tree(g, g->root, root);
}
