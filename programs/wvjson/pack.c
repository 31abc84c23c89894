/* JSON to a stream, or to MessagePack. */
#include "commands.h"
#include "paths.h"
#include "report.h"
#include "json/reader.h"

#include <wvcodec/msgpack.h>

#include <inttypes.h>
#include <unistd.h>

typedef struct packer {
    unsigned flags;
    wv_heap *heap;
    output out;
    wv_msgpack_buffer packed;
    bool has_kept, has_dropped;
} packer;

static wv_status write_stream(packer *p, json_batch batch, bool is_items)
{
    wv_file_writer *w = p->out.writer;
    wv_status status = is_items ? wv_file_write_items(w, batch.values[0])
                                : wv_file_write(w, batch.values, batch.count).status;
    /* The end of an input does not end a block, so many small inputs pack as well as one. */
    return status == WV_OK && !batch.is_last ? wv_file_flush(w) : status;
}

static wv_status write_msgpack(packer *p, json_batch batch)
{
    wv_msgpack_options options = {.error = &p->out.error};
    wv_status status =
        wv_msgpack_write_buffered(p->heap, &options, batch.values, batch.count, &p->packed).status;
    if (status == WV_OK)
        output_write(&p->out, p->packed.bytes, p->packed.size);
    return status;
}

/* Is each value a row, even if there is only one and it is an array? */
static bool is_log(const char *path, unsigned flags)
{
    static const char *const endings[] = {".jsonl", ".ndjson"};
    for (size_t i = 0; i < sizeof endings / sizeof *endings; i++) {
        if (has_ending(path, endings[i], ".gz") || has_ending(path, endings[i], ".zst"))
            return true;
    }
    return (flags & APPEND) && descriptor_named(path, STDIN_FILENO) == STDIN_FILENO;
}

static void pack_input(packer *p, input *in, bool is_lines)
{
    json_reader *reader = json_open(in, p->heap,
                                    (json_options){.items = p->flags & ITEMS,
                                                   .skip_bad = p->flags & SKIP_BAD,
                                                   .round_numbers = p->flags & ROUND_NUMBERS});
    json_batch batch;
    do {
        wv_heap_reset(p->heap);
        /* Each batch is one block. The encoder then reads its values in place, with no copy. */
        if (!json_read(reader, WV_FILE_BLOCK_VALUES, &batch)) {
            input_verify(in);
            input_require(in);
            give_up();
        }
        wv_status status = p->flags & MSGPACK
                               ? write_msgpack(p, batch)
                               : write_stream(p, batch, batch.is_lone_array && !is_lines);
        if (status == WV_ERR_LIMIT)
            FAIL("%s:%" PRIu64 ":%" PRIu64
                 ": too large for one value; if it is an array, try --items",
                 in->name, batch.large_value.line, batch.large_value.column);
        output_require(&p->out, status);
        p->has_kept |= batch.count != 0;
    } while (!batch.is_last);
    p->has_dropped |= json_report_dropped(reader);
    json_close(reader);
}

void pack(const request *r)
{
    packer p = {.flags = r->flags};
    require(wv_heap_new(NULL, &p.heap));
    output_open(&p.out, r->output, p.heap,
                (wv_file_options){.append = r->flags & APPEND,
                                  .raw = r->flags & MSGPACK,
                                  .no_compression = r->flags & NO_COMPRESSION});
    if (p.out.is_terminal)
        FAIL("MessagePack is binary: name an output file, or redirect the output");
    for (const char **path = r->inputs; *path != NULL; path++) {
        input in;
        input_open(&in, *path);
        /* --skip-bad would otherwise keep any of its bytes that happen to be JSON. */
        if (in.unread_compression != NULL)
            FAIL("%s: this is %s, not gzip or zstd; decompress it first", in.name,
                 in.unread_compression);
        pack_input(&p, &in, is_log(*path, r->flags));
        input_close(&in);
    }
    if (p.has_dropped && !p.has_kept)
        FAIL("every record was bad, so nothing was written");
    output_close(&p.out);
    wv_heap_free(p.heap);
    wv_msgpack_buffer_free(&p.packed);
}
