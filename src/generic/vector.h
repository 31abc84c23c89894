/* What the loops of this folder may do with vectors.
 *
 * A backend's vector.h sets VEC_BACKEND, VEC_BYTES, VEC_BYPASSES and VEC_MARKS, includes this file,
 * and defines the functions below. The rest is C's own operators, which GCC and Clang apply lane by
 * lane. */
#ifndef WV_GENERIC_VECTOR_H
#define WV_GENERIC_VECTOR_H

#include "base/internal.h"

typedef uint64_t vec __attribute__((vector_size(VEC_BYTES)));
typedef uint32_t vec32 __attribute__((vector_size(VEC_BYTES)));
typedef uint16_t vec16 __attribute__((vector_size(VEC_BYTES)));
typedef uint8_t vec8 __attribute__((vector_size(VEC_BYTES)));
typedef int64_t vec_signed __attribute__((vector_size(VEC_BYTES)));
typedef int32_t vec32_signed __attribute__((vector_size(VEC_BYTES)));
typedef double vec_double __attribute__((vector_size(VEC_BYTES)));
typedef float vec_float __attribute__((vector_size(VEC_BYTES)));

/* A mask has all bits set in the lanes where something is true, and none in the others. */
typedef vec vec_mask;
typedef vec32 vec32_mask;

