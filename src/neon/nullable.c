#include "scalar/nullable.h"
#include "neon/bits.h"

/* Converts 16 words, or returns false and writes nothing. */
WV_INLINE bool neon_nullable_box16(bool doubles, const char *in, uint32_t validity, char *out,
                                   uint64_t tag)
{
    neon_u64 bits = neon_splat64(validity);
    neon_u64 seen = neon_splat64(0);
    neon_u64 words[8];
#pragma GCC unroll 8
    for (size_t k = 0; k < 8; k++) {
        neon_u64 valid = neon_mask_of_bits(bits, k);
        neon_u64 x = neon_load(in + 16 * k);
        if (doubles) {
            x = simde_vaddq_u64(neon_canonical(x), neon_splat64(WV_DOUBLE_BIAS_));
        } else {
            x = simde_vaddq_u64(x, neon_splat64(WV_INT_OFFSET));
            seen = simde_vorrq_u64(seen, simde_vandq_u64(x, valid));
            x = simde_veorq_u64(x, neon_splat64(tag | WV_INT_OFFSET));
        }
        words[k] = simde_vandq_u64(x, valid);
    }
    if (!doubles && WV_UNLIKELY(neon_any64(simde_vandq_u64(seen, neon_splat64(WV_TAG_FIELD_)))))
        return false;
#pragma GCC unroll 8
    for (size_t k = 0; k < 8; k++)
        neon_store(out + 16 * k, words[k]);
    return true;
}

WV_INLINE bool neon_nullable_unbox16(bool doubles, const char *in, char *out,
                                     wv_bit_writer *validity, uint64_t tag, bool strict)
{
    neon_u64 others = neon_splat64(0);
    neon_u64 valid[8];
    neon_u64 values[8];
#pragma GCC unroll 8
    for (size_t k = 0; k < 8; k++) {
        neon_u64 v = neon_load(in + 16 * k);
        neon_u64 x = doubles ? simde_vsubq_u64(v, neon_splat64(WV_DOUBLE_BIAS_))
                             : simde_veorq_u64(v, neon_splat64(tag | WV_INT_OFFSET));
        valid[k] = simde_vcleq_u64(x, neon_splat64(doubles ? WV_DOUBLE_LAST_ : WV_PAYLOAD_));
        if (!doubles)
            x = simde_vsubq_u64(x, neon_splat64(WV_INT_OFFSET));
        values[k] = simde_vandq_u64(x, valid[k]);
        others = simde_vorrq_u64(others, simde_vbicq_u64(v, valid[k]));
    }
    if (WV_UNLIKELY(strict && neon_any64(others)))
        return false;
#pragma GCC unroll 8
    for (size_t k = 0; k < 8; k++)
        neon_store(out + 16 * k, values[k]);
    wv_bits_put16(validity, neon_bits_of_masks(valid));
    return true;
}

WV_INLINE size_t neon_nullable_box_loop(bool doubles, const char *in, const uint8_t *validity,
                                        size_t offset, size_t n, char *out, uint64_t tag)
{
    const uint8_t *next = validity + offset / 8;
    size_t i = 0;
    for (; n - i >= 16; i += 16, next += 2) {
        uint32_t bits = wv_bits(next, offset % 8, 16);
        if (!neon_nullable_box16(doubles, in + 8 * i, bits, out + 8 * i, tag))
            break;
    }
    return wv_nullable_box_words(doubles, in, validity, offset, i, n, out, tag);
}

WV_INLINE size_t neon_nullable_unbox_loop(bool doubles, const char *in, size_t n, char *out,
                                          wv_bit_writer *validity, uint64_t tag, bool strict)
{
    size_t i = 0;
    while (n - i >= 16 &&
           neon_nullable_unbox16(doubles, in + 8 * i, out + 8 * i, validity, tag, strict))
        i += 16;
    return wv_nullable_unbox_words(doubles, in, i, n, out, validity, tag, strict);
}

WV_DEFINE_NULLABLE_KERNELS(neon, neon_nullable_box_loop, neon_nullable_unbox_loop);
