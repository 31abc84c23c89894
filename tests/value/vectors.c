/* Every row of box.tsv and words.tsv, against the scalar core. */
#include "support/table.h"
#include "support/test.h"

#include <stdlib.h>

enum { MAX_FIELDS = 9 };

/* Boxes the fields, and unboxes the word into `back`. WV_ERR_UNSUPPORTED if the constructor's
 * parameter types cannot hold them. */
typedef wv_status codec(const int64_t *f, WValue *word, int64_t *back);

static bool all_fit(const int64_t *f, size_t n, int64_t min, int64_t max)
{
    while (n > 0 && f[n - 1] >= min && f[n - 1] <= max)
        n--;
    return n == 0;
}

/* Moves the fields of a row into and out of a struct's members, whichever width they have. */
#define GET(member) (x.member = (__typeof__(x.member))*f, fits = fits && x.member == *f, f++),
#define PUT(member) *back++ = x.member,
#define STRUCT_CODEC(kind, MEMBERS)                                              \
    static wv_status kind##_codec(const int64_t *f, WValue *word, int64_t *back) \
    {                                                                            \
        wv_##kind x;                                                             \
        bool fits = true;                                                        \
        (void)(MEMBERS(GET) 0);                                                  \
        wv_status status = fits ? wv_box_##kind(x, word) : WV_ERR_UNSUPPORTED;   \
        x = wv_unbox_##kind(*word);                                              \
        (void)(MEMBERS(PUT) 0);                                                  \
        EXPECT(status != WV_OK || wv_is_##kind(*word));                          \
        return status;                                                           \
    }
#define NUMBER_CODEC(kind)                                                       \
    static wv_status kind##_codec(const int64_t *f, WValue *word, int64_t *back) \
    {                                                                            \
        wv_status status = wv_box_##kind(f[0], word);                            \
        back[0] = wv_unbox_##kind(*word);                                        \
        EXPECT(status != WV_OK || wv_is_##kind(*word));                          \
        return status;                                                           \
    }
#define SINGLETON_CODEC(kind)                                                    \
    static wv_status kind##_codec(const int64_t *f, WValue *word, int64_t *back) \
    {                                                                            \
        back[0] = f[0];                                                          \
        *word = wv_box_##kind();                                                 \
        return WV_OK;                                                            \
    }
#define TEXT_CODECS(kind)                                                               \
    static wv_status kind##_inline_codec(const int64_t *f, WValue *word, int64_t *back) \
    {                                                                                   \
        return inline_codec(wv_box_##kind##_inline, f, word, back);                     \
    }                                                                                   \
    static wv_status kind##_slab_codec(const int64_t *f, WValue *word, int64_t *back)   \
    {                                                                                   \
        wv_status status = wv_box_##kind##_slab(f[0], word);                            \
        back[0] = wv_unbox_string_slab(*word);                                          \
        EXPECT(status != WV_OK || wv_string_mode_of(*word) == WV_STRING_SLAB);          \
        return status;                                                                  \
    }                                                                                   \
    static wv_status kind##_heap_codec(const int64_t *f, WValue *word, int64_t *back)   \
    {                                                                                   \
        if ((uint64_t)f[0] != (uintptr_t)f[0])                                          \
            return WV_ERR_UNSUPPORTED;                                                  \
        wv_status status = wv_box_##kind##_heap((void *)(uintptr_t)f[0], word);         \
        back[0] = (int64_t)(uintptr_t)wv_unbox_string_heap(*word);                      \
        EXPECT(status != WV_OK || wv_string_mode_of(*word) == WV_STRING_HEAP);          \
        return status;                                                                  \
    }

static wv_status inline_codec(wv_status (*box)(const char *, size_t, WValue *), const int64_t *f,
                              WValue *word, int64_t *back)
{
    char bytes[8] = {0};
    if (f[0] < 0 || !all_fit(f + 1, 5, 0, 255))
        return WV_ERR_UNSUPPORTED;
    for (int i = 0; i < 5; i++)
        bytes[i] = (char)f[1 + i];
    wv_status status = box(bytes, (size_t)f[0], word);
    back[0] = (int64_t)wv_unbox_string_inline(*word, bytes);
    for (int i = 0; i < 8; i++)
        back[1 + i] = (unsigned char)bytes[i];
    EXPECT(status != WV_OK || wv_string_mode_of(*word) == WV_STRING_INLINE);
    return status;
}

static wv_status bool_codec(const int64_t *f, WValue *word, int64_t *back)
{
    if (!all_fit(f, 1, 0, 1))
        return WV_ERR_UNSUPPORTED;
    *word = wv_box_bool(f[0]);
    back[0] = wv_unbox_bool(*word);
    return WV_OK;
}

static wv_status object_codec(const int64_t *f, WValue *word, int64_t *back)
{
    if ((uint64_t)f[0] != (uintptr_t)f[0] || !all_fit(f + 1, 1, INT32_MIN, INT32_MAX))
        return WV_ERR_UNSUPPORTED;
    wv_status status = wv_box_object((void *)(uintptr_t)f[0], (int)f[1], word);
    back[0] = (int64_t)(uintptr_t)wv_unbox_object(*word);
    back[1] = wv_object_subtag(*word);
    return status;
}

static wv_status double_codec(const int64_t *f, WValue *word, int64_t *back)
{
    double d;
    memcpy(&d, f, sizeof d);
    *word = wv_box_double(d);
    d = wv_unbox_double(*word);
    memcpy(back, &d, sizeof d);
    if ((f[0] & INT64_MAX) > 0x7FF0000000000000) {
        EXPECT_EQ(back[0], 0x7FF8000000000000);
        back[0] = f[0];
    }
    return WV_OK;
}

/* clang-format off */
#define TOKEN(X) X(flags) X(type) X(length) X(offset)
#define LEXCHAR(X) X(codepoint) X(utf8_len) X(category) X(digit_value) X(lex_flags)
#define SLICE(X) X(length) X(offset)
#define CHAR(X) X(is_emoji) X(is_ascii) X(is_printable) X(digit_value) X(case_delta) X(width) \
    X(category) X(utf8_len) X(codepoint)
#define DECIMAL(X) X(sig) X(scale)
#define CURRENCY(X) X(symbol_id) X(sig) X(scale)
#define QUANTITY(X) X(unit_id) X(sig) X(scale)
#define COLOR(X) X(red) X(green) X(blue) X(alpha) X(flags)
#define COMPLEX(X) X(real_sig) X(real_scale) X(imag_sig) X(imag_scale)
#define RATIONAL(X) X(numerator) X(denominator)
#define DATE(X) X(year) X(month) X(day) X(hour) X(minute) X(second) X(tz_minutes)
#define IPV4(X) X(address) X(prefix) X(flags)
#define POINT(X) X(x) X(y)
#define PLACE(X) X(file_id) X(line) X(column)
#define CALENDAR(X) X(months) X(ms)

SINGLETON_CODEC(nil) SINGLETON_CODEC(undef) SINGLETON_CODEC(memo_miss)
TEXT_CODECS(string) TEXT_CODECS(symbol)
NUMBER_CODEC(int) NUMBER_CODEC(instant) NUMBER_CODEC(duration_ns)
STRUCT_CODEC(token, TOKEN) STRUCT_CODEC(lexchar, LEXCHAR) STRUCT_CODEC(slice, SLICE)
STRUCT_CODEC(char, CHAR) STRUCT_CODEC(decimal, DECIMAL) STRUCT_CODEC(currency, CURRENCY)
STRUCT_CODEC(quantity, QUANTITY) STRUCT_CODEC(color, COLOR) STRUCT_CODEC(complex, COMPLEX)
STRUCT_CODEC(rational, RATIONAL) STRUCT_CODEC(date, DATE) STRUCT_CODEC(ipv4, IPV4)
STRUCT_CODEC(location_point, POINT) STRUCT_CODEC(location_file, PLACE)
STRUCT_CODEC(duration_months_ms, CALENDAR)

#define KIND(kind) {#kind, kind##_codec}
static const struct {
    const char *name;
    codec *run;
} kinds[] = {
    KIND(nil), KIND(bool), KIND(undef), KIND(memo_miss), KIND(object), KIND(double),
    KIND(string_inline), KIND(string_slab), KIND(string_heap), KIND(symbol_inline),
    KIND(symbol_slab), KIND(symbol_heap), KIND(int), KIND(instant), KIND(token), KIND(lexchar),
    KIND(slice), KIND(char), KIND(decimal), KIND(currency), KIND(quantity), KIND(color),
    KIND(complex), KIND(rational), KIND(date), KIND(ipv4), KIND(location_point),
    KIND(location_file), KIND(duration_ns), KIND(duration_months_ms)};

static bool (*const predicates[WV_TYPE_COUNT])(WValue) = {
    wv_is_nil, wv_is_bool, wv_is_undef, wv_is_memo_miss, wv_is_object, wv_is_double, wv_is_string,
    wv_is_symbol, wv_is_int, wv_is_instant, wv_is_token, wv_is_lexchar, wv_is_slice, wv_is_char,
    wv_is_decimal, wv_is_currency, wv_is_quantity, wv_is_color, wv_is_complex, wv_is_rational,
    wv_is_date, wv_is_ipv4, wv_is_location, wv_is_duration, wv_is_reserved};
/* clang-format on */

static codec *codec_named(const char *name)
{
    for (size_t i = 0; i < LENGTH(kinds); i++) {
        if (strcmp(name, kinds[i].name) == 0)
            return kinds[i].run;
    }
    FAIL("no constructor is called %s", name);
}

static void parse_fields(const char *text, int64_t *fields)
{
    for (char *end = NULL; strcmp(text, "-") != 0; text = end + 1) {
        *fields++ = (int64_t)strtoull(text, &end, 0);
        if (*end != ',')
            break;
    }
}

TEST(box_vectors)
{
    const WValue untouched = 0x5555555555555555;
    size_t count = 0;
    const table_row *rows = table_read("box.tsv", &count);
    EXPECT_EQ(count, 795);
    for (const table_row *row = rows; row < rows + count; row++) {
        int64_t fields[MAX_FIELDS] = {0};
        int64_t back[MAX_FIELDS] = {0};
        WValue word = untouched;
        parse_fields(row->cells[1], fields);
        wv_status status = codec_named(row->cells[0])(fields, &word, back);
        if (strcmp(row->cells[2], "range") == 0) {
            EXPECT_MSG(status != WV_OK && word == untouched, "line %d was not refused", row->line);
            EXPECT(status == WV_ERR_RANGE || status == WV_ERR_UNSUPPORTED);
        } else if (status != WV_ERR_UNSUPPORTED || sizeof(void *) == 8) {
            EXPECT_MSG(status == WV_OK && word == strtoull(row->cells[2], NULL, 16),
                       "line %d gave %#" PRIx64, row->line, word);
            EXPECT_MSG(memcmp(fields, back, sizeof back) == 0, "line %d unboxes wrongly",
                       row->line);
            EXPECT(wv_is_valid(word));
        }
    }
}

TEST(word_vectors)
{
    size_t count = 0;
    const table_row *rows = table_read("words.tsv", &count);
    EXPECT_EQ(count, 492);
    for (const table_row *row = rows; row < rows + count; row++) {
        WValue word = strtoull(row->cells[0], NULL, 16);
        wv_type type = wv_type_of(word);
        EXPECT_MSG(strcmp(wv_type_name(type), row->cells[1]) == 0, "line %d is %s", row->line,
                   wv_type_name(type));
        EXPECT_MSG(wv_is_valid(word) == (strcmp(row->cells[2], "yes") == 0), "line %d", row->line);
        for (int t = 0; t < WV_TYPE_COUNT; t++)
            EXPECT_MSG(predicates[t](word) == (t == (int)type), "line %d, predicate %d", row->line,
                       t);
    }
}
