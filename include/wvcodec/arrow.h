/* An array of WValues to and from one column of any engine that speaks the Arrow C Data Interface.
 * No Arrow library is linked. The column is the one that the same values get in a table (table.h),
 * and docs/arrow.md has the type of each.
 *
 * Both calls are safe from any thread, under the rules for sharing a heap in heap.h. */
#ifndef WV_ARROW_H
#define WV_ARROW_H

#include "batch.h"
#include "heap.h"

WV_BEGIN_DECLS_

/* The interface's own definitions, under the guard that every copy of them shares. */
#ifndef ARROW_C_DATA_INTERFACE
#define ARROW_C_DATA_INTERFACE

#define ARROW_FLAG_DICTIONARY_ORDERED 1
#define ARROW_FLAG_NULLABLE 2
#define ARROW_FLAG_MAP_KEYS_SORTED 4

struct ArrowSchema {
    const char *format;
    const char *name;
    const char *metadata;
    int64_t flags;
    int64_t n_children;
    struct ArrowSchema **children;
    struct ArrowSchema *dictionary;
    void (*release)(struct ArrowSchema *);
    void *private_data;
};

struct ArrowArray {
    int64_t length;
    int64_t null_count;
    int64_t offset;
    int64_t n_buffers;
    int64_t n_children;
    const void **buffers;
    struct ArrowArray **children;
    struct ArrowArray *dictionary;
    void (*release)(struct ArrowArray *);
    void *private_data;
};

#endif

/* table.h has its calls. */
typedef struct wv_table_schema wv_table_schema;

/* NULL or zero means the default. The first two are for export, and mean what they do in
 * wv_table_options. */
typedef struct wv_arrow_options {
    /* Also keep what a query has no use for, such as which numbers are ints. Import then gives
     * values that are wv_same. */
    bool exact;
    /* Use this schema instead of inferring one, so that the chunks of a column have one type. Its
     * rows are the column's values. */
    const wv_table_schema *schema;

    /* For an export's buffers, and working memory; by default the C library's. It is copied, and
     * its context must last until the last part of the export is released, on whatever thread. */
    const wv_allocator *allocator;
    wv_error *error; /* filled by a failure */
    void *reserved[8];
} wv_arrow_options;

/* Exports `n` values as one array, in which nil is null.
 *
 * On success the caller owns *schema and *array, and releases each through its callback or hands
 * it to a consumer. They refer to neither `in` nor the heap, and any child may be moved out.
 *
 * On failure both are marked released, and `count` is the index of the first value refused, or 0
 * if no value is at fault. It refuses the same values as wv_encode, with the same statuses. A value
 * that does not fit the option `schema` is WV_ERR_TYPE. */
WV_API wv_result wv_arrow_export(const wv_heap *heap, const wv_arrow_options *options,
                                 const WValue *in, size_t n, struct ArrowSchema *schema,
                                 struct ArrowArray *array);

/* Writes array->length values to `out`; a null is nil. It only borrows *schema and *array, which
 * the caller releases, and the values do not refer to them.
 *
 * On failure `count` is the first row refused, or 0 for a fault of the schema or of the array's
 * structure. out[0..count) is good, and the rest must not be used.
 *
 *     WV_ERR_RANGE        a value that no WValue holds
 *     WV_ERR_INEXACT      a length of time with both months and a fraction of a millisecond
 *     WV_ERR_UNSUPPORTED  an unknown format or opaque type
 *     WV_ERR_MALFORMED    a missing buffer or child, or a bad length, offset, index or type id
 *     WV_ERR_LIMIT        nesting beyond WV_MAX_DEPTH, more than 2^20 fields, a row with more
 *                         list items than the heap's visit_limit, or the heap's memory_limit,
 *                         which covers working memory too
 *
 * Every length, offset and index is checked before use. The interface does not give the sizes of
 * buffers, so those cannot be checked. Buffers need no alignment. */
WV_API wv_result wv_arrow_import(wv_heap *heap, const wv_arrow_options *options,
                                 const struct ArrowSchema *schema, const struct ArrowArray *array,
                                 WValue *out);

WV_END_DECLS_

#endif
