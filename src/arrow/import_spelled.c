/* Import: the values other than strings that a table keeps as text or bytes. */
#include "arrow/import.h"
#include "heap/standard.h"

/* ---- UUIDs: 16 bytes, or the text that an engine makes of them ---- */

static wv_status spelled_uuid(wv_heap *heap, const char *text, size_t length, WValue *out)
{
    static const char pattern[] = "xxxxxxxx-xxxx-xxxx-xxxx-xxxxxxxxxxxx";
    uint8_t bytes[WV_UUID_SIZE];
    if (length == WV_UUID_SIZE)
        return wv_make_uuid(heap, (const uint8_t *)text, out);
    if (length != sizeof pattern - 1)
        return WV_ERR_MALFORMED;
    for (size_t i = 0, at = 0; i < WV_UUID_SIZE; i++, at += 2) {
        if (pattern[at] == '-' && text[at] != '-')
            return WV_ERR_MALFORMED;
        at += pattern[at] == '-';
        int byte = wv_hex_byte(text + at);
        if (byte < 0)
            return WV_ERR_MALFORMED;
        bytes[i] = (uint8_t)byte;
    }
    return wv_make_uuid(heap, bytes, out);
}

/* ---- Numbers ---- */

/* Reads an optional minus and some digits, as far as they go, into at most `capacity` limbs. */
static wv_status spelled_digits(const char **at, const char *end, uint64_t *limbs, size_t capacity,
                                wv_bigint *out)
{
    *out = (wv_bigint){*at < end && **at == '-', 0, limbs};
    const char *first = *at += out->negative;
    while (*at < end && **at >= '0' && **at <= '9') {
        uint64_t factor = 1;
        uint64_t carry = 0;
        for (; factor < 1000000000 && *at < end && **at >= '0' && **at <= '9'; factor *= 10)
            carry = 10 * carry + (uint64_t)(*(*at)++ - '0');
        for (size_t i = 0; i < out->count; i++) { /* in halves, for 32-bit machines */
            uint64_t low = (limbs[i] & UINT32_MAX) * factor + carry;
            uint64_t high = (limbs[i] >> 32) * factor + (low >> 32);
            limbs[i] = high << 32 | (low & UINT32_MAX);
            carry = high >> 32;
        }
        if (carry != 0 && out->count == capacity)
            return WV_ERR_RANGE;
        if (carry != 0)
            limbs[out->count++] = carry;
    }
    return *at != first ? WV_OK : WV_ERR_MALFORMED;
}

/* An integer's digits; or a decimal's, and then "e" and its scale. */
static wv_status spelled_number(wv_heap *heap, bool is_decimal, const char *at, const char *end,
                                uint64_t *limbs, WValue *out)
{
    wv_bigint sig;
    wv_bigint exponent;
    uint64_t limb = 0;
    int64_t scale = 0;
    WV_TRY(spelled_digits(&at, end, limbs, WV_BIGINT_MAX_LIMBS, &sig));
    if (is_decimal && at < end && *at == 'e') {
        at++;
        WV_TRY(spelled_digits(&at, end, &limb, 1, &exponent));
        WV_TRY(wv_bigint_trim(&exponent));
        if (!wv_bigint_to_int64(exponent, &scale) || scale != (int32_t)scale)
            return WV_ERR_RANGE;
    }
    if (at != end)
        return WV_ERR_MALFORMED;
    return is_decimal ? wv_make_wide_decimal(heap, sig, (int32_t)scale, out)
                      : wv_make_bigint(heap, sig, out);
}

/* DuckDB's BIGNUM is a set bit, a count of bytes in 23 bits, and the magnitude with its highest
 * byte first. A negative one has all of that inverted. */
static wv_status spelled_bignum(wv_heap *heap, const uint8_t *bytes, size_t length, uint64_t *limbs,
                                WValue *out)
{
    if (length < 4)
        return WV_ERR_MALFORMED;
    uint8_t flip = bytes[0] & 0x80 ? 0 : 0xFF;
    size_t size = length - 3;
    if (((wv_get_big_endian(bytes, 3) ^ flip * UINT64_C(0x10101)) & 0x7FFFFF) != size)
        return WV_ERR_MALFORMED;
    if (size > sizeof *limbs * WV_BIGINT_MAX_LIMBS)
        return WV_ERR_RANGE;
    memset(limbs, 0, (size + 7) / 8 * sizeof *limbs);
    for (size_t i = 0; i < size; i++)
        limbs[i / 8] |= (uint64_t)(bytes[length - 1 - i] ^ flip) << 8 * (i % 8);
    return wv_make_bigint(heap, (wv_bigint){flip != 0, (size + 7) / 8, limbs}, out);
}

wv_status wv_import_spelled(struct wv_import *import, struct wv_arrow_node *node, const char *bytes,
                            size_t length, WValue *out)
{
    wv_heap *heap = import->heap;
    switch (node->kind) {
    case WV_KIND_SYMBOL: return wv_make_symbol(heap, bytes, length, out);
    case WV_KIND_BYTES: return wv_make_bytes(heap, bytes, length, out);
    case WV_KIND_UUID: return spelled_uuid(heap, bytes, length, out);
    case WV_KIND_EXTENSION:
        if (length == 0 || !wv_subtag_is_extension((uint8_t)bytes[0]))
            return WV_ERR_MALFORMED;
        return wv_make_flat_extension(heap, (const uint8_t *)bytes, length, out);
    default: break;
    }
    WV_TRY(wv_import_reserve(import, node, WV_BIGINT_MAX_LIMBS));
    if (node->kind == WV_KIND_BIGINT)
        return spelled_bignum(heap, (const uint8_t *)bytes, length, node->scratch.data, out);
    return spelled_number(heap, node->kind == WV_KIND_DECIMAL, bytes, bytes + length,
                          node->scratch.data, out);
}
