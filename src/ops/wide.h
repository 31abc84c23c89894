/* Signed integers of a fixed, large capacity, for exact intermediate results on the stack. */
#ifndef WV_OPS_WIDE_H
#define WV_OPS_WIDE_H

#include "heap/flat.h"

/* The largest BigInt, with room to be scaled by a double's exponent. Callers keep within it. */
#define WV_WIDE_BITS (WV_BIGINT_MAX_BITS + 1280)

/* Limbs have 32 bits, so that their products need no 128-bit type. */
typedef struct wv_wide {
    bool negative; /* never with zero */
    size_t count;  /* the highest limb is not zero */
    uint32_t limbs[WV_WIDE_BITS / 32];
} wv_wide;

void wv_wide_set(wv_wide *x, bool negative, uint64_t magnitude);
void wv_wide_set_bigint(wv_wide *x, wv_bigint value);
void wv_wide_set_flat(wv_wide *x, const uint8_t *bytes, size_t size);
bool wv_wide_to_int64(const wv_wide *x, int64_t *out);
wv_status wv_wide_to_value(wv_heap *heap, const wv_wide *x, WValue *out);

/* The length of the magnitude. */
size_t wv_wide_bits(const wv_wide *x);
int wv_wide_compare_magnitudes(const wv_wide *a, const wv_wide *b);

/* x += y, or x -= y. */
void wv_wide_add(wv_wide *x, const wv_wide *y, bool subtract);
/* `out` is neither operand. */
void wv_wide_multiply(wv_wide *out, const wv_wide *a, const wv_wide *b);

/* These work on the magnitude. */
void wv_wide_multiply_add(wv_wide *x, uint32_t factor, uint32_t addend);
void wv_wide_multiply_power(wv_wide *x, uint32_t base, uint64_t exponent);
/* Returns the remainder. */
uint32_t wv_wide_divide(wv_wide *x, uint32_t divisor);

#endif
