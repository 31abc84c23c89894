#include "columns/counts.h"
#include "ops/calendar.h"

/* ---- To values ---- */

/* Beyond the 292 years that nanoseconds reach, whole milliseconds still fit the other form of
 * duration. */
wv_status wv_make_length_of_time(wv_heap *heap, int64_t days, int64_t x, int64_t unit, WValue *out)
{
    int64_t per_ms = unit < WV_NS_PER_MS ? WV_NS_PER_MS / unit : 1;
    int64_t ms = 0;
    if (__builtin_mul_overflow(x / per_ms, per_ms * unit / WV_NS_PER_MS, &ms) ||
        __builtin_add_overflow(ms, days * WV_MS_PER_DAY, &ms))
        return WV_ERR_RANGE;

    /* With both parts of one sign, the product overflows only if the sum would. */
    int64_t rest = x % per_ms * unit;
    int64_t borrow = (ms > 0 && rest < 0) - (ms < 0 && rest > 0);
    int64_t ns = 0;
    if (!__builtin_mul_overflow(ms - borrow, WV_NS_PER_MS, &ns) &&
        !__builtin_add_overflow(ns, rest + borrow * WV_NS_PER_MS, &ns))
        return wv_make_duration_ns(heap, ns, out);
    if (rest != 0)
        return WV_ERR_RANGE;
    return wv_make_duration_months_ms(heap, (wv_duration_months_ms){0, ms}, out);
}

static wv_status counts_make_timestamp(wv_heap *heap, bool is_moment, int64_t unit, int64_t x,
                                       WValue *out)
{
    bool is_ms = unit == WV_NS_PER_MS || (unit == 1000 && x % 1000 == 0);
    if (is_moment && is_ms && wv_box_instant(unit == 1000 ? x / 1000 : x, out) == WV_OK)
        return WV_OK;
    /* The usual divisors are spelled out, to make them constants. */
    wv_timestamp time = unit == 1      ? wv_timestamp_of_units(x, WV_NS_PER_SECOND)
                        : unit == 1000 ? wv_timestamp_of_units(x, WV_NS_PER_SECOND / 1000)
                                       : wv_timestamp_of_units(x, WV_NS_PER_SECOND / unit);
    return (is_moment ? wv_make_timestamp : wv_make_local_timestamp)(heap, time, out);
}

wv_status wv_make_count(wv_heap *heap, wv_kind kind, int64_t unit, int64_t x, WValue *out)
{
    int64_t ns = 0;
    switch (kind) {
    case WV_KIND_INT: return wv_make_int(heap, x, out);
    case WV_KIND_DATE:
        return x == (int32_t)x ? wv_make_date(heap, wv_date_of_days(x), out) : WV_ERR_RANGE;
    case WV_KIND_TIME_OF_DAY:
        return __builtin_mul_overflow(x, unit, &ns) ? WV_ERR_RANGE
                                                    : wv_make_time_of_day(heap, ns, out);
    case WV_KIND_DURATION_NS:
        if (__builtin_mul_overflow(x, unit, &ns))
            return wv_make_length_of_time(heap, 0, x, unit, out);
        return wv_box_duration_ns(ns, out) == WV_OK ? WV_OK : wv_make_duration_ns(heap, ns, out);
    default: return counts_make_timestamp(heap, kind == WV_KIND_INSTANT, unit, x, out);
    }
}

static bool counts_hold_range(wv_kind kind, int64_t unit, int64_t least, int64_t most)
{
    int64_t reach = unit < WV_NS_PER_MS ? unit : unit / WV_NS_PER_MS;
    switch (kind) {
    case WV_KIND_DATE: return least >= INT32_MIN && most <= INT32_MAX;
    case WV_KIND_TIME_OF_DAY: return least >= 0 && most <= WV_NS_PER_DAY / unit;
    case WV_KIND_DURATION_NS: return least >= INT64_MIN / reach && most <= INT64_MAX / reach;
    default: return true;
    }
}

bool wv_counts_have_values(wv_kind kind, int64_t unit, const int64_t *counts, size_t n)
{
    int64_t least = 0;
    int64_t most = 0;
    if (counts_hold_range(kind, unit, INT64_MIN, INT64_MAX))
        return true;
    wv_range_of_counts(counts, n, &least, &most);
    return counts_hold_range(kind, unit, least, most);
}

/* ---- From values ---- */

bool wv_read_time(const wv_heap *heap, WValue v, wv_kind kind, wv_timestamp *out)
{
    int64_t ns = 0;
    wv_overflow span;
    switch (kind) {
    case WV_KIND_INSTANT: return wv_read_timestamp(heap, v, out) == WV_OK;
    case WV_KIND_LOCAL_TIMESTAMP: return wv_read_local_timestamp(heap, v, out) == WV_OK;
    case WV_KIND_TIME_OF_DAY:
        if (wv_read_time_of_day(heap, v, &ns) != WV_OK)
            return false;
        *out = wv_timestamp_of_units(ns, WV_NS_PER_SECOND);
        return true;
    default:
        if (wv_read_overflow(heap, v, &span) != WV_OK || span.type != WV_TYPE_DURATION)
            return false;
        *out = span.extra == WV_MODE_NS ? wv_timestamp_of_units(span.sig, WV_NS_PER_SECOND)
                                        : wv_timestamp_of_units(span.extra2, 1000);
        return span.extra == WV_MODE_NS || span.sig == 0;
    }
}

bool wv_count_units(wv_timestamp time, int32_t per_second, int64_t *out)
{
    /* With both parts of one sign, the product overflows only if the sum would. */
    int64_t borrow = time.seconds < 0;
    int64_t part = time.nanoseconds / (WV_NS_PER_SECOND / per_second) - borrow * per_second;
    return !__builtin_mul_overflow(time.seconds + borrow, (int64_t)per_second, out) &&
           !__builtin_add_overflow(*out, part, out);
}

bool wv_count_days(wv_date date, int32_t *out)
{
    int64_t days = wv_days_of_date(date);
    *out = (int32_t)days;
    return *out == days && (date.hour | date.minute | date.second | date.tz_minutes) == 0;
}

bool wv_read_count(const wv_heap *heap, WValue v, wv_kind kind, int64_t unit, int64_t *out)
{
    wv_timestamp time;
    wv_date date;
    int32_t days = 0;
    if (kind == WV_KIND_INT)
        return wv_read_int(heap, v, out) == WV_OK;
    if (kind != WV_KIND_DATE)
        return wv_read_time(heap, v, kind, &time) && time.nanoseconds % (int32_t)unit == 0 &&
               wv_count_units(time, WV_NS_PER_SECOND / (int32_t)unit, out);
    bool is_day = wv_read_date(heap, v, &date) == WV_OK && wv_count_days(date, &days);
    *out = days;
    return is_day;
}

void wv_range_of_counts(const int64_t *counts, size_t n, int64_t *least, int64_t *most)
{
    int64_t low = counts[0];
    int64_t high = low;
    for (size_t i = 1; i < n; i++) {
        low = counts[i] < low ? counts[i] : low;
        high = counts[i] > high ? counts[i] : high;
    }
    *least = low;
    *most = high;
}
