/* Integers in as few bits as they need. An integer here is the low 48 bits of a word, signed, and
 * arithmetic wraps at that width; so boxed ints go in and come out as they are. */
#ifndef WV_KERNELS_PACK_H
#define WV_KERNELS_PACK_H

#include "kernels/family.h"

#define WV_PACK_MAX 256       /* the most integers that one call of `pack` takes */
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

WV_INLINE size_t wv_packed_size(size_t n, unsigned width) { return (n * width + 7) / 8; }
WV_INLINE uint64_t wv_low_bits(unsigned width) { return (UINT64_C(1) << width) - 1; }

/* The bits needed above the minimum. */
WV_INLINE unsigned wv_range_width(struct wv_range range)
{
    uint64_t span = (uint64_t)(range.max - range.min);
    return span != 0 ? 64 - (unsigned)__builtin_clzll(span) : 0;
}

/* `pack` also takes fields this wide, from the vector kernels: the widest that fits a word beside
 * the 7 bits that the field before may leave over. */
#define WV_FIELD_WIDTH_MAX 56U

#endif
