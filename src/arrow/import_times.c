/* Import: dates, timestamps, times of day, durations and intervals. */
#include "arrow/import.h"
#include "ops/calendar.h"

#define IMPORT_MS_PER_DAY (INT64_C(1000) * WV_SECONDS_PER_DAY)

/* A date64 should be at midnight. One that is not keeps its time of day, and as a date has no
 * fraction of a second, one that does becomes a timestamp. */
static wv_status import_date(struct wv_import *import, struct wv_arrow_node *node, size_t at,
                             WValue *out)
{
    int64_t x = wv_arrow_value(node, at);
    int64_t ms = node->format.width == 4 ? x * IMPORT_MS_PER_DAY : x;
    return ms % 1000 == 0 ? wv_make_date(import->heap, wv_date_of_seconds(ms / 1000), out)
                          : wv_make_timestamp(import->heap, wv_timestamp_of_units(ms, 1000), out);
}

wv_result wv_import_dates(struct wv_import *import, struct wv_arrow_node *node)
{
    return wv_import_each(import, node, node->rows, import_date);
}

WV_INLINE wv_status import_timestamp(struct wv_import *import, struct wv_arrow_node *node,
                                     size_t at, WValue *out)
{
    int64_t x = wv_arrow_integer(node->values, at, 8, false);
    int64_t unit = node->format.parameter;
    bool is_moment = node->kind == WV_KIND_INSTANT;
    if (is_moment && unit == 1000 && x % 1000 == 0 && wv_box_instant(x / 1000, out) == WV_OK)
        return WV_OK;
    /* The usual divisors are spelled out, to make them constants. */
    wv_timestamp time = unit == 1      ? wv_timestamp_of_units(x, WV_NS_PER_SECOND)
                        : unit == 1000 ? wv_timestamp_of_units(x, WV_NS_PER_SECOND / 1000)
                                       : wv_timestamp_of_units(x, WV_NS_PER_SECOND / unit);
    return (is_moment ? wv_make_timestamp : wv_make_local_timestamp)(import->heap, time, out);
}

wv_result wv_import_timestamps(struct wv_import *import, struct wv_arrow_node *node)
{
    wv_import_rows rows = node->rows;
    if (node->kind == WV_KIND_INSTANT && node->format.parameter == WV_NS_PER_MS) {
        const int64_t *in = wv_import_aligned(import, node, rows.at, rows.n);
        if (wv_batch_box_nullable_instants(in, rows.live, 0, rows.n, rows.out).status == WV_OK)
            return wv_result_of(WV_OK, rows.n);
    }
    return wv_import_each(import, node, rows, import_timestamp);
}

static wv_status import_time(struct wv_import *import, struct wv_arrow_node *node, size_t at,
                             WValue *out)
{
    int64_t ns = 0;
    if (__builtin_mul_overflow(wv_arrow_value(node, at), node->format.parameter, &ns))
        return WV_ERR_RANGE;
    return wv_make_time_of_day(import->heap, ns, out);
}

wv_result wv_import_times(struct wv_import *import, struct wv_arrow_node *node)
{
    return wv_import_each(import, node, node->rows, import_time);
}

/* Some days and then `x` units. Beyond the 292 years that nanoseconds reach, whole milliseconds
 * still fit the other form of duration. */
static wv_status import_fixed_duration(wv_heap *heap, int64_t days, int64_t x, int64_t unit,
                                       WValue *out)
{
    int64_t per_ms = unit < WV_NS_PER_MS ? WV_NS_PER_MS / unit : 1;
    int64_t ms = 0;
    if (__builtin_mul_overflow(x / per_ms, per_ms * unit / WV_NS_PER_MS, &ms) ||
        __builtin_add_overflow(ms, days * IMPORT_MS_PER_DAY, &ms))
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

WV_INLINE wv_status import_duration(struct wv_import *import, struct wv_arrow_node *node, size_t at,
                                    WValue *out)
{
    int64_t x = wv_arrow_value(node, at);
    int64_t ns = 0;
    if (__builtin_mul_overflow(x, node->format.parameter, &ns))
        return import_fixed_duration(import->heap, 0, x, node->format.parameter, out);
    return wv_box_duration_ns(ns, out) == WV_OK ? WV_OK
                                                : wv_make_duration_ns(import->heap, ns, out);
}

wv_result wv_import_durations(struct wv_import *import, struct wv_arrow_node *node)
{
    return wv_import_each(import, node, node->rows, import_duration);
}

/* Months; days and milliseconds; or months, days and nanoseconds. A day is 24 hours. */
static wv_status import_interval(struct wv_import *import, struct wv_arrow_node *node, size_t at,
                                 WValue *out)
{
    const char *parts = node->values + at * node->format.width;
    int32_t first = (int32_t)wv_load32(parts);
    wv_duration_months_ms d = {first, 0};
    if (node->format.width == 8) {
        d.months = 0;
        d.ms = first * IMPORT_MS_PER_DAY + (int32_t)wv_load32(parts + 4);
    } else if (node->format.width == 16) {
        int64_t days = (int32_t)wv_load32(parts + 4);
        int64_t ns = (int64_t)wv_load64(parts + 8);
        if (d.months == 0)
            return import_fixed_duration(import->heap, days, ns, 1, out);
        if (ns % WV_NS_PER_MS != 0)
            return WV_ERR_INEXACT;
        d.ms = days * IMPORT_MS_PER_DAY + ns / WV_NS_PER_MS;
    }
    return wv_make_duration_months_ms(import->heap, d, out);
}

wv_result wv_import_intervals(struct wv_import *import, struct wv_arrow_node *node)
{
    return wv_import_each(import, node, node->rows, import_interval);
}
