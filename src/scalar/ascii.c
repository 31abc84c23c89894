#include "kernels/ascii.h"

WV_INLINE size_t scalar_ascii(const WValue *profiles, uint64_t codepoint_field, const uint8_t *text,
                              size_t size, WValue *out)
{
    size_t i = 0;
    for (; i < size && text[i] < 0x80; i++)
        out[i] = profiles[ascii_profile_of[text[i]]] | text[i] * WV_ONE_(codepoint_field);
    return i;
}

static size_t scalar_chars(const uint8_t *text, size_t size, WValue *out)
{
    static const WValue profiles[] = {WV_ASCII_PROFILES(WV_ASCII_CHAR_WORD)};
    return scalar_ascii(profiles, WV_CHAR_CODEPOINT_, text, size, out);
}

static size_t scalar_lexchars(const uint8_t *text, size_t size, WValue *out)
{
    static const WValue profiles[] = {WV_ASCII_PROFILES(WV_LEXCHAR_WORD)};
    return scalar_ascii(profiles, WV_LEXCHAR_CODEPOINT_, text, size, out);
}

const struct wv_ascii_kernels wv_scalar_ascii = {scalar_chars, scalar_lexchars};
