/* A stream's directory: the summary of its paths, and the index of its blocks. docs/format.md has
 * their values. */
#ifndef WV_TABLE_DIRECTORY_H
#define WV_TABLE_DIRECTORY_H

#include "table/declared.h"
#include "table/walk.h"

/* The directory of the stream that is being written. It starts as all zero but for the allocator,
 * and must stay put. */
struct wv_directory {
    const wv_allocator *allocator;
    bool has_items; /* the rows are the items of the one array */
    wv_status failure;
    uint64_t blocks, rows, bytes;

    wv_table_schema *schema;
    wv_heap *heap; /* of the two notes' values */
    struct wv_scratch scratch;
    struct wv_buffer summary, index; /* their top-level words */
    size_t summary_count;
    uint64_t entries; /* in the index */
};

/* ---- directory.c ---- */

/* Begins a stream's directory. `declaration` may be NULL. */
wv_status wv_directory_begin(struct wv_directory *d, const struct wv_declaration *declaration,
                             bool has_items);
/* Adds a block, as an encoder's `observe`. After a `failure` the directory is of no use. */
void wv_directory_observe(void *directory, struct wv_column *root, size_t block_size);
void wv_directory_free(struct wv_directory *d);

/* Has it grown so large that the stream should end, and another begin? */
bool wv_directory_is_full(const struct wv_directory *d);
/* Is the stream so small that reading it is as quick? */
bool wv_directory_is_needless(const struct wv_directory *d);

/* Appends an array of `n` items, which the caller then writes, to a list of `count` words. */
wv_status wv_directory_add_array(struct wv_directory *d, struct wv_buffer *list, size_t count,
                                 size_t n, WValue **items);

/* ---- summary.c ---- */

/* Makes `summary`. */
wv_status wv_summary_write(struct wv_directory *d);

struct wv_summary {
    uint64_t blocks, rows;
    struct wv_path *root;
};
/* WV_ERR_CORRUPT if the values break a rule. Free the root also after a failure. */
wv_status wv_summary_read(const wv_allocator *allocator, const wv_heap *heap, const WValue *values,
                          size_t n, struct wv_summary *out);

/* ---- statistics.c ---- */

#define WV_INDEX_BLOCK_ITEMS 3
#define WV_INDEX_COLUMN_ITEMS 5
enum { WV_INDEX_HAS_NULLS = 1, WV_INDEX_HAS_NAN = 2, WV_INDEX_IS_UNKNOWN = 4 };

/* Makes the array of a block's columns for the index. Inference has been through the rows. */
wv_status wv_statistics_write(struct wv_directory *d, struct wv_column *rows, WValue *out);

#endif
