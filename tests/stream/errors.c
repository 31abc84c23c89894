/* What a wv_error says, for the encoder and the decoder. */
#include "common.h"

#define CLOSURE (0x1000 | WV_SUBTAG_CLOSURE) /* reading it would fault */

static wv_error error;

/* At once, in pieces in place, in pieces by way of the stage, and as MessagePack. */
static void expect_refusal(const wv_heap *heap, values in, wv_status status, const char *text)
{
    static uint8_t stream[1 << 20];
    const size_t block_values[] = {0, in.count, 0};
    size_t size = 0;
    for (size_t way = 0; way < 3; way++) {
        wv_encoder *e = NULL;
        EXPECT_OK(wv_encoder_new(
            heap, &(wv_encoder_options){.block_values = block_values[way], &error}, &e));
        error = (wv_error){""};
        EXPECT_RESULT((way == 0 ? wv_encode : wv_encoder_write)(e, in.words, in.count, stream,
                                                                sizeof stream, &size),
                      status, in.count - 1);
        EXPECT_SAYS(error, text);
        wv_encoder_free(e);
    }
    error = (wv_error){""};
    EXPECT_RESULT(wv_msgpack_write(heap, &(wv_msgpack_options){.error = &error}, in.words, in.count,
                                   NULL, 0, &size),
                  status, in.count - 1);
    EXPECT_SAYS(error, text);
}

static values alone(WValue v)
{
    values in = values_new(1);
    in.words[0] = v;
    return in;
}

TEST(a_refused_value_is_named_by_its_path)
{
    wv_heap *h = test_heap(NULL);
    values in = values_new(3001);
    in.words[3000] = a_pair(h, a_string(h, "tags"), ARRAY(h, WV_NIL, WV_NIL, CLOSURE));
    expect_refusal(h, in, WV_ERR_TYPE, "[3000].tags[2]: a closure has no form as bytes; a host's");
    in.words[3000] =
        a_pair(h, a_string(h, "IMDB Rating"), a_pair(h, WV_TRUE, a_pair(h, 5, WV_NIL)));
    expect_refusal(h, in, WV_ERR_MALFORMED,
                   "[3000][\"IMDB Rating\"]<value 0><key 0>: 0x5 is not a valid word");
    expect_refusal(h, alone(ARRAY(h, UINT64_C(0xFFF900000FFFFFFC))), WV_ERR_MALFORMED,
                   "[0][0]: the value is damaged, or belongs to another heap");
    expect_refusal(NULL, alone(ARRAY(h, WV_NIL)), WV_ERR_NEEDS_HEAP,
                   "[0]: the value does not fit in a word");
}

TEST(a_key_cannot_disturb_a_terminal_or_crowd_out_the_cause)
{
    wv_heap *h = test_heap(NULL);
    WValue v = a_pair(h, a_string(h, "\x1B[2J\n\"\\\xFF\xC2\x9B\xC3\xA9"), CLOSURE);
    expect_refusal(h, alone(v), WV_ERR_TYPE,
                   "[0][\"\\x1B[2J\\x0A\\\"\\\\\\xFF\\xC2\\x9B\xC3\xA9\"]: a closure");
    v = CLOSURE;
    for (int i = 0; i < 200; i++)
        v = a_pair(h, a_text(h, "k%0400d", i), v);
    expect_refusal(h, alone(v), WV_ERR_TYPE, "... ... .k0000");
    EXPECT_SAYS(error,
                "...: a closure has no form as bytes; a host's read_extension can give it one");
}

TEST(each_limit_is_named)
{
    wv_heap *h = test_heap(&(wv_heap_options){.visit_limit = 1000});
    expect_refusal(h, alone(a_tower(h, 257, 1)), WV_ERR_LIMIT,
                   "[0]: the nesting is deeper than max_depth, which is 256");
    expect_refusal(h, alone(a_tower(h, 20, 2)), WV_ERR_LIMIT,
                   "more items and keys than visit_limit, which is 1000");
}

/* The heap's own containers are immutable, but a runtime can reach their items. */
static WValue *first_item(wv_heap *heap, WValue array)
{
    wv_cursor cursor;
    EXPECT_OK(wv_read_array(heap, array, &cursor));
    return (WValue *)(uintptr_t)cursor.values;
}

