/* Everything outside the columns: preamble, block headers, checksums and the end marker. */
#include "kernels/checksum.h"
#include "stream/format.h"

/* First bytes, each at least four bits from the others. */
enum {
    FRAMING_SHORT = 0xB1,
    FRAMING_LONG = 0xD2,
    FRAMING_SECTIONS = 0x2D,
    FRAMING_DECLARATION = 0x63,
    FRAMING_SUMMARY = 0x9C,
    FRAMING_SUMMARY_ITEMS = 0x36,
    FRAMING_INDEX = 0x4E,
    FRAMING_END = 0xE4,
    FRAMING_END_ITEMS = 0x87,
    FRAMING_TRAILER = 0x78,
    FRAMING_TRAILER_ITEMS = 0x1B
};
enum { FRAMING_SHORT_SIZE = 8 };

static uint64_t framing_hash(const uint8_t *bytes, size_t size, uint64_t seed)
{
    return wv_checksum_kernels()->checksum(bytes, size, seed);
}

/* ---- Writing ---- */

/* Appends the check of `size` bytes, and returns their whole hash. */
static uint64_t framing_sign(uint8_t *bytes, size_t size, uint64_t seed)
{
    uint64_t hash = framing_hash(bytes, size, seed);
    wv_store32_le(bytes + size, (uint32_t)hash);
    return hash;
}

uint32_t wv_preamble_write(uint8_t *out, uint8_t version)
{
    wv_store32(out, wv_load32(WV_MARK));
    out[WV_MARK_SIZE] = version;
    return wv_preamble_link(version);
}

static uint8_t framing_first_byte(const struct wv_header *header)
{
    switch (header->role) {
    case WV_ROLE_DECLARATION: return FRAMING_DECLARATION;
    case WV_ROLE_SUMMARY: return header->has_items ? FRAMING_SUMMARY_ITEMS : FRAMING_SUMMARY;
    case WV_ROLE_INDEX: return FRAMING_INDEX;
    default: return header->has_sections ? FRAMING_SECTIONS : FRAMING_LONG;
    }
}

uint32_t wv_block_seal(uint8_t *block, struct wv_header *header, uint32_t link)
{
    uint32_t fields[] = {header->count, header->nested, header->payload};
    bool is_short = !header->has_sections && (fields[0] | fields[1] | fields[2]) <= UINT8_MAX;
    header->size = is_short ? FRAMING_SHORT_SIZE : WV_HEADER_MAX;
    block[0] = is_short ? FRAMING_SHORT : framing_first_byte(header);
    for (size_t i = 0; i < WV_LENGTH(fields); i++) {
        if (is_short)
            block[1 + i] = (uint8_t)fields[i];
        else
            wv_store32_le(block + 1 + 4 * i, fields[i]);
    }
    if (is_short)
        memmove(block + header->size, block + WV_HEADER_MAX, header->payload);
    header->seed = framing_sign(block, header->size - WV_CHECK_SIZE, link);
    return (uint32_t)framing_sign(block + header->size, header->payload, header->seed);
}

size_t wv_end_write(uint8_t *out, uint32_t link, bool has_items, const struct wv_trailer *trailer)
{
    size_t size = trailer != NULL ? WV_TRAILER_SIZE : WV_END_SIZE;
    if (trailer != NULL) {
        out[0] = has_items ? FRAMING_TRAILER_ITEMS : FRAMING_TRAILER;
        wv_store64_le(out + 1, trailer->start);
        wv_store64_le(out + 9, trailer->offset);
    } else {
        out[0] = has_items ? FRAMING_END_ITEMS : FRAMING_END;
    }
    framing_sign(out, size - WV_CHECK_SIZE, link);
    return size;
}

uint32_t wv_section_check(const uint8_t *section, size_t size, uint32_t link)
{
    return (uint32_t)framing_hash(section, WV_SECTION_HEAD_SIZE + size, link);
}

/* ---- Reading ---- */

wv_status wv_preamble_read(const uint8_t *in, size_t size)
{
    if (size != 0 && memcmp(in, WV_MARK, wv_min_size(size, WV_MARK_SIZE)) != 0)
        return WV_ERR_CORRUPT;
    if (size < WV_PREAMBLE_SIZE)
        return WV_ERR_TRUNCATED;
    uint8_t version = in[WV_MARK_SIZE];
    if (version == 0)
        return WV_ERR_CORRUPT;
    return version <= WV_FORMAT || version == WV_FORMAT_CONTINUED ? WV_OK : WV_ERR_UNSUPPORTED;
}

size_t wv_header_size(uint8_t first)
{
    switch (first) {
    case FRAMING_SHORT: return FRAMING_SHORT_SIZE;
    case FRAMING_LONG:
    case FRAMING_SECTIONS:
    case FRAMING_DECLARATION:
    case FRAMING_SUMMARY:
    case FRAMING_SUMMARY_ITEMS:
    case FRAMING_INDEX: return WV_HEADER_MAX;
    case FRAMING_END:
    case FRAMING_END_ITEMS: return WV_END_SIZE;
    case FRAMING_TRAILER:
    case FRAMING_TRAILER_ITEMS: return WV_TRAILER_SIZE;
    default: return 0;
    }
}

bool wv_header_is_block(uint8_t first)
{
    return first == FRAMING_SHORT || wv_header_size(first) == WV_HEADER_MAX;
}

bool wv_header_has_items(uint8_t first)
{
    return first == FRAMING_END_ITEMS || first == FRAMING_TRAILER_ITEMS ||
           first == FRAMING_SUMMARY_ITEMS;
}

