/* gzip and zstd behind one interface, a piece at a time. */
#ifndef WVJSON_COMPRESSION_H
#define WVJSON_COMPRESSION_H

#include <stdbool.h>
#include <stddef.h>

typedef enum compression { PLAIN, GZIP, ZSTD } compression;

/* How many of a file's first bytes it takes to know its compression, given the first `size`. */
size_t compression_mark_size(const char *bytes, size_t size);
compression compression_of_bytes(const char *bytes, size_t size);
/* The name of another compressor whose files begin so, or NULL. */
const char *unread_compression(const char *bytes, size_t size);
/* By the ending of the name, or of the file to which it links. */
compression compression_of_name(const char *path);

typedef struct codec codec;

/* A step moves both pointers on, and lowers both sizes. */
typedef struct flow {
    const char *in;
    size_t in_size;
    char *out;
    size_t out_size;
    bool is_last; /* no input follows this */
} flow;

codec *compressor_new(compression kind);
/* True once it has put out the end of the file. */
bool compress_step(codec *c, flow *f);

/* It takes any number of members or frames, and verifies their checksums. */
codec *decompressor_new(compression kind);
/* Returns NULL, or what is wrong. Given room, it makes no output only if it has used all the input.
 */
const char *decompress_step(codec *c, flow *f);

void codec_free(codec *c);

#endif
