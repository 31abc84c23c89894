/* Text under construction, which keeps counting once it is full, and the pieces of wv_format. */
#ifndef WV_OPS_TEXT_H
#define WV_OPS_TEXT_H

#include "ops/operand.h"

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

/* format_number.c */
void wv_text_bigint(wv_text *text, wv_bigint value);
void wv_text_double(wv_text *text, uint64_t bits);
/* sig * 10^scale, with `symbol` between the sign and the digits. */
void wv_text_decimal(wv_text *text, const char *symbol, int64_t sig, int32_t scale);

/* format_time.c */
void wv_text_instant(wv_text *text, int64_t ms);
void wv_text_date(wv_text *text, wv_date date);
void wv_text_duration(wv_text *text, wv_overflow duration);

/* units.c */
const char *wv_currency_symbol(int32_t symbol_id);
/* NULL unless the unit is built in. */
const char *wv_unit_symbol(int32_t unit_id);

#endif
