/* Adding some rows of an Arrow batch to the buffers of each column. A row that is not live, because
 * a parent is null, adds nothing. */
#include "columns/counts.h"
#include "heap/weigh.h"
#include "table/intake.h"

/* Runs `body` with `i` as each live one of some rows. */
#define GATHER_EACH_LIVE(rows, i, body)                                                   \
    for (size_t first_ = 0; first_ < (rows).n; first_ += 64) {                            \
        for (uint64_t live_ = wv_arrow_bits64((rows).live, first_, (rows).n); live_ != 0; \
             live_ &= live_ - 1) {                                                        \
            size_t i = first_ + (size_t)__builtin_ctzll(live_);                           \
            body;                                                                         \
        }                                                                                 \
    }

static WV_NOINLINE size_t gather_count_live(const wv_import_rows *rows)
{
    size_t count = 0;
    for (size_t i = 0; rows->live != NULL && i < rows->n; i += 64)
        count += wv_count_bits(wv_arrow_bits64(rows->live, i, rows->n));
    return rows->live != NULL ? count : rows->n;
}

static wv_status gather_weigh(struct wv_gather *g, uint64_t weight)
{
    g->weight += weight;
    return g->weight <= g->most ? WV_OK : WV_ERR_NO_SPACE;
}

/* Gives room for `count` more cells, after those of the values so far and `spare` more. */
static wv_status gather_cells(const struct wv_gather *g, struct wv_gathered *c, size_t spare,
                              size_t count, uint64_t **out)
{
    size_t kept = c->size.values != 0 ? (c->size.values + spare) * sizeof **out : 0;
    WV_TRY(wv_buffer_reserve(g->allocator, &c->cells,
                             ((uint64_t)c->size.values + spare + count) * sizeof **out, kept));
    *out = (uint64_t *)c->cells.data + c->size.values;
    return WV_OK;
}

/* ---- Leaves ---- */

static WV_NOINLINE wv_status gather_words(struct wv_gather *g, struct wv_gathered *c,
                                          struct wv_arrow_node *node)
{
    wv_import_rows rows = c->rows;
    size_t count = rows.live == NULL ? rows.n : 0;
    uint64_t weight = 0;
    WV_TRY(gather_cells(g, c, 0, rows.n, &rows.out));
    WV_TRY(wv_import_child(g->import, node, rows).status);
    if (rows.live != NULL)
        GATHER_EACH_LIVE(rows, i, rows.out[count++] = rows.out[i])
    c->size.rows = c->size.values += count;
    (void)wv_weigh(g->import->heap, rows.out, count, UINT32_MAX, &weight);
    return gather_weigh(g, weight);
}

static wv_status gather_counts(struct wv_gather *g, struct wv_gathered *c,
                               const struct wv_arrow_node *node, size_t count)
{
    wv_import_rows rows = node->rows;
    uint64_t *cells = NULL;
    WV_TRY(gather_cells(g, c, 0, count, &cells));
    int64_t *next = (int64_t *)cells;
    if (count == rows.n && node->format.width == sizeof *cells)
        memcpy(cells, node->values + rows.at * sizeof *cells, count * sizeof *cells);
    else
        GATHER_EACH_LIVE(rows, i, *next++ = wv_arrow_value(node, rows.at + i))
    return wv_counts_have_values(c->kind, c->unit, (const int64_t *)cells, count) ? WV_OK
                                                                                  : WV_ERR_RANGE;
}

/* Appends bytes to a text of `size`. */
WV_INLINE wv_status gather_bytes(struct wv_gather *g, struct wv_gathered *c, uint64_t size,
                                 const char *bytes, size_t length)
{
    WV_TRY(gather_weigh(g, (size + length) / 8 - size / 8));
    WV_TRY(wv_buffer_reserve(g->allocator, &c->text, size + length + WV_TEXT_SLACK, (size_t)size));
    wv_copy_bytes((char *)c->text.data + size, bytes, length);
    return WV_OK;
}

static wv_status gather_text(struct wv_gather *g, struct wv_gathered *c,
                             const struct wv_arrow_node *node, size_t at, uint64_t *end)
{
    const char *bytes = NULL;
    size_t length = 0;
    WV_TRY(wv_import_peek_text(node, at - node->offset, &bytes, &length));
    end[1] = end[0] + length;
    return gather_bytes(g, c, end[0], bytes, length);
}

static wv_status gather_texts(struct wv_gather *g, struct wv_gathered *c,
                              const struct wv_arrow_node *node, size_t count)
{
    wv_import_rows rows = node->rows;
    uint64_t *ends = NULL;
    WV_TRY(gather_cells(g, c, 1, count, &ends));
    if (c->size.values == 0)
        ends[0] = 0;
    if (node->format.layout == WV_ARROW_STRING) {
        /* The bytes can go in one piece, unless a null has some. */
        int64_t start = wv_arrow_value(node, rows.at);
        uint64_t end = ends[0];
        uint64_t *next = ends;
        GATHER_EACH_LIVE(rows, i,
                         *++next = end += (uint64_t)(wv_arrow_value(node, rows.at + i + 1) -
                                                     wv_arrow_value(node, rows.at + i)))
        if (end - ends[0] == (uint64_t)(wv_arrow_value(node, rows.at + rows.n) - start))
            return gather_bytes(g, c, ends[0], node->text + start, (size_t)(end - ends[0]));
    }
    GATHER_EACH_LIVE(rows, i, WV_TRY(gather_text(g, c, node, rows.at + i, ends++)))
    return WV_OK;
}

