/* A reader or writer that runs for long: its limits, its peak, and what it keeps. */
#include "common.h"
#include "properties.h"
#include "support/allocator.h"

#define KIB ((size_t)1 << 10)
#define MIB ((size_t)1 << 20)

/* Reads in pieces of `step` bytes, and says how many values came. */
static wv_result read_all(wv_heap *heap, const wv_decoder_options *options, bytes stream,
                          size_t step, values out, bool resets)
{
    wv_decoder *d = NULL;
    size_t count = 0;
    wv_status status = WV_OK;
    EXPECT_OK(wv_decoder_new(heap, options, &d));
    for (size_t at = 0, used = 0;
         status == WV_ERR_NO_SPACE || (status == WV_OK && at < stream.size); at += used) {
        if (resets)
            wv_heap_reset(heap);
        size_t size = stream.size - at < step ? stream.size - at : step;
        wv_result result = wv_decoder_read(d, stream.data + at, size, &used, out.words, out.count);
        EXPECT(result.status != WV_ERR_NO_SPACE || result.count != 0);
        status = result.status;
        count += result.count;
    }
    status = wv_decoder_finish(d);
    wv_decoder_free(d);
    return (wv_result){status, count};
}

/* Each value is a block of its own. */
static bytes many_times(wv_heap *heap, WValue v, size_t n)
{
    values in = values_new(n);
    for (size_t i = 0; i < n; i++)
        in.words[i] = v;
    return encode(heap, in, 1);
}

TEST(limits_that_are_set_do_not_stop_a_reader_that_resets_its_heap)
{
    wv_heap *source = test_heap(NULL);
    bytes stream = many_times(source, an_array(source, values_new(99).words, 99), 100);
    const wv_decoder_options limits[] = {{.max_values = 1000}, {.max_bytes = 9500}};
    for (size_t i = 0; i < 2 * LENGTH(limits); i++) {
        wv_decoder_options options = limits[i / 2];
        values out = values_new(i % 2 ? 1 : 100);
        EXPECT_RESULT(read_all(test_heap(NULL), &options, stream, SIZE_MAX, out, false),
                      WV_ERR_LIMIT, 10);
        EXPECT_RESULT(read_all(test_heap(NULL), &options, stream, SIZE_MAX, out, true), WV_OK, 100);
        EXPECT_RESULT(read_all(test_heap(NULL), &options, stream, 7, out, true), WV_OK, 100);
    }
}

LARGE_TEST(default_limits_count_from_the_last_reset_or_for_each_block)
{
    enum { BLOCK = 1 << 16, BLOCKS = (1 << 11) + 1 }; /* one block more than max_values */
    values nils = values_new(BLOCK);
    bytes stream = {test_memory(MIB, 1), 0};
    size_t size = 0;
    wv_encoder *e = NULL;
    EXPECT_OK(wv_encoder_new(NULL, NULL, &e));
    for (size_t i = 0; i < BLOCKS; i++, stream.size += size)
        EXPECT_OK(wv_encoder_write(e, nils.words, BLOCK, stream.data + stream.size,
                                   MIB - stream.size, &size)
                      .status);
    EXPECT_OK(wv_encoder_finish(e, stream.data + stream.size, MIB - stream.size, &size));
    stream.size += size;
    wv_encoder_free(e);

    size_t all = (size_t)BLOCK * BLOCKS;
    EXPECT_RESULT(read_all(NULL, NULL, stream, SIZE_MAX, nils, false), WV_OK, all);
    EXPECT_RESULT(read_all(test_heap(NULL), NULL, stream, SIZE_MAX, nils, true), WV_OK, all);
    EXPECT_RESULT(read_all(test_heap(NULL), NULL, stream, SIZE_MAX, nils, false), WV_ERR_LIMIT,
                  all - BLOCK);
}

static WValue sample_value(wv_heap *heap, int kind, size_t i)
{
    switch (kind) {
    case 0: return a_tower(heap, 1, 2);
    case 1: return a_text(heap, "%zu%0300d", i * 7919, 0);
    case 2: return i % 2 ? wv_box_double(1.0 / (double)(i + 2)) : an_int(NULL, (int64_t)i);
    default:
        return a_pair(heap, a_string(NULL, "key"), ARRAY(heap, WV_TRUE, an_int(NULL, (int64_t)i)));
    }
}

TEST(reading_in_pieces_stays_within_max_bytes)
{
    const size_t limit = 512 * KIB;
    for (int kind = 0; kind < 4; kind++) {
        wv_heap *source = test_heap(NULL);
        values in = values_new(1 << 16);
        size_t accepted = 0;
        size_t refused = 0;
        for (size_t i = 0; i < (kind == 1 ? 4096 : in.count); i++)
            in.words[i] = sample_value(source, kind, i);
        for (size_t n = 64; refused < 4; n += n / 4) {
            bytes stream = encode(source, (values){in.words, n}, 1 << 30);
            for (int resets = 0; resets < 2; resets++) {
                test_allocator *working = test_allocator_new();
                wv_heap *heap = test_heap(&(wv_heap_options){.allocator = &working->hooks});
                wv_decoder_options options = {.allocator = &working->hooks, .max_bytes = limit};
                wv_result result =
                    read_all(heap, &options, stream, 4 * KIB, values_new(16), resets);
                EXPECT(result.status == WV_OK ? result.count == n : result.status == WV_ERR_LIMIT);
                accepted += result.status == WV_OK;
                refused += result.status != WV_OK;
                /* A heap that grows may have as much again to spare, which is its own affair. */
                size_t spare = resets ? 2 * KIB : wv_heap_size(heap) / 2 + 2 * KIB;
                EXPECT_MSG(working->peak <= limit + spare, "%zu of kind %d took %zu bytes", n, kind,
                           working->peak);
            }
        }
        EXPECT(accepted >= 8);
    }
}

LARGE_TEST(memory_from_a_rare_peak_is_given_back)
{
    test_allocator *writing = test_allocator_new();
    test_allocator *reading = test_allocator_new();
    wv_heap *heap = test_heap(NULL);
    values in = values_new(100000);
    values out = values_new(in.count);
    uint8_t *stream = test_memory(4, MIB);
    wv_encoder *e = NULL;
    wv_decoder *d = NULL;
    for (size_t i = 0; i < in.count; i++)
        in.words[i] = ARRAY(heap, a_text(heap, "%zu and more", i * 7919), WV_NIL);
    EXPECT_OK(wv_encoder_new(
        heap, &(wv_encoder_options){.allocator = &writing->hooks, .block_values = 1 << 30}, &e));
    EXPECT_OK(wv_decoder_new(heap, &(wv_decoder_options){.allocator = &reading->hooks}, &d));
    for (int use = 0; use < 100; use++) {
        size_t n = use == 0 ? in.count : 100;
        size_t size = encode_in_pieces(e, in.words, n, 64, stream);
        EXPECT_RESULT(decode_in_pieces(d, stream, size, 64, out.words, n), WV_OK, n);
        EXPECT(use > 0 || (writing->held > 8 * MIB && reading->held > 8 * MIB));
    }
    EXPECT_MSG(writing->held < 200 * KIB && reading->held < 200 * KIB,
               "they hold %zu and %zu bytes", writing->held, reading->held);
    wv_encoder_free(e);
    wv_decoder_free(d);
}
