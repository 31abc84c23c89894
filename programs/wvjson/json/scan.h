/* Finds where a JSON value ends, or what is wrong with it. It makes nothing. */
#ifndef WVJSON_JSON_SCAN_H
#define WVJSON_JSON_SCAN_H

#include "json/source.h"

/* Offsets count from source_text. A value with a bad character in a string has both a fault and an
 * end. */
typedef struct scanned {
    const char *cause; /* of the first fault, or NULL */
    size_t fault;
    size_t end; /* 0 if there is none to be found */
} scanned;

/* Scans the value at `offset`, reading on as far as needed. */
scanned scan_value(source *text, size_t offset);

#endif
