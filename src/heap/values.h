/* Small questions about words, and runs of them. */
#ifndef WV_HEAP_VALUES_H
#define WV_HEAP_VALUES_H

#include "heap/access.h"
#include "kernels/pack.h"

/* Is it a string or symbol in heap mode? Equal ones need not be the same word. */
WV_INLINE bool wv_is_heap_text(WValue v)
{
    return (v & (WV_TAG_FIELD_ | WV_STRING_MODE_)) == (WV_TAG_STRING_ | WV_STRING_MODE_);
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

#endif
