#include "notes.h"
#include "base/internal.h"
#include "forge.h"
#include "plain_decoder.h"
#include "properties.h"
#include "support/random.h"

#include <stdlib.h>

#define MOST_BLOCKS 32

uint8_t *with_note(const uint8_t *stream, size_t *size, size_t offset, size_t removed, note n)
{
    wv_encoder *e = NULL;
    const void *message = NULL;
    size_t message_size = 0;
    MUST_OK(wv_encoder_new(n.heap, &(wv_encoder_options){.block_values = 1 << 30}, &e));
    MUST_OK(wv_encode_buffered(e, n.values, n.count, &message, &message_size).status);
    const uint8_t *header = (const uint8_t *)message + FORGE_PREAMBLE_SIZE;
    bool is_short = header[0] == 0xB1;
    const uint8_t *column = header + (is_short ? 8 : 17);
    size_t column_size = is_short ? header[3] : wv_load32_le(header + 9);
    size_t payload_size = FORGE_PAYLOAD_HEAD + FORGE_SECTION_EXTRA + column_size;
    uint8_t *payload = memset(exact_memory(payload_size), 0, FORGE_PAYLOAD_HEAD);
    payload[0] = column[0];
    forge_section(payload + FORGE_PAYLOAD_HEAD, 0, column, column_size);

    size_t rest = *size - offset - removed;
    *size = offset + FORGE_BLOCK_EXTRA + payload_size + rest;
    uint8_t *made = memcpy(exact_memory(*size), stream, offset);
    memcpy(forge_block(made + offset, (uint32_t)n.count,
                       is_short ? header[2] : wv_load32_le(header + 5), payload, payload_size),
           stream + offset + removed, rest);
    made[offset] = n.first;
    forge_checks(made, *size);
    free(payload);
    wv_encoder_free(e);
    return made;
}

static WValue changed_leaf(wv_heap *heap, rng *r, WValue v)
{
    static const char *const texts[] = {
        "n",   "b",   "c",    "C",     "i",   "l",    "L",     "e",      "f",   "g",
        "u",   "U",   "z",    "vu",    "w:1", "w:16", "d:5,2", "d:38,0", "tdD", "tdm",
        "tts", "ttn", "tss:", "tsn:Z", "tDm", "tDn",  "tin",   "tiM",    "+l",  "+L",
        "+s",  "+m",  "+w:2", "+w:0",  "+r",  "id",   "name",  "",       "\xFF"};
    const char *text = texts[random_below(r, sizeof texts / sizeof *texts)];
    int64_t x = wv_is_int(v) ? wv_unbox_int(v) : 0;
    if (random_below(r, 16) == 0)
        return random_below(r, 2) ? WV_NIL : random_inline_value(r);
    if (!wv_is_int(v)) {
        MUST_OK(wv_make_string(heap, text, strlen(text), &v));
        return v;
    }
    const int64_t choices[] = {0,
                               x + 1,
                               x - 1,
                               (int64_t)random_below(r, 34),
                               x ^ INT64_C(1) << random_below(r, 41),
                               x ^ INT64_C(1) << random_below(r, 11)};
    MUST_OK(wv_make_int(heap, choices[random_below(r, sizeof choices / sizeof *choices)], &v));
    return v;
}

/* One item of an array is changed, or sometimes dropped, repeated or moved. */
static WValue changed(wv_heap *heap, rng *r, WValue v)
{
    wv_cursor old;
    if (wv_read_array(heap, v, &old) != WV_OK || old.length == 0)
        return changed_leaf(heap, r, v);
    size_t n = old.length;
    size_t i = random_below(r, n);
    size_t k = random_below(r, n);
    size_t how = random_below(r, 24);
    WValue *items = memcpy(exact_memory((n + 1) * sizeof v), old.values, n * sizeof v);
    if (how == 0 && n > 1) {
        memmove(items + i, items + i + 1, (--n - i) * sizeof v);
    } else if (how == 1) {
        memmove(items + i + 1, items + i, (n++ - i) * sizeof v);
    } else if (how == 2) {
        items[i] = old.values[k];
        items[k] = old.values[i];
    } else {
        items[i] = changed(heap, r, items[i]);
    }
    MUST_OK(wv_make_array(heap, items, n, &v));
    free(items);
    return v;
}

size_t change_a_note(uint8_t *stream, size_t size, size_t capacity, uint64_t seed)
{
    plain_block blocks[MOST_BLOCKS];
    const plain_block *chosen = NULL;
    wv_heap *heap = NULL;
    wv_cursor values;
    rng r = {seed};
    forge_checks(stream, size);
    MUST_OK(wv_heap_new(NULL, &heap));
    wv_result result = plain_blocks(heap, stream, size, true, blocks, MOST_BLOCKS);
    for (size_t b = 0, weight = 0; result.status == WV_OK && b < result.count; b++) {
        size_t own = !blocks[b].is_note ? 0 : blocks[b].first == 0x4E ? 1 : 4;
        chosen = random_below(&r, weight += own) < own ? &blocks[b] : chosen;
    }
    size_t new_size = 0;
    if (chosen != NULL) {
        MUST_OK(wv_read_array(heap, changed(heap, &r, chosen->values), &values));
        uint8_t *made = with_note(stream, &size, chosen->offset, chosen->size,
                                  (note){chosen->first, heap, values.values, values.length});
        new_size = size <= capacity ? size : 0;
        memcpy(stream, made, new_size);
        free(made);
    }
    wv_heap_free(heap);
    return new_size;
}
