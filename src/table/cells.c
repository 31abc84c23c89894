/* One value as a cell of any Arrow format of a fixed width: the reverse of import. */
#include "columns/counts.h"
#include "kernels/convert.h"
#include "ops/calendar.h"
#include "table/append.h"

/* ---- Floats ---- */

/* The nearest narrow float towards zero, or anything if the double is too large. */
WV_INLINE uint32_t cells_narrow(uint64_t bits, int exponent_bits, int fraction_bits)
{
    const int wide_bits = WV_SHIFT(WV_DOUBLE_EXPONENT_);
    const uint32_t top = (UINT32_C(1) << exponent_bits) - 1;
    uint64_t fraction = bits & (WV_ONE_(WV_DOUBLE_EXPONENT_) - 1);
    int wide = (int)wv_get_(bits, WV_DOUBLE_EXPONENT_);
    int exponent = wide - (int)(WV_MAX_(WV_DOUBLE_EXPONENT_) / 2) + (int)(top / 2);
    int shift = wide_bits - fraction_bits;
    uint32_t sign = (uint32_t)(bits >> 63) << (exponent_bits + fraction_bits);
    if (exponent >= (int)top) /* an infinity, or the quiet NaN */
        return sign | top << fraction_bits | (uint32_t)(fraction != 0) << (fraction_bits - 1);
    if (exponent > 0)
        return sign | (uint32_t)exponent << fraction_bits | (uint32_t)(fraction >> shift);
    shift += 1 - exponent;
    return sign | (shift < 64 ? (uint32_t)((fraction | WV_ONE_(WV_DOUBLE_EXPONENT_)) >> shift) : 0);
}

bool wv_store_float(void *cell, size_t width, uint64_t bits)
{
    uint32_t narrow = width == 4 ? cells_narrow(bits, 8, 23) : cells_narrow(bits, 5, 10);
    wv_store_integer(cell, width, width == 8 ? bits : narrow);
    return width == 8 ||
           wv_box_double_bits_(bits) == (width == 4 ? wv_box_narrow_float(narrow, 8, 23)
                                                    : wv_box_narrow_float(narrow, 5, 10));
}

static bool cells_store_number(const wv_heap *heap, WValue v, size_t width, void *cell)
{
    uint64_t limb = 0;
    wv_bigint value;
    if (!wv_is_double(v)) { /* an int, of a row that came with no declaration */
        if (wv_read_bigint(heap, v, &limb, &value) != WV_OK)
            return false;
        v = WV_DOUBLE_BIAS_;
        if (value.count != 0 && !wv_bigint_to_double(value, &v))
            return false;
    }
    return wv_store_float(cell, width, v - WV_DOUBLE_BIAS_);
}

/* ---- Integers and decimals ---- */

bool wv_store_wide(wv_bigint x, size_t width, bool may_be_unsigned, bool is_low_first, char *cell)
{
    uint64_t limbs[WV_CELL_LIMBS_MAX] = {0};
    size_t count = (width + 7) / 8;
    bool carry = x.negative;
    if (x.count > count)
        return false;
    for (size_t k = 0; k < count; k++) {
        uint64_t limb = k < x.count ? x.limbs[k] : 0;
        limbs[k] = (x.negative ? ~limb : limb) + carry;
        carry = carry && limbs[k] == 0;
    }
    if (limbs[count - 1] >> 63 != x.negative && (x.negative || !may_be_unsigned))
        return false;
    if (width < 8) {
        wv_store_integer(cell, width, limbs[0]);
        return wv_integer_holds(width, may_be_unsigned, (int64_t)limbs[0]) &&
               limbs[0] >> 63 == x.negative;
    }
    for (size_t k = 0; k < count; k++)
        wv_store64(cell + 8 * (WV_BIG_ENDIAN && !is_low_first ? count - 1 - k : k), limbs[k]);
    return true;
}

static bool cells_store_digits(const wv_heap *heap, const struct wv_arrow_format *format,
                               wv_kind kind, WValue v, char *cell)
{
    uint64_t limbs[WV_CELL_LIMBS_MAX];
    wv_bigint sig;
    int32_t scale = 0;
    /* A fixed string does not tell whether its extension type has a sign. */
    bool is_opaque = format->layout == WV_ARROW_FIXED_STRING;
    bool is_128 = is_opaque || format->layout == WV_ARROW_INTEGER128;
    wv_status status = kind == WV_KIND_INT
                           ? wv_read_bigint(heap, v, limbs, &sig)
                           : wv_read_wide_decimal(heap, v, limbs, WV_CELL_LIMBS_MAX, &sig, &scale);
    return status == WV_OK && (is_128 ? format->width == 16 : scale == format->parameter) &&
           !(format->is_unsigned && sig.negative) &&
           wv_store_wide(sig, format->width, format->is_unsigned || is_opaque, is_128, cell);
}

/* ---- Times ---- */

static bool cells_store_count(const wv_heap *heap, WValue v, wv_kind kind, int64_t unit,
                              size_t width, void *cell)
{
    int64_t x = 0;
    bool holds = wv_read_count(heap, v, kind, unit, &x) && wv_integer_holds(width, false, x);
    wv_store_integer(cell, width, (uint64_t)x);
    return holds;
}

