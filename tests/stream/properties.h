/* What must hold for any input. The fuzzers search for a failure, and the tests try seeded random
 * input on every CPU. A failure prints its line and aborts. */
#ifndef TESTS_STREAM_PROPERTIES_H
#define TESTS_STREAM_PROPERTIES_H

#include <wvcodec/stream.h>

__attribute__((noreturn)) void property_failed(const char *file, int line, const char *text);
#define MUST(condition) ((condition) ? (void)0 : property_failed(__FILE__, __LINE__, #condition))
#define MUST_OK(call) MUST((call) == WV_OK)

#ifdef WV_WITH_ZSTD
#define HAS_ZSTD true
#else
#define HAS_ZSTD false
#endif

/* Exactly as large as asked, so that a sanitizer sees any overrun; free() it. */
void *exact_memory(size_t size);
void must_be_same(const wv_heap *heap_a, const WValue *a, const wv_heap *heap_b, const WValue *b,
                  size_t n);

/* Values made from the bytes encode alike on every backend, at once and in pieces, and come back
 * the same from every decoder, with and without `compress`. Returns the `forms` of plain_block that
 * their streams had. */
uint32_t property_round_trip(const uint8_t *data, size_t size);

/* With their checks repaired, the bytes get one verdict from every decoder, and what is accepted is
 * valid and can be encoded again. */
void property_decode(const uint8_t *data, size_t size);

/* These feed the incremental calls `step` values or bytes at a time, with room for as many. */
size_t encode_in_pieces(wv_encoder *e, const WValue *in, size_t n, size_t step, uint8_t *out);
wv_result decode_in_pieces(wv_decoder *d, const uint8_t *stream, size_t size, size_t step,
                           WValue *out, size_t capacity);

#endif
