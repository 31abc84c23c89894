/* JSON to a stream, or to MessagePack. */
#include "packed.h"
#include "report.h"
#include "json/reader.h"

#include <wvcodec/msgpack.h>

#include <inttypes.h>

/* Each batch is one block. The encoder then reads the values in place, instead of copying them. */
#define BLOCK_VALUES ((size_t)1 << 16)
#define PIECE_SIZE ((size_t)1 << 20)

typedef struct writer {
    file out;
    wv_heap *heap;
    wv_encoder *encoder; /* NULL for MessagePack */
    buffer piece;
} writer;

static wv_status write_stream(writer *w, json_batch batch)
{
    buffer *piece = &w->piece;
    wv_result result = {WV_ERR_NO_SPACE, 0};
    for (size_t done = 0; done < batch.count; done += result.count) {
        result = wv_encoder_write(w->encoder, batch.values + done, batch.count - done, piece->bytes,
                                  piece->capacity, &piece->size);
        write_all(w->out, piece->bytes, piece->size);
        if (result.status != WV_OK && result.status != WV_ERR_NO_SPACE)
            return result.status;
    }
    do {
        result.status = (batch.is_last ? wv_encoder_finish : wv_encoder_flush)(
            w->encoder, piece->bytes, piece->capacity, &piece->size);
        write_all(w->out, piece->bytes, piece->size);
    } while (result.status == WV_ERR_NO_SPACE);
    return result.status;
}

static wv_status write_msgpack(writer *w, json_batch batch)
{
    for (size_t size = 0;; buffer_room(&w->piece, size)) {
        wv_status status = wv_msgpack_write(w->heap, NULL, batch.values, batch.count,
                                            w->piece.bytes, w->piece.capacity, &size)
                               .status;
        if (status == WV_OK)
            write_all(w->out, w->piece.bytes, size);
        if (status != WV_ERR_NO_SPACE)
            return status;
    }
}

void pack(file in, file out, unsigned flags)
{
    writer w = {.out = out};
    buffer_room(&w.piece, PIECE_SIZE);
    require(wv_heap_new(NULL, &w.heap));
    if (!(flags & MSGPACK))
        require(wv_encoder_new(w.heap, &(wv_encoder_options){.block_values = BLOCK_VALUES},
                               &w.encoder));
    json_reader *reader = json_open(in, w.heap,
                                    (json_options){.items = flags & ITEMS,
                                                   .skip_bad = flags & SKIP_BAD,
                                                   .exact_numbers = flags & EXACT_NUMBERS});
    json_batch batch;
    do {
        wv_heap_reset(w.heap);
        if (!json_read(reader, BLOCK_VALUES, &batch))
            give_up();
        wv_status status = (w.encoder != NULL ? write_stream : write_msgpack)(&w, batch);
        if (status == WV_ERR_LIMIT)
            FAIL("%s:%" PRIu64 ":%" PRIu64
                 ": too large for one value; if it is an array, try --items",
                 in.name, batch.large_value.line, batch.large_value.column);
        require(status);
    } while (!batch.is_last);
    json_report_losses(reader);
    json_close(reader);
    wv_encoder_free(w.encoder);
    wv_heap_free(w.heap);
    free(w.piece.bytes);
}

/* Reading it through shows that nothing stands between a later reader and what is added. */
void carry_over(file old, file out, unsigned flags)
{
    buffer copy = {0};
    packed p = packed_open(old, flags);
    p.copy = &copy;
    for (bool goes_on = true; goes_on; copy.size = 0) {
        goes_on = packed_read(&p);
        write_all(out, copy.bytes, copy.size);
    }
    packed_close(&p);
    free(copy.bytes);
}
