/* Values to and from the stream format of docs/format.md. docs/streams.md shows the calls in use.
 *
 * Decoding gives values that are wv_same as those encoded. Every later release reads what this one
 * writes. Within a release, the same values and block size give the same bytes on every backend and
 * CPU, wherever the values are stored and in whatever pieces they are given.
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
 * A failure's `count` is the index of the top-level value that holds the cause: WV_ERR_MALFORMED
 * for a word that is not valid, WV_ERR_TYPE for an object that has no form as bytes, and
 * WV_ERR_LIMIT for a cycle, or a value beyond WV_MAX_DEPTH, the heap's visit limit or 4 GiB of
 * output. */

typedef struct wv_encoder wv_encoder;

/* NULL or zero means the default. */
typedef struct wv_encoder_options {
    const wv_allocator *allocator; /* for working memory; default: the C library's */
    /* A block ends after the top-level value that brings it to this many values. Nested values and
     * keys count, and so does every 8 bytes of a long string. Default: 65,536; at most 2^30. */
    size_t block_values;
    wv_error *error; /* filled by each failure; it must last as long as the encoder */
    void *reserved[7];
} wv_encoder_options;

WV_API wv_status wv_encoder_new(const wv_heap *heap, const wv_encoder_options *options,
                                wv_encoder **out);
WV_API void wv_encoder_free(wv_encoder *e);

/* Writes one whole stream of *size bytes, abandoning any stream in progress. It may write to all of
 * dst[0..capacity). With WV_ERR_NO_SPACE, *size is the capacity needed and `count` is the number of
 * values in the blocks that fitted; after other failures *size is 0. A capacity of 0 allows a null
 * `dst`. */
WV_API wv_result wv_encode(wv_encoder *e, const WValue *in, size_t n, void *dst, size_t capacity,
                           size_t *size);

/* The same for a caller who does not know the size: the stream goes into a buffer that the encoder
 * owns, and that lasts until its next call. After a failure *bytes is NULL. */
WV_API wv_result wv_encode_buffered(wv_encoder *e, const WValue *in, size_t n, const void **bytes,
                                    size_t *size);

/* These three write a stream in pieces of any size. Each stores *size bytes in `dst`, also when it
 * fails. WV_ERR_NO_SPACE means that `dst` is full: pass its bytes on and call again, with the
 * values from in[count] on. A refused value leaves the stream intact, so the caller may skip it;
 * and after WV_ERR_NO_MEMORY it may call again. Only a block beyond 4 GiB is the end of a stream.
 */
WV_API wv_result wv_encoder_write(wv_encoder *e, const WValue *in, size_t n, void *dst,
                                  size_t capacity, size_t *size);
/* Ends the block early, so that a reader can have every value written so far. */
WV_API wv_status wv_encoder_flush(wv_encoder *e, void *dst, size_t capacity, size_t *size);
/* Ends the stream. Once it has returned WV_OK, the next write begins another. */
WV_API wv_status wv_encoder_finish(wv_encoder *e, void *dst, size_t capacity, size_t *size);
/* Abandons the stream in progress. */
WV_API void wv_encoder_reset(wv_encoder *e);

/* ---- Decoding ----
 *
 * The bytes need no trust and no alignment. A cut stream is WV_ERR_TRUNCATED, damage or trailing
 * bytes are WV_ERR_CORRUPT, and a newer version is WV_ERR_UNSUPPORTED. After any failure
 * out[0..count) is good; the rest of `out` is untouched or nil. Equal strings and numbers may come
 * out as one object. Arrays, hashes and extensions never do. */

typedef struct wv_decoder wv_decoder;

/* NULL or zero means the default. Limits give WV_ERR_LIMIT before the memory is asked for, and
 * UINT64_MAX lifts one. A limit that is set here covers each stream. In wv_decoder_read a default
 * one counts from the last wv_heap_reset, or for each block if there is no heap, so a reader that
 * resets its heap can go on for ever. */
