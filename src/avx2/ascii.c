#include "scalar/ascii.h"
#include "avx2/vector.h"

/* Looks bytes below 128 up in a table of `rows` rows of 16. A row that a byte has not reached gives
 * 0, and each later row undoes the one before it. */
WV_INLINE avx2_vec avx2_lookup_rows(const uint8_t *table, int rows, avx2_vec index)
{
    avx2_vec found = avx2_lookup(table, index);
#pragma GCC unroll 8
    for (int row = 1; row < rows; row++) {
        simde__m128i change =
            simde_mm_xor_si128(simde_mm_loadu_si128((const void *)(table + 16 * row)),
                               simde_mm_loadu_si128((const void *)(table + 16 * row - 16)));
        index = simde_mm256_sub_epi8(index, avx2_splat8(16));
        found = avx2_xor(found,
                         simde_mm256_shuffle_epi8(simde_mm256_broadcastsi128_si256(change), index));
    }
    return found;
}

/* Interleaves eight planes of 32 bytes into 32 words. The unpacks work within 128-bit halves, so
 * the halves must hold alternate pairs. */
WV_INLINE void avx2_store_planes(WValue *out, const avx2_vec planes[8])
{
#pragma GCC unroll 2
    for (size_t half = 0; half < 2; half++) {
        avx2_vec pairs[4];
#pragma GCC unroll 4
        for (size_t k = 0; k < 4; k++)
            pairs[k] = half == 0 ? simde_mm256_unpacklo_epi8(planes[2 * k], planes[2 * k + 1])
                                 : simde_mm256_unpackhi_epi8(planes[2 * k], planes[2 * k + 1]);
        avx2_vec low = simde_mm256_unpacklo_epi16(pairs[0], pairs[1]);
        avx2_vec high = simde_mm256_unpacklo_epi16(pairs[2], pairs[3]);
        avx2_store(out + 16 * half, simde_mm256_unpacklo_epi32(low, high));
        avx2_store(out + 16 * half + 4, simde_mm256_unpackhi_epi32(low, high));
        low = simde_mm256_unpackhi_epi16(pairs[0], pairs[1]);
        high = simde_mm256_unpackhi_epi16(pairs[2], pairs[3]);
        avx2_store(out + 16 * half + 8, simde_mm256_unpacklo_epi32(low, high));
        avx2_store(out + 16 * half + 12, simde_mm256_unpackhi_epi32(low, high));
    }
}

WV_INLINE void avx2_ascii32(bool lex, avx2_vec text, WValue *out)
{
    static const uint8_t alternate[16] = {0, 1, 4, 5, 8, 9, 12, 13, 2, 3, 6, 7, 10, 11, 14, 15};
    simde__m128i order = simde_mm_loadu_si128((const void *)alternate);
    text = simde_mm256_permute4x64_epi64(
        simde_mm256_shuffle_epi8(text, simde_mm256_broadcastsi128_si256(order)), 0xD8);
    avx2_vec profile = avx2_lookup_rows(ascii_profile_of, 8, text);

    avx2_vec planes[8];
#pragma GCC unroll 8
    for (int k = 0; k < 8; k++)
        planes[k] = avx2_splat8(WV_BYTE(lex ? WV_TAG_LEXCHAR_ : WV_TAG_CHAR_, k));
    if (lex) {
        enum { SHIFT = WV_SHIFT(WV_LEXCHAR_CODEPOINT_) - 16 };
        planes[0] = avx2_lookup_rows(ascii_lexchar_bytes[0], 2, profile);
        planes[1] = avx2_lookup_rows(ascii_lexchar_bytes[1], 2, profile);
        planes[2] = avx2_and(simde_mm256_slli_epi16(text, SHIFT), avx2_splat8(0xFF << SHIFT));
        planes[3] =
            avx2_and(simde_mm256_srli_epi16(text, 8 - SHIFT), avx2_splat8(0xFF >> (8 - SHIFT)));
    } else {
        planes[0] = text;
#pragma GCC unroll 4
        for (size_t k = 0; k < 4; k++)
            planes[2 + k] = avx2_lookup_rows(ascii_char_bytes[k], 2, profile);
    }
    avx2_store_planes(out, planes);
}

WV_INLINE size_t avx2_ascii_loop(bool lex, const uint8_t *text, size_t size, WValue *out)
{
    size_t i = 0;
    for (; size - i >= 32 && avx2_signs8(avx2_load(text + i)) == 0; i += 32)
        avx2_ascii32(lex, avx2_load(text + i), out + i);
    return wv_ascii_words(lex, text, i, size, out);
}

WV_DEFINE_ASCII_KERNELS(avx2, avx2_ascii_loop);
