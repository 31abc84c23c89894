#include "scalar/bitmap.h"
#include "neon/bits.h"
#include "neon/classify.h"

WV_INLINE void neon_bitmap_expand_loop(bool clear, const uint8_t *bits, size_t offset, size_t n,
                                       WValue *out)
{
    const uint8_t *next = bits + offset / 8;
    size_t i = 0;
    for (; n - i >= 16; i += 16, next += 2) {
        neon_u64 block = neon_splat64(wv_bits(next, offset % 8, 16));
#pragma GCC unroll 8
        for (size_t k = 0; k < 8; k++) {
            neon_u64 mask = neon_mask_of_bits(block, k);
            neon_u64 words = clear ? simde_vandq_u64(neon_load(out + i + 2 * k), mask)
                                   : simde_vsubq_u64(neon_splat64(WV_FALSE), mask);
            neon_store(out + i + 2 * k, words);
        }
    }
    wv_bitmap_expand(clear, bits, offset, i, n, out);
}

WV_INLINE uint32_t neon_truthy16(const WValue *in)
{
    neon_u64 truthy[8];
#pragma GCC unroll 8
    for (size_t k = 0; k < 8; k++)
        truthy[k] = simde_vcgtq_u64(neon_load(in + 2 * k), neon_splat64(WV_FALSE));
    return neon_bits_of_masks(truthy);
}

/* Which of 16 types are in a set? Their upper bits choose a byte of it, and their lower a bit. */
WV_INLINE uint32_t neon_in_set(neon_u8 types, uint32_t set)
{
    neon_u8 bytes = simde_vreinterpretq_u8_u32(neon_splat32(set));
    neon_u8 bits = simde_vreinterpretq_u8_u64(neon_splat64(UINT64_C(0x8040201008040201)));
    neon_u8 byte = simde_vqtbl1q_u8(bytes, simde_vshrq_n_u8(types, 3));
    neon_u8 bit = simde_vqtbl1q_u8(bits, simde_vandq_u8(types, neon_splat8(7)));
    return neon_bits_of_bytes(simde_vtstq_u8(byte, bit));
}

WV_INLINE uint32_t neon_bitmap_test16(enum wv_bitmap_test test, const void *in, size_t i,
                                      uint32_t wanted)
{
    const WValue *words = in;
    if (test == WV_BITMAP_TRUTHY)
        return neon_truthy16(words + i);
    if (test == WV_BITMAP_TYPES)
        return neon_in_set(neon_types16(words + i), wanted);
    neon_u8 bytes = simde_vld1q_u8((const uint8_t *)in + i);
    return neon_bits_of_bytes(simde_vceqq_u8(bytes, neon_splat8((int)wanted)));
}

WV_INLINE size_t neon_bitmap_test_loop(enum wv_bitmap_test test, const void *in, size_t n,
                                       uint32_t wanted, wv_bit_writer writer)
{
    size_t set = 0;
    size_t i = 0;
    for (; n - i >= 16; i += 16) {
        uint32_t bits = neon_bitmap_test16(test, in, i, wanted);
        wv_bits_put16(&writer, bits);
        set += (size_t)__builtin_popcount(bits);
    }
    return set + wv_bitmap_finish(test, in, i, n, wanted, &writer);
}

WV_DEFINE_BITMAP_KERNELS(neon, neon_bitmap_expand_loop, neon_bitmap_test_loop);