typedef struct wv_decoder_options {
    const wv_allocator *allocator; /* for working memory; default: the C library's */
    size_t max_depth;              /* of containers; default, and at most, WV_MAX_DEPTH */
    uint64_t max_values;           /* top-level and nested; default: 2^27 */
    uint64_t max_bytes;            /* of objects made plus working memory; default: 2 GiB */
    bool limits_per_reset;         /* the limits set above count as the default ones do */
    bool joined;                   /* streams back to back, as `cat` leaves them, are read as one */
    wv_error *error;               /* filled by each failure; it must last as long as the decoder */
    void *reserved[6];
} wv_decoder_options;

WV_API wv_status wv_decoder_new(wv_heap *heap, const wv_decoder_options *options, wv_decoder **out);
WV_API void wv_decoder_free(wv_decoder *d);

/* Reads one whole stream, abandoning any stream in progress. With WV_ERR_NO_SPACE, `out` holds the
 * first `capacity` values; wv_stream_count says how many there are. */
WV_API wv_result wv_decode(wv_decoder *d, const void *src, size_t size, WValue *out,
                           size_t capacity);

/* Reads a stream in pieces of any size: takes *used bytes and gives `count` values, also when it
 * fails. WV_OK means that it needs more bytes, or has met the end. WV_ERR_NO_SPACE means that more
 * values are due, whether or not `out` is full: call again with the bytes from src[*used] on, even
 * if there are none. Any other failure comes after the values of all earlier blocks, and repeats
 * until a reset. */
WV_API wv_result wv_decoder_read(wv_decoder *d, const void *src, size_t size, size_t *used,
                                 WValue *out, size_t capacity);
/* For when the bytes run out: WV_OK if the stream was whole, and otherwise why not. */
WV_API wv_status wv_decoder_finish(const wv_decoder *d);
/* Prepares wv_decoder_read for another stream. */
WV_API void wv_decoder_reset(wv_decoder *d);

/* How many bytes of the stream have been found good. After a failure, this is the offset of the
 * header, block, end marker or trailing byte at fault. */
WV_API uint64_t wv_decoder_offset(const wv_decoder *d);

/* What a stream's bytes are spent on. */
typedef enum wv_stream_part {
    WV_PART_FRAMING = 0,    /* headers, checksums and the end marker */
    WV_PART_TYPES = 1,      /* which type each value has, where a column holds several */
    WV_PART_CONTAINERS = 2, /* lengths of arrays and shapes of hashes */
    WV_PART_KEYS = 3,
    WV_PART_STRINGS = 4, /* and symbols */
    WV_PART_INTS = 5,    /* and BigInts */
    WV_PART_DOUBLES = 6,
    WV_PART_OTHER = 7
} wv_stream_part;

/* The bytes of one part among those decoded so far; 0 for a number that is no part. */
WV_API uint64_t wv_decoder_usage(const wv_decoder *d, wv_stream_part part);

/* ---- Blocks: counting, skipping and sharing among threads ---- */

typedef struct wv_stream_block {
    size_t offset, size; /* in bytes, with the block's header and checksum */
    size_t count;        /* top-level values; 0 for the end marker */
} wv_stream_block;

/* Steps from *block to the next one in a whole stream; a zeroed *block gives the first. It checks
 * headers, not contents. A failure leaves *block alone; past the end marker it is WV_ERR_RANGE. */
WV_API wv_status wv_stream_next(const void *src, size_t size, wv_stream_block *block);
/* The number of top-level values, from the headers alone. It comes from the stream, so bound it
 * before allocating by it. After a failure it covers the blocks before the fault. */
WV_API wv_status wv_stream_count(const void *src, size_t size, uint64_t *count);
/* These two do the same under a decoder's options. So they can pass from one joined stream to the
 * next, with an end marker only after the last, and they explain a failure. */
WV_API wv_status wv_decoder_next_block(const wv_decoder *d, const void *src, size_t size,
                                       wv_stream_block *block);
WV_API wv_status wv_decoder_count(const wv_decoder *d, const void *src, size_t size,
                                  uint64_t *count);
/* wv_decode for one block that either way of stepping found in the same `src`. */
WV_API wv_result wv_decode_block(wv_decoder *d, const void *src, size_t size,
                                 const wv_stream_block *block, WValue *out, size_t capacity);

WV_END_DECLS_

#endif
