/* Values to and from the stream format of docs/format.md. docs/streams.md shows the calls in use.
 *
 * Decoding gives values that are wv_same as those encoded. Every later release reads what this one
 * writes. Within a release, the same values and options give the same bytes on every backend and
 * CPU, wherever the values are stored and in whatever pieces they are given. Compressed bytes also
 * depend on the version of libzstd.
 *
 * An encoder or decoder belongs to one thread at a time, and can be used again after an error. Its
 * heap must outlive it, and may be null if all values are inline. It keeps no word of that heap
 * between calls, so the heap may then be reset, and a host may collect and move its objects. */
#ifndef WV_STREAM_H
#define WV_STREAM_H

#include "heap.h"

WV_BEGIN_DECLS_

/* ---- Encoding ----
 *
 * When a value is refused, `count` is the index of the top-level value that contains the cause:
 *
 *     WV_ERR_MALFORMED  a word that is not valid
 *     WV_ERR_TYPE       an object that has no form as bytes
 *     WV_ERR_LIMIT      a cycle, nesting beyond WV_MAX_DEPTH, more than the heap's visit limit, or
 *                       a block beyond 4 GiB */

typedef struct wv_encoder wv_encoder;

/* NULL or zero means the default. */
typedef struct wv_encoder_options {
    const wv_allocator *allocator; /* for working memory; default: the C library's */
    /* A block ends after the top-level value that brings it to this many values. Nested values and
     * keys count, and so does every 8 bytes of a long string. Default: 65,536; at most 2^30. */
    size_t block_values;
    wv_error *error; /* filled by each failure; it must last as long as the encoder */
    /* Use zstd on the columns where it pays. Its own working memory, about 1 MiB, is the C
     * library's. In a build without zstd this is WV_ERR_UNSUPPORTED. */
    bool compress;
    void *reserved[6];
} wv_encoder_options;

/* Creates an encoder for the values of `heap`. Keep it for many streams, since it reuses its
 * memory. A block_values above 2^30 is WV_ERR_RANGE. On failure *out is NULL. */
WV_API wv_status wv_encoder_new(const wv_heap *heap, const wv_encoder_options *options,
                                wv_encoder **out);

/* Frees an encoder, with any stream in progress, or does nothing for NULL. */
WV_API void wv_encoder_free(wv_encoder *e);

/* Writes `n` values to `dst` as one whole stream of *size bytes, abandoning any stream in progress.
 * It may write to all of dst[0..capacity). With WV_ERR_NO_SPACE, *size is the capacity needed and
 * `count` is the number of values in the blocks that fitted; after other failures *size is 0. A
 * capacity of 0 allows a null `dst`. */
WV_API wv_result wv_encode(wv_encoder *e, const WValue *in, size_t n, void *dst, size_t capacity,
                           size_t *size);

/* Does what wv_encode does, but into a buffer that the encoder owns and grows, and points *bytes at
 * it. The bytes last until the encoder's next call. After a failure *bytes is NULL. */
WV_API wv_result wv_encode_buffered(wv_encoder *e, const WValue *in, size_t n, const void **bytes,
                                    size_t *size);

/* Adds `n` values to the stream in progress, or begins one. It stores the next *size bytes of the
 * stream in `dst`, also when it fails. Values whose block is not yet full are copied, and their
 * bytes come from a later call.
 *
 * WV_ERR_NO_SPACE means that `dst` is full: pass its bytes on and call again, with the values from
 * in[count] on. A refused value leaves the stream intact, so you may skip it, and after
 * WV_ERR_NO_MEMORY you may try again. Only after a block beyond 4 GiB can the stream not go on. */
WV_API wv_result wv_encoder_write(wv_encoder *e, const WValue *in, size_t n, void *dst,
                                  size_t capacity, size_t *size);

/* Ends the block early, so that a reader can have every value written so far. It stores *size bytes
 * in `dst`, also when it fails. With WV_ERR_NO_SPACE, pass those on and call again. */
WV_API wv_status wv_encoder_flush(wv_encoder *e, void *dst, size_t capacity, size_t *size);

/* Ends the stream, and stores its last bytes as wv_encoder_flush does. Once it has returned WV_OK,
 * the next write begins another stream. */
WV_API wv_status wv_encoder_finish(wv_encoder *e, void *dst, size_t capacity, size_t *size);

/* Abandons the stream in progress, with any bytes that have not yet been handed over. */
WV_API void wv_encoder_reset(wv_encoder *e);

/* ---- Decoding ----
 *
 * Every call reads streams that lie back to back, as `cat` leaves them, as if they were one.
 *
 * Decoding is safe on untrusted bytes, and they need no alignment. A cut stream is
 * WV_ERR_TRUNCATED, and damage or trailing bytes are WV_ERR_CORRUPT. A newer version, or a
 * compressed column in a build without zstd, is WV_ERR_UNSUPPORTED. After any failure out[0..count)
 * is good; the rest of `out` is untouched or nil. Equal strings and numbers may come out as one
 * object. Arrays, hashes and extensions never do. */

typedef struct wv_decoder wv_decoder;

