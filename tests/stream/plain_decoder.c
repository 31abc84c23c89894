/* The second decoder's framing and sections. */
#include "base/hashing.h"
#include "plain.h"

#ifdef WV_WITH_ZSTD
#include <zstd.h>
#endif

#define BLOCK_VALUES_MAX (1 << 20)

static uint64_t check(plain *p, const uint8_t *from, uint64_t seed)
{
    uint64_t hash = XXH3_64bits_withSeed(from, (size_t)(p->at - from), seed);
    must(p, little(p, 4) == (hash & 0xFFFFFFFF));
    return hash;
}

/* ---- Sections ---- */

/* Replaces the bytes that are left by those that their frames give. */
static void decompress(plain *p, uint64_t plain_size)
{
    p->forms |= PLAIN_ZSTD;
#ifdef WV_WITH_ZSTD
    must(p, plain_size <= 32768 * (uint64_t)(p->end - p->at));
    uint8_t *out = (uint8_t *)words(p, plain_size / 8 + 1);
    uint64_t done = 0;
    while (p->at != p->end) {
        const uint8_t *frame = p->at;
        size_t size = ZSTD_findFrameCompressedSize(frame, (size_t)(p->end - frame));
        must(p, little(p, 4) == 0xFD2FB528 && !ZSTD_isError(size));
        uint64_t content = ZSTD_getFrameContentSize(frame, size);
        must(p, content != ZSTD_CONTENTSIZE_UNKNOWN && content <= plain_size - done);
        must(p, ZSTD_decompress(out + done, (size_t)(plain_size - done), frame, size) == content);
        done += content;
        p->at = frame + size;
    }
    must(p, done == plain_size);
    p->at = out;
    p->end = out + plain_size;
#else
    (void)plain_size;
    expect_ok(p, WV_ERR_UNSUPPORTED);
#endif
}

/* The column must have the `tag`, unless that is NULL. */
static WValue *area(plain *p, uint64_t inner, uint64_t size, const uint8_t *tag, uint64_t n,
                    int place)
{
    const uint8_t *const outer[] = {p->at, p->end, p->area_end};
    must(p, inner + size + 12 <= (uint64_t)(p->area_end - p->area));
    const uint8_t *section = p->at = p->area_end = p->area + inner;
    p->end = section + size + 12;
    must(p, little(p, 4) == size);
    uint64_t plain_size = little(p, 4);
    const uint8_t *stored = bytes(p, size);
    check(p, section, p->link);

    p->at = stored;
    p->end = stored + size;
    if (plain_size != 0)
        decompress(p, plain_size);
    must(p, p->at != p->end && (tag == NULL || *tag == *p->at));
    WValue *values = plain_column(p, n, place | IS_SECTION);
    must(p, p->at == p->end && p->area == p->area_end);
    p->area = section + size + 12;
    p->at = outer[0];
    p->end = outer[1];
    p->area_end = outer[2];
    return values;
}

WValue *plain_area(plain *p, uint64_t inner, uint64_t size, uint64_t n, int place)
{
    return area(p, inner, size, NULL, n, place);
}

/* ---- Blocks ---- */

static WValue *payload(plain *p, bool has_sections, uint64_t count)
{
    p->area = p->area_end = p->at;
    if (!has_sections)
        return plain_column(p, count, 0);
    const uint8_t *tag = bytes(p, 1);
    uint64_t inner = little(p, 4);
    uint64_t left = (uint64_t)(p->end - p->at);
    must(p, inner + 12 <= left);
    p->area = bytes(p, left);
    p->area_end = p->end;
    return area(p, inner, left - inner - 12, tag, count, 0);
}

static bool is_among(uint64_t byte, const char *set)
{
    return byte != 0 && strchr(set, (int)byte) != NULL;
}

/* One call, and where its results go: to `values` or to `blocks`. */
typedef struct reading {
    const uint8_t *stream;
    bool reads_notes;
    WValue *values;
    plain_block *blocks;
    size_t capacity, done;
    uint8_t version;
    bool has_values; /* the stream at hand has had some */
} reading;

