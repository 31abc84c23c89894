#include "table/numbers.h"
#include "ops/calendar.h"
#include "ops/shortest.h"

static bool numbers_read_double(uint64_t bits, struct wv_number128 *out)
{
    uint64_t magnitude = bits & WV_DOUBLE_MAGNITUDE_;
    int scale = 0;
    if (magnitude == 0 || magnitude >= WV_DOUBLE_EXPONENT_)
        return magnitude == 0;
    uint64_t digits = wv_shortest(magnitude, &scale);
    for (; digits % 10 == 0; digits /= 10)
        scale++;
    *out = (struct wv_number128){bits != magnitude, {digits}, scale};
    return true;
}

bool wv_read_number128(const wv_heap *heap, WValue v, struct wv_number128 *out)
{
    uint64_t limb = 0;
    wv_bigint value = {0};
    wv_decimal d = wv_unbox_decimal(v);
    *out = (struct wv_number128){0};
    if (wv_is_double(v))
        return numbers_read_double(v - WV_DOUBLE_BIAS_, out);
    if (wv_is_decimal(v)) {
        *out = (struct wv_number128){d.sig < 0, {wv_magnitude(d.sig)}, d.scale};
        return true;
    }
    wv_status status = wv_read_bigint(heap, v, &limb, &value);
    if (status == WV_ERR_TYPE)
        status = wv_read_wide_decimal(heap, v, out->limbs, 2, &value, &out->scale);
    if (status != WV_OK || value.count > 2)
        return false;
    out->negative = value.negative;
    for (size_t i = 0; i < value.count; i++)
        out->limbs[i] = value.limbs[i];
    return true;
}

/* In halves, since 32-bit machines have no wider type. */
void wv_add_zeros(struct wv_number128 *x, uint64_t exponent)
{
    for (; exponent != 0 && (x->limbs[0] | x->limbs[1]) != 0; exponent--) {
        uint64_t low = (x->limbs[0] & UINT32_MAX) * 10;
        uint64_t high = (x->limbs[0] >> 32) * 10 + (low >> 32);
        x->limbs[0] *= 10;
        x->limbs[1] = x->limbs[1] * 10 + (high >> 32);
    }
}

unsigned wv_count_digits(const struct wv_number128 *x)
{
    struct wv_number128 power = {.limbs = {1}};
    unsigned digits = 0;
    while (power.limbs[1] != x->limbs[1] ? power.limbs[1] < x->limbs[1]
                                         : power.limbs[0] <= x->limbs[0]) {
        if (++digits == 39) /* the next power would not fit */
            break;
        wv_add_zeros(&power, 1);
    }
    return digits;
}

bool wv_read_time(const wv_heap *heap, WValue v, wv_kind kind, wv_timestamp *out)
{
    int64_t ns = 0;
    wv_overflow span;
    switch (kind) {
    case WV_KIND_INSTANT: return wv_read_timestamp(heap, v, out) == WV_OK;
    case WV_KIND_LOCAL_TIMESTAMP: return wv_read_local_timestamp(heap, v, out) == WV_OK;
    case WV_KIND_TIME_OF_DAY:
        if (wv_read_time_of_day(heap, v, &ns) != WV_OK)
            return false;
        *out = wv_timestamp_of_units(ns, WV_NS_PER_SECOND);
        return ns < WV_NS_PER_DAY;
    default:
        if (wv_read_overflow(heap, v, &span) != WV_OK)
            return false;
        *out = span.extra == WV_MODE_NS ? wv_timestamp_of_units(span.sig, WV_NS_PER_SECOND)
                                        : wv_timestamp_of_units(span.extra2, 1000);
        return span.extra == WV_MODE_NS || span.sig == 0;
    }
}

bool wv_count_units(wv_timestamp time, int32_t per_second, int64_t *out)
{
    /* With both parts of one sign, the product overflows only if the sum would. */
    int64_t borrow = time.seconds < 0;
    int64_t part = time.nanoseconds / (WV_NS_PER_SECOND / per_second) - borrow * per_second;
    return !__builtin_mul_overflow(time.seconds + borrow, (int64_t)per_second, out) &&
           !__builtin_add_overflow(*out, part, out);
}

bool wv_count_days(wv_date date, int32_t *out)
{
    int64_t days = wv_days_of_date(date);
    *out = (int32_t)days;
    return *out == days && (date.hour | date.minute | date.second | date.tz_minutes) == 0;
}
