/* Making a tree of columns, and decoding each on demand. */
#include "columns/column.h"
#include "kernels/classify.h"

wv_status wv_column_add_inner(struct wv_column *c, size_t count)
{
    WV_TAKE(c->tree->split.scratch, c->inner, count);
    memset(c->inner, 0, count * sizeof *c);
    c->inner_count = count;
    for (size_t k = 0; k < count; k++) {
        c->inner[k].tree = c->tree;
        c->inner[k].outer = c;
    }
    return WV_OK;
}

wv_status wv_column_open_all(struct wv_column *root)
{
    for (struct wv_column *c = root; c != NULL && root->tree->sealed != 0;
         c = wv_column_next(root, c))
        WV_TRY(wv_column_open(c));
    return WV_OK;
}

void wv_tree_settle(struct wv_tree *tree, bool keeps)
{
    for (struct wv_column *c = tree->taken; c != NULL; c = c->next_taken)
        c->taken = c->kept = keeps ? c->taken : c->kept;
    tree->taken = NULL;
}

/* ---- Decoding ---- */

wv_status wv_column_words(struct wv_column *c)
{
    WValue *words = NULL;
    if (c->words != NULL)
        return WV_OK;
    WV_TRY(wv_column_open_all(c));
    WV_TAKE(c->tree->split.scratch, words, c->n);
    WV_TRY(wv_column_box(c, words));
    c->words = words;
    return WV_OK;
}

/* The three arrays of words share their place in a column. */
static wv_status column_decode_words(struct wv_column *c, enum wv_decoding what, size_t n)
{
    uint64_t *out = NULL;
    if (c->numbers != NULL)
        return WV_OK;
    WV_TAKE(c->tree->split.scratch, out, n);
    WV_TRY(c->tree->storage->decode(c, what, out));
    c->numbers = out;
    return WV_OK;
}

wv_status wv_column_numbers(struct wv_column *c)
{
    return column_decode_words(c, WV_DECODE_NUMBERS, c->n);
}

wv_status wv_column_offsets(struct wv_column *c)
{
    return column_decode_words(c, WV_DECODE_OFFSETS, c->n + 1);
}

wv_status wv_column_indexes(struct wv_column *c)
{
    return column_decode_words(c, WV_DECODE_INDEXES, c->n);
}

wv_status wv_column_text(struct wv_column *c)
{
    uint8_t *text = NULL;
    if (c->text != NULL)
        return WV_OK;
    WV_TRY(wv_column_offsets(c));
    WV_TAKE(c->tree->split.scratch, text, c->offsets[c->n] + WV_TEXT_SLACK);
    memset(text + c->offsets[c->n], 0, WV_TEXT_SLACK);
    WV_TRY(c->tree->storage->decode(c, WV_DECODE_TEXT, text));
    c->text = text;
    return WV_OK;
}

wv_status wv_column_choices(struct wv_column *c)
{
    uint8_t *choices = NULL;
    uint64_t counts[WV_TYPE_COUNT] = {0};
    if (c->choices != NULL)
        return WV_OK;
    WV_TAKE(c->tree->split.scratch, choices, c->n);
    WV_TRY(c->tree->storage->decode(c, WV_DECODE_CHOICES, choices));
    wv_classify_kernels()->tally(choices, c->n, counts);
    for (size_t k = 0; k < c->inner_count; k++)
        WV_REQUIRE(counts[k] == c->inner[k].n);
    c->choices = choices;
    return WV_OK;
}
