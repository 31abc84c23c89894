/* The limits on walking nested values. */
#include "support/values.h"

static void expect_walks(const wv_heap *heap, WValue v, wv_status wanted)
{
    bool same = false;
    int order = 0;
    uint64_t hash = 0;
    size_t length = 0;
    EXPECT_STATUS(wv_same(heap, v, heap, v, &same), wanted);
    EXPECT_STATUS(wv_compare(heap, v, v, &order), wanted);
    EXPECT_STATUS(wv_order(heap, v, v, &order), wanted);
    EXPECT_STATUS(wv_hash(heap, v, 0, &hash), wanted);
    EXPECT_STATUS(wv_format(heap, v, NULL, 0, &length), wanted == WV_OK ? WV_ERR_NO_SPACE : wanted);
}

TEST(nesting_stops_at_256)
{
    wv_heap *heap = test_heap(NULL);
    WValue v = WV_TRUE;
    for (int depth = 1; depth <= 256; depth++)
        v = ARRAY(heap, v);
    expect_walks(heap, v, WV_OK);
    expect_walks(heap, ARRAY(heap, v), WV_ERR_LIMIT);
    uint64_t hash = 0;
    EXPECT_STATUS(wv_hash(heap, a_pair(heap, v, WV_NIL), 0, &hash), WV_ERR_LIMIT);
}

static wv_status one_item(void *context, WValue v, size_t *length)
{
    (void)context;
    (void)v;
    *length = 1;
    return WV_OK;
}

static wv_status itself(void *context, WValue v, uint64_t *position, WValue *item)
{
    (void)context;
    ++*position;
    *item = v;
    return WV_OK;
}

TEST(a_cycle_is_too_deep)
{
    wv_host host = {.array_length = one_item, .array_next = itself};
    expect_walks(test_heap(&(wv_heap_options){.host = &host}), 0x10 | WV_SUBTAG_ARRAY,
                 WV_ERR_LIMIT);
}

TEST(shared_children_run_out_of_visits)
{
    wv_heap *heap = test_heap(&(wv_heap_options){.visit_limit = 1023});
    WValue v = WV_TRUE;
    for (int depth = 1; depth <= 60; depth++) {
        v = ARRAY(heap, v, v);
        expect_walks(heap, v, depth <= 9 ? WV_OK : WV_ERR_LIMIT);
    }
}

TEST(long_strings_count_as_several_visits)
{
    enum { LONG = 1 << 17 };
    wv_heap *heap = test_heap(&(wv_heap_options){.visit_limit = 1000});
    WValue v = WV_NIL;
    EXPECT_OK(wv_make_string(heap, test_memory(LONG, 1), LONG, &v));
    expect_walks(heap, v, WV_OK);
    expect_walks(heap, ARRAY(heap, v, v), WV_ERR_LIMIT);
}

static WValue repeated(wv_heap *heap, WValue v, size_t n)
{
    WValue *items = test_memory(n, sizeof *items);
    for (size_t i = 0; i < n; i++)
        items[i] = v;
    return an_array(heap, items, n);
}

TEST(costly_comparisons_count_as_many_visits)
{
    wv_heap *heap = test_heap(&(wv_heap_options){.visit_limit = 1 << 20});
    WValue big = an_int(heap, 1);
    for (int i = 0; i < 1970; i++)
        EXPECT_OK(wv_mul(heap, big, an_int(heap, 10000000000), &big));
    WValue equal = a_decimal(heap, 1, 19700);
    int order = 9;
    EXPECT_OK(wv_compare(heap, big, equal, &order));
    EXPECT_EQ(order, 0);
    EXPECT_STATUS(wv_compare(heap, repeated(heap, big, 9), repeated(heap, equal, 9), &order),
                  WV_ERR_LIMIT);

    /* A long second operand is paid for too. */
    WValue bigs = repeated(heap, big, 1);
    wv_heap *strict = test_heap(&(wv_heap_options){.visit_limit = 16});
    EXPECT_STATUS(wv_compare(strict, repeated(heap, an_int(heap, 1), 1), bigs, &order),
                  WV_ERR_LIMIT);
}
