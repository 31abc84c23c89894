/* Making values in one pass, with no counts known in advance. This is the way in for a parser, or
 * for a runtime whose values are not WValues.
 *
 *     wv_begin_hash(b);
 *     wv_put_string(b, "delay", 5);
 *     wv_put_int(b, 12);
 *     wv_end(b);
 *     wv_result result = wv_builder_finish(b, &values);
 *
 * Each value goes into the innermost open container or, if none is open, among the top-level
 * values. The builder remembers its first failure and adds nothing after it, so one check at the
 * end will do. Hashes with the same keys share one list of them, and a key that was seen lately is
 * found by a comparison, without a look-up in the heap's table of strings.
 *
 * A builder belongs to one thread at a time, and its heap must outlive it. From the first call for
 * a value until finish or reset it holds words of that heap. So in that time the heap must not be
 * reset, and a host must not collect or move the objects that it made for the builder. */
#ifndef WV_BUILDER_H
#define WV_BUILDER_H

#include "heap.h"

WV_BEGIN_DECLS_

typedef struct wv_builder wv_builder;

/* NULL or zero means the default. */
typedef struct wv_builder_options {
    /* For working memory, which also counts against the heap's memory_limit; default: the C
     * library's. */
    const wv_allocator *allocator;
    size_t max_depth; /* of containers; default, and at most, WV_MAX_DEPTH */
    wv_error *error;  /* filled by the first failure */
    /* Copy strings without looking for equal ones, except among keys that may repeat. Equal strings
     * may then be different words. It is quicker for values that only go out as MessagePack. */
    bool no_interning;
    void *reserved[7];
} wv_builder_options;

/* Creates a builder that makes its values in `heap`, which may be null if all values are inline. A
 * max_depth above WV_MAX_DEPTH is WV_ERR_RANGE. On failure *out is NULL. */
WV_API wv_status wv_builder_new(wv_heap *heap, const wv_builder_options *options, wv_builder **out);

/* Frees a builder, or does nothing for NULL. The values that it made stay in the heap. It may be
 * called at any point, also after a longjmp out of your own code or out of a host's callback. */
WV_API void wv_builder_free(wv_builder *b);

/* Abandons the values in progress, and forgets any failure. What was made stays in the heap. Like
 * wv_builder_free, it may be called at any point, also after a longjmp. */
WV_API void wv_builder_reset(wv_builder *b);

/* Adds a word, without checking it. It must be inline or belong to the builder's heap. */
WV_API void wv_put(wv_builder *b, WValue v);

/* Adds an integer, as a BigInt if it needs more than 48 bits. */
WV_API void wv_put_int(wv_builder *b, int64_t i);

/* Adds a double. Every NaN becomes the canonical one. */
WV_API void wv_put_double(wv_builder *b, double d);

/* Adds a string with a copy of `length` bytes, as wv_make_string does. */
WV_API void wv_put_string(wv_builder *b, const char *bytes, size_t length);

/* Adds binary data with a copy of `length` bytes, as wv_make_bytes in extension.h does. */
WV_API void wv_put_bytes(wv_builder *b, const void *bytes, size_t length);

/* Adds `n` integers, as wv_put_int would but with vector code. It does not open an array. */
WV_API void wv_put_ints(wv_builder *b, const int64_t *in, size_t n);

/* Adds `n` doubles, as wv_put_double would but with vector code. It does not open an array. */
WV_API void wv_put_doubles(wv_builder *b, const double *in, size_t n);

/* Opens an array, which takes the values that are added until its wv_end. Nesting beyond max_depth
 * makes the builder fail with WV_ERR_LIMIT. */
WV_API void wv_begin_array(wv_builder *b);

/* Opens a hash, with the same limit. Add its keys and values in turn; repeated keys are kept. */
WV_API void wv_begin_hash(wv_builder *b);

/* Closes the innermost container. The builder fails with WV_ERR_MALFORMED if none is open, or if a
 * key lacks its value. */
WV_API void wv_end(wv_builder *b);

/* Returns the first failure so far, or WV_OK. If your own data may have a cycle, ask this as you go
 * deeper: it fails at max_depth, and you can then stop. */
WV_API wv_status wv_builder_status(const wv_builder *b);

/* Points *values at the `count` top-level values, and returns the first failure, if there was one.
 * The array then has the values that were complete. A container that is still open is
 * WV_ERR_MALFORMED.
 *
 * Either way the builder is then empty and ready for more. The array lasts until the next call that
 * adds to, resets or frees the builder. */
WV_API wv_result wv_builder_finish(wv_builder *b, const WValue **values);

WV_END_DECLS_

#endif
