/* Columns of arrays, and of hashes whose keys are data rather than the names of fields. */
#include "stream/weigh.h"
#include "stream/writer.h"

/* Many arrays of one short length are rows, and their items go by position. */
#define CONTAINERS_TUPLE_MAX 64
#define CONTAINERS_ROWS_MIN 8

wv_status wv_writer_visit(struct wv_writer *w, uint64_t n)
{
    if (w->heap == NULL)
        return WV_ERR_NEEDS_HEAP;
    if (w->depth == WV_MAX_DEPTH)
        return WV_ERR_LIMIT;
    if (w->unvetted == NULL || n <= w->trust) {
        w->trust -= n;
        return WV_OK;
    }
    const WValue *value = w->unvetted;
    w->unvetted = NULL;
    return wv_vet(w->heap, value, 0, 1, WV_VET_LIMITS, NULL).status;
}

/* Gathers rows of `width` items into columns, unless it meets another length. */
WV_INLINE bool containers_transpose(const WValue *in, size_t n, size_t width, WValue *columns)
{
    for (size_t i = 0; i < n; i++) {
        size_t length = 0;
        const WValue *items = wv_is_object(in[i]) ? wv_own_array_items(in[i], &length) : NULL;
        if (length != width)
            return false;
        for (size_t k = 0; k < width; k++)
            columns[k * n + i] = items[k];
    }
    return true;
}

/* Writes nothing if the arrays are not rows. */
static wv_status containers_try_tuples(struct wv_writer *w, const WValue *in, size_t n,
                                       struct wv_inner_columns *items)
{
    size_t width = 0;
    size_t last_width = 0;
    if (n < CONTAINERS_ROWS_MIN || !wv_is_object(in[0]) || !wv_is_object(in[n - 1]))
        return WV_OK;
    (void)wv_own_array_items(in[0], &width);
    (void)wv_own_array_items(in[n - 1], &last_width);
    if (width != last_width || width < 2 || width > CONTAINERS_TUPLE_MAX || width > n / 2)
        return WV_OK;

    struct wv_scratch_mark mark = w->scratch->top;
    WValue *columns = NULL;
    WV_TRY(wv_writer_visit(w, (uint64_t)n * width));
    WV_TAKE(w->scratch, columns, (uint64_t)n * width);
    if (!(width == 2 ? containers_transpose(in, n, 2, columns)
                     : containers_transpose(in, n, width, columns))) {
        wv_scratch_restore(w->scratch, mark);
        return WV_OK;
    }
    *items = (struct wv_inner_columns){.values = columns, .count = width, .size = n};
    WV_TRY(wv_write_number(w, WV_COLUMN_TUPLES));
    return wv_write_number(w, width);
}

enum containers_side { CONTAINERS_ITEMS, CONTAINERS_KEYS, CONTAINERS_VALUES };

WV_INLINE const WValue *containers_open(WValue v, enum containers_side side, size_t *n)
{
    const WValue *keys = NULL;
    if (side == CONTAINERS_ITEMS)
        return wv_own_array_items(v, n);
    const WValue *values = wv_own_hash_values(v, &keys, n);
    return side == CONTAINERS_KEYS ? keys : values;
}

WV_INLINE wv_status containers_write_lengths(struct wv_writer *w, const WValue *in, size_t n,
                                             enum containers_side side, uint64_t *total)
{
    struct wv_scratch_mark mark = w->scratch->top;
    uint64_t *lengths = NULL;
    uint64_t sum = 0;
    WV_TAKE(w->scratch, lengths, n);
    for (size_t i = 0; i < n; i++) {
        size_t length = 0;
        if (!wv_is_object(in[i]))
            return WV_ERR_MALFORMED;
        (void)containers_open(in[i], side, &length);
        lengths[i] = length;
        sum += length;
    }
    *total = sum;
    WV_TRY(wv_write_sequence(w, lengths, n));
    wv_scratch_restore(w->scratch, mark);
    return WV_OK;
}

/* Puts one side of all the containers end to end. */
WV_INLINE void containers_gather(const WValue *in, size_t n, enum containers_side side,
                                 WValue *column)
{
    for (size_t i = 0, length = 0; i < n; i++, column += length) {
        const WValue *items = containers_open(in[i], side, &length);
        wv_copy_words(column, items, length);
    }
}

wv_status wv_open_arrays(struct wv_writer *w, const WValue *in, size_t n,
                         struct wv_inner_columns *items)
{
    size_t start = wv_written(w);
    uint64_t total = 0;
    WV_TRY(wv_writer_visit(w, 0));
    WV_TRY(containers_try_tuples(w, in, n, items));
    if (wv_written(w) != start)
        return WV_OK;
    WV_TRY(wv_write_number(w, WV_COLUMN_ARRAYS));
    WV_TRY(containers_write_lengths(w, in, n, CONTAINERS_ITEMS, &total));
    WV_TRY(wv_writer_visit(w, total));
    *items = (struct wv_inner_columns){.count = 1};
    if (n == 1 || total == 0) {
        items->values = wv_own_array_items(in[0], &items->size);
        return WV_OK;
    }
    WValue *column = NULL;
    WV_TAKE(w->scratch, column, total);
    containers_gather(in, n, CONTAINERS_ITEMS, column);
    items->values = column;
    items->size = (size_t)total;
    return WV_OK;
}

wv_status wv_open_maps(struct wv_writer *w, const WValue *in, size_t n,
                       struct wv_inner_columns *items)
{
    uint64_t total = 0;
    WValue *columns = NULL;
    WV_TRY(wv_write_number(w, WV_COLUMN_MAPS));
    WV_TRY(containers_write_lengths(w, in, n, CONTAINERS_VALUES, &total));
    WV_TRY(wv_writer_visit(w, 2 * total));
    WV_TAKE(w->scratch, columns, 2 * total);
    containers_gather(in, n, CONTAINERS_KEYS, columns);
    containers_gather(in, n, CONTAINERS_VALUES, columns + total);
    *items = (struct wv_inner_columns){.values = columns, .count = 2, .size = (size_t)total};
    return WV_OK;
}
