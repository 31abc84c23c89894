/* Going through a stored stream's blocks. Each is read as a tree of columns, which goes straight
 * into a schema or a batch. */
#ifndef WV_TABLE_BLOCKS_H
#define WV_TABLE_BLOCKS_H

#include "stream/decoder.h"
#include "stream/walker.h"
#include "table/walk.h"

struct wv_blocks {
    struct wv_table_walk walk;
    wv_error *error;
    wv_heap *heap;
    wv_decoder *decoder;
    struct wv_window window;
    struct wv_walker walker; /* at the block at hand, or at the end */
};

/* Close it also after a failure. */
wv_status wv_blocks_open(struct wv_blocks *b, struct wv_source source,
                         const wv_table_schema *schema, const wv_allocator *allocator,
                         uint64_t max_bytes, wv_error *error);
void wv_blocks_close(struct wv_blocks *b);
void wv_blocks_rewind(struct wv_blocks *b);

WV_INLINE uint64_t wv_blocks_max_bytes(const struct wv_blocks *b)
{
    return b->decoder->scratch.meter.limit;
}

/* Appends the block at hand to a table, or with none widens the schema. */
wv_status wv_blocks_walk(struct wv_blocks *b, enum wv_reading reading, struct ArrowArray *table);

/* Widens the schema by all the blocks, or by `only` that one. With `is_all`, no further rows are
 * expected, which saves counting the digits of most numbers. */
wv_status wv_blocks_infer(struct wv_blocks *b, wv_table_schema *schema, const wv_stream_block *only,
                          bool is_all);

/* wv_table_schema_add_stream and wv_table_scan, for any source. */
wv_status wv_schema_add_source(wv_table_schema *schema, struct wv_source source,
                               const wv_stream_block *only, bool is_all);
wv_status wv_scan_source(const wv_table_options *options, struct wv_source source,
                         struct ArrowArrayStream *out);

#endif
