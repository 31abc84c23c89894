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

wv_result wv_import_dense_unions(struct wv_import *import, struct wv_arrow_node *node)
{
    return wv_import_each(import, node, node->rows, import_dense_union);
}

/* An entry is read when a row first uses it, so that the others cost nothing and cannot fail. */
WV_INLINE wv_status import_entry(struct wv_import *import, struct wv_arrow_node *node, size_t at,
                                 WValue *out)
{
    int64_t index = wv_arrow_value(node, at);
    bool has_place = (uint64_t)index < node->scratch.capacity / sizeof(WValue);
    WValue *known = has_place ? (WValue *)node->scratch.data + index : NULL;
    if (WV_LIKELY(known != NULL && *known != IMPORT_NOT_READ)) {
        *out = *known;
        return WV_OK;
    }
    WV_TRY(import_one(import, node->children, index, out));
    if (known != NULL)
        *known = *out;
    return WV_OK;
}

wv_result wv_import_dictionaries(struct wv_import *import, struct wv_arrow_node *node)
{
    if (node->scratch.data == NULL) {
        /* A short slice may come with a vast dictionary, or the heap with a low limit. Then only
         * its beginning is remembered. */
        size_t entries = node->children->length;
        size_t count = entries / 16 <= node->length ? entries : 16 * node->length;
        count =
            wv_min_size(count, (import->heap_room / 4 + WV_WORKING_ALLOWANCE / 2) / sizeof(WValue));
        wv_status status = wv_import_reserve(import, node, count);
        if (status != WV_OK)
            return wv_result_of(status, 0);
        for (size_t i = 0; i < node->scratch.capacity / sizeof(WValue); i++)
            wv_set_word(node->scratch.data, i, IMPORT_NOT_READ);
    }
    return wv_import_each(import, node, node->rows, import_entry);
}

/* ---- Children as long as their parent ---- */

/* Such a node's scratch. */
struct import_choice {
    WValue words[WV_ARROW_ROWS];
    uint8_t codes[WV_ARROW_ROWS];
    uint8_t chosen[WV_ARROW_ROWS / 8];
};

WV_INLINE struct import_choice *import_choice_of(const struct wv_arrow_node *node)
{
    return node->scratch.data;
}

/* Whether the rows that are not live have the code `blank` already, as in our own columns. */
static bool import_are_blank(const uint8_t *codes, const uint8_t *live, size_t n, uint8_t blank,
                             uint8_t *spare)
{
    uint64_t others = 0;
    (void)wv_bitmap_kernels()->match_bytes(codes, n, blank, spare, 0);
    for (size_t i = 0; i < n; i += 64)
        others |= wv_arrow_bits64(NULL, i, n) & ~wv_load64_le(live + i / 8) &
                  ~wv_load64_le(spare + i / 8);
    return others == 0;
}

/* Takes the rows' codes, with `blank` for those that are not live. */
static WV_NOINLINE wv_status import_choice_open(struct wv_import *import,
                                                struct wv_arrow_node *node, const uint8_t *codes,
                                                const uint8_t *live, uint8_t blank)
{
    WV_TRY(wv_import_reserve(import, node, sizeof(struct import_choice) / sizeof(WValue)));
    struct import_choice *choice = import_choice_of(node);
    memset(choice->chosen, 0, sizeof choice->chosen);
    size_t n = node->result.count;
    node->codes = codes;
    if (live == NULL || import_are_blank(codes, live, n, blank, choice->chosen))
        return WV_OK;
    for (size_t i = 0; i < n; i++)
        choice->codes[i] = wv_bit(live, i) ? codes[i] : blank;
    node->codes = choice->codes;
    return WV_OK;
}

/* How many of the rows choose this child. */
static WV_NOINLINE size_t import_choose(const struct wv_arrow_node *node, uint8_t code)
{
    return code != WV_ARROW_NO_CODE
               ? wv_bitmap_kernels()->match_bytes(node->codes, node->result.count, code,
                                                  import_choice_of(node)->chosen, 0)
               : 0;
}

static WV_NOINLINE void import_blend(const WValue *words, size_t n, WValue *out)
{
    for (size_t i = 0; i < n; i++)
        out[i] |= words[i];
}

