/* How messages and charts name a value's kind and its path. */
#ifndef WVJSON_NAMES_H
#define WVJSON_NAMES_H

#include "buffer.h"

#include <wvcodec/heap.h>

/* wv_general_kind_of, for a value that is known to be good. */
wv_kind kind_of(const wv_heap *heap, WValue v);

/* Paths are written as in jq: `.tags[2]`, `.["first name"]`, and `.` for a top-level value. A path
 * starts as an empty buffer. */
void path_add_key(buffer *path, const char *key, size_t length);
void path_add_text(buffer *path, const char *step); /* such as "[2]" */
/* Ends with a NUL, and is for print_text. It lasts until the path changes. */
const char *path_text(buffer *path);

#endif
