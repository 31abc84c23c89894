/* Values of every kind, crowded round the places where an order or a key could go wrong. */
#ifndef TESTS_QUERY_POOL_H
#define TESTS_QUERY_POOL_H

#include "support/random.h"
#include "support/values.h"

/* The values come in groups that compare with each other. */
enum { POOL_MAX = 600, POOL_GROUPS_MAX = 30 };

typedef struct pool {
    wv_heap *heap;
    WValue values[POOL_MAX];
    size_t count;
    size_t ends[POOL_GROUPS_MAX], group_count;
} pool;

/* It lasts until the test ends. */
const pool *pool_new(const wv_heap_options *options);

/* Fills an array in one of several styles: one type, one group, runs, or anything, with strays. */
void pool_fill(const pool *p, rng *r, WValue *out, size_t n);

static inline int order_of(const wv_heap *heap, WValue a, WValue b)
{
    int order = 2;
    EXPECT_OK(wv_order(heap, a, b, &order));
    return order;
}

#define NOT_A_NUMBER wv_box_double_bits_(WV_DOUBLE_NAN_)

#endif
