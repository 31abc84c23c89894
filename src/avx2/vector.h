/* The operations of generic/vector.h for AVX2, and helpers for the kernels that are written by
 * hand. */
#ifndef WV_AVX2_VECTOR_H
#define WV_AVX2_VECTOR_H

#define VEC_BACKEND avx2
#define VEC_BYTES 32
#define VEC_BYPASSES 1
#define VEC_MARKS uint32_t

#include "generic/vector.h"

#include <simde/x86/avx2.h>

#if SIMDE_VERSION < HEDLEY_VERSION_ENCODE(0, 7, 4)
#error "wvcodec needs SIMDe 0.7.4 or later"
#endif

/* On Windows GCC aligns the stack to 16 bytes, yet spills vectors with moves that need 32 (its bug
 * 54412). These macros have the assembler write the unaligned moves, which are as fast. */
#if defined(_WIN64) && defined(__x86_64__) && !defined(__clang__)
#define AVX2_RENAME(from, to) ".macro " from " operands:vararg\n" to " \\operands\n.endm\n"
/* clang-format off */
__asm__(".ifndef .Lwv_unaligned\n.set .Lwv_unaligned, 1\n" /* once, if files are merged */
        AVX2_RENAME("vmovdqa", "vmovdqu")
        AVX2_RENAME("vmovaps", "vmovups")
        AVX2_RENAME("vmovapd", "vmovupd")
        ".endif");
/* clang-format on */
#endif

typedef simde__m256i avx2_vec;

/* An intrinsic of two operands, on any of our vector types. */
#define AVX2(name, a, b) ((vec)simde_mm256_##name((avx2_vec)(a), (avx2_vec)(b)))

/* clang-format off */
WV_INLINE vec vec_load(const void *p) { return (vec)simde_mm256_loadu_si256(p); }
WV_INLINE void vec_store(void *p, vec x) { simde_mm256_storeu_si256(p, (avx2_vec)x); }
WV_INLINE void vec_store_bypassing(void *p, vec x) { simde_mm256_stream_si256(p, (avx2_vec)x); }
WV_INLINE void vec_fence(void) { simde_mm_sfence(); }
WV_INLINE void vec_finish(void) {}

WV_INLINE vec vec_fill(vec x, uint64_t bits, vec from) { return x | (from & vec_of(bits)); }
WV_INLINE vec vec_shift_left(vec x, vec counts) { return AVX2(sllv_epi64, x, counts); }
WV_INLINE vec vec_shift_right(vec x, vec counts) { return AVX2(srlv_epi64, x, counts); }
WV_INLINE vec32 vec32_shift_left(vec32 x, vec32 by) { return (vec32)AVX2(sllv_epi32, x, by); }
WV_INLINE vec32 vec32_shift_right(vec32 x, vec32 by) { return (vec32)AVX2(srlv_epi32, x, by); }
WV_INLINE vec vec_multiply_low(vec x, uint32_t k) { return AVX2(mul_epu32, x, vec_of(k)); }
WV_INLINE vec32 vec32_signed_max(vec32 a, vec32 b) { return (vec32)AVX2(max_epi32, a, b); }
WV_INLINE vec8 vec8_min(vec8 a, vec8 b) { return (vec8)AVX2(min_epu8, a, b); }
WV_INLINE vec_double vec_min(vec_double a, vec_double b) { return simde_mm256_min_pd(a, b); }
WV_INLINE vec_double vec_max(vec_double a, vec_double b) { return simde_mm256_max_pd(a, b); }
WV_INLINE vec8 vec8_lookup(vec8 table, vec8 at) { return (vec8)AVX2(shuffle_epi8, table, at); }

WV_INLINE vec vec_max_quarters(vec a, vec b) { return AVX2(max_epu16, a, b); }
WV_INLINE vec vec_excess(vec x, uint64_t limit) { return AVX2(subs_epu16, x, vec_of(limit)); }
WV_INLINE vec_mask vec_at_most(vec x, uint64_t limit) { return vec_is(vec_excess(x, limit), 0); }
WV_INLINE vec_mask vec_has_bit(vec x, vec bit) { return (vec_mask)((x & bit) == bit); }
WV_INLINE uint32_t vec8_bits(vec8 x) { return (uint32_t)simde_mm256_movemask_epi8((avx2_vec)x); }
WV_INLINE uint64_t vec_any_lane(vec_mask mask) { return vec8_bits((vec8)mask); }
/* clang-format on */

