/* The types of eight vectors of words, as one vector of bytes. Each backend finds them in its own
 * way.
 *
 * These blocks are only read. So a short one at the end of an array may reach back into the one
 * before, and can have any count from 1 on. */
#ifndef WV_GENERIC_TYPES_H
#define WV_GENERIC_TYPES_H

#include "generic/block.h"

#include <wvcodec/batch.h>

#define TYPES_BLOCK VEC_BYTES

/* The types that only a word's low bits tell apart. */
#define TYPES_TEXT (WV_TYPE_BIT(WV_TYPE_STRING) | WV_TYPE_BIT(WV_TYPE_SYMBOL))
#define TYPES_UNTAGGED ((WV_TYPE_BIT(WV_TYPE_OBJECT + 1) - 1) | WV_TYPE_BIT(WV_TYPE_RESERVED))

/* In the order of vec8_narrow. If `coarse`, a type in one of those sets may come out as
 * another. */
WV_INLINE vec8 vector_unordered_types(const vec x[8], bool coarse);

WV_INLINE void types_load(const WValue *in, size_t count, vec x[8])
{
    VEC_FOR (k, 8)
        x[k] = block_load(in, count, k);
}

WV_INLINE vec8 types_unordered(const WValue *in, size_t count, bool coarse)
{
    vec x[8];
    types_load(in, count, x);
    return vector_unordered_types(x, coarse);
}

WV_INLINE vec8 types_of(const WValue *in, size_t count)
{
    return vec8_reorder(types_unordered(in, count, false));
}

#endif
