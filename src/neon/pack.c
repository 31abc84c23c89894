#include "neon/vector.h"

#include "generic/pack.h"

static void vector_sums(uint64_t *ints, size_t n, uint64_t start, uint64_t tag)
{
    /* Each sum is the one two places back plus two neighbours, so no lane waits for the other. */
    vec sums = vec_of(start);
    vec before = {0};
    size_t i = 0;
#pragma GCC unroll 4
    for (; i + 2 <= n; i += 2) {
        vec x = vec_load(ints + i);
        sums += x + (vec)simde_vextq_u64((neon_u64)before, (neon_u64)x, 1);
        before = x;
        vec_store(ints + i, vec_retag(sums, tag));
    }
    if (i < n)
        wv_scalar_pack.sums(ints + i, n - i, sums[1], tag);
}

WV_INLINE vec vector_join_pairs(vec a, vec b, unsigned width)
{
    return NEON(64, vuzp1q, a, b) | neon_shift(NEON(64, vuzp2q, a, b), vec_of(width));
}

/* Loads the 16 bytes that hold two fields, and a look-up gives each field the 8 bytes from its
 * first. */
WV_INLINE vec vector_load_fields(const uint8_t *in, unsigned first, unsigned width)
{
    unsigned a = first * width;
    unsigned b = a + width;
    vec bytes =
        (vec){0, (b / 8 - a / 8) * UINT64_C(0x0101010101010101)} + UINT64_C(0x0706050403020100);
    return neon_shift((vec)vec8_lookup((vec8)vec_load(in + a / 8), (vec8)bytes),
                      -(vec){a % 8, b % 8});
}
