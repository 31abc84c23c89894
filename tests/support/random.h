/* Seeded input for the tests and the benchmark: the same on every machine. */
#ifndef TESTS_SUPPORT_RANDOM_H
#define TESTS_SUPPORT_RANDOM_H

#include <wvcodec/value.h>

/* SplitMix64. Any state is a good seed. */
typedef struct rng {
    uint64_t state;
} rng;

static inline uint64_t random_bits(rng *r)
{
    uint64_t x = r->state += UINT64_C(0x9E3779B97F4A7C15);
    x = (x ^ x >> 30) * UINT64_C(0xBF58476D1CE4E5B9);
    x = (x ^ x >> 27) * UINT64_C(0x94D049BB133111EB);
    return x ^ x >> 31;
}

/* From 0 to n - 1, for `n` below 2^32. */
static inline size_t random_below(rng *r, size_t n)
{
    return (size_t)((random_bits(r) >> 32) * n >> 32);
}

/* A number that fits `bits` bits, signed. Its length is uniform, and the extremes are common. */
int64_t random_signed(rng *r, int bits);

/* The bits of a double, often a zero, a subnormal, an infinity or a NaN with a payload. */
uint64_t random_double_bits(rng *r);

/* A valid word of a type other than WV_TYPE_RESERVED. Strings and symbols are inline, and an
 * object's address is made up. */
WValue random_value(rng *r, wv_type type);

/* A valid word of any type that needs no heap. */
WValue random_inline_value(rng *r);

/* Any word, valid or not, often close to a valid one. Its pointer or slab index is made up. */
WValue random_word(rng *r);

#endif
