/* Streams back to back, and output in the encoder's own buffer. */
#include "common.h"
#include "properties.h"
#include "support/allocator.h"

enum { COUNT = 30 };

static wv_error error;

typedef struct log_file {
    wv_heap *heap;
    values all;
    bytes bytes;
    size_t ends[4];
} log_file;

/* Four streams: of several blocks, of none, of one, and of none. */
static log_file a_log(void)
{
    static const size_t starts[] = {0, 20, 20, COUNT, COUNT};
    log_file log = {test_heap(NULL), values_new(COUNT), .bytes = {test_memory(1 << 16, 1), 0}};
    for (size_t i = 0; i < COUNT; i++)
        log.all.words[i] = a_record(log.heap, i);
    for (size_t i = 0; i < LENGTH(log.ends); i++) {
        bytes s = encode(log.heap, (values){log.all.words + starts[i], starts[i + 1] - starts[i]},
                         i == 0 ? 100 : 0);
        memcpy(log.bytes.data + log.bytes.size, s.data, s.size);
        log.ends[i] = log.bytes.size += s.size;
    }
    return log;
}

static wv_decoder *a_decoder(wv_heap *heap)
{
    wv_decoder *d = NULL;
    EXPECT_OK(wv_decoder_new(heap, &(wv_decoder_options){.error = &error}, &d));
    return d;
}

TEST(joined_streams_are_read_as_one)
{
    log_file log = a_log();
    wv_decoder *d = a_decoder(log.heap);
    values out = values_new(COUNT);
    EXPECT_RESULT(wv_decode(d, log.bytes.data, log.bytes.size, out.words, COUNT), WV_OK, COUNT);
    expect_same(log.heap, out, log.heap, log.all);
    uint64_t total = 0;
    for (int part = 0; part <= WV_PART_OTHER; part++)
        total += wv_decoder_usage(d, (wv_stream_part)part);
    EXPECT(total == log.bytes.size && wv_decoder_offset(d) == total);

    for (size_t step = 1; step < 5000; step *= 3) {
        out = values_new(COUNT);
        EXPECT_RESULT(
            decode_in_pieces(d, log.bytes.data, log.bytes.size, step, out.words, COUNT + 1), WV_OK,
            COUNT);
        expect_same(log.heap, out, log.heap, log.all);
    }

    wv_stream_block block = {0};
    size_t count = 0;
    out = values_new(COUNT);
    do {
        EXPECT_OK(wv_stream_next(log.bytes.data, log.bytes.size, &block));
        EXPECT_RESULT(wv_decode_block(d, log.bytes.data, log.bytes.size, &block, out.words + count,
                                      COUNT - count),
                      WV_OK, block.count);
        count += block.count;
    } while (block.count != 0);
    expect_same(log.heap, out, log.heap, log.all);
    EXPECT_EQ(block.offset + block.size, log.bytes.size);
    EXPECT_STATUS(wv_stream_next(log.bytes.data, log.bytes.size, &block), WV_ERR_RANGE);
    EXPECT_EQ(count, COUNT);
    wv_decoder_free(d);
}

TEST(a_log_is_whole_only_where_a_stream_ends)
{
    log_file log = a_log();
    wv_decoder *d = a_decoder(log.heap);
    values out = values_new(COUNT + 1);
    for (size_t size = 0, next = 0; size <= log.bytes.size; size++) {
        wv_status wanted = size == log.ends[next] ? WV_OK : WV_ERR_TRUNCATED;
        next += wanted == WV_OK;
        wv_result result = wv_decode(d, log.bytes.data, size, out.words, out.count);
        EXPECT_STATUS(result.status, wanted);
        EXPECT_RESULT(decode_in_pieces(d, log.bytes.data, size, 64, out.words, out.count), wanted,
                      result.count);
    }
    log.bytes.data[log.ends[1] + 4] = 3;
    EXPECT_RESULT(wv_decode(d, log.bytes.data, log.bytes.size, out.words, out.count),
                  WV_ERR_UNSUPPORTED, 20);
    EXPECT_EQ(wv_decoder_offset(d), log.ends[1]);

    memmove(log.bytes.data + log.ends[0] - 5, log.bytes.data + log.ends[0], 10);
    EXPECT_RESULT(wv_decode(d, log.bytes.data, log.bytes.size, out.words, out.count),
                  WV_ERR_CORRUPT, 20);
    EXPECT_SAYS(error, "another stream starts here, but the one before it has no end marker");
    wv_decoder_free(d);
}

TEST(limits_cover_all_the_streams)
{
    log_file log = a_log();
    bytes one = encode(NULL, values_new(10), 0);
    for (size_t i = 0; i < 3; i++)
        memcpy(log.bytes.data + i * one.size, one.data, one.size);
    wv_decoder_options options = {.max_values = 29};
    EXPECT_RESULT(try_decode(NULL, &options, (bytes){log.bytes.data, 3 * one.size}, log.all),
                  WV_ERR_LIMIT, 0);
}

TEST(the_count_covers_all_the_streams_and_other_bytes_may_not_follow)
{
    log_file log = a_log();
    wv_decoder *d = a_decoder(log.heap);
    values out = values_new(COUNT + 1);
    uint64_t count = 0;
    EXPECT_OK(wv_stream_count(log.bytes.data, log.bytes.size, &count));
    EXPECT_EQ(count, COUNT);
    log.bytes.data[log.ends[0]] = '{';
    for (int way = 0; way < 2; way++) {
        error = (wv_error){""};
        EXPECT_RESULT(
            way == 0 ? wv_decode(d, log.bytes.data, log.bytes.size, out.words, out.count)
                     : decode_in_pieces(d, log.bytes.data, log.bytes.size, 1, out.words, out.count),
            WV_ERR_CORRUPT, 20);
        EXPECT_SAYS(error, shown(log.heap, a_text(log.heap, "byte %zu: these bytes do not begin",
                                                  log.ends[0])));
    }
    EXPECT_STATUS(wv_stream_count(log.bytes.data, log.bytes.size, &count), WV_ERR_CORRUPT);
    EXPECT_EQ(count, 20);
    wv_decoder_free(d);
}

TEST(the_encoders_own_buffer_has_the_same_bytes_whichever_allocation_fails)
{
    log_file log = a_log();
    bytes wanted = encode(log.heap, log.all, 50);
    for (size_t failing = 2, calls = 2; calls >= failing - 1; failing++) {
        test_allocator *allocator = test_allocator_new();
        wv_encoder *e = NULL;
        const void *stream = &error;
        size_t size = 1;
        allocator->fail_at = failing;
        EXPECT_OK(wv_encoder_new(log.heap,
                                 &(wv_encoder_options){&allocator->hooks, .block_values = 50}, &e));
        wv_status status = wv_encode_buffered(e, log.all.words, COUNT, &stream, &size).status;
        calls = allocator->calls;
        EXPECT(calls < failing ? status == WV_OK
                               : status == WV_ERR_NO_MEMORY && stream == NULL && size == 0);
        allocator->fail_at = 0;
        for (int again = 0; again < 2; again++) {
            EXPECT_RESULT(wv_encode_buffered(e, log.all.words, COUNT, &stream, &size), WV_OK,
                          COUNT);
            EXPECT(size == wanted.size && memcmp(stream, wanted.data, size) == 0);
        }
        EXPECT_RESULT(wv_encode_buffered(e, NULL, 0, &stream, &size), WV_OK, 0);
        EXPECT_EQ(size, 10);
        wv_encoder_free(e);
        EXPECT_EQ(allocator->held, 0);
    }
}
