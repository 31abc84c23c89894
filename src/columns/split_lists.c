/* Arrays, and hashes whose keys are data rather than the names of fields. */
#include "columns/split.h"

/* Many arrays of one short length are rows, and their items go by position. */
#define LISTS_TUPLE_MAX 64
#define LISTS_ROWS_MIN 8

wv_status wv_split_visit(struct wv_splitter *s, uint64_t n)
{
    wv_status (*check_limits)(struct wv_splitter *) = s->check_limits;
    if (s->heap == NULL && s->lender == NULL)
        return WV_ERR_NEEDS_HEAP;
    if (s->depth == WV_MAX_DEPTH)
        return WV_ERR_LIMIT;
    if (check_limits == NULL || wv_charge(&s->unchecked, n) == WV_OK)
        return WV_OK;
    s->check_limits = NULL;
    return check_limits(s);
}

/* ---- Containers, wherever their words are ---- */

enum lists_side { LISTS_ITEMS, LISTS_KEYS, LISTS_VALUES };

struct lists {
    const WValue *in;
    const struct wv_loan *loans; /* one for each; NULL if they are the heap's own */
    size_t n;
};

WV_INLINE const WValue *lists_open(struct lists all, size_t i, enum lists_side side, size_t *n)
{
    const WValue *keys = NULL;
    if (all.loans != NULL) {
        *n = all.loans[i].length;
        return all.loans[i].items;
    }
    if (side == LISTS_ITEMS)
        return wv_own_array_items(all.in[i], n);
    const WValue *values = wv_own_hash_values(all.in[i], &keys, n);
    return side == LISTS_KEYS ? keys : values;
}

/* ---- Tuples ---- */

/* The width of the tuples that the arrays seem to be, or 0. */
WV_INLINE size_t lists_tuple_width(struct lists all)
{
    size_t width = 0;
    size_t last_width = 0;
    if (all.n < LISTS_ROWS_MIN || !wv_is_object(all.in[0]) || !wv_is_object(all.in[all.n - 1]))
        return 0;
    (void)lists_open(all, 0, LISTS_ITEMS, &width);
    (void)lists_open(all, all.n - 1, LISTS_ITEMS, &last_width);
    bool suits =
        width == last_width && width >= 2 && width <= LISTS_TUPLE_MAX && width <= all.n / 2;
    return suits ? width : 0;
}

/* Gathers rows of `width` items into columns, unless it meets another length. */
WV_INLINE bool lists_transpose(struct lists all, size_t width, WValue *columns)
{
    for (size_t i = 0; i < all.n; i++) {
        size_t length = 0;
        const WValue *items = all.loans != NULL || wv_is_object(all.in[i])
                                  ? lists_open(all, i, LISTS_ITEMS, &length)
                                  : NULL;
        if (length != width)
            return false;
        for (size_t k = 0; k < width; k++)
            columns[k * all.n + i] = items[k];
    }
    return true;
}

/* If an array has another length, g->values is NULL. */
WV_INLINE wv_status lists_split_tuples(struct wv_splitter *s, struct lists all, size_t width,
                                       struct wv_group *g)
{
    struct wv_scratch_mark mark = s->scratch->top;
    WValue *columns = NULL;
    WV_TRY(wv_split_visit(s, (uint64_t)all.n * width));
    WV_TAKE(s->scratch, columns, (uint64_t)all.n * width);
    if (!(width == 2 ? lists_transpose(all, 2, columns) : lists_transpose(all, width, columns))) {
        wv_scratch_restore(s->scratch, mark);
        columns = NULL;
    }
    *g = (struct wv_group){WV_TUPLES, all.n, .values = columns, .count = width, .size = all.n};
    return WV_OK;
}

/* ---- Lists of any length ---- */

WV_INLINE wv_status lists_measure(struct lists all, enum lists_side side, uint64_t *lengths,
                                  uint64_t *total)
{
    uint64_t sum = 0;
    for (size_t i = 0; i < all.n; i++) {
        size_t length = 0;
        if (!wv_is_object(all.in[i]))
            return WV_ERR_MALFORMED;
        (void)lists_open(all, i, side, &length);
        lengths[i] = length;
        sum += length;
    }
    *total = sum;
    return WV_OK;
}

/* Puts one side of all the containers end to end. */
WV_INLINE void lists_gather(struct lists all, enum lists_side side, WValue *column)
{
    for (size_t i = 0, length = 0; i < all.n; i++, column += length) {
        const WValue *items = lists_open(all, i, side, &length);
        wv_copy_words(column, items, length);
    }
}

WV_INLINE wv_status lists_split(struct wv_splitter *s, enum wv_group_form form, struct lists all,
                                struct wv_group *g)
{
    uint64_t total = 0;
    WValue *columns = NULL;
    *g = (struct wv_group){form, all.n, .count = form == WV_MAPS ? 2 : 1};
    WV_TRY(wv_split_visit(s, 0));
    WV_TAKE(s->scratch, g->each, all.n);
    WV_TRY(form == WV_MAPS ? lists_measure(all, LISTS_VALUES, g->each, &total)
                           : lists_measure(all, LISTS_ITEMS, g->each, &total));
    WV_TRY(wv_split_visit(s, g->count * total));
    if (form == WV_ARRAYS && (all.n == 1 || total == 0)) {
        g->values = lists_open(all, 0, LISTS_ITEMS, &g->size);
        return WV_OK;
    }
    WV_TAKE(s->scratch, columns, g->count * total);
    if (form == WV_MAPS) {
        lists_gather(all, LISTS_KEYS, columns);
        lists_gather(all, LISTS_VALUES, columns + total);
    } else {
        lists_gather(all, LISTS_ITEMS, columns);
    }
    g->values = columns;
    g->size = (size_t)total;
    return WV_OK;
}

wv_status wv_split_lists(struct wv_splitter *s, enum wv_group_form form, const WValue *in, size_t n,
                         struct wv_group *g)
{
    return lists_split(s, form, (struct lists){in, NULL, n}, g);
}

/* ---- Arrays ---- */

WV_INLINE wv_status lists_split_arrays(struct wv_splitter *s, struct lists all, struct wv_group *g)
{
    size_t width = lists_tuple_width(all);
    if (width != 0)
        WV_TRY(lists_split_tuples(s, all, width, g));
    return width == 0 || g->values == NULL ? lists_split(s, WV_ARRAYS, all, g) : WV_OK;
}

wv_status wv_split_arrays(struct wv_splitter *s, const WValue *in, size_t n, struct wv_group *g)
{
    struct wv_loan *loans = NULL;
    if (s->lender == NULL)
        return lists_split_arrays(s, (struct lists){in, NULL, n}, g);
    WV_TAKE(s->scratch, loans, n);
    WV_TRY(wv_borrow_arrays(s->lender, in, n, loans));
    return lists_split_arrays(s, (struct lists){in, loans, n}, g);
}