/* ---- A column's own part of any form ---- */

static wv_status gather_lengths(struct wv_gather *g, struct wv_gathered *c,
                                const struct wv_arrow_node *node, size_t count)
{
    wv_import_rows rows = node->rows;
    uint64_t *lengths = NULL;
    uint64_t total = 0;
    size_t first = 0;
    size_t length = 0;
    WV_TRY(gather_cells(g, c, 0, count, &lengths));
    GATHER_EACH_LIVE(rows, i, {
        WV_TRY(wv_import_list_span(node, rows.at + i, &first, &length));
        total += *lengths++ = wv_min_size(length, UINT32_MAX);
    })
    /* Nulls take no bytes and views may overlap, so a small array can have any number of items. */
    return total < UINT32_MAX && g->weight + total <= g->most ? WV_OK : WV_ERR_NO_SPACE;
}

/* Notes which part each row of a mixed struct has, and leaves only the rows that have one live. */
static wv_status gather_parts(const struct wv_arrow_node *node, wv_import_rows outer,
                              uint8_t *choices, size_t *count)
{
    uint8_t choice_of_kind[UINT8_MAX + 1] = {0};
    struct wv_arrow_node *types = NULL;
    for (size_t k = 0; k < node->child_count; k++) {
        if (node->children[k].code == WV_ARROW_NO_CODE)
            types = &node->children[k];
        else
            choice_of_kind[node->children[k].code] = (uint8_t)(1 + k);
    }
    if (types == NULL)
        return WV_ERR_MALFORMED;
    types->rows = node->rows;
    wv_import_enter(types);
    const uint8_t *kinds = (const uint8_t *)types->values + types->rows.at;
    *count = 0;
    GATHER_EACH_LIVE(outer, i, {
        uint8_t kind = wv_import_is_live(types->rows, i) ? kinds[i] : WV_KIND_NIL;
        if (kind != WV_KIND_NIL && choice_of_kind[kind] == 0)
            return WV_ERR_MALFORMED;
        *count += kind != WV_KIND_NIL;
        *choices++ = choice_of_kind[kind];
    })
    return WV_OK;
}

static bool gather_has_sound_offsets(const struct wv_arrow_node *node)
{
    enum wv_arrow_layout layout = node->format.layout;
    if (layout != WV_ARROW_STRING && layout != WV_ARROW_LIST && layout != WV_ARROW_MAP)
        return true;
    uint64_t limit = layout == WV_ARROW_STRING ? node->text_size : node->children->length;
    return wv_import_check_offsets(node, node->rows, limit) == node->rows.n;
}

/* Gathers all but the inner columns. It leaves the node's rows with just the values live. */
static WV_NOINLINE wv_status gather_own(struct wv_gather *g, struct wv_gathered *c,
                                        struct wv_arrow_node *node)
{
    wv_import_rows rows = c->rows;
    size_t live = c->live;
    WV_TRY(gather_weigh(g, live));
    WV_TRY(
        wv_buffer_reserve(g->allocator, &c->choices, (uint64_t)c->size.rows + live, c->size.rows));
    uint8_t *choices = (uint8_t *)c->choices.data + c->size.rows;
    node->rows = rows;
    wv_import_enter(node);
    if (!gather_has_sound_offsets(node))
        return WV_ERR_MALFORMED;
    size_t count = node->rows.live == rows.live ? live : gather_count_live(&node->rows);
    if (c->form == WV_GATHER_MIXED)
        WV_TRY(gather_parts(node, rows, choices, &count));
    else if (count == live || count == 0)
        memset(choices, count != 0, live);
    else
        GATHER_EACH_LIVE(rows, i, *choices++ = wv_bit(node->rows.live, i))
    if (count != 0 && c->form < WV_GATHER_STRUCTS)
        WV_TRY(c->form == WV_GATHER_COUNTS  ? gather_counts(g, c, node, count)
               : c->form == WV_GATHER_TEXTS ? gather_texts(g, c, node, count)
                                            : gather_lengths(g, c, node, count));
    c->size.rows += live;
    c->size.values += count;
    return WV_OK;
}

/* ---- Inner columns. These recurse, so their other work is out of line. ---- */

static wv_status gather_column(struct wv_gather *g, struct wv_gathered *c,
                               struct wv_arrow_node *node);

