/* A second decoder, written from docs/format.md and sharing no code with the library's. It is slow,
 * and trusts a header's counts with memory, so give it only streams within the library's limits. */
#ifndef TESTS_STREAM_PLAIN_DECODER_H
#define TESTS_STREAM_PLAIN_DECODER_H

#include <wvcodec/heap.h>

/* Needs rounding to nearest. */
wv_result plain_decode(wv_heap *heap, const uint8_t *stream, size_t size, WValue *out,
                       size_t capacity);

#endif
