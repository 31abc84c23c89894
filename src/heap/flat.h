/* BigInts, overflow values and extensions as strings of bytes. Streams and MessagePack both store
 * these, so they never change. Numbers are big-endian, so that neighbours share a long prefix.
 *
 *     BigInt          | sign: 0 or 1 | magnitude |
 *     overflow value  | type | extra | scale 4 | extra2 8 | sig 8 |
 *     extension       | sub-tag | payload | */
#ifndef WV_HEAP_FLAT_H
#define WV_HEAP_FLAT_H

#include "heap/access.h"

#define WV_BIGINT_MAX_LIMBS (WV_BIGINT_MAX_BITS / 64)
#define WV_FLAT_BIGINT_MAX (1 + 8 * WV_BIGINT_MAX_LIMBS)
#define WV_FLAT_OVERFLOW_SIZE 22

/* The low `size` bytes of a number, highest first. The first returns where they end. */
WV_INLINE uint8_t *wv_put_big_endian(uint8_t *at, uint64_t x, size_t size)
{
    while (size-- != 0)
        *at++ = (uint8_t)(x >> 8 * size);
    return at;
}

WV_INLINE uint64_t wv_get_big_endian(const uint8_t *at, size_t size)
{
    uint64_t x = 0;
    for (size_t i = 0; i < size; i++)
        x = x << 8 | at[i];
    return x;
}

/* Returns the size, which is at most 1 + 8 * value.count. The highest limb is not zero. */
size_t wv_flatten_bigint(wv_bigint value, uint8_t *out);
void wv_flatten_overflow(wv_overflow value, uint8_t out[WV_FLAT_OVERFLOW_SIZE]);

WV_INLINE bool wv_is_flat_bigint(const uint8_t *bytes, size_t size)
{
    return size >= 1 && size <= WV_FLAT_BIGINT_MAX && bytes[0] <= 1;
}
WV_INLINE size_t wv_flat_bigint_limbs(size_t size) { return (size + 6) / 8; }
/* For bytes that pass wv_is_flat_bigint. */
wv_bigint wv_unflatten_bigint(const uint8_t *bytes, size_t size, uint64_t *limbs);

/* These take untrusted bytes, and give WV_ERR_CORRUPT for those that are no such value. */
wv_status wv_make_flat_bigint(wv_heap *heap, const uint8_t *bytes, size_t size, WValue *out);
wv_status wv_make_flat_overflow(wv_heap *heap, const uint8_t *bytes, size_t size, WValue *out);
wv_status wv_make_flat_extension(wv_heap *heap, const uint8_t *bytes, size_t size, WValue *out);

#endif
