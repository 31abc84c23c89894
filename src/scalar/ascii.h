/* Runs of ASCII text to chars or lexchars. */
#ifndef WV_SCALAR_ASCII_H
#define WV_SCALAR_ASCII_H

#include "scalar/ascii_table.h"
#include "scalar/family.h"

/* Both stop at the first byte that is not ASCII, and return how many they converted. */
struct wv_ascii_kernels {
    size_t (*chars)(const uint8_t *text, size_t size, WValue *out);
    size_t (*lexchars)(const uint8_t *text, size_t size, WValue *out);
};
WV_DECLARE_FAMILY(ascii);

const struct wv_ascii_kernels *wv_ascii_kernels(void);

/* A profile of the generated tables as a word, but for the fields that follow from the code point.
 * A distance to the other case that does not fit is written as the field's lowest value. */
#define WV_FIELD(field, x) ((uint64_t)(x) * WV_ONE_(field) & (field))
#define WV_CASE_DELTA(delta) ((delta) < -255 || (delta) > 255 ? -256 : (delta))
#define WV_PROFILE_CHAR(category, width, printable, emoji, digit, delta, flags)     \
    (WV_TAG_CHAR_ | WV_FIELD(WV_CHAR_CATEGORY_, WV_CATEGORY_##category) |           \
     WV_FIELD(WV_CHAR_WIDTH_, width) | WV_FIELD(WV_CHAR_IS_PRINTABLE_, printable) | \
     WV_FIELD(WV_CHAR_IS_EMOJI_, emoji) | WV_FIELD(WV_CHAR_DIGIT_VALUE_, digit) |   \
     WV_FIELD(WV_CHAR_CASE_DELTA_, WV_CASE_DELTA(delta)))
#define WV_PROFILE_LEXCHAR(category, width, printable, emoji, digit, delta, flags) \
    (WV_TAG_LEXCHAR_ | WV_FIELD(WV_LEXCHAR_CATEGORY_, WV_CATEGORY_##category) |    \
     WV_FIELD(WV_LEXCHAR_DIGIT_VALUE_, digit) | WV_FIELD(WV_LEXCHAR_LEX_FLAGS_, flags))

#define WV_ASCII_CHAR(...) (WV_PROFILE_CHAR(__VA_ARGS__) | WV_CHAR_IS_ASCII_)
#define WV_ASCII_CHAR_WORD(...) WV_ASCII_CHAR(__VA_ARGS__),
#define WV_LEXCHAR_WORD(...) WV_PROFILE_LEXCHAR(__VA_ARGS__),

/* ASCII has at most 32 profiles, so vectors look up one byte of their words at a time. A char's
 * profile fills bytes 2 to 5, and a lexchar's bytes 0 and 1. */
#define WV_BYTE(word, k) ((uint8_t)((word) >> 8 * (k)))
#define WV_CHAR_BYTE2(...) WV_BYTE(WV_ASCII_CHAR(__VA_ARGS__), 2),
#define WV_CHAR_BYTE3(...) WV_BYTE(WV_ASCII_CHAR(__VA_ARGS__), 3),
#define WV_CHAR_BYTE4(...) WV_BYTE(WV_ASCII_CHAR(__VA_ARGS__), 4),
#define WV_CHAR_BYTE5(...) WV_BYTE(WV_ASCII_CHAR(__VA_ARGS__), 5),
#define WV_LEXCHAR_BYTE0(...) WV_BYTE(WV_PROFILE_LEXCHAR(__VA_ARGS__), 0),
#define WV_LEXCHAR_BYTE1(...) WV_BYTE(WV_PROFILE_LEXCHAR(__VA_ARGS__), 1),

static const uint8_t ascii_char_bytes[4][32] = {{WV_ASCII_PROFILES(WV_CHAR_BYTE2)},
                                                {WV_ASCII_PROFILES(WV_CHAR_BYTE3)},
                                                {WV_ASCII_PROFILES(WV_CHAR_BYTE4)},
                                                {WV_ASCII_PROFILES(WV_CHAR_BYTE5)}};
static const uint8_t ascii_lexchar_bytes[2][32] = {{WV_ASCII_PROFILES(WV_LEXCHAR_BYTE0)},
                                                   {WV_ASCII_PROFILES(WV_LEXCHAR_BYTE1)}};

/* Converts from `i` on, one at a time, and returns the index where it stopped. */
WV_INLINE size_t wv_ascii_words(bool lex, const uint8_t *text, size_t i, size_t size, WValue *out)
{
    static const WValue chars[] = {WV_ASCII_PROFILES(WV_ASCII_CHAR_WORD)};
    static const WValue lexchars[] = {WV_ASCII_PROFILES(WV_LEXCHAR_WORD)};
    for (; i < size && text[i] < 0x80; i++) {
        uint8_t profile = ascii_profile_of[text[i]];
        out[i] = lex ? lexchars[profile] | text[i] * WV_ONE_(WV_LEXCHAR_CODEPOINT_)
                     : chars[profile] | text[i] * WV_ONE_(WV_CHAR_CODEPOINT_);
    }
    return i;
}

/* Defines a backend's table around its loop. */
#define WV_DEFINE_ASCII_KERNELS(backend, loop)                                            \
    static size_t backend##_ascii_chars(const uint8_t *text, size_t size, WValue *out)    \
    {                                                                                     \
        return loop(false, text, size, out);                                              \
    }                                                                                     \
    static size_t backend##_ascii_lexchars(const uint8_t *text, size_t size, WValue *out) \
    {                                                                                     \
        return loop(true, text, size, out);                                               \
    }                                                                                     \
    const struct wv_ascii_kernels wv_##backend##_ascii = {backend##_ascii_chars,          \
                                                          backend##_ascii_lexchars}

#endif
