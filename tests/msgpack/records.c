/* The writer's short cuts, for keys that hashes share and for short arrays. */
#include "msgpack/properties.h"
#include "support/random.h"
#include "support/values.h"

enum { ROWS = 600, SHAPES = 90 };

static void put_key(wv_heap *heap, wv_builder *b, size_t shape, size_t k)
{
    char text[40];
    memset(text, (int)('a' + k), sizeof text);
    if (shape % 16 == 15)
        wv_put(b, k == 1 ? a_symbol(heap, "name") : an_int(heap, -(int64_t)k));
    else
        wv_put_string(b, text, (shape + 7 * k) % (shape % 4 == 0 ? sizeof text : 31));
}

static void put_record(wv_heap *heap, wv_builder *b, rng *r, size_t depth)
{
    size_t shape = random_below(r, 1 + random_below(r, SHAPES));
    wv_begin_hash(b);
    for (size_t k = 0; k < shape % 7; k++) {
        put_key(heap, b, shape, k);
        if (depth < 2 && k == 2) {
            put_record(heap, b, r, depth + 1);
            continue;
        }
        wv_begin_array(b);
        for (size_t n = random_below(r, 18); n != 0; n--) {
            if (random_below(r, 30) == 0)
                wv_put_string(b, "not inline", 10);
            else
                wv_put_double(b, (double)n);
        }
        wv_end(b);
    }
    wv_end(b);
}

TEST(records_of_more_shapes_than_the_writer_remembers)
{
    wv_heap *heap = test_heap(NULL);
    wv_builder *b = NULL;
    const WValue *rows = NULL;
    rng r = {1};
    EXPECT_OK(wv_builder_new(heap, NULL, &b));
    for (size_t i = 0; i < ROWS; i++)
        put_record(heap, b, &r, 0);
    EXPECT_RESULT(wv_builder_finish(b, &rows), WV_OK, ROWS);
    for (size_t cut = 0; cut < 3; cut++)
        property_write(heap, rows, ROWS, 20011 * cut);
    wv_builder_free(b);
}

TEST(a_short_array_counts_against_the_limits)
{
    wv_heap *heap = test_heap(&(wv_heap_options){.visit_limit = WV_MAX_DEPTH + 1});
    char bytes[2000];
    size_t size = 0;
    WValue pair = ARRAY(heap, WV_TRUE, WV_NIL);
    WValue deep = pair;
    for (size_t depth = 1; depth < WV_MAX_DEPTH; depth++)
        deep = ARRAY(heap, deep);
    EXPECT_RESULT(wv_msgpack_write(heap, NULL, &deep, 1, bytes, sizeof bytes, &size), WV_OK, 1);

    WValue pairs[WV_MAX_DEPTH / 3 + 1];
    for (size_t i = 0; i < LENGTH(pairs); i++)
        pairs[i] = pair;
    WValue too_deep = an_array(heap, NULL, 0);
    for (size_t depth = 0; depth < WV_MAX_DEPTH; depth++)
        too_deep = ARRAY(heap, too_deep);
    WValue refused[] = {an_array(heap, pairs, LENGTH(pairs)), too_deep};
    for (size_t i = 0; i < LENGTH(refused); i++)
        EXPECT_RESULT(wv_msgpack_write(heap, NULL, &refused[i], 1, bytes, sizeof bytes, &size),
                      WV_ERR_LIMIT, 0);
}
