/* A second decoder, written from docs/format.md and sharing no code with the library's. It is slow,
 * and refuses a block of more than 2^20 values with WV_ERR_LIMIT. It needs rounding to nearest. */
#ifndef TESTS_STREAM_PLAIN_DECODER_H
#define TESTS_STREAM_PLAIN_DECODER_H

#include <wvcodec/heap.h>

wv_result plain_decode(wv_heap *heap, const uint8_t *stream, size_t size, WValue *out,
                       size_t capacity);

enum { PLAIN_PLANES = 1 << 26, PLAIN_ZSTD = 1 << 27 };

/* A block or an end marker. */
typedef struct plain_block {
    uint8_t first, version;
    bool is_note;
    uint32_t forms; /* bit k for a column of tag k, and the two above */
    size_t offset, size;
    WValue values; /* an array; nil for an end marker, or a note that was not read */
    WValue rows;   /* an array, for a block of values; otherwise nil */
} plain_block;

wv_result plain_blocks(wv_heap *heap, const uint8_t *stream, size_t size, bool reads_notes,
                       plain_block *out, size_t capacity);

#endif