static enum wv_role framing_role(uint8_t first)
{
    switch (first) {
    case FRAMING_DECLARATION: return WV_ROLE_DECLARATION;
    case FRAMING_SUMMARY:
    case FRAMING_SUMMARY_ITEMS: return WV_ROLE_SUMMARY;
    case FRAMING_INDEX: return WV_ROLE_INDEX;
    default: return WV_ROLE_VALUES;
    }
}

struct wv_trailer wv_trailer_read(const uint8_t *in)
{
    return (struct wv_trailer){.start = wv_load64_le(in + 1), .offset = wv_load64_le(in + 9)};
}

wv_status wv_header_read(const uint8_t *in, size_t size, uint32_t link, struct wv_header *out)
{
    if (size == 0)
        return WV_ERR_TRUNCATED;
    struct wv_header header = {.link = link, .size = wv_header_size(in[0])};
    if (header.size == 0)
        return WV_ERR_CORRUPT;
    if (header.size > size)
        return WV_ERR_TRUNCATED;
    header.seed = framing_hash(in, header.size - WV_CHECK_SIZE, link);
    if ((uint32_t)header.seed != wv_load32_le(in + header.size - WV_CHECK_SIZE))
        return WV_ERR_CORRUPT;
    header.has_items = wv_header_has_items(in[0]);
    if (wv_header_is_block(in[0])) {
        bool is_short = in[0] == FRAMING_SHORT;
        header.role = framing_role(in[0]);
        header.has_sections = !is_short && in[0] != FRAMING_LONG;
        header.count = is_short ? in[1] : wv_load32_le(in + 1);
        header.nested = is_short ? in[2] : wv_load32_le(in + 5);
        header.payload = is_short ? in[3] : wv_load32_le(in + 9);
        if (header.count == 0)
            return WV_ERR_CORRUPT;
    }
    *out = header;
    return WV_OK;
}

wv_status wv_header_at(const uint8_t *stream, size_t size, size_t *offset, struct wv_header *out)
{
    WV_TRY(wv_preamble_read(stream, size));
    *offset = wv_max_size(*offset, WV_PREAMBLE_SIZE);
    if (*offset > size)
        return WV_ERR_TRUNCATED;
    const uint8_t *in = stream + *offset;
    WV_TRY(wv_header_read(in, size - *offset, wv_load32_le(in - WV_CHECK_SIZE), out));
    return wv_block_size(out) <= size - *offset ? WV_OK : WV_ERR_TRUNCATED;
}

uint32_t wv_block_check(const uint8_t *block, const struct wv_header *header)
{
    return (uint32_t)framing_hash(block + header->size, header->payload, header->seed);
}

static bool framing_begins(const uint8_t *in, size_t size, const char *mark, size_t length)
{
    return size >= length && memcmp(in, mark, length) == 0;
}

const char *wv_framing_fault(enum wv_expected expected, wv_status status, const uint8_t *in,
                             size_t size)
{
    if (status == WV_ERR_TRUNCATED)
        return "the stream is cut off; it has no end marker";
    if (status == WV_ERR_UNSUPPORTED)
        return "the stream has a newer format; upgrade wvcodec";
    if (framing_begins(in, size, WV_PENDING_MARK, WV_MARK_SIZE))
        return "an append that was not finished starts here";
    if (expected == WV_EXPECT_PREAMBLE) {
        if (framing_begins(in, size, "\x1F\x8B\x08", 3))
            return "this is gzip, not a stream";
        if (framing_begins(in, size, "\x28\xB5\x2F\xFD", 4))
            return "this is zstd, not a stream";
        return "these bytes do not begin a stream";
    }
    bool starts_stream = size != 0 && wv_preamble_read(in, size) != WV_ERR_CORRUPT;
    return starts_stream ? "another stream starts here, but the one before it has no end marker"
                         : "a block's header is damaged or out of order";
}

static wv_status framing_check(struct wv_framing *f, enum wv_expected expected, wv_status status)
{
    if (status != WV_OK) {
        size_t left = f->size - wv_min_size(f->offset, f->size);
        f->cause = wv_framing_fault(expected, status, left != 0 ? f->src + f->offset : NULL, left);
    }
    return status;
}

wv_status wv_framing_read(struct wv_framing *f, struct wv_header *out)
{
    if (f->offset == 0)
        WV_TRY(framing_check(f, WV_EXPECT_PREAMBLE, wv_preamble_read(f->src, f->size)));
    for (;; f->offset += WV_PREAMBLE_SIZE) {
        WV_TRY(framing_check(f, WV_EXPECT_HEADER, wv_header_at(f->src, f->size, &f->offset, out)));
        if (out->count != 0 || f->offset + out->size == f->size)
            return WV_OK;
        f->offset += out->size;
        WV_TRY(framing_check(f, WV_EXPECT_PREAMBLE,
                             wv_preamble_read(f->src + f->offset, f->size - f->offset)));
    }
}

wv_status wv_stream_next(const void *src, size_t size, wv_stream_block *block)
{
    struct wv_header header;
    struct wv_framing f = {src, size, .offset = block->offset + block->size};
    if (block->size != 0 && block->count == 0)
        return WV_ERR_RANGE;
    WV_TRY(wv_framing_read(&f, &header));
    while (header.role != WV_ROLE_VALUES) {
        f.offset += (size_t)wv_block_size(&header);
        WV_TRY(wv_framing_read(&f, &header));
    }
    *block = (wv_stream_block){f.offset, (size_t)wv_block_size(&header), header.count};
    return WV_OK;
}

wv_status wv_stream_count(const void *src, size_t size, uint64_t *count)
{
    wv_stream_block block = {0};
    *count = 0;
    do {
        WV_TRY(wv_stream_next(src, size, &block));
        *count += block.count;
    } while (block.count != 0);
    return WV_OK;
}
