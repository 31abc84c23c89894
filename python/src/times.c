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

static PyObject *utc_epoch, *naive_epoch, *utcoffset;

bool times_init(void)
{
    PyDateTime_IMPORT;
    if (PyDateTimeAPI == NULL)
        return false;
    utc_epoch = PyDateTimeAPI->DateTime_FromDateAndTime(
        1970, 1, 1, 0, 0, 0, 0, PyDateTime_TimeZone_UTC, PyDateTimeAPI->DateTimeType);
    if (utc_epoch != NULL)
        naive_epoch = PyDateTime_FromDateAndTime(1970, 1, 1, 0, 0, 0, 0);
    utcoffset = naive_epoch != NULL
                    ? PyObject_GetAttrString((PyObject *)PyDateTimeAPI->DateTimeType, "utcoffset")
                    : NULL;
    return utcoffset != NULL;
}

/* A timedelta is these seconds, plus its microseconds, which are never negative. */
static int64_t whole_seconds(PyObject *delta)
{
    return PyDateTime_DELTA_GET_DAYS(delta) * SECONDS_PER_DAY + PyDateTime_DELTA_GET_SECONDS(delta);
}

/* ---- Dates ---- */

static bool date_word(struct conversion *c, PyObject *date, WValue *out)
{
    wv_date fields = {.year = PyDateTime_GET_YEAR(date),
                      .month = PyDateTime_GET_MONTH(date),
                      .day = PyDateTime_GET_DAY(date)};
    return check(wv_make_date(c->heap, fields, out), NULL);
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
    PyObject *offset = PyObject_CallOneArg(utcoffset, time);
    if (offset == NULL)
        return false;
    *is_aware = offset != Py_None;
    if (*is_aware)
        *us = whole_seconds(offset) * US_PER_SECOND + PyDateTime_DELTA_GET_MICROSECONDS(offset);
    Py_DECREF(offset);
    return true;
}

/* A subclass that keeps nanoseconds has them in `nanosecond`: within the second, or the
 * microsecond.
 */
static bool read_nanoseconds(PyObject *time, int32_t *ns)
{
    *ns = 0;
    if (PyDateTime_CheckExact(time) || !PyObject_HasAttr(time, name_nanosecond))
        return true;
    PyObject *number = PyObject_GetAttr(time, name_nanosecond);
    *ns = number != NULL ? (int32_t)(PyLong_AsUnsignedLong(number) % 1000) : 0;
    Py_XDECREF(number);
    return !PyErr_Occurred();
}

bool clock_word(struct conversion *c, wv_timestamp time, bool is_aware, WValue *out)
{
    return check(is_aware || c->naive_utc ? wv_make_timestamp(c->heap, time, out)
                                          : wv_make_local_timestamp(c->heap, time, out),
                 NULL);
}

static bool datetime_word(struct conversion *c, PyObject *time, WValue *out)
{
    int64_t offset = 0;
    int32_t ns = 0;
    bool is_aware = false;
    if (!read_offset(time, &is_aware, &offset) || !read_nanoseconds(time, &ns))
        return false;
    int64_t since_first = (clock_seconds(time) - FIRST_SECOND) * US_PER_SECOND +
                          PyDateTime_DATE_GET_MICROSECOND(time) - offset;
    wv_timestamp t = {FIRST_SECOND + since_first / US_PER_SECOND,
                      (int32_t)(since_first % US_PER_SECOND) * 1000 + ns};
    if (since_first < 0 || t.seconds > LAST_SECOND)
        return refuse(&c->fault, "in UTC, the datetime is outside the years 1 to 9999");
    return clock_word(c, t, is_aware, out);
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

static bool time_of_day_word(struct conversion *c, PyObject *time, WValue *out)
{
    /* With no date, most zones give no offset, so this does not ask for one. */
    if (PyDateTime_TIME_GET_TZINFO(time) != Py_None)
        return refuse(&c->fault,
                      "a time of day with a zone has no WValue; give it a date, or no zone");
    int64_t seconds = 3600 * PyDateTime_TIME_GET_HOUR(time) +
                      60 * PyDateTime_TIME_GET_MINUTE(time) + PyDateTime_TIME_GET_SECOND(time);
    int64_t us = seconds * US_PER_SECOND + PyDateTime_TIME_GET_MICROSECOND(time);
    return check(wv_make_time_of_day(c->heap, 1000 * us, out), NULL);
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

/* In a unit of which a second has `per_second`, if that is exact and fits. */
static bool span_in_units(wv_timestamp span, int64_t per_second, int64_t *out)
{
    int64_t unit = 1000 * US_PER_SECOND / per_second;
    bool borrows = span.seconds < 0; /* so that the least number does not overflow on the way */
    return span.nanoseconds % unit == 0 &&
           !__builtin_mul_overflow(span.seconds + borrows, per_second, out) &&
           !__builtin_add_overflow(*out, span.nanoseconds / unit - borrows * per_second, out);
}

bool span_word(struct conversion *c, wv_timestamp span, WValue *out)
{
    int64_t count = 0;
    if (span_in_units(span, 1000 * US_PER_SECOND, &count))
        return check(wv_make_duration_ns(c->heap, count, out), NULL);
    if (!span_in_units(span, 1000, &count))
        return refuse(&c->fault, "a length of time beyond 292 years must be whole milliseconds, "
                                 "and fewer than 2**63 of them");
    return check(wv_make_duration_months_ms(c->heap, (wv_duration_months_ms){.ms = count}, out),
                 NULL);
}

static bool timedelta_word(struct conversion *c, PyObject *delta, WValue *out)
{
    wv_timestamp span = {whole_seconds(delta), 1000 * PyDateTime_DELTA_GET_MICROSECONDS(delta)};
    return span_word(c, span, out);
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

word_maker *time_maker(PyObject *object, bool *is_exact)
{
    /* A datetime is also a date, so it comes first. */
    PyTypeObject *types[] = {PyDateTimeAPI->DateTimeType, PyDateTimeAPI->DateType,
                             PyDateTimeAPI->TimeType, PyDateTimeAPI->DeltaType};
    static word_maker *const makers[] = {datetime_word, date_word, time_of_day_word,
                                         timedelta_word};
    for (size_t i = 0; i < sizeof types / sizeof *types; i++) {
        *is_exact = Py_IS_TYPE(object, types[i]);
        if (PyObject_TypeCheck(object, types[i]))
            return makers[i];
    }
    return NULL;
}
