/* How many digits numbers need in a column of decimals. A double counts by its shortest digits. */
#include "ops/operand.h"
#include "table/extent.h"
#include "table/numbers.h"

#define DIGITS_BEYOND (WV_ARROW_SCALE_MAX + 1)
#define DIGITS_FIVES_MAX 26 /* four times this power of five fits 64 bits */

static uint64_t digits_bit(int64_t digits)
{
    return UINT64_C(1) << (digits < 0 ? 0 : digits < DIGITS_BEYOND ? digits : DIGITS_BEYOND);
}

WV_NOINLINE void wv_count_number(const wv_heap *heap, WValue v, struct wv_digits *digits)
{
    struct wv_number128 x;
    bool fits = wv_read_number128(heap, v, &x);
    int64_t count = wv_count_digits(&x);
    digits->places |= digits_bit(-(int64_t)x.scale);
    digits->wholes |= digits_bit(!fits ? DIGITS_BEYOND : count != 0 ? count + x.scale : 0);
}

/* Is it plain, at a fraction of the cost of finding its digits, that a double needs no more places
 * than these? `fives` is 5^places, or 0 to say no.
 *
 * Times 10^places, the double is mantissa * fives / 2^shift, and the numbers that read back as it
 * lie within fives / 2 of that numerator. So is a multiple of 2^shift among them? */
WV_INLINE bool digits_suffice(uint64_t magnitude, unsigned places, uint64_t fives)
{
    int exponent = 0;
    uint64_t mantissa = wv_double_parts(magnitude, &exponent);
    int shift = -exponent - (int)places;
    if (shift <= 0 || shift >= 64)
        return shift <= 0 || mantissa == 0;
    uint64_t distance = wv_magnitude((int64_t)(mantissa * fives << (64 - shift)) >> (64 - shift));
    /* Below a power of two, doubles lie twice as close. */
    uint64_t reach = mantissa == WV_ONE_(WV_DOUBLE_EXPONENT_) ? (fives + 3) / 4 : (fives + 1) / 2;
    return distance < reach;
}

static uint64_t digits_fives(unsigned places)
{
    uint64_t fives = places <= DIGITS_FIVES_MAX;
    while (places-- != 0)
        fives *= 5;
    return fives;
}

void wv_count_numbers(const wv_heap *heap, const WValue *in, size_t n, struct wv_digits *digits)
{
    /* The greatest magnitudes have the most digits before the point. */
    uint64_t most_int = 0;
    uint64_t most_double = 0;
    unsigned places = wv_highest_bit(digits->places);
    uint64_t fives = digits_fives(places);
    if (!wv_fit_decimal128(*digits))
        return;
    for (size_t i = 0; i < n; i++) {
        WValue v = in[i];
        if (wv_is_int(v)) {
            uint64_t magnitude = wv_magnitude(wv_unbox_int(v));
            most_int = magnitude > most_int ? magnitude : most_int;
        } else if (wv_is_double(v)) {
            uint64_t magnitude = (v - WV_DOUBLE_BIAS_) & WV_DOUBLE_MAGNITUDE_;
            most_double = magnitude > most_double ? magnitude : most_double;
            if (WV_LIKELY(digits_suffice(magnitude, places, fives)))
                continue;
            wv_count_number(heap, v, digits);
            if (!wv_fit_decimal128(*digits))
                return;
            places = wv_highest_bit(digits->places);
            fives = digits_fives(places);
        } else if (wv_has_subtag(v, WV_SUBTAG_BIGINT)) {
            wv_count_number(heap, v, digits);
        }
    }
    digits->wholes |= digits_bit(wv_count_digits(&(struct wv_number128){.limbs = {most_int}}));
    wv_count_number(heap, most_double + WV_DOUBLE_BIAS_, digits);
}
