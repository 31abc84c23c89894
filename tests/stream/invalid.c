/* Streams that must be refused: a golden file for each rule of the format, and any damage. */
#include "common.h"
#include "environments.h"
#include "forge.h"
#include "generate.h"
#include "plain_decoder.h"
#include "properties.h"
#include "support/allocator.h"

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
    /* This and run-too-wide have a meaning in format 2, under which they are still corrupt. */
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

static const broken_rule format_2_rules[] = {
    {"tag-after-the-last", 1, 0, "[1A|01] 00"},
    {"reference-without-sections", 1, 1, "0A 80 02 [17 00 02|01 00]"},
    {"planes-too-many", 1, 0, "01 [37 00|36] 00 00 00 00 00 00"},
    {"planes-cut", 2, 0, "01 32 00 00 00 [|00]"},
    {"planes-after-a-run", 257, 0, "01 00 [31 00|00]"},
    {"planes-of-lengths-in-runs", 1, 0, "05 [31 00|00] 00"},
    {"planes-of-words", 1, 0, "02 FB 00 30 01 [31 00|00]"},
    {"planes-of-digits", 1, 0, "04 00 00 [31 00|00] 00"},
    {"planes-singleton-reserved", 2, 0, "00 31 00 [05|04]"},
    {"planes-no-such-entry", 2, 0, "0E 01 01 00 32 00 00 00 [01|00]"},
    {"planes-no-such-part", 2, 0, "0F 02 01 01 00 01 00 00 31 00 [02|01]"},
    {"double-planes-cut", 1, 0, "16 00 00 00 00 00 00 00 [|00]"},
    {"counts-meaning", 1, 0, "15 [06|05] 00 00 00"},
    {"counts-unit", 1, 0, "15 01 [04|03] 00 00"},
    {"counts-unit-of-ints", 1, 0, "15 00 [01|00] 00 00"},
    {"counts-unit-of-dates", 1, 0, "15 05 [01|00] 00 00"},
    {"counts-without-highs", 1, 0, "15 00 00 00 [|00]"},
    {"counts-time-negative", 1, 0, "15 03 03 80 [01|00] 00"},
    {"counts-time-past-midnight", 1, 0, "15 03 00 80 [82|80] C6 0A 00"},
    {"counts-duration-of-seconds", 1, 0, "15 04 00 00 80 [FE FF 03|02]"},
    {"counts-duration-of-microseconds", 1, 0, "15 04 02 00 80 [FE FF 03|02]"},
    {"counts-date-too-late", 1, 0, "15 05 00 80 [80 80 80 80 10|FE FF FF FF 0F] 00"},
    {"counts-date-too-early", 1, 0, "15 05 00 80 [81 80 80 80 10|FF FF FF FF 0F] 00"},
    {"part-of-entries-is-count", 2, 0, "0E 02 0F 02 01 [15 00 00 00|01] 00 01 00 00 01 02 00"},
    {"shared-key-is-count", 1, 2, "0C 01 01 80 02 00 00 [15 00 00 00|01] 00 01 00"},
    {"entry-is-extension-apart", 1, 0, "0E 01 [14|10] 80 02 00 01 0D 00"},
    {"apart-bytes-unused", 1, 0, "10 80 02 00 [02 61|01] 61"},
    {"apart-bytes-too-few", 1, 0, "10 80 04 00 [01|02 61] 61"},
    {"apart-bytes-past-column", 1, 0, "10 80 02 00 01 [|61]"},
    {"apart-length-negative", 1, 0, "10 80 [01|00] 00 00"},
    {"apart-prefix-of-first", 1, 0, "10 80 02 80 [02 00|00 01 61]"},
    {"apart-prefix-at-start-of-run", 257, 0,
     "10 01 " ZEROS8 ZEROS8 ZEROS8 "00 00 00 00 00 00 00 80 80 02 00 [80 02 01|00 02 61] 61"},
    {"apart-prefix-beyond-previous", 2, 0, "10 02 09 02 [08 01|04 02 61] 61"},
    {"apart-prefix-beyond-own-length", 2, 0, "10 02 06 02 [08 01|04 02 61] 61"},
    {"ended-without-end", 1, 0, "18 00 02 61 [61|00]"},
    {"ended-bytes-unused", 1, 0, "18 00 [03 61 00 00|02 61 00]"},
    {"ended-prefix-of-first", 1, 0, "18 80 [02|00] 02 61 00"},
    {"ended-prefix-beyond-previous", 2, 0, "18 02 [08|04] 03 61 00 00"},
    {"string-planes-bytes-unused", 1, 0, "19 80 02 00 [02 61|01] 61"},
    {"string-planes-bytes-too-few", 2, 0, "19 80 04 00 [03|04 61] 61 62 62"},
    {"string-planes-prefix-beyond-previous", 2, 0, "19 02 09 02 [08 01|04 02 61] 61"},
    {"apart-bigint-sign", 1, 0, "12 80 04 00 02 [02|01] 05"},
    {"apart-overflow-length", 1, 0, "[13|11] 80 02 00 01 0E"},
    {"apart-extension-is-array", 1, 0, "14 80 02 00 01 [0A|0D]"},
};

