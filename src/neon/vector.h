/* The operations of generic/vector.h for NEON, and helpers for the kernels that are written by
 * hand. */
#ifndef WV_NEON_VECTOR_H
#define WV_NEON_VECTOR_H

#define VEC_BACKEND neon
#define VEC_BYTES 16
#define VEC_BYPASSES 0 /* Arm cores notice a long run of stores, and bypass by themselves */
#define VEC_MARKS vec

#include "generic/vector.h"

#include <simde/arm/neon.h>

#if SIMDE_VERSION < HEDLEY_VERSION_ENCODE(0, 7, 4)
#error "wvcodec needs SIMDe 0.7.4 or later"
#endif

/* An intrinsic of two operands, on any of our vector types: NEON(8, vuzp1q, a, b). */
#define NEON(bits, name, a, b) ((vec)simde_##name##_u##bits((neon_u##bits)(a), (neon_u##bits)(b)))
typedef simde_uint8x16_t neon_u8;
typedef simde_uint16x8_t neon_u16;
typedef simde_uint32x4_t neon_u32;
typedef simde_uint64x2_t neon_u64;

/* clang-format off */
WV_INLINE vec vec_load(const void *p) { return (vec)simde_vld1q_u8(p); }
WV_INLINE void vec_store(void *p, vec x) { simde_vst1q_u8(p, (neon_u8)x); }
WV_INLINE void vec_store_bypassing(void *p, vec x) { vec_store(p, x); }
WV_INLINE void vec_fence(void) {}
WV_INLINE void vec_finish(void) { __asm__ volatile(""); }
WV_INLINE vec8 vec8_table(const uint8_t table[16]) { return (vec8)vec_load(table); }

WV_INLINE vec vec_of(uint64_t x) { return (vec){x, x}; }
WV_INLINE vec32 vec32_of(uint32_t x) { return (vec32){x, x, x, x}; }
WV_INLINE vec8 vec8_of(uint8_t x) { return (vec8)simde_vdupq_n_u8(x); }
WV_INLINE vec vec_fill(vec x, uint64_t bits, vec from) { return vec_select(vec_of(~bits), x, from); }
WV_INLINE vec vec_retag(vec x, uint64_t tag) { return vec_select(vec_of(WV_PAYLOAD_), x, vec_of(tag)); }
WV_INLINE vec8 vec8_min(vec8 a, vec8 b) { return (vec8)NEON(8, vminq, a, b); }
WV_INLINE vec_double vec_min(vec_double a, vec_double b) { return simde_vminq_f64(a, b); }
WV_INLINE vec_double vec_max(vec_double a, vec_double b) { return simde_vmaxq_f64(a, b); }
WV_INLINE vec8 vec8_lookup(vec8 table, vec8 at) { return (vec8)NEON(8, vqtbl1q, table, at); }

WV_INLINE vec vec_max_quarters(vec a, vec b) { return NEON(16, vmaxq, a, b); }
WV_INLINE vec vec_excess(vec x, uint64_t limit) { return NEON(16, vqsubq, x, vec_of(limit)); }
WV_INLINE vec_mask vec_at_most(vec x, uint64_t limit) { return (vec_mask)(x <= vec_of(limit)); }
WV_INLINE vec_mask vec_has_bit(vec x, vec bit) { return NEON(64, vtstq, x, bit); }

WV_INLINE vec32 vec32_high_halves(vec a, vec b) { return (vec32)NEON(32, vuzp2q, a, b); }
WV_INLINE vec32 vec32_low_halves(vec a, vec b) { return (vec32)NEON(32, vuzp1q, a, b); }
WV_INLINE vec32 vec32_reorder(vec32 x) { return x; }
WV_INLINE vec8 vec8_reorder(vec8 x) { return x; }
WV_INLINE size_t vec8_sum(vec8 x) { return simde_vaddlvq_u8((neon_u8)x); }
/* clang-format on */

