/* SIMDe's AVX2, and the helpers that the AVX2 kernels share. */
#ifndef WV_AVX2_VECTOR_H
#define WV_AVX2_VECTOR_H

#include "internal.h"

#include <simde/x86/avx2.h>

#if SIMDE_VERSION < HEDLEY_VERSION_ENCODE(0, 7, 4)
#error "wvcodec needs SIMDe 0.7.4 or later"
#endif

typedef simde__m256i avx2_vec;

WV_INLINE avx2_vec avx2_load(const void *p) { return simde_mm256_loadu_si256(p); }
WV_INLINE void avx2_store(void *p, avx2_vec x) { simde_mm256_storeu_si256(p, x); }

/* GCC builds a set1 constant in a general register, even inside a loop. Written this way, it is one
 * broadcast from memory. */
WV_INLINE avx2_vec avx2_splat64(uint64_t x)
{
    return simde_mm256_broadcastq_epi64(simde_mm_cvtsi64_si128((int64_t)x));
}
WV_INLINE avx2_vec avx2_splat32(uint32_t x)
{
    return simde_mm256_broadcastd_epi32(simde_mm_cvtsi32_si128((int32_t)x));
}
WV_INLINE avx2_vec avx2_splat8(int x)
{
    if (__builtin_constant_p(x))
        return avx2_splat32((uint8_t)x * UINT32_C(0x01010101));
    return simde_mm256_set1_epi8((int8_t)x);
}

WV_INLINE avx2_vec avx2_and(avx2_vec a, avx2_vec b) { return simde_mm256_and_si256(a, b); }
WV_INLINE avx2_vec avx2_or(avx2_vec a, avx2_vec b) { return simde_mm256_or_si256(a, b); }
WV_INLINE avx2_vec avx2_xor(avx2_vec a, avx2_vec b) { return simde_mm256_xor_si256(a, b); }
/* a & ~b */
WV_INLINE avx2_vec avx2_without(avx2_vec a, avx2_vec b) { return simde_mm256_andnot_si256(b, a); }

/* Is a & b all zero? */
WV_INLINE bool avx2_disjoint(avx2_vec a, avx2_vec b) { return simde_mm256_testz_si256(a, b); }

/* The top bit of each lane, the first lane lowest. */
WV_INLINE uint32_t avx2_signs8(avx2_vec x) { return (uint32_t)simde_mm256_movemask_epi8(x); }
WV_INLINE uint32_t avx2_signs32(avx2_vec x)
{
    return (uint32_t)simde_mm256_movemask_ps(simde_mm256_castsi256_ps(x));
}
WV_INLINE uint32_t avx2_signs64(avx2_vec x)
{
    return (uint32_t)simde_mm256_movemask_pd(simde_mm256_castsi256_pd(x));
}

/* Looks each byte up in a table of 16; a byte with its top bit set gives 0. */
WV_INLINE avx2_vec avx2_lookup(const uint8_t table[16], avx2_vec index)
{
    simde__m128i half = simde_mm_loadu_si128((const void *)table);
    return simde_mm256_shuffle_epi8(simde_mm256_broadcastsi128_si256(half), index);
}

#define AVX2_HIGH(word) ((uint32_t)((word) >> 32))
#define AVX2_LOW(word) ((uint32_t)(word))

/* The high, or low, 32 bits of eight words, in the order a0 a1 b0 b1 a2 a3 b2 b3. */
WV_INLINE avx2_vec avx2_high_halves(avx2_vec a, avx2_vec b)
{
    simde__m256 x = simde_mm256_castsi256_ps(a);
    simde__m256 y = simde_mm256_castsi256_ps(b);
    return simde_mm256_castps_si256(simde_mm256_shuffle_ps(x, y, 0xDD));
}
WV_INLINE avx2_vec avx2_low_halves(avx2_vec a, avx2_vec b)
{
    simde__m256 x = simde_mm256_castsi256_ps(a);
    simde__m256 y = simde_mm256_castsi256_ps(b);
    return simde_mm256_castps_si256(simde_mm256_shuffle_ps(x, y, 0x88));
}

/* wv_box_double_bits_ for four. */
WV_INLINE avx2_vec avx2_box_any_doubles(avx2_vec bits)
{
    avx2_vec is_nan = simde_mm256_cmpgt_epi64(avx2_and(bits, avx2_splat64(WV_DOUBLE_MAGNITUDE_)),
                                              avx2_splat64(WV_DOUBLE_EXPONENT_));
    bits = simde_mm256_blendv_epi8(bits, avx2_splat64(WV_DOUBLE_NAN_), is_nan);
    return simde_mm256_add_epi64(bits, avx2_splat64(WV_DOUBLE_BIAS_));
}

/* Output of at least this many bytes bypasses the cache. docs/performance.md has the measurement
 * behind the figure. */
#ifndef WV_STREAM_BYTES
#define WV_STREAM_BYTES ((size_t)32 << 20)
#endif
/* Those stores must be aligned, and the kernels align only outputs of 256 words or more. */
_Static_assert(WV_STREAM_BYTES >= 2048, "WV_STREAM_BYTES must be at least 2048");

/* In place, the line is already in the cache, and a streaming store would only evict it. */
WV_INLINE bool avx2_should_stream(const void *in, const void *out, size_t out_bytes)
{
    return out_bytes >= WV_STREAM_BYTES && in != out;
}

/* With `stream`, `p` is 32-byte aligned, and simde_mm_sfence() must follow the last store. */
WV_INLINE void avx2_put(void *p, avx2_vec x, bool stream)
{
    if (stream)
        simde_mm256_stream_si256(p, x);
    else
        avx2_store(p, x);
}

/* How many elements of `width` bytes lie between `p` and the next cache line. */
WV_INLINE size_t avx2_until_aligned(const void *p, size_t width)
{
    return (0 - (uintptr_t)p) % 64 / width;
}

#endif
