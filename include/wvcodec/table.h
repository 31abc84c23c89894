/* Records as Arrow tables, for SQL and data frames, and query results back as values.
 * docs/arrow.md shows the calls in use, and has the column that each kind gets.
 *
 * A table is an Arrow struct with no nulls of its own, which engines take as a record batch. Each
 * ArrowSchema, ArrowArray and ArrowArrayStream that these calls fill in owns its memory. The caller
 * releases it, on any thread, or hands it to an engine. After a failure it is marked released. */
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

/* NULL or zero means the default. What the options point to may be freed once the call has
 * returned, with two exceptions: an ArrowArrayStream keeps using `schema`, and a wv_table_schema
 * keeps using `error`. */
typedef struct wv_table_options {
    /* The top-level keys to keep, in the order wanted; by default all. Every row must then be nil,
     * or a hash that has each of them at most once. In a scan with no `schema`, one that no row has
     * is WV_ERR_RANGE, unless there are no rows. */
    const char *const *columns;
    size_t column_count;
    /* Also keep what a query has no use for: which keys each hash has, their order, and which
     * numbers are ints. Import then gives rows that are wv_same, also after an engine has passed
     * them through. Only the export or scan needs this option. */
    bool exact;
    /* Give strings and lists 64-bit offsets, for a batch in which a column passes 2 GiB.
     * wv_table_export does that by itself unless it is given a `schema`. */
    bool large;
    /* Use this schema instead of inferring one, and refuse a value that does not fit it. It brings
     * the `columns`, `exact` and `large` that it was made with; to set them otherwise here is
     * WV_ERR_UNSUPPORTED. It must last, unchanged, as long as any ArrowArrayStream that uses it. */
    const wv_table_schema *schema;

    /* A scan takes the blocks that begin from byte `range_start` up to, but not at, `range_end`,
     * where 0 means the end. So ranges that cover a file, cut anywhere, give each row once. */
    size_t range_start, range_end;
    /* A scan's limit on memory. It applies separately to one block, to one batch and to the schema;
     * default: 2 GiB. */
    uint64_t max_bytes;

    /* By default the C library's. It is copied, and its context must last until the last thing made
     * with it is released. A scan also makes a heap with it, so there its blocks must lie below
     * 2^48 and carry no tag. */
    const wv_allocator *allocator;
    wv_error *error; /* filled by a failure of the call itself */

    /* Import: timestamps with no zone are known to be in UTC, so make moments of them. */
    bool naive_utc;
    void *reserved[8];
} wv_table_options;

/* ---- Export ---- */

/* Exports `n` rows as one batch, which refers to neither them nor the heap.
 *
 * A failure's `count` is the first row refused, or 0 if no row is at fault. It refuses the same
 * values as wv_encode, with the same statuses. A value that does not fit the options `schema` or
 * `columns` is WV_ERR_TYPE. */
WV_API wv_result wv_table_export(const wv_heap *heap, const wv_table_options *options,
                                 const WValue *rows, size_t n, struct ArrowSchema *schema,
                                 struct ArrowArray *array);

/* Creates a schema that has seen no rows, under the options `columns`, `exact` and `large`. Add
 * rows to it, and then pass it as the option `schema` to give several batches the same columns.
 * Once nothing more is added, any number of threads may use it. On failure *out is NULL. */
WV_API wv_status wv_table_schema_new(const wv_table_options *options, wv_table_schema **out);

/* Frees a schema, or does nothing for NULL. */
WV_API void wv_table_schema_free(wv_table_schema *schema);

/* Widens the schema until these `n` rows fit it. It keeps none of their words. A failure fills the
 * `error` that the schema was made with, and every later use of the schema fails with the same
 * status. */
WV_API wv_result wv_table_schema_add(wv_table_schema *schema, const wv_heap *heap,
                                     const WValue *rows, size_t n);

/* Does what wv_table_schema_add does, for the rows of a stored stream or of several joined, under
 * the `max_bytes` that the schema was made with. With a null `block` it takes all the rows. To take
 * a long file a step at a time, pass each block that wv_stream_next finds in the same bytes;
 * that reads no directory, and so keeps no declared types. */
WV_API wv_status wv_table_schema_add_stream(wv_table_schema *schema, const void *stream,
                                            size_t size, const wv_stream_block *block);

/* Some rows from a wv_table_source. They must stay as they are until that is next called. */
typedef struct wv_table_chunk {
    const wv_heap *heap;
    const WValue *rows;
    size_t count;
    bool is_end; /* there is no such chunk, and no later one */
} wv_table_chunk;

/* Callbacks that supply rows a chunk at a time. */
typedef struct wv_table_source {
    void *context;
    /* Fills in chunk number `index` of 0, 1, 2 and so on; *out is zeroed. It runs on whichever
     * thread reads the stream. A status other than WV_OK ends that with an error. */
    wv_status (*get_chunk)(void *context, size_t index, wv_table_chunk *out);
    /* If it is set, it is called once: when the stream is released, or has failed to open. */
    void (*release)(void *context);
    void *reserved[8];
} wv_table_source;

/* Opens an ArrowArrayStream that serves each chunk's rows, in batches of at most 64 MiB or of one
 * row. It copies *source.
 *
 * Without the option `schema`, this call goes through all the chunks to infer one, and the stream
 * then asks for them again from 0. So a source that cannot start again needs that option. */
WV_API wv_status wv_table_export_stream(const wv_table_options *options,
                                        const wv_table_source *source,
                                        struct ArrowArrayStream *out);

/* ---- Scan ---- */

/* Opens an ArrowArrayStream over a stored stream, or several joined; dataset.h does more for files.
 * A batch takes at most 64 MiB, or is one row. The rows are each stream's top-level values or,
 * where its writer says so, the items of its one array, as wv_encode does for a lone array. Rows
 * that came from Arrow keep their schema. It is safe on untrusted bytes, which must stay as they
 * are until *out is released.
 *
 * Without the option `schema`, this call reads every stream's directory, whatever the range, or the
 * blocks of a stream that has none. Damage fails this call or a later get_next, with the offset in
 * the message. */
WV_API wv_status wv_table_scan(const wv_table_options *options, const void *stream, size_t size,
                               struct ArrowArrayStream *out);

/* ---- Import ---- */

/* Writes array->length values to `rows`: a hash for each row of a table. It works and fails as
 * wv_arrow_import does, but a table whose one column `value` stands for rows that are not hashes
 * gives those rows. With `columns`, a name that the table lacks is WV_ERR_RANGE. */
WV_API wv_result wv_table_import(wv_heap *heap, const wv_table_options *options,
                                 const struct ArrowSchema *schema, const struct ArrowArray *array,
                                 WValue *rows);

/* A callback that takes one batch's rows. The array lasts until the callback returns, and the
 * callback may reset the heap. A status other than WV_OK ends the import, and is passed on. */
typedef wv_status wv_table_sink(void *context, const WValue *rows, size_t n);

/* Imports each batch of a stream as wv_table_import does, and gives its rows to `sink`. `count` is
 * the number of rows that the sink has taken. The call always releases the stream. If the stream's
 * producer fails, the status is WV_ERR_NO_MEMORY for ENOMEM and otherwise WV_ERR_CORRUPT, with the
 * producer's own text in the option `error`. */
WV_API wv_result wv_table_import_stream(wv_heap *heap, const wv_table_options *options,
                                        struct ArrowArrayStream *stream, wv_table_sink *sink,
                                        void *context);

WV_END_DECLS_

#endif
