/* JSON, read by Jansson, as WValues. The races replay its tree. */
#ifndef BENCH_JSON_VALUES_H
#define BENCH_JSON_VALUES_H

#include <wvcodec/wvcodec.h>

#include <jansson.h>

/* A repeated key is refused, because Jansson would silently keep only its last value. */
#define JSON_VALUES_FLAGS (JSON_DECODE_ANY | JSON_ALLOW_NUL | JSON_REJECT_DUPLICATES)

/* Reads one document, after a byte-order mark if there is one. On failure it prints the file's
 * name, the position and the reason, and returns NULL. */
json_t *json_read_file(const char *path);

/* Objects become hashes with string keys, in order. */
wv_status json_to_value(wv_heap *heap, json_t *json, WValue *out);

/* The scalars of a document, in order and without the keys, in an array for the caller to free.
 * NULL if memory runs out. */
json_t **json_leaves(json_t *json, size_t *count);

#endif
