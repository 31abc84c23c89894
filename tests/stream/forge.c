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

void forge_checks(uint8_t *stream, size_t size)
{
    for (size_t at = FORGE_PREAMBLE_SIZE; at < size;) {
        uint8_t *header = stream + at;
        bool is_trailer = header[0] == 0x78 || header[0] == 0x1B;
        size_t fields = header[0] == 0xB1 ? 4 : header[0] == 0xD2 ? 13 : is_trailer ? 17 : 1;
        if (fields + 4 > size - at)
            return;
        uint64_t seed = sign(header, fields, wv_load32_le(header - 4));
        at += fields + 4;
        if (fields == 1 || is_trailer)
            return;
        uint64_t column = fields == 4 ? header[3] : wv_load32_le(header + 9);
        if (column + 4 > size - at)
            return;
        sign(stream + at, (size_t)column, seed);
        at += (size_t)column + 4;
    }
}
