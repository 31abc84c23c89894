/* The bytes and types of a stream's values, summed by path. */
#ifndef WVJSON_FIELDS_H
#define WVJSON_FIELDS_H

#include "columns.h"

#include <wvcodec/heap.h>

#include <stdio.h>

typedef struct fields fields;

fields *fields_new(const wv_heap *heap);
void fields_free(fields *f);

/* Counts a top-level value, which is the next one of its block's column. */
void fields_add(fields *f, column *c, WValue v);

/* A row for each path, the largest first. Shares are of `total` bytes. No value may follow. */
void fields_chart(fields *f, FILE *out, uint64_t total);

#endif
