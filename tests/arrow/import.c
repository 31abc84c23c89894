/* Import of the layouts without children. */
#include "build.h"
#include "support/values.h"

#include <stdlib.h>
#include <time.h>

#define CANONICAL_NAN UINT64_C(0x7FF9000000000000)
#define DAY_MS INT64_C(86400000)

static WValue double_of_bits(uint64_t bits) { return bits + (UINT64_C(1) << 48); }

static WValue instant_of(int64_t ms)
{
    WValue v = WV_NIL;
    EXPECT_OK(wv_box_instant(ms, &v));
    return v;
}

static WValue date_of(int32_t year, int32_t month, int32_t day, int32_t second)
{
    WValue v = WV_NIL;
    EXPECT_OK(wv_box_date((wv_date){year, month, day, .second = second}, &v));
    return v;
}

static WValue ns_of(int64_t ns)
{
    WValue v = WV_NIL;
    EXPECT_OK(wv_make_duration_ns(the_heap(), ns, &v));
    return v;
}

static WValue calendar_of(int32_t months, int64_t ms)
{
    WValue v = WV_NIL;
    EXPECT_OK(wv_make_duration_months_ms(the_heap(), (wv_duration_months_ms){months, ms}, &v));
    return v;
}

#define EXPECT_READS_AS(c, text)                               \
    do {                                                       \
        WValue *got = NULL;                                    \
        EXPECT_RESULT(import_column(c, NULL, &got), WV_OK, 1); \
        EXPECT_SHOWS(the_heap(), got[0], text);                \
    } while (0)

BACKEND_TEST(nulls_and_booleans)
{
    EXPECT_IMPORT(nulls(2), WV_NIL, WV_NIL);
    EXPECT_IMPORT(COLUMN("n", 1, NULL), WV_NIL);
    EXPECT_IMPORT(sliced(COLUMN("b", 10, bitmap_of("0000000101"), bitmap_of("1111111011")), 7, 3),
                  WV_FALSE, WV_NIL, WV_TRUE);
}

BACKEND_TEST(integers_of_every_width)
{
    EXPECT_IMPORT(VALUES("c", int8_t, -128, 127), int_of(-128), int_of(127));
    EXPECT_IMPORT(VALUES("C", uint8_t, 0, 255), int_of(0), int_of(255));
    EXPECT_IMPORT(VALUES("s", int16_t, -32768, 32767), int_of(-32768), int_of(32767));
    EXPECT_IMPORT(VALUES("S", uint16_t, 1, 65535), int_of(1), int_of(65535));
    EXPECT_IMPORT(VALUES("i", int32_t, INT32_MIN, -1), int_of(INT32_MIN), int_of(-1));
    EXPECT_IMPORT(VALUES("I", uint32_t, UINT32_MAX), int_of(UINT32_MAX));
    EXPECT_IMPORT(VALUES("l", int64_t, INT64_MIN, -1, WV_INT_MAX + 1), int_of(INT64_MIN),
                  int_of(-1), int_of(WV_INT_MAX + 1));

    WValue top = WV_NIL;
    WValue out[2];
    column *c = VALUES("L", uint64_t, WV_INT_MAX, UINT64_MAX);
    EXPECT_OK(wv_make_bigint(the_heap(), (wv_bigint){false, 1, &(uint64_t){UINT64_MAX}}, &top));
    EXPECT_IMPORT(c, int_of(WV_INT_MAX), top);
    EXPECT_RESULT(wv_arrow_import(NULL, NULL, &c->schema, &c->array, out), WV_ERR_NEEDS_HEAP, 1);
}

BACKEND_TEST(nans_become_canonical_and_other_floats_are_exact)
{
    EXPECT_IMPORT(VALUES("g", uint64_t, 0xFFF9000000000007, 1), CANONICAL_NAN, double_of_bits(1));
    EXPECT_IMPORT(VALUES("f", uint32_t, 0xFFC80000, 0x3FC00000), CANONICAL_NAN, wv_box_double(1.5));
    EXPECT_IMPORT(VALUES("e", uint16_t, 0xFE01, 0xFC00, 0x8000, 0x0001, 0x03FF, 0x7BFF, 0xC100),
                  CANONICAL_NAN, double_of_bits(0xFFF0000000000000),
                  double_of_bits(0x8000000000000000), wv_box_double(0x1p-24),
                  wv_box_double(1023 * 0x1p-24), wv_box_double(65504), wv_box_double(-2.5));
}

