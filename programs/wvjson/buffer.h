/* Memory. Running out of it ends the program. */
#ifndef WVJSON_BUFFER_H
#define WVJSON_BUFFER_H

#include <stdlib.h>
#include <string.h>

/* Zeroed, for free(). */
__attribute__((returns_nonnull)) void *allocate(size_t count, size_t size);

/* Bytes that grow at the end. A zeroed one is empty; free `bytes` after use. */
typedef struct buffer {
    char *bytes;
    size_t size, capacity;
} buffer;

/* Returns the end, with room for `size` bytes there. It may move the bytes. */
__attribute__((returns_nonnull)) char *buffer_room(buffer *b, size_t size);
void buffer_add(buffer *b, const void *bytes, size_t size);
/* Removes the first `size` bytes. */
void buffer_drop(buffer *b, size_t size);

#endif
