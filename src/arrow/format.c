/* Arrow's format strings. */
#include "arrow/node.h"

#define FORMAT_SECOND INT64_C(1000000000)
#define FORMAT_MILLISECOND 1000000
#define FORMAT_MICROSECOND 1000

/* A name that ends in a colon is followed by parameters. Of a time zone it only matters whether
 * there is one, since a timestamp counts from the same moment in all of them. */
static const struct {
    char name[8];
    uint8_t layout, width;
    bool is_unsigned;
    int64_t parameter;
} format_table[] = {
    {"n", WV_ARROW_NULL, 0, false, 0},
    {"b", WV_ARROW_BOOL, 0, false, 0},
    {"c", WV_ARROW_INTEGER, 1, false, 0},
    {"C", WV_ARROW_INTEGER, 1, true, 0},
    {"s", WV_ARROW_INTEGER, 2, false, 0},
    {"S", WV_ARROW_INTEGER, 2, true, 0},
    {"i", WV_ARROW_INTEGER, 4, false, 0},
    {"I", WV_ARROW_INTEGER, 4, true, 0},
    {"l", WV_ARROW_INTEGER, 8, false, 0},
    {"L", WV_ARROW_INTEGER, 8, true, 0},
    {"e", WV_ARROW_FLOAT, 2, false, 0},
    {"f", WV_ARROW_FLOAT, 4, false, 0},
    {"g", WV_ARROW_FLOAT, 8, false, 0},
    {"d:", WV_ARROW_DECIMAL, 0, false, 0},
    {"u", WV_ARROW_STRING, 4, false, 0},
    {"U", WV_ARROW_STRING, 8, false, 0},
    {"z", WV_ARROW_STRING, 4, false, 0},
    {"Z", WV_ARROW_STRING, 8, false, 0},
    {"w:", WV_ARROW_FIXED_STRING, 0, false, 0},
    {"vu", WV_ARROW_STRING_VIEW, 16, false, 0},
    {"vz", WV_ARROW_STRING_VIEW, 16, false, 0},
    {"tdD", WV_ARROW_DATE, 4, false, 0},
    {"tdm", WV_ARROW_DATE, 8, false, 0},
    {"tss:", WV_ARROW_TIMESTAMP, 8, false, FORMAT_SECOND},
    {"tsm:", WV_ARROW_TIMESTAMP, 8, false, FORMAT_MILLISECOND},
    {"tsu:", WV_ARROW_TIMESTAMP, 8, false, FORMAT_MICROSECOND},
    {"tsn:", WV_ARROW_TIMESTAMP, 8, false, 1},
    {"tDs", WV_ARROW_DURATION, 8, false, FORMAT_SECOND},
    {"tDm", WV_ARROW_DURATION, 8, false, FORMAT_MILLISECOND},
    {"tDu", WV_ARROW_DURATION, 8, false, FORMAT_MICROSECOND},
    {"tDn", WV_ARROW_DURATION, 8, false, 1},
    {"tts", WV_ARROW_TIME, 4, false, FORMAT_SECOND},
    {"ttm", WV_ARROW_TIME, 4, false, FORMAT_MILLISECOND},
    {"ttu", WV_ARROW_TIME, 8, false, FORMAT_MICROSECOND},
    {"ttn", WV_ARROW_TIME, 8, false, 1},
    {"tiM", WV_ARROW_INTERVAL, 4, false, 0},
    {"tiD", WV_ARROW_INTERVAL, 8, false, 0},
    {"tin", WV_ARROW_INTERVAL, 16, false, 0},
    {"+l", WV_ARROW_LIST, 4, false, 0},
    {"+L", WV_ARROW_LIST, 8, false, 0},
    {"+w:", WV_ARROW_FIXED_LIST, 0, false, 0},
    {"+vl", WV_ARROW_LIST_VIEW, 4, false, 0},
    {"+vL", WV_ARROW_LIST_VIEW, 8, false, 0},
    {"+m", WV_ARROW_MAP, 4, false, 0},
    {"+s", WV_ARROW_STRUCT, 0, false, 0},
    {"+us:", WV_ARROW_SPARSE_UNION, 0, false, 0},
    {"+ud:", WV_ARROW_DENSE_UNION, 4, false, 0},
    {"+r", WV_ARROW_RUN_ENDS, 0, false, 0},
    {"_pli128", WV_ARROW_INTEGER128, 16, false, 0}, /* Polars' own */
    {"_plu128", WV_ARROW_INTEGER128, 16, true, 0},
};

