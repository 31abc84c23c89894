#include "common.h"

#include <fcntl.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

bytes join(bytes a, bytes b)
{
    bytes both = {test_memory(a.size + b.size, 1), a.size + b.size};
    memcpy(both.data, a.data, a.size);
    memcpy(both.data + a.size, b.data, b.size);
    return both;
}

values values_new(size_t count) { return (values){test_memory(count, sizeof(WValue)), count}; }

WValue a_text(wv_heap *heap, const char *format, ...)
{
    char text[512];
    WValue v = WV_NIL;
    va_list arguments;
    va_start(arguments, format);
    int length = vsnprintf(text, sizeof text, format, arguments);
    va_end(arguments);
    EXPECT((size_t)length < sizeof text);
    EXPECT_OK(wv_make_string(heap, text, (size_t)length, &v));
    return v;
}

WValue a_hash(wv_heap *heap, const WValue *keys, const WValue *items, size_t n)
{
    WValue v = WV_NIL;
    EXPECT_OK(wv_make_hash(heap, keys, items, n, &v));
    return v;
}

WValue a_tower(wv_heap *heap, int depth, size_t width)
{
    WValue v = WV_NIL;
    while (depth-- > 0)
        v = an_array(heap, (WValue[]){v, v}, width);
    return v;
}

bytes encode(const wv_heap *heap, values in, size_t block_values)
{
    wv_encoder *e = NULL;
    size_t needed = 0;
    EXPECT_OK(wv_encoder_new(heap, &(wv_encoder_options){.block_values = block_values}, &e));
    EXPECT_RESULT(wv_encode(e, in.words, in.count, NULL, 0, &needed), WV_ERR_NO_SPACE, 0);
    bytes stream = {test_memory(needed, 1), 0};
    EXPECT_RESULT(wv_encode(e, in.words, in.count, stream.data, needed, &stream.size), WV_OK,
                  in.count);
    EXPECT_EQ(stream.size, needed);
    wv_encoder_free(e);
    return stream;
}

wv_result try_encode(const wv_heap *heap, values in)
{
    static uint8_t stream[1 << 16];
    wv_encoder *e = NULL;
    size_t size = 1;
    EXPECT_OK(wv_encoder_new(heap, NULL, &e));
    wv_result result = wv_encode(e, in.words, in.count, stream, sizeof stream, &size);
    EXPECT((size == 0) == (result.status != WV_OK));
    EXPECT_RESULT(wv_encode(e, &(WValue){WV_TRUE}, 1, stream, sizeof stream, &size), WV_OK, 1);
    wv_encoder_free(e);
    return result;
}

wv_result try_decode(wv_heap *heap, const wv_decoder_options *options, bytes stream, values out)
{
    wv_decoder *d = NULL;
    EXPECT_OK(wv_decoder_new(heap, options, &d));
    wv_result result = wv_decode(d, stream.data, stream.size, out.words, out.count);
    wv_decoder_free(d);
    return result;
}

void expect_same(const wv_heap *heap_a, values a, const wv_heap *heap_b, values b)
{
    EXPECT_EQ(a.count, b.count);
    for (size_t i = 0; i < a.count; i++) {
        EXPECT_MSG(are_same(heap_a, a.words[i], heap_b, b.words[i]),
                   "value %zu is %#" PRIx64 ", not %#" PRIx64, i, a.words[i], b.words[i]);
    }
}

void expect_bytes(bytes got, bytes wanted)
{
    EXPECT_EQ(got.size, wanted.size);
    EXPECT(memcmp(got.data, wanted.data, got.size) == 0);
}

void expect_decodes_to(bytes stream, wv_heap *into, const wv_heap *heap, values wanted)
{
    values got = values_new(wanted.count);
    EXPECT_RESULT(try_decode(into, NULL, stream, got), WV_OK, wanted.count);
    expect_same(into, got, heap, wanted);
}

size_t expect_round_trip(const wv_heap *heap, values in)
{
    bytes stream = encode(heap, in, 0);
    expect_decodes_to(stream, heap != NULL ? test_heap(NULL) : NULL, heap, in);
    return stream.size;
}

bytes load(const char *path)
{
    struct stat status;
    int descriptor = open(path, O_RDONLY);
    EXPECT_MSG(descriptor >= 0 && fstat(descriptor, &status) == 0, "%s is missing", path);
    bytes all = {test_memory((size_t)status.st_size, 1), (size_t)status.st_size};
    EXPECT_EQ(read(descriptor, all.data, all.size), all.size);
    EXPECT_EQ(close(descriptor), 0);
    return all;
}

bytes golden_file(const char *name, bytes fresh)
{
    enum { MOST = 1 << 15 };
    char path[1024];
    (void)snprintf(path, sizeof path, "%s/stream/golden/%s.wvs", TESTS_DIR, name);
    FILE *file = getenv("WVCODEC_ADD_GOLDEN") != NULL ? fopen(path, "wbx") : NULL;
    if (file != NULL) {
        EXPECT_EQ(fwrite(fresh.data, 1, fresh.size, file), fresh.size);
        EXPECT_EQ(fclose(file), 0);
    }
    bytes stored = load(path);
    EXPECT(stored.size < MOST);
    return stored;
}