WV_INLINE vec32 vec32_signed_max(vec32 a, vec32 b)
{
    return (vec32)simde_vmaxq_s32((simde_int32x4_t)a, (simde_int32x4_t)b);
}

WV_INLINE vec vec_multiply_low(vec x, uint32_t factor)
{
    return (vec)simde_vmull_u32(simde_vmovn_u64((neon_u64)x), simde_vdup_n_u32(factor));
}

WV_INLINE vec vec_load_pair(const void *first, const void *second)
{
    return (vec)simde_vcombine_u8(simde_vld1_u8(first), simde_vld1_u8(second));
}

WV_INLINE void vec_store_pair(void *first, void *second, vec x)
{
    wv_store64(first, x[0]);
    wv_store64(second, x[1]);
}

WV_INLINE vec vec_load_int32s(const void *p)
{
    return (vec)simde_vmovl_s32(simde_vreinterpret_s32_u8(simde_vld1_u8(p)));
}

WV_INLINE vec vec_load_floats(const void *p)
{
    return (vec)simde_vcvt_f64_f32(simde_vreinterpret_f32_u8(simde_vld1_u8(p)));
}

WV_INLINE vec vec_select(vec_mask mask, vec chosen, vec otherwise)
{
    return (vec)simde_vbslq_u64((neon_u64)mask, (neon_u64)chosen, (neon_u64)otherwise);
}

/* The instruction reads only a count's lowest byte, and shifts right if that is negative. */
WV_INLINE vec neon_shift(vec x, vec counts)
{
    return (vec)simde_vshlq_u64((neon_u64)x, (simde_int64x2_t)counts);
}
WV_INLINE vec32 neon_shift32(vec32 x, vec32 counts)
{
    return (vec32)simde_vshlq_u32((neon_u32)x, (simde_int32x4_t)counts);
}

/* clang-format off */
WV_INLINE vec vec_shift_left(vec x, vec n) { return neon_shift(x, NEON(32, vminq, n, vec_of(64))); }
WV_INLINE vec vec_shift_right(vec x, vec n) { return neon_shift(x, -NEON(32, vminq, n, vec_of(64))); }
WV_INLINE vec32 neon_at_most_32(vec32 n) { return (vec32)NEON(32, vminq, n, vec32_of(32)); }
WV_INLINE vec32 vec32_shift_left(vec32 x, vec32 n) { return neon_shift32(x, neon_at_most_32(n)); }
WV_INLINE vec32 vec32_shift_right(vec32 x, vec32 n) { return neon_shift32(x, -neon_at_most_32(n)); }
/* clang-format on */

WV_INLINE vec_mask vec_is_among(vec x, uint64_t set)
{
    if (__builtin_constant_p(set) && set == 15)
        return vec_at_most(x, 3);
    return vec_at_most(x, 3) & vec_has_bit(vec_of(set), neon_shift(vec_of(1), x));
}

WV_INLINE vec vec_double_of_offset(vec x)
{
    vec number = (x & vec_of(WV_PAYLOAD_)) - vec_of(WV_HALF_(WV_PAYLOAD_));
    return (vec) __builtin_convertvector((vec_signed)number, vec_double);
}

WV_INLINE simde_uint8x16x2_t neon_table32(const void *table)
{
    return (simde_uint8x16x2_t){
        {simde_vld1q_u8(table), simde_vld1q_u8((const uint8_t *)table + 16)}};
}

WV_INLINE vec8 neon_lookup32(const void *table, vec8 index)
{
    return (vec8)simde_vqtbl2q_u8(neon_table32(table), (neon_u8)index);
}

WV_INLINE vec vec_lookup_word(const uint64_t words[4], vec x)
{
    vec8 first = vec8_lookup((vec8)(x << 3), (vec8)(vec){0, UINT64_C(0x0808080808080808)});
    return (vec)neon_lookup32(words, first | (vec8)vec_of(UINT64_C(0x0706050403020100)));
}

