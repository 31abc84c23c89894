/* Text under construction, which keeps counting once it is full. It has no NUL. */
#ifndef WV_BASE_TEXT_H
#define WV_BASE_TEXT_H

#include "base/internal.h"

typedef struct wv_text {
    char *bytes;
    size_t capacity;
    uint64_t length;
} wv_text;

void wv_text_bytes(wv_text *text, const void *bytes, size_t length);
void wv_text_string(wv_text *text, const char *string);
void wv_text_char(wv_text *text, char c);
/* At least `width` digits, in base 10 or 16. */
void wv_text_digits(wv_text *text, uint64_t x, unsigned base, int width);
void wv_text_int(wv_text *text, int64_t x);

/* The byte that two hexadecimal digits stand for, or -1 if they are something else. */
int wv_hex_byte(const char digits[2]);

#endif
