/* An import under way, and the readers of each layout. */
#ifndef WV_ARROW_IMPORT_H
#define WV_ARROW_IMPORT_H

#include "arrow/node.h"
#include "kernels/bitmap.h"

wv_result wv_import_array(wv_heap *heap, const struct wv_import_request *request,
                          const struct ArrowSchema *schema, const struct ArrowArray *array,
                          WValue *out);

struct wv_import {
    wv_heap *heap;
    /* A small array can describe much, so the heap's limit counts this too. */
    const wv_allocator *allocator;
    struct wv_metered lent;
    struct wv_arrow_node root;
    size_t heap_room; /* what that limit left at the start */
    size_t list_depth;
    struct wv_meter items; /* of the outermost list being read, and those in it */

    struct wv_arrow_fault blamed; /* for the earliest failure so far */
    wv_status blamed_for;

    int64_t spare[WV_ARROW_ROWS + 1]; /* for a reader, between calls to its children */
};

/* wv_import_array in steps, for a caller that reads the nodes itself. The first explains a failure,
 * and must be followed by the last in any case. The second reads some of the root's rows. */
wv_status wv_import_open(struct wv_import *import, wv_heap *heap,
                         const struct wv_import_request *request, const struct ArrowSchema *schema,
                         const struct ArrowArray *array);
wv_result wv_import_root(struct wv_import *import, const struct wv_import_request *request,
                         size_t first, size_t n, WValue *out);
void wv_import_close(struct wv_import *import);

/* Reads node->rows. */
typedef wv_result wv_import_reader(struct wv_import *import, struct wv_arrow_node *node);

wv_import_reader wv_import_bools, wv_import_bool8s, wv_import_integers, wv_import_integer128s,
    wv_import_floats, wv_import_decimals, wv_import_dates, wv_import_times, wv_import_intervals,
    wv_import_strings, wv_import_fixed_strings, wv_import_string_views, wv_import_lists,
    wv_import_structs, wv_import_sparse_unions, wv_import_dense_unions, wv_import_dictionaries,
    wv_import_runs, wv_import_tagged;

extern wv_import_reader *const wv_import_readers[WV_ARROW_LAYOUT_COUNT];

/* The value of a node's kind, other than a string, that some bytes stand for. */
wv_status wv_import_spelled(struct wv_import *import, struct wv_arrow_node *node, const char *bytes,
                            size_t length, WValue *out);
/* The text of one of a node's rows, counted as its parent does; NULL for a null. */
wv_status wv_import_peek_text(const struct wv_arrow_node *node, size_t row, const char **bytes,
                              size_t *length);
/* Which rows of its child a list has. */
wv_status wv_import_list_span(const struct wv_arrow_node *node, size_t at, size_t *first,
                              size_t *count);
/* Checks that none of those is null, where they are pairs. */
wv_status wv_import_check_pairs(const struct wv_arrow_node *pairs, size_t first, size_t count);
/* The row at which a run ends. */
WV_INLINE uint64_t wv_import_run_end(const struct wv_arrow_node *node, size_t run)
{
    const struct wv_arrow_node *ends = node->children;
    return (uint64_t)wv_arrow_value(ends, ends->offset + run);
}
/* The run that has the row `at`. */
size_t wv_import_find_run(const struct wv_arrow_node *node, size_t at);
/* Makes a struct's keys, no two of them the same. */
wv_status wv_import_keys(struct wv_import *import, const struct wv_arrow_node *node, WValue *keys);
/* The hash for row `at` of a struct with a shape. Child k has given cells[k * stride], and `values`
 * has room for a word of each. */
wv_status wv_import_shaped_hash(struct wv_import *import, struct wv_arrow_node *node, size_t at,
                                const WValue *cells, size_t stride, WValue *values, WValue *out);

/* Takes a node's nulls out of the `n` rows from `at` on, and returns the bitmap that is left. */
const uint8_t *wv_import_find_live(struct wv_arrow_node *node, size_t at, size_t n,
                                   const uint8_t *live);

/* Blames a node whose reader has failed, unless that passes on the failure of one inside it.
 * Returns the failure. */
WV_COLD wv_result wv_import_blame(struct wv_import *import, const struct wv_arrow_node *node,
                                  wv_result failure);
