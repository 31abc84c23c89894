/* Boxing and unboxing of doubles, ints and instants with a validity bitmap. */
#ifndef WV_SCALAR_NULLABLE_H
#define WV_SCALAR_NULLABLE_H

#include "scalar/bits.h"
#include "scalar/box.h"

/* `tag` is that of ints or of instants, or this. */
#define WV_NULLABLE_DOUBLES WV_DOUBLE_BIAS_

/* Both return the number of values done, and need `n` above 0. The arrays need no alignment.
 * Unless `strict`, unboxing takes words of other types as nulls instead of refusing them. */
struct wv_nullable_kernels {
    size_t (*box)(const void *in, const uint8_t *validity, size_t offset, size_t n, void *out,
                  uint64_t tag);
    size_t (*unbox)(const void *in, size_t n, void *out, uint8_t *validity, size_t offset,
                    uint64_t tag, bool strict);
};
WV_DECLARE_FAMILY(nullable);

const struct wv_nullable_kernels *wv_nullable_kernels(void);

/* These two convert the words from `i` up to `end`, and return the index where they stopped. They
 * mask rather than branch, since nulls are unpredictable. */
WV_INLINE size_t wv_nullable_box_words(bool doubles, const char *in, const uint8_t *validity,
                                       size_t offset, size_t i, size_t end, char *out, uint64_t tag)
{
    for (; i < end; i++) {
        uint64_t valid = 0 - (uint64_t)wv_bit(validity, offset + i);
        uint64_t x = wv_load64(in + 8 * i) & valid;
        if (!doubles && x + WV_INT_OFFSET > WV_PAYLOAD_)
            return i;
        wv_store64(out + 8 * i,
                   (doubles ? wv_box_double_bits_(x) : (x & WV_PAYLOAD_) | tag) & valid);
    }
    return i;
}

WV_INLINE size_t wv_nullable_unbox_words(bool doubles, const char *in, size_t i, size_t end,
                                         char *out, wv_bit_writer *validity, uint64_t tag,
                                         bool strict)
{
    uint64_t refusable = 0 - (uint64_t)strict;
    while (i < end) {
        size_t count = wv_min_size(end - i, 16);
        uint32_t bits = 0;
        for (size_t k = 0; k < count; k++, i++) {
            WValue v = wv_load64(in + 8 * i);
            bool matches = doubles ? wv_is_double(v) : (v & WV_TAG_FIELD_) == tag;
            uint64_t valid = 0 - (uint64_t)matches;
            if (WV_UNLIKELY((v & ~valid & refusable) != 0)) {
                wv_bits_put(validity, bits, k);
                return i;
            }
            uint64_t x = doubles ? v - WV_DOUBLE_BIAS_ : (uint64_t)wv_unbox_int(v);
            wv_store64(out + 8 * i, x & valid);
            bits |= (uint32_t)matches << k;
        }
        wv_bits_put(validity, bits, count);
    }
    return i;
}

/* Defines a backend's table around its two loops, which are specialised for doubles. */
#define WV_DEFINE_NULLABLE_KERNELS(backend, box_loop, unbox_loop)                                  \
    static size_t backend##_box_nullable(const void *in, const uint8_t *validity, size_t offset,   \
                                         size_t n, void *out, uint64_t tag)                        \
    {                                                                                              \
        return tag == WV_NULLABLE_DOUBLES ? box_loop(true, in, validity, offset, n, out, tag)      \
                                          : box_loop(false, in, validity, offset, n, out, tag);    \
    }                                                                                              \
    static size_t backend##_unbox_nullable(const void *in, size_t n, void *out, uint8_t *validity, \
                                           size_t offset, uint64_t tag, bool strict)               \
    {                                                                                              \
        wv_bit_writer writer = wv_bits_begin(validity, offset);                                    \
        size_t done = tag == WV_NULLABLE_DOUBLES                                                   \
                          ? unbox_loop(true, in, n, out, &writer, tag, strict)                     \
                          : unbox_loop(false, in, n, out, &writer, tag, strict);                   \
        wv_bits_end(&writer);                                                                      \
        return done;                                                                               \
    }                                                                                              \
    const struct wv_nullable_kernels wv_##backend##_nullable = {backend##_box_nullable,            \
                                                                backend##_unbox_nullable}

#endif
