#include "arrow/composite.h"

#include <wvcodec/extension.h>

typedef struct composite_ns {
    int64_t ns;
} composite_ns;

/* Defines composite_read_<kind> and composite_make_<kind>, around expressions in `heap`, `v`, `x`
 * and `out`. */
#define COMPOSITE_ACCESS(kind, type, reading, making)                                              \
    _Static_assert(sizeof(type) <= sizeof(wv_arrow_fields), "too many fields");                    \
    static wv_status composite_read_##kind(const wv_heap *heap, WValue v, wv_arrow_fields *fields) \
    {                                                                                              \
        type x;                                                                                    \
        (void)heap;                                                                                \
        WV_TRY(reading);                                                                           \
        memcpy(fields, &x, sizeof x);                                                              \
        return WV_OK;                                                                              \
    }                                                                                              \
    static wv_status composite_make_##kind(wv_heap *heap, const wv_arrow_fields *fields,           \
                                           WValue *out)                                            \
    {                                                                                              \
        type x;                                                                                    \
        (void)heap;                                                                                \
        memcpy(&x, fields, sizeof x);                                                              \
        return making;                                                                             \
    }
#define COMPOSITE_INLINE(kind)                                                        \
    COMPOSITE_ACCESS(kind, wv_##kind,                                                 \
                     wv_is_##kind(v) ? (x = wv_unbox_##kind(v), WV_OK) : WV_ERR_TYPE, \
                     wv_box_##kind(x, out))
#define COMPOSITE_OVERFLOWING(kind) \
    COMPOSITE_ACCESS(kind, wv_##kind, wv_read_##kind(heap, v, &x), wv_make_##kind(heap, x, out))

COMPOSITE_INLINE(token)
COMPOSITE_INLINE(lexchar)
COMPOSITE_INLINE(slice)
COMPOSITE_INLINE(char)
COMPOSITE_OVERFLOWING(decimal)
COMPOSITE_OVERFLOWING(currency)
COMPOSITE_OVERFLOWING(quantity)
COMPOSITE_INLINE(color)
COMPOSITE_INLINE(complex)
COMPOSITE_INLINE(rational)
COMPOSITE_OVERFLOWING(date)
COMPOSITE_INLINE(ipv4)
COMPOSITE_INLINE(location_point)
COMPOSITE_INLINE(location_file)
COMPOSITE_ACCESS(duration_ns, composite_ns, wv_read_duration_ns(heap, v, &x.ns),
                 wv_make_duration_ns(heap, x.ns, out))
COMPOSITE_OVERFLOWING(duration_months_ms)
COMPOSITE_OVERFLOWING(timestamp)
COMPOSITE_ACCESS(local_timestamp, wv_timestamp, wv_read_local_timestamp(heap, v, &x),
                 wv_make_local_timestamp(heap, x, out))
COMPOSITE_ACCESS(time_of_day, composite_ns, wv_read_time_of_day(heap, v, &x.ns),
                 wv_make_time_of_day(heap, x.ns, out))

/* clang-format off */
#define COMPOSITE_FIELD(type, name) {#name, offsetof(type, name), sizeof(((type *)NULL)->name)}
#define COMPOSITE_FORM(type, kind, ...)                                                            \
    {WV_KIND_##type, composite_read_##kind, composite_make_##kind,                                    \
     (const struct wv_arrow_field[]){__VA_ARGS__},                                              \
     sizeof((const struct wv_arrow_field[]){__VA_ARGS__}) / sizeof(struct wv_arrow_field)}

/* The forms of one kind are neighbours. */
static const struct wv_arrow_form composite_forms[] = {
    COMPOSITE_FORM(TOKEN, token,
        COMPOSITE_FIELD(wv_token, flags), COMPOSITE_FIELD(wv_token, type),
        COMPOSITE_FIELD(wv_token, length), COMPOSITE_FIELD(wv_token, offset)),
    COMPOSITE_FORM(LEXCHAR, lexchar,
        COMPOSITE_FIELD(wv_lexchar, codepoint), COMPOSITE_FIELD(wv_lexchar, utf8_len),
        COMPOSITE_FIELD(wv_lexchar, category), COMPOSITE_FIELD(wv_lexchar, digit_value),
        COMPOSITE_FIELD(wv_lexchar, lex_flags)),
    COMPOSITE_FORM(SLICE, slice, COMPOSITE_FIELD(wv_slice, length), COMPOSITE_FIELD(wv_slice, offset)),
    COMPOSITE_FORM(CHAR, char,
        COMPOSITE_FIELD(wv_char, is_emoji), COMPOSITE_FIELD(wv_char, is_ascii),
        COMPOSITE_FIELD(wv_char, is_printable), COMPOSITE_FIELD(wv_char, digit_value),
        COMPOSITE_FIELD(wv_char, case_delta), COMPOSITE_FIELD(wv_char, width),
        COMPOSITE_FIELD(wv_char, category), COMPOSITE_FIELD(wv_char, utf8_len),
        COMPOSITE_FIELD(wv_char, codepoint)),
    COMPOSITE_FORM(DECIMAL, decimal, COMPOSITE_FIELD(wv_decimal, sig), COMPOSITE_FIELD(wv_decimal, scale)),
    COMPOSITE_FORM(CURRENCY, currency,
        COMPOSITE_FIELD(wv_currency, symbol_id), COMPOSITE_FIELD(wv_currency, sig),
        COMPOSITE_FIELD(wv_currency, scale)),
    COMPOSITE_FORM(QUANTITY, quantity,
        COMPOSITE_FIELD(wv_quantity, unit_id), COMPOSITE_FIELD(wv_quantity, sig),
        COMPOSITE_FIELD(wv_quantity, scale)),
    COMPOSITE_FORM(COLOR, color,
        COMPOSITE_FIELD(wv_color, red), COMPOSITE_FIELD(wv_color, green), COMPOSITE_FIELD(wv_color, blue),
        COMPOSITE_FIELD(wv_color, alpha), COMPOSITE_FIELD(wv_color, flags)),
    COMPOSITE_FORM(COMPLEX, complex,
        COMPOSITE_FIELD(wv_complex, real_sig), COMPOSITE_FIELD(wv_complex, real_scale),
        COMPOSITE_FIELD(wv_complex, imag_sig), COMPOSITE_FIELD(wv_complex, imag_scale)),
    COMPOSITE_FORM(RATIONAL, rational,
        COMPOSITE_FIELD(wv_rational, numerator), COMPOSITE_FIELD(wv_rational, denominator)),
    COMPOSITE_FORM(DATE, date,
        COMPOSITE_FIELD(wv_date, year), COMPOSITE_FIELD(wv_date, month), COMPOSITE_FIELD(wv_date, day),
        COMPOSITE_FIELD(wv_date, hour), COMPOSITE_FIELD(wv_date, minute),
        COMPOSITE_FIELD(wv_date, second), COMPOSITE_FIELD(wv_date, tz_minutes)),
    COMPOSITE_FORM(IPV4, ipv4,
        COMPOSITE_FIELD(wv_ipv4, address), COMPOSITE_FIELD(wv_ipv4, prefix),
        COMPOSITE_FIELD(wv_ipv4, flags)),
    COMPOSITE_FORM(LOCATION, location_point,
        COMPOSITE_FIELD(wv_location_point, x), COMPOSITE_FIELD(wv_location_point, y)),
    COMPOSITE_FORM(LOCATION, location_file,
        COMPOSITE_FIELD(wv_location_file, file_id), COMPOSITE_FIELD(wv_location_file, line),
        COMPOSITE_FIELD(wv_location_file, column)),
    COMPOSITE_FORM(DURATION_NS, duration_ns, COMPOSITE_FIELD(composite_ns, ns)),
    COMPOSITE_FORM(DURATION_NS, duration_months_ms,
        COMPOSITE_FIELD(wv_duration_months_ms, months), COMPOSITE_FIELD(wv_duration_months_ms, ms)),
    COMPOSITE_FORM(INSTANT, timestamp,
        COMPOSITE_FIELD(wv_timestamp, seconds), COMPOSITE_FIELD(wv_timestamp, nanoseconds)),
    COMPOSITE_FORM(LOCAL_TIMESTAMP, local_timestamp,
        COMPOSITE_FIELD(wv_timestamp, seconds), COMPOSITE_FIELD(wv_timestamp, nanoseconds)),
    COMPOSITE_FORM(TIME_OF_DAY, time_of_day, COMPOSITE_FIELD(composite_ns, ns)),
};
/* clang-format on */

struct wv_arrow_composite wv_arrow_composite_of(wv_kind kind)
{
    struct wv_arrow_composite composite = {0};
    for (size_t i = WV_LENGTH(composite_forms); i-- > 0;) {
        if (composite_forms[i].kind == kind) {
            composite.forms = &composite_forms[i];
            composite.form_count++;
            composite.field_count += composite_forms[i].field_count;
        }
    }
    return composite;
}
