/* Limits, memory, and running out of it. */
#include "common.h"
#include "forge.h"
#include "properties.h"
#include "support/allocator.h"
#include "support/host.h"

#define KIB ((size_t)1 << 10)
#define MIB ((size_t)1 << 20)

TEST(encoding_stops_at_the_depth_limit)
{
    wv_heap *heap = test_heap(NULL);
    WValue deepest = a_tower(heap, WV_MAX_DEPTH, 1);
    WValue nil = WV_NIL;
    WValue too_deep[] = {an_array(heap, &deepest, 1), a_hash(heap, &deepest, &nil, 1),
                         a_hash(heap, &nil, &deepest, 1)};
    for (size_t i = 0; i < LENGTH(too_deep); i++) {
        WValue in[] = {deepest, too_deep[i], nil};
        EXPECT_RESULT(try_encode(heap, (values){in, 2}), WV_ERR_LIMIT, 1);
        EXPECT_RESULT(try_encode(heap, (values){in, 3}), WV_ERR_LIMIT, 1);
    }
}

TEST(the_visit_limit_applies_to_each_top_level_value)
{
    for (uint64_t limit = 13; limit <= 14; limit++) {
        wv_heap *heap = test_heap(&(wv_heap_options){.visit_limit = limit});
        WValue fourteen[] = {a_tower(heap, 3, 2), WV_NIL};
        fourteen[1] = a_hash(heap, (WValue[]){0, 0, 0, 1, 1, 1, 2}, (WValue[7]){0}, 7);
        for (size_t i = 0; i < 4; i++) {
            values in = {(WValue[]){WV_NIL, fourteen[i % 2], fourteen[i % 2]}, 2 + i / 2};
            EXPECT_RESULT(try_encode(heap, in), limit == 14 ? WV_OK : WV_ERR_LIMIT,
                          limit == 14 ? in.count : 1);
        }
    }
}

LARGE_TEST(a_value_that_unfolds_without_end_is_refused_in_bounded_memory)
{
    test_allocator *allocator = test_allocator_new();
    wv_heap *heap = test_heap(&(wv_heap_options){.visit_limit = 1 << 22});
    WValue bomb = a_tower(heap, 60, 2);
    uint8_t stream[64];
    size_t size = 0;
    wv_encoder *e = NULL;
    EXPECT_OK(wv_encoder_new(heap, &(wv_encoder_options){.allocator = &allocator->hooks}, &e));
    /* None of it is copied into an open block. A block of its own gathers a fixed amount. */
    EXPECT_OK(wv_encoder_write(e, &(WValue){WV_NIL}, 1, stream, sizeof stream, &size).status);
    size_t before = allocator->peak;
    EXPECT_RESULT(wv_encoder_write(e, &bomb, 1, stream, sizeof stream, &size), WV_ERR_LIMIT, 0);
    EXPECT_EQ(allocator->peak, before);
    wv_encoder_reset(e);
    EXPECT_RESULT(wv_encoder_write(e, &bomb, 1, stream, sizeof stream, &size), WV_ERR_LIMIT, 0);
    EXPECT_RESULT(wv_encode(e, &bomb, 1, NULL, 0, &size), WV_ERR_LIMIT, 0);
    EXPECT(allocator->peak < 16 * MIB);
    wv_encoder_free(e);
}

TEST(each_decoding_limit_can_be_set)
{
    wv_heap *heap = test_heap(NULL);
    /* Each column takes working memory, so the text must outweigh those of the tower. */
    char *text = memset(test_memory(4001, 1), 'x', 4000);
    WValue in[] = {a_tower(heap, 3, 1), a_string(heap, text)};
    bytes stream = encode(heap, (values){in, 2}, 1);
    const struct {
        wv_decoder_options options;
        wv_result result, in_pieces;
    } cases[] = {
        {{.max_depth = 3, .max_values = 5, .max_bytes = 10000}, {WV_OK, 2}, {WV_OK, 2}},
        {{.max_values = UINT64_MAX, .max_bytes = UINT64_MAX}, {WV_OK, 2}, {WV_OK, 2}},
        {{.max_depth = 2}, {WV_ERR_LIMIT, 0}, {WV_ERR_LIMIT, 0}},
        {{.max_values = 4}, {WV_ERR_LIMIT, 0}, {WV_ERR_LIMIT, 1}},
        {{.max_bytes = 4000}, {WV_ERR_LIMIT, 1}, {WV_ERR_LIMIT, 1}},
    };
    for (size_t i = 0; i < LENGTH(cases); i++) {
        wv_decoder *d = NULL;
        wv_result whole = cases[i].result;
        wv_result pieces = cases[i].in_pieces;
        EXPECT_OK(wv_decoder_new(heap, &cases[i].options, &d));
        EXPECT_RESULT(wv_decode(d, stream.data, stream.size, in, 2), whole.status, whole.count);
        EXPECT_RESULT(decode_in_pieces(d, stream.data, stream.size, 5, in, 2), pieces.status,
                      pieces.count);
        wv_decoder_free(d);
    }
}

