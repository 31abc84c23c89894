/* A packed file as values: joined streams, or MessagePack. */
#ifndef WVJSON_PACKED_H
#define WVJSON_PACKED_H

#include "commands.h"

#include <wvcodec/stream.h>

typedef struct packed {
    file in;
    unsigned flags;
    wv_heap *heap;
    wv_decoder *decoder; /* NULL for MessagePack */
    buffer bytes;
    size_t at;       /* the bytes before this are used */
    uint64_t offset; /* of `at` in the file */
    bool has_ended;
    buffer *copy; /* if the caller sets this, bytes are added to it as they are used */

    WValue *values; /* the latest batch */
    size_t count;
} packed;

packed packed_open(file in, unsigned flags);
void packed_close(packed *p);

/* Resets the heap, and reads a batch. False at the end; at damage it fails, with the place. */
bool packed_read(packed *p);

#endif
