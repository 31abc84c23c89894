/* The bytes of a file or a pipe, decompressed if they are gzip or zstd. A failure does not end the
 * program: it leaves its cause in `fault`, and the input then gives nothing more. */
#ifndef WVJSON_INPUT_H
#define WVJSON_INPUT_H

#include "buffer.h"
#include "compression.h"

#include <stdint.h>

typedef struct input {
    const char *path;
    const char *name; /* for messages */
    uint64_t size;    /* as it is stored; 0 for a pipe or a device */
    char fault[512];

    int descriptor;
    codec *decompressor;            /* NULL if there is no need */
    const char *unread_compression; /* that it seems to have, or NULL */
    buffer ahead;                   /* read, and from `at` on not yet used */
    size_t at;
    uint64_t offset; /* how much has been read */
    bool has_ended;
} input;

/* The path "-" is standard input. Close the input also after a failure. */
void input_open(input *in, const char *path);
void input_close(input *in);

static inline bool has_failed(const input *in) { return in->fault[0] != '\0'; }
/* Only the first cause is kept. */
__attribute__((format(printf, 2, 3))) void input_fail(input *in, const char *format, ...);
/* Reports any fault, and then ends the program. */
void input_require(const input *in);

/* What one read gives. 0 at the end, or after a failure. */
size_t input_read(input *in, void *dst, size_t capacity);
/* Adds that to a buffer. False if it was nothing. */
static inline bool input_add(input *in, buffer *into, size_t most)
{
    size_t size = input_read(in, buffer_room(into, most), most);
    into->size += size;
    return size != 0;
}

/* Damage to compressed data looks like bad text until the checksum is reached. This reads on to
 * find out, unless the input is a pipe, which may have no end. */
void input_verify(input *in);

#endif
