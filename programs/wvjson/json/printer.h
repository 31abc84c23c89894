/* Values as JSON Lines. A line is written whole or not at all. */
#ifndef WVJSON_JSON_PRINTER_H
#define WVJSON_JSON_PRINTER_H

#include "output.h"

#include <wvcodec/heap.h>

typedef struct json_printer json_printer;

/* A lenient printer has a form for every value. `source_name` is for messages. */
json_printer *json_printer_new(output *out, const wv_heap *heap, bool lenient,
                               const char *source_name);
void json_printer_free(json_printer *p);

/* Writes a line for each value. False if it has refused one, and reported why; the lines before
 * that are written. */
bool json_print(json_printer *p, const WValue *values, size_t count);

#endif