WV_INLINE vec vec_load_pair(const void *first, const void *second)
{
    avx2_vec low = simde_mm256_castsi128_si256(simde_mm_loadu_si128(first));
    return (vec)simde_mm256_inserti128_si256(low, simde_mm_loadu_si128(second), 1);
}

WV_INLINE void vec_store_pair(void *first, void *second, vec x)
{
    simde_mm_storeu_si128(first, simde_mm256_castsi256_si128((avx2_vec)x));
    simde_mm_storeu_si128(second, simde_mm256_extracti128_si256((avx2_vec)x, 1));
}

WV_INLINE vec vec_load_int32s(const void *p)
{
    return (vec)simde_mm256_cvtepi32_epi64(simde_mm_loadu_si128(p));
}

WV_INLINE vec vec_load_floats(const void *p)
{
    return (vec)simde_mm256_cvtps_pd(simde_mm_castsi128_ps(simde_mm_loadu_si128(p)));
}

/* The byte shuffle works within each 128-bit half, so both halves have the table. */
WV_INLINE vec8 vec8_table(const uint8_t table[16])
{
    uint64_t low = wv_load64(table);
    uint64_t high = wv_load64(table + 8);
    if (__builtin_constant_p(low) && __builtin_constant_p(high)) /* one load, and no shuffle */
        return (vec8)(vec){low, high, low, high};
    return (vec8)simde_mm256_broadcastsi128_si256(simde_mm_loadu_si128((const void *)table));
}

/* GCC builds a plain constant in a general register, even inside a loop. Written this way, it is
 * one broadcast from memory. Zero stays plain, so that adding it costs nothing. */
WV_INLINE vec vec_of(uint64_t x)
{
    if (__builtin_constant_p(x) && x == 0)
        return (vec){0};
    return (vec)simde_mm256_broadcastq_epi64(simde_mm_cvtsi64_si128((int64_t)x));
}

WV_INLINE vec32 vec32_of(uint32_t x)
{
    if (__builtin_constant_p(x) && x == 0)
        return (vec32){0};
    return (vec32)simde_mm256_broadcastd_epi32(simde_mm_cvtsi32_si128((int32_t)x));
}

WV_INLINE vec8 vec8_of(uint8_t x)
{
    return __builtin_constant_p(x) ? (vec8)vec32_of(x * UINT32_C(0x01010101))
                                   : (vec8)simde_mm256_set1_epi8((int8_t)x);
}

WV_INLINE vec vec_select(vec_mask mask, vec chosen, vec otherwise)
{
    return (vec)simde_mm256_blendv_epi8((avx2_vec)otherwise, (avx2_vec)chosen, (avx2_vec)mask);
}

WV_INLINE vec vec_retag(vec x, uint64_t tag)
{
    return (vec)simde_mm256_blend_epi16((avx2_vec)x, (avx2_vec)vec_of(tag), 0x88);
}

/* AVX2 cannot convert 64-bit integers. Placed in the fraction of 2^52, the offset is a double from
 * which 2^52 + 2^47 subtracts exactly. When rounding down that makes -0 of 0. */
WV_INLINE vec vec_double_of_offset(vec x)
{
    const uint64_t zero = UINT64_C(0x433) << 52 | WV_HALF_(WV_PAYLOAD_);
    vec placed = vec_retag(x, zero);
    return (vec)((vec_double)placed - (vec_double)vec_of(zero)) & ~vec_is(placed, zero);
}

WV_INLINE vec vec_lookup_word(const uint64_t words[4], vec x)
{
    vec twice = (vec)simde_mm256_shuffle_epi32((avx2_vec)(x + x), 0xA0);
    return AVX2(permutevar8x32_epi32, vec_load(words), twice | vec_of(UINT64_C(1) << 32));
}

/* Reversed and shifted left by x, the set has that number's bit on top. */
WV_INLINE vec_mask vec_is_among(vec x, uint64_t set)
{
    uint64_t reversed = set << 63 | (set & 2) << 61 | (set & 4) << 59 | (set & 8) << 57;
    return vec_signed_below(vec_shift_left(vec_of(reversed), x), 0);
}

WV_INLINE bool vec_intersect(vec a, vec b)
{
    return !simde_mm256_testz_si256((avx2_vec)a, (avx2_vec)b);
}