/* Blocks of one array of nils each, which take a byte for 256 values. */
static bytes legal_runs(size_t blocks, uint32_t length)
{
    size_t size = 7 + length / 256;
    uint8_t *column = test_memory(size, 1);
    uint8_t *start = test_memory(blocks + 1, size + FORGE_BLOCK_EXTRA);
    uint8_t *at = forge_preamble(start);
    column[0] = 10;
    column[1] = 0x80;
    for (int i = 0; i < 4; i++)
        column[2 + i] = (uint8_t)((2 * length >> 7 * i & 0x7F) | (i < 3 ? 0x80 : 0));
    while (blocks-- != 0)
        at = forge_block(at, 1, length, column, size);
    bytes stream = {start, (size_t)(forge_end(at) - start)};
    forge_checks(stream.data, stream.size);
    return stream;
}

TEST(great_claims_are_refused_before_any_large_allocation)
{
    test_allocator *allocator = test_allocator_new();
    wv_heap *heap = test_heap(&(wv_heap_options){.allocator = &allocator->hooks});
    wv_decoder_options options = {.allocator = &allocator->hooks};
    values out = values_new(3000);
    EXPECT_RESULT(try_decode(test_heap(NULL), NULL, legal_runs(2, 1 << 16), out), WV_OK, 2);

    EXPECT_RESULT(try_decode(heap, &options, legal_runs(out.count, 1 << 16), out), WV_ERR_LIMIT, 0);
    EXPECT_RESULT(try_decode(heap, &options, golden_file("invalid-huge-count", (bytes){0}), out),
                  WV_ERR_LIMIT, 0);
    EXPECT_RESULT(
        try_decode(heap, &options, golden_file("invalid-more-than-bytes-allow", (bytes){0}), out),
        WV_ERR_CORRUPT, 0);
    options.max_bytes = MIB;
    EXPECT_RESULT(try_decode(heap, &options, legal_runs(1, 1 << 24), out), WV_ERR_LIMIT, 0);

    /* A header may promise a gigabyte that never comes. */
    wv_decoder *d = NULL;
    bytes promise = legal_runs(1, 256);
    promise.data[FORGE_PREAMBLE_SIZE + 12] = 0x40;
    forge_checks(promise.data, promise.size);
    EXPECT_OK(wv_decoder_new(heap, &(wv_decoder_options){.allocator = &allocator->hooks}, &d));
    EXPECT_RESULT(decode_in_pieces(d, promise.data, promise.size, 7, out.words, 1),
                  WV_ERR_TRUNCATED, 0);
    wv_decoder_free(d);
    EXPECT(allocator->peak < 16 * KIB);
}

static WValue numbered_key(wv_heap *heap, size_t i)
{
    char text[] = {'k', 'e', 'y', (char)(i >> 16), (char)(i >> 8), (char)i};
    WValue v = WV_NIL;
    EXPECT_OK(wv_make_string(heap, text, sizeof text, &v));
    return v;
}

static void expect_record(const wv_heap *heap, WValue v, size_t i)
{
    wv_cursor cursor;
    char scratch[8];
    const char *text = NULL;
    size_t length = 0;
    EXPECT_OK(wv_read_hash(heap, v, &cursor));
    EXPECT(cursor.length == 2 && cursor.values[0] == an_int(NULL, (int64_t)i));
    EXPECT_OK(wv_read_string(heap, cursor.values[1], scratch, &text, &length));
    EXPECT(length == 6 && text[4] == (char)(i >> 8) && text[5] == (char)i);
}

