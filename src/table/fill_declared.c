/* A step of a declared type, from its values as words. */
#include "table/fill.h"

#define DECLARED_BIGNUM_HEAD 3

/* ---- Texts ---- */

/* DuckDB's BIGNUM is a set bit, a count of bytes in 23 bits, and the magnitude with its highest
 * byte first. A negative one has all of that inverted. */
static wv_status declared_spell_bignum(const wv_heap *heap, WValue v, wv_text *out)
{
    uint64_t limb = 0;
    wv_bigint x;
    WV_TRY(wv_read_bigint(heap, v, &limb, &x));
    size_t size =
        x.count != 0 ? 8 * x.count - (size_t)__builtin_clzll(x.limbs[x.count - 1]) / 8 : 1;
    uint64_t flip = x.negative ? UINT64_MAX : 0;
    for (size_t k = DECLARED_BIGNUM_HEAD; k-- != 0;)
        wv_text_char(out, (char)(((0x800000 | size) ^ flip) >> 8 * k));
    for (size_t k = size; k-- != 0;)
        wv_text_char(out, (char)(((x.count != 0 ? x.limbs[k / 8] : 0) ^ flip) >> 8 * (k % 8)));
    return WV_OK;
}

static wv_status declared_spell(const wv_heap *heap, wv_kind kind, WValue v, wv_text *out)
{
    char scratch[8];
    const char *bytes = NULL;
    size_t length = 0;
    if (kind == WV_KIND_INT)
        return declared_spell_bignum(heap, v, out);
    WV_TRY(wv_read_spelling(heap, kind, v, scratch, &bytes, &length));
    wv_text_bytes(out, bytes, length);
    return WV_OK;
}

/* Makes a column of texts, in two passes: the first has no room, and only measures. */
static wv_status declared_fill_texts(struct wv_table_walk *w, struct wv_fill_step step,
                                     const WValue *words)
{
    const struct wv_declared *type = step.path->type;
    struct wv_column texts = wv_column_of(&w->tree, NULL, step.rows.count);
    uint64_t *offsets = NULL;
    wv_text text = {0};
    WV_TAKE(w->tree.split.scratch, offsets, texts.n + 1);
    offsets[0] = 0;
    for (size_t i = 0; i < texts.n; i++) {
        if (declared_spell(w->tree.split.heap, type->kind, words[i], &text) != WV_OK)
            return wv_walk_fail(w, WV_FAULT_KIND);
        offsets[i + 1] = text.length;
        if (text.length > w->bytes.left)
            return wv_walk_fail(w, WV_FAULT_BYTES);
    }
    WV_TAKE(w->tree.split.scratch, text.bytes, text.length);
    text = (wv_text){text.bytes, (size_t)text.length, 0};
    for (size_t i = 0; i < texts.n; i++)
        WV_TRY(declared_spell(w->tree.split.heap, type->kind, words[i], &text));
    texts.form = WV_COLUMN_TEXTS;
    texts.offsets = offsets;
    texts.text = (const uint8_t *)text.bytes;
    return wv_append_texts(w, &type->format, &texts, step.rows, step.out);
}

/* ---- Cells ---- */

static WV_NOINLINE wv_status declared_put_indexes(struct wv_table_walk *w, struct wv_fill_step step,
                                                  const WValue *words, char *cells)
{
    const struct wv_dictionary *dictionary = wv_levels_of(w->levels, step.path);
    const struct wv_arrow_format *format = &step.path->type->format;
    /* A level's words are mostly the same, so each is looked up only once. */
    struct {
        WValue word;
        int64_t index;
    } *cache = NULL;
    size_t size = 2;
    while (dictionary != NULL && size / 4 <= dictionary->mask && size < step.rows.count)
        size *= 2;
    WV_TAKE(w->tree.split.scratch, cache, size);
    memset(cache, 0, size * sizeof *cache);
    for (size_t i = 0; i < step.rows.count; i++) {
        size_t k = (size_t)(wv_mix(0, words[i]) >> 32) & (size - 1);
        if (cache[k].word != words[i]) {
            cache[k].word = words[i];
            cache[k].index = -1;
            if (dictionary != NULL)
                WV_TRY(wv_levels_find(w->levels, dictionary, w->tree.split.heap, words[i],
                                      &cache[k].index));
            if (cache[k].index < 0 ||
                !wv_integer_holds(format->width, format->is_unsigned, cache[k].index))
                return wv_walk_fail(w, WV_FAULT_KIND);
        }
        wv_store_integer(cells + wv_row_of(step.rows, i) * format->width, format->width,
                         (uint64_t)cache[k].index);
    }
    return WV_OK;
}

