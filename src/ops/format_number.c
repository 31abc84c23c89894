/* Numbers as text, in integer arithmetic alone: no locale or rounding mode can change it. */
#include "ops/format.h"
#include "ops/shortest.h"

/* A scale further from zero than this is written as an exponent, if it would add zeros. */
#define NUMBER_PLAIN_SCALE 20
#define NUMBER_GROUPS_MAX \
    (WV_BIGINT_MAX_BITS / 29 + 1) /* of nine digits, which hold over 29 bits */
#define NUMBER_DOUBLE_DIGITS 17

/* wv_text_bytes and wv_text_char, with no call while there is room. */
WV_INLINE void number_bytes(wv_text *text, const char *bytes, int count)
{
    if (WV_UNLIKELY(text->length + (size_t)count > text->capacity)) {
        wv_text_bytes(text, bytes, (size_t)count);
        return;
    }
    wv_copy_bytes(text->bytes + text->length, bytes, (size_t)count);
    text->length += (size_t)count;
}

WV_INLINE void number_char(wv_text *text, char c)
{
    if (WV_LIKELY(text->length < text->capacity))
        text->bytes[text->length] = c;
    text->length++;
}

/* Writes 0.DIGITS * 10^point, with no exponent. That must add at most NUMBER_PLAIN_SCALE zeros. */
static void number_positional(wv_text *text, const char *digits, int count, int point)
{
    static const char zeros[2 + NUMBER_PLAIN_SCALE + 1] = "0.00000000000000000000";
    if (point <= 0) {
        wv_text_bytes(text, zeros, (size_t)(2 - point));
        number_bytes(text, digits, count);
    } else if (point < count) {
        number_bytes(text, digits, point);
        number_char(text, '.');
        number_bytes(text, digits + point, count - point);
    } else {
        number_bytes(text, digits, count);
        wv_text_bytes(text, zeros + 2, (size_t)(point - count));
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

/* Eight digits at once, for x below 10^8: each step splits every lane of the word in two. */
WV_INLINE uint64_t number_eight_digits(uint64_t x)
{
    uint64_t fours = x / 10000 | x % 10000 << 32;
    uint64_t hundreds = fours * 10486 >> 20 & UINT64_C(0x0000007F0000007F);
    uint64_t twos = hundreds | (fours - 100 * hundreds) << 16;
    uint64_t tens = twos * 103 >> 10 & UINT64_C(0x000F000F000F000F);
    return tens | (twos - 10 * tens) << 8; /* the first digit is the lowest byte */
}

/* Writes x, which is not 0, with leading zeros. Only zeros lie outside digits[*first..*end). */
WV_INLINE void number_double_digits(uint64_t x, char digits[NUMBER_DOUBLE_DIGITS], int *first,
                                    int *end)
{
    const uint64_t zeros = UINT64_C(0x3030303030303030);
    uint64_t top = x / 100000000 / 100000000;
    uint64_t middle = number_eight_digits(x / 100000000 % 100000000);
    uint64_t bottom = number_eight_digits(x % 100000000);
    digits[0] = (char)('0' + top);
    wv_store64_le(digits + 1, middle + zeros);
    wv_store64_le(digits + 9, bottom + zeros);
    *first = top != 0      ? 0
             : middle != 0 ? 1 + __builtin_ctzll(middle) / 8
                           : 9 + __builtin_ctzll(bottom) / 8;
    *end = bottom != 0   ? 17 - __builtin_clzll(bottom) / 8
           : middle != 0 ? 9 - __builtin_clzll(middle) / 8
                         : 1;
}

void wv_text_double(wv_text *text, uint64_t bits)
{
    uint64_t magnitude = bits & WV_DOUBLE_MAGNITUDE_;
    if (magnitude != bits)
        number_char(text, '-');
    if (magnitude == 0 || magnitude >= WV_DOUBLE_EXPONENT_) {
        wv_text_string(text, magnitude == 0                ? "0"
                             : magnitude == WV_DOUBLE_NAN_ ? "NaN"
                                                           : "Infinity");
        return;
    }
    char digits[NUMBER_DOUBLE_DIGITS];
    int scale = 0;
    int first = 0;
    int end = 0;
    number_double_digits(wv_shortest(magnitude, &scale), digits, &first, &end);
    int point = NUMBER_DOUBLE_DIGITS - first + scale;
    /* Written out, a longer whole number would end in zeros that are not its real digits. */
    bool is_plain = point > -5 && point < NUMBER_DOUBLE_DIGITS;
    number_positional(text, digits + first, end - first, is_plain ? point : 1);
    if (!is_plain) {
        wv_text_char(text, 'e');
        wv_text_int(text, point - 1);
    }
}
