/* Days since 1970-01-01, to and from the proleptic Gregorian calendar. */
#ifndef WV_OPS_CALENDAR_H
#define WV_OPS_CALENDAR_H

#include "heap/standard.h"

#define WV_DAYS_PER_400_YEARS 146097

/* Reads the year, month and day alone. */
WV_INLINE int64_t wv_days_of_date(wv_date date)
{
    /* In a year that starts in March the leap day comes last, and five months make 153 days. */
    int64_t year = (int64_t)date.year - (date.month <= 2);
    int64_t month = (date.month + 9) % 12;
    int64_t leap_days = wv_floor_div(year, 4) - wv_floor_div(year, 100) + wv_floor_div(year, 400);
    int64_t march_of_year_0 = -719468;
    return march_of_year_0 + 365 * year + leap_days + (153 * month + 2) / 5 + date.day - 1;
}

/* Midnight UTC on that day, whose year must fit int32_t. */
WV_INLINE wv_date wv_date_of_days(int64_t days)
{
    /* The guess is never low, and at most one year high. */
    wv_date date = {.month = 1, .day = 1};
    date.year = (int32_t)(1970 + wv_floor_div((days + 2) * 400, WV_DAYS_PER_400_YEARS));
    if (wv_days_of_date(date) > days)
        date.year--;
    int32_t left = (int32_t)(days - wv_days_of_date(date));
    while (left >= wv_days_in_month_(date.year, date.month))
        left -= wv_days_in_month_(date.year, date.month++);
    date.day += left;
    return date;
}

/* The moment that a date names, in seconds since 1970-01-01T00:00:00Z. */
WV_INLINE int64_t wv_seconds_of_date(wv_date date)
{
    int64_t minutes = (int64_t)date.hour * 60 + date.minute - date.tz_minutes;
    return wv_days_of_date(date) * WV_SECONDS_PER_DAY + minutes * 60 + date.second;
}

/* The same moment in UTC. */
WV_INLINE wv_date wv_date_of_seconds(int64_t seconds)
{
    wv_date date = wv_date_of_days(wv_floor_div(seconds, WV_SECONDS_PER_DAY));
    int32_t time = (int32_t)wv_floor_mod(seconds, WV_SECONDS_PER_DAY);
    date.hour = time / 3600;
    date.minute = time / 60 % 60;
    date.second = time % 60;
    return date;
}

#endif
