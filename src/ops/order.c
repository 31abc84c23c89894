/* One order for all values: that of compare.c, with its gaps filled. */
#include "ops/compare.h"

/* Values are ordered first by this. */
static int order_class(const wv_operand *x)
{
    if (wv_operand_is_real(x))
        return x->word == WV_NAN ? -1 : -2;
    return x->kind == WV_KIND_NIL ? INT8_MAX : (int)wv_operand_general_kind(x);
}

/* By sub-tag, and then by payload. Those that have none come last, by their words. */
static int order_extensions(const wv_operand *x, const wv_operand *y)
{
    int order = wv_compare_ints(wv_object_subtag(x->word), wv_object_subtag(y->word));
    if (order == 0)
        order = (x->bytes == NULL) - (y->bytes == NULL);
    if (order != 0)
        return order;
    return x->bytes != NULL ? wv_compare_bytes(x->bytes, x->length, y->bytes, y->length)
                            : wv_compare_ints((int64_t)x->word, (int64_t)y->word);
}

/* For two that are not both finite. A denominator of 0 comes last, by its numerator. */
static int order_rationals(wv_rational a, wv_rational b)
{
    int order = (a.denominator == 0) - (b.denominator == 0);
    return order != 0 ? order : wv_compare_ints(a.numerator, b.numerator);
}

/* For two values of one class that do not compare. */
static int order_the_rest(const wv_operand *x, const wv_operand *y)
{
    switch (x->kind) {
    case WV_KIND_EXTENSION: return order_extensions(x, y);
    case WV_KIND_CURRENCY:
    case WV_KIND_QUANTITY: return wv_compare_ints(x->number.extra, y->number.extra);
    case WV_KIND_DURATION_NS:
    case WV_KIND_DURATION_MONTHS_MS:
        return wv_compare_ints(wv_operand_span(x).months, wv_operand_span(y).months);
    case WV_KIND_RATIONAL:
        return order_rationals(wv_unbox_rational(x->word), wv_unbox_rational(y->word));
    default: return (x->word > y->word) - (x->word < y->word);
    }
}

/* Orders two values, but for containers of one kind, which tie and give their contents. Out of
 * line, to keep its frame out of the recursion. */
static WV_NOINLINE wv_status order_surface(wv_walk *walk, WValue a, WValue b, int depth, int *order,
                                           wv_cursor items[2])
{
    wv_operand x;
    wv_operand y;
    items[0].length = items[1].length = 0;
    WV_TRY(wv_walk_open(walk, a, depth, &x));
    WV_TRY(wv_operand_open(walk->heap, b, &y));
    *order = wv_compare_ints(order_class(&x), order_class(&y));
    if (*order != 0)
        return WV_OK;
    if (x.kind == WV_KIND_ARRAY || x.kind == WV_KIND_HASH) {
        items[0] = x.items;
        items[1] = y.items;
        return WV_OK;
    }
    wv_status status = wv_compare_operands(walk, &x, &y, order);
    if (status != WV_ERR_TYPE && status != WV_ERR_UNORDERED)
        return status;
    *order = order_the_rest(&x, &y);
    return WV_OK;
}

/* Out of line, for the same reason. */
static WV_NOINLINE bool order_unopened(const wv_heap *heap, WValue a, WValue b, int *order)
{
    if (!wv_is_common(a) || !wv_is_common(b))
        return wv_compare_unopened(heap, a, b, order);
    *order = wv_compare_ints(wv_key_of_common(a), wv_key_of_common(b));
    return true;
}

static wv_status order_values(wv_walk *walk, WValue a, WValue b, int depth, int *order)
{
    wv_cursor items[2];
    if (order_unopened(walk->heap, a, b, order))
        return wv_charge(&walk->visits, depth != 0);
    WV_TRY(order_surface(walk, a, b, depth, order, items));
    for (size_t left = wv_min_size(items[0].length, items[1].length); left > 0 && *order == 0;
         left--) {
        WValue keys[2];
        WValue values[2];
        WV_TRY(wv_cursor_next(&items[0], &keys[0], &values[0]));
        WV_TRY(wv_cursor_next(&items[1], &keys[1], &values[1]));
        if (wv_object_subtag(a) == WV_SUBTAG_HASH)
            WV_TRY(order_values(walk, keys[0], keys[1], depth + 1, order));
        if (*order == 0)
            WV_TRY(order_values(walk, values[0], values[1], depth + 1, order));
    }
    if (*order == 0)
        *order = (items[0].length > items[1].length) - (items[0].length < items[1].length);
    return WV_OK;
}

wv_status wv_order(const wv_heap *heap, WValue a, WValue b, int *order)
{
    int found = 0;
    wv_walk walk = wv_walk_begin(heap);
    WV_TRY(order_values(&walk, a, b, 0, &found));
    *order = found;
    return WV_OK;
}
