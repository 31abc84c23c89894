/* What wv_compare and wv_order share. */
#ifndef WV_OPS_COMPARE_H
#define WV_OPS_COMPARE_H

#include "kernels/common.h"
#include "ops/operand.h"

WV_INLINE int wv_compare_ints(int64_t a, int64_t b) { return (a > b) - (a < b); }

WV_INLINE int wv_compare_bytes(const void *a, size_t a_length, const void *b, size_t b_length)
{
    size_t shared = wv_min_size(a_length, b_length);
    int difference = shared != 0 ? memcmp(a, b, shared) : 0;
    return difference != 0 ? wv_compare_ints(difference, 0)
                           : (a_length > b_length) - (a_length < b_length);
}

/* An integer, a decimal of any width, or a double. */
WV_INLINE bool wv_operand_is_real(const wv_operand *x)
{
    return wv_kind_is_plain(x->kind) || x->kind == WV_KIND_DOUBLE ||
           x->extension == WV_EXTENSION_DECIMAL;
}

/* wv_compare, for two values that are not both arrays. */
wv_status wv_compare_operands(wv_walk *walk, const wv_operand *x, const wv_operand *y, int *order);

/* The same for inline decimals and ints, or for two texts that are inline or in the slab. It
 * returns false for most other pairs. */
bool wv_compare_unopened(const wv_heap *heap, WValue a, WValue b, int *order);

#endif
