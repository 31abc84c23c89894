/* Where the Tungsten runtime's words differ from version 3.0, field by field.
 *
 *     token     | FFFC | 00 | type 45-38 | length 37-26 | offset 25-2 | 0 | line start 0 |
 *     char      | FFFC | 11 | codepoint 45-25 | emoji 24 | printable 23 | digit 22-19 |
 *               | case delta 18-10, signed | width 9-8 | category 7-3 | marks 2-0 |
 *     color     | FFFE | 000 | 0 | channels 43-12 | flags 11-1 | 0 |
 *     rational  | FFFE | 010 | numerator 44-20, signed | denominator 19-0 |
 *     date      | FFFE | 100 | year + 1024 44-33 | as ours 32-7 | quarter hours 6-0, signed |
 *
 * A complex number and an IPv4 address have our fields, one bit lower. */
#include "layout/tungsten.h"
#include "scalar/tungsten.h"

#include <wvcodec/ops.h>

#define TUNGSTEN_TOKEN_TYPE WV_BITS_(45, 38)
#define TUNGSTEN_TOKEN_LENGTH WV_BITS_(37, 26)
#define TUNGSTEN_TOKEN_OFFSET WV_BITS_(25, 2)
#define TUNGSTEN_TOKEN_SPARE WV_BITS_(1, 1)
#define TUNGSTEN_TOKEN_LINE_START WV_BITS_(0, 0)

#define TUNGSTEN_CHAR_CODEPOINT WV_BITS_(45, 25)
#define TUNGSTEN_CHAR_IS_EMOJI WV_BITS_(24, 24)
#define TUNGSTEN_CHAR_IS_PRINTABLE WV_BITS_(23, 23)
#define TUNGSTEN_CHAR_DIGIT_VALUE WV_BITS_(22, 19)
#define TUNGSTEN_CHAR_CASE_DELTA WV_BITS_(18, 10)
#define TUNGSTEN_CHAR_WIDTH WV_BITS_(9, 8)
#define TUNGSTEN_CHAR_CATEGORY WV_BITS_(7, 3)
#define TUNGSTEN_CHAR_MARKS WV_BITS_(2, 0)
enum { TUNGSTEN_NARROW = 1, TUNGSTEN_AMBIGUOUS = 3 };

#define TUNGSTEN_UNIT_LAST 122 /* built in, like all from WV_UNIT_CUSTOM_FIRST to here */

#define TUNGSTEN_PACKED WV_BITS_(44, 0)
#define TUNGSTEN_PACKED_TOP WV_BITS_(44, 44)
#define TUNGSTEN_COLOR_FLAGS WV_BITS_(11, 1)
#define TUNGSTEN_COLOR_IS_DEEP WV_BITS_(0, 0) /* it has channels of 10 bits */
#define TUNGSTEN_NUMERATOR WV_BITS_(44, 20)
#define TUNGSTEN_DENOMINATOR WV_BITS_(19, 0)
#define TUNGSTEN_YEAR_BIAS 1024
#define TUNGSTEN_ODD_QUARTER WV_BITS_(0, 0)
enum { TUNGSTEN_WHOLE_PREFIX = 32, TUNGSTEN_NO_PREFIX = 63 };

enum wv_tungsten_kind wv_tungsten_tagged_kind(uint64_t word)
{
    uint64_t tag = (uint16_t)((word >> 48) - WV_TUNGSTEN_FIRST_TAG);
    if (tag >= WV_LENGTH(wv_tungsten_tag_kinds))
        return WV_TUNGSTEN_DOUBLE;
    int kind = wv_tungsten_tag_kinds[tag];
    int subtype = wv_get32_(word, WV_BITS_(47, 46));
    switch (kind) {
    case WV_TUNGSTEN_OBJECT:
        kind = word <= WV_SUBTAG_   ? wv_tungsten_small_kinds[word]
               : word % 16 / 2 == 1 ? WV_TUNGSTEN_INVALID
                                    : kind;
        break;
    case WV_TUNGSTEN_DOUBLE: /* minus infinity, and no other */
        kind = (word & WV_PAYLOAD_) == 0 ? kind : WV_TUNGSTEN_INVALID;
        break;
    case WV_TUNGSTEN_STRING: kind += wv_is_symbol(word); break;
    case WV_TUNGSTEN_TOKEN: kind += subtype; break;
    case WV_TUNGSTEN_DECIMAL:
        kind = subtype == 2 ? WV_TUNGSTEN_INVALID : kind + subtype - (subtype == 3);
        break;
    case WV_TUNGSTEN_COLOR:
        kind += wv_get32_(word, WV_BITS_(47, 45));
        if (kind == WV_TUNGSTEN_LOCATION && (word & TUNGSTEN_PACKED_TOP) != 0)
            kind = wv_is_location_file(word) ? WV_TUNGSTEN_RANGE : WV_TUNGSTEN_FILE_OFFSET;
        break;
    default: break;
    }
    return (enum wv_tungsten_kind)kind;
}

