/* The characters of JSON text, for both reading and printing. */
#ifndef WVJSON_JSON_TEXT_H
#define WVJSON_JSON_TEXT_H

#include <stdbool.h>
#include <stdint.h>
#include <string.h>

/* It begins each record of an RFC 7464 sequence. */
#define RECORD_SEPARATOR 0x1E

static inline bool is_digit(int c) { return c >= '0' && c <= '9'; }
static inline bool is_letter(int c) { return (c | 0x20) >= 'a' && (c | 0x20) <= 'z'; }
static inline bool is_line_end(int c) { return c == '\n' || c == '\r'; }
static inline bool is_space(int c) { return c == ' ' || c == '\t'; }
static inline bool is_blank(int c) { return is_space(c) || is_line_end(c); }
static inline bool starts_character(char c) { return (c & 0xC0) != 0x80; }

/* The length of the character at `text`, or 0 if it is not UTF-8. It reads no further than the
 * first byte that does not fit, such as a NUL. */
static inline size_t utf8_length(const char *text)
{
    const unsigned char *b = (const unsigned char *)text;
    if (b[0] < 0xC2 || b[0] > 0xF4)
        return b[0] < 0x80;
    /* The second byte rules out overlong forms, surrogates, and anything beyond U+10FFFF. */
    int least = b[0] == 0xE0 ? 0xA0 : b[0] == 0xF0 ? 0x90 : 0x80;
    int most = b[0] == 0xED ? 0x9F : b[0] == 0xF4 ? 0x8F : 0xBF;
    size_t length = b[0] < 0xE0 ? 2 : b[0] < 0xF0 ? 3 : 4;
    bool fits = b[1] >= least && b[1] <= most && (length < 3 || (b[2] & 0xC0) == 0x80) &&
                (length < 4 || (b[3] & 0xC0) == 0x80);
    return fits ? length : 0;
}

/* The code of a character of up to three bytes. */
static inline unsigned short_code(const char *text, size_t length)
{
    const unsigned char *b = (const unsigned char *)text;
    return length == 3   ? (b[0] & 0x0FU) << 12 | (b[1] & 0x3FU) << 6 | (b[2] & 0x3FU)
           : length == 2 ? (b[0] & 0x1FU) << 6 | (b[1] & 0x3FU)
                         : b[0];
}

/* Might a terminal obey the character that begins here, instead of showing it? Those are the
 * control codes, the line separators, and all that sets the direction of text. */
static inline bool is_control(const char *text)
{
    unsigned code = short_code(text, utf8_length(text));
    return code < 0x20 || (code >= 0x7F && code <= 0x9F) || code == 0x061C || code == 0x200E ||
           code == 0x200F || (code >= 0x2028 && code <= 0x202E) ||
           (code >= 0x2066 && code <= 0x206F);
}

#define EACH_BYTE UINT64_C(0x0101010101010101)

/* The first is the lowest, on any host. */
static inline uint64_t eight_bytes(const char *text)
{
    uint64_t x = 0;
    memcpy(&x, text, sizeof x);
    return __BYTE_ORDER__ == __ORDER_BIG_ENDIAN__ ? __builtin_bswap64(x) : x;
}

/* Of eight bytes, how many at the start are plain: printable ASCII, and no quote or backslash? */
static inline size_t count_plain(const char *text)
{
    uint64_t x = eight_bytes(text);
    /* Each term sets the top bit of a byte that is not plain. Its carry only spoils later
     * EACH_BYTE. */
    uint64_t marks = ((x - 0x20 * EACH_BYTE) | (x + EACH_BYTE) |
                      ((x ^ '"' * EACH_BYTE) - EACH_BYTE) | ((x ^ '\\' * EACH_BYTE) - EACH_BYTE)) &
                     0x80 * EACH_BYTE;
    return marks != 0 ? (size_t)__builtin_ctzll(marks) / 8 : 8;
}

#endif
