/* Runs of inline strings, from and to offsets plus bytes. */
#ifndef WV_KERNELS_STRINGS_H
#define WV_KERNELS_STRINGS_H

#include "kernels/family.h"

/* The kernels return how many strings they did. They stop at the first that is not inline, or up to
 * this many earlier, and may leave a short array alone. */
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

#endif