/* These are payloads in sections. A section is in parentheses: its `plain` as one byte, and then
 * its bytes. */
#define INNER(byte) byte " 00 00 00 "
#define ZERO "(00 01 00) " /* the int 0, in 14 bytes */
#define FRAME "28 B5 2F FD "
#define FRAMED(plain, frames) "01 " INNER("00") "(" plain " " frames ")"

static const broken_rule section_rules[] = {
    {"payload-without-section", 1, 0, "01 " INNER("00") "[|" ZERO "]"},
    {"payload-tag", 1, 0, "[00|01] " INNER("00") ZERO},
    {"payload-is-reference", 1, 0, "[17|01] " INNER("[0E|00]") ZERO "[(00 17 00 02)|]"},
    {"payload-inner-past-end", 1, 0, "01 " INNER("[FF|00]") ZERO},
    {"payload-past-section", 1, 0, "01 " INNER("00") ZERO "[00|]"},
    {"section-empty", 1, 0, "01 " INNER("00") "(00 [|01 00])"},
    {"section-past-column", 1, 0, "01 " INNER("00") "(00 01 00 [00|])"},
    {"section-is-reference", 1, 1,
     "0A " INNER("[1D|0E]") ZERO "[(00 17 00 02)|] (00 0A 80 02 17 [0E 03|00 02])"},
    {"sections-nested-too-few", 1, 1, "0A " INNER("0E") ZERO "(00 0A 80 [04|02] 17 00 02)"},
    {"sections-nested-too-many", 1, 2, "0A " INNER("0E") ZERO "(00 0A 80 [02|04] 17 00 02)"},
    {"area-unused", 1, 0, "01 " INNER("[0E|00]") "[" ZERO "|]" ZERO},
    {"area-of-reference-unused", 1, 1,
     "0A " INNER("[1C|0E]") "[" ZERO "|]" ZERO "(00 0A 80 02 17 [0E|00] 02)"},
    {"reference-past-area", 1, 1, "0A " INNER("0E") ZERO "(00 0A 80 02 17 [01|00] 02)"},
    {"references-share-an-area", 1, 2,
     "0B " INNER("[0E|1C]") ZERO "[|" ZERO "] (00 0B 02 17 00 02 17 00 02)"},
    {"references-out-of-order", 1, 2,
     "0B " INNER("1D") ZERO "(00 01 80 02) (00 0B 02 17 00 [03|02] 17 00 [02|03])"},
    {"referred-entry-is-array", 1, 0, "0E " INNER("0E") "(00 [0A|01] 00) (00 0E 01 17 00 02 00)"},
    {"referred-entries-in-dictionary", 1, 0,
     "0E " INNER("[11|0E]") "(00 [0E 01 01 00|01] 00) (00 0E 01 17 00 [05|02] 00)"},
    {"referred-key-is-array", 1, 2,
     "0C " INNER("0E") "(00 [0A|01] 00) (00 0C 01 01 80 02 00 00 17 00 02 01 00)"},
    {"referred-part-is-mixed", 3, 0,
     "0F " INNER("[16|0E]") "(00 [0F 02 01 01 00 01 00 00 01 02|01 00])"
     "(00 0F 02 02 17 00 [0A|02] 01 00 00 01 04)"},
};