TEST(a_null_count_may_be_unknown)
{
    column *c = COLUMN("l", 2, bitmap_of("01"), BUFFER(int64_t, 1, 2));
    EXPECT_IMPORT(c, WV_NIL, int_of(2));
    c->array.null_count = 1;
    EXPECT_IMPORT(c, WV_NIL, int_of(2));
    c->array.null_count = -1;
    c->array.buffers[0] = NULL;
    EXPECT_IMPORT(c, int_of(1), int_of(2));
}

BACKEND_TEST(what_lies_under_a_null_is_ignored)
{
    static const char *const formats[] = {
        "c",   "S",   "i",    "l",        "L",      "e",         "f",   "g",
        "tdD", "tdm", "tss:", "tsm:",     "tsn:",   "tDs",       "ttu", "tiM",
        "tiD", "tin", "w:20", "d:9,1,32", "d:38,0", "d:76,0,256"};
    const uint8_t *garbage = memset(test_memory(64, 1), 0x7B, 64);
    for (size_t i = 0; i < LENGTH(formats); i++) {
        column *c = COLUMN(formats[i], 2, bitmap_of("00"), garbage);
        WValue out[2] = {1, 1};
        EXPECT_RESULT(wv_arrow_import(NULL, NULL, &c->schema, &c->array, out), WV_OK, 2);
        EXPECT(out[0] == WV_NIL && out[1] == WV_NIL);
    }
    EXPECT_IMPORT(COLUMN("vu", 1, bitmap_of("0"), garbage, NULL), WV_NIL);
    EXPECT_IMPORT(with_dictionary(COLUMN("i", 1, bitmap_of("0"), garbage), nulls(0)), WV_NIL);

    column *text =
        COLUMN("u", 3, bitmap_of("101"), BUFFER(int32_t, 0, 1, 9, 10), TEXT("a-unseen-b"));
    WValue out[3];
    EXPECT_RESULT(wv_arrow_import(NULL, NULL, &text->schema, &text->array, out), WV_OK, 3);
    expect_values(NULL, out, LIST(string_of("a"), WV_NIL, string_of("b")), __LINE__);
}

BACKEND_TEST(buffers_need_no_alignment)
{
    enum { N = 40 };
    static const char *const formats[] = {"l", "g", "tsm:UTC", "i", "f", "e", "d:9,0,64", "U", "u"};
    int64_t values[N + 1] = {0};
    for (size_t i = 0; i < LENGTH(formats); i++) {
        bool text = formats[i][0] == 'U' || formats[i][0] == 'u';
        for (size_t k = 0; k < N; k++)
            values[k] = text ? 0 : (int64_t)k * 1000003;
        const void *buffers[] = {NULL, values, ""};
        WValue *wanted = NULL;
        EXPECT_OK(
            import_column(column_new(formats[i], N, text ? 3 : 2, buffers), NULL, &wanted).status);
        buffers[1] = memcpy((char *)test_memory(sizeof values + 1, 1) + 1, values, sizeof values);
        expect_import(column_new(formats[i], N, text ? 3 : 2, buffers), NULL, N, wanted, __LINE__);
    }
}

/* One decimal from its 64-bit parts, the lowest first. */
static column *wide_decimal(const char *format, size_t count, const uint64_t *limbs)
{
    uint64_t *stored = test_memory(count, sizeof *stored);
    for (size_t k = 0; k < count; k++)
        stored[__BYTE_ORDER__ == __ORDER_BIG_ENDIAN__ ? count - 1 - k : k] = limbs[k];
    return COLUMN(format, 1, NULL, stored);
}

TEST(decimals_of_every_width)
{
    const uint64_t ones = UINT64_MAX;
    EXPECT_IMPORT(VALUES("d:12,2,64", int64_t, 12345), 0xFFFD000000181CFE);
    EXPECT_IMPORT(wide_decimal("d:12,-3", LIST(12, 0)), 0xFFFD000000000603);
    EXPECT_IMPORT(VALUES("d:9,1,32", int32_t, -15), decimal_of(-15, -1));
    EXPECT_IMPORT(wide_decimal("d:38,100,128", LIST(ones, ones)), decimal_of(-1, -100));
    EXPECT_IMPORT(wide_decimal("d:76,2,256", LIST(1ULL << 63, ones, ones, ones)),
                  decimal_of(INT64_MIN, -2));
    /* 10^20 and -10^20 */
    EXPECT_READS_AS(wide_decimal("d:38,18", LIST(0x6BC75E2D63100000, 5)), "100.000000000000000000");
    EXPECT_READS_AS(wide_decimal("d:76,18,256", LIST(0x9438A1D29CF00000, ones - 5, ones, ones)),
                    "-100.000000000000000000");
    EXPECT_IMPORT(wide_decimal("d:38,0", LIST(0, ones)), a_bigint(the_heap(), true, LIST(0, 1)));
    EXPECT_IMPORT(wide_decimal("d:76,0,256", LIST(1, 0, 0, 1)),
                  a_bigint(the_heap(), false, LIST(1, 0, 0, 1)));
}

