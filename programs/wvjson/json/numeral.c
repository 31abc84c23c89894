#include "json/numeral.h"

#include <wvcodec/ops.h>

#include <float.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

/* No double has more significant digits than this. */
#define DIGITS_MAX 767
/* Within this, the estimate below neither overflows nor loses its low bits. */
#define SCALE_MAX 270
/* Up to here, a power of ten is a double. */
#define SCALE_EXACT 22

/* ---- The quick way ---- */

/* The sum of two doubles, which has about twice the precision of one. */
typedef struct pair {
    double high, low;
} pair;

static pair multiply(pair a, pair b)
{
    double high = a.high * b.high;
    double low = fma(a.high, b.high, -high) + (a.high * b.low + a.low * b.high);
    double sum = high + low;
    return (pair){sum, low - (sum - high)};
}

/* Each is within 2^-94 of the truth, since a step adds an error below 2^-103. */
static pair powers[2 * SCALE_MAX + 1];

__attribute__((constructor)) static void make_powers(void)
{
    pair tenth = {0.1, fma(-0.1, 10, 1) / 10};
    pair *one = powers + SCALE_MAX;
    *one = (pair){1, 0};
    for (int i = 0; i < SCALE_MAX; i++) {
        one[i + 1] = multiply(one[i], (pair){10, 0});
        one[-i - 1] = multiply(one[-i], tenth);
    }
}

static pair power_of_ten(int64_t scale) { return powers[SCALE_MAX + scale]; }

/* Finds the nearest magnitude, and how far off it is in units of the last digit. It declines long
 * and extreme numbers, and those that lie too near halfway between two doubles to tell. */
static bool estimate(const numeral *n, double *magnitude, double *miss)
{
    if (FLT_EVAL_METHOD != 0 || n->count > NUMERAL_SHORT || llabs(n->scale) > SCALE_MAX)
        return false;
    double high = (double)n->digits;
    if (n->count <= DBL_DIG && llabs(n->scale) <= SCALE_EXACT) { /* one rounding of exact parts */
        double power = power_of_ten(llabs(n->scale)).high;
        *magnitude = n->scale < 0 ? high / power : high * power;
        *miss = 0; /* near enough: so few digits always come back */
        return true;
    }
    pair unit = power_of_ten(n->scale);
    pair x = multiply((pair){high, (double)(int64_t)(n->digits - (uint64_t)high)}, unit);
    double doubt = x.high * 0x1p-90;
    *magnitude = x.high;
    *miss = fabs(x.low) / unit.high;
    return x.high + (x.low - doubt) == x.high + (x.low + doubt);
}

/* ---- The sure way ---- */

/* Is the text the same number, but for its sign? */
static bool equals(const numeral *a, const char *text)
{
    numeral b;
    if (!numeral_read(text, &b) || (int64_t)a->count + a->scale != (int64_t)b.count + b.scale)
        return false;
    const char *in_a = a->first;
    const char *in_b = b.first;
    for (size_t i = 0; i < a->count || i < b.count; i++) {
        if ((i < a->count ? numeral_next_digit(&in_a) : 0) !=
            (i < b.count ? numeral_next_digit(&in_b) : 0))
            return false;
    }
    return true;
}

static bool is_shortest_form(const numeral *n, double d)
{
    char text[32 + 8] = "";
    size_t length = 0;
    return wv_format(NULL, wv_box_double(d), text, sizeof text, &length) == WV_OK &&
           equals(n, text);
}

static bool is_rounded_form(const numeral *n, double d)
{
    char text[DIGITS_MAX + 16] = "";
    snprintf(text, sizeof text, "%.*e", (n->count < DIGITS_MAX ? (int)n->count : DIGITS_MAX) - 1,
             d);
    return equals(n, text);
}

bool numeral_to_double(const numeral *n, double *nearest)
{
    double magnitude = 0;
    double miss = 0;
    if (n->count != 0 && !estimate(n, &magnitude, &miss)) {
        magnitude = fabs(strtod(n->text, NULL));
        miss = 0.5;
    }
    *nearest = n->negative ? -magnitude : magnitude;
    return miss < 0.499 || is_shortest_form(n, magnitude) ||
           (miss < 0.501 && is_rounded_form(n, magnitude));
}
