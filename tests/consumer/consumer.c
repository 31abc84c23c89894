/* A user's program, valid as C and as C++, that calls into every part of the library. It prints
 * the backend if all went well. */
#ifdef BUNDLED
#define WVCODEC_SPEC_NAMES
#include "wvcodec.h"
#else
#include <wvcodec/spec_names.h>
#include <wvcodec/wvcodec.h>
#endif

#include <stdio.h>

enum { N = 100 };

static bool through_a_stream(wv_heap *heap, WValue *words)
{
    wv_encoder *encoder = NULL;
    wv_decoder *decoder = NULL;
    unsigned char bytes[16 * N];
    size_t size = 0;
    bool ok = wv_encoder_new(heap, NULL, &encoder) == WV_OK &&
              wv_decoder_new(heap, NULL, &decoder) == WV_OK &&
              wv_encode(encoder, words, N, bytes, sizeof bytes, &size).status == WV_OK &&
              wv_decode(decoder, bytes, size, words, N).status == WV_OK;
    wv_encoder_free(encoder);
    wv_decoder_free(decoder);
    return ok;
}

static bool through_arrow(wv_heap *heap, WValue *words)
{
    struct ArrowSchema schema;
    struct ArrowArray array;
    if (wv_arrow_export(heap, NULL, words, N, &schema, &array).status != WV_OK)
        return false;
    bool ok = wv_arrow_import(heap, NULL, &schema, &array, words).status == WV_OK;
    schema.release(&schema);
    array.release(&array);
    return ok;
}

static bool through_msgpack(wv_heap *heap, WValue *words)
{
    unsigned char bytes[16 * N];
    size_t size = 0;
    size_t used = 0;
    return wv_msgpack_write(heap, NULL, words, N, bytes, sizeof bytes, &size).status == WV_OK &&
           wv_msgpack_read(heap, NULL, bytes, size, &used, words, N).status == WV_OK;
}

static bool through_a_table(wv_heap *heap, WValue *words)
{
    struct ArrowSchema schema;
    struct ArrowArray array;
    if (wv_table_export(heap, NULL, words, N, &schema, &array).status != WV_OK)
        return false;
    bool ok = wv_table_import(heap, NULL, &schema, &array, words).status == WV_OK;
    schema.release(&schema);
    array.release(&array);
    return ok;
}

static bool through_a_layout(WValue *words)
{
    const wv_layout *elle = wv_layout_by_name("elle");
    return wv_layout_export(elle, NULL, words, N, words).status == WV_OK &&
           wv_layout_import(elle, NULL, words, N, words).status == WV_OK;
}

int main(void)
{
    int64_t numbers[N];
    WValue words[N];
    wv_heap *heap = NULL;
    char text[32] = "";
    size_t length = 0;
    for (int i = 0; i < N; i++)
        numbers[i] = i * i;

    bool ok = wv_version_number() == WV_VERSION_NUMBER && wv_heap_new(NULL, &heap) == WV_OK &&
              wv_batch_box_ints(numbers, N, words).status == WV_OK && through_a_layout(words) &&
              w_currency(heap, 0, 99999999999999, -2, &words[0]) == WV_OK &&
              wv_char_of(0x3B1, &words[1]) == WV_OK && through_a_stream(heap, words) &&
              through_arrow(heap, words) && through_msgpack(heap, words) &&
              through_a_table(heap, words) &&
              wv_mul(heap, words[0], words[N - 1], &words[0]) == WV_OK &&
              wv_format(heap, words[0], text, sizeof text, &length) == WV_OK &&
              strcmp(text, "$9800999999999901.99") == 0;
    wv_heap_free(heap);
    puts(ok ? wv_backend() : "failed");
    return !ok;
}