/* Each frame has one raw block. */
static const broken_rule frame_rules[] = {
    {"zstd-magic", 1, 0, FRAMED("02", "[27|28] B5 2F FD 20 02 11 00 00 01 00")},
    {"zstd-no-content-size", 1, 0, FRAMED("02", FRAME "[00 00|20 02] 11 00 00 01 00")},
    {"zstd-skippable", 1, 0, FRAMED("02", "[50 2A 4D 18 00 00 00 00|]" FRAME "20 02 11 00 00 01 00")},
    {"zstd-dictionary", 1, 0, FRAMED("02", FRAME "[21 07|20] 02 11 00 00 01 00")},
    {"zstd-less-than-plain", 1, 0, FRAMED("[03|02]", FRAME "20 02 11 00 00 01 00")},
    {"zstd-more-than-plain", 1, 0, FRAMED("02", FRAME "20 [03 19|02 11] 00 00 01 00 [00|]")},
    {"zstd-less-than-stated", 1, 0, FRAMED("03", FRAME "20 03 [11|19] 00 00 01 80 [|00]")},
    {"zstd-sizes-swapped", 1, 0,
     FRAMED("03", FRAME "20 [02|01] 09 00 00 01 " FRAME "20 [01|02] 11 00 00 80 00")},
    {"zstd-frame-cut", 1, 0, FRAMED("02", FRAME "20 02 11 00 00 01 [|00]")},
    {"zstd-bytes-after-frame", 1, 0, FRAMED("02", FRAME "20 02 11 00 00 01 00 [00|]")},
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

/* The same in format 2, with a block that has this first byte. */
static bytes forge_stream_2(uint8_t first, uint32_t count, uint32_t nested, const uint8_t *payload,
                            size_t size)
{
    bytes stream = forge_stream(count, nested, payload, size);
    stream.data[FORGE_PREAMBLE_SIZE - 1] = 2;
    stream.data[FORGE_PREAMBLE_SIZE] = first;
    forge_checks(stream.data, stream.size);
    return stream;
}

/* A `first` of 0 means format 1. */
static bytes forge_rule(const broken_rule *rule, uint8_t first, bool good)
{
    uint8_t column[96] = {0};
    size_t size = 0;
    size_t section = 0;
    bool skipping = false;
    for (const char *at = rule->column; *at != '\0'; at++) {
        if (strchr("[|]", *at) != NULL) {
            skipping = *at == (good ? '[' : '|');
        } else if (*at == ' ' || skipping) {
            continue;
        } else if (*at == '(') {
            section = size;
        } else if (*at == ')') {
            uint8_t *start = column + section;
            size = (size_t)(forge_section(start, *start, start + 1, size - section - 1) - column);
        } else {
            column[size++] = (uint8_t)strtoul((char[]){at[0], at[1], '\0'}, NULL, 16);
            at++;
        }
    }
    return first == 0 ? forge_stream(rule->count, rule->nested, column, size)
                      : forge_stream_2(first, rule->count, rule->nested, column, size);
}

/* All three decoders must give the status, and nothing that is not valid. */
static void expect_verdict(const char *name, bytes stream, wv_status wanted)
{
    WValue out[257] = {0};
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

static void expect_rules(const broken_rule *all, size_t count, uint8_t first)
{
    for (const broken_rule *rule = all; rule < all + count; rule++) {
        expect_verdict(rule->name, forge_rule(rule, first, true), WV_OK);
        expect_golden_verdict(rule->name, forge_rule(rule, first, false), WV_ERR_CORRUPT);
    }
}

static void check_rules(const void *context)
{
    (void)context;
    expect_rules(rules, LENGTH(rules), 0);
}

BACKEND_TEST(each_rule_of_the_columns_is_enforced) { in_each_environment(check_rules, NULL); }

BACKEND_TEST(each_rule_of_the_columns_of_format_2_is_enforced)
{
    expect_rules(format_2_rules, LENGTH(format_2_rules), 0xD2);
}

TEST(entries_and_keys_may_be_in_any_new_form_that_is_shareable)
{
    static const broken_rule forms[] = {
        {"strings apart", 1, 0, "0E 01 10 00 00 00 00"},
        {"ended strings", 1, 0, "0E 01 18 00 01 00 00"},
        {"string planes", 1, 0, "0E 01 19 00 00 00 00"},
        {"symbols apart", 1, 0, "0E 01 11 00 00 00 00"},
        {"BigInts apart", 1, 0, "0E 01 12 80 02 00 01 00 00"},
        {"overflow apart", 1, 0, "0E 01 13 80 2C 00 16 0E 00 00 00 00 00 " ZEROS8 ZEROS8 "00"},
        {"double planes", 1, 0, "0E 01 16 " ZEROS8 "00"},
        {"keys in double planes", 1, 2, "0C 01 01 80 02 00 00 16 " ZEROS8 "01 00"}};
    for (size_t i = 0; i < LENGTH(forms); i++)
        expect_verdict(forms[i].name, forge_rule(&forms[i], 0xD2, true), WV_OK);
}

/* ---- Sections ---- */

enum { PAYLOAD_AT = FORGE_PREAMBLE_SIZE + FORGE_BLOCK_EXTRA - 4 };

TEST(each_rule_of_the_sections_is_enforced)
{
    expect_rules(section_rules, LENGTH(section_rules), 0x2D);

    const broken_rule two = {"", 1, 1, "0A " INNER("0E") ZERO "(00 0A 80 02 17 00 02)"};
    const size_t inner = PAYLOAD_AT + FORGE_PAYLOAD_HEAD;
    const struct {
        const char *name;
        size_t at;
    } flips[] = {{"section-size", inner + 14},
                 {"section-check", inner + 14 + FORGE_SECTION_HEAD + 6},
                 {"inner-section-size", inner},
                 {"inner-section-check", inner + FORGE_SECTION_HEAD + 2}};
    for (size_t i = 0; i < LENGTH(flips); i++) {
        bytes stream = forge_rule(&two, 0x2D, true);
        stream.data[flips[i].at] ^= 1;
        forge_outer_checks(stream.data, stream.size);
        expect_golden_verdict(flips[i].name, stream, WV_ERR_CORRUPT);
    }
    /* The version is part of the u32 before the block, which seeds its sections' checks. */
    bytes moved = forge_rule(&two, 0x2D, true);
    moved.data[FORGE_PREAMBLE_SIZE - 1] = 0x82;
    forge_outer_checks(moved.data, moved.size);
    expect_golden_verdict("sections-of-another-block", moved, WV_ERR_CORRUPT);
}

TEST(a_reader_of_values_checks_a_note_and_passes_over_it)
{
    const uint8_t junk[] = {0xFF, 0xFF, 0xFF};
    for (const char *first = "\x63\x9C\x36\x4E"; *first != '\0'; first++) {
        bytes stream = forge_stream_2((uint8_t)*first, UINT32_MAX, UINT32_MAX, junk, sizeof junk);
        expect_verdict("a note", stream, WV_OK);
    }
    bytes damaged = forge_stream_2(0x4E, 1, 0, junk, sizeof junk);
    damaged.data[PAYLOAD_AT] = 0;
    expect_golden_verdict("note-check", damaged, WV_ERR_CORRUPT);
    expect_golden_verdict("empty-note", forge_stream_2(0x9C, 0, 0, junk, 3), WV_ERR_CORRUPT);
}

#ifdef WV_WITH_ZSTD

TEST(each_rule_of_the_frames_is_enforced) { expect_rules(frame_rules, LENGTH(frame_rules), 0x2D); }

/* One string, from `blocks` zstd blocks that each repeat a byte 2^17 times. Its frame and its
 * section both claim `extra` bytes more. */
static bytes bomb(uint32_t blocks, uint32_t extra)
{
    uint8_t payload[600] = {5};
    uint8_t frame[560] = {0x28, 0xB5, 0x2F, 0xFD, 0xA0, [9] = 7 << 3, [12] = 5, 0x80};
    uint32_t length = blocks << 17;
    uint32_t plain = 7 + length + extra;
    size_t size = 19;
    for (int i = 0; i < 4; i++) {
        frame[5 + i] = (uint8_t)(plain >> 8 * i);
        frame[14 + i] = (uint8_t)((2 * length >> 7 * i & 0x7F) | (i < 3 ? 0x80 : 0));
    }
    for (; blocks != 0; blocks--, size += 4)
        memcpy(frame + size, (const uint8_t[]){blocks == 1 ? 3 : 2, 0, 0x10, 'x'}, 4);
    const uint8_t *end = forge_section(payload + FORGE_PAYLOAD_HEAD, plain, frame, size);
    return forge_stream_2(0x2D, 1, 0, payload, (size_t)(end - payload));
}

TEST(a_compressed_bomb_is_refused_before_its_memory_is_taken)
{
    test_allocator *allocator = test_allocator_new();
    wv_heap *heap = test_heap(&(wv_heap_options){.allocator = &allocator->hooks});
    wv_error error = {""};
    wv_decoder_options options = {&allocator->hooks, .max_bytes = 1 << 22, .error = &error};
    bytes large = golden_file("invalid-zstd-bomb", bomb(128, 0));
    expect_bytes(large, bomb(128, 0));
    expect_verdict("a small one", bomb(2, 0), WV_OK);
    EXPECT_RESULT(try_decode(heap, &options, large, values_new(1)), WV_ERR_LIMIT, 0);
    EXPECT_SAYS(error, "max_bytes");

    options.max_bytes = 0;
    expect_golden_verdict("zstd-ratio", bomb(1, 23 * 32768 - (1 << 17) - 6), WV_ERR_CORRUPT);
    EXPECT_RESULT(try_decode(heap, &options, bomb(1, 23 * 32768 - (1 << 17) - 6), values_new(1)),
                  WV_ERR_CORRUPT, 0);
    EXPECT(allocator->peak < 1 << 16);
}

#else

TEST(a_compressed_column_is_unsupported_without_zstd)
{
    wv_error error = {""};
    bytes stream = forge_rule(frame_rules, 0x2D, true);
    expect_verdict("compressed", stream, WV_ERR_UNSUPPORTED);
    EXPECT_RESULT(try_decode(NULL, &(wv_decoder_options){.error = &error}, stream, values_new(1)),
                  WV_ERR_UNSUPPORTED, 0);
    EXPECT_SAYS(error, "byte 5: a column is compressed, and this build has no zstd");
}

#endif

/* ---- Framing and limits ---- */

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
        /* The same, with their bytes apart. */
        const uint8_t apart[] = {
            16, 0x80, 0xD8, 0x04, 16, 0, 0, over ? 0 : 255, over, (uint8_t)(0xD9 - over), 2};
        memcpy(column, apart, sizeof apart);
        expect_verdict("prefix apart",
                       forge_stream_2(0xD2, 2, 0, column, sizeof apart + 345 - over), wanted);
        /* One string in planes, of 255 or 256 bytes. */
        const uint8_t planes[] = {
            25, 0x80, over ? 0x80 : 0xFE, over ? 4 : 3, 0, over ? 0x80 : 0xFF, over ? 2 : 1};
        memcpy(column, planes, sizeof planes);
        expect_verdict("planes", forge_stream_2(0xD2, 1, 0, column, sizeof planes + 255 + over),
                       wanted);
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