wv_status wv_arrow_parse_number(const char **text, int32_t *out)
{
    bool negative = **text == '-';
    const char *digits = *text + negative;
    const char *next = digits;
    int64_t magnitude = 0;
    for (; *next >= '0' && *next <= '9' && magnitude <= INT32_MAX; next++)
        magnitude = 10 * magnitude + (*next - '0');
    bool more = next[0] == ',' && next[1] != '\0';
    if (next == digits || magnitude > INT32_MAX || (*next != '\0' && !more))
        return WV_ERR_MALFORMED;
    *out = (int32_t)(negative ? -magnitude : magnitude);
    *text = next + more;
    return WV_OK;
}

/* "precision,scale" or "precision,scale,bits". Values are not held to the precision. */
static wv_status format_parse_decimal(const char *text, struct wv_arrow_format *out)
{
    int32_t precision = 0;
    int32_t scale = 0;
    int32_t bits = 128;
    WV_TRY(wv_arrow_parse_number(&text, &precision));
    WV_TRY(wv_arrow_parse_number(&text, &scale));
    if (*text != '\0')
        WV_TRY(wv_arrow_parse_number(&text, &bits));
    if (*text != '\0' || precision < 1)
        return WV_ERR_MALFORMED;
    out->width = (size_t)bits / 8;
    out->parameter = -scale;
    return bits == 32 || bits == 64 || bits == 128 || bits == 256 ? WV_OK : WV_ERR_UNSUPPORTED;
}

static wv_status format_parse_parameters(const char *text, struct wv_arrow_format *out)
{
    int32_t size = 0;
    switch (out->layout) {
    case WV_ARROW_DECIMAL: return format_parse_decimal(text, out);
    case WV_ARROW_TIMESTAMP: out->has_zone = *text != '\0'; return WV_OK;
    case WV_ARROW_FIXED_STRING:
    case WV_ARROW_FIXED_LIST:
        WV_TRY(wv_arrow_parse_number(&text, &size));
        out->parameter = size;
        out->width = out->layout == WV_ARROW_FIXED_STRING ? (size_t)size : 0;
        return *text == '\0' && size >= 0 ? WV_OK : WV_ERR_MALFORMED;
    case WV_ARROW_SPARSE_UNION:
    case WV_ARROW_DENSE_UNION: out->type_ids = text; return WV_OK;
    default: return WV_OK;
    }
}

wv_status wv_arrow_parse_format(const char *text, struct wv_arrow_format *out)
{
    for (size_t i = 0; i < WV_LENGTH(format_table); i++) {
        const char *name = format_table[i].name;
        size_t length = 0;
        while (name[length] != '\0' && name[length] == text[length])
            length++;
        if (name[length] != '\0' || (name[length - 1] != ':' && text[length] != '\0'))
            continue;
        *out = (struct wv_arrow_format){.layout = format_table[i].layout,
                                        .width = format_table[i].width,
                                        .is_unsigned = format_table[i].is_unsigned,
                                        .is_binary = strpbrk(name, "zZw") != NULL,
                                        .parameter = format_table[i].parameter};
        return format_parse_parameters(text + length, out);
    }
    return WV_ERR_UNSUPPORTED;
}

size_t wv_arrow_buffer_count(enum wv_arrow_layout layout)
{
    switch (layout) {
    case WV_ARROW_NULL:
    case WV_ARROW_RUN_ENDS: return 0;
    case WV_ARROW_FIXED_LIST:
    case WV_ARROW_STRUCT:
    case WV_ARROW_SPARSE_UNION: return 1;
    case WV_ARROW_STRING:
    case WV_ARROW_LIST_VIEW:
    case WV_ARROW_STRING_VIEW: return 3;
    default: return 2;
    }
}

bool wv_arrow_has_child_count(enum wv_arrow_layout layout, int64_t count)
{
    switch (layout) {
    case WV_ARROW_LIST:
    case WV_ARROW_FIXED_LIST:
    case WV_ARROW_LIST_VIEW:
    case WV_ARROW_MAP: return count == 1;
    case WV_ARROW_RUN_ENDS: return count == 2;
    case WV_ARROW_STRUCT:
    case WV_ARROW_SPARSE_UNION:
    case WV_ARROW_DENSE_UNION: return count >= 0;
    default: return count == 0;
    }
}