static void give(plain *p, reading *r, plain_block b, const WValue *values, size_t count)
{
    if (r->blocks == NULL) {
        expect_ok(p, count <= r->capacity - r->done ? WV_OK : WV_ERR_NO_SPACE);
        for (size_t i = 0; i < count; i++)
            r->values[r->done++] = values[i];
        return;
    }
    expect_ok(p, r->done < r->capacity ? WV_OK : WV_ERR_NO_SPACE);
    if (count != 0)
        expect_ok(p, wv_make_array(p->heap, values, count, &b.values));
    if (count != 0 && !b.is_note) {
        const char *marks = r->version == 1 ? "\xE4\x87\x78\x1B" : "\x87\x1B\x36";
        bool has_items = !r->has_values && count == 1 &&
                         wv_read_array(p->heap, values[0], &(wv_cursor){0}) == WV_OK &&
                         p->at != p->end && is_among(*p->at, marks);
        b.rows = has_items ? values[0] : b.values;
        r->has_values = true;
    }
    b.size = (size_t)(p->at - r->stream) - b.offset;
    r->blocks[r->done++] = b;
}

/* Returns false at the end marker. */
static bool block(plain *p, reading *r)
{
    const uint8_t *header = p->at;
    p->at -= 4;
    p->link = little(p, 4);
    plain_block b = {(uint8_t)little(p, 1), r->version, .offset = (size_t)(header - r->stream)};
    b.is_note = is_among(b.first, "\x63\x9C\x36\x4E");
    bool has_sections = b.is_note || b.first == 0x2D;
    bool is_end = is_among(b.first, "\xE4\x87\x78\x1B");
    must(p, has_sections || is_end || b.first == 0xB1 || b.first == 0xD2);
    (void)bytes(p, is_among(b.first, "\x78\x1B") ? 16 : 0);
    int width = is_end ? 0 : b.first == 0xB1 ? 1 : 4;
    uint64_t count = little(p, width);
    p->nested = little(p, width);
    uint64_t size = little(p, width);
    uint64_t seed = check(p, header, p->link);
    const uint8_t *start = p->at;
    if (!is_end) {
        must(p, count != 0);
        (void)bytes(p, size);
        check(p, start, seed);
    }
    if (is_end || (b.is_note && !r->reads_notes)) {
        give(p, r, b, NULL, 0);
        return !is_end;
    }
    must(p, has_sections || count + p->nested <= 512 * size);
    expect_ok(p, count + p->nested <= BLOCK_VALUES_MAX ? WV_OK : WV_ERR_LIMIT);

    const uint8_t *end = p->end;
    p->at = start;
    p->end = start + size;
    p->at_the_end = WV_ERR_CORRUPT;
    p->forms = 0;
    const WValue *values = payload(p, has_sections, count);
    must(p, p->at == p->end && p->nested == 0);
    p->at += 4;
    p->end = end;
    p->at_the_end = WV_ERR_TRUNCATED;
    b.forms = p->forms;
    give(p, r, b, values, (size_t)count);
    return true;
}

/* ---- Streams ---- */

static void one_stream(plain *p, reading *r)
{
    for (const char *magic = "\x89WVS"; *magic != '\0'; magic++)
        must(p, little(p, 1) == (uint8_t)*magic);
    r->version = (uint8_t)little(p, 1);
    r->has_values = false;
    must(p, r->version != 0);
    expect_ok(p, r->version <= 2 || r->version == 0x82 ? WV_OK : WV_ERR_UNSUPPORTED);
    while (block(p, r))
        continue;
}

static wv_status all_streams(plain *p, reading *r)
{
    if (setjmp(p->failure) != 0)
        return p->status;
    do
        one_stream(p, r);
    while (p->at != p->end);
    return WV_OK;
}

static wv_result read_all(wv_heap *heap, size_t size, reading r)
{
    plain p = {heap, r.stream, r.stream + size, .at_the_end = WV_ERR_TRUNCATED};
    wv_status status = all_streams(&p, &r);
    while (p.memory != NULL) {
        piece *next = p.memory->next;
        free(p.memory);
        p.memory = next;
    }
    return (wv_result){status, r.done};
}

wv_result plain_decode(wv_heap *heap, const uint8_t *stream, size_t size, WValue *out,
                       size_t capacity)
{
    return read_all(heap, size, (reading){stream, .values = out, .capacity = capacity});
}

wv_result plain_blocks(wv_heap *heap, const uint8_t *stream, size_t size, bool reads_notes,
                       plain_block *out, size_t capacity)
{
    return read_all(heap, size,
                    (reading){stream, reads_notes, .blocks = out, .capacity = capacity});
}
