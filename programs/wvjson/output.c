#include "output.h"
#include "paths.h"
#include "report.h"

#include <unistd.h>

#define PIECE_SIZE ((size_t)128 << 10)

void output_require(const output *out, wv_status status)
{
    if (status != WV_OK)
        FAIL("%s: %s", out->name, out->error.message);
}

void output_open(output *out, const char *path, const wv_heap *heap, wv_file_options options)
{
    bool is_standard = strcmp(path, "-") == 0;
    compression kind = options.raw ? compression_of_name(path) : PLAIN;
    *out = (output){.name = is_standard ? "<stdout>" : path,
                    .is_terminal = is_terminal(path, STDOUT_FILENO)};
    if (out->is_terminal && !options.raw)
        FAIL("a stream is binary: name an output file, or redirect the output");
    if (kind != PLAIN && options.append)
        FAIL("%s: --append does not add to compressed files", path);
    if (kind != PLAIN)
        out->compressor = compressor_new(kind);
    options.error = &out->error;
    output_require(
        out, wv_file_writer_open(heap, &options, is_standard ? "/dev/stdout" : path, &out->writer));
}

static void write_compressed(output *out, flow f)
{
    for (bool has_ended = false; f.is_last ? !has_ended : f.in_size != 0;) {
        f.out = buffer_room(&out->compressed, PIECE_SIZE);
        f.out_size = PIECE_SIZE;
        has_ended = compress_step(out->compressor, &f);
        output_require(
            out, wv_file_write_bytes(out->writer, out->compressed.bytes, PIECE_SIZE - f.out_size));
    }
}

void output_write(output *out, const void *bytes, size_t size)
{
    if (out->compressor != NULL)
        write_compressed(out, (flow){.in = bytes, .in_size = size});
    else
        output_require(out, wv_file_write_bytes(out->writer, bytes, size));
}

void output_close(output *out)
{
    if (out->compressor != NULL)
        write_compressed(out, (flow){.in = "", .is_last = true});
    output_require(out, wv_file_commit(out->writer));
    wv_file_writer_free(out->writer);
    codec_free(out->compressor);
    free(out->compressed.bytes);
}
