/* Streams that must be refused: a golden file for each rule of the format, and any damage. */
#include "common.h"
#include "environments.h"
#include "forge.h"
#include "generate.h"
#include "plain_decoder.h"
#include "properties.h"

#include <stdio.h>
#include <stdlib.h>

/* Where the column in hex has [bad|good], the good bytes give a stream that is accepted. So each
 * case is refused for the rule that it names, and for no other. */
typedef struct broken_rule {
    const char *name;
    uint32_t count, nested;
    const char *column;
} broken_rule;

#define ZEROS8 "00 00 00 00 00 00 00 00 "
#define OVERFLOW_HEAD "08 80 2C 00 "

/* clang-format off */
static const broken_rule rules[] = {
    {"unknown-tag", 1, 0, "[10|01] 00"},
    {"column-too-short", 1, 0, "01 01 [|00]"},
    {"column-too-long", 1, 0, "01 00 [00|]"},
    {"nested-too-many", 1, 2, "0A 80 [02|04] 00 00"},
    {"nested-too-few", 1, 1, "0A 80 [04|02] 00 00"},
    {"varint-too-long", 1, 0, "01 80 [80|] 80 80 80 80 80 80 00"},
    {"run-too-wide", 1, 0, "01 [31 00|30] 00 00 00 00 00 00"},
    {"singleton-reserved", 1, 0, "00 80 [0A|08]"},
    {"singleton-negative", 1, 0, "00 80 [01|02]"},
    {"word-is-slab-string", 1, 0, "02 [F9|FB] 00 30 01 80 38"},
    {"word-is-pointer", 1, 0, "02 [00|FB] 00 30 01 80 34"},
    {"word-field-too-high", 1, 0, "02 FB [01|00] 30 01 00"},
    {"word-not-valid", 1, 0, "02 FE 2D 03 01 80 [08|04]"},
    {"doubles-cut", 1, 0, "03 00 00 00 00 00 00 00 [|00]"},
    {"exponent-too-large", 1, 0, "04 [17|16] 00 00 00"},
    {"exception-outside-run", 1, 0, "04 00 01 [01|00] " ZEROS8 "00 00"},
    {"exceptions-too-many", 1, 0, "04 00 [02 00 " ZEROS8 "|01] 00 " ZEROS8 "00 00"},
    {"string-past-column", 1, 0, "05 80 [04|02] 00 61"},
    {"string-length-negative", 1, 0, "05 80 [01|00] 00"},
    {"prefix-at-start-of-run", 1, 0, "05 80 02 80 [02|00 61]"},
    {"prefix-beyond-previous", 2, 0, "05 02 09 02 [08 61|04 61 62]"},
    {"prefix-beyond-own-length", 2, 0, "05 02 06 02 [08|04] 61 62"},
    {"bigint-without-sign", 1, 0, "[07|05] 00 00"},
    {"bigint-sign", 1, 0, "07 80 04 00 [02|01] 05"},
    {"overflow-length", 1, 0, "[08|05] 80 02 00 0E"},
    {"overflow-type", 1, 0, OVERFLOW_HEAD "[08|0E] 00 00 00 00 00 " ZEROS8 ZEROS8},
    {"overflow-symbol", 1, 0, OVERFLOW_HEAD "0F [0F|0E] 00 00 00 00 " ZEROS8 ZEROS8},
    {"overflow-unit", 1, 0, OVERFLOW_HEAD "10 [FE|FF] 00 00 00 00 " ZEROS8 ZEROS8},
    {"overflow-months", 1, 0, OVERFLOW_HEAD "17 01 00 00 00 00 " ZEROS8 "00 00 00 00 [80|7F] 00 00 00"},
    {"extension-without-subtag", 1, 0, "[09|05] 00 00"},
    {"extension-is-array", 1, 0, "09 80 02 00 [0A|0D]"},
    {"array-length-negative", 1, 0, "0A 80 [01|00]"},
    {"tuple-of-one", 1, 1, "[0B 01|0A 80 02] 01 00"},
    {"no-shapes", 1, 0, "0C [00|01] 00 00 00"},
    {"more-shapes-than-hashes", 1, 0, "0C [02|01] 00 00 00"},
    {"more-fields-than-keys", 1, 0, "0C 01 [01|00] 00 00"},
    {"no-such-shape", 1, 0, "0C 01 00 00 80 [02|00]"},
    {"no-such-field", 1, 2, "0C 01 01 80 02 80 [02|00] 00 01 00 01 00"},
    {"shared-key-is-array", 1, 2, "0C 01 01 80 02 00 00 [0A|01] 00 01 00"},
    {"no-entries", 1, 0, "0E [00|01] 01 00 00"},
    {"more-entries-than-values", 1, 0, "0E [02|01] 01 00 00"},
    {"no-such-entry", 1, 0, "0E 01 01 00 80 [02|00]"},
    {"entry-is-array", 1, 0, "0E 01 [0A|01] 00 00"},
    {"entry-is-extension", 1, 0, "0E 01 [09|05] 80 02 00 0D 00"},
    {"entries-in-dictionary", 1, 0, "0E 01 [0E 01|] 01 00 [00|] 00"},
    {"one-part", 1, 0, "[0F 01 01|] 01 00 [00|]"},
    {"empty-part", 2, 0, "0F [03 00|02] 01 01 00 01 00 00 [81 02|01] 02"},
    {"parts-too-few-values", 3, 0, "0F 02 [01|02] 01 00 01 00 00 01 02"},
    {"no-such-part", 2, 0, "0F 02 01 01 00 01 00 00 02 [08|04]"},
    {"choice-beyond-a-byte", 2, 0, "0F 02 01 01 00 01 00 00 10 00 00 01 [01|00]"},
    {"part-runs-out", 2, 0, "0F 02 01 01 00 01 00 00 01 [03|02]"},
    {"part-is-mixed", 3, 0, "0F [02 02 0F 02|03] 01 01 00 01 01 00 [01 02|] 01 00 00 [01 04|02 24]"},
};
/* clang-format on */

