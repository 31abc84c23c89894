/* An ArrowArrayStream of batches under one schema, whatever they come from. */
#ifndef WV_TABLE_BATCHES_H
#define WV_TABLE_BATCHES_H

#include "table/walk.h"

/* ---- The size of a batch ----
 *
 * In Arrow every row takes room in every column, so sparse rows can take a thousand times their
 * stored size. Rows are therefore taken in slices. One that would pass this many bytes is given
 * up, and taken in smaller ones, down to a single row. */
#define WV_BATCH_BYTES ((uint64_t)64 << 20)

/* The rows of the first slice. */
size_t wv_first_slice(const wv_table_schema *schema, uint64_t batch_bytes);
/* Adjusts *slice after a walk has tried `n` rows. Returns true if it must try again, with fewer. */
bool wv_adjust_slice(const struct wv_table_walk *w, size_t n, size_t *slice);

/* ---- The stream ---- */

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

/* ---- export.c ---- */

/* One chunk's rows, as one batch or several. These explain a failure. */
struct wv_export;
wv_status wv_export_open(const wv_table_schema *schema, const wv_allocator *allocator,
                         wv_error *error, const wv_table_chunk *chunk, struct wv_export **out);
/* Leaves `table` released at the end. After a failure it may still have to be released. */
wv_status wv_export_next(struct wv_export *e, size_t *slice, struct ArrowArray *table);
/* Accepts NULL. */
void wv_export_close(struct wv_export *e);

/* wv_table_schema_add. Which keys are data is left open until the last chunk. */
wv_result wv_schema_add_chunk(wv_table_schema *schema, const wv_table_chunk *chunk, bool is_last);

#endif
