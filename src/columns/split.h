/* From containers to a group. They are those of a direct heap, and the group lies on the
 * scratch stack, or in the containers themselves.
 *
 * Going column by column, these calls notice a value that must be refused, but cannot tell whose it
 * is. The caller then walks the values to find that out. */
#ifndef WV_COLUMNS_SPLIT_H
#define WV_COLUMNS_SPLIT_H

#include "base/memo.h"
#include "columns/group.h"
#include "heap/values.h"

struct wv_splitter {
    struct wv_scratch *scratch;
    const wv_heap *heap;
    /* In place of `heap`, one whose host has array_items. Then only inline values can be split, and
     * the arrays that it gives in place. */
    const wv_heap *lender;
    uint64_t seed;
    struct wv_memo long_values; /* see numbering.c */
    unsigned depth;             /* how many groups are open; the caller counts them */

    /* Shared containers can make a small value unfold without end. So `check_limits` is asked,
     * once, before more than `unchecked` items and keys are gathered. It is NULL if they are known
     * to be few. */
    wv_status (*check_limits)(struct wv_splitter *s);
    struct wv_meter unchecked;
};

/* Must agree before `n` more items or keys are gathered from containers. */
wv_status wv_split_visit(struct wv_splitter *s, uint64_t n);

/* Each `n` below is at least 1. */

/* As WV_ARRAYS or WV_MAPS. */
wv_status wv_split_lists(struct wv_splitter *s, enum wv_group_form form, const WValue *in, size_t n,
                         struct wv_group *g);
/* Arrays, as tuples if they suit that, and otherwise as WV_ARRAYS. */
wv_status wv_split_arrays(struct wv_splitter *s, const WValue *in, size_t n, struct wv_group *g);

/* Records take two steps, between which the caller chooses `count` and `slot_fields`. The first
 * numbers the shapes in the order of their first use; (*samples)[k] is a hash of shape k. */
wv_status wv_find_shapes(struct wv_splitter *s, const WValue *in, size_t n, struct wv_group *g,
                         const WValue **samples);
/* The second gathers the fields' values. A slot whose field is not below `count` is left out. */
wv_status wv_split_records(struct wv_splitter *s, const WValue *in, struct wv_group *g);

#endif
