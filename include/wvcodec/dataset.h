/* Many files as one Arrow table, of which a query reads only what it needs. docs/scans.md shows the
 * calls in use. Like file.h, this is for POSIX systems, and is not in wvcodec.h or the bundle.
 *
 * A dataset never changes, and any number of threads may use it at once. It has the rows that each
 * file had when it was opened. Up to 16 files stay open. Others are opened again
 * for each reading, and one that no longer has those rows is then an error.
 *
 * In a wv_result, `count` is the index of the file at fault, or SIZE_MAX if none is. WV_ERR_IO
 * leaves the system's reason in errno. After a failure *out is NULL. */
#ifndef WV_DATASET_H
#define WV_DATASET_H

#include "query.h"
#include "table.h"

WV_BEGIN_DECLS_

typedef struct wv_dataset wv_dataset;

/* A key of the rows, or the name that a table shows for it. */
typedef struct wv_column_key {
    const char *bytes;
    size_t length; /* 0 for a string that ends at its NUL */
} wv_column_key;

/* A test of one value in each row, with the meaning of wv_batch_compare. A missing key is nil. */
typedef struct wv_filter {
    const wv_column_key *keys; /* the way down from the row, through nested hashes */
    size_t depth;
    wv_test test;
    /* WV_EQ takes any number of bounds, and holds for a value that equals one. WV_NE then holds for
     * every other value but nil. The other tests take one. */
    const wv_heap *heap;
    const WValue *bounds;
    size_t bound_count;
    /* For an engine that tests the rows itself: only skip blocks, and never one that has a NaN
     * there, or values that do not compare with the bounds. The keys are then taken as names, and
     * need not exist. */
    bool only_skips;
    void *reserved[4];
} wv_filter;

/* NULL or zero means the default. What the options point to may be freed after the call. */
typedef struct wv_dataset_options {
    /* The columns, in the order wanted; by default all. If this is not NULL, a count of 0 gives
     * batches that only have a length. One that no row has is WV_ERR_RANGE, unless there are no
     * rows or it is among the `types`. */
    const wv_column_key *columns;
    size_t column_count;
    /* All must hold. The keys must exist as for `columns`, but need not be among those. A bound
     * that nothing in its column can be compared with is WV_ERR_TYPE. */
    const wv_filter *filters;
    size_t filter_count;
    /* A struct whose fields are the table's columns, with their types. A value that does not fit
     * exactly fails the reading. The caller still releases it. */
    const struct ArrowSchema *types;

    /* These are as in wv_table_options. Only wv_dataset_open uses them, and wv_dataset_load the
     * last. What is made from a dataset has the same. */
    bool exact, large;
    const wv_table_schema *schema;
    uint64_t max_bytes;
    const wv_allocator *allocator;

    /* Called every few MiB or few dozen files of the call. A status other than WV_OK fails it. */
    wv_status (*progress)(void *context, uint64_t offset);
    void *context;
    wv_error *error;
    void *reserved[8];
} wv_dataset_options;

/* Files that the system's own calls do not reach, such as those of an object store. The callbacks
 * run on any thread that uses the dataset. */
typedef struct wv_file_system {
    void *context;
    wv_status (*get_size)(void *context, const char *path, uint64_t *size);
    /* Stores up to `capacity` bytes from `offset` on in `dst`, and their number in *size. That is 0
     * only at the end. */
    wv_status (*read)(void *context, const char *path, uint64_t offset, void *dst, size_t capacity,
                      size_t *size);
    /* If it is set, it is called once: when nothing needs the others, or the opening has failed. */
    void (*release)(void *context);
    void *reserved[4];
} wv_file_system;

/* Makes one table of the files, in their order, with a schema that holds all their rows. It reads
 * their directories, and the blocks of a stream that has none. `system` may be NULL. */
WV_API wv_result wv_dataset_open(const wv_dataset_options *options, const wv_file_system *system,
                                 const char *const *paths, size_t n, wv_dataset **out);

/* Makes a dataset with fewer columns or rows than another, or with other types. */
WV_API wv_result wv_dataset_select(const wv_dataset *dataset, const wv_dataset_options *options,
                                   wv_dataset **out);

/* Frees a dataset, or does nothing for NULL. Its scans, and datasets made from it, may outlast it.
 */
WV_API void wv_dataset_free(wv_dataset *dataset);

/* The path of one of its files, or NULL for an index that it has not. */
WV_API const char *wv_dataset_path(const wv_dataset *dataset, size_t index);

typedef struct wv_dataset_size {
    /* Of the blocks that it has to read. So they are its own, unless it `is_filtered`; to count
     * those, select no columns and add up the lengths of the batches. */
    uint64_t rows;
    bool is_filtered;
    size_t parts;       /* shares of the work, each worth a turn of a thread */
    size_t most_splits; /* at least 1 */
    void *reserved[4];
} wv_dataset_size;

WV_API wv_dataset_size wv_dataset_size_of(const wv_dataset *dataset);

/* ---- Reading ---- */

/* Opens an ArrowArrayStream of the rows, in batches as for wv_table_scan. The message of its
 * failure names the file. Only this call's own fills `error`, which may be NULL. */
WV_API wv_status wv_dataset_scan(const wv_dataset *dataset, wv_error *error,
                                 struct ArrowArrayStream *out);

/* Makes such a stream give just one part next, and then end. So each thread opens one stream, and
 * seeks to the next part that is free. A stream that has failed stays so. */
WV_API void wv_dataset_seek(struct ArrowArrayStream *scan, size_t part);

/* ---- Other processes ---- */

/* Divides the rows, in order, among *count datasets with one schema: at least 1, and at most `n`.
 * Each reads only its own blocks. An `n` of 0 is WV_ERR_RANGE. */
WV_API wv_status wv_dataset_split(const wv_dataset *dataset, size_t n, wv_dataset **out,
                                  size_t *count);

/* Describes a dataset in *size bytes: its paths, blocks, schema and filters, and none of its rows.
 * With WV_ERR_NO_SPACE, *size is the capacity needed. A capacity of 0 allows a null `dst`. */
WV_API wv_status wv_dataset_save(const wv_dataset *dataset, void *dst, size_t capacity,
                                 size_t *size);

/* Makes the dataset again, and reads no file. Damaged bytes are WV_ERR_CORRUPT, and those of
 * another release WV_ERR_UNSUPPORTED. They say which files to read, so they must be trusted. */
WV_API wv_status wv_dataset_load(const wv_dataset_options *options, const wv_file_system *system,
                                 const void *src, size_t size, wv_dataset **out);

WV_END_DECLS_

#endif
