/* Small questions about values that several parts of the codec ask. */
#ifndef WV_STREAM_VALUES_H
#define WV_STREAM_VALUES_H

#include "heap/seam.h"
#include "kernels/pack.h"

/* Is it a string or symbol in heap mode? Equal ones need not be the same word. */
WV_INLINE bool wv_is_heap_text(WValue v)
{
    return (v & (WV_TAG_FIELD_ | WV_STRING_MODE_)) == (WV_TAG_STRING_ | WV_STRING_MODE_);
}

WV_INLINE bool wv_is_container(WValue v)
{
    return wv_has_subtag(v, WV_SUBTAG_ARRAY) || wv_has_subtag(v, WV_SUBTAG_HASH);
}

/* Without an early exit, because they usually are the same. */
WV_INLINE bool wv_same_words(const WValue *a, const WValue *b, size_t n)
{
    uint64_t difference = 0;
    for (size_t i = 0; a != b && i < n; i++)
        difference |= a[i] ^ b[i];
    return difference == 0;
}

/* Do the surveyed words all have the same bits under `mask`? */
WV_INLINE bool wv_all_agree(struct wv_survey survey, uint64_t mask)
{
    return ((survey.all ^ survey.any) & mask) == 0;
}

/* An array's or hash's words, if the heap keeps it in its own way; otherwise `values` is NULL. */
struct wv_contents {
    const WValue *keys, *values; /* no keys in an array */
    size_t length;
};

WV_INLINE struct wv_contents wv_own_contents(const wv_heap *heap, WValue v, bool is_hash)
{
    struct wv_contents c = {0};
    if (is_hash && wv_heap_owns_hashes(heap))
        c.values = wv_own_hash_values(v, &c.keys, &c.length);
    else if (!is_hash && wv_heap_owns_arrays(heap))
        c.values = wv_own_array_items(v, &c.length);
    return c;
}

#endif
