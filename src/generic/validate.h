/* Vectors prove the common words valid: numbers, singletons, objects and strings. The types that
 * are made of fields have many rules, and scalar code checks those words one by one. */
#ifndef WV_GENERIC_VALIDATE_H
#define WV_GENERIC_VALIDATE_H

#include "generic/types.h"
#include "kernels/validate.h"

/* A bit for each word of a block that the backend cannot prove valid. */
WV_INLINE uint32_t vector_doubtful(const vec x[8]);

WV_INLINE uint32_t validate_block(const WValue *in, size_t count)
{
    vec x[8];
    types_load(in, count, x);
    uint32_t bits = vector_doubtful(x);
    return bits != 0 ? block_bits(bits, TYPES_BLOCK, count) : 0;
}

/* Passes over blocks until one has doubtful words. It makes no calls, so its constants stay in
 * registers. */
static WV_NOINLINE size_t validate_skip(const WValue *in, size_t i, size_t n, uint32_t *doubtful)
{
    for (; n - i >= TYPES_BLOCK; i += TYPES_BLOCK) {
        *doubtful = validate_block(in + i, TYPES_BLOCK);
        if (WV_UNLIKELY(*doubtful != 0))
            return i;
    }
    *doubtful = i == n ? 0 : validate_block(in + i, n - i);
    return i;
}

static WV_NOINLINE size_t validate_all(const WValue *in, size_t n)
{
    for (size_t i = 0; i < n; i += TYPES_BLOCK) {
        uint32_t doubtful = 0;
        i = validate_skip(in, i, n, &doubtful);
        for (; doubtful != 0; doubtful &= doubtful - 1) {
            size_t at = i + (size_t)__builtin_ctz(doubtful);
            if (!wv_word_is_valid(in[at]))
                return at;
        }
    }
    return n;
}

static size_t vector_validate(const WValue *in, size_t n)
{
    if (n < BLOCK_MIN)
        return wv_scalar_validate.validate(in, n);
    return n <= BLOCK && validate_block(in, block_count(n)) == 0 ? n : validate_all(in, n);
}

VEC_KERNELS(validate) = {vector_validate};

#endif
