/* The columns of offsets and bytes. */
#include "base/utf8.h"
#include "kernels/search.h"
#include "kernels/strings.h"
#include "ops/format.h"
#include "table/append.h"

/* Strings are copied this many at a time, into room for the longest that the slab can hold. */
#define TEXTS_RUN 128
#define TEXTS_SHORT_MAX ((size_t)2 * WV_SLOT_BYTES)

/* A column that is being appended to. */
struct texts {
    struct wv_table_walk *walk;
    struct ArrowArray *column;
    bool large;
    void *offsets; /* the first is that of the first new row */
    char *bytes;
    size_t start, size; /* of the bytes, before the new rows and by now */
    size_t n;
};

static wv_status texts_open(struct wv_table_walk *w, struct ArrowArray *column, size_t n,
                            struct texts *t)
{
    *t = (struct texts){w, column, w->schema->large, .n = n};
    WV_TRY(wv_append_offsets(w, column, n, t->large, &t->offsets));
    t->start = t->size = (size_t)wv_offset_at(t->offsets, t->large, 0);
    return WV_OK;
}

/* Makes room for `size` more bytes, at new row `i`. */
static wv_status texts_reserve(struct texts *t, size_t i, uint64_t size)
{
    const struct wv_buffer *room = wv_arrow_room(t->column, 2);
    void *bytes = room->data;
    if (WV_UNLIKELY(size > room->capacity - t->size)) {
        uint64_t each = i >= TEXTS_RUN / 4 ? (t->size - t->start) / i + 1 : 0;
        uint64_t rest = each * (t->n - i);
        WV_TRY(wv_check_offset(t->walk, t->large, t->size));
        WV_TRY(wv_reserve_bytes(t->walk, t->column, 2, t->size, t->size + size,
                                t->size + size + rest + rest / 16, &bytes));
    }
    t->bytes = bytes;
    return WV_OK;
}

/* Ends new row `i` where the bytes do. */
static wv_status texts_end_row(struct texts *t, size_t i)
{
    wv_offset_set(t->offsets, t->large, i + 1, (int64_t)t->size);
    return wv_check_offset(t->walk, t->large, t->size);
}

/* Appends bytes to that row. */
static wv_status texts_put(struct texts *t, size_t i, const void *bytes, size_t length)
{
    WV_TRY(wv_check_offset(t->walk, t->large, (uint64_t)t->size + length));
    WV_TRY(texts_reserve(t, i, length));
    if (length != 0)
        wv_copy_bytes(t->bytes + t->size, bytes, length);
    t->size += length;
    return texts_end_row(t, i);
}

/* ---- Strings ---- */

/* Copies nils, inline strings and those of the slab from in[i] on, and returns where it stopped.
 * Each is stored at one size, whose excess the next overwrites. Real columns mix all three at
 * random, so they are told apart without a branch. */
WV_INLINE size_t texts_copy_short(const wv_heap *heap, const WValue *in, size_t i, size_t end,
                                  bool large, bool are_valid, struct texts *t)
{
    static const struct wv_slab_page no_page = {0};
    const struct wv_slab_page *no_pages[] = {&no_page};
    bool has_slab = heap != NULL && heap->slab.next != 0;
    const struct wv_slab_page *const *pages =
        has_slab ? (const struct wv_slab_page *const *)heap->slab.pages : no_pages;
    size_t slots = has_slab ? heap->slab.next : 1;
    void *offsets = t->offsets;
    char *bytes = t->bytes;
    size_t size = t->size;
    for (; i < end; i++) {
        WValue v = in[i];
        uint64_t mode = (uint64_t)wv_get_(v, WV_STRING_MODE_);
        uint64_t in_slab = 0 - (uint64_t)(mode == WV_STRING_MODE_SLAB_);
        uint64_t payload = (v & WV_PAYLOAD_) >> WV_SHIFT(WV_STRING_BYTES_);
        uint64_t index = payload & in_slab;
        if (!are_valid && WV_UNLIKELY(index >= slots))
            break;
        const struct wv_slab_page *page = pages[index / WV_PAGE_SLOTS];
        size_t place = (size_t)index % WV_PAGE_SLOTS;
        uint64_t is_start = page->starts[place / 32] >> place % 32 & 1;
        uint64_t flaws = ((is_start - 1) & in_slab) | (payload >> 8 * mode & ~in_slab);
        if (WV_UNLIKELY((!are_valid && flaws != 0) | (mode == WV_STRING_MODE_HEAP_)))
            break;
        const unsigned char *text =
            (const unsigned char *)page + place * WV_SLOT_BYTES + WV_SLOT_HEADER;
        size_t length = (size_t)((text[-1] & in_slab) | (mode & ~in_slab));
        memcpy(bytes + size, text, WV_SLOT_BYTES);
        wv_store64_le(bytes + size, (wv_load64_le(text) & in_slab) | (payload & ~in_slab));
        if (length > WV_SLOT_BYTES)
            memcpy(bytes + size + WV_SLOT_BYTES, text + WV_SLOT_BYTES, WV_SLOT_BYTES);
        size += length;
        wv_offset_set(offsets, large, i + 1, (int64_t)size);
    }
    t->size = size;
    return i;
}

