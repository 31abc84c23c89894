#include "buffer.h"
#include "report.h"

static void *obtained(void *memory)
{
    if (memory == NULL)
        FAIL("out of memory");
    return memory;
}

void *allocate(size_t count, size_t size) { return obtained(calloc(count != 0 ? count : 1, size)); }

char *buffer_room(buffer *b, size_t size)
{
    if (size >= b->capacity - b->size) {
        bool is_possible = size < SIZE_MAX / 4 && b->size < SIZE_MAX / 4;
        b->capacity = b->size + b->size / 2 + size + 64;
        b->bytes = obtained(is_possible ? realloc(b->bytes, b->capacity) : NULL);
    }
    return b->bytes + b->size;
}

void buffer_add(buffer *b, const void *bytes, size_t size)
{
    memcpy(buffer_room(b, size), bytes, size);
    b->size += size;
}

void buffer_drop(buffer *b, size_t size)
{
    b->size -= size;
    if (size != 0)
        memmove(b->bytes, b->bytes + size, b->size);
}
