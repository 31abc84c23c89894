/* An ArrowArrayStream of batches under one schema, whatever they come from. */
#ifndef WV_TABLE_BATCHES_H
#define WV_TABLE_BATCHES_H

#include "table/schema.h"

/* The first member of a stream's private data. */
struct wv_batches {
    /* Leaves `table` released at the end. A failure fills `error`, and need not release it. */
    wv_status (*next)(struct wv_batches *batches, struct ArrowArray *table);
    void (*close)(struct wv_batches *batches);

    size_t size;
    wv_allocator allocator;
    const wv_table_schema *schema;
    wv_table_schema *own_schema; /* the same, if the caller gave none; it starts empty */
    wv_status failure;           /* which repeats, so that no reader takes it for the end */
    wv_error error;
};

/* Opens a stream with `size` bytes of zeroed private data, under settled options. The caller sets
 * the callbacks, and then passes the outcome of its own work to wv_batches_opened. */
wv_status wv_batches_open(const wv_table_options *options, size_t size,
                          struct ArrowArrayStream *out);
/* After a failure, this gives the message to the caller and releases the stream. */
wv_status wv_batches_opened(const wv_table_options *options, wv_status status,
                            struct ArrowArrayStream *stream);

/* export.c. After a failure, `table` may still have to be released. */
wv_result wv_export_batch(const wv_table_schema *schema, const wv_allocator *allocator,
                          wv_error *error, const wv_table_chunk *chunk, struct ArrowArray *table);
/* wv_table_schema_add. Which keys are data is left open until the last chunk. */
wv_result wv_schema_add_chunk(wv_table_schema *schema, const wv_table_chunk *chunk, bool is_last);

#endif
