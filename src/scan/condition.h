/* A filter that is ready for use, and testing a block's rows with it. */
#ifndef WV_SCAN_CONDITION_H
#define WV_SCAN_CONDITION_H

#include "table/blocks.h"
#include "table/notes.h"

#include <wvcodec/query.h>

struct wv_condition_key {
    char *bytes; /* with a NUL after them */
    size_t length;
};

/* Threads share it. Values compare only within one heap, so a reader makes its own copy of the
 * bounds from `stored`. */
struct wv_condition {
    struct wv_condition *next;
    wv_test test;
    struct wv_condition_key *keys;
    size_t depth;

    struct wv_view stored; /* the bounds, as a stream */
    size_t count;
    wv_heap *heap;
    WValue *bounds;
    uint32_t *order; /* their indexes, by wv_order */
    bool has_nil;
    int64_t *ranks;             /* their keys, in that order; NULL unless all are common words */
    struct wv_note_text *texts; /* those that are strings, in that order */
    size_t text_count;

    struct wv_scratch room; /* for all the arrays */
};

/* ---- condition.c ---- */

/* Makes one with no keys yet, for the bounds that a stream holds. Free it also after a failure. */
wv_status wv_condition_new(const wv_allocator *allocator, wv_test test, size_t depth,
                           struct wv_view stored, struct wv_condition **out);
wv_status wv_condition_set_key(struct wv_condition *c, size_t level, const char *bytes,
                               size_t length);
/* Accepts NULL. */
void wv_condition_free(const wv_allocator *allocator, struct wv_condition *c);

/* A condition at work on the values of one heap, until that is reset. It starts as zeros but for
 * the first two members. What it takes lies on the walk's scratch stack. */
struct wv_tester {
    const struct wv_condition *condition;
    struct wv_blocks *blocks;
    const WValue *bounds; /* NULL until they are needed */
    wv_kinds *kinds; /* if it is set, a sieve adds the kinds that it meets, and tests nothing */
};

wv_status wv_tester_bounds(struct wv_tester *t);
/* How many of the bounds come before a value, by wv_order. */
wv_status wv_tester_place(struct wv_tester *t, WValue v, size_t *out);
/* Sets a byte for each value of a column that is not mixed or a dictionary: 1 if it passes. */
wv_status wv_test_leaves(struct wv_tester *t, struct wv_column *c, uint8_t *out);

/* ---- sieve.c ---- */

/* The same for the rows of the block that has been entered, by the values under the keys. */
wv_status wv_sieve_rows(struct wv_tester *t, uint8_t *out);
/* Lists those that pass all the conditions. The list lasts as long as the block. */
wv_status wv_sieve_block(struct wv_blocks *b, const struct wv_condition *conditions,
                         const uint32_t **at, size_t *count);

#endif
