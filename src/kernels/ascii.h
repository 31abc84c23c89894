/* Runs of ASCII text to chars or lexchars. */
#ifndef WV_KERNELS_ASCII_H
#define WV_KERNELS_ASCII_H

#include "kernels/ascii_table.h"
#include "kernels/family.h"

/* Both stop at the first byte that is not ASCII, and return how many they converted. */
struct wv_ascii_kernels {
    size_t (*chars)(const uint8_t *text, size_t size, WValue *out);
    size_t (*lexchars)(const uint8_t *text, size_t size, WValue *out);
};
WV_DECLARE_FAMILY(ascii);

/* A profile is what many code points have in common: category, width and so on. These give one from
 * the generated tables as a word, but for the fields that follow from the code point.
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

#endif