WV_INLINE uint64_t tungsten_with(uint64_t word, uint64_t field, int64_t x)
{
    return (word & ~field) | ((uint64_t)x * WV_ONE_(field) & field);
}

WV_INLINE wv_status tungsten_if_valid(WValue v, uint64_t *x)
{
    return wv_word_is_valid(v) ? wv_layout_gives(v, x) : WV_ERR_MALFORMED;
}

/* ---- Chars ---- */

/* The marks say whether it is a digit, part of a word, and a space. */
static int64_t tungsten_marks(wv_char c)
{
    return (c.category == WV_CATEGORY_ND) +
           2 * (c.category <= WV_CATEGORY_ND || c.codepoint == '_') +
           4 * (c.category >= WV_CATEGORY_ZS && c.category <= WV_CATEGORY_ZP);
}

/* Tungsten calls a char of ambiguous width narrow, and compares chars by their bits. So each side
 * gets the width that it would itself give. */
static wv_status tungsten_import_char(uint64_t *x)
{
    wv_char c = {.is_emoji = wv_get32_(*x, TUNGSTEN_CHAR_IS_EMOJI),
                 .is_printable = wv_get32_(*x, TUNGSTEN_CHAR_IS_PRINTABLE),
                 .digit_value = wv_get32_(*x, TUNGSTEN_CHAR_DIGIT_VALUE),
                 .case_delta = wv_get32_signed_(*x, TUNGSTEN_CHAR_CASE_DELTA),
                 .width = wv_get32_(*x, TUNGSTEN_CHAR_WIDTH),
                 .category = wv_get32_(*x, TUNGSTEN_CHAR_CATEGORY),
                 .codepoint = wv_get32_(*x, TUNGSTEN_CHAR_CODEPOINT)};
    WValue ours = WV_NIL;
    if (wv_get_(*x, TUNGSTEN_CHAR_MARKS) != tungsten_marks(c) ||
        wv_char_of((uint32_t)c.codepoint, &ours) != WV_OK)
        return WV_ERR_MALFORMED;
    c.utf8_len = wv_utf8_len_(c.codepoint);
    c.is_ascii = c.utf8_len == 1;
    if (c.width == TUNGSTEN_NARROW && wv_unbox_char(ours).width == TUNGSTEN_AMBIGUOUS)
        c.width = TUNGSTEN_AMBIGUOUS;
    return wv_box_char(c, x) == WV_OK ? WV_OK : WV_ERR_MALFORMED;
}

static uint64_t tungsten_export_char(wv_char c)
{
    uint64_t word = tungsten_with(WV_TAG_CHAR_, TUNGSTEN_CHAR_CODEPOINT, c.codepoint);
    word = tungsten_with(word, TUNGSTEN_CHAR_IS_EMOJI, c.is_emoji);
    word = tungsten_with(word, TUNGSTEN_CHAR_IS_PRINTABLE, c.is_printable);
    word = tungsten_with(word, TUNGSTEN_CHAR_DIGIT_VALUE, c.digit_value);
    word = tungsten_with(word, TUNGSTEN_CHAR_CASE_DELTA, c.case_delta);
    word = tungsten_with(word, TUNGSTEN_CHAR_WIDTH,
                         c.width == TUNGSTEN_AMBIGUOUS ? TUNGSTEN_NARROW : c.width);
    word = tungsten_with(word, TUNGSTEN_CHAR_CATEGORY, c.category);
    return tungsten_with(word, TUNGSTEN_CHAR_MARKS, tungsten_marks(c));
}

/* ---- Dates ---- */

/* Tungsten also has times with no day, and the days that only older calendars had: the Julian leap
 * days, and Sweden's 30 February. */
static bool tungsten_has_day(wv_date date)
{
    if (date.month == 2 && date.day == 29 && date.year >= 100 && date.year <= 1900)
        return date.year % 4 == 0;
    if (date.month == 2 && date.day == 30)
        return date.year == 1712;
    return (date.month == 0 && date.day == 0) ||
           wv_date_ok_((wv_date){.year = date.year, .month = date.month, .day = date.day});
}

