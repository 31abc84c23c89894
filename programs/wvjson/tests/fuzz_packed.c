/* Any stream that the decoder accepts, once its checks are repaired. The parts of inspect must add
 * up to its size, and what unpack prints leniently must be JSON, a line for each value. */
#include "commands.h"
#include "memory_files.h"
#include "stream/forge.h"
#include "json/reader.h"

#include <wvcodec/stream.h>

#define VALUES_MAX 5000

static uint64_t sum_of_parts(const uint8_t *stream, size_t size)
{
    char *chart = NULL;
    size_t length = 0;
    FILE *out = open_memstream(&chart, &length);
    input *in = memory_file(stream, size, 1 + size / 3);
    inspect_input(in, out, 0);
    fclose(out);
    CHECK(!has_failed(in));
    uint64_t sum = 0;
    for (const char *line = strstr(chart, "  framing"); *line == ' '; line = strchr(line, '\n') + 1)
        sum += strtoull(strchr(line + 2, ' '), NULL, 10);
    free(chart);
    return sum;
}

static size_t count_printed(const uint8_t *stream, size_t size, wv_heap *heap)
{
    unpack_input(memory_file(stream, size, SIZE_MAX), &(output){0}, LENIENT);
    json_batch batch;
    json_reader *reader =
        json_open(memory_file(buffer_room(&written, 0) - written.size, written.size, SIZE_MAX),
                  heap, (json_options){0});
    CHECK(json_read(reader, UINT64_MAX, &batch));
    json_close(reader);
    return batch.count;
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    static WValue values[VALUES_MAX];
    uint8_t *stream = memcpy(allocate(size, 1), data, size);
    forge_checks(stream, size);
    wv_heap *heap = NULL;
    wv_decoder *decoder = NULL;
    wv_decoder_options options = {.max_values = VALUES_MAX, .max_bytes = 1 << 22};
    CHECK(wv_heap_new(NULL, &heap) == WV_OK && wv_decoder_new(heap, &options, &decoder) == WV_OK);
    wv_result result = wv_decode(decoder, stream, size, values, VALUES_MAX);
    if (result.status == WV_OK) {
        CHECK(sum_of_parts(stream, size) == size);
        CHECK(count_printed(stream, size, heap) == result.count);
    }
    wv_decoder_free(decoder);
    wv_heap_free(heap);
    free(stream);
    return 0;
}
