/* Integers in as few bits as they need. An integer here is the low 48 bits of a word, signed, and
 * arithmetic wraps at that width; so boxed ints go in and come out as they are. */
#ifndef WV_SCALAR_PACK_H
#define WV_SCALAR_PACK_H

#include "scalar/family.h"

#define WV_PACK_MAX 256       /* integers in one call of `pack` */
#define WV_PACK_WIDTH_MAX 48U /* bits */
#define WV_PACK_SLACK 16      /* bytes after the packed ones that a kernel may read or write */

struct wv_survey {
    uint64_t all, any; /* the bits set in every word, and in some word */
    bool finite;       /* is every word a finite double? */
};

struct wv_range {
    int64_t min, max;
};

struct wv_pack_kernels {
    struct wv_survey (*survey)(const WValue *in, size_t n);
    /* `n` is at least 1. */
    struct wv_range (*range)(const uint64_t *in, size_t n);
    /* out[i] = in[i + 1] - in[i], from n + 1 words. */
    void (*differences)(const uint64_t *in, size_t n, uint64_t *out);
    /* Replaces each integer by `start` plus the sum up to it, under `tag`. */
    void (*sums)(uint64_t *ints, size_t n, uint64_t start, uint64_t tag);
    /* The low `width` bits, at least 1, of each integer less `base`; the first is lowest. */
    void (*pack)(const uint64_t *in, size_t n, uint64_t base, unsigned width, uint8_t *out);
    /* The reverse, under `tag`. The width may be 0. */
    void (*unpack)(const uint8_t *in, size_t n, uint64_t base, unsigned width, uint64_t tag,
                   uint64_t *out);
};
WV_DECLARE_FAMILY(pack);

const struct wv_pack_kernels *wv_pack_kernels(void);

WV_INLINE size_t wv_packed_size(size_t n, unsigned width) { return (n * width + 7) / 8; }
WV_INLINE uint64_t wv_low_bits(unsigned width) { return (UINT64_C(1) << width) - 1; }

/* The bits needed above the minimum. */
WV_INLINE unsigned wv_range_width(struct wv_range range)
{
    uint64_t span = (uint64_t)(range.max - range.min);
    return span != 0 ? 64 - (unsigned)__builtin_clzll(span) : 0;
}

/* The high half of a word, unbiased and without its sign, is below this for finite doubles only. */
#define WV_SURVEY_FINITE ((uint32_t)(WV_DOUBLE_EXPONENT_ >> 31))

/* Neither vector unit has a 64-bit minimum, but both have one for doubles. With its sign bit
 * flipped and the exponent of 1.0 on top, an integer becomes a normal double in the same order. */
#define WV_RANGE_FLIP (UINT64_C(0x3FF) << 52 | WV_HALF_(WV_PAYLOAD_))

/* The loops below do the words from `i` on: all for the scalar backend, the tail for the others. */

WV_INLINE struct wv_survey wv_survey_from(const WValue *in, size_t i, size_t n, struct wv_survey s)
{
    /* An exponent of all ones carries into the sign bit. */
    uint64_t carries = 0;
    for (; i < n; i++) {
        s.all &= in[i];
        s.any |= in[i];
        carries |= ((in[i] - WV_DOUBLE_BIAS_) & WV_DOUBLE_EXPONENT_) + WV_ONE_(WV_DOUBLE_EXPONENT_);
    }
    s.finite = s.finite && carries <= WV_DOUBLE_MAGNITUDE_;
    return s;
}

WV_INLINE struct wv_range wv_range_from(const uint64_t *in, size_t i, size_t n, struct wv_range r)
{
    for (; i < n; i++) {
        int64_t x = wv_unbox_int(in[i]);
        r.min = x < r.min ? x : r.min;
        r.max = x > r.max ? x : r.max;
    }
    return r;
}

WV_INLINE void wv_differences_from(const uint64_t *in, size_t i, size_t n, uint64_t *out)
{
    for (; i < n; i++)
        out[i] = in[i + 1] - in[i];
}

WV_INLINE void wv_sums_from(uint64_t *ints, size_t i, size_t n, uint64_t sum, uint64_t tag)
{
    for (; i < n; i++) {
        sum += ints[i];
        ints[i] = (sum & WV_PAYLOAD_) | tag;
    }
}

WV_INLINE void wv_unpack_from(const uint8_t *in, size_t i, size_t n, uint64_t base, unsigned width,
                              uint64_t tag, uint64_t *out)
{
    uint64_t mask = wv_low_bits(width);
    for (size_t bit = i * width; i < n; i++, bit += width)
        out[i] = (((wv_load64_le(in + bit / 8) >> bit % 8 & mask) + base) & WV_PAYLOAD_) | tag;
}

/* The widest field that fits a word beside the 7 bits that the field before may leave over. */
#define WV_FIELD_WIDTH_MAX 56U

/* Writes fields end to end. The vector kernels first join neighbours, so that there are fewer. */
WV_INLINE void wv_pack_fields(const uint64_t *in, size_t n, uint64_t base, unsigned width,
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

/* A vector backend's `pack`, around its loop that joins each two of `n` fields, a multiple of 8. */
WV_INLINE void wv_pack_by_joining(const uint64_t *in, size_t n, uint64_t base, unsigned width,
                                  uint8_t *out,
                                  void (*join)(const uint64_t *in, size_t n, uint64_t base,
                                               unsigned width, uint64_t *out))
{
    uint64_t joined[WV_PACK_MAX / 2];
    size_t bulk = 2 * width <= WV_FIELD_WIDTH_MAX ? n & ~(size_t)31 : 0;
    if (bulk != 0) {
        size_t count = bulk / 2;
        unsigned joined_width = 2 * width;
        join(in, bulk, base, width, joined);
        for (; joined_width % 8 != 0 && 2 * joined_width <= WV_FIELD_WIDTH_MAX; count /= 2) {
            join(joined, count, 0, joined_width, joined);
            joined_width *= 2;
        }
        wv_pack_fields(joined, count, 0, joined_width, out);
    }
    wv_pack_fields(in + bulk, n - bulk, base, width, out + bulk / 8 * width);
}

#endif