#define VEC_WORDS (VEC_BYTES / 8)
/* A loop that must be unrolled, so that its arrays of vectors become registers. */
#define VEC_FOR(k, n) \
    _Pragma("GCC unroll 32") for (size_t k = 0, k##_end = (n); (k) < k##_end; (k)++)

/* Begins the definition of this backend's table for a family: wv_avx2_box, for instance. */
#define VEC_KERNELS(family) VEC_KERNELS_OF(VEC_BACKEND, family)
#define VEC_KERNELS_OF(backend, family) VEC_TABLE(backend, family)
#define VEC_TABLE(backend, family)                                               \
    extern WV_HIDDEN const struct wv_##family##_kernels wv_##backend##_##family; \
    const struct wv_##family##_kernels wv_##backend##_##family

/* ---- Memory, at any alignment ---- */

WV_INLINE vec vec_load(const void *p);
WV_INLINE void vec_store(void *p, vec x);
/* Half a vector from, or to, each of two places. */
WV_INLINE vec vec_load_pair(const void *first, const void *second);
WV_INLINE void vec_store_pair(void *first, void *second, vec x);
/* A store that bypasses the cache, if VEC_BYPASSES. `p` is aligned, and a fence follows the last.
 */
WV_INLINE void vec_store_bypassing(void *p, vec x);
WV_INLINE void vec_fence(void);
/* VEC_WORDS numbers of 32 bits, widened. No float is signalling; a subnormal one may give 0. */
WV_INLINE vec vec_load_int32s(const void *p);
WV_INLINE vec vec_load_floats(const void *p);
/* A table of 16 bytes, for vec8_lookup. */
WV_INLINE vec8 vec8_table(const uint8_t table[16]);

/* ---- Lane by lane ---- */

WV_INLINE vec vec_of(uint64_t x);
WV_INLINE vec32 vec32_of(uint32_t x);
WV_INLINE vec8 vec8_of(uint8_t x);
WV_INLINE vec vec_select(vec_mask mask, vec chosen, vec otherwise);
/* x, in which `bits` are clear, with those bits of `from`. */
WV_INLINE vec vec_fill(vec x, uint64_t bits, vec from);
/* The low 48 bits of x, under the top 16 of `tag`. */
WV_INLINE vec vec_retag(vec x, uint64_t tag);
/* The counts fit int32_t. One that is negative, or beyond the width, gives 0. */
WV_INLINE vec vec_shift_left(vec x, vec counts);
WV_INLINE vec vec_shift_right(vec x, vec counts);
WV_INLINE vec32 vec32_shift_left(vec32 x, vec32 counts);
WV_INLINE vec32 vec32_shift_right(vec32 x, vec32 counts);
/* The bits of the double that equals the low 48 bits of x, less 2^47. It raises no exception. */
WV_INLINE vec vec_double_of_offset(vec x);
/* The low 32 bits of x, times a factor. */
WV_INLINE vec vec_multiply_low(vec x, uint32_t factor);
WV_INLINE vec32 vec32_signed_max(vec32 a, vec32 b);
WV_INLINE vec8 vec8_min(vec8 a, vec8 b);
WV_INLINE vec_double vec_min(vec_double a, vec_double b);
WV_INLINE vec_double vec_max(vec_double a, vec_double b);
/* An index below 16 gives its entry and one from 128 on gives 0. Others may give any entry, or 0.
 */
WV_INLINE vec8 vec8_lookup(vec8 table, vec8 index);
/* words[x], in the lanes where x is below 4. */
WV_INLINE vec vec_lookup_word(const uint64_t words[4], vec x);

/* ---- Tests ----
 *
 * Not every backend compares 64-bit lanes without a sign, so limits apply to each 16-bit quarter.
 */

WV_INLINE vec vec_max_quarters(vec a, vec b);
/* Not zero in the quarters that are above the limit's. */
WV_INLINE vec vec_excess(vec x, uint64_t limit);
/* x <= limit. Below the limit's first quarter that is not zero, all its bits must be set. */
WV_INLINE vec_mask vec_at_most(vec x, uint64_t limit);
/* The lanes where x has `bit`, which is a single one. */
WV_INLINE vec_mask vec_has_bit(vec x, vec bit);
/* The lanes where x is below 4, and `set` has the bit of that number. */
WV_INLINE vec_mask vec_is_among(vec x, uint64_t set);
/* Is any bit set in both? */
WV_INLINE bool vec_intersect(vec a, vec b);
/* Not zero if a mask, with lanes of any width, has one set. Quicker than vec_any. */
WV_INLINE uint64_t vec_any_lane(vec_mask mask);

/* ---- Across lanes ---- */

/* The high, or low, halves of the words of two vectors, in an order that suits the backend. */
WV_INLINE vec32 vec32_high_halves(vec a, vec b);
WV_INLINE vec32 vec32_low_halves(vec a, vec b);
/* The reverse. */
WV_INLINE void vec32_join_halves(vec32 high, vec32 low, vec words[2]);
/* Swaps between that order and the one in memory. */
WV_INLINE vec32 vec32_reorder(vec32 x);
/* Such halves as bytes, with signed saturation, in an order that suits the backend. */
WV_INLINE vec8 vec8_narrow(const vec32 x[4]);
/* From that order to the one in memory. */
WV_INLINE vec8 vec8_reorder(vec8 x);
/* The top 16 bits of the words of four vectors, in any order. */
WV_INLINE vec16 vec16_tags(const vec x[4]);
/* A bit for each lane of the masks of 16 words, or of one mask of bytes; the first is lowest. */
WV_INLINE uint32_t vec_bits(const vec_mask masks[16 / VEC_WORDS]);
WV_INLINE uint32_t vec8_bits(vec8 mask);
/* A byte for each word of eight masks, in order. */
WV_INLINE vec8 vec8_of_masks(const vec_mask masks[8]);
/* vec_bits for a loop that is short of registers. It takes one mask at a time, with k from 0 up. */
typedef VEC_MARKS vec_marks;
WV_INLINE vec_marks vec_mark(vec_marks earlier, size_t k, vec_mask mask);
WV_INLINE uint32_t vec_marked(vec_marks marks);
WV_INLINE size_t vec8_sum(vec8 x);
/* Moves the words that have their bit to the front. `bits` has no others, and the rest is junk. */
WV_INLINE vec vec_compact(vec x, size_t bits);

/* Ends the work on one vector, lest the compiler interleave a block's and run out of registers. */
WV_INLINE void vec_finish(void);

/* ---- Made from those ---- */

WV_INLINE bool vec_any(vec x) { return vec_intersect(x, x); }
WV_INLINE vec_mask vec_is(vec x, uint64_t k) { return (vec_mask)(x == vec_of(k)); }
WV_INLINE vec_mask vec_is_below(vec a, vec b) { return (vec_mask)((vec_signed)a < (vec_signed)b); }
WV_INLINE vec_mask vec_signed_below(vec x, uint64_t k) { return vec_is_below(x, vec_of(k)); }
WV_INLINE vec32_mask vec32_is(vec32 x, uint32_t k) { return (vec32_mask)(x == vec32_of(k)); }
WV_INLINE vec32_mask vec32_signed_above(vec32 x, uint32_t k)
{
    return (vec32_mask)((vec32_signed)x > (vec32_signed)vec32_of(k));
}
WV_INLINE vec32 vec32_select(vec32_mask mask, vec32 chosen, vec32 otherwise)
{
    return (vec32)vec_select((vec)mask, (vec)chosen, (vec)otherwise);
}

/* x, whose sign is clear, with the sign of `from`. */
WV_INLINE vec vec_with_sign(vec x, vec from) { return vec_fill(x, UINT64_C(1) << 63, from); }
WV_INLINE vec32 vec32_with_sign(vec32 x, vec32 from)
{
    return (vec32)vec_fill((vec)x, UINT64_C(0x8000000080000000), (vec)from);
}

/* Is first <= x < end? Moved up to the top of the signed numbers, the range has one end to test. */
WV_INLINE vec32_mask vec32_within(vec32 x, uint32_t first, uint32_t end)
{
    uint32_t step = UINT32_C(0x80000000) - end;
    return vec32_signed_above(x + vec32_of(step), first + step - 1);
}

/* A word's tag in each 16-bit lane. */
WV_INLINE vec16 vec16_of_tag(uint64_t word)
{
    return (vec16)vec32_of((uint32_t)(word >> 48) * 0x10001);
}

/* wv_box_double_bits_. */
WV_INLINE vec vec_box_doubles(vec bits)
{
    vec magnitude = bits & vec_of(WV_DOUBLE_MAGNITUDE_);
    vec_mask is_nan = (vec_mask)((vec_signed)magnitude > (vec_signed)vec_of(WV_DOUBLE_EXPONENT_));
    return vec_select(is_nan, vec_of(WV_DOUBLE_NAN_), bits) + vec_of(WV_DOUBLE_BIAS_);
}

#endif