BACKEND_TEST(a_timestamp_with_a_zone_is_a_moment)
{
    EXPECT_EQ(setenv("TZ", "JST-9", 1), 0);
    tzset();
    EXPECT_IMPORT(VALUES("tsu:America/Denver", int64_t, 1517966773840000), 0xFFFB01616DDECE50);
    EXPECT_IMPORT(VALUES("tss:UTC", int64_t, -2), instant_of(-2000));
    EXPECT_IMPORT(VALUES("tsm:+05:30", int64_t, WV_INT_MIN), instant_of(WV_INT_MIN));
    EXPECT_IMPORT(VALUES("tsn:UTC", int64_t, -3000000, -1), instant_of(-3),
                  a_timestamp(the_heap(), -1, 999999999));
    EXPECT_IMPORT(VALUES("tsm:UTC", int64_t, 0, WV_INT_MAX + 1), instant_of(0),
                  a_timestamp(the_heap(), (WV_INT_MAX + 1) / 1000, 328000000));
    EXPECT_IMPORT(VALUES("tsu:UTC", int64_t, (WV_INT_MAX + 1) * 1000),
                  a_timestamp(the_heap(), (WV_INT_MAX + 1) / 1000, 328000000));
    EXPECT_IMPORT(VALUES("tss:UTC", int64_t, INT64_MIN), a_timestamp(the_heap(), INT64_MIN, 0));
}

BACKEND_TEST(one_with_no_zone_is_a_local_timestamp)
{
    wv_heap *heap = the_heap();
    EXPECT_IMPORT(VALUES("tss:", int64_t, -2), a_local_timestamp(heap, -2, 0));
    EXPECT_IMPORT(VALUES("tsm:", int64_t, 1500), a_local_timestamp(heap, 1, 500000000));
    EXPECT_IMPORT(VALUES("tsu:", int64_t, 1000000, -1), a_local_timestamp(heap, 1, 0),
                  a_local_timestamp(heap, -1, 999999000));
    EXPECT_READS_AS(VALUES("tsn:", int64_t, INT64_MIN), "1677-09-21T00:12:43.145224192");
}

TEST(dates)
{
    EXPECT_IMPORT(VALUES("tdD", int32_t, 0, -1, 11016, 28488, -1467545), date_of(1970, 1, 1, 0),
                  date_of(1969, 12, 31, 0), date_of(2000, 2, 29, 0), date_of(2047, 12, 31, 0),
                  date_of(-2048, 1, 1, 0));
    EXPECT_IMPORT(VALUES("tdm", int64_t, -DAY_MS, 7000), date_of(1969, 12, 31, 0),
                  date_of(1970, 1, 1, 7));
    EXPECT_READS_AS(VALUES("tdD", int32_t, 28489), "2048-01-01T00:00:00Z");
    EXPECT_IMPORT(VALUES("tdm", int64_t, 1), instant_of(1));
}

typedef struct interval {
    int32_t months, days;
    int64_t ns;
} interval;

static column *interval_of(int32_t months, int32_t days, int64_t ns)
{
    return COLUMN("tin", 1, NULL, copy_of(&(interval){months, days, ns}, sizeof(interval)));
}

TEST(durations_and_intervals)
{
    EXPECT_IMPORT(VALUES("tDs", int64_t, -2, 10000000000), ns_of(-2000000000),
                  calendar_of(0, 10000000000000));
    EXPECT_IMPORT(VALUES("tDm", int64_t, 3, INT64_MIN), ns_of(3000000), calendar_of(0, INT64_MIN));
    EXPECT_IMPORT(VALUES("tDu", int64_t, 4), ns_of(4000));
    EXPECT_IMPORT(VALUES("tDn", int64_t, -1, INT64_MAX), ns_of(-1), ns_of(INT64_MAX));
    EXPECT_REFUSED(VALUES("tDs", int64_t, INT64_MAX), WV_ERR_RANGE, 0);
    EXPECT_REFUSED(VALUES("tDu", int64_t, INT64_MAX), WV_ERR_RANGE, 0);

    EXPECT_IMPORT(VALUES("tiM", int32_t, 14, INT32_MIN), calendar_of(14, 0),
                  calendar_of(INT32_MIN, 0));
    EXPECT_IMPORT(COLUMN("tiD", 2, NULL, BUFFER(int32_t, 2, 5, -1, 1)),
                  calendar_of(0, 2 * DAY_MS + 5), calendar_of(0, 1 - DAY_MS));
    EXPECT_IMPORT(interval_of(0, 1, -1), ns_of(DAY_MS * 1000000 - 1));
    EXPECT_IMPORT(interval_of(0, 0, INT64_MIN), ns_of(INT64_MIN));
    EXPECT_IMPORT(interval_of(0, 106752, -763145224193), ns_of(INT64_MAX));
    EXPECT_IMPORT(interval_of(0, INT32_MAX, 0), calendar_of(0, INT32_MAX * DAY_MS));
    EXPECT_IMPORT(interval_of(-3, 2, 5000000), calendar_of(-3, 2 * DAY_MS + 5));
    EXPECT_REFUSED(interval_of(1, 0, 1), WV_ERR_INEXACT, 0);
    EXPECT_REFUSED(interval_of(0, INT32_MAX, 1), WV_ERR_RANGE, 0);
}

