/* Choosing the narrowest Arrow type that holds an extent exactly, and that engines agree on. */
#include "table/extent.h"

bool wv_may_join_decimals(wv_kinds kinds, bool exact)
{
    const wv_kinds allowed =
        WV_NUMBER_KINDS | WV_KIND_BIT(WV_KIND_DECIMAL) | WV_KIND_BIT(WV_KIND_NIL);
    return !exact && (kinds & WV_NUMBER_KINDS) != 0 && (kinds & ~allowed) == 0;
}

static bool form_joins_decimals(const struct wv_extent *extent, bool exact)
{
    return (extent->kinds & WV_KIND_BIT(WV_KIND_DECIMAL)) != 0 &&
           wv_may_join_decimals(extent->kinds, exact) &&
           (extent->traits & WV_DIGITS_UNKNOWN) == 0 &&
           wv_fit_decimal128(wv_digits_of_both(extent->decimals, extent->numbers));
}

wv_kinds wv_column_kinds(const struct wv_extent *extent, bool exact)
{
    wv_kinds kinds = extent->kinds & ~WV_KIND_BIT(WV_KIND_NIL);
    if (kinds == WV_NUMBER_KINDS && !exact && (extent->traits & WV_INT_NO_DOUBLE) == 0)
        return WV_KIND_BIT(WV_KIND_DOUBLE);
    return form_joins_decimals(extent, exact) ? WV_KIND_BIT(WV_KIND_DECIMAL) : kinds;
}

static enum wv_form form_of_ints(uint32_t traits)
{
    if ((traits & WV_INT_BEYOND_INT64) == 0)
        return WV_FORM_INT64;
    if ((traits & (WV_INT_NEGATIVE | WV_INT_BEYOND_UINT64)) == 0)
        return WV_FORM_UINT64;
    return traits & WV_INT_BEYOND_DECIMAL ? WV_FORM_DIGITS : WV_FORM_DECIMAL128;
}

/* Coarser units than microseconds would gain nothing, and engines get filters on them wrong. */
static enum wv_form form_of_times(uint32_t all_traits, wv_kind kind, bool exact)
{
    uint32_t traits = all_traits >> wv_time_shift(kind);
    if (exact && (traits & WV_TIME_IN_MS) != 0)
        return WV_FORM_FIELDS;
    if ((traits & WV_TIME_NEEDS_NS) == 0)
        return traits & WV_TIME_BEYOND_US ? WV_FORM_FIELDS : WV_FORM_MICROSECONDS;
    /* DuckDB cuts these two down to microseconds. */
    bool may_be_cut = kind == WV_KIND_INSTANT || kind == WV_KIND_DURATION_NS;
    return (traits & WV_TIME_BEYOND_NS) != 0 || (exact && may_be_cut) ? WV_FORM_FIELDS
                                                                      : WV_FORM_NANOSECONDS;
}

static enum wv_form form_of_decimals(const struct wv_extent *extent, bool exact)
{
    uint64_t places = extent->decimals.places;
    bool has_one_scale =
        (places & (places - 1)) == 0 && (extent->traits & WV_DECIMAL_EXPONENT) == 0;
    if (wv_fit_decimal128(extent->decimals) && (has_one_scale || !exact))
        return WV_FORM_DECIMAL128;
    return extent->traits & WV_DECIMAL_WIDE ? WV_FORM_DIGITS : WV_FORM_FIELDS;
}

enum wv_form wv_form_of(const struct wv_extent *extent, wv_kind kind, bool exact)
{
    uint32_t traits = extent->traits;
    switch (kind) {
    case WV_KIND_NIL: return WV_FORM_NULL;
    case WV_KIND_BOOL:
    case WV_KIND_UNDEF:
    case WV_KIND_MEMO_MISS: return WV_FORM_BOOL;
    case WV_KIND_INT: return form_of_ints(traits);
    case WV_KIND_DOUBLE: return WV_FORM_DOUBLE;
    case WV_KIND_STRING: return traits & WV_STRING_NOT_UTF8 ? WV_FORM_BINARY : WV_FORM_UTF8;
    case WV_KIND_SYMBOL: return traits & WV_SYMBOL_NOT_UTF8 ? WV_FORM_BINARY : WV_FORM_UTF8;
    case WV_KIND_INSTANT:
    case WV_KIND_LOCAL_TIMESTAMP:
    case WV_KIND_TIME_OF_DAY:
    case WV_KIND_DURATION_NS: return form_of_times(traits, kind, exact);
    case WV_KIND_DECIMAL: return form_of_decimals(extent, exact);
    case WV_KIND_DATE: return traits & WV_DATE_NO_DAY ? WV_FORM_FIELDS : WV_FORM_DAYS;
    case WV_KIND_EXTENSION:
    case WV_KIND_BYTES: return WV_FORM_BINARY;
    case WV_KIND_UUID: return WV_FORM_UUID;
    case WV_KIND_ARRAY: return WV_FORM_LIST;
    case WV_KIND_HASH: return WV_FORM_HASH;
    default: return WV_FORM_FIELDS;
    }
}

unsigned wv_places_of(const struct wv_extent *extent, wv_kind kind, bool exact)
{
    uint64_t joining = form_joins_decimals(extent, exact) ? extent->numbers.places : 0;
    return kind == WV_KIND_DECIMAL ? wv_highest_bit(extent->decimals.places | joining) : 0;
}

bool wv_extent_holds(const struct wv_extent *extent, const struct wv_extent *more, bool exact,
                     wv_kind *kind)
{
    struct wv_extent both = *extent;
    wv_extent_add(&both, more);
    wv_kinds kinds = wv_column_kinds(extent, exact);
    if (wv_column_kinds(&both, exact) != kinds) {
        *kind = (wv_kind)wv_highest_bit(more->kinds);
        return false;
    }
    for (; kinds != 0; kinds &= kinds - 1) {
        *kind = wv_first_kind(kinds);
        enum wv_form form = wv_form_of(extent, *kind, exact);
        if (wv_form_of(&both, *kind, exact) != form ||
            (form == WV_FORM_DECIMAL128 &&
             wv_places_of(&both, *kind, exact) != wv_places_of(extent, *kind, exact)))
            return false;
    }
    return true;
}
