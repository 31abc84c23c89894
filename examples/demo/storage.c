/* The documents on their way to bytes, and back into another heap. */
#include "buffer.h"
#include "demo.h"

#include <inttypes.h>

typedef struct trip {
    values sent;
    wv_heap *other_heap;
    WValue *back;
    size_t back_count;
    wv_encoder *encoder;
    wv_decoder *decoder;
    wv_msgpack_buffer packed;
    const void *written;
    size_t size;
    wv_error error;
} trip;

static void write_stream(void *context)
{
    trip *t = context;
    wv_result r =
        wv_encode_buffered(t->encoder, t->sent.words, t->sent.count, &t->written, &t->size);
    check(r.status, &t->error);
}

static void read_stream(void *context)
{
    trip *t = context;
    wv_heap_reset(t->other_heap);
    wv_result r = wv_decode(t->decoder, t->written, t->size, t->back, t->sent.count);
    check(r.status, &t->error);
    t->back_count = r.count;
}

static void write_msgpack(void *context)
{
    trip *t = context;
    wv_result r = wv_msgpack_write_buffered(t->sent.heap, &(wv_msgpack_options){.error = &t->error},
                                            t->sent.words, t->sent.count, &t->packed);
    check(r.status, &t->error);
    t->written = t->packed.bytes;
    t->size = t->packed.size;
}

static void read_msgpack(void *context)
{
    trip *t = context;
    size_t used = 0;
    wv_heap_reset(t->other_heap);
    wv_result r = wv_msgpack_read(t->other_heap, &(wv_msgpack_options){.error = &t->error},
                                  t->written, t->size, &used, t->back, t->sent.count);
    check(r.status, &t->error);
    t->back_count = r.count;
}

static void print_time(double seconds)
{
    if (seconds < 1e-3)
        printf(" %6.1f us", seconds * 1e6);
    else
        printf(" %6.1f ms", seconds * 1e3);
}

static void show_format(const char *name, void (*write)(void *), void (*read)(void *), trip *t,
                        uint64_t json_size)
{
    double writing = best_time(write, t);
    double reading = best_time(read, t);
    verify_same(t->sent, (values){t->other_heap, t->back, t->back_count}, name);
    printf("   %-12s %11zu", name, t->size);
    if (json_size != 0)
        printf(" %7.1f%%", 100.0 * (double)t->size / (double)json_size);
    print_time(writing);
    print_time(reading);
    puts("   round trip verified");
}

bytes show_storage(values documents, uint64_t json_size)
{
    trip t = {.sent = documents, .back = allocate(documents.count, sizeof(WValue))};
    require(wv_heap_new(NULL, &t.other_heap));
    require(wv_encoder_new(documents.heap, &(wv_encoder_options){.error = &t.error}, &t.encoder));
    require(wv_decoder_new(t.other_heap, &(wv_decoder_options){.error = &t.error}, &t.decoder));

    printf("\n   %-12s %11s%s %9s %9s\n", "", "bytes", json_size != 0 ? "  of JSON" : "", "write",
           "read");
    if (json_size != 0)
        printf("   %-12s %11" PRIu64 "\n", "JSON", json_size);
    show_format("MessagePack", write_msgpack, read_msgpack, &t, json_size);
    show_format("stream", write_stream, read_stream, &t, json_size);
    bytes stream = {memcpy(allocate(t.size, 1), t.written, t.size), t.size};

    wv_encoder_free(t.encoder);
    wv_status status = wv_encoder_new(
        documents.heap, &(wv_encoder_options){.error = &t.error, .compress = true}, &t.encoder);
    if (status != WV_ERR_UNSUPPORTED) { /* as in a build without zstd */
        check(status, &t.error);
        show_format("stream, zstd", write_stream, read_stream, &t, json_size);
    }

    wv_msgpack_buffer_free(&t.packed);
    free(t.back);
    wv_decoder_free(t.decoder);
    wv_encoder_free(t.encoder);
    wv_heap_free(t.other_heap);
    return stream;
}
