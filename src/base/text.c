#include "base/text.h"

void wv_text_bytes(wv_text *text, const void *bytes, size_t length)
{
    if (text->length < text->capacity && length != 0) {
        size_t used = (size_t)text->length;
        memcpy(text->bytes + used, bytes, wv_min_size(length, text->capacity - used));
    }
    text->length += length;
}

void wv_text_string(wv_text *text, const char *string)
{
    wv_text_bytes(text, string, strlen(string));
}

void wv_text_char(wv_text *text, char c) { wv_text_bytes(text, &c, 1); }

void wv_text_digits(wv_text *text, uint64_t x, unsigned base, int width)
{
    char digits[24];
    size_t start = sizeof digits;
    do {
        digits[--start] = "0123456789ABCDEF"[x % base];
        x /= base;
    } while (--width > 0 || x != 0);
    wv_text_bytes(text, digits + start, sizeof digits - start);
}

void wv_text_int(wv_text *text, int64_t x)
{
    if (x < 0)
        wv_text_char(text, '-');
    wv_text_digits(text, wv_magnitude(x), 10, 1);
}

static int text_hex_digit(char c)
{
    int letter = (c | 0x20) - 'a';
    return c >= '0' && c <= '9' ? c - '0' : letter >= 0 && letter < 6 ? 10 + letter : -256;
}

int wv_hex_byte(const char digits[2])
{
    int byte = 16 * text_hex_digit(digits[0]) + text_hex_digit(digits[1]);
    return byte >= 0 ? byte : -1;
}