/* A date64 keeps a time of day, and one with a fraction of a second is a timestamp. */
static bool cells_store_date64(const wv_heap *heap, WValue v, void *cell)
{
    wv_date date;
    int64_t ms = 0;
    if (wv_read_date(heap, v, &date) != WV_OK)
        return cells_store_count(heap, v, WV_KIND_INSTANT, WV_NS_PER_MS, sizeof ms, cell);
    bool holds = date.tz_minutes == 0 &&
                 !__builtin_mul_overflow(wv_seconds_of_date(date), INT64_C(1000), &ms);
    wv_store64(cell, (uint64_t)ms);
    return holds;
}

/* A duration does not say how much of it came as days, so it gives all the whole ones that fit. */
static bool cells_store_interval(const wv_heap *heap, WValue v, size_t width, char *cell)
{
    wv_overflow span;
    if (wv_read_overflow(heap, v, &span) != WV_OK || span.type != WV_TYPE_DURATION)
        return false;
    bool is_ns = span.extra == WV_MODE_NS;
    int64_t months = is_ns ? 0 : span.sig;
    int64_t time = is_ns ? span.sig : span.extra2;
    int64_t day = is_ns ? WV_NS_PER_DAY : WV_MS_PER_DAY;
    int64_t days = time / day;
    days = days > INT32_MAX ? INT32_MAX : days < INT32_MIN ? INT32_MIN : days;
    int64_t rest = time - days * day;
    wv_store32(cell, (uint32_t)(width == 8 ? days : months));
    if (width == 4)
        return time == 0;
    if (width == 8) {
        wv_store32(cell + 4, (uint32_t)rest);
        return !is_ns && months == 0 && rest == (int32_t)rest;
    }
    bool holds = !__builtin_mul_overflow(rest, (int64_t)(is_ns ? 1 : WV_NS_PER_MS), &rest);
    wv_store32(cell + 4, (uint32_t)days);
    wv_store64(cell + 8, (uint64_t)rest);
    return holds;
}

/* ---- Any ---- */

wv_status wv_read_spelling(const wv_heap *heap, wv_kind kind, WValue v, char scratch[8],
                           const char **bytes, size_t *length)
{
    const void *binary = "";
    if (kind != WV_KIND_BYTES || wv_is_string(v))
        return wv_is_string(v) ? wv_peek_string(heap, v, scratch, bytes, length) : WV_ERR_TYPE;
    WV_TRY(wv_read_bytes(heap, v, &binary, length));
    *bytes = binary;
    return WV_OK;
}

static bool cells_store_bytes(const wv_heap *heap, wv_kind kind, WValue v, size_t width, void *cell)
{
    char scratch[8];
    const char *bytes = "";
    size_t length = 0;
    if (kind == WV_KIND_UUID)
        return width == WV_UUID_SIZE && wv_read_uuid(heap, v, cell) == WV_OK;
    if (wv_read_spelling(heap, kind, v, scratch, &bytes, &length) != WV_OK || length != width)
        return false;
    wv_copy_bytes(cell, bytes, length);
    return true;
}

bool wv_store_value(const wv_heap *heap, const struct wv_arrow_format *format, wv_kind kind,
                    WValue v, void *cell)
{
    size_t width = format->width;
    switch (format->layout) {
    case WV_ARROW_INTEGER:
        if (kind == WV_KIND_BOOL) {
            wv_store_integer(cell, width, v == WV_TRUE);
            return wv_is_bool(v);
        }
        return cells_store_digits(heap, format, WV_KIND_INT, v, cell);
    case WV_ARROW_INTEGER128: return cells_store_digits(heap, format, WV_KIND_INT, v, cell);
    case WV_ARROW_FLOAT: return cells_store_number(heap, v, width, cell);
    case WV_ARROW_DECIMAL: return cells_store_digits(heap, format, kind, v, cell);
    case WV_ARROW_DATE:
        return width == 8 ? cells_store_date64(heap, v, cell)
                          : cells_store_count(heap, v, WV_KIND_DATE, 0, width, cell);
    case WV_ARROW_TIMESTAMP:
        return cells_store_count(heap, v,
                                 format->has_zone ? WV_KIND_INSTANT : WV_KIND_LOCAL_TIMESTAMP,
                                 format->parameter, width, cell);
    case WV_ARROW_TIME:
        return cells_store_count(heap, v, WV_KIND_TIME_OF_DAY, format->parameter, width, cell);
    case WV_ARROW_DURATION:
        return cells_store_count(heap, v, WV_KIND_DURATION_NS, format->parameter, width, cell);
    case WV_ARROW_INTERVAL: return cells_store_interval(heap, v, width, cell);
    case WV_ARROW_FIXED_STRING:
        return kind == WV_KIND_INT ? cells_store_digits(heap, format, kind, v, cell)
                                   : cells_store_bytes(heap, kind, v, width, cell);
    default: return false;
    }
}
