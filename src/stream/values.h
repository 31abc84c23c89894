/* Small questions about values that several parts of the codec ask. */
#ifndef WV_STREAM_VALUES_H
#define WV_STREAM_VALUES_H

#include "heap/seam.h"
#include "scalar/pack.h"

WV_INLINE bool wv_heap_has_host(const wv_heap *heap) { return heap != NULL && heap->hosted != 0; }

/* Is it a string or symbol in heap mode? Equal ones need not be the same word. */
WV_INLINE bool wv_is_heap_text(WValue v)
{
    return (v & (WV_TAG_FIELD_ | WV_STRING_MODE_)) == (WV_TAG_STRING_ | WV_STRING_MODE_);
}

WV_INLINE bool wv_is_container(WValue v)
{
    return wv_has_subtag(v, WV_SUBTAG_ARRAY) || wv_has_subtag(v, WV_SUBTAG_HASH);
}

/* Do the surveyed words all have the same bits under `mask`? */
WV_INLINE bool wv_all_agree(struct wv_survey survey, uint64_t mask)
{
    return ((survey.all ^ survey.any) & mask) == 0;
}

/* wv_cursor_next for item `i`, without a call if the container is the heap's own. */
WV_INLINE wv_status wv_step(wv_cursor *cursor, size_t i, WValue *key, WValue *value)
{
    if (cursor->values == NULL)
        return wv_cursor_next(cursor, key, value);
    *key = cursor->keys != NULL ? cursor->keys[i] : WV_NIL;
    *value = cursor->values[i];
    return WV_OK;
}

#endif