static wv_status tungsten_import_date(uint64_t *x)
{
    wv_date date = wv_unbox_date(*x);
    date.year = wv_get32_(*x, WV_DATE_YEAR_) - TUNGSTEN_YEAR_BIAS;
    if (wv_date_ok_(date) && (*x & TUNGSTEN_ODD_QUARTER) == 0)
        return wv_box_date(date, x);
    bool exists = tungsten_has_day(date) && date.hour < 24 && date.minute < 60 && date.second <= 60;
    return exists ? WV_ERR_NO_TWIN : WV_ERR_MALFORMED;
}

static wv_status tungsten_export_date(uint64_t *x)
{
    int64_t year = wv_get_signed_(*x, WV_DATE_YEAR_) + TUNGSTEN_YEAR_BIAS;
    return wv_finish_(year >= 0, tungsten_with(*x, WV_DATE_YEAR_, year), x);
}

/* ---- Importing ---- */

static wv_status tungsten_import_text(uint64_t word)
{
    if (wv_tungsten_is_inline_text(word))
        return WV_OK;
    wv_string_mode mode = wv_string_mode_of(word);
    bool is_slab = mode == WV_STRING_SLAB && (word & WV_PAYLOAD_) >> WV_TUNGSTEN_SLAB_BITS == 0;
    return is_slab || mode == WV_STRING_HEAP ? WV_ERR_REFERENCE : WV_ERR_MALFORMED;
}

static wv_status tungsten_import_token(uint64_t *x)
{
    wv_token token = {.flags = wv_get32_(*x, TUNGSTEN_TOKEN_LINE_START),
                      .type = wv_get32_(*x, TUNGSTEN_TOKEN_TYPE),
                      .length = wv_get32_(*x, TUNGSTEN_TOKEN_LENGTH),
                      .offset = wv_get32_(*x, TUNGSTEN_TOKEN_OFFSET)};
    return (*x & TUNGSTEN_TOKEN_SPARE) == 0 ? wv_box_token(token, x) : WV_ERR_MALFORMED;
}

static wv_status tungsten_import_quantity(uint64_t word)
{
    int64_t unit = wv_get_(word, WV_QUANTITY_UNIT_ID_);
    if (unit < WV_UNIT_CUSTOM_FIRST || unit == WV_UNIT_PERCENT)
        return WV_OK;
    return unit <= TUNGSTEN_UNIT_LAST ? WV_ERR_NO_TWIN : WV_ERR_MALFORMED;
}

static wv_status tungsten_import_rational(uint64_t *x)
{
    wv_rational r = {wv_get32_signed_(*x, TUNGSTEN_NUMERATOR), wv_get32_(*x, TUNGSTEN_DENOMINATOR)};
    return r.denominator != 0 ? wv_box_rational(r, x) : WV_ERR_MALFORMED;
}

/* A color, a complex number or an IPv4 address. */
static wv_status tungsten_import_shifted(enum wv_tungsten_kind kind, uint64_t *x)
{
    if ((*x & TUNGSTEN_PACKED_TOP) != 0)
        return WV_ERR_MALFORMED;
    if (kind == WV_TUNGSTEN_COLOR) {
        WValue v = tungsten_with(*x, WV_COLOR_FLAGS_, wv_get_(*x, TUNGSTEN_COLOR_FLAGS));
        return (*x & TUNGSTEN_COLOR_IS_DEEP) == 0 ? wv_layout_gives(v, x) : WV_ERR_NO_TWIN;
    }
    WValue v = *x + (*x & TUNGSTEN_PACKED);
    if (kind == WV_TUNGSTEN_IPV4 && wv_get_(v, WV_IPV4_PREFIX_) == TUNGSTEN_NO_PREFIX)
        v = tungsten_with(v, WV_IPV4_PREFIX_, TUNGSTEN_WHOLE_PREFIX);
    return tungsten_if_valid(v, x);
}

