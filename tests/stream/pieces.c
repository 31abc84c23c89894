/* The incremental calls, and those that walk a stream's blocks. */
#include "common.h"
#include "properties.h"
#include "support/host.h"

static values some_records(wv_heap *heap, size_t n)
{
    values records = values_new(n);
    for (size_t i = 0; i < n; i++)
        records.words[i] = a_record(heap, i);
    return records;
}

TEST(pieces_of_any_size_give_the_same_stream_and_values)
{
    static const size_t steps[] = {1, 2, 3, 5, 8, 17, 18, 64, 1000, 100000};
    wv_heap *heap = test_heap(NULL);
    values in = some_records(heap, 200);
    values out = values_new(in.count);
    bytes wanted = encode(heap, in, 500);
    bytes got = {test_memory(wanted.size, 1), 0};
    wv_encoder *e = NULL;
    wv_decoder *d = NULL;
    EXPECT_OK(wv_encoder_new(heap, &(wv_encoder_options){.block_values = 500}, &e));
    EXPECT_OK(wv_decoder_new(heap, NULL, &d));
    for (size_t i = 0; i < LENGTH(steps); i++) {
        got.size = encode_in_pieces(e, in.words, in.count, steps[i], got.data);
        expect_bytes(got, wanted);
        EXPECT_RESULT(decode_in_pieces(d, got.data, got.size, steps[i], out.words, out.count),
                      WV_OK, in.count);
        expect_same(heap, out, heap, in);
    }
    got.size = encode_in_pieces(e, NULL, 0, 1, got.data);
    expect_bytes(got, encode(NULL, values_new(0), 0));
    wv_encoder_free(e);
    wv_decoder_free(d);
}

TEST(the_host_may_move_its_objects_between_calls)
{
    mock_host *host = mock_host_new();
    wv_heap *heap = test_heap(&(wv_heap_options){.host = &host->hooks});
    values in = every_kind(heap, true);
    values roots = values_new(2 * in.count);
    values out = {roots.words + in.count, in.count};
    bytes wanted = encode(heap, in, 0);
    bytes got = {test_memory(wanted.size, 1), 0};
    size_t size = 0;
    wv_encoder *e = NULL;
    wv_decoder *d = NULL;
    in.words = memcpy(roots.words, in.words, in.count * sizeof(WValue));
    EXPECT_OK(wv_encoder_new(heap, NULL, &e));
    EXPECT_OK(wv_decoder_new(heap, NULL, &d));

    for (size_t i = 0; i < in.count; i++, got.size += size) {
        EXPECT_RESULT(wv_encoder_write(e, &in.words[i], 1, got.data + got.size,
                                       wanted.size - got.size, &size),
                      WV_OK, 1);
        mock_host_move(host, roots.words, roots.count);
    }
    EXPECT_OK(wv_encoder_finish(e, got.data + got.size, wanted.size - got.size, &size));
    got.size += size;
    expect_bytes(got, wanted);

    for (size_t i = 0, at = 0; i < out.count; i++, at += size) {
        EXPECT_RESULT(wv_decoder_read(d, got.data + at, got.size - at, &size, &out.words[i], 1),
                      i + 1 < out.count ? WV_ERR_NO_SPACE : WV_OK, 1);
        mock_host_move(host, roots.words, roots.count);
    }
    EXPECT_OK(wv_decoder_finish(d));
    expect_same(heap, out, heap, in);
    wv_encoder_free(e);
    wv_decoder_free(d);
    mock_host_free(host);
}

TEST(a_refused_value_can_be_skipped_and_a_flush_delivers_the_rest)
{
    WValue in[] = {an_int(NULL, 1), 7, an_int(NULL, 2)};
    WValue out[3];
    uint8_t stream[256];
    size_t sizes[4];
    size_t used = 0;
    wv_encoder *e = NULL;
    wv_decoder *d = NULL;
    EXPECT_OK(wv_encoder_new(NULL, NULL, &e));
    EXPECT_OK(wv_decoder_new(NULL, NULL, &d));
    EXPECT_RESULT(wv_encoder_write(e, in + 2, 1, stream, 100, &sizes[0]), WV_OK, 1);
    wv_encoder_reset(e);

    EXPECT_RESULT(wv_encoder_write(e, in, 3, NULL, 0, &sizes[0]), WV_ERR_NO_SPACE, 0);
    EXPECT_RESULT(wv_encoder_write(e, in, 3, stream, 100, &sizes[0]), WV_ERR_MALFORMED, 1);
    EXPECT_RESULT(wv_encoder_write(e, in + 2, 1, stream + sizes[0], 100, &sizes[1]), WV_OK, 1);
    EXPECT_OK(wv_encoder_flush(e, stream + sizes[0], 100, &sizes[2]));
    EXPECT_OK(wv_encoder_flush(e, NULL, 0, &sizes[3]));
    EXPECT(sizes[1] == 0 && sizes[3] == 0);
    EXPECT_RESULT(wv_decoder_read(d, stream, sizes[0] + sizes[2], &used, out, 3), WV_OK, 2);
    EXPECT(out[0] == in[0] && out[1] == in[2]);
    EXPECT_STATUS(wv_decoder_finish(d), WV_ERR_TRUNCATED);

    EXPECT_OK(wv_encoder_finish(e, stream, 100, &sizes[0]));
    EXPECT_RESULT(wv_decoder_read(d, stream, sizes[0], &used, NULL, 0), WV_OK, 0);
    EXPECT_OK(wv_decoder_finish(d));
    wv_encoder_free(e);
    wv_decoder_free(d);
}

