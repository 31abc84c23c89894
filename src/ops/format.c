/* Any value as text. docs/values.md shows each kind. */
#include "ops/format.h"
#include "base/utf8.h"

/* Writes the numbers with the given pieces of text before each and after the last. */
static void format_fields(wv_text *text, size_t count, const char *const *pieces,
                          const int64_t *numbers)
{
    for (size_t i = 0; i < count; i++) {
        wv_text_string(text, pieces[i]);
        wv_text_int(text, numbers[i]);
    }
    wv_text_string(text, pieces[count]);
}
#define FORMAT_PIECES(...) ((const char *const[]){__VA_ARGS__})
#define FORMAT_FIELDS(text, pieces, ...) \
    format_fields(text, WV_LENGTH(pieces) - 1, pieces, (const int64_t[]){__VA_ARGS__})

static void format_quoted(wv_text *text, char quote, const void *string, size_t length)
{
    const unsigned char *bytes = string;
    wv_text_char(text, quote);
    for (size_t i = 0; i < length; i++) {
        if (bytes[i] < 0x20 || bytes[i] == 0x7F) {
            wv_text_string(text, "\\x");
            wv_text_digits(text, bytes[i], 16, 2);
            continue;
        }
        if (bytes[i] == '\\' || bytes[i] == (unsigned char)quote)
            wv_text_char(text, '\\');
        wv_text_bytes(text, &bytes[i], 1);
    }
    wv_text_char(text, quote);
}

static void format_codepoint(wv_text *text, int32_t codepoint, bool nested)
{
    unsigned char bytes[4];
    uint32_t again = 0;
    size_t length = wv_utf8_encode((uint32_t)codepoint, bytes);
    if (wv_utf8_decode(bytes, length, &again) == 0) { /* a surrogate */
        wv_text_string(text, "U+");
        wv_text_digits(text, (uint64_t)codepoint, 16, 4);
    } else if (nested) {
        format_quoted(text, '\'', bytes, length);
    } else {
        wv_text_bytes(text, bytes, length);
    }
}

static void format_quantity(wv_text *text, const wv_heap *heap, wv_overflow q)
{
    const char *name = wv_unit_symbol(q.extra);
    if (name == NULL)
        name = wv_heap_unit_name(heap, q.extra);
    wv_text_decimal(text, "", q.sig, q.scale);
    if (q.extra == WV_UNIT_PERCENT) {
        wv_text_char(text, '%');
    } else if (name != NULL) {
        wv_text_char(text, ' ');
        wv_text_string(text, name);
    } else {
        FORMAT_FIELDS(text, FORMAT_PIECES(" unit#", ""), q.extra);
    }
}

static void format_color(wv_text *text, wv_color c)
{
    wv_text_char(text, '#');
    wv_text_digits(text, (uint64_t)c.red << 16 | (uint64_t)c.green << 8 | (uint64_t)c.blue, 16, 6);
    if (c.alpha != 0xFF)
        wv_text_digits(text, (uint64_t)c.alpha, 16, 2);
}

static void format_complex(wv_text *text, wv_complex z)
{
    wv_text_decimal(text, "", z.real_sig, z.real_scale);
    wv_text_decimal(text, z.imag_sig < 0 ? "" : "+", z.imag_sig, z.imag_scale);
    wv_text_char(text, 'i');
}

static void format_ipv4(wv_text *text, wv_ipv4 ip)
{
    FORMAT_FIELDS(text, FORMAT_PIECES("", ".", ".", ".", ""), ip.address >> 24,
                  ip.address >> 16 & 0xFF, ip.address >> 8 & 0xFF, ip.address & 0xFF);
    if (ip.prefix != 32)
        FORMAT_FIELDS(text, FORMAT_PIECES("/", ""), ip.prefix);
}

static void format_location(wv_text *text, WValue v)
{
    wv_location_file place = wv_unbox_location_file(v);
    wv_location_point point = wv_unbox_location_point(v);
    if (wv_is_location_file(v))
        FORMAT_FIELDS(text, FORMAT_PIECES("", ":", ":", ""), place.file_id, place.line,
                      place.column);
    else
        FORMAT_FIELDS(text, FORMAT_PIECES("(", ", ", ")"), point.x, point.y);
}