static wv_status texts_copy_run(const wv_heap *heap, const WValue *in, size_t i, size_t end,
                                struct texts *t)
{
    while (i < end) {
        char scratch[8];
        const char *bytes = NULL;
        size_t length = 0;
        if (!wv_is_heap_text(in[i])) {
            WV_TRY(texts_reserve(t, i, (end - i) * TEXTS_SHORT_MAX));
            i = t->large             ? texts_copy_short(heap, in, i, end, true, false, t)
                : t->walk->are_valid ? texts_copy_short(heap, in, i, end, false, true, t)
                                     : texts_copy_short(heap, in, i, end, false, false, t);
        }
        if (i == end)
            break;
        WV_TRY(wv_read_string(heap, in[i], scratch, &bytes, &length));
        WV_TRY(texts_put(t, i++, bytes, length));
    }
    return wv_check_offset(t->walk, t->large, t->size);
}

static wv_status texts_copy(struct texts *t, const struct wv_path *path, bool is_utf8,
                            const WValue *in)
{
    for (size_t i = 0; i < t->n; i += TEXTS_RUN) {
        size_t count = wv_min_size(t->n - i, TEXTS_RUN);
        size_t start = t->size;
        WV_TRY(texts_copy_run(t->walk->tree.split.heap, in, i, i + count, t));
        if (is_utf8 && t->size != start &&
            !wv_is_ascii((const unsigned char *)t->bytes + start, t->size - start))
            WV_TRY(wv_check_texts(t->walk, path, in + i, count));
    }
    return WV_OK;
}

wv_status wv_append_strings(struct wv_table_walk *w, const struct wv_path *path, bool is_utf8,
                            const WValue *in, size_t n, struct ArrowArray *column)
{
    struct texts t;
    WV_TRY(texts_open(w, column, n, &t));
    return texts_copy(&t, path, is_utf8, in);
}

/* Writes where each row ends, from where each chosen one does. */
WV_INLINE void texts_spread_ends(const char *ends, const uint8_t *chosen, size_t n, bool large,
                                 void *offsets)
{
    size_t k = 0;
    size_t i = 0;
    for (; n - i >= 8; i += 8) {
        size_t bits = chosen[i / 8];
        int64_t end = wv_offset_at(ends, large, k);
        if (bits == 0) {
            for (size_t b = 0; b < 8; b++)
                wv_offset_set(offsets, large, i + b + 1, end);
            continue;
        }
#pragma GCC unroll 8
        for (size_t b = 0; b < 8; b++) {
            k += bits >> b & 1;
            wv_offset_set(offsets, large, i + b + 1, wv_offset_at(ends, large, k));
        }
    }
    for (; i < n; i++) {
        k += wv_bit(chosen, i);
        wv_offset_set(offsets, large, i + 1, wv_offset_at(ends, large, k));
    }
}

wv_status wv_append_few_strings(struct wv_table_walk *w, const struct wv_path *path, bool is_utf8,
                                const WValue *in, const uint8_t *chosen, size_t n,
                                struct ArrowArray *column)
{
    struct wv_scratch_mark mark = w->tree.split.scratch->top;
    struct texts t;
    WValue *packed = NULL;
    int64_t *ends = NULL;
    WV_TAKE(w->tree.split.scratch, packed, n);
    WV_TAKE(w->tree.split.scratch, ends, n + 1);
    WV_TRY(texts_open(w, column, n, &t));
    void *offsets = t.offsets;
    t.n = wv_search_kernels()->filter(in, n, chosen, 0, packed);
    t.offsets = ends;
    wv_offset_set(ends, t.large, 0, (int64_t)t.size);
    WV_TRY(texts_copy(&t, path, is_utf8, packed));
    if (t.large)
        texts_spread_ends(t.offsets, chosen, n, true, offsets);
    else
        texts_spread_ends(t.offsets, chosen, n, false, offsets);
    wv_scratch_restore(w->tree.split.scratch, mark);
    return WV_OK;
}

/* ---- Other values as text or bytes ---- */

/* An integer's digits; or a decimal's, with its scale as an exponent. */
static wv_status texts_put_digits(struct texts *t, size_t i, wv_kind kind, WValue v,
                                  uint64_t *limbs)
{
    const wv_heap *heap = t->walk->tree.split.heap;
    wv_bigint sig;
    int32_t scale = 0;
    WV_TRY(kind == WV_KIND_INT
               ? wv_read_bigint(heap, v, limbs, &sig)
               : wv_read_wide_decimal(heap, v, limbs, WV_BIGINT_MAX_LIMBS, &sig, &scale));
    size_t most = 20 * sig.count + sizeof "-0e-2147483648";
    WV_TRY(texts_reserve(t, i, most));
    wv_text text = {t->bytes + t->size, most, 0};
    wv_text_bigint(&text, sig);
    if (kind == WV_KIND_DECIMAL) {
        wv_text_char(&text, 'e');
        wv_text_int(&text, scale);
    }
    t->size += (size_t)text.length;
    return WV_OK;
}

