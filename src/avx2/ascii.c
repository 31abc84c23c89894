#include "avx2/vector.h"

#include "generic/ascii.h"

/* A row that a byte has not reached gives 0, and each later row undoes the one before it. */
WV_INLINE vec8 vector_lookup_rows(const uint8_t *table, size_t rows, vec8 index)
{
    vec8 found = vec8_lookup(vec8_table(table), index);
    VEC_FOR (row, rows - 1) {
        simde__m128i change =
            simde_mm_xor_si128(simde_mm_loadu_si128((const void *)(table + 16 * row)),
                               simde_mm_loadu_si128((const void *)(table + 16 * row + 16)));
        index -= vec8_of(16);
        found ^= vec8_lookup((vec8)simde_mm256_broadcastsi128_si256(change), index);
    }
    return found;
}

/* The unpacks work within 128-bit halves, so the halves must hold alternate pairs. */
WV_INLINE vec8 vector_weaving_order(vec8 text)
{
    static const uint8_t alternate[16] = {0, 1, 4, 5, 8, 9, 12, 13, 2, 3, 6, 7, 10, 11, 14, 15};
    return (vec8)vec32_reorder((vec32)vec8_lookup(text, vec8_table(alternate)));
}

WV_INLINE vec vector_interleave(int bits, size_t half, vec a, vec b)
{
    if (bits == 8)
        return half == 0 ? AVX2(unpacklo_epi8, a, b) : AVX2(unpackhi_epi8, a, b);
    return half == 0 ? AVX2(unpacklo_epi16, a, b) : AVX2(unpackhi_epi16, a, b);
}
