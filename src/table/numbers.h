/* Exact conversions of single numbers and times, which both the survey and the columns need. Each
 * says whether its result holds the value. */
#ifndef WV_TABLE_NUMBERS_H
#define WV_TABLE_NUMBERS_H

#include "heap/standard.h"

/* A number of up to 128 bits, times 10^scale. */
struct wv_number128 {
    bool negative;
    uint64_t limbs[2]; /* the magnitude, lowest first */
    int32_t scale;
};

/* Reads an integer or a decimal, in any form, or the shortest digits of a double. */
bool wv_read_number128(const wv_heap *heap, WValue v, struct wv_number128 *out);
/* The digits of the magnitude: 0 for zero, and at most 39. */
unsigned wv_count_digits(const struct wv_number128 *x);
/* Multiplies the magnitude by 10^exponent, for a product that fits. */
void wv_add_zeros(struct wv_number128 *x, uint64_t exponent);

/* Reads a time of this general kind, as a count from its zero. Arrow has no such count for a
 * duration with months, or for the time of day 24:00. */
bool wv_read_time(const wv_heap *heap, WValue v, wv_kind kind, wv_timestamp *out);
/* Whole units, of which a second has `per_second`. */
bool wv_count_units(wv_timestamp time, int32_t per_second, int64_t *out);
/* Days since 1970, for midnight UTC. */
bool wv_count_days(wv_date date, int32_t *out);

#endif
