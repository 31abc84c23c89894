/* Typed columns into Arrow's buffers. A whole column is decoded straight into its buffer. */
#include "kernels/strings.h"
#include "table/append.h"

#define TYPED_VIEW_SIZE 16
#define TYPED_VIEW_INLINE_MAX 12
#define TYPED_SHORT 16
#define TYPED_GROUP 8
#define TYPED_PIECE 32 /* short texts are copied at this size */

/* ---- Numbers ---- */

/* Gives a column's next numbers. They are put in `room`, unless they are at hand elsewhere. */
static wv_status typed_take_numbers(struct wv_column *c, size_t count, uint64_t *room,
                                    const uint64_t **out)
{
    size_t first = wv_column_take(c, count);
    bool is_dictionary = c->form == WV_COLUMN_DICTIONARY;
    bool is_direct = count == c->n && c->numbers == NULL;
    *out = room;
    if (is_direct)
        WV_TRY(c->tree->storage->decode(c, is_dictionary ? WV_DECODE_INDEXES : WV_DECODE_NUMBERS,
                                        room));
    else
        WV_TRY(is_dictionary ? wv_column_indexes(c) : wv_column_numbers(c));
    if (!is_dictionary) {
        *out = is_direct ? room : (const uint64_t *)c->numbers + first;
        return WV_OK;
    }
    WV_TRY(wv_column_numbers(c->inner));
    const uint64_t *entries = c->inner->numbers;
    const uint64_t *indexes = is_direct ? room : c->indexes + first;
#pragma GCC unroll 4
    for (size_t i = 0; i < count; i++)
        room[i] = entries[indexes[i]];
    return WV_OK;
}

/* The next three convert numbers into `out`, which may be `in`. */

static void typed_ints_to_doubles(const uint64_t *in, size_t n, uint64_t *out)
{
    for (size_t i = 0; i < n; i++) {
        double d = (double)(int64_t)in[i]; /* which is exact, at 48 bits */
        out[i] = wv_load64(&d);
    }
}

static bool typed_change_unit(const uint64_t *in, size_t n, int64_t from, int64_t to, uint64_t *out)
{
    int64_t factor = from > to ? from / to : to / from;
    bool is_lost = false;
    for (size_t i = 0; i < n; i++) {
        int64_t x = (int64_t)in[i];
        if (from > to) {
            is_lost |= __builtin_mul_overflow(x, factor, &x);
        } else {
            is_lost |= x % factor != 0;
            x /= factor;
        }
        out[i] = (uint64_t)x;
    }
    return !is_lost;
}

WV_INLINE bool typed_store_integers(const uint64_t *in, struct wv_rows rows, size_t width,
                                    bool is_unsigned, char *cells)
{
    bool holds = true;
    for (size_t i = 0; i < rows.count; i++) {
        holds &= wv_integer_holds(width, is_unsigned, (int64_t)in[i]);
        wv_store_integer(cells + wv_row_of(rows, i) * width, width, in[i]);
    }
    return holds;
}

static bool typed_store(const struct wv_arrow_format *format, const uint64_t *in,
                        struct wv_rows rows, char *cells)
{
    size_t width = format->width;
    if (width == 8 && !format->is_unsigned) {
        if (rows.at != NULL)
            return typed_store_integers(in, rows, 8, false, cells);
        if ((const void *)in != cells)
            memcpy(cells, in, rows.count * width);
        return true;
    }
    if (format->layout != WV_ARROW_FLOAT)
        return width == 4 ? typed_store_integers(in, rows, 4, format->is_unsigned, cells)
                          : typed_store_integers(in, rows, width, format->is_unsigned, cells);
    bool holds = true;
    for (size_t i = 0; i < rows.count; i++)
        holds &= wv_store_float(cells + wv_row_of(rows, i) * width, width, in[i]);
    return holds;
}

/* Arrow has no time of day 24:00, though DuckDB sends it. So only a declared column holds it. */
static bool typed_has_end_of_day(const uint64_t *in, size_t n, int64_t unit)
{
    bool found = false;
    for (size_t i = 0; i < n; i++)
        found |= (int64_t)in[i] == WV_NS_PER_DAY / unit;
    return found;
}

wv_status wv_put_numbers(struct wv_table_walk *w, const struct wv_arrow_format *format,
                         struct wv_column *c, struct wv_rows rows, void *cells)
{
    const struct wv_column *own = c->form == WV_COLUMN_DICTIONARY ? c->inner : c;
    uint64_t *room = cells;
    const uint64_t *in = NULL;
    bool holds = true;
    if (rows.at != NULL || format->width != sizeof *room)
        WV_TAKE(w->tree.split.scratch, room, rows.count);
    WV_TRY(typed_take_numbers(c, rows.count, room, &in));
    if (format->layout == WV_ARROW_TIME && w->fault_path == NULL)
        holds = !typed_has_end_of_day(in, rows.count, own->unit);
    if (own->form == WV_COLUMN_COUNTS && format->layout == WV_ARROW_FLOAT) {
        typed_ints_to_doubles(in, rows.count, room);
        in = room;
    } else if (own->unit != format->parameter) {
        holds &= typed_change_unit(in, rows.count, own->unit, format->parameter, room);
        in = room;
    }
    return holds && typed_store(format, in, rows, cells) ? WV_OK : wv_walk_fail(w, WV_FAULT_KIND);
}

