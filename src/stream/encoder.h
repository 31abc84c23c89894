/* The encoder. encoder_blocks.c turns values into blocks, and encoder.c hands their bytes over. */
#ifndef WV_STREAM_ENCODER_H
#define WV_STREAM_ENCODER_H

#include "heap/stage.h"
#include "stream/writer.h"

struct wv_encoder {
    const wv_heap *heap;
    wv_allocator allocator;
    wv_error *error;
    size_t block_values;
    uint64_t seed;
    struct wv_scratch scratch;
    struct wv_buffer spill; /* a block that did not fit the output */
    size_t spilled;         /* the bytes of it that the last block used */
    struct wv_buffer own;   /* the output of wv_encode_buffered */
    size_t own_size;
    struct wv_stage *stage; /* the values of the open block; NULL until one is staged */
    uint64_t weight;        /* of those values */
    size_t litter;          /* how far the stage has grown for values that were then refused */
    unsigned turns_staged;  /* before a host's arrays are tried in place again */
    bool has_sections;      /* where they pay; otherwise each block is one column */
    struct wv_sections sections;

    /* If it is set, this is shown each block of values, with all its columns taken apart. */
    void (*observe)(void *context, struct wv_column *root, size_t block_size);
    void *context;

    enum { ENCODER_IDLE, ENCODER_OPEN, ENCODER_ENDED } state;
    enum { ENCODER_NOTHING, ENCODER_ONE_ARRAY, ENCODER_VALUES } holds; /* in the blocks so far */
    bool continues; /* the file layer has put a stream before this one, in the same write */
    uint32_t link;
    uint8_t marker[WV_PREAMBLE_SIZE]; /* the preamble, and later the end marker */
    const uint8_t *pending;           /* bytes that the caller has yet to take */
    size_t pending_size;
};
_Static_assert(WV_END_SIZE <= WV_PREAMBLE_SIZE, "they share a buffer");

struct encoder_output {
    uint8_t *dst;
    size_t capacity, size;
    bool grows; /* it is the encoder's own buffer */
};

WV_INLINE void wv_encoder_pend(wv_encoder *e, const uint8_t *bytes, size_t size)
{
    e->pending = bytes;
    e->pending_size = size;
}

/* wv_encoder_write, from in[first] on. Its count and its messages count from in[0]. */
wv_result wv_encoder_add(wv_encoder *e, const WValue *in, size_t first, size_t n, void *dst,
                         size_t capacity, size_t *size);

/* Takes values from in[first] on, and returns the index that it reached. They make a block, which
 * is then pending, or else join the open one. With `is_all`, no values follow in[end - 1]. */
wv_result wv_encoder_take(wv_encoder *e, const struct encoder_output *out, const WValue *in,
                          size_t first, size_t end, bool is_all);
/* A block that the caller has put together. Its root column has these words, unless `plant` makes
 * it something else. */
struct wv_block_source {
    enum wv_role role;
    bool has_items; /* for a summary */
    wv_heap *heap;  /* it is direct */
    const WValue *words;
    size_t n;
    wv_status (*plant)(void *context, struct wv_column *root);
    void *context;
};

/* Makes such a block pending, in a stream that has just been flushed. */
wv_status wv_encoder_put(wv_encoder *e, const struct wv_block_source *source);
/* Makes the open block pending. */
wv_status wv_encoder_close_stage(wv_encoder *e, const struct encoder_output *out);
void wv_encoder_clear_stage(wv_encoder *e);

#endif