static bytes forge_stream(uint32_t count, uint32_t nested, const uint8_t *column, size_t size)
{
    uint8_t *start =
        test_memory(FORGE_PREAMBLE_SIZE + FORGE_BLOCK_EXTRA + size + FORGE_END_SIZE, 1);
    const uint8_t *end = forge_end(forge_block(forge_preamble(start), count, nested, column, size));
    forge_checks(start, (size_t)(end - start));
    return (bytes){start, (size_t)(end - start)};
}

static bytes forge_rule(const broken_rule *rule, bool good)
{
    uint8_t column[64];
    size_t size = 0;
    bool skipping = false;
    for (const char *at = rule->column; *at != '\0'; at++) {
        if (strchr("[|]", *at) != NULL) {
            skipping = *at == (good ? '[' : '|');
        } else if (*at != ' ' && !skipping) {
            column[size++] = (uint8_t)strtoul((char[]){at[0], at[1], '\0'}, NULL, 16);
            at++;
        }
    }
    return forge_stream(rule->count, rule->nested, column, size);
}

/* All three decoders must give the status, and nothing that is not valid. */
static void expect_verdict(const char *name, bytes stream, wv_status wanted)
{
    WValue out[64] = {0};
    wv_decoder *d = NULL;
    test_runtime runtime;
    runtime_open(&runtime);
    EXPECT_OK(wv_decoder_new(runtime.heap, NULL, &d));
    for (int decoder = 0; decoder < (wanted == WV_ERR_LIMIT ? 2 : 3); decoder++) {
        wv_result got =
            decoder == 0   ? wv_decode(d, stream.data, stream.size, out, LENGTH(out))
            : decoder == 1 ? decode_in_pieces(d, stream.data, stream.size, 3, out, LENGTH(out))
                           : plain_decode(runtime.heap, stream.data, stream.size, out, LENGTH(out));
        EXPECT_MSG(got.status == wanted, "%s: decoder %d gave \"%s\", not \"%s\"", name, decoder,
                   wv_status_text(got.status), wv_status_text(wanted));
        EXPECT_OK(wv_batch_validate(out, LENGTH(out)).status);
    }
    wv_decoder_free(d);
    wv_heap_free(runtime.heap);
}

