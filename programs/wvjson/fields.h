/* The bytes and types of a stream's values, summed by path. */
#ifndef WVJSON_FIELDS_H
#define WVJSON_FIELDS_H

#include <wvcodec/file.h>

#include <stdio.h>

typedef struct fields fields;

fields *fields_new(const wv_heap *heap);
void fields_free(fields *f);

/* Counts a value, as the `visit` of wv_file_measure. */
void fields_add(void *context, const wv_value_cost *cost);

/* A row for each path, the largest first. Shares are of `total` bytes. No value may follow. */
void fields_chart(fields *f, FILE *out, uint64_t total);

#endif
