/* Remembers a word for each long string or BigInt that has been met. A small stream can refer to
 * one of them millions of times, and it must then be hashed or copied only once. */
#ifndef WV_BASE_MEMO_H
#define WV_BASE_MEMO_H

#include "base/allocator.h"

/* Up to this many bytes, doing the work again costs little more than remembering it. */
#define WV_SHORT_BYTES_MAX 256

/* It starts as all zero but for the allocator. Neither keys nor values may be 0. */
struct wv_memo {
    const wv_allocator *allocator;
    struct wv_memo_slot *slots;
    size_t size, count;
};

/* 0 if the key is not there. */
WValue wv_memo_find(const struct wv_memo *memo, uint64_t key);
/* The key must be new. */
wv_status wv_memo_add(struct wv_memo *memo, uint64_t key, WValue value);
void wv_memo_free(struct wv_memo *memo);

/* Spreads every bit of x over the upper half of the result. */
WV_INLINE uint64_t wv_mix(uint64_t seed, uint64_t x)
{
    x = (x ^ seed) * UINT64_C(0x9E3779B97F4A7C15);
    return (x ^ x >> 32) * UINT64_C(0xD6E8FEB86659FD93);
}

#endif
