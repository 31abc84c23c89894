/* A JSON number as it is written, and the double nearest to it. */
#ifndef WVJSON_JSON_NUMERAL_H
#define WVJSON_JSON_NUMERAL_H

#include "json/text.h"

/* It stands for its significant digits, as a whole number, times 10^scale. */
typedef struct numeral {
    const char *text, *end;
    const char *first; /* the first digit other than 0; a point may lie among those that follow */
    size_t count;      /* of digits from there on */
    uint64_t digits;   /* their value, if there are at most NUMERAL_SHORT */
    int64_t scale;
    bool negative, is_integer;
} numeral;

#define NUMERAL_SHORT 19

static inline const char *numeral_read_digits(const char *at, uint64_t *value)
{
    uint64_t x = *value;
    for (; is_digit(*at); at++)
        x = 10 * x + (uint64_t)(*at - '0');
    *value = x;
    return at;
}

/* A fraction is often long, so its digits go eight at a time. */
static inline const char *numeral_read_fraction(const char *at, uint64_t *value)
{
    for (;; at += 8) {
        uint64_t x = eight_bytes(at) - '0' * EACH_BYTE;
        if ((x | (x + (0x80 - 10) * EACH_BYTE)) & 0x80 * EACH_BYTE)
            return numeral_read_digits(at, value);
        /* Each step joins neighbouring lanes of the word. */
        x = (10 * x + (x >> 8)) & UINT64_C(0x00FF00FF00FF00FF);
        x = (100 * x + (x >> 16)) & UINT64_C(0x0000FFFF0000FFFF);
        *value = 100000000 * *value + (uint32_t)(10000 * x + (x >> 32));
    }
}

/* Returns its end, or NULL if it has no digits. One beyond any use stops growing. */
static inline const char *numeral_read_exponent(const char *at, int64_t *scale)
{
    bool negative = *at == '-';
    const char *start = at + (negative || *at == '+');
    int64_t x = 0;
    for (at = start; is_digit(*at); at++)
        x = x < INT64_C(1) << 40 ? 10 * x + (*at - '0') : x;
    *scale += negative ? -x : x;
    return at != start ? at : NULL;
}

/* False unless the text begins with a number. What follows the number is the caller's to check,
 * and eight bytes of it must be readable. */
static inline bool numeral_read(const char *text, numeral *n)
{
    *n = (numeral){.text = text, .negative = *text == '-', .is_integer = true};
    const char *at = text + n->negative;
    if (!is_digit(*at))
        return false;
    n->first = at + (*at == '0');
    at = *at == '0' ? at + 1 : numeral_read_digits(at, &n->digits);
    n->count = (size_t)(at - n->first);
    if (*at == '.') {
        const char *fraction = ++at;
        if (n->count == 0)
            for (n->first = at; *at == '0';)
                n->first = ++at;
        const char *significant = at;
        at = numeral_read_fraction(at, &n->digits);
        if (at == fraction)
            return false;
        n->count += (size_t)(at - significant);
        n->scale = fraction - at;
        n->is_integer = false;
    }
    if (*at == 'e' || *at == 'E') {
        at = numeral_read_exponent(at + 1, &n->scale);
        n->is_integer = false;
    }
    n->end = at;
    return at != NULL;
}

/* Takes the next significant digit from *at, which starts at `first`. */
static inline int numeral_next_digit(const char **at)
{
    *at += **at == '.';
    return *(*at)++ - '0';
}

/* Finds the nearest double, which may be infinite, and says whether it reproduces the number: is
 * that what the double prints as, with as few digits as it needs or with C's usual 17? */
bool numeral_to_double(const numeral *n, double *nearest);

#endif
