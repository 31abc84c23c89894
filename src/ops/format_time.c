/* Times, dates and durations as text. Nothing is rounded away. */
#include "ops/calendar.h"
#include "ops/format.h"

static void time_field(wv_text *text, const char *before, int64_t value, int width)
{
    wv_text_string(text, before);
    wv_text_digits(text, wv_magnitude(value), 10, width);
}

/* Writes `part` / 10^places as a fraction, in as many groups of three digits as it needs. */
static void time_fraction(wv_text *text, uint64_t part, int places)
{
    if (part == 0)
        return;
    for (; part % 1000 == 0; places -= 3)
        part /= 1000;
    time_field(text, ".", (int64_t)part, places);
}

void wv_text_time_of_day(wv_text *text, wv_timestamp since_midnight)
{
    time_field(text, "", since_midnight.seconds / 3600, 2);
    time_field(text, ":", since_midnight.seconds / 60 % 60, 2);
    time_field(text, ":", since_midnight.seconds % 60, 2);
    time_fraction(text, (uint64_t)since_midnight.nanoseconds, 9);
}

/* All but the zone. */
static void time_reading(wv_text *text, int64_t year, wv_date date, int32_t ns)
{
    time_field(text, year < 0 ? "-" : "", year, 4);
    time_field(text, "-", date.month, 2);
    time_field(text, "-", date.day, 2);
    wv_text_char(text, 'T');
    wv_text_time_of_day(text,
                        (wv_timestamp){3600 * date.hour + 60 * date.minute + date.second, ns});
}

void wv_text_date(wv_text *text, wv_date date)
{
    time_reading(text, date.year, date, 0);
    if (date.tz_minutes == 0) {
        wv_text_char(text, 'Z');
    } else {
        time_field(text, date.tz_minutes < 0 ? "-" : "+", date.tz_minutes / 60, 2);
        time_field(text, ":", date.tz_minutes % 60, 2);
    }
}

/* The year may not fit a wv_date, but the calendar repeats. */
void wv_text_local_timestamp(wv_text *text, wv_timestamp clock)
{
    const int64_t cycle = (int64_t)WV_DAYS_PER_400_YEARS * WV_SECONDS_PER_DAY;
    wv_date date = wv_date_of_seconds(clock.seconds % cycle);
    time_reading(text, date.year + clock.seconds / cycle * 400, date, clock.nanoseconds);
}

void wv_text_timestamp(wv_text *text, wv_timestamp time)
{
    wv_text_local_timestamp(text, time);
    wv_text_char(text, 'Z');
}

/* An amount of a unit, with a fraction of 10^places; nothing if it is zero. */
static void time_amount(wv_text *text, uint64_t whole, uint64_t part, int places, const char *unit)
{
    if (whole == 0 && part == 0)
        return;
    wv_text_digits(text, whole, 10, 1);
    time_fraction(text, part, places);
    wv_text_string(text, unit);
}

static void time_clock(wv_text *text, uint64_t seconds, uint64_t part, int places)
{
    time_amount(text, seconds / WV_SECONDS_PER_DAY, 0, 0, "d");
    time_amount(text, seconds / 3600 % 24, 0, 0, "h");
    time_amount(text, seconds / 60 % 60, 0, 0, "m");
    time_amount(text, seconds % 60, part, places, "s");
}

static void time_nanoseconds(wv_text *text, uint64_t ns)
{
    if (ns < 1000)
        time_amount(text, ns, 0, 0, "ns");
    else if (ns < 1000000)
        time_amount(text, ns / 1000, ns % 1000, 3, "µs");
    else if (ns < 1000000000)
        time_amount(text, ns / 1000000, ns % 1000000, 6, "ms");
    else
        time_clock(text, ns / 1000000000, ns % 1000000000, 9);
}

void wv_text_duration(wv_text *text, wv_overflow duration)
{
    uint64_t size = wv_magnitude(duration.sig);
    int64_t ms = duration.extra2;
    if (size == 0 && ms == 0)
        wv_text_string(text, duration.extra == WV_MODE_NS ? "0ns" : "0s");
    if (duration.sig < 0)
        wv_text_char(text, '-');
    if (duration.extra == WV_MODE_NS) {
        time_nanoseconds(text, size);
        return;
    }
    time_amount(text, size / 12, 0, 0, "y");
    time_amount(text, size % 12, 0, 0, "mo");
    /* A sign holds until the next one. */
    if (ms != 0 && (ms < 0) != (duration.sig < 0))
        wv_text_char(text, ms < 0 ? '-' : '+');
    time_clock(text, wv_magnitude(ms) / 1000, wv_magnitude(ms) % 1000, 3);
}