wv_status wv_append_bools(struct wv_table_walk *w, const WValue *in, struct wv_rows rows,
                          struct ArrowArray *column)
{
    size_t length = (size_t)column->length;
    size_t kept = (length + 7) / 8;
    size_t size = (length + rows.n + 7) / 8;
    void *room = NULL;
    WV_TRY(wv_reserve_bytes(w, column, 1, kept, size, 0, &room));
    uint8_t *bits = room;
    memset(bits + kept, 0, size - kept);
    if (rows.count == rows.n) {
        (void)wv_batch_truthy(in, rows.n, bits, length);
        return WV_OK;
    }
    for (size_t i = 0; i < rows.count; i++) {
        size_t at = length + rows.at[i];
        bits[at / 8] |= (uint8_t)((in[i] == WV_TRUE) << at % 8);
    }
    return WV_OK;
}

/* ---- Texts ---- */

/* The texts of some rows, on their way to a buffer. */
struct typed_texts {
    struct wv_column *column;
    size_t first, count;
    const uint64_t *ends; /* of each, after the start of the first */
    uint8_t *bytes;
};

static wv_status typed_measure_entries(struct wv_table_walk *w, struct typed_texts *t)
{
    struct wv_column *entries = t->column->inner;
    uint64_t *ends = NULL;
    WV_TRY(wv_column_indexes(t->column));
    WV_TRY(wv_column_text(entries));
    WV_TAKE(w->tree.split.scratch, ends, t->count + 1);
    const uint64_t *indexes = t->column->indexes + t->first;
    const uint64_t *offsets = entries->offsets;
    uint64_t end = ends[0] = 0;
    for (size_t i = 0, count = t->count; i < count; i++)
        ends[i + 1] = end += offsets[indexes[i] + 1] - offsets[indexes[i]];
    t->ends = ends;
    return WV_OK;
}

static void typed_copy_entries(const struct typed_texts *t)
{
    const uint64_t *indexes = t->column->indexes + t->first;
    const uint64_t *offsets = t->column->inner->offsets;
    const uint64_t *ends = t->ends;
    const uint8_t *text = t->column->inner->text;
    uint8_t *bytes = t->bytes;
    for (size_t i = 0, count = t->count; i < count; i++) {
        size_t length = (size_t)(ends[i + 1] - ends[i]);
        if (length <= TYPED_PIECE)
            memcpy(bytes + ends[i], text + offsets[indexes[i]], TYPED_PIECE);
        else
            wv_copy_bytes(bytes + ends[i], text + offsets[indexes[i]], length);
    }
}

static wv_status typed_copy_texts(const struct typed_texts *t)
{
    struct wv_column *c = t->column;
    if (c->form == WV_COLUMN_DICTIONARY) {
        typed_copy_entries(t);
        return WV_OK;
    }
    if (t->count == c->n && c->text == NULL)
        return c->tree->storage->decode(c, WV_DECODE_TEXT, t->bytes);
    WV_TRY(wv_column_text(c));
    memcpy(t->bytes, c->text + t->ends[0], (size_t)(t->ends[t->count] - t->ends[0]));
    return WV_OK;
}

/* A dictionary's entries are checked once for all its rows. */
static bool typed_are_utf8(const struct typed_texts *t)
{
    struct wv_column *own = t->column->form == WV_COLUMN_DICTIONARY ? t->column->inner : t->column;
    if (own != t->column && !own->is_utf8)
        own->is_utf8 = wv_texts_are_utf8(own->text, own->offsets, own->n);
    return own->is_utf8 || wv_texts_are_utf8(t->bytes, t->ends, t->count);
}

/* A view has a length, and then a short text itself; or else its first four bytes, the number of
 * its buffer and its offset there. */
static wv_status typed_put_views(struct wv_table_walk *w, const struct typed_texts *t, size_t start,
                                 struct wv_rows rows, struct ArrowArray *column)
{
    uint64_t end = start + t->ends[t->count] - t->ends[0];
    void *cells = NULL;
    void *sizes = NULL;
    WV_TRY(wv_append_cells(w, column, rows.n, TYPED_VIEW_SIZE, &cells));
    WV_TRY(wv_reserve_bytes(w, column, 3, 0, sizeof end, 0, &sizes));
    wv_store64(sizes, end);
    memset(cells, 0, rows.n * TYPED_VIEW_SIZE);
    for (size_t i = 0; i < t->count; i++) {
        uint8_t *view = (uint8_t *)cells + wv_row_of(rows, i) * TYPED_VIEW_SIZE;
        size_t at = (size_t)(t->ends[i] - t->ends[0]);
        size_t length = (size_t)(t->ends[i + 1] - t->ends[i]);
        wv_store32(view, (uint32_t)length);
        wv_copy_bytes(view + 4, t->bytes + at, length <= TYPED_VIEW_INLINE_MAX ? length : 4);
        if (length > TYPED_VIEW_INLINE_MAX)
            wv_store32(view + 12, (uint32_t)(start + at));
    }
    return WV_OK;
}