/* Finds the next stretch of items that the node's lists have in a row. */
static WV_NOINLINE wv_status gather_next_items(struct wv_gathered *c,
                                               const struct wv_arrow_node *node)
{
    for (c->items = 0; c->list < node->rows.n; c->list++) {
        size_t start = 0;
        size_t length = 0;
        if (!wv_import_is_live(node->rows, c->list))
            continue;
        WV_TRY(wv_import_list_span(node, node->rows.at + c->list, &start, &length));
        if (c->items != 0 && length != 0 && start != c->first_item + c->items)
            break;
        c->first_item = c->items == 0 ? start : c->first_item;
        c->items += length;
    }
    if (!node->has_pairs)
        return WV_OK;
    WV_TRY(wv_import_check_pairs(node->children, c->first_item, c->items));
    c->first_item += node->children->offset;
    return WV_OK;
}

WV_INLINE wv_status gather_items(struct wv_gather *g, struct wv_gathered *c,
                                 const struct wv_arrow_node *node)
{
    struct wv_arrow_node *inner = node->has_pairs ? node->children->children : node->children;
    for (c->list = 0; c->list < node->rows.n;) {
        WV_TRY(gather_next_items(c, node));
        for (size_t n = 0; c->items != 0; c->first_item += n, c->items -= n) {
            n = wv_min_size(c->items, WV_ARROW_ROWS);
            for (size_t k = 0; k < c->inner_count; k++) {
                c->inner[k].rows = (wv_import_rows){.at = c->first_item, .n = n};
                WV_TRY(gather_column(g, &c->inner[k], &inner[k]));
            }
        }
    }
    return WV_OK;
}

/* Marks the rows of a mixed struct that have part k. Their choices have just been gathered. */
static WV_NOINLINE const uint8_t *gather_choose(struct wv_gathered *c, size_t k)
{
    const uint8_t *choices = (const uint8_t *)c->choices.data + c->size.rows - c->live;
    memset(c->chosen, 0, sizeof c->chosen);
    if (c->rows.live == NULL)
        (void)wv_bitmap_kernels()->match_bytes(choices, c->live, (uint8_t)(1 + k), c->chosen, 0);
    else
        GATHER_EACH_LIVE(c->rows, i, c->chosen[i / 8] |= (uint8_t)((*choices++ == 1 + k) << i % 8))
    return c->chosen;
}

/* A row of a mixed struct must have a value of its kind. */
static WV_NOINLINE bool gather_has_nulls(const struct wv_gathered *part)
{
    const WValue *words = part->cells.data;
    for (size_t i = part->kept.values; part->form == WV_GATHER_WORDS && i < part->size.values;
         i++) {
        if (words[i] == WV_NIL)
            return true;
    }
    return part->size.values != part->size.rows;
}

/* Adds the column's `rows` of the node. */
static wv_status gather_column(struct wv_gather *g, struct wv_gathered *c,
                               struct wv_arrow_node *node)
{
    size_t before = c->size.values;
    c->live = gather_count_live(&c->rows);
    if (c->live == 0)
        return WV_OK;
    if (c->form == WV_GATHER_WORDS)
        return gather_words(g, c, node);
    WV_TRY(gather_own(g, c, node));
    if (c->size.values == before)
        return WV_OK;
    if (c->form == WV_GATHER_LISTS || c->form == WV_GATHER_PAIRS)
        return gather_items(g, c, node);
    for (size_t k = 0; k < c->inner_count; k++) {
        c->inner[k].rows = node->rows;
        if (c->form == WV_GATHER_MIXED)
            c->inner[k].rows.live = gather_choose(c, k);
        WV_TRY(gather_column(g, &c->inner[k], &node->children[k]));
    }
    return WV_OK;
}

/* ---- The root ---- */

static wv_status gather_root(struct wv_gather *g, struct wv_arrow_node *root, size_t first,
                             size_t n)
{
    g->root->rows = (wv_import_rows){.at = first, .n = n};
    if (root->format.layout != WV_ARROW_LONE_VALUE)
        return gather_column(g, g->root, root);
    /* A null row of such a table is nil, and only import can say so. */
    g->root->rows.at += root->offset;
    return root->validity == NULL ? gather_column(g, g->root, root->children) : WV_ERR_UNSUPPORTED;
}

wv_status wv_gather_rows(struct wv_gather *g, struct wv_import *import, size_t first, size_t n,
                         uint64_t most)
{
    g->import = import;
    g->most = most;
    wv_status status = gather_root(g, &import->root, first, n);
    for (const struct wv_gathered *c = g->root; c != NULL && status == WV_OK; c = c->next) {
        for (size_t k = 0; c->form == WV_GATHER_MIXED && k < c->inner_count; k++)
            status = gather_has_nulls(&c->inner[k]) ? WV_ERR_MALFORMED : status;
    }
    for (struct wv_gathered *c = g->root; c != NULL; c = c->next)
        c->size = c->kept = status == WV_OK ? c->size : c->kept;
    g->weight = g->kept_weight = status == WV_OK ? g->weight : g->kept_weight;
    return status;
}

void wv_gather_clear(struct wv_gather *g)
{
    for (struct wv_gathered *c = g->root; c != NULL; c = c->next)
        c->size = c->kept = (struct wv_gathered_size){0};
    g->weight = g->kept_weight = 0;
}
