/* Short cuts for the stream tests. Memory and heaps last until the test ends. */
#ifndef TESTS_STREAM_COMMON_H
#define TESTS_STREAM_COMMON_H

#include "support/values.h"

#include <wvcodec/stream.h>

typedef struct bytes {
    uint8_t *data;
    size_t size;
} bytes;

typedef struct values {
    WValue *words;
    size_t count;
} values;

bytes join(bytes a, bytes b);
values values_new(size_t count);
__attribute__((format(printf, 2, 3))) WValue a_text(wv_heap *heap, const char *format, ...);
WValue a_hash(wv_heap *heap, const WValue *keys, const WValue *items, size_t n);
/* `depth` arrays around a nil, each with `width` times the same item. */
WValue a_tower(wv_heap *heap, int depth, size_t width);

/* A block size of 0 is the default. */
bytes encode(const wv_heap *heap, values in, size_t block_values);
wv_result try_encode(const wv_heap *heap, values in);
wv_result try_decode(wv_heap *heap, const wv_decoder_options *options, bytes stream, values out);

void expect_same(const wv_heap *heap_a, values a, const wv_heap *heap_b, values b);
void expect_bytes(bytes got, bytes wanted);
void expect_decodes_to(bytes stream, wv_heap *into, const wv_heap *heap, values wanted);
/* Returns the stream's size. */
size_t expect_round_trip(const wv_heap *heap, values in);

bytes load(const char *path);
/* A file in golden/. If WVCODEC_ADD_GOLDEN is set, one that is missing is made from `fresh`. */
bytes golden_file(const char *name, bytes fresh);

/* The values of the valid golden files, which between them use every form of column. */
typedef struct sample {
    const char *name;
    values (*make)(wv_heap *heap);
    size_t block_values;
    bool is_superseded; /* the encoder now chooses other forms, so the file is only read */
} sample;
extern const sample samples[];
extern const size_t sample_count;
/* One of each kind. */
values every_kind(wv_heap *heap, bool extensions);
values standard_extensions(wv_heap *heap);
WValue a_record(wv_heap *heap, size_t i);

#endif
