#include "packed.h"
#include "progress.h"
#include "report.h"

#include <errno.h>
#include <inttypes.h>

#define PIECE_SIZE ((size_t)128 << 10)
#define MSGPACK_BATCH ((size_t)1 << 16)

bool has_stream_mark(const char *bytes, size_t size)
{
    uint64_t unused = 0;
    return size >= 4 && wv_stream_count(bytes, 4, &unused) == WV_ERR_TRUNCATED;
}

const char *remedy_for(wv_status status, const wv_error *error, unsigned flags)
{
    if (status == WV_ERR_LIMIT && !(flags & NO_LIMITS))
        return "; if you trust the file, try --no-limits";
    bool is_damage = (status == WV_ERR_CORRUPT || status == WV_ERR_TRUNCATED) &&
                     strncmp(error->message, "byte 0:", strlen("byte 0:")) != 0;
    return is_damage && !(flags & (MSGPACK | SALVAGE))
               ? "; `wvjson repack --salvage FILE OUT` copies the rows that are intact"
               : "";
}

/* ---- Streams ---- */

static wv_status read_input(void *context, uint64_t offset, void *dst, size_t capacity,
                            size_t *size)
{
    (void)offset; /* an unsized source is read in order */
    *size = input_read(context, dst, capacity);
    errno = EIO;
    return has_failed(context) ? WV_ERR_IO : WV_OK;
}

/* Only the library can read a file consistently while others append to it. */
static bool is_read_by_name(const input *in) { return in->size != 0 && in->decompressor == NULL; }

wv_file *packed_file(input *in)
{
    wv_error error = {""};
    wv_file_options options = {.error = &error};
    wv_file_source source = {.context = in, .read = read_input, .size = WV_FILE_UNSIZED};
    wv_file *file = NULL;
    if (!has_failed(in) &&
        (is_read_by_name(in) ? wv_file_open(&options, in->path, &file)
                             : wv_file_open_source(&options, &source, &file)) != WV_OK)
        input_fail(in, "%s", error.message);
    return file;
}

static void read_block(packed *p)
{
    wv_status status = wv_file_read(p->reader, &p->block);
    if (status != WV_OK)
        input_fail(p->in, "%s%s", p->error.message, remedy_for(status, &p->error, p->flags));
    else if (is_read_by_name(p->in))
        progress_reach(p->block.offset + p->block.size);
}

/* ---- MessagePack ---- */

static void read_on(packed *p)
{
    buffer_drop(&p->bytes, p->at);
    p->at = 0;
    p->has_ended = !input_add(p->in, &p->bytes, PIECE_SIZE);
}

/* False if it needs more bytes. A failure that follows some values comes again in the next call. */
static bool try_msgpack(packed *p)
{
    wv_msgpack_options options = {.max_values = limit_of(p->flags),
                                  .max_bytes = limit_of(p->flags),
                                  .error = &p->error,
                                  .progress = p->has_ended ? NULL : &p->progress};
    const char *bytes = p->bytes.bytes + p->at;
    size_t size = p->bytes.size - p->at;
    size_t used = 0;
    /* Nearly any bytes are MessagePack, so a stream would pass for it. */
    if (p->block.offset == 0 && has_stream_mark(bytes, size)) {
        input_fail(p->in, "byte 0: this is a stream, not MessagePack; leave out --msgpack");
        return true;
    }
    wv_result result =
        wv_msgpack_read(p->heap, &options, bytes, size, &used, p->values, MSGPACK_BATCH);
    p->at += used;
    p->block = (wv_file_block){p->values, result.count, .offset = p->block.offset + used};
    bool is_hungry = result.status == WV_OK || result.status == WV_ERR_TRUNCATED;
    if (result.count == 0 && is_hungry && !p->has_ended)
        return false;
    if (result.count == 0 && result.status != WV_OK)
        input_fail(p->in, "byte %" PRIu64 ": within the object that begins here, at %s%s",
                   p->block.offset, p->error.message,
                   remedy_for(result.status, &p->error, p->flags));
    return true;
}

/* ---- Both ---- */

void packed_open(packed *p, input *in, unsigned flags)
{
    *p = (packed){.in = in, .flags = flags};
    require(wv_heap_new(NULL, &p->heap));
    if (flags & MSGPACK) {
        p->values = allocate(MSGPACK_BATCH, sizeof(WValue));
        buffer_room(&p->bytes, PIECE_SIZE);
        return;
    }
    wv_decoder_options options = {
        .max_values = limit_of(flags), .max_bytes = limit_of(flags), .error = &p->error};
    require(wv_decoder_new(p->heap, &options, &p->decoder));
    p->file = packed_file(in);
    if (p->file != NULL)
        require(wv_file_reader_new(p->decoder, p->file, &p->reader));
}

void packed_close(packed *p)
{
    wv_file_reader_free(p->reader);
    wv_file_close(p->file);
    wv_decoder_free(p->decoder);
    wv_heap_free(p->heap);
    free(p->bytes.bytes);
    free(p->values);
}

bool packed_read(packed *p)
{
    wv_heap_reset(p->heap);
    if (p->flags & MSGPACK) {
        while (!try_msgpack(p))
            read_on(p);
    } else if (!has_failed(p->in)) {
        read_block(p);
    }
    return !has_failed(p->in) && p->block.count != 0;
}
