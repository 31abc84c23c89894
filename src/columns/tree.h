/* A tree whose containers are never made. Each stays in its group, and a word with an array's or
 * hash's sub-tag stands for it. Such words can be sorted and merged like any others, and whoever
 * wants their contents gets the group's columns as they are. */
#ifndef WV_COLUMNS_TREE_H
#define WV_COLUMNS_TREE_H

#include "columns/split.h"

/* It starts as all zero but for the first two. It lives on the scratch stack. */
struct wv_tree {
    wv_heap *heap; /* of the leaves; it is direct */
    struct wv_scratch *scratch;
    struct wv_branch **pages; /* the owner of each stretch of words */
    size_t page_count, page_capacity;
};

/* Keeps a group, and writes the words for its containers. */
wv_status wv_tree_add(struct wv_tree *tree, const struct wv_group *g, WValue *out);

/* Makes one container after all, with words of the tree inside it. */
wv_status wv_tree_make(struct wv_tree *tree, WValue v, WValue *out);

/* These do what their namesakes in split.h do. Their containers are a tree's, or with a null `tree`
 * the heap's own. Only a column that the stream stored in another form than the one asked for, such
 * as a lone hash, goes by way of containers. */
wv_status wv_tree_split_lists(struct wv_tree *tree, struct wv_splitter *s, enum wv_group_form form,
                              const WValue *in, size_t n, struct wv_group *g);
/* It may replace *in by what the next call needs. */
wv_status wv_tree_find_shapes(struct wv_tree *tree, struct wv_splitter *s, const WValue **in,
                              size_t n, struct wv_group *g);
/* Gives the records `count` fields, with those of each slot in `slot_fields`. No field may be twice
 * in one shape. Field f then has g->sizes[f] values, which begin at (*fields)[f]. */
wv_status wv_tree_split_records(struct wv_splitter *s, const WValue *in, struct wv_group *g,
                                uint64_t *slot_fields, size_t count, const WValue ***fields);

#endif
