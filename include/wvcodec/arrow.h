/* Arrays of WValues to and from any engine that speaks the Arrow C Data Interface. No Arrow library
 * is linked. docs/arrow.md has the schema of an export and the table of what import takes. For
 * records, or for SQL, use table.h.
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

/* How strings and symbols are exported. */
typedef enum wv_arrow_strings {
    /* utf8, but binary if some string is not UTF-8, and large beyond 2^31 - 1 bytes in all. */
    WV_ARROW_STRINGS_AUTO = 0,
    /* With the two UTF8 forms, a string that is not UTF-8 is WV_ERR_MALFORMED. Unless the form is
     * large, a string that ends beyond 2^31 - 1 bytes is WV_ERR_RANGE. */
    WV_ARROW_STRINGS_UTF8 = 1,
    WV_ARROW_STRINGS_LARGE_UTF8 = 2,
    WV_ARROW_STRINGS_BINARY = 3,
    WV_ARROW_STRINGS_LARGE_BINARY = 4
} wv_arrow_strings;

/* How decimals are exported. Those in a decimal128 come back at its scale, equal in value. */
typedef enum wv_arrow_decimals {
    /* decimal128 if they are the only type, and some scale from 0 to 38 holds each of them in 64
     * bits; otherwise fields. */
    WV_ARROW_DECIMALS_AUTO = 0,
    /* decimal128 at `decimal_scale`. One that would lose digits is WV_ERR_INEXACT, and one that
     * would need more than 64 bits is WV_ERR_RANGE. */
    WV_ARROW_DECIMALS_SCALED = 1,
    /* The fields `sig` and `scale`, in a struct, which keeps every decimal as it is. */
    WV_ARROW_DECIMALS_FIELDS = 2
} wv_arrow_decimals;

/* NULL or zero means the default. A value that is not listed is WV_ERR_UNSUPPORTED. Once `types`,
 * `strings` and `decimals` are set, the schema does not depend on the values, so that the chunks of
 * a column can share it. */
typedef struct wv_arrow_options {
    /* Export: the types that the schema has, as a set of WV_TYPE_BIT; by default those present. A
     * value of another type is WV_ERR_TYPE, but nil is always allowed. */
    uint32_t types;
    wv_arrow_strings strings;
    wv_arrow_decimals decimals;
    /* For WV_ARROW_DECIMALS_SCALED: digits after the point, as Arrow counts, from 0 to 38. */
    int32_t decimal_scale;

    /* Import: round a time that is finer than its WValue to the nearest, ties to even, instead of
     * giving WV_ERR_INEXACT. */
    bool round;

    /* For an export's buffers, and working memory; by default the C library's. It is copied, and
     * its context must last until the last part of the export is released, on whatever thread. */
    const wv_allocator *allocator;
    wv_error *error; /* filled by a failure */
    void *reserved[7];
} wv_arrow_options;

/* Exports `n` values. One type, with or without nils, gives a plain nullable array where Arrow has
 * one for it. Anything else gives a struct of a uint8 column `wv_type` and a child for each type.
 *
 * On success the caller owns *schema and *array, and releases each through its callback or hands
 * it to a consumer. They refer to neither `in` nor the heap, and any child may be moved out.
 *
 * On failure both are marked released, and `count` is the index of the first value refused, or 0
 * if no value is at fault. A word that is not valid is WV_ERR_MALFORMED, a BigInt beyond int64_t
 * is WV_ERR_RANGE, and an array, hash or extension is WV_ERR_TYPE. */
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
 *     WV_ERR_INEXACT      a time that would need rounding
 *     WV_ERR_UNSUPPORTED  an unknown format or opaque type
 *     WV_ERR_MALFORMED    a missing buffer or child, or a bad length, offset, index or type id
 *     WV_ERR_LIMIT        nesting beyond WV_MAX_DEPTH, more than 2^20 fields, a row with more
 *                         list items than the heap's visit limit, or the heap's memory limit,
 *                         which covers working memory too
 *
 * Every length, offset and index is checked before use. The interface does not give the sizes of
 * buffers, so those cannot be checked. Buffers need no alignment. */
WV_API wv_result wv_arrow_import(wv_heap *heap, const wv_arrow_options *options,
                                 const struct ArrowSchema *schema, const struct ArrowArray *array,
                                 WValue *out);

WV_END_DECLS_

#endif
