/* A file of JSON as values: one document, JSON Lines, documents back to back, or an RFC 7464
 * sequence. */
#ifndef WVJSON_JSON_READER_H
#define WVJSON_JSON_READER_H

#include "json/source.h"

#include <wvcodec/heap.h>

typedef struct json_options {
    bool items;         /* the values are the items of top-level arrays */
    bool skip_bad;      /* what would be refused is reported and dropped */
    bool round_numbers; /* a fraction becomes a double even if that loses digits */
} json_options;

typedef struct json_batch {
    const WValue *values; /* they last until the next call */
    size_t count;
    bool is_last;
    bool is_lone_array;   /* the whole input is one array, and not a record of a sequence */
    location large_value; /* where the final value begins, if it alone has the weight asked for */
} json_batch;

typedef struct json_reader json_reader;

json_reader *json_open(input *in, wv_heap *heap, json_options options);
/* Reads up to the value that brings the batch to `weight`, as wv_encoder_options counts it. Much
 * bad text ends a batch early. Between calls the heap may be reset. False if it has refused the
 * input, and reported why. */
bool json_read(json_reader *r, uint64_t weight, json_batch *batch);
/* Says whether any record was dropped, and if so reports how many. */
bool json_report_dropped(const json_reader *r);
void json_close(json_reader *r);

#endif