/* `row` is NULL for a fault of the schema or the structure. */
WV_COLD void wv_import_explain(const struct wv_import *import, wv_status status, const size_t *row,
                               wv_error *error);

/* For a reader's own step after those of its children: if it fails, it does so at an earlier row.
 */
WV_INLINE void wv_import_narrow_own(struct wv_import *import, wv_result *rows, wv_result step)
{
    if (step.status != WV_OK)
        import->blamed.node = NULL;
    wv_arrow_narrow(rows, step);
}

/* Readers recurse hundreds of times on what may be a small stack. So these three are inline,
 * which leaves one frame for each level, and a reader keeps its other work out of line. */

/* Adds a node's offset and nulls to its rows. */
WV_INLINE void wv_import_enter(struct wv_arrow_node *node)
{
    wv_import_rows *rows = &node->rows;
    rows->at += node->offset;
    if (node->validity != NULL)
        rows->live = wv_import_find_live(node, rows->at, rows->n, rows->live);
}

WV_INLINE wv_result wv_import_child(struct wv_import *import, struct wv_arrow_node *node,
                                    wv_import_rows rows)
{
    node->rows = rows;
    wv_import_enter(node);
    wv_result result = wv_import_readers[node->format.layout](import, node);
    return WV_LIKELY(result.status == WV_OK) ? result : wv_import_blame(import, node, result);
}

/* The same for any number of rows, all live. */
WV_INLINE wv_result wv_import_range(struct wv_import *import, struct wv_arrow_node *node,
                                    size_t first, size_t n, WValue *out)
{
    for (size_t i = 0; i < n; i += WV_ARROW_ROWS) {
        wv_import_rows rows = {first + i, wv_min_size(n - i, WV_ARROW_ROWS), NULL, out + i};
        wv_result result = wv_import_child(import, node, rows);
        if (result.status != WV_OK)
            return wv_result_of(result.status, i + result.count);
    }
    return wv_result_of(WV_OK, n);
}

/* Gives a node at least this many words of scratch. If they are new, their contents are lost. */
WV_INLINE wv_status wv_import_reserve(struct wv_import *import, struct wv_arrow_node *node,
                                      uint64_t words)
{
    WV_TRY(wv_buffer_reserve(import->allocator, &node->scratch,
                             (words != 0 ? words : 1) * sizeof(WValue), 0));
    if (node->scratch.data == NULL)
        __builtin_unreachable(); /* for the static analyser */
    return WV_OK;
}

/* `count` elements of the second buffer, of up to 8 bytes, copied if they are not aligned. */
const void *wv_import_aligned(struct wv_import *import, const struct wv_arrow_node *node, size_t at,
                              size_t count);

/* How many of the rows have offsets that rise within 0..limit. Null rows must too. */
size_t wv_import_check_offsets(const struct wv_arrow_node *node, wv_import_rows rows,
                               uint64_t limit);

WV_INLINE bool wv_import_is_live(wv_import_rows rows, size_t i)
{
    return rows.live == NULL || wv_bit(rows.live, i);
}

/* For a reader that converted every row, live or not. */
WV_INLINE wv_result wv_import_clear_nulls(wv_import_rows rows)
{
    if (rows.live != NULL)
        wv_bitmap_kernels()->clear_nulls(rows.live, 0, rows.n, rows.out);
    return wv_result_of(WV_OK, rows.n);
}

/* A reader made from a function that reads the live row `at`. */
WV_INLINE wv_result wv_import_each(struct wv_import *import, struct wv_arrow_node *node,
                                   wv_import_rows rows,
                                   wv_status (*read)(struct wv_import *, struct wv_arrow_node *,
                                                     size_t at, WValue *out))
{
    if (rows.live != NULL)
        memset(rows.out, 0, rows.n * sizeof *rows.out);
    for (size_t first = 0; first < rows.n; first += 64) {
        uint64_t live = wv_arrow_bits64(rows.live, first, rows.n);
        for (; live != 0; live &= live - 1) {
            size_t i = first + (size_t)__builtin_ctzll(live);
            wv_status status = read(import, node, rows.at + i, &rows.out[i]);
            if (WV_UNLIKELY(status != WV_OK))
                return wv_result_of(status, i);
        }
    }
    return wv_result_of(WV_OK, rows.n);
}

#endif
