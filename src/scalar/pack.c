#include "kernels/pack.h"

static struct wv_survey scalar_survey(const WValue *in, size_t n)
{
    struct wv_survey s = {UINT64_MAX, 0, true};
    uint64_t carries = 0; /* an exponent of all ones carries into the sign bit */
    for (size_t i = 0; i < n; i++) {
        s.all &= in[i];
        s.any |= in[i];
        carries |= ((in[i] - WV_DOUBLE_BIAS_) & WV_DOUBLE_EXPONENT_) + WV_ONE_(WV_DOUBLE_EXPONENT_);
    }
    s.finite = carries <= WV_DOUBLE_MAGNITUDE_;
    return s;
}

static struct wv_range scalar_range(const uint64_t *in, size_t n)
{
    struct wv_range r = {WV_INT_MAX, WV_INT_MIN};
    for (size_t i = 0; i < n; i++) {
        int64_t x = wv_unbox_int(in[i]);
        r.min = x < r.min ? x : r.min;
        r.max = x > r.max ? x : r.max;
    }
    return r;
}

static void scalar_differences(const uint64_t *in, size_t n, uint64_t *out)
{
    for (size_t i = 0; i < n; i++)
        out[i] = in[i + 1] - in[i];
}

static void scalar_sums(uint64_t *ints, size_t n, uint64_t sum, uint64_t tag)
{
    for (size_t i = 0; i < n; i++) {
        sum += ints[i];
        ints[i] = (sum & WV_PAYLOAD_) | tag;
    }
}

static void scalar_pack(const uint64_t *in, size_t n, uint64_t base, unsigned width, uint8_t *out)
{
    uint64_t mask = wv_low_bits(width);
    if (width % 8 == 0) {
#pragma GCC unroll 4
        for (size_t i = 0; i < n; i++, out += width / 8)
            wv_store64_le(out, (in[i] - base) & mask);
        return;
    }
    uint64_t pending = 0;
    unsigned filled = 0;
    for (size_t i = 0; i < n; i++) {
        pending |= ((in[i] - base) & mask) << filled;
        wv_store64_le(out, pending);
        filled += width;
        out += filled / 8;
        pending >>= filled & ~7U;
        filled %= 8;
    }
}

static void scalar_unpack(const uint8_t *in, size_t n, uint64_t base, unsigned width, uint64_t tag,
                          uint64_t *out)
{
    uint64_t mask = wv_low_bits(width);
    for (size_t i = 0, bit = 0; i < n; i++, bit += width) {
        uint64_t field = width != 0 ? wv_load64_le(in + bit / 8) >> bit % 8 & mask : 0;
        out[i] = ((field + base) & WV_PAYLOAD_) | tag;
    }
}

const struct wv_pack_kernels wv_scalar_pack = {scalar_survey, scalar_range, scalar_differences,
                                               scalar_sums,   scalar_pack,  scalar_unpack};
