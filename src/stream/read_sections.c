/* Fetching, checking and decompressing the sections of a block. */
#include "stream/reader.h"

/* Shows some of the payload, until the window's next use. */
static wv_status sections_fetch(struct wv_stored_block *b, uint32_t offset, size_t size,
                                const uint8_t **out)
{
    struct wv_view view;
    if (b->payload != NULL) {
        *out = b->payload + offset;
        return WV_OK;
    }
    WV_TRY(wv_window_view_only(b->window, b->offset + offset, size, &view));
    *out = view.bytes;
    if (view.size >= size)
        return WV_OK;
    b->cause = wv_framing_fault(WV_EXPECT_COLUMN, WV_ERR_TRUNCATED, NULL, 0);
    return WV_ERR_TRUNCATED;
}

static wv_status sections_refuse(struct wv_stored_block *b, wv_status status, const char *cause)
{
    b->cause = cause;
    return status;
}

wv_status wv_read_payload(struct wv_stored_block *b, struct wv_stored *root)
{
    const uint32_t framing = WV_PAYLOAD_HEAD_SIZE + WV_SECTION_EXTRA;
    const uint8_t *head = NULL;
    WV_REQUIRE(b->header.payload >= framing);
    WV_TRY(sections_fetch(b, 0, WV_PAYLOAD_HEAD_SIZE, &head));
    uint32_t inner = wv_load32_le(head + 1);
    WV_REQUIRE(head[0] < WV_CODING_END && head[0] != WV_CODING_REFERENCE &&
               inner <= b->header.payload - framing);
    root->allowed = WV_CODING_SET(head[0]);
    root->area = WV_PAYLOAD_HEAD_SIZE;
    root->area_size = inner;
    root->section_size = b->header.payload - framing - inner;
    return WV_OK;
}

wv_status wv_read_section(struct wv_stored_block *b, const struct wv_stored *where,
                          struct wv_view *out)
{
    size_t size = where->section_size;
    const uint8_t *section = NULL;
    uint8_t *plain = NULL;
    WV_TRY(sections_fetch(b, where->area + where->area_size, size + WV_SECTION_EXTRA, &section));
    const uint8_t *bytes = section + WV_SECTION_HEAD_SIZE;
    if (wv_load32_le(section) != size ||
        wv_section_check(section, size, b->header.link) != wv_load32_le(bytes + size))
        return sections_refuse(b, WV_ERR_CORRUPT, WV_BLOCK_DAMAGED);

    size_t plain_size = wv_load32_le(section + 4);
    if (plain_size == 0) {
        *out = (struct wv_view){bytes, size};
        if (b->payload != NULL || b->window->source.read == NULL)
            return WV_OK;
        WV_TAKE(b->tree.split.scratch, plain, size);
        memcpy(plain, bytes, size);
        out->bytes = plain;
        return WV_OK;
    }
    wv_status status = wv_zstd_check(bytes, size, plain_size);
    if (status == WV_OK) {
        WV_TAKE(b->tree.split.scratch, plain, plain_size);
        status = wv_zstd_decompress(b->zstd, bytes, size, plain, plain_size);
    }
    *out = (struct wv_view){plain, plain_size};
    return sections_refuse(
        b, status,
        status == WV_ERR_UNSUPPORTED ? "a column is compressed, and this build has no zstd"
        : status == WV_ERR_CORRUPT   ? "a compressed column does not hold what it claims"
                                     : NULL);
}
