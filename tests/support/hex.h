/* Bytes written as hexadecimal digits, with any spaces between them. */
#ifndef TESTS_SUPPORT_HEX_H
#define TESTS_SUPPORT_HEX_H

#include "support/test.h"

#include <stdlib.h>

typedef struct hex_bytes {
    uint8_t *data;
    size_t size;
} hex_bytes;

/* They last until the test ends. */
static inline hex_bytes from_hex(const char *digits)
{
    hex_bytes b = {test_memory(strlen(digits) / 2 + 1, 1), 0};
    for (; *digits != '\0'; digits += *digits == ' ' ? 1 : 2) {
        if (*digits != ' ')
            b.data[b.size++] = (uint8_t)strtoul((char[]){digits[0], digits[1], '\0'}, NULL, 16);
    }
    return b;
}

static inline bool equals_hex(const void *data, size_t size, const char *digits)
{
    hex_bytes wanted = from_hex(digits);
    return size == wanted.size && memcmp(data, wanted.data, size) == 0;
}

#endif