wv_status wv_append_spelled(struct wv_table_walk *w, wv_kind kind, const WValue *in, size_t n,
                            struct ArrowArray *column)
{
    struct wv_scratch_mark mark = w->tree.split.scratch->top;
    uint64_t *limbs = NULL;
    struct texts t;
    WV_TAKE(w->tree.split.scratch, limbs, WV_BIGINT_MAX_LIMBS);
    WV_TRY(texts_open(w, column, n, &t));
    for (size_t i = 0; i < n; i++) {
        const void *bytes = "";
        size_t length = 0;
        if (in[i] != WV_NIL && kind == WV_KIND_BYTES) {
            WV_TRY(wv_read_bytes(w->tree.split.heap, in[i], &bytes, &length));
        } else if (in[i] != WV_NIL && kind == WV_KIND_EXTENSION) { /* as in heap/flat.h */
            WV_TRY(wv_read_extension(w->tree.split.heap, in[i], &bytes, &length));
            WV_TRY(texts_put(&t, i, &(uint8_t){(uint8_t)wv_object_subtag(in[i])}, 1));
        } else if (in[i] != WV_NIL) {
            WV_TRY(texts_put_digits(&t, i, kind, in[i], limbs));
        }
        WV_TRY(texts_put(&t, i, bytes, length));
    }
    wv_scratch_restore(w->tree.split.scratch, mark);
    return WV_OK;
}

/* ---- Shapes ---- */

struct texts_shape {
    bool is_null; /* it has all the keys, in the table's order */
    bool is_written;
    size_t start, length; /* in the column, where it was first written */
};

static wv_status texts_put_shape(struct texts *t, size_t i, const struct wv_path *path,
                                 const struct wv_group *g, size_t number, struct texts_shape *shape)
{
    const uint64_t *fields = g->slot_fields + g->starts[number];
    size_t count = (size_t)(g->starts[number + 1] - g->starts[number]);
    if (shape->is_written) {
        WV_TRY(texts_reserve(t, i, shape->length)); /* before pointing into the buffer */
        return shape->length != 0 ? texts_put(t, i, t->bytes + shape->start, shape->length)
                                  : texts_end_row(t, i);
    }
    *shape = (struct texts_shape){wv_is_usual_shape(path, fields, count), true, t->size, 0};
    for (size_t k = 0; !shape->is_null && k < count; k++) {
        if (fields[k] == UINT64_MAX)
            continue;
        const char *name = wv_path_name(path->fields[fields[k]]);
        size_t most = 1 + 2 * strlen(name);
        WV_TRY(texts_reserve(t, i, most));
        wv_text text = {t->bytes + shape->start, shape->length + most, shape->length};
        wv_shape_add_name(&text, name);
        shape->length = (size_t)text.length;
        t->size = shape->start + shape->length;
    }
    return texts_end_row(t, i);
}

wv_status wv_append_shapes(struct wv_table_walk *w, const struct wv_path *path,
                           const struct wv_group *g, size_t first, struct wv_rows rows,
                           struct ArrowArray *column)
{
    size_t n = rows.n;
    struct texts_shape *shapes = NULL;
    WValue *shown = NULL; /* nil where the shape is null */
    struct texts t;
    WV_TAKE(w->tree.split.scratch, shapes, g->shape_count);
    WV_TAKE(w->tree.split.scratch, shown, n);
    memset(shapes, 0, g->shape_count * sizeof *shapes);
    WV_TRY(texts_open(w, column, n, &t));
    bool shows_nils = w->schema->exact && wv_path_has_records(w->schema, path);
    for (size_t i = 0, hash = 0; i < n; i++) {
        bool is_hash = hash < rows.count && wv_row_of(rows, hash) == i;
        hash += is_hash;
        if (!is_hash && shows_nils) {
            WV_TRY(texts_put(&t, i, WV_NIL_SHAPE, strlen(WV_NIL_SHAPE)));
            shown[i] = WV_TRUE;
            continue;
        }
        /* A shape that only marks a lone `value` as a key tells nothing else. */
        bool tells = is_hash && w->schema->exact;
        size_t number = tells ? wv_shape_at(g, first + hash - 1) : 0;
        WV_TRY(tells ? texts_put_shape(&t, i, path, g, number, &shapes[number])
                     : texts_end_row(&t, i));
        shown[i] = tells && !shapes[number].is_null ? WV_TRUE : WV_NIL;
    }
    return wv_append_nulls(w, column, WV_GENERAL_KINDS, shown, n);
}
