/* Ints and times as 64-bit counts, which is how Arrow and a column of counts hold them.
 *
 * A count has a general kind: an int, a date in days, or a time. A time has a unit too, which is
 * its length in nanoseconds: 1, 1,000, 1,000,000 or 1,000,000,000. */
#ifndef WV_COLUMNS_COUNTS_H
#define WV_COLUMNS_COUNTS_H

#include "base/kind.h"
#include "heap/standard.h"

/* WV_ERR_RANGE if no value holds it. */
wv_status wv_make_count(wv_heap *heap, wv_kind kind, int64_t unit, int64_t x, WValue *out);
/* Does some value hold each of these counts? `n` is at least 1. */
bool wv_counts_have_values(wv_kind kind, int64_t unit, const int64_t *counts, size_t n);
/* A duration of some days of 24 hours, and then `x` units. */
wv_status wv_make_length_of_time(wv_heap *heap, int64_t days, int64_t x, int64_t unit, WValue *out);

/* Reads a time of this general kind, as a count from its zero. A duration with months has none. */
bool wv_read_time(const wv_heap *heap, WValue v, wv_kind kind, wv_timestamp *out);
/* Whole units, of which a second has `per_second`. */
bool wv_count_units(wv_timestamp time, int32_t per_second, int64_t *out);
/* Days since 1970, for midnight UTC. */
bool wv_count_days(wv_date date, int32_t *out);
/* False unless the value is of this kind, and is exactly some count of this unit. */
bool wv_read_count(const wv_heap *heap, WValue v, wv_kind kind, int64_t unit, int64_t *out);

/* `n` is at least 1. */
void wv_range_of_counts(const int64_t *counts, size_t n, int64_t *least, int64_t *most);

#endif