/* Both heaps are reset all the time, as they would be in a program that streams. */
LARGE_TEST(a_million_records_pass_through_in_little_memory)
{
    enum { RECORDS = 1000000, BATCH = 250 };
    test_allocator *allocator = test_allocator_new();
    wv_heap *source = test_heap(NULL);
    wv_heap *sink = test_heap(NULL);
    wv_encoder *e = NULL;
    wv_decoder *d = NULL;
    WValue keys[] = {a_string(NULL, "id"), a_string(NULL, "name")};
    WValue in[BATCH];
    WValue out[BATCH];
    uint8_t *pipe = test_memory(MIB, 1);
    size_t received = 0;
    EXPECT_OK(wv_encoder_new(source, &(wv_encoder_options){.allocator = &allocator->hooks}, &e));
    EXPECT_OK(wv_decoder_new(sink, &(wv_decoder_options){.allocator = &allocator->hooks}, &d));
    for (size_t sent = 0; sent <= RECORDS; sent += BATCH) {
        size_t size = 0;
        wv_heap_reset(source);
        for (size_t i = 0; i < BATCH; i++)
            in[i] = a_hash(
                source, keys,
                (WValue[]){an_int(NULL, (int64_t)(sent + i)), numbered_key(source, sent + i)}, 2);
        EXPECT_OK(sent < RECORDS ? wv_encoder_write(e, in, BATCH, pipe, MIB, &size).status
                                 : wv_encoder_finish(e, pipe, MIB, &size));
        wv_result got = {WV_ERR_NO_SPACE, 0};
        for (size_t at = 0, used = 0; got.status == WV_ERR_NO_SPACE; at += used) {
            wv_heap_reset(sink);
            got = wv_decoder_read(d, pipe + at, size - at, &used, out, BATCH);
            for (size_t i = 0; i < got.count; i++)
                expect_record(sink, out[i], received++);
        }
    }
    EXPECT_OK(wv_decoder_finish(d));
    EXPECT_EQ(received, RECORDS);
    EXPECT_MSG(allocator->peak < 16 * MIB, "the peak was %zu bytes", allocator->peak);
    wv_encoder_free(e);
    wv_decoder_free(d);
    EXPECT_EQ(allocator->held, 0);
}

/* In one hash, and in a hash each. Anything quadratic would not end. */
LARGE_TEST(many_distinct_keys_take_linear_memory)
{
    wv_heap *heap = test_heap(NULL);
    values keys = values_new(250000);
    values hashes = values_new(keys.count);
    for (size_t i = 0; i < keys.count; i++) {
        keys.words[i] = numbered_key(heap, i);
        hashes.words[i] = a_hash(heap, &keys.words[i], &(WValue){WV_TRUE}, 1);
    }
    WValue forms[] = {a_hash(heap, keys.words, keys.words, keys.count),
                      an_array(heap, hashes.words, hashes.count)};
    bytes stream = {test_memory(16, MIB), 0};
    for (size_t i = 0; i < LENGTH(forms); i++) {
        test_allocator *allocator = test_allocator_new();
        WValue out = WV_NIL;
        wv_encoder *e = NULL;
        EXPECT_OK(wv_encoder_new(heap, &(wv_encoder_options){.allocator = &allocator->hooks}, &e));
        EXPECT_RESULT(wv_encode(e, &forms[i], 1, stream.data, 16 * MIB, &stream.size), WV_OK, 1);
        wv_encoder_free(e);
        EXPECT_RESULT(try_decode(heap, &(wv_decoder_options){.allocator = &allocator->hooks},
                                 stream, (values){&out, 1}),
                      WV_OK, 1);
        expect_same(heap, (values){&out, 1}, heap, (values){&forms[i], 1});
        EXPECT_MSG(allocator->peak < 300 * keys.count, "the peak was %zu bytes", allocator->peak);
    }
}

/* ---- Failure at every allocation ---- */

static values a_bit_of_everything(wv_heap *heap)
{
    values kinds = every_kind(heap, false);
    values all = values_new(300);
    for (size_t i = 0; i < all.count; i++)
        all.words[i] = i < kinds.count ? kinds.words[i] : a_record(heap, i);
    return all;
}

