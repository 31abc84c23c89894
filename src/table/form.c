/* Choosing the narrowest Arrow type that holds an extent exactly, and that engines agree on. */
#include "table/extent.h"

static unsigned form_highest(uint64_t set)
{
    return set != 0 ? 63 - (unsigned)__builtin_clzll(set) : 0;
}

uint32_t wv_column_kinds(const struct wv_extent *extent, bool exact)
{
    uint32_t kinds = extent->kinds & ~WV_KIND_BIT(WV_TYPE_NIL);
    bool are_doubles = kinds == (WV_KIND_BIT(WV_TYPE_INT) | WV_KIND_BIT(WV_TYPE_DOUBLE)) &&
                       !exact && (extent->traits & WV_INT_NO_DOUBLE) == 0;
    return are_doubles ? WV_KIND_BIT(WV_TYPE_DOUBLE) : kinds;
}

static enum wv_form form_of_ints(uint32_t traits)
{
    if ((traits & WV_INT_BEYOND_INT64) == 0)
        return WV_FORM_INT64;
    if ((traits & (WV_INT_NEGATIVE | WV_INT_BEYOND_UINT64)) == 0)
        return WV_FORM_UINT64;
    return traits & WV_INT_BEYOND_DECIMAL ? WV_FORM_DIGITS : WV_FORM_DECIMAL128;
}

/* DuckDB turns milliseconds into microseconds, so they get no wider range. */
static enum wv_form form_of_times(uint32_t traits)
{
    if (traits & WV_TIME_NEEDS_NS)
        return traits & WV_TIME_BEYOND_NS ? WV_FORM_FIELDS : WV_FORM_NANOSECONDS;
    if (traits & WV_TIME_BEYOND_US)
        return WV_FORM_FIELDS;
    return traits & WV_TIME_NEEDS_US ? WV_FORM_MICROSECONDS : WV_FORM_MILLISECONDS;
}

static enum wv_form form_of_decimals(const struct wv_extent *extent, bool exact)
{
    bool has_one_scale =
        (extent->places & (extent->places - 1)) == 0 && (extent->traits & WV_DECIMAL_EXPONENT) == 0;
    if (form_highest(extent->places) + form_highest(extent->wholes) <= WV_ARROW_SCALE_MAX &&
        (has_one_scale || !exact))
        return WV_FORM_DECIMAL128;
    return extent->traits & WV_DECIMAL_WIDE ? WV_FORM_DIGITS : WV_FORM_FIELDS;
}

enum wv_form wv_form_of(const struct wv_extent *extent, unsigned kind, bool exact)
{
    uint32_t traits = extent->traits;
    switch (kind) {
    case WV_TYPE_NIL: return WV_FORM_NULL;
    case WV_TYPE_BOOL:
    case WV_TYPE_UNDEF:
    case WV_TYPE_MEMO_MISS: return WV_FORM_BOOL;
    case WV_TYPE_INT: return form_of_ints(traits);
    case WV_TYPE_DOUBLE: return WV_FORM_DOUBLE;
    case WV_TYPE_STRING: return traits & WV_STRING_NOT_UTF8 ? WV_FORM_BINARY : WV_FORM_UTF8;
    case WV_TYPE_SYMBOL: return traits & WV_SYMBOL_NOT_UTF8 ? WV_FORM_BINARY : WV_FORM_UTF8;
    case WV_TYPE_INSTANT: return form_of_times(traits);
    case WV_TYPE_DECIMAL: return form_of_decimals(extent, exact);
    case WV_TYPE_DATE: return traits & WV_DATE_NO_DAY ? WV_FORM_FIELDS : WV_FORM_DAYS;
    case WV_TABLE_EXTENSION:
    case WV_TABLE_BYTES: return WV_FORM_BINARY;
    case WV_TABLE_UUID: return WV_FORM_UUID;
    case WV_TABLE_ARRAY: return WV_FORM_LIST;
    case WV_TABLE_HASH: return WV_FORM_HASH;
    default: return WV_FORM_FIELDS;
    }
}

unsigned wv_places_of(const struct wv_extent *extent, unsigned kind)
{
    return kind == WV_TYPE_DECIMAL ? form_highest(extent->places) : 0;
}

bool wv_extent_holds(const struct wv_extent *extent, const struct wv_extent *more, bool exact,
                     unsigned *kind)
{
    struct wv_extent both = *extent;
    wv_extent_add(&both, more);
    uint32_t kinds = wv_column_kinds(extent, exact);
    if (wv_column_kinds(&both, exact) != kinds) {
        *kind = form_highest(more->kinds);
        return false;
    }
    for (; kinds != 0; kinds &= kinds - 1) {
        *kind = (unsigned)__builtin_ctz(kinds);
        enum wv_form form = wv_form_of(extent, *kind, exact);
        if (wv_form_of(&both, *kind, exact) != form ||
            (form == WV_FORM_DECIMAL128 &&
             wv_places_of(&both, *kind) != wv_places_of(extent, *kind)))
            return false;
    }
    return true;
}
