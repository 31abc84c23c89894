#include "table/numbers.h"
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
