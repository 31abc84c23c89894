#include "kernels/bitmap.h"

static void scalar_box_bools(const uint8_t *bits, size_t offset, size_t n, WValue *out)
{
    for (size_t i = 0; i < n; i++)
        out[i] = WV_FALSE + wv_bit(bits, offset + i);
}

static void scalar_clear_nulls(const uint8_t *bits, size_t offset, size_t n, WValue *words)
{
    for (size_t i = 0; i < n; i++)
        words[i] &= 0 - (uint64_t)wv_bit(bits, offset + i);
}

/* Writes a bit for each of `n` elements, and counts those that are set. */
WV_INLINE size_t scalar_test_each(const void *in, size_t n, uint32_t wanted, uint8_t *bits,
                                  size_t offset,
                                  bool (*test)(const void *in, size_t i, uint32_t wanted))
{
    wv_bit_writer writer = wv_bits_begin(bits, offset);
    size_t set = 0;
    for (size_t i = 0; i < n; i++) {
        bool bit = test(in, i, wanted);
        wv_bits_put(&writer, bit, 1);
        set += bit;
    }
    wv_bits_end(&writer);
    return set;
}

static bool scalar_is_truthy(const void *in, size_t i, uint32_t unused)
{
    (void)unused;
    return wv_is_truthy(wv_word_at(in, i));
}

static bool scalar_has_type(const void *in, size_t i, uint32_t types)
{
    return types >> wv_type_of(wv_word_at(in, i)) & 1;
}

static bool scalar_is_byte(const void *in, size_t i, uint32_t byte)
{
    return ((const uint8_t *)in)[i] == byte;
}

static size_t scalar_truthy(const WValue *in, size_t n, uint8_t *bits, size_t offset)
{
    return scalar_test_each(in, n, 0, bits, offset, scalar_is_truthy);
}

static size_t scalar_match_types(const WValue *in, size_t n, uint32_t types, uint8_t *bits,
                                 size_t offset)
{
    return scalar_test_each(in, n, types, bits, offset, scalar_has_type);
}

static size_t scalar_match_bytes(const uint8_t *in, size_t n, uint8_t byte, uint8_t *bits,
                                 size_t offset)
{
    return scalar_test_each(in, n, byte, bits, offset, scalar_is_byte);
}

const struct wv_bitmap_kernels wv_scalar_bitmap = {
    scalar_box_bools, scalar_clear_nulls, scalar_truthy, scalar_match_types, scalar_match_bytes};
