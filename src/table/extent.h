/* What the values at one path need of their column, and the Arrow type that gives it. */
#ifndef WV_TABLE_EXTENT_H
#define WV_TABLE_EXTENT_H

#include "arrow/names.h"

#define WV_KIND_BIT(kind) (UINT32_C(1) << (kind))

/* Things that some value is. */
enum {
    WV_INT_NEGATIVE = 1 << 0,
    WV_INT_BEYOND_INT64 = 1 << 1,
    WV_INT_BEYOND_UINT64 = 1 << 2,
    WV_INT_BEYOND_DECIMAL = 1 << 3,
    WV_INT_NO_DOUBLE = 1 << 4, /* no double equals it */
    WV_STRING_NOT_UTF8 = 1 << 5,
    WV_SYMBOL_NOT_UTF8 = 1 << 6,
    WV_TIME_NEEDS_US = 1 << 7,
    WV_TIME_NEEDS_NS = 1 << 8,
    WV_TIME_BEYOND_US = 1 << 9, /* the range of an int64_t of those units */
    WV_TIME_BEYOND_NS = 1 << 10,
    WV_DATE_NO_DAY = 1 << 11, /* not midnight UTC on a day that date32 reaches */
    WV_DECIMAL_WIDE = 1 << 12,
    WV_DECIMAL_EXPONENT = 1 << 13 /* its scale is above 0 */
};

/* Every member is a set, so extents merge by bitwise or, in any order. */
struct wv_extent {
    uint32_t kinds; /* of names.h */
    uint32_t traits;
    /* How many digits decimals have after their points, and before. Bit 39 is for more than 38. */
    uint64_t places, wholes;
};

WV_INLINE void wv_extent_add(struct wv_extent *to, const struct wv_extent *more)
{
    to->kinds |= more->kinds;
    to->traits |= more->traits;
    to->places |= more->places;
    to->wholes |= more->wholes;
}

/* Adds the values to *extent, but for what their texts hold. It refuses words that are not valid,
 * unless the caller knows that they are. */
wv_status wv_survey_values(const wv_heap *heap, const WValue *in, size_t n, bool are_valid,
                           struct wv_extent *extent);
/* Reads the strings and symbols among the values, and adds the traits of those that are not UTF-8.
 * The lengths of long ones come off *budget; WV_ERR_LIMIT if that runs out. */
wv_status wv_survey_texts(const wv_heap *heap, const WValue *in, size_t n, uint64_t *budget,
                          uint32_t *traits);

/* How the values of one kind are stored. */
enum wv_form {
    WV_FORM_NULL,
    WV_FORM_BOOL,
    WV_FORM_INT64,
    WV_FORM_UINT64,
    WV_FORM_DOUBLE,
    WV_FORM_DECIMAL128,
    WV_FORM_MILLISECONDS,
    WV_FORM_MICROSECONDS,
    WV_FORM_NANOSECONDS,
    WV_FORM_DAYS,
    WV_FORM_UUID,
    WV_FORM_UTF8,
    WV_FORM_BINARY,
    WV_FORM_DIGITS, /* a number as text */
    WV_FORM_FIELDS, /* a composite */
    WV_FORM_LIST,
    WV_FORM_HASH /* a struct, or a list of pairs */
};

/* The kinds that get a column: all but nil, and but for ints that join the doubles. */
uint32_t wv_column_kinds(const struct wv_extent *extent, bool exact);
enum wv_form wv_form_of(const struct wv_extent *extent, unsigned kind, bool exact);
/* The digits after the point in a kind's decimal128. */
unsigned wv_places_of(const struct wv_extent *extent, unsigned kind);
/* Would the columns chosen for `extent` be chosen again with `more`? If not, *kind is to blame. */
bool wv_extent_holds(const struct wv_extent *extent, const struct wv_extent *more, bool exact,
                     unsigned *kind);

#endif
