/* The columns of moments, clock readings and lengths of time. */
#include "common.h"

static wv_heap *h;

#define BOTH(first, second) parse(h, "{'a': $}, {'a': $}", first, second)

static void expect_columns(values rows, const char *plain, const char *exact, int line)
{
    expect_table(h, NULL, rows, plain, NULL, line);
    expect_table(h, EXACT, rows, exact != NULL ? exact : plain, NULL, line);
}
/* With NULL for `exact`, that option changes nothing. */
#define COLUMNS(rows, plain, exact) expect_columns(rows, plain, exact, __LINE__)

static WValue span(int32_t months, int64_t ms)
{
    WValue v = WV_NIL;
    EXPECT_OK(wv_make_duration_months_ms(h, (wv_duration_months_ms){months, ms}, &v));
    return v;
}

static WValue ns_of(int64_t ns)
{
    WValue v = WV_NIL;
    EXPECT_OK(wv_make_duration_ns(h, ns, &v));
    return v;
}

TEST(moments_keep_their_zone_in_either_unit)
{
    h = test_heap(NULL);
    const char *fields = "a:{wv_type:C instant:{seconds:l nanoseconds:i}}";
    WValue now = a_timestamp(h, 1800000000, 5000000);
    WValue far = a_timestamp(h, INT64_C(253402300799), 0); /* in the year 9999 */
    COLUMNS(BOTH(now, a_timestamp(h, -140737488355, 0)), "a:tsu:UTC", NULL);
    COLUMNS(BOTH(far, a_timestamp(h, -1, 999999000)), "a:tsu:UTC", NULL);
    COLUMNS(BOTH(now, a_timestamp(h, -9223372037, 145224192)), "a:tsn:UTC", fields);
    COLUMNS(BOTH(now, a_timestamp(h, -9223372037, 145224191)), fields, NULL);
    COLUMNS(BOTH(a_timestamp(h, 0, 1), a_timestamp(h, 9223372036, 854000000)), "a:tsn:UTC", fields);
    COLUMNS(BOTH(a_timestamp(h, 0, 1), a_timestamp(h, 9223372036, 855000000)), fields, NULL);
    COLUMNS(BOTH(now, a_timestamp(h, INT64_MIN, 0)), fields, NULL);
}

TEST(clock_readings_have_none)
{
    h = test_heap(NULL);
    WValue local = a_local_timestamp(h, 1735696800, 0);
    COLUMNS(BOTH(local, WV_NIL), "a:tsu:", NULL);
    COLUMNS(BOTH(local, a_local_timestamp(h, -1, 1)), "a:tsn:", NULL);
    COLUMNS(BOTH(local, a_local_timestamp(h, INT64_MAX, 0)),
            "a:{wv_type:C local_timestamp:{seconds:l nanoseconds:i}}", NULL);
    COLUMNS(BOTH(local, a_timestamp(h, 1735696800, 0)),
            "a:{wv_type:C instant:tsu:UTC local_timestamp:tsu:}", NULL);

    WValue opens = a_time_of_day(h, INT64_C(34200000000000));
    COLUMNS(BOTH(opens, a_time_of_day(h, 0)), "a:ttu", NULL);
    COLUMNS(BOTH(opens, a_time_of_day(h, INT64_C(86399999999999))), "a:ttn", NULL);
    COLUMNS(BOTH(opens, a_time_of_day(h, INT64_C(86400000000000))),
            "a:{wv_type:C time_of_day:{ns:l}}", NULL);
}

TEST(lengths_of_time_are_durations_unless_they_have_months)
{
    h = test_heap(NULL);
    const char *fields = "a:{wv_type:C duration:{ns:l months:i ms:l}}";
    WValue ages = span(0, INT64_C(86400000) * 365 * 1000);
    COLUMNS(BOTH(ns_of(-1000), ns_of(INT64_MAX / 1000 * 1000)), "a:tDu", NULL);
    COLUMNS(BOTH(ns_of(1), ns_of(INT64_MIN)), "a:tDn", fields);
    COLUMNS(BOTH(ns_of(1000), ages), "a:tDu", fields);
    COLUMNS(BOTH(ns_of(1), ages), fields, NULL);
    COLUMNS(BOTH(ns_of(1000), span(1, 0)), fields, NULL);
    COLUMNS(BOTH(ns_of(1000), span(0, INT64_MIN)), fields, NULL);
    EXPECT_TABLE(h, NULL, BOTH(span(0, 5), WV_NIL), "a:tDu", "[{\"a\": 5ms}, {\"a\": nil}]");
    EXPECT_TABLE(h, EXACT, BOTH(span(0, 5), WV_NIL), fields, NULL);
}

TEST(one_kind_of_time_does_not_choose_the_unit_of_another)
{
    h = test_heap(NULL);
    values rows = parse(h, "$, $, $, $", a_timestamp(h, 0, 0), a_local_timestamp(h, 0, 1),
                        a_time_of_day(h, 0), ns_of(1));
    EXPECT_TABLE(
        h, NULL, rows,
        "value:{wv_type:C instant:tsu:UTC duration:tDn local_timestamp:tsn: time_of_day:ttu}",
        NULL);
}
