/* What the decoder's two ways of reading share: all at once, and in pieces. */
#ifndef WV_STREAM_DECODER_H
#define WV_STREAM_DECODER_H

#include "heap/stage.h"
#include "stream/reader.h"

struct wv_decoder {
    wv_heap *heap;
    wv_error *error;
    size_t max_depth;
    struct wv_meter values;
    uint64_t resets; /* the heap's count, when the limits were last renewed */

    /* Its meter is max_bytes. That pays for what is on the stack, for an estimate of each object,
     * and for what the next two hold. */
    struct wv_scratch scratch;
    struct wv_metered working, boxable; /* the decoder's allocator, and the heap's */
    struct wv_buffer input;             /* a header or block that has come in pieces */
    struct wv_stage *stage;             /* a block's values that did not fit the caller's array */
    struct wv_buffer staged;            /* their words */
    struct wv_zstd zstd;

    struct decoder_progress {
        enum wv_expected expecting;
        wv_status failure;
        const char *cause; /* of that, unless it is a heap's or a limit's */
        bool is_too_deep;
        bool at_once; /* so that reading in pieces must begin afresh */
        uint64_t offset;
        uint64_t usage[WV_PART_COUNT];
        uint32_t link;
        struct wv_header header;
        size_t buffered;       /* bytes in `input` */
        size_t staged, handed; /* values of the stage */
    } stream;
};

/* The caller's array. */
struct decoder_output {
    WValue *values;
    size_t capacity, count;
};

WV_INLINE void wv_decoder_pass_framing(wv_decoder *d, size_t size)
{
    d->stream.offset += size;
    d->stream.usage[WV_PART_FRAMING] += size;
}

WV_INLINE wv_status wv_decoder_refuse(wv_decoder *d, wv_status status, const char *cause)
{
    d->stream.cause = cause;
    return status;
}

/* Fills the caller's wv_error for a failure at the stream's offset. */
WV_COLD void wv_decoder_explain(const wv_decoder *d, wv_status status);
void wv_decoder_clear_stage(wv_decoder *d);

/* Starts the limits afresh, between blocks. */
void wv_decoder_renew_limits(wv_decoder *d);

/* Do the limits allow a block's values after `ahead` more, and could its column hold them? */
wv_status wv_decoder_admit(wv_decoder *d, const struct wv_header *header, uint64_t ahead);
/* Makes a tree of a block that has been admitted, for values in `heap`. It lasts until the scratch
 * stack is finished. The caller says where the payload is, and then calls wv_block_open. */
void wv_decoder_begin(wv_decoder *d, wv_heap *heap, const struct wv_header *header,
                      struct wv_stored_block *out);
/* Takes over the cause of a failure to read a block's tree, and returns the status to pass on. */
wv_status wv_decoder_blame(wv_decoder *d, const struct wv_stored_block *b, wv_status status);

/* A block is decoded in two steps, so that nothing is allocated for values that it only claims. The
 * first verifies it and opens all of it. After a failure of the second, `out` holds nil. */
wv_status wv_decoder_open(wv_decoder *d, wv_heap *heap, const uint8_t *block,
                          const struct wv_header *header, struct wv_stored_block *out);
wv_status wv_decoder_box(wv_decoder *d, struct wv_stored_block *b, WValue *out);
/* Makes a note's values, and the array of their words, in a heap with no host. */
wv_status wv_decoder_read_note(wv_decoder *d, wv_heap *heap, const uint8_t *block,
                               const struct wv_header *header, const WValue **out);
/* Verifies a note, and counts it as framing. */
wv_status wv_decoder_pass_note(wv_decoder *d, const uint8_t *block, const struct wv_header *header);

#endif
