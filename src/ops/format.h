/* The pieces of wv_format. */
#ifndef WV_OPS_FORMAT_H
#define WV_OPS_FORMAT_H

#include "base/text.h"
#include "ops/operand.h"

/* format_number.c */
void wv_text_bigint(wv_text *text, wv_bigint value);
void wv_text_double(wv_text *text, uint64_t bits);
/* sig * 10^scale, with `symbol` between the sign and the digits. */
void wv_text_decimal(wv_text *text, const char *symbol, int64_t sig, int32_t scale);
/* `sig` is a flat BigInt. */
void wv_text_wide_decimal(wv_text *text, const uint8_t *sig, size_t size, int32_t scale);

/* format_time.c */
void wv_text_timestamp(wv_text *text, wv_timestamp time);
void wv_text_local_timestamp(wv_text *text, wv_timestamp clock);
void wv_text_time_of_day(wv_text *text, wv_timestamp since_midnight);
void wv_text_date(wv_text *text, wv_date date);
void wv_text_duration(wv_text *text, wv_overflow duration);

/* units.c */
const char *wv_currency_symbol(int32_t symbol_id);
/* NULL unless the unit is built in. */
const char *wv_unit_symbol(int32_t unit_id);

#endif