static wv_status declared_fill_cells(struct wv_table_walk *w, struct wv_fill_step step,
                                     const WValue *words)
{
    const struct wv_declared *type = step.path->type;
    size_t width = type->format.width;
    char none = 0;
    void *cells = &none;
    if (width != 0)
        WV_TRY(wv_append_cells(w, step.out, step.rows.n, width, &cells));
    memset(cells, 0, step.rows.n * width);
    if (type->arrow.has_dictionary)
        return (type->is_given ? wv_fill_dictionary : declared_put_indexes)(w, step, words, cells);
    const struct wv_dictionary *unusual = wv_levels_of(w->levels, step.path); /* of intervals */
    for (size_t i = 0; i < step.rows.count; i++) {
        char *cell = (char *)cells + wv_row_of(step.rows, i) * width;
        int64_t index = -1;
        bool holds = type->is_given ? wv_store_given(w->tree.split.heap, type, words[i], cell)
                                    : wv_store_value(w->tree.split.heap, &type->format, type->kind,
                                                     words[i], cell);
        if (holds && unusual != NULL)
            WV_TRY(wv_levels_find(w->levels, unusual, w->tree.split.heap, words[i], &index));
        if (!holds || (index >= 0 && !wv_split_interval(cell, width, unusual->values[index + 1])))
            return wv_walk_fail(w, WV_FAULT_KIND);
    }
    return WV_OK;
}

/* ---- Any type ---- */

static bool declared_are_all(const WValue *words, size_t n, wv_kind kind)
{
    int subtag = kind == WV_KIND_HASH ? WV_SUBTAG_HASH : WV_SUBTAG_ARRAY;
    for (size_t i = 0; i < n; i++) {
        if (kind == WV_KIND_BOOL ? !wv_is_bool(words[i]) : !wv_has_subtag(words[i], subtag))
            return false;
    }
    return true;
}

static wv_status declared_fill_values(struct wv_table_walk *w, struct wv_fill_step step,
                                      const WValue *words)
{
    const struct wv_declared *type = step.path->type;
    enum wv_arrow_layout layout = type->format.layout;
    if (layout == WV_ARROW_STRING || layout == WV_ARROW_STRING_VIEW)
        return declared_fill_texts(w, step, words);
    if (layout != WV_ARROW_BOOL && layout < WV_ARROW_LIST)
        return declared_fill_cells(w, step, words);
    if (!declared_are_all(words, step.rows.count,
                          layout == WV_ARROW_BOOL ? WV_KIND_BOOL : type->kind))
        return wv_walk_fail(w, WV_FAULT_KIND);
    if (layout == WV_ARROW_BOOL)
        return wv_append_bools(w, words, step.rows, step.out);
    WV_TAKE(w->tree.split.scratch, step.column, 1);
    *step.column = wv_column_of(&w->tree, words, step.rows.count);
    return wv_fill_containers(w, type->kind, step);
}

wv_status wv_fill_declared(struct wv_table_walk *w, struct wv_fill_step step, const WValue *words)
{
    uint8_t *bits = NULL;
    WV_TRY(wv_drop_nils(w, &words, &step.rows));
    if (step.path->type->format.layout == WV_ARROW_NULL) { /* it has no buffers */
        step.out->null_count += (int64_t)step.rows.n;
        WV_TRY(step.rows.count == 0 ? WV_OK : wv_walk_fail(w, WV_FAULT_KIND));
    } else {
        WV_TRY(wv_append_presence(w, step.out, step.rows.n, step.rows.count, &bits));
        wv_set_rows(bits, (size_t)step.out->length, step.rows);
        WV_TRY(declared_fill_values(w, step, words));
    }
    step.out->length += (int64_t)step.rows.n;
    return WV_OK;
}
