#include "forge.h"
#include "base/hashing.h"
#include "base/internal.h"

uint8_t *forge_preamble(uint8_t *at)
{
    static const uint8_t preamble[FORGE_PREAMBLE_SIZE] = {0x89, 'W', 'V', 'S', 1};
    memcpy(at, preamble, sizeof preamble);
    return at + sizeof preamble;
}

uint8_t *forge_block(uint8_t *at, uint32_t count, uint32_t nested, const uint8_t *column,
                     size_t size)
{
    memset(at, 0, FORGE_BLOCK_EXTRA + size);
    at[0] = 0xD2;
    wv_store32_le(at + 1, count);
    wv_store32_le(at + 5, nested);
    wv_store32_le(at + 9, (uint32_t)size);
    memcpy(at + 17, column, size);
    return at + FORGE_BLOCK_EXTRA + size;
}

uint8_t *forge_section(uint8_t *at, uint32_t plain, const uint8_t *bytes, size_t size)
{
    memmove(at + FORGE_SECTION_HEAD, bytes, size);
    wv_store32_le(at, (uint32_t)size);
    wv_store32_le(at + 4, plain);
    wv_store32_le(at + FORGE_SECTION_HEAD + size, 0);
    return at + FORGE_SECTION_EXTRA + size;
}

uint8_t *forge_end(uint8_t *at)
{
    memset(at, 0, FORGE_END_SIZE);
    at[0] = 0xE4;
    return at + FORGE_END_SIZE;
}

static uint64_t sign(uint8_t *bytes, size_t size, uint64_t seed)
{
    uint64_t hash = XXH3_64bits_withSeed(bytes, size, seed);
    wv_store32_le(bytes + size, (uint32_t)hash);
    return hash;
}

/* However they nest, a payload's sections lie back to back. */
static void sign_sections(uint8_t *payload, size_t size, uint32_t link)
{
    for (size_t at = FORGE_PAYLOAD_HEAD; at + FORGE_SECTION_EXTRA <= size;) {
        size_t bytes = wv_load32_le(payload + at);
        if (bytes > size - at - FORGE_SECTION_EXTRA)
            return;
        sign(payload + at, FORGE_SECTION_HEAD + bytes, link);
        at += bytes + FORGE_SECTION_EXTRA;
    }
}

static bool is_among(uint8_t byte, const char *set)
{
    return byte != 0 && strchr(set, byte) != NULL;
}

static void sign_all(uint8_t *stream, size_t size, bool signs_sections)
{
    for (size_t at = FORGE_PREAMBLE_SIZE; at < size;) {
        uint8_t *header = stream + at;
        uint32_t link = wv_load32_le(header - 4);
        bool has_sections = is_among(header[0], "\x2D\x63\x9C\x36\x4E");
        size_t fields = header[0] == 0xB1                   ? 4
                        : header[0] == 0xD2 || has_sections ? 13
                        : is_among(header[0], "\x78\x1B")   ? 17
                                                            : 1;
        if (fields + 4 > size - at)
            return;
        uint64_t seed = sign(header, fields, link);
        at += fields + 4;
        if (is_among(header[0], "\xE4\x87\x78\x1B")) {
            at += FORGE_PREAMBLE_SIZE;
            continue;
        }
        if (fields == 1)
            return;
        uint64_t payload = fields == 4 ? header[3] : wv_load32_le(header + 9);
        if (payload + 4 > size - at)
            return;
        if (has_sections && signs_sections)
            sign_sections(stream + at, (size_t)payload, link);
        sign(stream + at, (size_t)payload, seed);
        at += (size_t)payload + 4;
    }
}

void forge_checks(uint8_t *stream, size_t size) { sign_all(stream, size, true); }
void forge_outer_checks(uint8_t *stream, size_t size) { sign_all(stream, size, false); }
