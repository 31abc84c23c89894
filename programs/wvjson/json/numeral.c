#include "json/numeral.h"

#include <wvcodec/ops.h>

#include <float.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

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
    *miss = fabs(x.low) * power_of_ten(-n->scale).high;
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

static bool is_17_digit_form(const numeral *n, double d)
{
    char text[32 + 8] = "";
    snprintf(text, sizeof text, "%.*e", DBL_DECIMAL_DIG - 1, d);
    return equals(n, text);
}

/* Does it follow from how far off the double is that the number is one of those two forms? */
static bool is_plainly_reproduced(const numeral *n, double miss)
{
    if (miss >= 0.499 || n->count > DBL_DECIMAL_DIG)
        return false;
    /* With 16 digits it is the shortest, unless the next number with 15 reads as the same double.
     * That takes doubles that lie over one unit of the last digit apart. Even then it may be the
     * form with 17, less a last 0. These tests are added up, since a branch on each would miss. */
    unsigned doubts = (unsigned)(n->count == DBL_DECIMAL_DIG - 1) +
                      (unsigned)(n->digits >= UINT64_C(1) << 52) +
                      ((1U << 1 | 1U << 9) >> n->digits % 10 & 1) + (unsigned)(miss >= 0.0499);
    return doubts != 4;
}

/* Is any digit but 0 past the seventeenth? */
static bool is_too_long(const numeral *n)
{
    const char *at = n->first;
    for (size_t i = 0; i < n->count; i++) {
        if (numeral_next_digit(&at) != 0 && i >= DBL_DECIMAL_DIG)
            return true;
    }
    return false;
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
    return is_plainly_reproduced(n, miss) ||
           (!is_too_long(n) && (is_shortest_form(n, magnitude) || is_17_digit_form(n, magnitude)));
}
