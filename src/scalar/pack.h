/* These are in a header so that the stream codec can inline them, for tiny runs. */
#ifndef WV_SCALAR_PACK_H
#define WV_SCALAR_PACK_H

#include "kernels/pack.h"

static inline struct wv_range wv_scalar_range(const uint64_t *in, size_t n)
{
    struct wv_range r = {WV_INT_MAX, WV_INT_MIN};
    for (size_t i = 0; i < n; i++) {
        int64_t x = wv_unbox_int(in[i]);
        r.min = x < r.min ? x : r.min;
        r.max = x > r.max ? x : r.max;
    }
    return r;
}

static inline void wv_scalar_pack_bits(const uint64_t *in, size_t n, uint64_t base, unsigned width,
                                       uint8_t *out)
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

static inline void wv_scalar_unpack_bits(const uint8_t *in, size_t n, uint64_t base, unsigned width,
                                         uint64_t tag, uint64_t *out)
{
    uint64_t mask = wv_low_bits(width);
    for (size_t i = 0, bit = 0; i < n; i++, bit += width) {
        uint64_t field = width != 0 ? wv_load64_le(in + bit / 8) >> bit % 8 & mask : 0;
        out[i] = ((field + base) & WV_PAYLOAD_) | tag;
    }
}

#endif