/* NULL or zero means the default. A limit gives WV_ERR_LIMIT before the memory is asked for.
 * UINT64_MAX turns max_values or max_bytes off.
 *
 * Those two limit what is held at once: by one wv_decode or wv_decode_block, or by wv_decoder_read
 * since the last wv_heap_reset, or with no heap in one block. So a reader that resets its heap can
 * follow a log for ever. */
typedef struct wv_decoder_options {
    const wv_allocator *allocator; /* for working memory; default: the C library's */
    size_t max_depth;              /* of containers; default, and at most, WV_MAX_DEPTH */
    uint64_t max_values;           /* top-level and nested; default: 2^27 */
    uint64_t max_bytes;            /* of objects made plus working memory; default: 2 GiB */
    wv_error *error;               /* filled by each failure; it must last as long as the decoder */
    void *reserved[6];
} wv_decoder_options;

/* Creates a decoder that makes its values in `heap`. Keep it for many streams, since it reuses its
 * memory. A max_depth above WV_MAX_DEPTH is WV_ERR_RANGE. On failure *out is NULL. */
WV_API wv_status wv_decoder_new(wv_heap *heap, const wv_decoder_options *options, wv_decoder **out);

/* Frees a decoder, or does nothing for NULL. The values that it gave stay in the heap. */
WV_API void wv_decoder_free(wv_decoder *d);

/* Reads the whole stream in src[0..size) into `out`, abandoning any stream in progress. `count` is
 * the number of values. With WV_ERR_NO_SPACE, `out` holds the first `capacity` of them;
 * wv_stream_count says how many there are. */
WV_API wv_result wv_decode(wv_decoder *d, const void *src, size_t size, WValue *out,
                           size_t capacity);

/* Reads the next piece of a stream, which may have any size. It takes *used bytes and gives `count`
 * values, also when it fails.
 *
 * WV_OK means that it needs more bytes, or has met the end. WV_ERR_NO_SPACE means that more values
 * are due, whether or not `out` is full: call again with the bytes from src[*used] on, even if
 * there are none. Any other failure comes after the values of all earlier blocks, and is given
 * again by each call until wv_decoder_reset. */
WV_API wv_result wv_decoder_read(wv_decoder *d, const void *src, size_t size, size_t *used,
                                 WValue *out, size_t capacity);

/* Says whether the stream was whole; call it when there are no more bytes for wv_decoder_read. It
 * returns WV_OK, an earlier failure, or WV_ERR_TRUNCATED if the end marker has not been read. */
WV_API wv_status wv_decoder_finish(const wv_decoder *d);

/* Abandons the stream in progress and forgets any failure, so that wv_decoder_read can begin
 * another stream. */
WV_API void wv_decoder_reset(wv_decoder *d);

/* Returns how many bytes of the stream have been found good. After a failure, this is the offset of
 * the header, block, end marker or trailing byte at fault. */
WV_API uint64_t wv_decoder_offset(const wv_decoder *d);

/* What a stream's bytes are spent on. */
typedef enum wv_stream_part {
    WV_PART_FRAMING = 0,    /* headers, checksums, the directory and the end marker */
    WV_PART_TYPES = 1,      /* which type each value has, where a column holds several */
    WV_PART_CONTAINERS = 2, /* lengths of arrays and shapes of hashes */
    WV_PART_KEYS = 3,
    WV_PART_STRINGS = 4, /* and symbols */
    WV_PART_INTS = 5,    /* and BigInts */
    WV_PART_DOUBLES = 6,
    WV_PART_OTHER = 7
} wv_stream_part;

/* Returns how many of the stream's bytes, among those decoded so far, were spent on `part`. It
 * returns 0 for a number that is no part. Compressed bytes are divided in proportion. */
WV_API uint64_t wv_decoder_usage(const wv_decoder *d, wv_stream_part part);

/* ---- Blocks: counting, skipping and sharing among threads ---- */

typedef struct wv_stream_block {
    size_t offset, size; /* in bytes, with the block's header and checksum */
    size_t count;        /* top-level values; 0 for the end marker */
} wv_stream_block;

/* Moves *block on to the next block of the whole stream in src[0..size); a zeroed *block gives the
 * first. It checks headers, not contents. The last block is the last end marker; a step past that
 * is WV_ERR_RANGE. A failure leaves *block alone. */
WV_API wv_status wv_stream_next(const void *src, size_t size, wv_stream_block *block);

/* Sets *count to the number of top-level values in a whole stream, from its headers alone. An
 * untrusted stream can claim a huge number, so bound it before you allocate by it. After a failure
 * it covers the blocks before the fault. */
WV_API wv_status wv_stream_count(const void *src, size_t size, uint64_t *count);

/* Does what wv_decode does, for one block that wv_stream_next found in the same src[0..size).
 * Blocks may be read in any order, or by several threads that each have a decoder and a heap. */
WV_API wv_result wv_decode_block(wv_decoder *d, const void *src, size_t size,
                                 const wv_stream_block *block, WValue *out, size_t capacity);

WV_END_DECLS_

#endif
