#ifndef EXAMPLES_WVJSON_H
#define EXAMPLES_WVJSON_H

#include "json_values.h"

#include <sys/stat.h>

typedef enum command { PACK, UNPACK, INSPECT, COMMAND_COUNT } command;

typedef struct file {
    FILE *stream;
    const char *name; /* for messages */
} file;

/* Prints the message, removes any unfinished output file, and exits with status 1. */
__attribute__((noreturn, format(printf, 1, 2))) void fail(const char *format, ...);
/* For calls that can only run out of memory. */
void require(wv_status status);
/* Escapes control codes, which a terminal would obey. */
void print_text(FILE *stream, const char *text);

/* Fills a closed standard descriptor with one that fails when used, lest a file take its number. */
void hold_standard_descriptors(void);
/* False for "-", /dev/stdout and other names of descriptors. */
bool names_file(const char *path);
bool is_open_as(const struct stat *status, file f);

/* The path "-" is standard input or output. An output file appears only once it is closed. */
file open_input(const char *path);
file open_output(const char *path, file in);
void close_output(file out);
/* Fails if a write has failed. */
void check_output(file out);
void remove_draft(void);

/* Fails if the file at `path` is of the kind that this command reads. */
void guard_output(command what, file in, const char *path);

void pack(file in, file out);
void unpack(file in, file out, const wv_decoder_options *limits);
void inspect(file in, file out, const wv_decoder_options *limits);

#endif
