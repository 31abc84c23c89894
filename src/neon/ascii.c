#include "neon/vector.h"

#include "generic/ascii.h"

WV_INLINE vec8 neon_lookup64(const uint8_t table[64], vec8 index)
{
    simde_uint8x16x4_t rows = {{simde_vld1q_u8(table), simde_vld1q_u8(table + 16),
                                simde_vld1q_u8(table + 32), simde_vld1q_u8(table + 48)}};
    return (vec8)simde_vqtbl4q_u8(rows, (neon_u8)index);
}

WV_INLINE vec8 vector_lookup_rows(const uint8_t *table, size_t rows, vec8 index)
{
    return rows == 2 ? neon_lookup32(table, index)
                     : neon_lookup64(table, index) | neon_lookup64(table + 64, index - 64);
}

WV_INLINE vec8 vector_weaving_order(vec8 text) { return text; }

WV_INLINE vec vector_interleave(int bits, size_t half, vec a, vec b)
{
    if (bits == 8)
        return half == 0 ? NEON(8, vzip1q, a, b) : NEON(8, vzip2q, a, b);
    return half == 0 ? NEON(16, vzip1q, a, b) : NEON(16, vzip2q, a, b);
}
