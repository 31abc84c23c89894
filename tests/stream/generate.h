/* Values from arbitrary bytes, with the repetition that the encoder looks for. */
#ifndef TESTS_STREAM_GENERATE_H
#define TESTS_STREAM_GENERATE_H

#include <wvcodec/heap.h>

/* A heap whose host has extensions and nothing else. The struct must stay put. */
typedef struct test_runtime {
    wv_heap *heap;
} test_runtime;

void runtime_open(test_runtime *runtime);
/* The same, or a heap with no host, whose values the encoder reads in place. */
void runtime_open_either(test_runtime *runtime, bool has_host);

/* Returns an array for the caller to free. */
WValue *generate_values(wv_heap *heap, const uint8_t *data, size_t size, size_t *n);
/* The same, but up to 1,500 values that are all of one pattern, as long columns need. */
WValue *generate_column(wv_heap *heap, const uint8_t *data, size_t size, size_t *n);

#endif
