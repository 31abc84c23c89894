/* Records as Arrow tables, for SQL and data frames, and query results back as values.
 * docs/tables.md has the column that each kind of value gets, and shows the calls in use.
 *
 * A table is an Arrow struct with no nulls of its own, which engines take as a record batch. What
 * these calls give the caller owns its memory, and may be released on any thread. After a failure
 * it is marked released. */
#ifndef WV_TABLE_H
#define WV_TABLE_H

#include "arrow.h"
#include "stream.h"

WV_BEGIN_DECLS_

/* The C Stream Interface's own definition, under the guard that every copy of it shares. */
#ifndef ARROW_C_STREAM_INTERFACE
#define ARROW_C_STREAM_INTERFACE

struct ArrowArrayStream {
    int (*get_schema)(struct ArrowArrayStream *, struct ArrowSchema *out);
    int (*get_next)(struct ArrowArrayStream *, struct ArrowArray *out);
    const char *(*get_last_error)(struct ArrowArrayStream *);
    void (*release)(struct ArrowArrayStream *);
    void *private_data;
};

#endif

typedef struct wv_table_schema wv_table_schema;

/* NULL or zero means the default. A stream keeps using `schema`, and a schema `error`; the rest may
 * go once the call has returned. */
typedef struct wv_table_options {
    /* The top-level keys to keep, in the order wanted; by default all. Every row must then be a
     * hash that has each of them at most once. */
    const char *const *columns;
    size_t column_count;
    /* Keep what a query has no use for, so that import gives rows that are wv_same, also after an
     * engine has passed them through: which keys each hash has, their order, and which numbers are
     * ints. Import needs no option for that. */
    bool exact;
    /* Give strings and lists 64-bit offsets, for a batch in which a column passes 2 GiB.
     * wv_table_export does that by itself unless it is given a `schema`. */
    bool large;
    /* Use this schema, with the three options that it was made with, and refuse a value that does
     * not fit it. It must last, unchanged, as long as any ArrowArrayStream that uses it. */
    const wv_table_schema *schema;

    /* A scan takes the blocks that begin from byte `range_start` up to, but not at, `range_end`,
     * where 0 means the end. So ranges that cover a file, cut anywhere, give each row once. */
    size_t range_start, range_end;
    /* A scan's limit on the memory for one block, again for one batch, and again for the schema;
     * default: 2 GiB. */
    uint64_t max_bytes;

    /* By default the C library's. It is copied, and its context must last until the last thing made
     * with it is released. A scan keeps strings in a heap, so there it must suit one. */
    const wv_allocator *allocator;
    wv_error *error; /* filled by a failure of the call itself */
    void *reserved[8];
} wv_table_options;

/* ---- Export ---- */

/* Exports `n` rows as one batch, which refers to neither them nor the heap.
 *
 * A failure's `count` is the first row refused, or 0 if no row is at fault. It refuses what the
 * stream encoder does, with the same statuses. A value that does not fit the options `schema` or
 * `columns` is WV_ERR_TYPE. */
WV_API wv_result wv_table_export(const wv_heap *heap, const wv_table_options *options,
                                 const WValue *rows, size_t n, struct ArrowSchema *schema,
                                 struct ArrowArray *array);

/* Makes a schema that has seen no rows, under the options `columns`, `exact` and `large`. It is
 * for batches that must agree. Once nothing more is added, any number of threads may use it. */
WV_API wv_status wv_table_schema_new(const wv_table_options *options, wv_table_schema **out);
/* Accepts NULL. */
WV_API void wv_table_schema_free(wv_table_schema *schema);
/* Widens the schema until these rows fit. It keeps none of their words. After a failure, which
 * fills the `error` that the schema was made with, every use of it fails in the same way. */
WV_API wv_result wv_table_schema_add(wv_table_schema *schema, const wv_heap *heap,
                                     const WValue *rows, size_t n);
/* The same for the rows of a stored stream, under the `max_bytes` that the schema was made with.
 * `block` is NULL for all of them, or else one that wv_decoder_next_block found in the same bytes,
 * so that a long file can be taken a step at a time. */
WV_API wv_status wv_table_schema_add_stream(wv_table_schema *schema, const void *stream,
                                            size_t size, const wv_stream_block *block);

/* Some rows, which must stay as they are until their source is next called. */
typedef struct wv_table_chunk {
    const wv_heap *heap;
    const WValue *rows;
    size_t count;
    bool is_end; /* there is no such chunk, and no later one */
} wv_table_chunk;

typedef struct wv_table_source {
    void *context;
    /* Fills in chunk number `index` of 0, 1, 2 and so on; *out is zeroed. It runs on whichever
     * thread reads the stream. A status other than WV_OK ends that with an error. */
    wv_status (*get_chunk)(void *context, size_t index, wv_table_chunk *out);
    /* If it is set, it is called once: when the stream is released, or has failed to open. */
    void (*release)(void *context);
    void *reserved[8];
} wv_table_source;

/* Serves a batch for each chunk. Without the option `schema`, this call goes through all the chunks
 * to infer one, and the stream then asks for them again from 0. */
WV_API wv_status wv_table_export_stream(const wv_table_options *options,
                                        const wv_table_source *source,
                                        struct ArrowArrayStream *out);

/* ---- Scan ---- */

/* Serves a stored stream, or several joined, a block or so at a time. The rows are each stream's
 * top-level values or, if it has one array and nothing else, that array's items. The bytes need no
 * trust, and must stay as they are until *out is released.
 *
 * Without the option `schema`, this call goes through all the blocks to infer one, whatever the
 * range. Damage fails this call or a later get_next, with the offset in the message. */
WV_API wv_status wv_table_scan(const wv_table_options *options, const void *stream, size_t size,
                               struct ArrowArrayStream *out);

/* ---- Import ---- */

/* Writes array->length values to `rows`: a hash for each row of a table. It works and fails as
 * wv_arrow_import does, but uses the standard extensions for what no word holds, and knows the
 * tables that this header exports. With `columns`, a name that the table lacks is WV_ERR_RANGE. */
WV_API wv_result wv_table_import(wv_heap *heap, const wv_table_options *options,
                                 const struct ArrowSchema *schema, const struct ArrowArray *array,
                                 WValue *rows);

/* Takes one batch's rows. The array lasts until it returns, and it may reset the heap. A status
 * other than WV_OK ends the import, and is passed on. */
typedef wv_status wv_table_sink(void *context, const WValue *rows, size_t n);

/* Imports each batch of a stream and gives it to `sink`; `count` is the number of rows that the
 * sink has taken. It always releases the stream. A failure of the producer is WV_ERR_NO_MEMORY or
 * WV_ERR_CORRUPT, with the producer's own text in the option `error`. */
WV_API wv_result wv_table_import_stream(wv_heap *heap, const wv_table_options *options,
                                        struct ArrowArrayStream *stream, wv_table_sink *sink,
                                        void *context);

WV_END_DECLS_

#endif