/* The order is a0 a1 b0 b1 a2 a3 b2 b3. */
WV_INLINE vec32 vec32_high_halves(vec a, vec b)
{
    return (vec32)simde_mm256_shuffle_ps((simde__m256)a, (simde__m256)b, 0xDD);
}
WV_INLINE vec32 vec32_low_halves(vec a, vec b)
{
    return (vec32)simde_mm256_shuffle_ps((simde__m256)a, (simde__m256)b, 0x88);
}

WV_INLINE void vec32_join_halves(vec32 high, vec32 low, vec words[2])
{
    words[0] = AVX2(unpacklo_epi32, low, high);
    words[1] = AVX2(unpackhi_epi32, low, high);
}

WV_INLINE vec32 vec32_reorder(vec32 x)
{
    return (vec32)simde_mm256_permute4x64_epi64((avx2_vec)x, 0xD8);
}

/* The upper, or lower, 16 bits of the lanes of `a` and `b` in turn. */
WV_INLINE vec16 avx2_upper_parts(vec32 a, vec32 b)
{
    return (vec16)simde_mm256_blend_epi16((avx2_vec)(a >> 16), (avx2_vec)b, 0xAA);
}
WV_INLINE vec16 avx2_lower_parts(vec32 a, vec32 b)
{
    return (vec16)simde_mm256_blend_epi16((avx2_vec)a, (avx2_vec)(b << 16), 0xAA);
}

WV_INLINE vec16 vec16_tags(const vec x[4])
{
    return avx2_upper_parts(vec32_high_halves(x[0], x[1]), vec32_high_halves(x[2], x[3]));
}

WV_INLINE vec_marks vec_mark(vec_marks earlier, size_t k, vec_mask mask)
{
    return earlier | (uint32_t)simde_mm256_movemask_pd((simde__m256d)mask) << 4 * k;
}
WV_INLINE uint32_t vec_marked(vec_marks marks) { return marks; }

WV_INLINE uint32_t vec_bits(const vec_mask masks[4])
{
    vec_marks marks = 0;
    VEC_FOR (k, 4)
        marks = vec_mark(marks, k, masks[k]);
    return marks;
}

WV_INLINE vec8 vec8_narrow(const vec32 x[4])
{
    return (vec8)AVX2(packs_epi16, AVX2(packs_epi32, x[0], x[1]), AVX2(packs_epi32, x[2], x[3]));
}

/* Packing works within each 128-bit half, and leaves every other pair of words in the second. */
WV_INLINE vec8 vec8_reorder(vec8 x)
{
    static const uint8_t in_turn[16] = {0, 1, 8, 9, 2, 3, 10, 11, 4, 5, 12, 13, 6, 7, 14, 15};
    return vec8_lookup((vec8)vec32_reorder((vec32)x), vec8_table(in_turn));
}

WV_INLINE vec8 vec8_of_masks(const vec_mask m[8])
{
    vec32 halves[4];
    VEC_FOR (k, 4)
        halves[k] = vec32_high_halves(m[2 * k], m[2 * k + 1]);
    return vec8_reorder(vec8_narrow(halves));
}

WV_INLINE size_t vec8_sum(vec8 x)
{
    vec sums = AVX2(sad_epu8, x, (vec){0});
    sums += (vec)simde_mm256_permute2x128_si256((avx2_vec)sums, (avx2_vec)sums, 1);
    return (size_t)(sums[0] + sums[1]);
}

/* The shuffle takes halves of words: those of word w are 2w and 2w + 1. */
#define AVX2_WORD(w) (UINT64_C(0x200000002) * (w) + (UINT64_C(1) << 32))
#define AVX2_PICK(a, b, c) {AVX2_WORD(a), AVX2_WORD(b), AVX2_WORD(c), AVX2_WORD(3)}

WV_INLINE vec vec_compact(vec x, size_t bits)
{
    static const vec picks[8] = {AVX2_PICK(3, 3, 3), AVX2_PICK(0, 3, 3), AVX2_PICK(1, 3, 3),
                                 AVX2_PICK(0, 1, 3), AVX2_PICK(2, 3, 3), AVX2_PICK(0, 2, 3),
                                 AVX2_PICK(1, 2, 3), AVX2_PICK(0, 1, 2)};
    return AVX2(permutevar8x32_epi32, x, picks[bits % 8]);
}

#endif
