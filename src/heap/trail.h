/* What every walk that stores nested values needs: the limits on depth and visits, a test for
 * cycles, and the path to a value that is refused. The path is filled in as a failure returns
 * through the levels, so it costs nothing until then. */
#ifndef WV_HEAP_TRAIL_H
#define WV_HEAP_TRAIL_H

#include "heap/explain.h"

struct wv_trail {
    struct wv_meter visits; /* for the top-level value at hand */
    struct wv_loan asked;   /* for wv_contents_open */

    /* After a failure: the value refused, and how many containers it lies in. */
    WValue culprit;
    size_t depth;
    bool kept_out; /* by wv_trail_enter */

    struct wv_step steps[WV_MAX_DEPTH]; /* need not be cleared */
};

/* These two note a failure and return it: where it arises, and in each container on the way out. */
WV_INLINE wv_status wv_trail_refuse(struct wv_trail *trail, size_t depth, WValue v,
                                    wv_status status)
{
    trail->culprit = v;
    trail->depth = depth;
    trail->kept_out = false;
    return status;
}

WV_INLINE wv_status wv_trail_pass(struct wv_trail *trail, size_t depth, size_t slot, WValue key,
                                  wv_status status)
{
    trail->steps[depth].slot = slot;
    trail->steps[depth].key = key;
    return status;
}

/* Enters a container of `n` items or pairs that lies inside `depth` others.
 *
 * A walk that has met a cycle goes round it for ever. So it is enough to compare with the container
 * half way up, as in Floyd's method, which finds the cycle on the second lap. */
WV_INLINE wv_status wv_trail_enter(struct wv_trail *trail, size_t depth, WValue v, size_t n)
{
    bool is_hash = wv_object_subtag(v) == WV_SUBTAG_HASH;
    if (WV_UNLIKELY(depth == WV_MAX_DEPTH || n > trail->visits.left >> is_hash ||
                    (depth != 0 && trail->steps[depth / 2].container == v))) {
        (void)wv_trail_refuse(trail, depth, v, WV_ERR_LIMIT);
        trail->kept_out = true;
        return WV_ERR_LIMIT;
    }
    trail->steps[depth].container = v;
    trail->visits.left -= (uint64_t)n << is_hash;
    return WV_OK;
}

/* Explains a walk's failure in the top-level value `top`. `cause` may replace the usual one. */
WV_COLD void wv_trail_explain(const struct wv_trail *trail, const wv_heap *heap, size_t top,
                              wv_status status, const char *cause, wv_error *error);

#endif
