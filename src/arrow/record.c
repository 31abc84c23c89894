#include "arrow/record.h"

typedef struct record_ns {
    int64_t ns;
} record_ns;

/* Defines record_read_<kind> and record_make_<kind>, around expressions in `heap`, `v`, `x` and
 * `out`. */
#define RECORD_ACCESS(kind, type, reading, making)                                                 \
    _Static_assert(sizeof(type) <= sizeof(wv_arrow_fields), "too many fields");                    \
    static wv_status record_read_##kind(const wv_heap *heap, WValue v, wv_arrow_fields *fields)    \
    {                                                                                              \
        type x;                                                                                    \
        (void)heap;                                                                                \
        WV_TRY(reading);                                                                           \
        memcpy(fields, &x, sizeof x);                                                              \
        return WV_OK;                                                                              \
    }                                                                                              \
    static wv_status record_make_##kind(wv_heap *heap, const wv_arrow_fields *fields, WValue *out) \
    {                                                                                              \
        type x;                                                                                    \
        (void)heap;                                                                                \
        memcpy(&x, fields, sizeof x);                                                              \
        return making;                                                                             \
    }
#define RECORD_INLINE(kind)                                                        \
    RECORD_ACCESS(kind, wv_##kind,                                                 \
                  wv_is_##kind(v) ? (x = wv_unbox_##kind(v), WV_OK) : WV_ERR_TYPE, \
                  wv_box_##kind(x, out))
#define RECORD_OVERFLOWING(kind) \
    RECORD_ACCESS(kind, wv_##kind, wv_read_##kind(heap, v, &x), wv_make_##kind(heap, x, out))

RECORD_INLINE(token)
RECORD_INLINE(lexchar)
RECORD_INLINE(slice)
RECORD_INLINE(char)
RECORD_OVERFLOWING(decimal)
RECORD_OVERFLOWING(currency)
RECORD_OVERFLOWING(quantity)
RECORD_INLINE(color)
RECORD_INLINE(complex)
RECORD_INLINE(rational)
RECORD_INLINE(date)
RECORD_INLINE(ipv4)
RECORD_INLINE(location_point)
RECORD_INLINE(location_file)
RECORD_ACCESS(duration_ns, record_ns, wv_read_duration_ns(heap, v, &x.ns),
              wv_make_duration_ns(heap, x.ns, out))
RECORD_OVERFLOWING(duration_months_ms)

/* clang-format off */
#define RECORD_FIELD(type, name) {#name, offsetof(type, name), sizeof(((type *)NULL)->name)}
#define RECORD_FORM(type, kind, ...)                                                            \
    {WV_TYPE_##type, record_read_##kind, record_make_##kind,                                    \
     (const struct wv_arrow_field[]){__VA_ARGS__},                                              \
     sizeof((const struct wv_arrow_field[]){__VA_ARGS__}) / sizeof(struct wv_arrow_field)}

/* The forms of one type are neighbours. */
static const struct wv_arrow_form record_forms[] = {
    RECORD_FORM(TOKEN, token,
        RECORD_FIELD(wv_token, flags), RECORD_FIELD(wv_token, type),
        RECORD_FIELD(wv_token, length), RECORD_FIELD(wv_token, offset)),
    RECORD_FORM(LEXCHAR, lexchar,
        RECORD_FIELD(wv_lexchar, codepoint), RECORD_FIELD(wv_lexchar, utf8_len),
        RECORD_FIELD(wv_lexchar, category), RECORD_FIELD(wv_lexchar, digit_value),
        RECORD_FIELD(wv_lexchar, lex_flags)),
    RECORD_FORM(SLICE, slice, RECORD_FIELD(wv_slice, length), RECORD_FIELD(wv_slice, offset)),
    RECORD_FORM(CHAR, char,
        RECORD_FIELD(wv_char, is_emoji), RECORD_FIELD(wv_char, is_ascii),
        RECORD_FIELD(wv_char, is_printable), RECORD_FIELD(wv_char, digit_value),
        RECORD_FIELD(wv_char, case_delta), RECORD_FIELD(wv_char, width),
        RECORD_FIELD(wv_char, category), RECORD_FIELD(wv_char, utf8_len),
        RECORD_FIELD(wv_char, codepoint)),
    RECORD_FORM(DECIMAL, decimal, RECORD_FIELD(wv_decimal, sig), RECORD_FIELD(wv_decimal, scale)),
    RECORD_FORM(CURRENCY, currency,
        RECORD_FIELD(wv_currency, symbol_id), RECORD_FIELD(wv_currency, sig),
        RECORD_FIELD(wv_currency, scale)),
    RECORD_FORM(QUANTITY, quantity,
        RECORD_FIELD(wv_quantity, unit_id), RECORD_FIELD(wv_quantity, sig),
        RECORD_FIELD(wv_quantity, scale)),
    RECORD_FORM(COLOR, color,
        RECORD_FIELD(wv_color, red), RECORD_FIELD(wv_color, green), RECORD_FIELD(wv_color, blue),
        RECORD_FIELD(wv_color, alpha), RECORD_FIELD(wv_color, flags)),
    RECORD_FORM(COMPLEX, complex,
        RECORD_FIELD(wv_complex, real_sig), RECORD_FIELD(wv_complex, real_scale),
        RECORD_FIELD(wv_complex, imag_sig), RECORD_FIELD(wv_complex, imag_scale)),
    RECORD_FORM(RATIONAL, rational,
        RECORD_FIELD(wv_rational, numerator), RECORD_FIELD(wv_rational, denominator)),
    RECORD_FORM(DATE, date,
        RECORD_FIELD(wv_date, year), RECORD_FIELD(wv_date, month), RECORD_FIELD(wv_date, day),
        RECORD_FIELD(wv_date, hour), RECORD_FIELD(wv_date, minute), RECORD_FIELD(wv_date, second),
        RECORD_FIELD(wv_date, tz_minutes)),
    RECORD_FORM(IPV4, ipv4,
        RECORD_FIELD(wv_ipv4, address), RECORD_FIELD(wv_ipv4, prefix),
        RECORD_FIELD(wv_ipv4, flags)),
    RECORD_FORM(LOCATION, location_point,
        RECORD_FIELD(wv_location_point, x), RECORD_FIELD(wv_location_point, y)),
    RECORD_FORM(LOCATION, location_file,
        RECORD_FIELD(wv_location_file, file_id), RECORD_FIELD(wv_location_file, line),
        RECORD_FIELD(wv_location_file, column)),
    RECORD_FORM(DURATION, duration_ns, RECORD_FIELD(record_ns, ns)),
    RECORD_FORM(DURATION, duration_months_ms,
        RECORD_FIELD(wv_duration_months_ms, months), RECORD_FIELD(wv_duration_months_ms, ms)),
};
/* clang-format on */

struct wv_arrow_record wv_arrow_record_of(wv_type type)
{
    struct wv_arrow_record record = {0};
    for (size_t i = WV_LENGTH(record_forms); i-- > 0;) {
        if (record_forms[i].type == type) {
            record.forms = &record_forms[i];
            record.form_count++;
            record.field_count += record_forms[i].field_count;
        }
    }
    return record;
}
