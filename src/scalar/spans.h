/* Going through a chunk a word at a time. */
#ifndef WV_SCALAR_SPANS_H
#define WV_SCALAR_SPANS_H

#include "kernels/common.h"

/* Does word `i`, and says whether to mark it. */
typedef bool scalar_word_fn(void *job, size_t i, WValue v);

WV_INLINE bool scalar_spans(scalar_word_fn *step, void *job, const WValue *in, size_t n,
                            uint64_t *marks)
{
    uint64_t any = 0;
    for (size_t first = 0; first < n; first += WV_SPAN) {
        uint64_t own = 0;
        for (size_t k = 0, count = wv_min_size(n - first, WV_SPAN); k < count; k++)
            own |= (uint64_t)step(job, first + k, in[first + k]) << k;
        marks[first / WV_SPAN] = own;
        any |= own;
    }
    return any != 0;
}

/* With a short cut for the likeliest words. */
WV_INLINE bool scalar_is_common(WValue v)
{
    return wv_is_ordered_double(v) || wv_is_int(v) || wv_is_common(v);
}

#endif
