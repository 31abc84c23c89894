/* Exact conversions of single numbers, which both inference and the columns need. */
#ifndef WV_TABLE_NUMBERS_H
#define WV_TABLE_NUMBERS_H

#include "columns/counts.h"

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

#endif