static void expect_golden_verdict(const char *name, bytes fresh, wv_status wanted)
{
    char file[64];
    (void)snprintf(file, sizeof file, "invalid-%s", name);
    bytes stored = golden_file(file, fresh);
    expect_bytes(stored, fresh);
    expect_verdict(name, stored, wanted);
}

static void check_rules(const void *context)
{
    (void)context;
    for (const broken_rule *rule = rules; rule < rules + LENGTH(rules); rule++) {
        expect_verdict(rule->name, forge_rule(rule, true), WV_OK);
        expect_golden_verdict(rule->name, forge_rule(rule, false), WV_ERR_CORRUPT);
    }
}

BACKEND_TEST(each_rule_of_the_columns_is_enforced) { in_each_environment(check_rules, NULL); }

static bytes one_nil_with(size_t at, uint8_t byte)
{
    bytes stream = forge_stream(1, 0, (const uint8_t[]){0, 0}, 2);
    stream.data[at] = byte;
    forge_checks(stream.data, stream.size);
    return stream;
}

TEST(each_rule_of_the_framing_is_enforced)
{
    const uint8_t nils[] = {0, 0};
    expect_golden_verdict("magic", one_nil_with(1, 'X'), WV_ERR_CORRUPT);
    expect_golden_verdict("version-0", one_nil_with(4, 0), WV_ERR_CORRUPT);
    expect_golden_verdict("version-255", one_nil_with(4, 255), WV_ERR_UNSUPPORTED);
    expect_verdict("version-3", one_nil_with(4, 3), WV_ERR_UNSUPPORTED);
    expect_golden_verdict("first-byte-of-block", one_nil_with(5, 0xD3), WV_ERR_CORRUPT);
    expect_golden_verdict("empty-block", forge_stream(0, 0, nils, 0), WV_ERR_CORRUPT);
    expect_golden_verdict("more-than-bytes-allow", forge_stream(1, 1 << 26, nils, 2),
                          WV_ERR_CORRUPT);
    expect_golden_verdict("huge-count", forge_stream(UINT32_MAX, 0, nils, 2), WV_ERR_LIMIT);
    expect_golden_verdict("huge-nested", forge_stream(1, UINT32_MAX, nils, 2), WV_ERR_LIMIT);
}

TEST(lengths_beyond_their_caps_are_refused)
{
    static uint8_t column[9000];
    for (uint8_t over = 0; over < 2; over++) {
        wv_status wanted = over ? WV_ERR_CORRUPT : WV_OK;
        /* Two strings of 300 bytes, of which the second shares 255 or 256. */
        const uint8_t strings[] = {5, 0x80, 0xD8, 0x04, 16, 0, 0, over ? 0 : 255, over};
        memcpy(column, strings, sizeof strings);
        expect_verdict("prefix", forge_stream(2, 0, column, sizeof strings + 345 - over), wanted);
        /* A sign, and 8,192 or 8,193 bytes. */
        const uint8_t bigint[] = {7, 0x80, (uint8_t)(0x82 + 2 * over), 0x80, 0x01, 0, 0, 1};
        memcpy(column, bigint, sizeof bigint);
        expect_verdict("bigint", forge_stream(1, 0, column, 6 + 8193U + over), wanted);
    }
}

TEST(nesting_beyond_the_depth_limit_is_refused)
{
    uint8_t column[3 * WV_MAX_DEPTH + 2];
    for (size_t i = 0; i < WV_MAX_DEPTH; i++)
        memcpy(column + 3 * i, (const uint8_t[]){10, 0x80, 2}, 3);
    memcpy(column + 3 * WV_MAX_DEPTH, (const uint8_t[]){10, 0}, 2);
    expect_golden_verdict("too-deep", forge_stream(1, WV_MAX_DEPTH, column, sizeof column),
                          WV_ERR_LIMIT);
}

