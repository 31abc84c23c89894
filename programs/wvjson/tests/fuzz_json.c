/* Any text, under the options in its first byte. The scanner and simdjson must agree on it, the
 * size of reads must change nothing, and what is printed must read back the same. */
#include "memory_files.h"
#include "json/build.h"
#include "json/printer.h"
#include "json/reader.h"
#include "json/scan.h"

#include <wvcodec/ops.h>

static void check_agreement(input *in, wv_heap *heap)
{
    source text;
    source_open(&text, in);
    int first = source_peek(&text, 0);
    if (first == '[' || first == '{' || first == '"') {
        (void)source_peek(&text, SIZE_MAX);
        scanned value = scan_value(&text, 0);
        size_t size = source_size(&text);
        bool is_good = value.cause == NULL &&
                       value.end + strspn(source_text(&text) + value.end, " \t\r\n") == size;
        json_parser *parser = json_parser_new();
        json_build b = {.heap = heap};
        CHECK(wv_builder_new(heap, NULL, &b.builder) == WV_OK);
        bool is_parsed = json_parse(parser, &b, source_text(&text), size);
        bool is_out_of_range = b.outcome.cause != NULL && b.outcome.fault != source_text(&text);
        CHECK(is_parsed == is_good || (is_good && is_out_of_range));
        wv_builder_free(b.builder);
        json_parser_free(parser);
    }
    source_close(&text);
}

/* Returns the printed values and then the messages, for the caller to free. */
static buffer transcribe(input *in, wv_heap *heap, json_options options, WValue *all)
{
    json_reader *reader = json_open(in, heap, options);
    output out = {0};
    json_printer *printer = json_printer_new(&out, heap, true, "");
    json_batch batch = {0};
    bool is_read = json_read(reader, UINT64_MAX, &batch);
    CHECK(is_read || (!options.skip_bad && reported.size != 0));
    (void)json_report_dropped(reader);
    CHECK(json_print(printer, batch.values, batch.count));
    CHECK(wv_make_array(heap, batch.values, batch.count, all) == WV_OK);
    json_printer_free(printer);
    json_close(reader);

    buffer text = {0};
    buffer_add(&text, buffer_room(&written, 0) - written.size, written.size);
    buffer_add(&text, buffer_room(&reported, 0) - reported.size, reported.size);
    return text;
}

static void check_same_values(const wv_heap *heap, WValue first, WValue second)
{
    wv_cursor a;
    wv_cursor b;
    CHECK(wv_read_array(heap, first, &a) == WV_OK && wv_read_array(heap, second, &b) == WV_OK);
    CHECK(a.length == b.length);
    for (size_t i = 0; i < a.length; i++) {
        bool same = false;
        CHECK(wv_same(heap, a.values[i], heap, b.values[i], &same) == WV_OK && same);
    }
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    if (size == 0)
        return 0;
    json_options options = {data[0] & 1, data[0] & 2, data[0] & 4};
    wv_heap *heap = NULL;
    WValue values = WV_NIL;
    WValue again = WV_NIL;
    CHECK(wv_heap_new(NULL, &heap) == WV_OK);
    check_agreement(memory_file(data + 1, size - 1, SIZE_MAX), heap);

    buffer whole = transcribe(memory_file(data + 1, size - 1, SIZE_MAX), heap, options, &values);
    buffer cut =
        transcribe(memory_file(data + 1, size - 1, 1 + data[0] / 8U), heap, options, &again);
    CHECK(whole.size == cut.size && memcmp(whole.bytes, cut.bytes, cut.size) == 0);

    /* A decimal may come back as another form of the same number. */
    buffer back =
        transcribe(memory_file(cut.bytes, written.size, SIZE_MAX), heap, (json_options){0}, &again);
    CHECK(reported.size == 0);
    if (options.round_numbers)
        check_same_values(heap, values, again);
    free(back.bytes);
    free(cut.bytes);
    free(whole.bytes);
    wv_heap_free(heap);
    return 0;
}
