/* A packed input as values: streams, or MessagePack. A failure is left in the input. */
#ifndef WVJSON_PACKED_H
#define WVJSON_PACKED_H

#include "commands.h"

#include <wvcodec/msgpack.h>

typedef struct packed {
    input *in;
    unsigned flags;
    wv_heap *heap;
    wv_error error;
    wv_file_block block; /* the latest; of MessagePack, only the values, their count and offset */

    wv_decoder *decoder;
    wv_file *file;
    wv_file_reader *reader;

    buffer bytes; /* of MessagePack, which are used up to `at` */
    size_t at;
    bool has_ended;
    wv_msgpack_progress progress;
    WValue *values;
} packed;

/* *p must not move. */
void packed_open(packed *p, input *in, unsigned flags);
void packed_close(packed *p);

/* Resets the heap, and reads a block. False at the end, or after a failure. */
bool packed_read(packed *p);

/* ---- For a command that has the library do the reading ---- */

/* NULL after a failure. */
wv_file *packed_file(input *in);
/* For max_values and max_bytes. */
static inline uint64_t limit_of(unsigned flags) { return flags & NO_LIMITS ? UINT64_MAX : 0; }
/* What to add to the library's message. */
const char *remedy_for(wv_status status, const wv_error *error, unsigned flags);
bool has_stream_mark(const char *bytes, size_t size);

#endif
