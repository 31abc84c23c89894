/* date, datetime, time and timedelta. */
#include "native.h"

#include <datetime.h>

#define US_PER_SECOND INT64_C(1000000)
#define SECONDS_PER_DAY INT64_C(86400)
#define US_PER_DAY (SECONDS_PER_DAY * US_PER_SECOND)
#define MS_PER_DAY (SECONDS_PER_DAY * 1000)
#define TIMEDELTA_DAYS_MAX 999999999

/* Python's years 1 to 9999, in seconds since 1970. */
#define FIRST_SECOND INT64_C(-62135596800)
#define LAST_SECOND INT64_C(253402300799)

static PyObject *utc_epoch, *naive_epoch;

bool times_init(void)
{
    PyDateTime_IMPORT;
    if (PyDateTimeAPI == NULL)
        return false;
    utc_epoch = PyDateTimeAPI->DateTime_FromDateAndTime(
        1970, 1, 1, 0, 0, 0, 0, PyDateTime_TimeZone_UTC, PyDateTimeAPI->DateTimeType);
    if (utc_epoch != NULL)
        naive_epoch = PyDateTime_FromDateAndTime(1970, 1, 1, 0, 0, 0, 0);
    return naive_epoch != NULL;
}

bool is_time(PyObject *object)
{
    return PyDateTime_CheckExact(object) || PyDate_CheckExact(object) ||
           PyTime_CheckExact(object) || PyDelta_CheckExact(object);
}

/* A timedelta is these seconds, plus its microseconds, which are never negative. */
static int64_t whole_seconds(PyObject *delta)
{
    return PyDateTime_DELTA_GET_DAYS(delta) * SECONDS_PER_DAY + PyDateTime_DELTA_GET_SECONDS(delta);
}

/* ---- Dates ---- */

static bool date_word(wv_heap *heap, PyObject *date, WValue *out)
{
    wv_date fields = {.year = PyDateTime_GET_YEAR(date),
                      .month = PyDateTime_GET_MONTH(date),
                      .day = PyDateTime_GET_DAY(date)};
    return check(wv_make_date(heap, fields, out), NULL);
}

PyObject *date_object(const wv_heap *heap, WValue v)
{
    wv_date d;
    if (!check(wv_read_date(heap, v, &d), NULL))
        return NULL;
    if (d.year < 1 || d.year > 9999 || d.hour || d.minute || d.second || d.tz_minutes)
        Py_RETURN_NONE;
    return PyDate_FromDate(d.year, d.month, d.day);
}

/* ---- Moments, and clock readings with no zone ---- */

/* What the clock shows, as seconds since 1970. Years start in March here, so that a leap day is
 * the last of its year. */
static int64_t clock_seconds(PyObject *time)
{
    int64_t month = (PyDateTime_GET_MONTH(time) + 9) % 12;
    int64_t year = PyDateTime_GET_YEAR(time) - (month >= 10);
    int64_t days = 365 * year + year / 4 - year / 100 + year / 400 + (153 * month + 2) / 5 +
                   PyDateTime_GET_DAY(time) - 719469;
    return days * SECONDS_PER_DAY + 3600 * PyDateTime_DATE_GET_HOUR(time) +
           60 * PyDateTime_DATE_GET_MINUTE(time) + PyDateTime_DATE_GET_SECOND(time);
}

/* A zone may be the user's own class, so this can run any code. */
static bool read_offset(PyObject *time, bool *is_aware, int64_t *us)
{
    PyObject *zone = PyDateTime_DATE_GET_TZINFO(time);
    *us = 0;
    *is_aware = zone != Py_None;
    if (zone == Py_None || zone == PyDateTime_TimeZone_UTC)
        return true;
    PyObject *offset = PyObject_CallMethod(time, "utcoffset", NULL);
    if (offset == NULL)
        return false;
    *is_aware = offset != Py_None;
    if (*is_aware)
        *us = whole_seconds(offset) * US_PER_SECOND + PyDateTime_DELTA_GET_MICROSECONDS(offset);
    Py_DECREF(offset);
    return true;
}

static bool datetime_word(wv_heap *heap, PyObject *time, bool naive_utc, struct fault *fault,
                          WValue *out)
{
    int64_t offset = 0;
    bool is_aware = false;
    if (!read_offset(time, &is_aware, &offset))
        return false;
    int64_t since_first = (clock_seconds(time) - FIRST_SECOND) * US_PER_SECOND +
                          PyDateTime_DATE_GET_MICROSECOND(time) - offset;
    wv_timestamp t = {FIRST_SECOND + since_first / US_PER_SECOND,
                      (int32_t)(since_first % US_PER_SECOND) * 1000};
    if (since_first < 0 || t.seconds > LAST_SECOND)
        return refuse(fault, "in UTC, the datetime is outside the years 1 to 9999");
    return check(is_aware || naive_utc ? wv_make_timestamp(heap, t, out)
                                       : wv_make_local_timestamp(heap, t, out),
                 NULL);
}