TEST(a_nan_with_a_payload_becomes_the_canonical_one)
{
    /* Boxed as they are, these bits would be a pointer to an array. */
    const uint8_t column[] = {3, 0x1A, 0, 0, 0, 0, 0, 0xFF, 0xFF};
    WValue nan = wv_box_double_bits_(UINT64_MAX);
    expect_decodes_to(forge_stream(1, 0, column, sizeof column), NULL, NULL, (values){&nan, 1});
}

/* ---- Damage ---- */

/* Blocks with both forms of header. */
static bytes small_stream(void)
{
    wv_heap *heap = test_heap(NULL);
    WValue in[] = {a_record(heap, 1), a_text(heap, "%0260d", 1), WV_NIL};
    return encode(heap, (values){in, LENGTH(in)}, 1);
}

TEST(every_truncation_is_refused)
{
    bytes stream = small_stream();
    uint64_t count = 0;
    for (size_t size = 0; size < stream.size; size++) {
        bytes cut = {memcpy(test_memory(size, 1), stream.data, size), size};
        expect_verdict("cut", cut, WV_ERR_TRUNCATED);
        EXPECT_STATUS(wv_stream_count(cut.data, size, &count), WV_ERR_TRUNCATED);
    }
    EXPECT_RESULT(try_decode(NULL, NULL, (bytes){NULL, 0}, (values){NULL, 0}), WV_ERR_TRUNCATED, 0);
}

TEST(every_bit_flip_is_refused)
{
    bytes stream = small_stream();
    for (size_t bit = 0; bit < 8 * stream.size; bit++) {
        bool newer_version =
            bit >= 32 && bit < 39 && bit != 33; /* 33 makes it 0, and 39 a known one */
        stream.data[bit / 8] ^= (uint8_t)(1 << bit % 8);
        expect_verdict("flip", stream, newer_version ? WV_ERR_UNSUPPORTED : WV_ERR_CORRUPT);
        stream.data[bit / 8] ^= (uint8_t)(1 << bit % 8);
    }
}

TEST(only_another_whole_stream_may_follow_one)
{
    bytes stream = small_stream();
    uint8_t *twice = memcpy(test_memory(2, stream.size), stream.data, stream.size);
    uint64_t count = 0;
    memcpy(twice + stream.size, stream.data, stream.size);
    expect_verdict("a stream more", (bytes){twice, 2 * stream.size}, WV_OK);
    expect_verdict("the start of one", (bytes){twice, stream.size + 1}, WV_ERR_TRUNCATED);
    twice[stream.size] = '\n';
    expect_verdict("a byte more", (bytes){twice, stream.size + 1}, WV_ERR_CORRUPT);
    EXPECT_STATUS(wv_stream_count(twice, stream.size + 1, &count), WV_ERR_CORRUPT);
}

TEST(blocks_that_are_moved_dropped_or_repeated_are_refused)
{
    static const char *const orders[] = {"012", "102", "021", "01", "12", "02", "0112", "0122", ""};
    bytes stream = small_stream();
    wv_stream_block blocks[3] = {{0}};
    for (size_t i = 0; i < LENGTH(blocks); i++) {
        blocks[i] = blocks[i != 0 ? i - 1 : 0];
        EXPECT_OK(wv_stream_next(stream.data, stream.size, &blocks[i]));
    }
    for (size_t i = 0; i < LENGTH(orders); i++) {
        uint8_t *start = test_memory(2, stream.size);
        uint8_t *at =
            (uint8_t *)memcpy(start, stream.data, FORGE_PREAMBLE_SIZE) + FORGE_PREAMBLE_SIZE;
        for (const char *c = orders[i]; *c != '\0'; at += blocks[*c++ - '0'].size)
            memcpy(at, stream.data + blocks[*c - '0'].offset, blocks[*c - '0'].size);
        memcpy(at, stream.data + stream.size - FORGE_END_SIZE, FORGE_END_SIZE);
        expect_verdict(orders[i], (bytes){start, (size_t)(at - start) + FORGE_END_SIZE},
                       i == 0 ? WV_OK : WV_ERR_CORRUPT);
    }
}
