/* Opening, reading and writing files, and leaving no half-written one behind. A call that fails
 * says why and ends the program. */
#ifndef WVJSON_FILES_H
#define WVJSON_FILES_H

#include "buffer.h"

#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>
#include <sys/stat.h>

typedef struct file {
    FILE *stream;
    const char *name; /* for messages */
} file;

/* Fills a closed standard descriptor with one that fails when used, lest a file take its number. */
void hold_standard_descriptors(void);
/* False for "-", /dev/stdout and other names of descriptors. */
bool names_file(const char *path);
bool is_open_as(const struct stat *status, file f);
/* 0 for a pipe or a device. */
uint64_t size_of(file f);

/* The path "-" is standard input or output. An output file appears only once it is closed. */
file open_input(const char *path);
file open_output(const char *path, file in);
void close_output(file out);
void remove_draft(void);

/* Opens for reading the file that an output is about to replace, making it if need be. Until it is
 * closed, other programs that do the same wait. */
file open_locked(const char *path, file in);

/* Adds what one read gives, of at most `most` bytes. False at the end of the input. */
bool read_some(file in, buffer *into, size_t most);
void write_all(file out, const void *bytes, size_t size);

#endif