static PyObject *datetime_after(PyObject *epoch, wv_timestamp t)
{
    if (t.seconds < FIRST_SECOND || t.seconds > LAST_SECOND || t.nanoseconds % 1000 != 0)
        Py_RETURN_NONE;
    PyObject *time = PyDelta_FromDSU((int)(t.seconds / SECONDS_PER_DAY),
                                     (int)(t.seconds % SECONDS_PER_DAY), t.nanoseconds / 1000);
    if (time != NULL)
        Py_SETREF(time, PyNumber_Add(epoch, time));
    return time;
}

PyObject *datetime_object(const wv_heap *heap, WValue v)
{
    wv_timestamp t;
    return check(wv_read_timestamp(heap, v, &t), NULL) ? datetime_after(utc_epoch, t) : NULL;
}

PyObject *naive_datetime_object(const wv_heap *heap, WValue v)
{
    wv_timestamp t;
    return check(wv_read_local_timestamp(heap, v, &t), NULL) ? datetime_after(naive_epoch, t)
                                                             : NULL;
}

/* ---- Times of day ---- */

static bool time_of_day_word(wv_heap *heap, PyObject *time, struct fault *fault, WValue *out)
{
    /* With no date, most zones give no offset, so this does not ask for one. */
    if (PyDateTime_TIME_GET_TZINFO(time) != Py_None)
        return refuse(fault, "a time of day with a zone has no WValue; give it a date, or no zone");
    int64_t seconds = 3600 * PyDateTime_TIME_GET_HOUR(time) +
                      60 * PyDateTime_TIME_GET_MINUTE(time) + PyDateTime_TIME_GET_SECOND(time);
    int64_t us = seconds * US_PER_SECOND + PyDateTime_TIME_GET_MICROSECOND(time);
    return check(wv_make_time_of_day(heap, 1000 * us, out), NULL);
}

PyObject *time_of_day_object(const wv_heap *heap, WValue v)
{
    int64_t ns = 0;
    if (!check(wv_read_time_of_day(heap, v, &ns), NULL))
        return NULL;
    if (ns % 1000 != 0 || ns / 1000 == US_PER_DAY)
        Py_RETURN_NONE;
    int seconds = (int)(ns / 1000 / US_PER_SECOND);
    return PyTime_FromTime(seconds / 3600, seconds / 60 % 60, seconds % 60,
                           (int)(ns / 1000 % US_PER_SECOND));
}

/* ---- Durations: nanoseconds for the 292 years that those reach, and then milliseconds ---- */

static bool timedelta_word(wv_heap *heap, PyObject *delta, struct fault *fault, WValue *out)
{
    int64_t seconds = whole_seconds(delta);
    int64_t us = PyDateTime_DELTA_GET_MICROSECONDS(delta);
    int64_t total = 0;
    if (!__builtin_mul_overflow(seconds, US_PER_SECOND, &total) &&
        !__builtin_add_overflow(total, us, &total) && !__builtin_mul_overflow(total, 1000, &total))
        return check(wv_make_duration_ns(heap, total, out), NULL);
    if (us % 1000 != 0)
        return refuse(fault, "a timedelta beyond 292 years must be whole milliseconds");
    wv_duration_months_ms span = {.ms = 1000 * seconds + us / 1000};
    return check(wv_make_duration_months_ms(heap, span, out), NULL);
}

static PyObject *timedelta_of(int64_t days, int64_t us)
{
    return PyDelta_FromDSU((int)days, (int)(us / US_PER_SECOND), (int)(us % US_PER_SECOND));
}

PyObject *timedelta_object(const wv_heap *heap, WValue v)
{
    int64_t ns = 0;
    wv_duration_months_ms span;
    if (wv_read_duration_ns(heap, v, &ns) == WV_OK)
        return ns % 1000 == 0 ? timedelta_of(ns / 1000 / US_PER_DAY, ns / 1000 % US_PER_DAY)
                              : Py_NewRef(Py_None);
    if (!check(wv_read_duration_months_ms(heap, v, &span), NULL))
        return NULL;
    if (span.months != 0 || !__builtin_mul_overflow(span.ms, 1000000, &ns) ||
        span.ms < -TIMEDELTA_DAYS_MAX * MS_PER_DAY ||
        span.ms >= (TIMEDELTA_DAYS_MAX + 1) * MS_PER_DAY)
        Py_RETURN_NONE;
    return timedelta_of(span.ms / MS_PER_DAY, span.ms % MS_PER_DAY * 1000);
}

bool time_word(wv_heap *heap, PyObject *object, bool naive_utc, struct fault *fault, WValue *out)
{
    if (PyDateTime_CheckExact(object))
        return datetime_word(heap, object, naive_utc, fault, out);
    if (PyTime_CheckExact(object))
        return time_of_day_word(heap, object, fault, out);
    return PyDate_CheckExact(object) ? date_word(heap, object, out)
                                     : timedelta_word(heap, object, fault, out);
}
