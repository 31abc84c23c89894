/* Making values in one pass, with no counts known in advance: the way in for a parser, or for a
 * runtime whose values are not WValues.
 *
 *     wv_begin_hash(b);
 *     wv_put_string(b, "delay", 5);
 *     wv_put_int(b, 12);
 *     wv_end(b);
 *     wv_result result = wv_builder_finish(b, &values);
 *
 * The first failure sticks, and the calls after it do nothing, so one check at the end will do.
 * Hashes with the same keys share them, and a key that repeats the previous record's costs a
 * comparison, not a look-up.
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
    void *reserved[8];
} wv_builder_options;

/* The heap may be null if all values are inline. On failure *out is NULL. */
WV_API wv_status wv_builder_new(wv_heap *heap, const wv_builder_options *options, wv_builder **out);
/* Accepts NULL. Like wv_builder_reset, it may be called at any point, also after a longjmp out of
 * the caller's own walk or out of a host's callback. */
WV_API void wv_builder_free(wv_builder *b);
/* Abandons the values in progress, and forgets a failure. What was made stays in the heap. */
WV_API void wv_builder_reset(wv_builder *b);

/* Adds a word, unchecked, to the innermost open container, or else to the top-level values. It must
 * be inline or belong to the builder's heap. */
WV_API void wv_put(wv_builder *b, WValue v);
/* These make a value as wv_make_int, wv_box_double, wv_make_string and wv_make_bytes do, and add
 * it. */
WV_API void wv_put_int(wv_builder *b, int64_t i);
WV_API void wv_put_double(wv_builder *b, double d);
WV_API void wv_put_string(wv_builder *b, const char *bytes, size_t length);
WV_API void wv_put_bytes(wv_builder *b, const void *bytes, size_t length);
/* These add `n` values, through the vector kernels. They do not begin an array. */
WV_API void wv_put_ints(wv_builder *b, const int64_t *in, size_t n);
WV_API void wv_put_doubles(wv_builder *b, const double *in, size_t n);

/* Opens an array. Beyond max_depth it is WV_ERR_LIMIT, which also ends a caller's walk round a
 * cycle if that asks wv_builder_status. */
WV_API void wv_begin_array(wv_builder *b);
/* Opens a hash, whose keys and values alternate. Repeated keys are kept. */
WV_API void wv_begin_hash(wv_builder *b);
/* Closes the innermost container. It is WV_ERR_MALFORMED if none is open, or if a key lacks its
 * value. */
WV_API void wv_end(wv_builder *b);

/* The first failure so far, or WV_OK. */
WV_API wv_status wv_builder_status(const wv_builder *b);

/* Points *values at the `count` top-level values, and leaves the builder ready for more. The array
 * lasts until the next call that adds to, resets or frees the builder. After a failure it has the
 * values that were complete. A container that is still open is WV_ERR_MALFORMED. */
WV_API wv_result wv_builder_finish(wv_builder *b, const WValue **values);

WV_END_DECLS_

#endif
