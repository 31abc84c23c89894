/* Words to and from one bit each. */
#ifndef WV_GENERIC_BITMAP_H
#define WV_GENERIC_BITMAP_H

#include "generic/types.h"
#include "kernels/bitmap.h"

/* ---- From bits ---- */

struct bitmap_job {
    bool clears; /* masks the words that are there, instead of making bools */
    wv_bit_reader reader;
    WValue *out;
};

WV_INLINE bool bitmap_expand_block(void *context, size_t i, size_t count, enum block_mode mode)
{
    struct bitmap_job *job = context;
    vec bits = vec_of(wv_bits_take(&job->reader, count));
    vec words[BLOCK_VECS];
    VEC_FOR (k, BLOCK_VECS) {
        vec_mask set = block_mask(bits, count, k);
        words[k] = job->clears ? block_load(job->out + i, count, k) & set : vec_of(WV_FALSE) - set;
    }
    block_store(job->out + i, 8, count, words, mode);
    return true;
}

static void vector_box_bools(const uint8_t *bits, size_t offset, size_t n, WValue *out)
{
    if (n < BLOCK_MIN)
        wv_scalar_bitmap.box_bools(bits, offset, n, out);
    else
        (void)block_array(bitmap_expand_block, &(struct bitmap_job){false, {bits, offset}, out},
                          bits, n, out);
}

static void vector_clear_nulls(const uint8_t *bits, size_t offset, size_t n, WValue *words)
{
    if (n < BLOCK_MIN)
        wv_scalar_bitmap.clear_nulls(bits, offset, n, words);
    else
        (void)block_array(bitmap_expand_block, &(struct bitmap_job){true, {bits, offset}, words},
                          words, n, words);
}

/* ---- To bits ---- */

/* A bit for each of the `count` elements from `i` on, at most TYPES_BLOCK. */
typedef uint32_t bitmap_test_fn(const void *in, size_t i, size_t count, uint32_t wanted);

WV_INLINE uint32_t bitmap_test_truthy(const void *in, size_t i, size_t count, uint32_t unused)
{
    uint32_t falsy = 0;
    (void)unused;
    VEC_FOR (part, TYPES_BLOCK / BLOCK) {
        vec_mask masks[BLOCK_VECS];
        VEC_FOR (k, BLOCK_VECS)
            masks[k] = vec_at_most(block_load((const WValue *)in + i, count, BLOCK_VECS * part + k),
                                   WV_FALSE);
        falsy |= vec_bits(masks) << BLOCK * part;
    }
    return block_bits(falsy ^ UINT32_MAX >> (32 - TYPES_BLOCK), TYPES_BLOCK, count);
}

/* A type's upper bits choose a byte of the set, and its lower bits one of that byte's bits. */
WV_INLINE uint32_t bitmap_in_set(const WValue *in, size_t count, uint32_t set, bool coarse)
{
    vec8 types = vec8_reorder(types_unordered(in, count, coarse));
    vec8 byte = vec8_lookup((vec8)vec32_of(set), (vec8)((vec16)types >> 3) & vec8_of(3));
    vec8 bit = vec8_lookup((vec8)vec_of(UINT64_C(0x8040201008040201)), types & vec8_of(7));
    return block_bits(vec8_bits((vec8)((byte & bit) == bit)), TYPES_BLOCK, count);
}

WV_INLINE uint32_t bitmap_test_types(const void *in, size_t i, size_t count, uint32_t set)
{
    return bitmap_in_set((const WValue *)in + i, count, set, false);
}

WV_INLINE uint32_t bitmap_test_tags(const void *in, size_t i, size_t count, uint32_t set)
{
    return bitmap_in_set((const WValue *)in + i, count, set, true);
}

WV_INLINE bool bitmap_has_all_or_none(uint32_t set, uint32_t types)
{
    return (set & types) == 0 || (set & types) == types;
}

WV_INLINE uint32_t bitmap_test_bytes(const void *in, size_t i, size_t count, uint32_t byte)
{
    vec8 bytes = (vec8)vec_load((const uint8_t *)in + i + count - VEC_BYTES);
    return vec8_bits((vec8)(bytes == vec8_of((uint8_t)byte))) >> (VEC_BYTES - count);
}

WV_INLINE size_t bitmap_test_all(bitmap_test_fn *test, const void *in, size_t n, uint32_t wanted,
                                 wv_bit_writer writer)
{
    size_t set = 0;
    size_t i = 0;
    for (; n - i >= TYPES_BLOCK; i += TYPES_BLOCK) {
        uint32_t bits = test(in, i, TYPES_BLOCK, wanted);
        wv_bits_put(&writer, bits, TYPES_BLOCK);
        set += (size_t)__builtin_popcount(bits);
    }
    if (i < n) {
        uint32_t bits = test(in, i, n - i, wanted);
        wv_bits_put(&writer, bits, n - i);
        set += (size_t)__builtin_popcount(bits);
    }
    wv_bits_end(&writer);
    return set;
}

static size_t vector_truthy(const WValue *in, size_t n, uint8_t *bits, size_t offset)
{
    return n < BLOCK_MIN
               ? wv_scalar_bitmap.truthy(in, n, bits, offset)
               : bitmap_test_all(bitmap_test_truthy, in, n, 0, wv_bits_begin(bits, offset));
}

static size_t vector_match_types(const WValue *in, size_t n, uint32_t types, uint8_t *bits,
                                 size_t offset)
{
    if (n < BLOCK_MIN)
        return wv_scalar_bitmap.match_types(in, n, types, bits, offset);
    /* Many sets, such as that of the numbers, need no look at the low bits. */
    if (bitmap_has_all_or_none(types, TYPES_TEXT) && bitmap_has_all_or_none(types, TYPES_UNTAGGED))
        return bitmap_test_all(bitmap_test_tags, in, n, types, wv_bits_begin(bits, offset));
    return bitmap_test_all(bitmap_test_types, in, n, types, wv_bits_begin(bits, offset));
}

static size_t vector_match_bytes(const uint8_t *in, size_t n, uint8_t byte, uint8_t *bits,
                                 size_t offset)
{
    return n < VEC_BYTES
               ? wv_scalar_bitmap.match_bytes(in, n, byte, bits, offset)
               : bitmap_test_all(bitmap_test_bytes, in, n, byte, wv_bits_begin(bits, offset));
}

VEC_KERNELS(bitmap) = {vector_box_bools, vector_clear_nulls, vector_truthy, vector_match_types,
                       vector_match_bytes};

#endif