/* Writes the rows whose code is a child's, and nil for the rest. Since nil is 0, and a child gives
 * nil wherever it is not chosen, the children combine by bitwise or. */
WV_INLINE void import_combine(struct wv_import *import, struct wv_arrow_node *node)
{
    bool begun = false;
    for (size_t k = 0; k < node->child_count && node->result.count != 0; k++) {
        size_t count = import_choose(node, node->children[k].code);
        if (count == 0)
            continue;
        struct import_choice *choice = import_choice_of(node);
        size_t n = node->result.count;
        wv_import_rows own = {node->rows.at, n, count < n ? choice->chosen : NULL,
                              begun ? choice->words : node->rows.out};
        wv_arrow_narrow(&node->result, wv_import_child(import, &node->children[k], own));
        if (begun)
            import_blend(import_choice_of(node)->words, node->result.count, node->rows.out);
        begun = true;
    }
    if (!begun)
        memset(node->rows.out, 0, node->result.count * sizeof(WValue));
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

wv_result wv_import_sparse_unions(struct wv_import *import, struct wv_arrow_node *node)
{
    const wv_import_rows *rows = &node->rows;
    const uint8_t *ids = (const uint8_t *)node->array->buffers[0] + rows->at;
    node->result =
        wv_result_upto(import_check_ids(node, ids, rows->live, rows->n), rows->n, WV_ERR_MALFORMED);
    wv_status status = import_choice_open(import, node, ids, rows->live, WV_ARROW_NO_CODE);
    if (status != WV_OK)
        return wv_result_of(status, 0);
    import_combine(import, node);
    return node->result;
}

/* A row's value must have the type that the row claims. This refuses a child that is missing,
 * null or of the wrong format, and supplies the singletons, which their type describes in full. */
static wv_status import_confirm_type(const struct wv_import *import, uint8_t claimed, WValue *v)
{
    wv_kind kind = WV_KIND_NIL;
    if (claimed == WV_KIND_NIL || claimed == WV_KIND_UNDEF || claimed == WV_KIND_MEMO_MISS) {
        *v = claimed == WV_KIND_NIL ? WV_NIL : claimed == WV_KIND_UNDEF ? WV_UNDEF : WV_MEMO_MISS;
        return WV_OK;
    }
    wv_status status = wv_stored_kind_of(import->heap, *v, &kind);
    return status == WV_ERR_TYPE || (status == WV_OK && kind != claimed) ? WV_ERR_MALFORMED
                                                                         : status;
}

static WV_NOINLINE wv_result import_confirm_types(struct wv_import *import, const uint8_t *claimed,
                                                  size_t n, WValue *words)
{
    uint8_t *found = (uint8_t *)import->spare;
    wv_batch_classify(words, n, found);
    /* A type is also a kind, but for that of objects. */
    bool are_plain = memcmp(found, claimed, n) == 0 && memchr(found, WV_TYPE_OBJECT, n) == NULL;
    for (size_t i = 0; !are_plain && i < n; i++) {
        wv_status status = found[i] == claimed[i] && found[i] != WV_TYPE_OBJECT
                               ? WV_OK
                               : import_confirm_type(import, claimed[i], &words[i]);
        if (status != WV_OK)
            return wv_result_of(status, i);
    }
    return wv_result_of(WV_OK, n);
}

/* A row whose type is null, as after an outer join, is nil. */
wv_result wv_import_tagged(struct wv_import *import, struct wv_arrow_node *node)
{
    struct wv_arrow_node *types = import_chosen(node, WV_ARROW_NO_CODE);
    types->rows = node->rows;
    wv_import_enter(types);
    node->result = wv_result_of(WV_OK, node->rows.n);
    wv_status status =
        import_choice_open(import, node, (const uint8_t *)types->values + types->rows.at,
                           types->rows.live, WV_KIND_NIL);
    if (status != WV_OK)
        return wv_result_of(status, 0);
    import_combine(import, node);
    wv_import_narrow_own(
        import, &node->result,
        import_confirm_types(import, node->codes, node->result.count, node->rows.out));
    return node->result;
}