/* All the loads come first. Many machines hold a load back until they know where each earlier store
 * goes, and here that depends on the loads before it. */
WV_INLINE size_t typed_put_short(const struct wv_column *entries, const uint64_t *indexes,
                                 size_t count, uint8_t *bytes, size_t end, uint32_t *offsets)
{
    uint8_t pieces[TYPED_GROUP][TYPED_SHORT];
    size_t lengths[TYPED_GROUP];
#pragma GCC unroll 8
    for (size_t k = 0; k < count; k++) {
        const uint64_t *own = entries->offsets + indexes[k];
        lengths[k] = (size_t)(own[1] - own[0]);
        memcpy(pieces[k], entries->text + own[0], TYPED_SHORT);
    }
#pragma GCC unroll 8
    for (size_t k = 0; k < count; k++) {
        memcpy(bytes + end, pieces[k], TYPED_SHORT);
        end += lengths[k];
        wv_store32(offsets + k, (uint32_t)end);
    }
    return end;
}

/* The commonest column of texts has a few short entries, and no nulls. Room for the longest in
 * every row then wastes little, and lets one pass write both the bytes and the offsets. */
static wv_status typed_append_short_entries(struct wv_table_walk *w, struct wv_column *c, size_t n,
                                            void *offsets, struct ArrowArray *column, bool *is_done)
{
    struct wv_column *entries = c->inner;
    size_t end = wv_load32(offsets);
    uint64_t longest = 0;
    void *bytes = NULL;
    WV_TRY(wv_column_text(entries));
    const uint64_t *starts = entries->offsets;
    for (size_t k = 0; k < entries->n; k++)
        longest = starts[k + 1] - starts[k] > longest ? starts[k + 1] - starts[k] : longest;
    *is_done = longest <= TYPED_SHORT && end + longest * n <= INT32_MAX &&
               (entries->is_utf8 || wv_texts_are_utf8(entries->text, starts, entries->n));
    if (!*is_done)
        return WV_OK;
    WV_TRY(wv_column_indexes(c));
    WV_TRY(wv_reserve_bytes(w, column, 2, end, end + longest * n + WV_TEXT_SLACK, 0, &bytes));
    const uint64_t *indexes = c->indexes + wv_column_take(c, n);
    size_t i = 0;
    for (; n - i >= TYPED_GROUP; i += TYPED_GROUP)
        end = typed_put_short(entries, indexes + i, TYPED_GROUP, bytes, end,
                              (uint32_t *)offsets + i + 1);
    for (; i < n; i++)
        end = typed_put_short(entries, indexes + i, 1, bytes, end, (uint32_t *)offsets + i + 1);
    return WV_OK;
}

wv_status wv_append_texts(struct wv_table_walk *w, const struct wv_arrow_format *format,
                          struct wv_column *c, struct wv_rows rows, struct ArrowArray *column)
{
    bool are_views = format->layout == WV_ARROW_STRING_VIEW;
    bool large = format->width == sizeof(int64_t);
    struct typed_texts t = {c, .count = rows.count, .ends = &(uint64_t){0}};
    void *offsets = NULL;
    void *bytes = NULL;
    bool is_done = false;
    if (!are_views)
        WV_TRY(wv_append_offsets(w, column, rows.n, large, &offsets));
    if (!are_views && !large && rows.count == rows.n && rows.n != 0 &&
        c->form == WV_COLUMN_DICTIONARY && c->inner->n <= rows.n / 8)
        WV_TRY(typed_append_short_entries(w, c, rows.n, offsets, column, &is_done));
    if (is_done)
        return WV_OK;
    size_t start = (size_t)(are_views ? (int64_t)wv_load64(column->buffers[3])
                                      : wv_offset_at(offsets, large, 0));
    if (rows.count != 0) {
        t.first = wv_column_take(c, rows.count);
        WV_TRY(c->form == WV_COLUMN_DICTIONARY ? typed_measure_entries(w, &t)
                                               : wv_column_offsets(c));
        t.ends = c->form == WV_COLUMN_DICTIONARY ? t.ends : c->offsets + t.first;
        uint64_t end = start + t.ends[t.count] - t.ends[0];
        WV_TRY(wv_check_offset(w, large, end));
        WV_TRY(wv_reserve_bytes(w, column, 2, start, end + WV_TEXT_SLACK, 0, &bytes));
        t.bytes = (uint8_t *)bytes + start;
        WV_TRY(typed_copy_texts(&t));
        if (!format->is_binary && !typed_are_utf8(&t))
            return wv_walk_fail(w, WV_FAULT_KIND);
    }
    return are_views ? typed_put_views(w, &t, start, rows, column)
                     : wv_put_offsets(w, t.ends, rows, large, offsets);
}
