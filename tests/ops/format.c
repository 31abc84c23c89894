/* Display. */
#include "ops/calendar.h"
#include "support/random.h"
#include "support/table.h"
#include "support/values.h"

#include <fenv.h>
#include <stdio.h>
#include <stdlib.h>

#define EXPECT_BOXED(kind, text, ...)                               \
    do {                                                            \
        WValue boxed = WV_NIL;                                      \
        EXPECT_OK(wv_box_##kind((wv_##kind){__VA_ARGS__}, &boxed)); \
        EXPECT_SHOWS(NULL, boxed, text);                            \
    } while (0)

TEST(numbers_with_a_scale)
{
    wv_heap *heap = test_heap(NULL);
    EXPECT_BOXED(decimal, "-0.005", -5, -3);
    EXPECT_BOXED(decimal, "0.00", 0, -2);
    EXPECT_BOXED(decimal, "0", 0, 3);
    EXPECT_BOXED(decimal, "1500", 15, 2);
    EXPECT_BOXED(decimal, "1e63", 1, 63);
    EXPECT_BOXED(decimal, "-150e-64", -150, -64);
    EXPECT_BOXED(currency, "-$5.00", 0, -500, -2);
    EXPECT_BOXED(currency, "₿0.00000001", 7, 1, -8);
    EXPECT_BOXED(currency, "zł3", 14, 3, 0);
    EXPECT_BOXED(quantity, "3.5 kg", 1, 35, -1);
    EXPECT_BOXED(quantity, "7.65%", 255, 765, -2);
    EXPECT_SHOWS(heap, a_decimal(heap, INT64_MIN, INT32_MIN), "-9223372036854775808e-2147483648");
}

TEST(built_in_and_custom_units)
{
    wv_heap *heap = test_heap(NULL);
    size_t count = 0;
    const table_row *rows = table_read("units.tsv", &count);
    EXPECT_EQ(count, WV_UNIT_CUSTOM_FIRST);
    for (size_t i = 0; i < count; i++) {
        char wanted[64];
        (void)snprintf(wanted, sizeof wanted, "2 %s", rows[i].cells[1]);
        EXPECT_SHOWS(NULL, a_quantity(NULL, (int32_t)strtol(rows[i].cells[0], NULL, 10), 2, 0),
                     wanted);
    }
    WValue custom = a_quantity(NULL, 253, 2, 0);
    EXPECT_OK(wv_heap_name_unit(heap, 253, "chain"));
    EXPECT_OK(wv_heap_name_unit(heap, 253, "furlong"));
    wv_heap_reset(heap);
    EXPECT_SHOWS(heap, custom, "2 furlong");
    EXPECT_SHOWS(test_heap(NULL), custom, "2 unit#253");
    EXPECT_STATUS(wv_heap_name_unit(heap, 118, "x"), WV_ERR_RANGE);
    EXPECT_STATUS(wv_heap_name_unit(heap, 254, "x"), WV_ERR_RANGE);
    EXPECT_STATUS(wv_heap_name_unit(heap, 119, ""), WV_ERR_RANGE);
}

TEST(times)
{
    wv_heap *heap = test_heap(NULL);
    EXPECT_SHOWS(heap, nanoseconds(heap, 0), "0ns");
    EXPECT_SHOWS(heap, nanoseconds(heap, 1500), "1.500µs");
    EXPECT_SHOWS(heap, nanoseconds(heap, -1000001), "-1.000001ms");
    EXPECT_SHOWS(heap, nanoseconds(heap, 90000000000), "1m30s");
    EXPECT_SHOWS(heap, nanoseconds(heap, INT64_MIN), "-106751d23h47m16.854775808s");
    EXPECT_SHOWS(heap, months_ms(heap, 14, 5400500), "1y2mo1h30m0.500s");
    EXPECT_SHOWS(heap, months_ms(heap, -1, 86400000), "-1mo+1d");
    EXPECT_SHOWS(heap, months_ms(heap, 0, -1), "-0.001s");
    EXPECT_SHOWS(heap, months_ms(heap, 0, 0), "0s");
    EXPECT_BOXED(date, "2026-07-04T12:30:00+05:30", 2026, 7, 4, 12, 30, 0, 330);
    EXPECT_BOXED(date, "-0044-03-15T00:00:00-00:30", -44, 3, 15, 0, 0, 0, -30);
    EXPECT_SHOWS(NULL, 0xFFFB019F2A6CC800, "2026-07-04T00:00:00Z");
    EXPECT_SHOWS(NULL, 0xFFFBFFFFFFFFFFFF, "1969-12-31T23:59:59.999Z");
    EXPECT_SHOWS(NULL, 0xFFFB7FFFFFFFFFFF, "6429-10-17T02:45:55.327Z");
}

TEST(the_calendar_counts_every_day_once)
{
    int64_t days = wv_days_of_date((wv_date){.year = -401, .month = 1, .day = 1});
    for (wv_date d = {.year = -401}; d.year <= 401; d.year++) {
        for (d.month = 1; d.month <= 12; d.month++) {
            for (d.day = 1; d.day <= wv_days_in_month_(d.year, d.month); d.day++, days++) {
                wv_date back = wv_date_of_days(days);
                EXPECT(wv_days_of_date(d) == days && memcmp(&back, &d, sizeof d) == 0);
            }
        }
    }
}

TEST(other_inline_kinds)
{
    WValue v = WV_NIL;
    EXPECT_BOXED(color, "#FF0000", 255, 0, 0, 255, 0);
    EXPECT_BOXED(color, "#00010280", 0, 1, 2, 128, 0);
    EXPECT_BOXED(complex, "3-4i", 3, 0, -4, 0);
    EXPECT_BOXED(complex, "-1.5+0i", -15, -1, 0, 0);
    EXPECT_BOXED(rational, "2/4", 2, 4);
    EXPECT_BOXED(ipv4, "192.168.0.1/24", 0xC0A80001, 24, 0);
    EXPECT_BOXED(ipv4, "192.168.0.1", 0xC0A80001, 32, 0);
    EXPECT_BOXED(location_point, "(3, -4)", 3, -4);
    EXPECT_BOXED(location_file, "1:20:5", 1, 20, 5);
    EXPECT_BOXED(token, "<token 2 at 4+3 flags 1>", 1, 2, 3, 4);
    EXPECT_BOXED(slice, "<slice 4+3>", 3, 4);
    EXPECT_BOXED(lexchar, "é", 0xE9, 2, 1, 15, 0);
    EXPECT_OK(wv_char_of(0xD800, &v));
    EXPECT_SHOWS(NULL, v, "U+D800");
    EXPECT_SHOWS(NULL, WV_MEMO_MISS, "memo_miss");
}

TEST(strings_are_quoted_only_inside_containers)
{
    wv_heap *heap = test_heap(NULL);
    WValue string = a_string(heap, "a\"b\n");
    WValue c = WV_NIL;
    EXPECT_OK(wv_char_of(0x1F600, &c));
    EXPECT_SHOWS(heap, string, "a\"b\n");
    EXPECT_SHOWS(heap, ARRAY(heap, string, a_symbol(heap, "s"), c), "[\"a\\\"b\\x0A\", :s, '😀']");
}

TEST(a_short_buffer_gets_what_fits_and_the_full_length)
{
    rng r = {6};
    for (int i = 0; i < 3000; i++) {
        WValue v = random_inline_value(&r);
        char whole[128];
        char part[129];
        size_t length = 0;
        size_t again = 0;
        EXPECT_OK(wv_format(NULL, v, whole, sizeof whole, &length));
        size_t capacity = 1 + random_below(&r, length + 1);
        memset(part, '!', sizeof part);
        EXPECT_STATUS(wv_format(NULL, v, part, capacity, &again),
                      capacity > length ? WV_OK : WV_ERR_NO_SPACE);
        EXPECT(again == length && memcmp(part, whole, capacity - 1) == 0);
        EXPECT(part[capacity - 1] == '\0' && part[capacity] == '!');
    }
    char text[8] = "x";
    size_t length = 1;
    EXPECT_STATUS(wv_format(NULL, 5, text, sizeof text, &length), WV_ERR_MALFORMED);
    EXPECT(length == 0 && text[0] == '\0');
}

TEST(known_doubles_in_every_rounding_mode)
{
    static const struct {
        uint64_t bits;
        const char *text;
    } cases[] = {{0x3FB999999999999A, "0.1"},
                 {0x4008000000000000, "3"},
                 {0x8000000000000000, "-0"},
                 {0x0000000000000001, "5e-324"},
                 {0x7FEFFFFFFFFFFFFF, "1.7976931348623157e308"},
                 {0x0010000000000000, "2.2250738585072014e-308"},
                 {0x44B52D02C7E14AF6, "1e23"},
                 {0x4340000000000000, "9007199254740992"},
                 {0x3EE4F8B588E368F1, "0.00001"},
                 {0xFFF0000000000000, "-Infinity"},
                 {0x7FF8000000000000, "NaN"}};
    static const int modes[] = {FE_UPWARD, FE_DOWNWARD, FE_TOWARDZERO, FE_TONEAREST};
    for (size_t m = 0; m < LENGTH(modes); m++) {
        EXPECT_EQ(fesetround(modes[m]), 0);
        for (size_t i = 0; i < LENGTH(cases); i++)
            EXPECT_SHOWS(NULL, cases[i].bits + (UINT64_C(1) << 48), cases[i].text);
    }
}

static int significant_digits(const char *text)
{
    int count = 0;
    int last = 0;
    for (text += strspn(text, "-0."); *text != '\0' && *text != 'e'; text++) {
        count += *text != '.';
        last = *text >= '1' ? count : last;
    }
    return last;
}

/* The C library rounds the double to `digits` digits; does that read back as it? */
static bool rounded_reads_back(double d, int digits, char text[40])
{
    (void)snprintf(text, 40, "%.*e", digits - 1, d);
    return wv_box_double(strtod(text, NULL)) == wv_box_double(d);
}

/* The text must read back, have no digit to spare, and be the nearest of its length that does. */
static void expect_shortest(uint64_t bits)
{
    WValue v = bits + (UINT64_C(1) << 48);
    const char *text = shown(NULL, v);
    int digits = significant_digits(text);
    char rounded[40];
    EXPECT_MSG(wv_box_double(strtod(text, NULL)) == v, "%s", text);
    EXPECT_MSG(digits == 1 || !rounded_reads_back(wv_unbox_double(v), digits - 1, rounded), "%s",
               text);
    if (!rounded_reads_back(wv_unbox_double(v), digits, rounded))
        return;
    const char *ours = text + strspn(text, "0.");
    for (const char *theirs = rounded; *theirs != 'e'; theirs++) {
        ours += *ours == '.';
        EXPECT_MSG(*theirs == '.' || *theirs == *ours++, "%s, not %s", text, rounded);
    }
}

static uint64_t bits_of(const char *text)
{
    return wv_box_double(strtod(text, NULL)) - (UINT64_C(1) << 48);
}

TEST(doubles_at_the_boundaries_are_shortest)
{
    char text[16];
    for (uint64_t bits = 1; bits < 1000; bits++)
        expect_shortest(bits);
    for (uint64_t power_of_two = 1; power_of_two < 2047; power_of_two++) {
        for (uint64_t step = 0; step < 3; step++)
            expect_shortest((power_of_two << 52) - 1 + step);
    }
    for (int power_of_ten = -323; power_of_ten <= 308; power_of_ten++) {
        (void)snprintf(text, sizeof text, "1e%d", power_of_ten);
        for (uint64_t step = 0; step < 3; step++)
            expect_shortest(bits_of(text) - 1 + step);
    }
}

TEST(random_doubles_are_shortest)
{
    rng r = {7};
    char text[40];
    for (int i = 0; i < 5000; i++) {
        expect_shortest(1 + random_bits(&r) % ((UINT64_C(2047) << 52) - 1));
        /* Few bits give exact ties, and few digits give trailing zeros. */
        uint64_t near_one = (UINT64_C(1000) << 52) + random_bits(&r) % (UINT64_C(100) << 52);
        expect_shortest(near_one & UINT64_MAX << random_below(&r, 52));
        (void)snprintf(text, sizeof text, "%llue%d",
                       1 + (unsigned long long)(random_bits(&r) >> (4 + random_below(&r, 60))),
                       (int)random_below(&r, 60) - 30);
        expect_shortest(bits_of(text));
    }
}