TEST(blocks_before_damage_are_handed_over_with_its_offset)
{
    wv_heap *heap = test_heap(NULL);
    values in = some_records(heap, 100);
    bytes stream = encode(heap, in, 300);
    wv_stream_block block = {0};
    wv_decoder *d = NULL;
    size_t before = 0;
    size_t used = 0;
    EXPECT_OK(wv_decoder_new(heap, NULL, &d));
    do {
        EXPECT_OK(wv_stream_next(stream.data, stream.size, &block));
        stream.data[block.offset + block.size / 2] ^= 0x10;
        for (size_t step = 0; step <= 14; step += 7) {
            values out = values_new(in.count + 1);
            EXPECT_RESULT(step == 0 ? wv_decode(d, stream.data, stream.size, out.words, out.count)
                                    : decode_in_pieces(d, stream.data, stream.size, step, out.words,
                                                       out.count),
                          WV_ERR_CORRUPT, before);
            EXPECT_EQ(wv_decoder_offset(d), block.offset);
            expect_same(heap, (values){out.words, before}, heap, (values){in.words, before});
            /* The failure stays, except that reading in pieces after wv_decode begins afresh. */
            EXPECT_RESULT(wv_decoder_read(d, stream.data, 1, &used, out.words, 1),
                          step == 0 ? WV_OK : WV_ERR_CORRUPT, 0);
        }
        stream.data[block.offset + block.size / 2] ^= 0x10;
        before += block.count;
    } while (block.count != 0);
    wv_decoder_free(d);
}

TEST(blocks_can_be_counted_and_decoded_in_any_order)
{
    wv_heap *heap = test_heap(NULL);
    values in = some_records(heap, 100);
    bytes stream = encode(heap, in, 300);
    wv_stream_block blocks[8];
    wv_stream_block block = {0};
    size_t n = 0;
    uint64_t count = 0;
    EXPECT_OK(wv_stream_count(stream.data, stream.size, &count));
    EXPECT_EQ(count, in.count);
    while (wv_stream_next(stream.data, stream.size, &block) == WV_OK && n < LENGTH(blocks))
        blocks[n++] = block;
    EXPECT(n == 6 && block.count == 0 && block.offset + block.size == stream.size);

    while (n-- != 0) {
        wv_heap *own = test_heap(NULL);
        wv_decoder *d = NULL;
        values out = values_new(blocks[n].count);
        EXPECT_OK(wv_decoder_new(own, NULL, &d));
        EXPECT_RESULT(
            wv_decode_block(d, stream.data, stream.size, &blocks[n], out.words, out.count), WV_OK,
            out.count);
        count -= out.count;
        expect_same(own, out, heap, (values){in.words + count, out.count});
        block = (wv_stream_block){blocks[n].offset + 1, 1, 1};
        EXPECT_RESULT(wv_decode_block(d, stream.data, stream.size, &block, out.words, out.count),
                      WV_ERR_CORRUPT, 0);
        wv_decoder_free(d);
    }
}

TEST(usage_accounts_for_every_byte)
{
    wv_heap *heap = test_heap(NULL);
    values in = every_kind(heap, false);
    bytes stream = encode(heap, in, 0);
    wv_decoder *d = NULL;
    EXPECT_OK(wv_decoder_new(heap, NULL, &d));
    for (int pieces = 0; pieces < 2; pieces++) {
        uint64_t total = 0;
        EXPECT_OK((pieces ? decode_in_pieces(d, stream.data, stream.size, 9, in.words, in.count)
                          : wv_decode(d, stream.data, stream.size, in.words, in.count))
                      .status);
        for (int part = 0; part <= WV_PART_OTHER; part++) {
            EXPECT(wv_decoder_usage(d, (wv_stream_part)part) != 0);
            total += wv_decoder_usage(d, (wv_stream_part)part);
        }
        EXPECT(total == stream.size && wv_decoder_offset(d) == stream.size);
        EXPECT_EQ(wv_decoder_usage(d, WV_PART_FRAMING), 5 + 17 + 4 + 5);
    }
    wv_decoder_free(d);
}

static wv_status refuse_as_cut(void *context, int subtag, const void *data, size_t length,
                               WValue *out)
{
    (void)context, (void)subtag, (void)data, (void)length;
    *out = WV_NIL;
    return WV_ERR_TRUNCATED;
}

TEST(a_hosts_refusal_is_not_taken_for_a_wish_for_more_bytes)
{
    mock_host *host = mock_host_new();
    wv_heap *heap = test_heap(&(wv_heap_options){.host = &host->hooks});
    values in = every_kind(heap, true);
    bytes stream = encode(heap, in, 0);
    wv_decoder *d = NULL;
    EXPECT_OK(wv_decoder_new(
        test_heap(&(wv_heap_options){.host = &(wv_host){.make_extension = refuse_as_cut}}), NULL,
        &d));
    EXPECT_RESULT(decode_in_pieces(d, stream.data, stream.size, 1000, in.words, in.count),
                  WV_ERR_CORRUPT, 0);
    EXPECT_RESULT(decode_in_pieces(d, stream.data, stream.size, 1, in.words, in.count),
                  WV_ERR_CORRUPT, in.count - 2);
    wv_decoder_free(d);
    mock_host_free(host);
}
