/* The heap's memory limit covers an import's working memory. */
#include "build.h"
#include "support/allocator.h"
#include "support/host.h"

enum { LIMIT = 1 << 20, ALLOWANCE = 64 << 10 };

/* With the heap's own containers, and with a host's. */
static void expect_within_limit(const column *c, wv_status wanted)
{
    for (int hosted = 0; hosted < 2; hosted++) {
        test_allocator *allocator = test_allocator_new();
        mock_host *host = mock_host_new();
        wv_heap *heap = test_heap(&(wv_heap_options){.allocator = &allocator->hooks,
                                                     .memory_limit = LIMIT,
                                                     .host = hosted ? &host->hooks : NULL});
        WValue *out = test_memory((size_t)c->array.length, sizeof *out);
        wv_arrow_options options = {.allocator = &allocator->hooks};
        EXPECT_STATUS(wv_arrow_import(heap, &options, &c->schema, &c->array, out).status, wanted);
        EXPECT_MSG(allocator->peak <= LIMIT + ALLOWANCE, "the peak was %zu bytes", allocator->peak);
        EXPECT_EQ(allocator->held, wv_heap_size(heap));

        /* All of the limit is the heap's again. */
        wv_heap_reset(heap);
        EXPECT_OK(wv_make_array(heap, test_memory(LIMIT, 1), LIMIT / 8 - 256, out));
        mock_host_free(host);
    }
}

static column *null_pairs(int32_t count)
{
    size_t n = (size_t)count;
    column *pairs =
        with_child(with_child(COLUMN("+s", n, NULL), "key", nulls(n)), "value", nulls(n));
    return with_child(COLUMN("+m", 1, NULL, BUFFER(int32_t, 0, count)), "entries", pairs);
}

TEST(a_vast_map_or_list_of_nulls_is_refused)
{
    expect_within_limit(null_pairs(60000), WV_OK);
    expect_within_limit(null_pairs(1 << 26), WV_ERR_LIMIT);
    expect_within_limit(with_child(COLUMN("+w:67108864", 1, NULL), "item", nulls(1 << 26)),
                        WV_ERR_LIMIT);
}

static column *shared_structs(int depth)
{
    enum { ROWS = 512 };
    column *c = nulls(ROWS);
    while (depth-- > 0)
        c = with_child(with_child(COLUMN("+s", ROWS, test_memory(ROWS / 8, 1)), "a", c), "a", c);
    return c;
}

TEST(structs_that_share_their_children_are_refused)
{
    expect_within_limit(shared_structs(7), WV_OK);
    expect_within_limit(shared_structs(11), WV_ERR_LIMIT);
    expect_within_limit(shared_structs(17), WV_ERR_LIMIT);
}

TEST(a_vast_dictionary_needs_no_more_than_the_limit)
{
    enum { ROWS = 1 << 16 };
    expect_within_limit(
        with_dictionary(COLUMN("c", ROWS, NULL, test_memory(ROWS, 1)), nulls(1 << 20)), WV_OK);
}