static void format_payload(wv_text *text, const void *payload, size_t length)
{
    if (length != 0)
        wv_text_char(text, ' ');
    for (size_t i = 0; i < length; i++)
        wv_text_digits(text, ((const uint8_t *)payload)[i], 16, 2);
    wv_text_char(text, '>');
}

static void format_uuid(wv_text *text, const uint8_t *bytes)
{
    for (size_t i = 0; i < 2 * WV_UUID_SIZE; i++) {
        if (i >= 8 && i <= 20 && i % 4 == 0)
            wv_text_char(text, '-');
        wv_text_char(text, "0123456789abcdef"[bytes[i / 2] >> (i % 2 == 0 ? 4 : 0) & 0xF]);
    }
}

static void format_extension(wv_text *text, const wv_operand *x)
{
    struct wv_standard s = wv_operand_standard(x);
    switch (s.kind) {
    case WV_EXTENSION_BYTES:
        wv_text_string(text, "<bytes");
        format_payload(text, s.bytes, s.length);
        break;
    case WV_EXTENSION_FOREIGN:
        FORMAT_FIELDS(text, FORMAT_PIECES("<ext ", ""), s.type);
        format_payload(text, s.bytes, s.length);
        break;
    case WV_EXTENSION_TIMESTAMP: wv_text_timestamp(text, s.time); break;
    case WV_EXTENSION_LOCAL_TIMESTAMP: wv_text_local_timestamp(text, s.time); break;
    case WV_EXTENSION_TIME_OF_DAY: wv_text_time_of_day(text, s.time); break;
    case WV_EXTENSION_DATE: wv_text_date(text, s.date); break;
    case WV_EXTENSION_DECIMAL: wv_text_wide_decimal(text, s.bytes, s.length, s.scale); break;
    case WV_EXTENSION_UUID: format_uuid(text, s.bytes); break;
    case WV_EXTENSION_OTHER:
        wv_text_char(text, '<');
        wv_text_string(text, wv_extension_name(wv_object_subtag(x->word)));
        format_payload(text, x->bytes, x->length);
        break;
    }
}

static void format_leaf(wv_text *text, const wv_heap *heap, const wv_operand *x, bool nested)
{
    WValue v = x->word;
    wv_overflow number = x->number;
    switch (x->kind) {
    case WV_KIND_BOOL: wv_text_string(text, wv_unbox_bool(v) ? "true" : "false"); break;
    case WV_KIND_EXTENSION: format_extension(text, x); break;
    case WV_KIND_DOUBLE: wv_text_double(text, v - WV_DOUBLE_BIAS_); break;
    case WV_KIND_STRING:
    case WV_KIND_SYMBOL:
        if (nested && x->kind == WV_KIND_SYMBOL)
            wv_text_char(text, ':');
        if (nested && x->kind == WV_KIND_STRING)
            format_quoted(text, '"', x->bytes, x->length);
        else
            wv_text_bytes(text, x->bytes, x->length);
        break;
    case WV_KIND_INT: wv_text_int(text, number.sig); break;
    case WV_KIND_BIGINT: wv_text_bigint(text, x->big); break;
    case WV_KIND_INSTANT: wv_text_timestamp(text, wv_timestamp_of_instant(v)); break;
    case WV_KIND_TOKEN: {
        wv_token t = wv_unbox_token(v);
        FORMAT_FIELDS(text, FORMAT_PIECES("<token ", " at ", "+", " flags ", ">"), t.type, t.offset,
                      t.length, t.flags);
        break;
    }
    case WV_KIND_SLICE:
        FORMAT_FIELDS(text, FORMAT_PIECES("<slice ", "+", ">"), wv_unbox_slice(v).offset,
                      wv_unbox_slice(v).length);
        break;
    case WV_KIND_LEXCHAR: format_codepoint(text, wv_unbox_lexchar(v).codepoint, nested); break;
    case WV_KIND_CHAR: format_codepoint(text, wv_unbox_char(v).codepoint, nested); break;
    case WV_KIND_DECIMAL: wv_text_decimal(text, "", number.sig, number.scale); break;
    case WV_KIND_CURRENCY:
        wv_text_decimal(text, wv_currency_symbol(number.extra), number.sig, number.scale);
        break;
    case WV_KIND_QUANTITY: format_quantity(text, heap, number); break;
    case WV_KIND_COLOR: format_color(text, wv_unbox_color(v)); break;
    case WV_KIND_COMPLEX: format_complex(text, wv_unbox_complex(v)); break;
    case WV_KIND_RATIONAL:
        FORMAT_FIELDS(text, FORMAT_PIECES("", "/", ""), wv_unbox_rational(v).numerator,
                      wv_unbox_rational(v).denominator);
        break;
    case WV_KIND_DATE: wv_text_date(text, wv_unbox_date(v)); break;
    case WV_KIND_IPV4: format_ipv4(text, wv_unbox_ipv4(v)); break;
    case WV_KIND_LOCATION: format_location(text, v); break;
    case WV_KIND_DURATION_NS:
    case WV_KIND_DURATION_MONTHS_MS: wv_text_duration(text, number); break;
    default: wv_text_string(text, wv_type_name(wv_type_of(v))); break;
    }
}

