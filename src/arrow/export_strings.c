/* Export: strings and symbols. */
#include "arrow/export.h"
#include "kernels/bits.h"
#include "kernels/strings.h"
#include "utf8.h"

/* The index of the chunk's first string that is not UTF-8, or their count. Runs of ASCII may span
 * strings, but a longer sequence must end within its own. */
static size_t export_count_utf8(const unsigned char *bytes, const struct wv_export_chunk *chunk)
{
    const int64_t *ends = chunk->numbers + 1;
    size_t end = (size_t)chunk->numbers[chunk->count];
    size_t string = 0;
    for (size_t i = wv_skip_ascii(bytes, (size_t)chunk->numbers[0], end); i < end;) {
        uint32_t codepoint = 0;
        while ((size_t)ends[string] <= i)
            string++;
        size_t length = wv_utf8_decode(bytes + i, (size_t)ends[string] - i, &codepoint);
        if (length == 0)
            return string;
        i += length;
        if (i < end && bytes[i] < 0x80)
            i = wv_skip_ascii(bytes, i, end);
    }
    return chunk->count;
}

/* A column of strings under construction. */
struct export_text {
    bool automatic, large, binary;
    void *offsets;
    void *bytes; /* NULL while they are being measured */
    int64_t size;
};

/* Leaves the strings' offsets, from `start` on, in chunk->numbers. */
static void export_read_strings(struct wv_export *export, const struct export_text *text,
                                int64_t start, struct wv_export_chunk *chunk)
{
    chunk->numbers[0] = start;
    wv_result read = wv_batch_read_large_strings(export->heap, chunk->words, chunk->count,
                                                 chunk->numbers, text->bytes, (size_t)text->size);
    while (!text->automatic && !text->large && chunk->numbers[read.count] > INT32_MAX)
        read = wv_result_of(WV_ERR_RANGE, read.count - 1);
    wv_export_chunk_narrow(export, chunk, read);
}

/* Writes where each row ends. A row of another type repeats the offset before it. */
WV_INLINE void export_spread_offsets(const struct wv_export_chunk *chunk, bool large, void *offsets)
{
    const int64_t *end = chunk->numbers;
    size_t first = chunk->first + 1;
    size_t rows = chunk->rows;
    size_t i = 0;
    for (; rows - i >= 8; i += 8) {
        size_t bits = chunk->chosen[i / 8];
#pragma GCC unroll 8
        for (size_t k = 0; k < 8; k++) {
            end += bits >> k & 1;
            wv_offset_set(offsets, large, first + i + k, *end);
        }
    }
    for (; i < rows; i++) {
        end += wv_bit(chunk->chosen, i);
        wv_offset_set(offsets, large, first + i, *end);
    }
}

static void export_copy_strings(struct wv_export *export, wv_type type, struct export_text *text)
{
    struct wv_export_chunk chunk;
    int64_t start = 0;
    wv_offset_set(text->offsets, text->large, 0, start);
    for (size_t i = 0; wv_export_chunk_at(export, type, i, &chunk); i += WV_ARROW_ROWS) {
        export_read_strings(export, text, start, &chunk);
        size_t good = text->binary ? chunk.count : export_count_utf8(text->bytes, &chunk);
        if (text->automatic)
            text->binary |= good < chunk.count;
        else
            wv_export_chunk_narrow(export, &chunk,
                                   wv_result_upto(good, chunk.count, WV_ERR_MALFORMED));
        if (text->large)
            export_spread_offsets(&chunk, true, text->offsets);
        else
            export_spread_offsets(&chunk, false, text->offsets);
        start = chunk.numbers[chunk.count];
    }
}

/* Measuring first costs a second look at each string, and gives buffers of the right width and
 * size with no copy. */
wv_status wv_export_strings(struct wv_export *export, wv_type type, wv_arrow_column column)
{
    wv_arrow_strings form = export->options.strings;
    struct export_text text = {
        .automatic = form == WV_ARROW_STRINGS_AUTO,
        .large = form == WV_ARROW_STRINGS_LARGE_UTF8 || form == WV_ARROW_STRINGS_LARGE_BINARY,
        .binary = form == WV_ARROW_STRINGS_BINARY || form == WV_ARROW_STRINGS_LARGE_BINARY};
    struct wv_export_chunk chunk;
    for (size_t i = 0; wv_export_chunk_at(export, type, i, &chunk); i += WV_ARROW_ROWS) {
        export_read_strings(export, &text, text.size, &chunk);
        text.size = chunk.numbers[chunk.count];
    }
    text.large |= text.size > INT32_MAX;
    if ((uint64_t)text.size != (size_t)text.size)
        return WV_ERR_NO_MEMORY;

    size_t width = text.large ? sizeof(int64_t) : sizeof(int32_t);
    WV_TRY(wv_export_open(export, type, column, "", 3, 0));
    WV_TRY(wv_arrow_buffer(column, 1, export->rows.count + 1, width, &text.offsets));
    WV_TRY(wv_arrow_buffer(column, 2, (size_t)text.size, 1, &text.bytes));
    export_copy_strings(export, type, &text);
    wv_arrow_set_format(column, text.binary ? (text.large ? "Z" : "z") : (text.large ? "U" : "u"));
    return WV_OK;
}