/* Repeats each call that fails, which must lose nothing. */
static bytes write_despite_failure(wv_encoder *e, values in, size_t capacity)
{
    bytes stream = {test_memory(capacity, 1), 0};
    for (wv_status status = WV_ERR_NO_MEMORY; status != WV_OK;) {
        size_t size = 0;
        wv_result result = wv_encoder_write(e, in.words, in.count, stream.data + stream.size,
                                            capacity - stream.size, &size);
        in = (values){in.words + result.count, in.count - result.count};
        stream.size += size;
        status = result.status;
        if (status == WV_OK) {
            status = wv_encoder_finish(e, stream.data + stream.size, capacity - stream.size, &size);
            stream.size += size;
        }
        EXPECT(status == WV_OK || status == WV_ERR_NO_MEMORY);
    }
    return stream;
}

TEST(the_encoder_survives_any_failed_allocation)
{
    wv_heap *heap = test_heap(NULL);
    values in = a_bit_of_everything(heap);
    bytes wanted = encode(heap, in, 2000);
    for (size_t fail_at = 1, calls = 1; fail_at <= calls; fail_at++) {
        test_allocator *allocator = test_allocator_new();
        wv_encoder *e = NULL;
        size_t size = 0;
        allocator->fail_at = fail_at;
        wv_encoder_options options = {&allocator->hooks, .block_values = 2000};
        EXPECT_STATUS(wv_encoder_new(heap, &options, &e), fail_at == 1 ? WV_ERR_NO_MEMORY : WV_OK);
        if (e == NULL)
            EXPECT_OK(wv_encoder_new(heap, &options, &e));
        wv_status status = wv_encode(e, in.words, in.count, NULL, 0, &size).status;
        EXPECT_STATUS(status, fail_at > 1 && fail_at <= allocator->calls ? WV_ERR_NO_MEMORY
                                                                         : WV_ERR_NO_SPACE);
        expect_bytes(write_despite_failure(e, in, wanted.size), wanted);
        wv_encoder_free(e);
        EXPECT_EQ(allocator->held, 0);
        calls = allocator->calls;
    }
}

/* Tries each way to decode, and says whether any met the failure. */
static bool decode_despite_failure(wv_decoder *d, const wv_heap *into, bytes stream,
                                   const wv_heap *heap, values wanted)
{
    values out = values_new(wanted.count);
    bool failed = false;
    for (int way = 0; way < 3; way++) {
        wv_result result =
            way == 1 ? decode_in_pieces(d, stream.data, stream.size, 50, out.words, out.count)
                     : wv_decode(d, stream.data, stream.size, out.words, out.count);
        EXPECT(result.status == WV_OK ? result.count == out.count
                                      : result.status == WV_ERR_NO_MEMORY && !failed);
        expect_same(into, (values){out.words, result.count}, heap,
                    (values){wanted.words, result.count});
        failed = failed || result.status != WV_OK;
    }
    return failed;
}

TEST(the_decoder_survives_any_failed_allocation)
{
    wv_heap *heap = test_heap(NULL);
    values in = a_bit_of_everything(heap);
    bytes stream = encode(heap, in, 2000);
    size_t failures = 0;
    for (bool failed = true; failed; failures++) {
        test_allocator *allocator = test_allocator_new();
        wv_heap *into = NULL;
        wv_decoder *d = NULL;
        EXPECT_OK(wv_heap_new(&(wv_heap_options){.allocator = &allocator->hooks}, &into));
        EXPECT_OK(wv_decoder_new(into, &(wv_decoder_options){.allocator = &allocator->hooks}, &d));
        allocator->fail_at = allocator->calls + 1 + failures;
        failed = decode_despite_failure(d, into, stream, heap, in);
        wv_decoder_free(d);
        wv_heap_free(into);
        EXPECT_EQ(allocator->held, 0);
    }
    EXPECT(failures > 20);
}

TEST(the_decoder_passes_on_any_failure_of_the_host)
{
    wv_heap *heap = test_heap(NULL);
    values in = a_bit_of_everything(heap);
    in.count = 60;
    bytes stream = encode(heap, in, 0);
    size_t failures = 0;
    for (bool failed = true; failed; failures++) {
        mock_host *host = mock_host_new();
        wv_heap *into = test_heap(&(wv_heap_options){.host = &host->hooks});
        wv_decoder *d = NULL;
        host->fail_at = 1 + failures;
        EXPECT_OK(wv_decoder_new(into, NULL, &d));
        failed = decode_despite_failure(d, into, stream, heap, in);
        wv_decoder_free(d);
        mock_host_free(host);
    }
    EXPECT(failures > 100);
}
