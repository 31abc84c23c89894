/* The golden files of format 2 that are only read. Their bytes came from choices that may change,
 * and from some version of libzstd. */
#ifndef TESTS_STREAM_SAMPLES_2_H
#define TESTS_STREAM_SAMPLES_2_H

#include "common.h"

#include <wvcodec/file.h>

typedef enum writing {
    AS_MESSAGE,
    AS_ROWS,    /* by the file writer, as are those below */
    AS_ITEMS,   /* of the one value */
    AS_STREAMS, /* in one write, a stream of items for each value, and of a row for the last */
    AS_BATCHES  /* of the Arrow table in samples_2.c */
} writing;

typedef struct sample_2 {
    const char *name;
    values (*make)(wv_heap *heap);
    writing writing;
    bool is_compressed;
    size_t block_values;
} sample_2;
extern const sample_2 samples_2[];
extern const size_t sample_2_count;

/* What this build writes for these values, in the way that the sample says. */
bytes write_as(const sample_2 *s, const wv_heap *heap, values in);

#endif
