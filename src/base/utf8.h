/* UTF-8, one code point at a time, and runs of ASCII. */
#ifndef WV_BASE_UTF8_H
#define WV_BASE_UTF8_H

#include "base/internal.h"

/* The length of the sequence that starts `text`, or 0 if it is cut short, overlong, a surrogate
 * or too high. `size` is at least 1. */
WV_INLINE size_t wv_utf8_decode(const unsigned char *text, size_t size, uint32_t *codepoint)
{
    uint32_t c = text[0];
    size_t length = c < 0x80 ? 1 : c < 0xC2 ? 0 : c < 0xE0 ? 2 : c < 0xF0 ? 3 : c < 0xF5 ? 4 : 0;
    if (length == 0 || length > size)
        return 0;
    if (length > 1)
        c &= 0x7FU >> length;
    for (size_t i = 1; i < length; i++) {
        if ((text[i] & 0xC0) != 0x80)
            return 0;
        c = c << 6 | (text[i] & 0x3FU);
    }
    bool is_surrogate = c >= 0xD800 && c <= 0xDFFF;
    if (c > WV_CODEPOINT_MAX || is_surrogate || (size_t)wv_utf8_len_((int32_t)c) != length)
        return 0;
    *codepoint = c;
    return length;
}

/* The index of the first byte from `i` on that is not ASCII, or `size`. */
WV_INLINE size_t wv_skip_ascii(const unsigned char *bytes, size_t i, size_t size)
{
    for (; size - i >= 32; i += 32) {
        uint64_t any = wv_load64(bytes + i) | wv_load64(bytes + i + 8) | wv_load64(bytes + i + 16) |
                       wv_load64(bytes + i + 24);
        if (any & UINT64_C(0x8080808080808080))
            break;
    }
    while (i < size && bytes[i] < 0x80)
        i++;
    return i;
}

WV_INLINE bool wv_is_ascii(const unsigned char *bytes, size_t size)
{
    return wv_skip_ascii(bytes, 0, size) == size;
}

static inline bool wv_is_utf8(const unsigned char *bytes, size_t size)
{
    uint32_t unused = 0;
    for (size_t i = 0, length = 0; i < size; i += length) {
        length = bytes[i] < 0x80 ? wv_skip_ascii(bytes, i, size) - i
                                 : wv_utf8_decode(bytes + i, size - i, &unused);
        if (length == 0)
            return false;
    }
    return true;
}

/* Returns the length. A surrogate gets the three bytes that the pattern gives it. */
WV_INLINE size_t wv_utf8_encode(uint32_t codepoint, unsigned char text[4])
{
    size_t length = (size_t)wv_utf8_len_((int32_t)codepoint);
    for (size_t i = length - 1; i > 0; i--) {
        text[i] = (unsigned char)(0x80 | (codepoint & 0x3F));
        codepoint >>= 6;
    }
    text[0] = (unsigned char)(length == 1 ? codepoint : 0xFF00U >> length | codepoint);
    return length;
}

#endif
