/* Long values that are referred to very often. Reading the bytes for each reference would outlast
 * the tests' time limit, and copying them would exhaust memory. */
#include "common.h"
#include "properties.h"
#include "support/allocator.h"

enum { REFERENCES = 1 << 20 };

static WValue long_value(wv_heap *heap, bool is_bigint, uint8_t fill)
{
    size_t size = is_bigint ? 8000 : 1 << 20;
    void *contents = memset(test_memory(size, 1), fill, size);
    WValue v = WV_NIL;
    EXPECT_OK(is_bigint ? wv_make_bigint(heap, (wv_bigint){false, size / 8, contents}, &v)
                        : wv_make_string(heap, contents, size, &v));
    return v;
}

/* Both ways to encode, and both to decode. Gives the value that was read last. */
static WValue expect_small_round_trip(wv_heap *heap, WValue v, size_t most)
{
    test_allocator *allocator = test_allocator_new();
    WValue in[] = {WV_NIL, v};
    WValue out[2];
    bytes whole = {test_memory(most, 1), 0};
    bytes pieces = {test_memory(most, 1), 0};
    wv_encoder *e = NULL;
    wv_decoder *d = NULL;
    EXPECT_OK(wv_encoder_new(heap, &(wv_encoder_options){.allocator = &allocator->hooks}, &e));
    EXPECT_OK(wv_decoder_new(heap, NULL, &d));
    EXPECT_RESULT(wv_encode(e, in, 2, whole.data, most, &whole.size), WV_OK, 2);
    pieces.size = encode_in_pieces(e, in, 2, 1 << 16, pieces.data);
    expect_bytes(pieces, whole);
    EXPECT_MSG(allocator->peak < (size_t)128 << 20, "the peak was %zu bytes", allocator->peak);
    size_t used = 0;
    EXPECT_RESULT(wv_decode(d, whole.data, whole.size, out, 2), WV_OK, 2);
    EXPECT_RESULT(wv_decoder_read(d, whole.data, whole.size, &used, out, 1), WV_ERR_NO_SPACE, 1);
    EXPECT_RESULT(wv_decoder_read(d, whole.data + used, whole.size - used, &used, out, 1), WV_OK,
                  1);
    wv_encoder_free(e);
    wv_decoder_free(d);
    return out[0];
}

LARGE_TEST(a_long_item_is_stored_once)
{
    for (int is_bigint = 0; is_bigint < 2; is_bigint++) {
        wv_heap *heap = test_heap(NULL);
        WValue some[] = {long_value(heap, is_bigint, 1), long_value(heap, is_bigint, 1),
                         long_value(heap, is_bigint, 2)};
        values items = values_new(REFERENCES);
        for (size_t i = 0; i < items.count; i++)
            items.words[i] = some[i % 3];
        WValue v = expect_small_round_trip(heap, an_array(heap, items.words, items.count), 5 << 19);
        wv_cursor got;
        EXPECT_OK(wv_read_array(heap, v, &got));
        EXPECT_EQ(got.length, REFERENCES);
        for (size_t i = 0; i < 3; i++)
            EXPECT(are_same(heap, got.values[REFERENCES - 1 - i], heap,
                            items.words[REFERENCES - 1 - i]));
    }
}

TEST(a_long_key_is_stored_once)
{
    wv_heap *heap = test_heap(NULL);
    WValue twins[] = {long_value(heap, false, 1), long_value(heap, false, 1)};
    values hashes = values_new(REFERENCES / 4);
    for (size_t i = 0; i < hashes.count; i++)
        hashes.words[i] = a_pair(heap, twins[i % 2], WV_TRUE);
    WValue v = expect_small_round_trip(heap, an_array(heap, hashes.words, hashes.count), 3 << 19);
    wv_cursor got;
    EXPECT_OK(wv_read_array(heap, v, &got));
    EXPECT(are_same(heap, got.values[got.length - 1], heap, hashes.words[0]));
}

TEST(a_long_string_among_many_distinct_ones_is_stored_once)
{
    wv_heap *heap = test_heap(NULL);
    WValue text = long_value(heap, false, 1);
    values items = values_new(50000);
    for (size_t i = 0; i < items.count; i++)
        items.words[i] = i % 10 == 0 ? text : a_text(heap, "%zu", i);
    (void)expect_small_round_trip(heap, an_array(heap, items.words, items.count), 3 << 19);
}
