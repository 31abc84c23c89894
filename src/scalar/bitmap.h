/* Words to and from one bit each. */
#ifndef WV_SCALAR_BITMAP_H
#define WV_SCALAR_BITMAP_H

#include "scalar/bits.h"
#include "scalar/family.h"

/* All need `n` above 0. Those that write a bitmap return the number of bits that they set. */
struct wv_bitmap_kernels {
    void (*box_bools)(const uint8_t *bits, size_t offset, size_t n, WValue *out);
    /* Makes nil of each word whose bit is clear. */
    void (*clear_nulls)(const uint8_t *bits, size_t offset, size_t n, WValue *words);
    size_t (*truthy)(const WValue *in, size_t n, uint8_t *bits, size_t offset);
    size_t (*match_types)(const WValue *in, size_t n, uint32_t types, uint8_t *bits, size_t offset);
    size_t (*match_bytes)(const uint8_t *in, size_t n, uint8_t byte, uint8_t *bits, size_t offset);
};
WV_DECLARE_FAMILY(bitmap);

const struct wv_bitmap_kernels *wv_bitmap_kernels(void);

enum wv_bitmap_test { WV_BITMAP_TRUTHY, WV_BITMAP_TYPES, WV_BITMAP_BYTES };

/* Tests the elements from `i` up to `end`, and finishes the bitmap. */
WV_INLINE size_t wv_bitmap_finish(enum wv_bitmap_test test, const void *in, size_t i, size_t end,
                                  uint32_t wanted, wv_bit_writer *writer)
{
    const WValue *words = in;
    size_t set = 0;
    while (i < end) {
        size_t count = wv_min_size(end - i, 16);
        uint32_t bits = 0;
        for (size_t k = 0; k < count; k++, i++) {
            uint32_t bit = test == WV_BITMAP_TRUTHY  ? wv_is_truthy(words[i])
                           : test == WV_BITMAP_TYPES ? wanted >> wv_type_of(words[i]) & 1
                                                     : ((const uint8_t *)in)[i] == wanted;
            bits |= bit << k;
            set += bit;
        }
        wv_bits_put(writer, bits, count);
    }
    wv_bits_end(writer);
    return set;
}

/* Writes, or with `clear` masks, the words from `i` up to `end`. */
WV_INLINE void wv_bitmap_expand(bool clear, const uint8_t *bits, size_t offset, size_t i,
                                size_t end, WValue *out)
{
    for (; i < end; i++) {
        uint64_t bit = wv_bit(bits, offset + i);
        out[i] = clear ? out[i] & (0 - bit) : WV_FALSE + bit;
    }
}

/* Defines a backend's table around its two loops. */
#define WV_DEFINE_BITMAP_KERNELS(backend, expand_loop, test_loop)                                  \
    static void backend##_box_bools(const uint8_t *bits, size_t offset, size_t n, WValue *out)     \
    {                                                                                              \
        expand_loop(false, bits, offset, n, out);                                                  \
    }                                                                                              \
    static void backend##_clear_nulls(const uint8_t *bits, size_t offset, size_t n, WValue *words) \
    {                                                                                              \
        expand_loop(true, bits, offset, n, words);                                                 \
    }                                                                                              \
    static size_t backend##_truthy(const WValue *in, size_t n, uint8_t *bits, size_t offset)       \
    {                                                                                              \
        return test_loop(WV_BITMAP_TRUTHY, in, n, 0, wv_bits_begin(bits, offset));                 \
    }                                                                                              \
    static size_t backend##_match_types(const WValue *in, size_t n, uint32_t types, uint8_t *bits, \
                                        size_t offset)                                             \
    {                                                                                              \
        return test_loop(WV_BITMAP_TYPES, in, n, types, wv_bits_begin(bits, offset));              \
    }                                                                                              \
    static size_t backend##_match_bytes(const uint8_t *in, size_t n, uint8_t byte, uint8_t *bits,  \
                                        size_t offset)                                             \
    {                                                                                              \
        return test_loop(WV_BITMAP_BYTES, in, n, byte, wv_bits_begin(bits, offset));               \
    }                                                                                              \
    const struct wv_bitmap_kernels wv_##backend##_bitmap = {                                       \
        backend##_box_bools, backend##_clear_nulls, backend##_truthy, backend##_match_types,       \
        backend##_match_bytes}

#endif
