#include "scalar/ascii.h"
#include "neon/vector.h"

WV_INLINE simde_uint8x16x4_t neon_table64(const uint8_t table[64])
{
    return (simde_uint8x16x4_t){{simde_vld1q_u8(table), simde_vld1q_u8(table + 16),
                                 simde_vld1q_u8(table + 32), simde_vld1q_u8(table + 48)}};
}

WV_INLINE neon_u8 neon_lookup32(const uint8_t table[32], neon_u8 index)
{
    simde_uint8x16x2_t both = {{simde_vld1q_u8(table), simde_vld1q_u8(table + 16)}};
    return simde_vqtbl2q_u8(both, index);
}

/* Interleaves eight planes of 16 bytes into 16 words. */
WV_INLINE void neon_store_planes(WValue *out, const neon_u8 planes[8])
{
#pragma GCC unroll 2
    for (size_t half = 0; half < 2; half++) {
        neon_u16 pairs[4];
#pragma GCC unroll 4
        for (size_t k = 0; k < 4; k++)
            pairs[k] = simde_vreinterpretq_u16_u8(
                half == 0 ? simde_vzip1q_u8(planes[2 * k], planes[2 * k + 1])
                          : simde_vzip2q_u8(planes[2 * k], planes[2 * k + 1]));
        neon_u32 low = simde_vreinterpretq_u32_u16(simde_vzip1q_u16(pairs[0], pairs[1]));
        neon_u32 high = simde_vreinterpretq_u32_u16(simde_vzip1q_u16(pairs[2], pairs[3]));
        neon_store(out + 8 * half, simde_vreinterpretq_u64_u32(simde_vzip1q_u32(low, high)));
        neon_store(out + 8 * half + 2, simde_vreinterpretq_u64_u32(simde_vzip2q_u32(low, high)));
        low = simde_vreinterpretq_u32_u16(simde_vzip2q_u16(pairs[0], pairs[1]));
        high = simde_vreinterpretq_u32_u16(simde_vzip2q_u16(pairs[2], pairs[3]));
        neon_store(out + 8 * half + 4, simde_vreinterpretq_u64_u32(simde_vzip1q_u32(low, high)));
        neon_store(out + 8 * half + 6, simde_vreinterpretq_u64_u32(simde_vzip2q_u32(low, high)));
    }
}

WV_INLINE void neon_ascii16(bool lex, neon_u8 text, WValue *out)
{
    neon_u8 profile = simde_vorrq_u8(simde_vqtbl4q_u8(neon_table64(ascii_profile_of), text),
                                     simde_vqtbl4q_u8(neon_table64(ascii_profile_of + 64),
                                                      simde_vsubq_u8(text, neon_splat8(64))));
    neon_u8 planes[8];
#pragma GCC unroll 8
    for (int k = 0; k < 8; k++)
        planes[k] = neon_splat8(WV_BYTE(lex ? WV_TAG_LEXCHAR_ : WV_TAG_CHAR_, k));
    if (lex) {
        enum { SHIFT = WV_SHIFT(WV_LEXCHAR_CODEPOINT_) - 16 };
        planes[0] = neon_lookup32(ascii_lexchar_bytes[0], profile);
        planes[1] = neon_lookup32(ascii_lexchar_bytes[1], profile);
        planes[2] = simde_vshlq_n_u8(text, SHIFT);
        planes[3] = simde_vshrq_n_u8(text, 8 - SHIFT);
    } else {
        planes[0] = text;
#pragma GCC unroll 4
        for (size_t k = 0; k < 4; k++)
            planes[2 + k] = neon_lookup32(ascii_char_bytes[k], profile);
    }
    neon_store_planes(out, planes);
}

WV_INLINE size_t neon_ascii_loop(bool lex, const uint8_t *text, size_t size, WValue *out)
{
    size_t i = 0;
    for (; size - i >= 16 && simde_vmaxvq_u8(simde_vld1q_u8(text + i)) < 0x80; i += 16)
        neon_ascii16(lex, simde_vld1q_u8(text + i), out + i);
    return wv_ascii_words(lex, text, i, size, out);
}

WV_DEFINE_ASCII_KERNELS(neon, neon_ascii_loop);
