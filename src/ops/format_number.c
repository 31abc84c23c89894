/* Numbers as text, in integer arithmetic alone: no locale or rounding mode can change it. */
#include "ops/format.h"

/* A scale further from zero than this is written as an exponent, if it would add zeros. */
#define NUMBER_PLAIN_SCALE 20
#define NUMBER_GROUPS_MAX \
    (WV_BIGINT_MAX_BITS / 29 + 1) /* of nine digits, which hold over 29 bits */
#define NUMBER_DOUBLE_DIGITS 17

/* Writes 0.DIGITS * 10^point, with no exponent. */
static void number_positional(wv_text *text, const char *digits, int count, int point)
{
    if (point <= 0)
        wv_text_char(text, '0');
    for (int i = point < 0 ? point : 0; i < count || i < point; i++) {
        if (i == point)
            wv_text_char(text, '.');
        wv_text_bytes(text, i >= 0 && i < count ? &digits[i] : "0", 1);
    }
}

/* Writes DIGITS * 10^scale. */
static void number_scaled(wv_text *text, const wv_text *digits, int32_t scale)
{
    int count = (int)digits->length;
    bool has_point_inside = scale < 0 && scale >= -count;
    if (wv_magnitude(scale) > NUMBER_PLAIN_SCALE && !has_point_inside) {
        wv_text_bytes(text, digits->bytes, (size_t)count);
        wv_text_char(text, 'e');
        wv_text_int(text, scale);
    } else {
        bool is_zero = digits->bytes[0] == '0';
        number_positional(text, digits->bytes, count, is_zero && scale > 0 ? 1 : count + scale);
    }
}

void wv_text_decimal(wv_text *text, const char *symbol, int64_t sig, int32_t scale)
{
    char buffer[20];
    wv_text digits = {buffer, sizeof buffer, 0};
    wv_text_digits(&digits, wv_magnitude(sig), 10, 1);
    if (sig < 0)
        wv_text_char(text, '-');
    wv_text_string(text, symbol);
    number_scaled(text, &digits, scale);
}

/* Writes the magnitude, and uses it up. */
static WV_NOINLINE void number_wide_digits(wv_text *text, wv_wide *x)
{
    uint32_t groups[NUMBER_GROUPS_MAX];
    size_t count = 0;
    do
        groups[count++] = wv_wide_divide(x, 1000000000);
    while (x->count != 0);
    for (int width = 1; count > 0; width = 9)
        wv_text_digits(text, groups[--count], 10, width);
}

void wv_text_bigint(wv_text *text, wv_bigint value)
{
    wv_wide x;
    wv_wide_set_bigint(&x, value);
    if (x.negative)
        wv_text_char(text, '-');
    number_wide_digits(text, &x);
}

void wv_text_wide_decimal(wv_text *text, const uint8_t *sig, size_t size, int32_t scale)
{
    char buffer[9 * NUMBER_GROUPS_MAX];
    wv_text digits = {buffer, sizeof buffer, 0};
    wv_wide x;
    wv_wide_set_flat(&x, sig, size);
    if (x.negative)
        wv_text_char(text, '-');
    number_wide_digits(&digits, &x);
    number_scaled(text, &digits, scale);
}

/* The free-format method of Steele and White. The double is rest / unit, and any number less than
 * `below` under it or `above` over it reads back as it; so do the ends, if its mantissa is even. */
typedef struct number_interval {
    wv_wide rest, unit, below, above;
    bool closed;
} number_interval;

static void number_times(number_interval *x, uint32_t base, uint64_t exponent)
{
    wv_wide_multiply_power(&x->rest, base, exponent);
    wv_wide_multiply_power(&x->below, base, exponent);
    wv_wide_multiply_power(&x->above, base, exponent);
}

/* Does the interval reach up to a whole unit? */
static bool number_reaches_unit(number_interval *x)
{
    wv_wide_add(&x->rest, &x->above, false);
    int order = wv_wide_compare_magnitudes(&x->rest, &x->unit);
    wv_wide_add(&x->rest, &x->above, true);
    return order > 0 || (order == 0 && x->closed);
}

/* Scales the interval to just under one unit, and returns the power of ten taken out. */
static int number_begin(number_interval *x, uint64_t bits)
{
    int exponent = 0;
    uint64_t mantissa = wv_double_parts(bits, &exponent);
    bool gap_narrows = mantissa == WV_ONE_(WV_DOUBLE_EXPONENT_) && bits != mantissa;
    x->closed = mantissa % 2 == 0;
    wv_wide_set(&x->rest, false, 4 * mantissa);
    wv_wide_set(&x->unit, false, 4);
    wv_wide_set(&x->below, false, gap_narrows ? 1 : 2);
    wv_wide_set(&x->above, false, 2);

    int point = (exponent + 64 - __builtin_clzll(mantissa)) * 30103 / 100000 - 2; /* too low */
    number_times(x, 2, exponent > 0 ? (uint64_t)exponent : 0);
    number_times(x, 10, point < 0 ? (uint64_t)-point : 0);
    wv_wide_multiply_power(&x->unit, 2, exponent < 0 ? (uint64_t)-exponent : 0);
    wv_wide_multiply_power(&x->unit, 10, point > 0 ? (uint64_t)point : 0);
    for (; number_reaches_unit(x); point++)
        wv_wide_multiply_add(&x->unit, 10, 0);
    return point;
}

/* The fewest digits that read back as a positive finite double; of those, the nearest. */
static int number_shortest(uint64_t bits, char digits[NUMBER_DOUBLE_DIGITS], int *point)
{
    number_interval x;
    int count = 0;
    *point = number_begin(&x, bits);
    for (bool done = false; !done && count < NUMBER_DOUBLE_DIGITS;) {
        int digit = 0;
        number_times(&x, 10, 1);
        for (; wv_wide_compare_magnitudes(&x.rest, &x.unit) >= 0; digit++)
            wv_wide_add(&x.rest, &x.unit, true);
        int order = wv_wide_compare_magnitudes(&x.rest, &x.below);
        bool down = order < 0 || (order == 0 && x.closed);
        bool up = number_reaches_unit(&x);
        done = down || up;
        if (down && up) {
            wv_wide_multiply_add(&x.rest, 2, 0);
            order = wv_wide_compare_magnitudes(&x.rest, &x.unit);
            up = order > 0 || (order == 0 && digit % 2 != 0);
        }
        digits[count++] = (char)('0' + digit + up);
    }
    return count;
}

void wv_text_double(wv_text *text, uint64_t bits)
{
    uint64_t magnitude = bits & WV_DOUBLE_MAGNITUDE_;
    if (magnitude != bits)
        wv_text_char(text, '-');
    if (magnitude == 0 || magnitude >= WV_DOUBLE_EXPONENT_) {
        wv_text_string(text, magnitude == 0                ? "0"
                             : magnitude == WV_DOUBLE_NAN_ ? "NaN"
                                                           : "Infinity");
        return;
    }
    char digits[NUMBER_DOUBLE_DIGITS];
    int point = 0;
    int count = number_shortest(magnitude, digits, &point);
    /* Written out, a longer whole number would end in zeros that are not its real digits. */
    if (point > -5 && point < NUMBER_DOUBLE_DIGITS) {
        number_positional(text, digits, count, point);
    } else {
        number_positional(text, digits, count, 1);
        wv_text_char(text, 'e');
        wv_text_int(text, point - 1);
    }
}
