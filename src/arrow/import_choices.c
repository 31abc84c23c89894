/* Import: the layouts whose rows each choose a value from a child. They are unions, dictionaries
 * and our own struct. */
#include "arrow/import.h"

/* A reserved word, which no reader makes. */
#define IMPORT_NOT_READ WV_SUBTAG_

/* ---- One row of a child ---- */

WV_INLINE wv_status import_one(struct wv_import *import, struct wv_arrow_node *child, int64_t index,
                               WValue *out)
{
    if ((uint64_t)index >= child->length)
        return WV_ERR_MALFORMED;
    return wv_import_child(import, child, (wv_import_rows){(size_t)index, 1, NULL, out}).status;
}

static struct wv_arrow_node *import_chosen(const struct wv_arrow_node *node, uint8_t code)
{
    for (size_t k = 0; k < node->child_count; k++) {
        if (node->children[k].code == code)
            return &node->children[k];
    }
    return NULL;
}

WV_INLINE wv_status import_dense_union(struct wv_import *import, struct wv_arrow_node *node,
                                       size_t at, WValue *out)
{
    const uint8_t *type_ids = node->array->buffers[0];
    struct wv_arrow_node *child = import_chosen(node, type_ids[at]);
    return child != NULL ? import_one(import, child, wv_arrow_value(node, at), out)
                         : WV_ERR_MALFORMED;
}

wv_result wv_import_dense_unions(struct wv_import *import, struct wv_arrow_node *node,
                                 wv_import_rows rows)
{
    return wv_import_each(import, node, rows, import_dense_union);
}

/* An entry is read when a row first uses it, so that the others cost nothing and cannot fail. */
WV_INLINE wv_status import_entry(struct wv_import *import, struct wv_arrow_node *node, size_t at,
                                 WValue *out)
{
    int64_t index = wv_arrow_value(node, at);
    WValue *known = (uint64_t)index < node->scratch_words ? &node->scratch[index] : NULL;
    if (WV_LIKELY(known != NULL && *known != IMPORT_NOT_READ)) {
        *out = *known;
        return WV_OK;
    }
    WV_TRY(import_one(import, node->children, index, out));
    if (known != NULL)
        *known = *out;
    return WV_OK;
}

wv_result wv_import_dictionaries(struct wv_import *import, struct wv_arrow_node *node,
                                 wv_import_rows rows)
{
    if (node->scratch == NULL) {
        /* A short slice may come with a vast dictionary, or the heap with a low limit. Then only
         * its beginning is remembered. */
        size_t entries = node->children->length;
        size_t count = entries / 16 <= node->length ? entries : 16 * node->length;
        count =
            wv_min_size(count, (import->heap_room / 4 + WV_WORKING_ALLOWANCE / 2) / sizeof(WValue));
        wv_status status = wv_import_reserve(import, node, count);
        if (status != WV_OK)
            return wv_result_of(status, 0);
        for (size_t i = 0; i < count; i++)
            node->scratch[i] = IMPORT_NOT_READ;
    }
    return wv_import_each(import, node, rows, import_entry);
}

/* ---- Children as long as their parent ---- */

/* Such a node's scratch. */
struct import_choice {
    WValue words[WV_ARROW_ROWS];
    uint8_t codes[WV_ARROW_ROWS];
    uint8_t chosen[WV_ARROW_ROWS / 8];
};

static wv_status import_choice_open(struct wv_import *import, struct wv_arrow_node *node,
                                    struct import_choice **choice)
{
    WV_TRY(wv_import_reserve(import, node, sizeof **choice / sizeof(WValue)));
    *choice = (struct import_choice *)node->scratch;
    return WV_OK;
}

/* The rows' codes, with `blank` for those that are not live. */
static const uint8_t *import_live_codes(struct import_choice *choice, const uint8_t *codes,
                                        wv_import_rows rows, uint8_t blank)
{
    if (rows.live == NULL)
        return codes;
    for (size_t i = 0; i < rows.n; i++)
        choice->codes[i] = wv_bit(rows.live, i) ? codes[i] : blank;
    return choice->codes;
}

/* Writes the rows whose code is a child's, and nil for the rest. Since nil is 0, and a child gives
 * nil wherever it is not chosen, the children combine by bitwise or. */
