/* What must hold of tables for any input; see stream/properties.h. */
#ifndef TESTS_TABLE_PROPERTIES_H
#define TESTS_TABLE_PROPERTIES_H

#include "../stream/properties.h"

#include <wvcodec/table.h>

/* Rows that an import has given; free() the words. */
typedef struct collected {
    WValue *words;
    size_t count, batches;
} collected;

/* Imports a whole stream into *out, which starts empty. */
wv_status collect(wv_heap *heap, struct ArrowArrayStream *stream, wv_error *error, collected *out);

/* With `exact`, the rows come back the same from an export, and from a scan of their stream. Under
 * any options, a scan gives what an export does. */
void property_table(const wv_heap *heap, const WValue *rows, size_t n, size_t block_values);
/* The same for values made from the bytes. */
void property_generated_table(const uint8_t *data, size_t size);

/* With their checks repaired, the bytes get the decoder's verdict and rows from a scan. If
 * they have notes, which may lie, a scan either names the byte at fault or gives those rows. */
void property_scan(const uint8_t *data, size_t size);

/* An Arrow array made from the bytes is refused with a message, or gives rows that round-trip. */
void property_import(const uint8_t *data, size_t size);

#endif
