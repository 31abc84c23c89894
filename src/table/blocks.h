/* Going through a stored stream's blocks. Each is read as a tree of columns, which goes straight
 * into a schema or a batch. */
#ifndef WV_TABLE_BLOCKS_H
#define WV_TABLE_BLOCKS_H

#include "stream/decoder.h"
#include "table/walk.h"

struct wv_blocks {
    struct wv_table_walk walk;
    wv_error *error;
    wv_heap *heap;
    wv_decoder *decoder;
    struct wv_framing framing;
    struct wv_header header; /* of the block at the framing's offset; a count of 0 is the end */
};

/* Close it also after a failure. */
wv_status wv_blocks_open(struct wv_blocks *b, const wv_table_schema *schema,
                         const wv_allocator *allocator, uint64_t max_bytes, wv_error *error);
void wv_blocks_close(struct wv_blocks *b);
void wv_blocks_rewind(struct wv_blocks *b, const void *stream, size_t size);

/* Moves on to the next block, or to the end. */
wv_status wv_blocks_advance(struct wv_blocks *b);

/* Appends the block at hand to a table, or with none widens the schema. */
wv_status wv_blocks_walk(struct wv_blocks *b, enum wv_reading reading, struct ArrowArray *table);

/* Widens the schema by all the blocks, or by `only` that one. */
wv_status wv_blocks_infer(struct wv_blocks *b, wv_table_schema *schema, const uint8_t *stream,
                          size_t size, const wv_stream_block *only);

#endif