WV_INLINE wv_result import_combine(struct wv_import *import, struct wv_arrow_node *node,
                                   struct import_choice *choice, const uint8_t *codes,
                                   wv_import_rows rows)
{
    wv_result result = {WV_OK, rows.n};
    bool begun = false;
    memset(choice->chosen, 0, sizeof choice->chosen);
    for (size_t k = 0; k < node->child_count && result.count != 0; k++) {
        struct wv_arrow_node *child = &node->children[k];
        size_t n = result.count;
        size_t count =
            child->code != WV_ARROW_NO_CODE
                ? wv_bitmap_kernels()->match_bytes(codes, n, child->code, choice->chosen, 0)
                : 0;
        if (count == 0)
            continue;
        wv_import_rows own = {rows.at, n, count < n ? choice->chosen : NULL,
                              begun ? choice->words : rows.out};
        wv_arrow_narrow(&result, wv_import_child(import, child, own));
        for (size_t i = 0; begun && i < result.count; i++)
            rows.out[i] |= choice->words[i];
        begun = true;
    }
    if (!begun)
        memset(rows.out, 0, rows.n * sizeof *rows.out);
    return result;
}

/* How many of the rows choose a child that there is. */
static WV_NOINLINE size_t import_check_ids(const struct wv_arrow_node *node, const uint8_t *ids,
                                           const uint8_t *live, size_t n)
{
    uint64_t known[4] = {0};
    size_t good = 0;
    for (size_t k = 0; k < node->child_count; k++)
        known[node->children[k].code / 64] |= UINT64_C(1) << node->children[k].code % 64;
    while (good < n &&
           (known[ids[good] / 64] >> ids[good] % 64 & 1 || (live != NULL && !wv_bit(live, good))))
        good++;
    return good;
}

wv_result wv_import_sparse_unions(struct wv_import *import, struct wv_arrow_node *node,
                                  wv_import_rows rows)
{
    struct import_choice *choice = NULL;
    wv_status status = import_choice_open(import, node, &choice);
    if (status != WV_OK)
        return wv_result_of(status, 0);

    const uint8_t *ids = (const uint8_t *)node->array->buffers[0] + rows.at;
    size_t good = import_check_ids(node, ids, rows.live, rows.n);
    wv_result result = wv_result_upto(good, rows.n, WV_ERR_MALFORMED);
    rows.n = good;
    const uint8_t *codes = import_live_codes(choice, ids, rows, WV_ARROW_NO_CODE);
    wv_arrow_narrow(&result, import_combine(import, node, choice, codes, rows));
    return result;
}

/* A row's value must have the type that the row claims. This refuses a child that is missing,
 * null or of the wrong format, and supplies the singletons, which their type describes in full. */
static wv_status import_confirm_type(const wv_heap *heap, uint8_t claimed, WValue *v)
{
    wv_type type = WV_TYPE_NIL;
    if (claimed == WV_TYPE_NIL || claimed == WV_TYPE_UNDEF || claimed == WV_TYPE_MEMO_MISS) {
        *v = claimed == WV_TYPE_NIL ? WV_NIL : claimed == WV_TYPE_UNDEF ? WV_UNDEF : WV_MEMO_MISS;
        return WV_OK;
    }
    wv_status status = wv_arrow_type_of(heap, *v, &type);
    return status == WV_ERR_TYPE || (status == WV_OK && type != claimed) ? WV_ERR_MALFORMED
                                                                         : status;
}

static WV_NOINLINE wv_result import_confirm_types(struct wv_import *import, const uint8_t *claimed,
                                                  size_t n, WValue *words)
{
    uint8_t *found = (uint8_t *)import->spare;
    wv_batch_classify(words, n, found);
    for (size_t i = memcmp(found, claimed, n) == 0 ? n : 0; i < n; i++) {
        wv_status status = found[i] == claimed[i]
                               ? WV_OK
                               : import_confirm_type(import->heap, claimed[i], &words[i]);
        if (status != WV_OK)
            return wv_result_of(status, i);
    }
    return wv_result_of(WV_OK, n);
}

/* A row whose type is null, as after an outer join, is nil. */
wv_result wv_import_tagged(struct wv_import *import, struct wv_arrow_node *node,
                           wv_import_rows rows)
{
    struct import_choice *choice = NULL;
    wv_status status = import_choice_open(import, node, &choice);
    if (status != WV_OK)
        return wv_result_of(status, 0);

    struct wv_arrow_node *column = import_chosen(node, WV_ARROW_NO_CODE);
    wv_import_rows typed = wv_import_enter(column, rows);
    const uint8_t *types =
        import_live_codes(choice, (const uint8_t *)column->values + typed.at, typed, WV_TYPE_NIL);
    wv_result result = import_combine(import, node, choice, types, rows);
    wv_import_narrow_own(import, &result,
                         import_confirm_types(import, types, result.count, rows.out));
    return result;
}
