#ifndef EXAMPLES_WVJSON_H
#define EXAMPLES_WVJSON_H

#include "json_values.h"

typedef struct file {
    FILE *stream;
    const char *name; /* for messages */
} file;

/* Prints the message, removes any unfinished output file, and exits with status 1. */
__attribute__((noreturn, format(printf, 1, 2))) void fail(const char *format, ...);
/* For calls that can only run out of memory. */
void require(wv_status status);

/* The path "-" is standard input or output. An output file appears only once it is closed. */
file open_input(const char *path);
file open_output(const char *path);
void close_output(file out);
/* Fails if a write has failed. */
void check_output(file out);

void pack(file in, file out);
void unpack(file in, file out, const wv_decoder_options *limits);
void inspect(file in, file out, const wv_decoder_options *limits);

#endif
