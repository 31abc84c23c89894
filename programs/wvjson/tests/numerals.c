/* Reading numbers, against the C library. */
#include "support/random.h"
#include "support/test.h"
#include "json/numeral.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>

#define ROUNDS 100000

/* Checks the double, and returns whether it is said to reproduce the text. */
static bool reproduces(const char *text)
{
    numeral n;
    double nearest = 0;
    EXPECT_MSG(numeral_read(text, &n) && *n.end == '\0', "%s", text);
    bool verdict = numeral_to_double(&n, &nearest);
    EXPECT_MSG(wv_box_double(nearest) == wv_box_double(strtod(text, NULL)), "%s", text);
    return verdict;
}

static double random_double(rng *r)
{
    int exponent =
        random_below(r, 2) ? (int)random_below(r, 2040) - 1074 : (int)random_below(r, 80) - 70;
    return ldexp((double)(1 + (random_bits(r) >> (11 + random_below(r, 2) * 20))), exponent);
}

TEST(a_printed_double_is_reproduced_at_its_shortest_and_with_17_digits)
{
    rng r = {1};
    char text[80] = "";
    size_t length = 0;
    for (int i = 0; i < ROUNDS; i++) {
        double d = random_double(&r);
        (void)snprintf(text, sizeof text, "%.*e",
                       i % 4 < 2 || d < 1e-307 ? 16 : (int)random_below(&r, 15), i % 2 ? d : -d);
        EXPECT_MSG(reproduces(text), "%s", text);
        EXPECT_OK(wv_format(NULL, wv_box_double(d), text, sizeof text, &length));
        EXPECT_MSG(reproduces(text), "%s", text);
    }
}

TEST(other_digits_are_reproduced_only_if_they_come_back)
{
    rng r = {2};
    char text[80] = "";
    char printed[80];
    size_t length = 0;
    for (int i = 0; i < ROUNDS; i++) {
        int places = 12 + (int)random_below(&r, 9);
        (void)snprintf(text, sizeof text, "%.*e", places, random_double(&r));
        text[1 + places] = (char)('1' + random_below(&r, 9));
        double nearest = strtod(text, NULL);
        /* A long double tells apart any two numbers of up to 18 digits. */
        (void)snprintf(printed, sizeof printed, "%.16e", nearest);
        bool comes_back = places < 18 && strtold(printed, NULL) == strtold(text, NULL);
        EXPECT_OK(wv_format(NULL, wv_box_double(nearest), printed, sizeof printed, &length));
        comes_back |= places < 18 && strtold(printed, NULL) == strtold(text, NULL);
        EXPECT_MSG(reproduces(text) == comes_back, "%s", text);
    }
}

TEST(a_number_halfway_between_doubles_goes_to_the_even_one)
{
    rng r = {3};
    char text[80] = "";
    for (int i = 0; i < ROUNDS / 10; i++) {
        /* An odd number of 54 bits, over 1, 2 or 4. */
        unsigned long long odd = UINT64_C(1) << 53 | random_bits(&r) >> 11 | 1;
        unsigned long long digits = odd * (i % 3 == 0 ? 1 : i % 3 == 1 ? 5 : 25);
        (void)snprintf(text, sizeof text, "%llu.0e-%d", digits, i % 3);
        EXPECT_MSG(!reproduces(text), "%s", text);
    }
}
