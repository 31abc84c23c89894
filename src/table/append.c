/* Growing a batch's buffers, and its validity bitmaps. */
#include "table/append.h"
#include "kernels/strings.h"

/* A buffer is never made larger by more than this on a guess alone. */
#define APPEND_GUESS_MAX ((uint64_t)256 << 20)

static WV_NOINLINE wv_status append_grow(struct wv_table_walk *w, struct ArrowArray *column,
                                         size_t buffer, size_t kept, uint64_t size, uint64_t likely)
{
    size_t old = wv_arrow_room(column, buffer)->capacity;
    WV_TRY(wv_walk_charge(w, &w->bytes, size - old));
    if (size > SIZE_MAX / 2)
        return WV_ERR_NO_MEMORY;
    /* The rows to come are taken to be like those so far, so most buffers move only once. */
    size_t at_hand = buffer != 2 ? w->rows_at_hand : 0; /* `size` has only a part of their text */
    uint64_t rows = w->rows_done + at_hand;
    uint64_t guess = 0;
    if (rows != 0 && rows < w->rows_due &&
        !__builtin_mul_overflow(at_hand != 0 ? size : kept, (uint64_t)w->rows_due, &guess))
        guess = guess / rows + guess / rows / 16 + (at_hand != 0 ? 0 : size - kept);
    guess = guess > likely ? guess : likely;
    guess = guess < size + APPEND_GUESS_MAX ? guess : size + APPEND_GUESS_MAX;
    uint64_t capacity = wv_max_size(wv_max_size((size_t)size, (size_t)guess), old + old / 2);
    if (capacity - size > w->bytes.left / 2)
        capacity = size + w->bytes.left / 16;
    WV_TRY(wv_walk_charge(w, &w->bytes, capacity - size));
    return wv_arrow_resize(column, buffer, capacity, kept);
}

wv_status wv_reserve_bytes(struct wv_table_walk *w, struct ArrowArray *column, size_t buffer,
                           size_t kept, uint64_t size, uint64_t likely, void **out)
{
    const struct wv_buffer *room = wv_arrow_room(column, buffer);
    if (WV_UNLIKELY(size > room->capacity))
        WV_TRY(append_grow(w, column, buffer, kept, size, likely));
    *out = room->data;
    return WV_OK;
}

wv_status wv_append_cells(struct wv_table_walk *w, struct ArrowArray *column, size_t n,
                          size_t width, void **out)
{
    size_t kept = (size_t)column->length * width;
    WV_TRY(wv_reserve_bytes(w, column, 1, kept, kept + (uint64_t)n * width, 0, out));
    *out = (char *)*out + kept;
    return WV_OK;
}

wv_status wv_append_offsets(struct wv_table_walk *w, struct ArrowArray *column, size_t n,
                            bool large, void **out)
{
    size_t width = large ? sizeof(int64_t) : sizeof(int32_t);
    size_t kept = ((size_t)column->length + 1) * width;
    WV_TRY(wv_reserve_bytes(w, column, 1, kept, kept + (uint64_t)n * width, 0, out));
    *out = (char *)*out + kept - width;
    return WV_OK;
}

/* A column has no bitmap until its first null. From then on, the bits past its length are set. */
wv_status wv_append_validity(struct wv_table_walk *w, struct ArrowArray *column, size_t n,
                             uint8_t **out)
{
    size_t length = (size_t)column->length;
    size_t kept = column->buffers[0] != NULL ? (length + 7) / 8 : 0;
    size_t size = (length + n + 7) / 8;
    void *bits = NULL;
    WV_TRY(wv_reserve_bytes(w, column, 0, kept, size, 0, &bits));
    *out = bits;
    memset(*out + kept, 0xFF, size - kept);
    return WV_OK;
}

wv_status wv_append_nulls(struct wv_table_walk *w, struct ArrowArray *column, wv_kinds kinds,
                          const WValue *in, size_t n)
{
    bool may_have_nil = kinds & WV_KIND_BIT(WV_KIND_NIL);
    uint8_t *bits = NULL;
    if (column->buffers[0] == NULL && !may_have_nil)
        return WV_OK;
    WV_TRY(wv_append_validity(w, column, n, &bits));
    if (may_have_nil)
        column->null_count += (int64_t)(n - wv_batch_match_types(in, n, ~WV_TYPE_BIT(WV_TYPE_NIL),
                                                                 bits, (size_t)column->length));
    return WV_OK;
}

/* ---- Rows that are given by their numbers ---- */

wv_status wv_append_presence(struct wv_table_walk *w, struct ArrowArray *column, size_t n,
                             size_t count, uint8_t **out)
{
    uint8_t *bits = NULL;
    size_t first = (size_t)column->length;
    size_t end = first + n;
    *out = NULL;
    if (count == n && column->buffers[0] == NULL)
        return WV_OK;
    WV_TRY(wv_append_validity(w, column, n, &bits));
    if (count == n)
        return WV_OK;
    uint8_t before = (uint8_t)(bits[first / 8] & ~(0xFFU << first % 8));
    memset(bits + first / 8, 0, (end + 7) / 8 - first / 8);
    bits[first / 8] = before;
    if (end % 8 != 0)
        bits[end / 8] |= (uint8_t)(0xFFU << end % 8);
    column->null_count += (int64_t)(n - count);
    *out = count != 0 ? bits : NULL;
    return WV_OK;
}

/* Most rows have values in most columns, so eight in a row are set at once. */
void wv_set_rows(uint8_t *bits, size_t first, struct wv_rows rows)
{
    for (size_t i = 0; bits != NULL && i < rows.count;) {
        size_t at = first + wv_row_of(rows, i++);
        bool is_run =
            at % 8 == 0 && rows.count - i >= 7 && first + wv_row_of(rows, i + 6) == at + 7;
        bits[at / 8] |= (uint8_t)(is_run ? 0xFF : 1U << at % 8);
        i += is_run ? 7 : 0;
    }
}

WV_INLINE void append_spread_ends(const uint64_t *ends, uint64_t shift, struct wv_rows rows,
                                  bool large, void *offsets)
{
    size_t row = 0;
    if (rows.count == rows.n) {
        for (; row < rows.n; row++)
            wv_offset_set(offsets, large, row + 1, (int64_t)(ends[row + 1] + shift));
        return;
    }
    /* Nulls come at random, so this has no branch on them: they take the greatest end so far. */
    size_t width = large ? sizeof(int64_t) : sizeof(int32_t);
    memset((char *)offsets + width, 0, rows.n * width);
    for (size_t i = 0; i < rows.count; i++)
        wv_offset_set(offsets, large, (size_t)rows.at[i] + 1, (int64_t)(ends[i + 1] + shift));
    for (int64_t end = 0; row <= rows.n; row++) {
        int64_t own = wv_offset_at(offsets, large, row);
        end = own > end ? own : end;
        wv_offset_set(offsets, large, row, end);
    }
}

wv_status wv_put_offsets(struct wv_table_walk *w, const uint64_t *ends, struct wv_rows rows,
                         bool large, void *offsets)
{
    uint64_t shift = (uint64_t)wv_offset_at(offsets, large, 0) - ends[0];
    WV_TRY(wv_check_offset(w, large, ends[rows.count] + shift));
    if (large)
        append_spread_ends(ends, shift, rows, true, offsets);
    else
        append_spread_ends(ends, shift, rows, false, offsets);
    return WV_OK;
}
