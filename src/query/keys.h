/* Keys for any value, which extend those of kernels/common.h. */
#ifndef WV_QUERY_KEYS_H
#define WV_QUERY_KEYS_H

#include "kernels/common.h"
#include "ops/compare.h"

#include <wvcodec/query.h>

/* A rare number's key is that of a double at most this many doubles away. Any other rare value may
 * share its key with values that it does not tie with, but is never out of order. */
#define WV_KEY_SLACK 256

int64_t wv_key_of_operand(const wv_operand *x);
wv_status wv_key_of(const wv_heap *heap, WValue v, int64_t *out);

/* Might rare values with these two keys, of which `low` is not the higher, tie or be out of order?
 */
WV_INLINE bool wv_keys_are_close(int64_t low, int64_t high)
{
    return (uint64_t)high - (uint64_t)low <= (high < WV_KEY_OF_NAN ? 2 * WV_KEY_SLACK : 0);
}

/* Is it the key of strings, symbols, bytes or UUIDs that are longer than a key shows? */
bool wv_key_is_cut_text(int64_t key);

/* `width` bytes, at most 7, and then twice the length, which stops at one more than `width`. */
WV_INLINE uint64_t wv_bytes_in_order(const char *bytes, size_t length, size_t width)
{
    uint64_t first = 0;
    if (length >= sizeof first) {
        first = wv_load64_be(bytes);
    } else {
        for (size_t i = 0; i < length; i++)
            first |= (uint64_t)(unsigned char)bytes[i] << (56 - 8 * i);
    }
    return first >> (64 - 8 * width) << 8 | 2 * wv_min_size(length, width + 1);
}

#endif
