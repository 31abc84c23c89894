/* Arrays, and hashes whose keys are data rather than the names of fields. */
#include "columns/split.h"

wv_status wv_split_visit(struct wv_splitter *s, uint64_t n)
{
    wv_status (*check_limits)(struct wv_splitter *) = s->check_limits;
    if (s->heap == NULL)
        return WV_ERR_NEEDS_HEAP;
    if (s->depth == WV_MAX_DEPTH)
        return WV_ERR_LIMIT;
    if (check_limits == NULL || wv_charge(&s->unchecked, n) == WV_OK)
        return WV_OK;
    s->check_limits = NULL;
    return check_limits(s);
}

/* Gathers rows of `width` items into columns, unless it meets another length. */
WV_INLINE bool lists_transpose(const WValue *in, size_t n, size_t width, WValue *columns)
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

wv_status wv_split_tuples(struct wv_splitter *s, const WValue *in, size_t n, size_t width,
                          struct wv_group *g)
{
    struct wv_scratch_mark mark = s->scratch->top;
    WValue *columns = NULL;
    WV_TRY(wv_split_visit(s, (uint64_t)n * width));
    WV_TAKE(s->scratch, columns, (uint64_t)n * width);
    if (!(width == 2 ? lists_transpose(in, n, 2, columns)
                     : lists_transpose(in, n, width, columns))) {
        wv_scratch_restore(s->scratch, mark);
        columns = NULL;
    }
    *g = (struct wv_group){WV_TUPLES, n, .values = columns, .count = width, .size = n};
    return WV_OK;
}

enum lists_side { LISTS_ITEMS, LISTS_KEYS, LISTS_VALUES };

WV_INLINE const WValue *lists_open(WValue v, enum lists_side side, size_t *n)
{
    const WValue *keys = NULL;
    if (side == LISTS_ITEMS)
        return wv_own_array_items(v, n);
    const WValue *values = wv_own_hash_values(v, &keys, n);
    return side == LISTS_KEYS ? keys : values;
}

WV_INLINE wv_status lists_measure(const WValue *in, size_t n, enum lists_side side,
                                  uint64_t *lengths, uint64_t *total)
{
    uint64_t sum = 0;
    for (size_t i = 0; i < n; i++) {
        size_t length = 0;
        if (!wv_is_object(in[i]))
            return WV_ERR_MALFORMED;
        (void)lists_open(in[i], side, &length);
        lengths[i] = length;
        sum += length;
    }
    *total = sum;
    return WV_OK;
}

/* Puts one side of all the containers end to end. */
WV_INLINE void lists_gather(const WValue *in, size_t n, enum lists_side side, WValue *column)
{
    for (size_t i = 0, length = 0; i < n; i++, column += length) {
        const WValue *items = lists_open(in[i], side, &length);
        wv_copy_words(column, items, length);
    }
}

wv_status wv_split_lists(struct wv_splitter *s, enum wv_group_form form, const WValue *in, size_t n,
                         struct wv_group *g)
{
    uint64_t total = 0;
    WValue *columns = NULL;
    *g = (struct wv_group){form, n, .count = form == WV_MAPS ? 2 : 1};
    WV_TRY(wv_split_visit(s, 0));
    WV_TAKE(s->scratch, g->each, n);
    WV_TRY(form == WV_MAPS ? lists_measure(in, n, LISTS_VALUES, g->each, &total)
                           : lists_measure(in, n, LISTS_ITEMS, g->each, &total));
    WV_TRY(wv_split_visit(s, g->count * total));
    if (form == WV_ARRAYS && (n == 1 || total == 0)) {
        g->values = wv_own_array_items(in[0], &g->size);
        return WV_OK;
    }
    WV_TAKE(s->scratch, columns, g->count * total);
    if (form == WV_MAPS) {
        lists_gather(in, n, LISTS_KEYS, columns);
        lists_gather(in, n, LISTS_VALUES, columns + total);
    } else {
        lists_gather(in, n, LISTS_ITEMS, columns);
    }
    g->values = columns;
    g->size = (size_t)total;
    return WV_OK;
}
