/* Import: dates, timestamps, times of day, durations and intervals. */
#include "arrow/import.h"
#include "columns/counts.h"
#include "ops/calendar.h"

/* A date64 should be at midnight. One that is not keeps its time of day, and as a date has no
 * fraction of a second, one that does becomes a timestamp. */
static wv_status import_date(struct wv_import *import, struct wv_arrow_node *node, size_t at,
                             WValue *out)
{
    int64_t x = wv_arrow_value(node, at);
    int64_t ms = node->format.width == 4 ? x * WV_MS_PER_DAY : x;
    return ms % 1000 == 0 ? wv_make_date(import->heap, wv_date_of_seconds(ms / 1000), out)
                          : wv_make_timestamp(import->heap, wv_timestamp_of_units(ms, 1000), out);
}

wv_result wv_import_dates(struct wv_import *import, struct wv_arrow_node *node)
{
    return wv_import_each(import, node, node->rows, import_date);
}

WV_INLINE wv_status import_time(struct wv_import *import, struct wv_arrow_node *node, size_t at,
                                WValue *out)
{
    return wv_make_count(import->heap, node->kind, node->format.parameter, wv_arrow_value(node, at),
                         out);
}

wv_result wv_import_times(struct wv_import *import, struct wv_arrow_node *node)
{
    wv_import_rows rows = node->rows;
    if (node->kind == WV_KIND_INSTANT && node->format.parameter == WV_NS_PER_MS) {
        const int64_t *in = wv_import_aligned(import, node, rows.at, rows.n);
        if (wv_batch_box_nullable_instants(in, rows.live, 0, rows.n, rows.out).status == WV_OK)
            return wv_result_of(WV_OK, rows.n);
    }
    return wv_import_each(import, node, rows, import_time);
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
        d.ms = first * WV_MS_PER_DAY + (int32_t)wv_load32(parts + 4);
    } else if (node->format.width == 16) {
        int64_t days = (int32_t)wv_load32(parts + 4);
        int64_t ns = (int64_t)wv_load64(parts + 8);
        if (d.months == 0)
            return wv_make_length_of_time(import->heap, days, ns, 1, out);
        if (ns % WV_NS_PER_MS != 0)
            return WV_ERR_INEXACT;
        d.ms = days * WV_MS_PER_DAY + ns / WV_NS_PER_MS;
    }
    return wv_make_duration_months_ms(import->heap, d, out);
}

wv_result wv_import_intervals(struct wv_import *import, struct wv_arrow_node *node)
{
    return wv_import_each(import, node, node->rows, import_interval);
}
