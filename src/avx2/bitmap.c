#include "scalar/bitmap.h"
#include "avx2/bits.h"
#include "avx2/classify.h"

WV_INLINE void avx2_bitmap_expand_loop(bool clear, const uint8_t *bits, size_t offset, size_t n,
                                       WValue *out)
{
    size_t i = avx2_head_words(out, n);
    wv_bitmap_expand(clear, bits, offset, 0, i, out);
    const uint8_t *next = bits + (offset + i) / 8;
    size_t shift = (offset + i) % 8;
    bool stream = !clear && avx2_should_stream(bits, out, 8 * n);
    for (; n - i >= 16; i += 16, next += 2) {
        avx2_vec block = avx2_splat32(wv_bits(next, shift, 16));
#pragma GCC unroll 4
        for (size_t k = 0; k < 4; k++) {
            avx2_vec mask = avx2_mask_of_bits(block, k);
            avx2_vec words = clear ? avx2_and(avx2_load(out + i + 4 * k), mask)
                                   : simde_mm256_sub_epi64(avx2_splat64(WV_FALSE), mask);
            avx2_put(out + i + 4 * k, words, stream);
        }
    }
    if (stream)
        simde_mm_sfence();
    wv_bitmap_expand(clear, bits, offset, i, n, out);
}

WV_INLINE uint32_t avx2_truthy16(const WValue *in)
{
    avx2_vec falsy[4];
#pragma GCC unroll 4
    for (size_t k = 0; k < 4; k++) {
        avx2_vec above_false = avx2_without(avx2_load(in + 4 * k), avx2_splat64(WV_FALSE));
        falsy[k] = simde_mm256_cmpeq_epi64(above_false, simde_mm256_setzero_si256());
    }
    return avx2_bits_of_masks(falsy) ^ 0xFFFF;
}

/* Which of 32 types are in a set? Their upper bits choose a byte of it, and their lower a bit. */
WV_INLINE uint32_t avx2_in_set(avx2_vec types, uint32_t set)
{
    avx2_vec index = avx2_and(simde_mm256_srli_epi16(types, 3), avx2_splat8(3));
    avx2_vec byte = simde_mm256_shuffle_epi8(avx2_splat32(set), index);
    avx2_vec bit = simde_mm256_shuffle_epi8(avx2_splat64(UINT64_C(0x8040201008040201)), types);
    return avx2_signs8(simde_mm256_cmpeq_epi8(avx2_and(byte, bit), bit));
}

WV_INLINE uint32_t avx2_bitmap_test32(enum wv_bitmap_test test, const void *in, size_t i,
                                      uint32_t wanted)
{
    const WValue *words = in;
    if (test == WV_BITMAP_TRUTHY)
        return avx2_truthy16(words + i) | avx2_truthy16(words + i + 16) << 16;
    if (test == WV_BITMAP_TYPES)
        return avx2_in_set(avx2_types32(words + i), wanted);
    avx2_vec bytes = avx2_load((const uint8_t *)in + i);
    return avx2_signs8(simde_mm256_cmpeq_epi8(bytes, avx2_splat8((int)wanted)));
}

WV_INLINE size_t avx2_bitmap_test_loop(enum wv_bitmap_test test, const void *in, size_t n,
                                       uint32_t wanted, wv_bit_writer writer)
{
    size_t set = 0;
    size_t i = 0;
    for (; n - i >= 32; i += 32) {
        uint32_t bits = avx2_bitmap_test32(test, in, i, wanted);
        wv_bits_put16(&writer, bits & 0xFFFF);
        wv_bits_put16(&writer, bits >> 16);
        set += (size_t)__builtin_popcount(bits);
    }
    return set + wv_bitmap_finish(test, in, i, n, wanted, &writer);
}

WV_DEFINE_BITMAP_KERNELS(avx2, avx2_bitmap_expand_loop, avx2_bitmap_test_loop);