BACKEND_TEST(strings_in_every_layout)
{
    static const char *const texts[] = {"", "\xFF\xFE", "twelve bytes", NULL, "thirteen byte"};
    const char *bytes = TEXT("x\xFF\xFEtwelve bytesthirteen byte");
    const uint8_t *validity = bitmap_of("111101");
    for (size_t binary = 0; binary < 2; binary++) {
        WValue wanted[LENGTH(texts)];
        for (size_t i = 0; i < LENGTH(texts); i++)
            wanted[i] = texts[i] == NULL ? WV_NIL
                        : binary         ? some_bytes(the_heap(), texts[i], strlen(texts[i]))
                                         : string_of(texts[i]);
        column *small =
            COLUMN(binary ? "z" : "u", 6, validity, BUFFER(int32_t, 0, 1, 1, 3, 15, 15, 28), bytes);
        column *large =
            COLUMN(binary ? "Z" : "U", 6, validity, BUFFER(int64_t, 0, 1, 1, 3, 15, 15, 28), bytes);
        int32_t *views = BUFFER(int32_t, 0, 0, 0, 0, 0, 0, 0, 0, 2, 0, 0, 0, 12, 0, 0, 0, 0, 0, 0,
                                0, 13, 0, 1, 15);
        memcpy(views + 9, bytes + 1, 2);
        memcpy(views + 13, bytes + 3, 12);
        memcpy(views + 21, bytes + 15, 4);
        column *view =
            COLUMN(binary ? "vz" : "vu", 6, validity, views, NULL, bytes, BUFFER(int64_t, 0, 28));
        expect_import(sliced(small, 1, 5), NULL, 5, wanted, __LINE__);
        expect_import(sliced(large, 1, 5), NULL, 5, wanted, __LINE__);
        expect_import(sliced(view, 1, 5), NULL, 5, wanted, __LINE__);
    }
    EXPECT_IMPORT(sliced(COLUMN("w:2", 2, NULL, TEXT("abcd")), 1, 1),
                  some_bytes(the_heap(), "cd", 2));
    EXPECT_IMPORT(COLUMN("w:0", 1, NULL, NULL), some_bytes(the_heap(), "", 0));
    EXPECT_IMPORT(COLUMN("u", 2, NULL, BUFFER(int32_t, 0, 0, 0), NULL), string_of(""),
                  string_of(""));
    EXPECT_RESULT(import_column(COLUMN("u", 0, NULL, NULL, NULL), NULL, NULL), WV_OK, 0);
}

TEST(times_of_day)
{
    WValue half_past_nine = a_time_of_day(the_heap(), INT64_C(34200000000000));
    EXPECT_IMPORT(VALUES("tts", int32_t, 34200, 34200), half_past_nine, half_past_nine);
    EXPECT_IMPORT(VALUES("ttm", int32_t, 34200000), half_past_nine);
    EXPECT_IMPORT(VALUES("ttu", int64_t, INT64_C(34200000000)), half_past_nine);
    EXPECT_IMPORT(VALUES("ttn", int64_t, INT64_C(34200000000000)), half_past_nine);
    EXPECT_READS_AS(VALUES("tts", int32_t, 86400), "24:00:00");
    EXPECT_REFUSED(VALUES("tts", int32_t, 0, 86401), WV_ERR_RANGE, 1);
    EXPECT_REFUSED(VALUES("ttn", int64_t, -1), WV_ERR_RANGE, 0);
    EXPECT_REFUSED(VALUES("ttu", int64_t, INT64_C(1) << 61), WV_ERR_RANGE, 0);
}
