/* Going through a stored stream's blocks. Each is opened as a tree of columns, which goes straight
 * into a schema or a batch. */
#ifndef WV_TABLE_BLOCKS_H
#define WV_TABLE_BLOCKS_H

#include "stream/decoder.h"
#include "stream/walker.h"
#include "table/walk.h"

struct wv_blocks {
    struct wv_table_walk walk;
    struct wv_scratch scratch; /* the walk's; the tree lies on the decoder's */
    wv_error *error;
    wv_heap *heap;
    wv_decoder *decoder;
    struct wv_window window;
    struct wv_walker walker; /* at the block at hand, or at the end */

    struct wv_stored_block block;
    struct wv_column *rows; /* NULL unless that block has been entered */
};

/* ---- blocks.c ---- */

/* Close it also after a failure. */
wv_status wv_blocks_open(struct wv_blocks *b, struct wv_source source,
                         const wv_table_schema *schema, const wv_allocator *allocator,
                         uint64_t max_bytes, wv_error *error);
void wv_blocks_close(struct wv_blocks *b);
void wv_blocks_rewind(struct wv_blocks *b);

/* Moves the walker on. The block at hand need not have been verified. */
wv_status wv_blocks_next(struct wv_blocks *b);

WV_INLINE uint64_t wv_blocks_max_bytes(const struct wv_blocks *b)
{
    return b->decoder->scratch.meter.limit;
}

/* These two explain a failure. The first opens the block at hand as far as its rows. The second
 * gives the values of a note, which it makes in `heap`. Either lasts until the next. */
wv_status wv_blocks_enter(struct wv_blocks *b);
wv_status wv_blocks_read_note(struct wv_blocks *b, wv_heap *heap, const WValue **values);

/* The rows of the walker's piece. Those of a lone array are counted by entering its block. */
wv_status wv_blocks_count_rows(struct wv_blocks *b, uint64_t *rows);

/* Explains why a walk over the next `n` of some rows failed, and returns the status to pass on. */
WV_COLD wv_status wv_blocks_explain(struct wv_blocks *b, wv_status status, struct wv_column *rows,
                                    size_t n);
/* The same for the use of a note's values. */
WV_COLD wv_status wv_blocks_explain_note(struct wv_blocks *b, wv_status status);

/* ---- widen.c ---- */

/* What a walk has met of the stream at hand. It starts as zeros but for `schema` and `is_done`. */
struct wv_widening {
    wv_table_schema *schema;
    struct wv_walker first; /* at its first block of values */
    uint64_t number;
    uint64_t first_row, blocks, rows;
    bool is_declared;
    bool is_done; /* the schema holds those blocks */
};

/* To be called after each wv_blocks_next, the last one too, with the rows of that piece. */
wv_status wv_widen_step(struct wv_blocks *b, struct wv_widening *s, uint64_t rows);
/* And after the last source. */
wv_status wv_widen_finish(struct wv_blocks *b, wv_table_schema *schema);

#endif
