/* Runs of inline strings, from and to offsets plus bytes. */
#ifndef WV_SCALAR_STRINGS_H
#define WV_SCALAR_STRINGS_H

#include "scalar/family.h"

/* The kernels work in blocks of this many strings. They stop before the first block that is
 * partial or holds anything unusual, and return how many strings they did. */
#define WV_STRINGS_BLOCK 8

/* Offsets are int64_t if `large`, and otherwise int32_t. */
struct wv_strings_kernels {
    /* Stops 8 bytes short of `size`, so that it can load a string as a word. */
    size_t (*pack)(const char *bytes, size_t size, const void *offsets, bool large, size_t n,
                   WValue *out);
    /* Writes offsets[1..] on from offsets[0], none of them above `limit`. */
    size_t (*measure)(const WValue *in, size_t n, void *offsets, bool large, int64_t limit);
};
WV_DECLARE_FAMILY(strings);

const struct wv_strings_kernels *wv_strings_kernels(void);

WV_INLINE int64_t wv_offset_at(const void *offsets, bool large, size_t i)
{
    return large ? ((const int64_t *)offsets)[i] : ((const int32_t *)offsets)[i];
}

WV_INLINE void wv_offset_set(void *offsets, bool large, size_t i, int64_t offset)
{
    if (large)
        ((int64_t *)offsets)[i] = offset;
    else
        ((int32_t *)offsets)[i] = (int32_t)offset;
}

/* Can a block of inline strings that starts at `start` be loaded a word at a time? */
WV_INLINE bool wv_strings_loadable(int64_t start, size_t size, bool large)
{
    uint64_t reach = WV_STRINGS_BLOCK * WV_INLINE_STRING_MAX + 8;
    return start >= 0 && (uint64_t)start + reach <= size && (large || start <= INT32_MAX - 64);
}

/* The word of an inline string, from 8 bytes that begin with it. */
WV_INLINE WValue wv_string_from_word(uint64_t text, uint64_t length)
{
    return WV_TAG_STRING_ | (text & ~(UINT64_MAX << 8 * length)) << WV_SHIFT(WV_STRING_BYTES_) |
           length << WV_SHIFT(WV_STRING_MODE_);
}

/* Is it a valid inline string or symbol? */
WV_INLINE bool wv_is_inline_text(WValue v)
{
    int64_t length = wv_get_(v, WV_STRING_MODE_);
    return length <= WV_INLINE_STRING_MAX &&
           (v ^ WV_TAG_STRING_) >> WV_SHIFT(WV_STRING_BYTES_) >> 8 * length == 0;
}

/* Defines a backend's table around its two functions for one block, which return false and write
 * nothing if the block is unusual. `measure_block` moves *end past the block. */
#define WV_DEFINE_STRINGS_KERNELS(backend, pack_block, measure_block)                              \
    WV_INLINE size_t backend##_pack_loop(const char *bytes, size_t size, const void *offsets,      \
                                         bool large, size_t n, WValue *out)                        \
    {                                                                                              \
        size_t i = 0;                                                                              \
        while (n - i >= WV_STRINGS_BLOCK &&                                                        \
               wv_strings_loadable(wv_offset_at(offsets, large, i), size, large) &&                \
               pack_block(bytes, offsets, large, i, out + i))                                      \
            i += WV_STRINGS_BLOCK;                                                                 \
        return i;                                                                                  \
    }                                                                                              \
    WV_INLINE size_t backend##_measure_loop(const WValue *in, size_t n, void *offsets, bool large, \
                                            int64_t limit)                                         \
    {                                                                                              \
        size_t i = 0;                                                                              \
        int64_t end = wv_offset_at(offsets, large, 0);                                             \
        while (n - i >= WV_STRINGS_BLOCK &&                                                        \
               end <= limit - WV_STRINGS_BLOCK * WV_INLINE_STRING_MAX &&                           \
               measure_block(in + i, offsets, large, i + 1, &end))                                 \
            i += WV_STRINGS_BLOCK;                                                                 \
        return i;                                                                                  \
    }                                                                                              \
    static size_t backend##_pack_strings(const char *bytes, size_t size, const void *offsets,      \
                                         bool large, size_t n, WValue *out)                        \
    {                                                                                              \
        return large ? backend##_pack_loop(bytes, size, offsets, true, n, out)                     \
                     : backend##_pack_loop(bytes, size, offsets, false, n, out);                   \
    }                                                                                              \
    static size_t backend##_measure_strings(const WValue *in, size_t n, void *offsets, bool large, \
                                            int64_t limit)                                         \
    {                                                                                              \
        return large ? backend##_measure_loop(in, n, offsets, true, limit)                         \
                     : backend##_measure_loop(in, n, offsets, false, limit);                       \
    }                                                                                              \
    const struct wv_strings_kernels wv_##backend##_strings = {backend##_pack_strings,              \
                                                              backend##_measure_strings}

#endif