/* Writes a value, but for a container, whose items it gives. */
static WV_NOINLINE wv_status format_surface(wv_text *text, wv_walk *walk, WValue v, int depth,
                                            wv_cursor *items)
{
    wv_operand x;
    WV_TRY(wv_walk_open(walk, v, depth, &x));
    wv_operand_items(&x, items);
    /* Writing a long number takes time in the square of its length. */
    size_t limbs = x.extension == WV_EXTENSION_DECIMAL ? x.length / 8 : x.big.count;
    WV_TRY(wv_charge(&walk->visits, limbs * limbs / 16));
    if (x.kind != WV_KIND_HASH && x.kind != WV_KIND_ARRAY)
        format_leaf(text, walk->heap, &x, depth > 0);
    return WV_OK;
}

static wv_status format_value(wv_text *text, wv_walk *walk, WValue v, int depth)
{
    wv_cursor items;
    WV_TRY(format_surface(text, walk, v, depth, &items));
    bool is_hash = wv_has_subtag(v, WV_SUBTAG_HASH);
    if (!is_hash && !wv_has_subtag(v, WV_SUBTAG_ARRAY))
        return WV_OK;
    wv_text_char(text, is_hash ? '{' : '[');
    for (size_t i = 0; i < items.length; i++) {
        WValue key = WV_NIL;
        WValue value = WV_NIL;
        WV_TRY(wv_cursor_next(&items, &key, &value));
        if (i > 0)
            wv_text_string(text, ", ");
        if (is_hash) {
            WV_TRY(format_value(text, walk, key, depth + 1));
            wv_text_string(text, ": ");
        }
        WV_TRY(format_value(text, walk, value, depth + 1));
    }
    wv_text_char(text, is_hash ? '}' : ']');
    return WV_OK;
}

wv_status wv_format(const wv_heap *heap, WValue v, char *text, size_t capacity, size_t *length)
{
    wv_text made = {text, capacity, 0};
    wv_status status = WV_OK;
    if (wv_is_double(v) && wv_is_valid(v)) { /* setting up a walk would double its time */
        wv_text_double(&made, v - WV_DOUBLE_BIAS_);
    } else {
        wv_walk walk = wv_walk_begin(heap);
        status = format_value(&made, &walk, v, 0);
    }
    if (status == WV_OK && made.length >= SIZE_MAX)
        status = WV_ERR_LIMIT;
    *length = status == WV_OK ? (size_t)made.length : 0;
    if (capacity != 0)
        text[wv_min_size(*length, capacity - 1)] = '\0';
    return status == WV_OK && *length >= capacity ? WV_ERR_NO_SPACE : status;
}