TEST(a_cycle_is_called_a_cycle)
{
    wv_heap *h = test_heap(NULL);
    for (int length = 1; length <= 250; length += length < 4 ? 1 : 123) {
        WValue last = ARRAY(h, WV_NIL);
        WValue ring = last;
        for (int i = 1; i < length; i++)
            ring = ARRAY(h, ring);
        *first_item(h, last) = ring;
        WValue v = a_pair(h, a_string(h, "ring"), ring);
        expect_refusal(h, alone(v), WV_ERR_LIMIT, "[0]: a cycle leads back to [0].ring");
    }
    WValue shared = ARRAY(h, WV_NIL); /* met twice, but not inside itself */
    expect_round_trip(h, alone(ARRAY(h, shared, ARRAY(h, shared))));
}

/* A host's array of many nils and then itself, which counts the items that it gives. */
static wv_status ring_length(void *context, WValue v, size_t *length)
{
    (void)context, (void)v;
    *length = 10000;
    return WV_OK;
}

static wv_status ring_next(void *context, WValue v, uint64_t *position, WValue *item)
{
    ++*(size_t *)context;
    *item = ++*position == 10000 ? v : WV_NIL;
    return WV_OK;
}

TEST(a_cycle_is_found_without_going_round_it_again_and_again)
{
    size_t given = 0;
    wv_host host = {&given, .array_length = ring_length, .array_next = ring_next};
    expect_refusal(test_heap(&(wv_heap_options){.host = &host}), alone(0x10 | WV_SUBTAG_ARRAY),
                   WV_ERR_LIMIT, "[0][9999]: a cycle leads back to [0]");
    EXPECT_EQ(given, 4 * 10000);
}

/* At once and in pieces. */
static void expect_fault(wv_decoder_options options, bytes stream, wv_status status,
                         const char *text)
{
    wv_decoder *d = NULL;
    WValue out[10];
    size_t used = 0;
    options.error = &error;
    EXPECT_OK(wv_decoder_new(test_heap(NULL), &options, &d));
    error = (wv_error){""};
    EXPECT_STATUS(wv_decode(d, stream.data, stream.size, out, LENGTH(out)).status, status);
    EXPECT_SAYS(error, text);
    error = (wv_error){""};
    (void)wv_decoder_read(d, stream.data, stream.size, &used, out, LENGTH(out));
    EXPECT_STATUS(wv_decoder_finish(d), status);
    EXPECT_SAYS(error, text);
    wv_decoder_free(d);
}

static bytes damaged(bytes stream, size_t at, uint8_t byte)
{
    bytes copy = {memcpy(test_memory(stream.size + 1, 1), stream.data, stream.size), stream.size};
    copy.data[at] = byte;
    copy.size += at == stream.size;
    return copy;
}

TEST(a_fault_in_a_stream_has_its_offset_and_cause)
{
    wv_heap *h = test_heap(NULL);
    bytes s = encode(h, alone(a_tower(h, 3, 2)), 0);
    wv_decoder_options plain = {0};
    expect_fault(plain, damaged(s, 0, '{'), WV_ERR_CORRUPT,
                 "byte 0: these bytes do not begin a stream");
    expect_fault(plain, damaged(s, 4, 3), WV_ERR_UNSUPPORTED,
                 "byte 0: the stream has a newer format");
    expect_fault(plain, damaged(s, 6, 2), WV_ERR_CORRUPT, "byte 5: a block's header is damaged");
    expect_fault(plain, damaged(s, 14, 0xFF), WV_ERR_CORRUPT, "byte 5: the block is damaged");
    expect_fault(plain, (bytes){s.data, 20}, WV_ERR_TRUNCATED, "byte 5: the stream is cut off");
    expect_fault(plain, damaged(s, s.size, 0), WV_ERR_CORRUPT,
                 ": these bytes do not begin a stream");
    expect_fault((wv_decoder_options){.max_depth = 2}, s, WV_ERR_LIMIT,
                 "byte 5: the nesting is deeper than max_depth, which is 2");
    expect_fault((wv_decoder_options){.max_values = 14}, s, WV_ERR_LIMIT, "max_values");
    expect_fault((wv_decoder_options){.max_bytes = 100}, s, WV_ERR_LIMIT,
                 "max_bytes, which is 100");

    wv_decoder *d = NULL;
    wv_encoder *e = NULL;
    EXPECT_STATUS(wv_decoder_new(h, &(wv_decoder_options){.max_depth = 999, .error = &error}, &d),
                  WV_ERR_RANGE);
    EXPECT_SAYS(error, "an option is beyond its limit");
    EXPECT_STATUS(
        wv_encoder_new(h, &(wv_encoder_options){.error = &error, .reserved = {&error}}, &e),
        WV_ERR_UNSUPPORTED);
    EXPECT_SAYS(error, "reserved");
}
