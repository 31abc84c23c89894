/* The shortest decimal that reads back as a given double, by Raffaello Giulietti's method,
 * Schubfach.
 *
 * The numbers that read back as a double form an interval around it. Choose the unit 10^k so that
 * the interval is at least one unit wide, and less than ten. It then holds at most one multiple of
 * ten units, and any such is the shortest. Failing that, it holds one of the two whole units next
 * to the double, or both. */
#ifndef WV_OPS_SHORTEST_H
#define WV_OPS_SHORTEST_H

#include "ops/operand.h"
#include "ops/powers_table.h"

/* x * power / 2^128, rounded to odd: a fraction sets the lowest bit, so the result compares with
 * even numbers as the exact one would. The table's own rounding is not taken for a fraction. */
WV_INLINE uint64_t shortest_scale(uint64_t x, const uint64_t power[2])
{
    uint64_t fraction = 0;
    uint64_t carry = wv_multiply_high(x, power[1], 0, &fraction);
    uint64_t whole = wv_multiply_high(x, power[0], carry, &fraction);
    return whole | (fraction > 1);
}

/* For a positive finite double, the digits of digits * 10^*scale, which may end in zeros. Of the
 * shortest it gives the nearest, and of two as near the even one. */
WV_INLINE uint64_t wv_shortest(uint64_t bits, int *scale)
{
    int exponent = 0;
    uint64_t mantissa = wv_double_parts(bits, &exponent);
    /* Below a power of two, doubles lie twice as close. */
    bool is_lopsided = mantissa == WV_ONE_(WV_DOUBLE_EXPONENT_) && bits != mantissa;

    /* The constants are log10(2), log10(4/3) and log2(10), times 2^22. */
    int k = (exponent * 1262611 - (is_lopsided ? 524031 : 0)) >> 22;
    int shift = exponent + 1 + (int)(-k * INT64_C(13933176) >> 22);
    const uint64_t *power = powers_of_ten[-k - POWERS_FIRST];

    /* These count quarters of a unit. Only an even mantissa owns the ends of its interval. */
    uint64_t value = shortest_scale(4 * mantissa << shift, power);
    uint64_t least =
        shortest_scale((4 * mantissa - 2 + is_lopsided) << shift, power) + mantissa % 2;
    uint64_t most = shortest_scale((4 * mantissa + 2) << shift, power) - mantissa % 2;

    uint64_t units = value / 4;
    uint64_t tens = most / 40;
    bool has_ten = units >= 10 && 40 * tens >= least;
    bool is_nearer_above = value + units % 2 > 4 * units + 2;
    bool goes_up = (4 * units < least) | (is_nearer_above & (4 * units + 4 <= most));
    *scale = k + has_ten;
    return has_ten ? tens : units + goes_up;
}

#endif