/* One pairwise step and a move are quicker than a reduction across the vector. */
WV_INLINE uint64_t vec_any_lane(vec_mask mask) { return NEON(32, vpmaxq, mask, mask)[0]; }
WV_INLINE bool vec_intersect(vec a, vec b) { return vec_any_lane(a & b) != 0; }

WV_INLINE void vec32_join_halves(vec32 high, vec32 low, vec words[2])
{
    words[0] = NEON(32, vzip1q, low, high);
    words[1] = NEON(32, vzip2q, low, high);
}

/* Bits 16q to 16q + 15 of eight words. Compilers share the first step among calls. */
WV_INLINE vec16 neon_quarter(const vec x[4], int q)
{
    vec32 a = q < 2 ? vec32_low_halves(x[0], x[1]) : vec32_high_halves(x[0], x[1]);
    vec32 b = q < 2 ? vec32_low_halves(x[2], x[3]) : vec32_high_halves(x[2], x[3]);
    return (vec16)(q % 2 == 0 ? NEON(16, vuzp1q, a, b) : NEON(16, vuzp2q, a, b));
}

WV_INLINE vec16 vec16_tags(const vec x[4]) { return neon_quarter(x, 3); }

/* The lower bytes of 16 lanes. */
WV_INLINE vec8 neon_narrow(vec16 a, vec16 b) { return (vec8)NEON(8, vuzp1q, a, b); }

WV_INLINE simde_int8x8_t neon_saturate(vec32 a, vec32 b)
{
    return simde_vqmovn_s16(simde_vcombine_s16(simde_vqmovn_s32((simde_int32x4_t)a),
                                               simde_vqmovn_s32((simde_int32x4_t)b)));
}

WV_INLINE vec8 vec8_narrow(const vec32 x[4])
{
    return (vec8)simde_vcombine_s8(neon_saturate(x[0], x[1]), neon_saturate(x[2], x[3]));
}

/* Byte k of 16 words. */
WV_INLINE vec8 neon_plane(const vec x[8], int k)
{
    vec16 a = neon_quarter(x, k / 2);
    vec16 b = neon_quarter(x + 4, k / 2);
    return k % 2 == 0 ? neon_narrow(a, b) : (vec8)NEON(8, vuzp2q, a, b);
}

WV_INLINE vec8 vec8_of_masks(const vec_mask masks[8]) { return neon_plane(masks, 0); }
WV_INLINE uint32_t vec_bits(const vec_mask masks[8]) { return vec8_bits(vec8_of_masks(masks)); }

/* Each mask pushes two bits in at the top of its lane. Of each two, one is kept. */
WV_INLINE vec_marks vec_mark(vec_marks earlier, size_t k, vec_mask mask)
{
    return k == 0 ? mask : (vec)simde_vsriq_n_u64((neon_u64)mask, (neon_u64)earlier, 2);
}
WV_INLINE uint32_t vec_marked(vec_marks marks)
{
    vec own = marks & (vec){UINT64_C(0x5555) << 48, UINT64_C(0xAAAA) << 48};
    return ((vec16)NEON(64, vpaddq, own, own))[3];
}

WV_INLINE uint32_t vec8_bits(vec8 mask)
{
    vec sums = (vec)mask & vec_of(UINT64_C(0x8040201008040201));
    VEC_FOR (step, 3)
        sums = NEON(8, vpaddq, sums, sums);
    return ((vec16)sums)[0];
}

WV_INLINE vec vec_compact(vec x, size_t bits)
{
    static const vec picks[2] = {{UINT64_C(0x0F0E0D0C0B0A0908), UINT64_C(0x0F0E0D0C0B0A0908)},
                                 {UINT64_C(0x0706050403020100), UINT64_C(0x0F0E0D0C0B0A0908)}};
    return (vec)vec8_lookup((vec8)x, (vec8)picks[bits % 2]);
}

#endif
