/* The file or pipe that a command writes, through the library's writer. A file appears only at the
 * commit. A call that fails says why, and ends the program. */
#ifndef WVJSON_OUTPUT_H
#define WVJSON_OUTPUT_H

#include "buffer.h"
#include "compression.h"

#include <wvcodec/file.h>

typedef struct output {
    const char *name; /* for messages */
    bool is_terminal;
    wv_file_writer *writer;
    wv_error error;
    codec *compressor; /* NULL unless the name asks for one */
    buffer compressed;
} output;

/* The path "-" is standard output. It fills in the option `error`, so *out must not move. */
void output_open(output *out, const char *path, const wv_heap *heap, wv_file_options options);
/* Commits the output, and frees it. */
void output_close(output *out);

/* Takes the status of a call of the writer. */
void output_require(const output *out, wv_status status);
/* For an output with the option `raw`. */
void output_write(output *out, const void *bytes, size_t size);

#endif