wv_status wv_tungsten_import(uint64_t *x)
{
    enum wv_tungsten_kind kind = wv_tungsten_tagged_kind(*x);
    switch ((int)kind) {
    case WV_TUNGSTEN_INVALID: return WV_ERR_MALFORMED;
    case WV_TUNGSTEN_OBJECT:
    case WV_TUNGSTEN_ARRAY:
    case WV_TUNGSTEN_BIGINT:
    case WV_TUNGSTEN_NODE:
    case WV_TUNGSTEN_NODE_LIST: return WV_ERR_REFERENCE;
    case WV_TUNGSTEN_VEC2:
    case WV_TUNGSTEN_VEC3:
    case WV_TUNGSTEN_ENDPOINT:
    case WV_TUNGSTEN_FILE_OFFSET:
    case WV_TUNGSTEN_RANGE: return WV_ERR_NO_TWIN;
    case WV_TUNGSTEN_DOUBLE: return wv_layout_gives(wv_box_double_bits_(*x - WV_DOUBLE_BIAS_), x);
    case WV_TUNGSTEN_INSTANT: return wv_layout_gives(*x ^ WV_TUNGSTEN_INSTANT_FLIP, x);
    case WV_TUNGSTEN_STRING:
    case WV_TUNGSTEN_SYMBOL: return tungsten_import_text(*x);
    case WV_TUNGSTEN_TOKEN: return tungsten_import_token(x);
    case WV_TUNGSTEN_CHAR: return tungsten_import_char(x);
    case WV_TUNGSTEN_QUANTITY: return tungsten_import_quantity(*x);
    case WV_TUNGSTEN_RATIONAL: return tungsten_import_rational(x);
    case WV_TUNGSTEN_DATE: return tungsten_import_date(x);
    case WV_TUNGSTEN_COLOR:
    case WV_TUNGSTEN_COMPLEX:
    case WV_TUNGSTEN_IPV4: return tungsten_import_shifted(kind, x);
    default: return tungsten_if_valid(*x, x);
    }
}

/* ---- Exporting ---- */

static wv_status tungsten_export_token(wv_token token, uint64_t *out)
{
    uint64_t word = WV_TAG_TOKEN_;
    bool fits = wv_put_(&word, TUNGSTEN_TOKEN_TYPE, token.type) &&
                wv_put_(&word, TUNGSTEN_TOKEN_LENGTH, token.length) &&
                wv_put_(&word, TUNGSTEN_TOKEN_OFFSET, token.offset) &&
                wv_put_(&word, TUNGSTEN_TOKEN_LINE_START, token.flags);
    return wv_finish_(fits, word, out);
}

static wv_status tungsten_export_color(uint64_t *x)
{
    uint64_t word = *x & ~WV_COLOR_FLAGS_;
    bool fits = wv_put_(&word, TUNGSTEN_COLOR_FLAGS, wv_get_(*x, WV_COLOR_FLAGS_));
    return wv_finish_(fits, word, x);
}

static wv_status tungsten_export_rational(wv_rational r, uint64_t *out)
{
    uint64_t word = tungsten_with(WV_TAG_RATIONAL_, TUNGSTEN_NUMERATOR, r.numerator);
    bool fits = wv_put_(&word, TUNGSTEN_DENOMINATOR, r.denominator);
    return r.denominator != 0 ? wv_finish_(fits, word, out) : WV_ERR_NO_TWIN;
}

/* A complex number or an IPv4 address. */
static uint64_t tungsten_export_shifted(WValue v)
{
    if (wv_is_ipv4(v) && wv_get_(v, WV_IPV4_PREFIX_) == TUNGSTEN_WHOLE_PREFIX)
        v = tungsten_with(v, WV_IPV4_PREFIX_, TUNGSTEN_NO_PREFIX);
    return v - (v & TUNGSTEN_PACKED) / 2;
}

wv_status wv_tungsten_export(uint64_t *x)
{
    if (wv_is_double(*x))
        return wv_layout_gives(wv_box_double_bits_(*x - WV_DOUBLE_BIAS_), x);
    if (!wv_word_is_valid(*x))
        return WV_ERR_MALFORMED;
    switch ((int)wv_type_of(*x)) {
    case WV_TYPE_OBJECT: return WV_ERR_REFERENCE;
    case WV_TYPE_STRING:
    case WV_TYPE_SYMBOL: return wv_tungsten_is_inline_text(*x) ? WV_OK : WV_ERR_REFERENCE;
    case WV_TYPE_INSTANT: return wv_layout_gives(*x ^ WV_TUNGSTEN_INSTANT_FLIP, x);
    case WV_TYPE_TOKEN: return tungsten_export_token(wv_unbox_token(*x), x);
    case WV_TYPE_CHAR: return wv_layout_gives(tungsten_export_char(wv_unbox_char(*x)), x);
    case WV_TYPE_QUANTITY: return tungsten_import_quantity(*x) == WV_OK ? WV_OK : WV_ERR_NO_TWIN;
    case WV_TYPE_COLOR: return tungsten_export_color(x);
    case WV_TYPE_RATIONAL: return tungsten_export_rational(wv_unbox_rational(*x), x);
    case WV_TYPE_DATE: return tungsten_export_date(x);
    case WV_TYPE_COMPLEX:
    case WV_TYPE_IPV4: return wv_layout_gives(tungsten_export_shifted(*x), x);
    default: return WV_OK;
    }
}
