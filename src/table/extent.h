/* What the values at one path need of their column, and the Arrow type that gives it. */
#ifndef WV_TABLE_EXTENT_H
#define WV_TABLE_EXTENT_H

#include "arrow/names.h"
#include "columns/column.h"

/* Things that some value is. */
enum {
    WV_INT_NEGATIVE = 1 << 0,
    WV_INT_BEYOND_INT64 = 1 << 1,
    WV_INT_BEYOND_UINT64 = 1 << 2,
    WV_INT_BEYOND_DECIMAL = 1 << 3,
    WV_INT_NO_DOUBLE = 1 << 4, /* no double equals it */
    WV_STRING_NOT_UTF8 = 1 << 5,
    WV_SYMBOL_NOT_UTF8 = 1 << 6,
    WV_DATE_NO_DAY = 1 << 7, /* not midnight UTC on a day that date32 reaches */
    WV_DECIMAL_WIDE = 1 << 8,
    WV_DECIMAL_EXPONENT = 1 << 9, /* its scale is above 0 */
    WV_INT_ON_HEAP = 1 << 10,
    WV_DIGITS_UNKNOWN = 1 << 11 /* an int or a double whose digits were not counted */
};

/* The same for times. Each of their four kinds has its own copy of these among the traits. */
enum {
    WV_TIME_NEEDS_NS = 1 << 0,
    WV_TIME_BEYOND_US = 1 << 1, /* no Arrow column of those units holds it */
    WV_TIME_BEYOND_NS = 1 << 2,
    WV_TIME_IN_MS = 1 << 3 /* a duration of milliseconds, which import makes one of nanoseconds */
};

#define WV_TIME_KINDS                                                      \
    (WV_KIND_BIT(WV_KIND_INSTANT) | WV_KIND_BIT(WV_KIND_LOCAL_TIMESTAMP) | \
     WV_KIND_BIT(WV_KIND_TIME_OF_DAY) | WV_KIND_BIT(WV_KIND_DURATION_NS))
#define WV_NUMBER_KINDS (WV_KIND_BIT(WV_KIND_INT) | WV_KIND_BIT(WV_KIND_DOUBLE))

/* Where a kind's copy lies. */
WV_INLINE unsigned wv_time_shift(wv_kind kind)
{
    return kind == WV_KIND_INSTANT           ? 16
           : kind == WV_KIND_LOCAL_TIMESTAMP ? 20
           : kind == WV_KIND_TIME_OF_DAY     ? 24
                                             : 28;
}

/* Sets of how many digits numbers have after their points, and before. Only the highest bit of the
 * second counts. Bit 39 is for more than 38. */
struct wv_digits {
    uint64_t places, wholes;
};

WV_INLINE unsigned wv_highest_bit(uint64_t set)
{
    return set != 0 ? 63 - (unsigned)__builtin_clzll(set) : 0;
}

WV_INLINE struct wv_digits wv_digits_of_both(struct wv_digits a, struct wv_digits b)
{
    return (struct wv_digits){a.places | b.places, a.wholes | b.wholes};
}

WV_INLINE bool wv_fit_decimal128(struct wv_digits digits)
{
    return wv_highest_bit(digits.places) + wv_highest_bit(digits.wholes) <= WV_ARROW_SCALE_MAX;
}

/* Every member is a set, so extents merge by bitwise or, in any order. */
struct wv_extent {
    wv_kinds kinds; /* general ones */
    uint32_t traits;
    struct wv_digits decimals;
    struct wv_digits numbers; /* of ints and doubles, while they may yet join decimals */
};

WV_INLINE void wv_extent_add(struct wv_extent *to, const struct wv_extent *more)
{
    to->kinds |= more->kinds;
    to->traits |= more->traits;
    to->decimals = wv_digits_of_both(to->decimals, more->decimals);
    to->numbers = wv_digits_of_both(to->numbers, more->numbers);
}

/* Adds the values to *extent, but for what their texts hold. It refuses words that are not valid,
 * unless the caller knows that they are. */
wv_status wv_extent_add_values(const wv_heap *heap, const WValue *in, size_t n, bool are_valid,
                               struct wv_extent *extent);
/* Reads the strings and symbols among the values, and adds the traits of those that are not UTF-8.
 * The lengths of long ones are charged to the meter. */
wv_status wv_extent_add_texts(const wv_heap *heap, const WValue *in, size_t n,
                              struct wv_meter *meter, uint32_t *traits);
/* The same for a column of counts. The values of the least and the greatest are made in `heap`. */
wv_status wv_extent_add_counts(wv_heap *heap, struct wv_column *c, struct wv_extent *extent);
/* Is each of these texts UTF-8? The first begins at `text`, whatever its offset. */
bool wv_texts_are_utf8(const uint8_t *text, const uint64_t *offsets, size_t n);
/* digits.c. Adds the digits of one number of any kind, or those of a column's ints and doubles. */
void wv_count_number(const wv_heap *heap, WValue v, struct wv_digits *digits);
void wv_count_numbers(const wv_heap *heap, const WValue *in, size_t n, struct wv_digits *digits);

/* How the values of one kind are stored. */
enum wv_form {
    WV_FORM_NULL,
    WV_FORM_BOOL,
    WV_FORM_INT64,
    WV_FORM_UINT64,
    WV_FORM_DOUBLE,
    WV_FORM_DECIMAL128,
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

/* The kinds that get a column: all but nil, and but for numbers that join those of another kind. */
wv_kinds wv_column_kinds(const struct wv_extent *extent, bool exact);
enum wv_form wv_form_of(const struct wv_extent *extent, wv_kind kind, bool exact);
/* layout.c. Its Arrow format; NULL for a decimal, fields or a hash, which need more. */
const char *wv_format_of(enum wv_form form, wv_kind kind, bool large);
/* The digits after the point in a kind's decimal128. */
unsigned wv_places_of(const struct wv_extent *extent, wv_kind kind, bool exact);
/* Could ints and doubles among these kinds become decimals, if there were some? */
bool wv_may_join_decimals(wv_kinds kinds, bool exact);
/* Would the columns chosen for `extent` be chosen again with `more`? If not, *kind is to blame. */
bool wv_extent_holds(const struct wv_extent *extent, const struct wv_extent *more, bool exact,
                     wv_kind *kind);

#endif
