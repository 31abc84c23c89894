/* Values to and from MessagePack. docs/msgpack.md says what each value becomes.
 *
 * No call needs set-up, or padding around its buffers. The heap may be null if all values are
 * inline, and may have a host. */
#ifndef WV_MSGPACK_H
#define WV_MSGPACK_H

#include "heap.h"

WV_BEGIN_DECLS_

/* What has been seen of an object that arrives in pieces. Start from {0} for each source. */
typedef struct wv_msgpack_progress {
    uint64_t tried_, seen_, owed_;
} wv_msgpack_progress;

/* NULL or zero means the default. */
typedef struct wv_msgpack_options {
    /* Writing: a value that only this library could read back is WV_ERR_TYPE. */
    bool portable;

    /* Reading: limits for each call, with the meanings and defaults of wv_decoder_options. */
    size_t max_depth;
    uint64_t max_values;
    uint64_t max_bytes;
    const wv_allocator *allocator; /* for working memory; default: the C library's */

    wv_error *error;   /* filled by a failure */
    bool no_interning; /* reading: as in wv_builder_options; quicker for a small message */
    /* Reading: makes it cheap to try again after every piece. A call that still waits may not say
     * where in the object the bytes end, so leave this out once the source has ended. */
    wv_msgpack_progress *progress;
    void *reserved[6];
} wv_msgpack_options;

/* Writes `n` objects back to back, in *size bytes. It may write to all of dst[0..capacity), and a
 * capacity of 0 allows a null `dst`. It allocates nothing, and reads a host's containers once.
 *
 * With WV_ERR_NO_SPACE, *size is the capacity needed and `count` is the number of objects that
 * fitted. After other failures *size is 0, and `count` is the index of the value that holds the
 * cause:
 *
 *     WV_ERR_MALFORMED  a word that is not valid
 *     WV_ERR_TYPE       an object that has no form as bytes, or a value that is not portable
 *     WV_ERR_LIMIT      a cycle, nesting beyond WV_MAX_DEPTH, more than the heap's visit limit, or
 *                       a length of 2^32 or more */
WV_API wv_result wv_msgpack_write(const wv_heap *heap, const wv_msgpack_options *options,
                                  const WValue *in, size_t n, void *dst, size_t capacity,
                                  size_t *size);

/* Output that grows as it must. Start from {0}. It keeps its memory from one use to the next. */
typedef struct wv_msgpack_buffer {
    const wv_allocator *allocator; /* default: the C library's; it must outlive the bytes */
    void *bytes;
    size_t size;     /* of the latest output */
    size_t capacity; /* the bytes held */
    unsigned light_uses_;
} wv_msgpack_buffer;

/* Does what wv_msgpack_write does, in one pass, into a buffer whose contents it replaces. It gives
 * WV_ERR_NO_MEMORY in place of WV_ERR_NO_SPACE, and after any failure the size is 0. */
WV_API wv_result wv_msgpack_write_buffered(const wv_heap *heap, const wv_msgpack_options *options,
                                           const WValue *in, size_t n, wv_msgpack_buffer *buffer);

/* Frees a buffer's memory, and leaves it fit for use. */
WV_API void wv_msgpack_buffer_free(wv_msgpack_buffer *buffer);

/* Reads objects from src[0..size) until the bytes end or `out` is full. It is safe on untrusted
 * bytes, and without wv_heap_borrow the values do not refer to them. The `count` values in `out`
 * came from the first *used bytes, also after a failure:
 *
 *     WV_ERR_TRUNCATED  the next object is not all there: append bytes, and go on from src[*used]
 *     WV_ERR_CORRUPT    the byte C1, or a timestamp or ext of ours that breaks its rules
 *     WV_ERR_LIMIT      a limit in the options, or the heap's. A length beyond a limit gives this
 *                       even if the object is also cut short. */
WV_API wv_result wv_msgpack_read(wv_heap *heap, const wv_msgpack_options *options, const void *src,
                                 size_t size, size_t *used, WValue *out, size_t capacity);

WV_END_DECLS_

#endif
