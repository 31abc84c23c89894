#include "scalar/nullable.h"
#include "avx2/bits.h"

/* Converts 16 words, or returns false and writes nothing. */
WV_INLINE bool avx2_nullable_box16(bool doubles, const char *in, uint32_t validity, char *out,
                                   uint64_t tag, bool stream)
{
    avx2_vec bits = avx2_splat32(validity);
    avx2_vec seen = simde_mm256_setzero_si256();
    avx2_vec words[4];
#pragma GCC unroll 4
    for (size_t k = 0; k < 4; k++) {
        avx2_vec valid = avx2_mask_of_bits(bits, k);
        avx2_vec x = avx2_load(in + 32 * k);
        if (doubles) {
            x = avx2_box_any_doubles(x);
        } else {
            x = simde_mm256_add_epi64(x, avx2_splat64(WV_INT_OFFSET));
            seen = avx2_or(seen, avx2_and(x, valid));
            x = avx2_xor(x, avx2_splat64(tag | WV_INT_OFFSET));
        }
        words[k] = avx2_and(x, valid);
    }
    if (!doubles && WV_UNLIKELY(!avx2_disjoint(seen, avx2_splat64(WV_TAG_FIELD_))))
        return false;
#pragma GCC unroll 4
    for (size_t k = 0; k < 4; k++)
        avx2_put(out + 32 * k, words[k], stream);
    return true;
}

WV_INLINE bool avx2_nullable_unbox16(bool doubles, const char *in, char *out,
                                     wv_bit_writer *validity, uint64_t tag, bool strict,
                                     bool stream)
{
    uint64_t sign = UINT64_C(1) << 63;
    avx2_vec others = simde_mm256_setzero_si256();
    avx2_vec valid[4];
    avx2_vec values[4];
#pragma GCC unroll 4
    for (size_t k = 0; k < 4; k++) {
        avx2_vec v = avx2_load(in + 32 * k);
        /* The words of the type become the lowest signed numbers, which AVX2 can compare. */
        avx2_vec x = doubles ? simde_mm256_add_epi64(v, avx2_splat64(sign - WV_DOUBLE_BIAS_))
                             : avx2_xor(v, avx2_splat64(sign ^ tag ^ WV_INT_OFFSET));
        uint64_t last = doubles ? WV_DOUBLE_LAST_ : WV_PAYLOAD_;
        valid[k] = simde_mm256_cmpgt_epi64(avx2_splat64(sign + last + 1), x);
        x = simde_mm256_add_epi64(x, avx2_splat64(doubles ? sign : sign - WV_INT_OFFSET));
        values[k] = avx2_and(x, valid[k]);
        others = avx2_or(others, avx2_without(v, valid[k]));
    }
    if (WV_UNLIKELY(strict && !avx2_disjoint(others, others)))
        return false;
#pragma GCC unroll 4
    for (size_t k = 0; k < 4; k++)
        avx2_put(out + 32 * k, values[k], stream);
    wv_bits_put16(validity, avx2_bits_of_masks(valid));
    return true;
}

WV_INLINE size_t avx2_nullable_box_loop(bool doubles, const char *in, const uint8_t *validity,
                                        size_t offset, size_t n, char *out, uint64_t tag)
{
    size_t head = avx2_head_words(out, n);
    size_t i = wv_nullable_box_words(doubles, in, validity, offset, 0, head, out, tag);
    if (i < head)
        return i;
    const uint8_t *next = validity + (offset + i) / 8;
    size_t shift = (offset + i) % 8;
    bool stream = avx2_should_stream(in, out, 8 * n);
    for (; n - i >= 16; i += 16, next += 2) {
        uint32_t bits = wv_bits(next, shift, 16);
        if (!avx2_nullable_box16(doubles, in + 8 * i, bits, out + 8 * i, tag, stream))
            break;
    }
    if (stream)
        simde_mm_sfence();
    return wv_nullable_box_words(doubles, in, validity, offset, i, n, out, tag);
}

WV_INLINE size_t avx2_nullable_unbox_loop(bool doubles, const char *in, size_t n, char *out,
                                          wv_bit_writer *validity, uint64_t tag, bool strict)
{
    size_t head = avx2_head_words(out, n);
    size_t i = wv_nullable_unbox_words(doubles, in, 0, head, out, validity, tag, strict);
    if (i < head)
        return i;
    bool stream = avx2_should_stream(in, out, 8 * n);
    while (n - i >= 16 &&
           avx2_nullable_unbox16(doubles, in + 8 * i, out + 8 * i, validity, tag, strict, stream))
        i += 16;
    if (stream)
        simde_mm_sfence();
    return wv_nullable_unbox_words(doubles, in, i, n, out, validity, tag, strict);
}

WV_DEFINE_NULLABLE_KERNELS(avx2, avx2_nullable_box_loop, avx2_nullable_unbox_loop);
