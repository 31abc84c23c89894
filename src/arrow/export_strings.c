/* Export: strings and symbols. */
#include "arrow/export.h"
#include "ops/utf8.h"
#include "scalar/bits.h"

/* The index of the first byte from `i` on that is not ASCII, or `size`. */
static size_t export_skip_ascii(const unsigned char *bytes, size_t i, size_t size)
{
    for (; size - i >= 32; i += 32) {
        uint64_t any = wv_load64(bytes + i) | wv_load64(bytes + i + 8) | wv_load64(bytes + i + 16) |
                       wv_load64(bytes + i + 24);
        if (any & UINT64_C(0x8080808080808080))
            break;
    }
    while (i < size && bytes[i] < 0x80)
        i++;
    return i;
}

/* The index of the first string that is not UTF-8, or their count. Runs of ASCII may span strings,
 * but a longer sequence must end within its own. */
static size_t export_count_utf8(const unsigned char *bytes, const struct wv_export_dense *dense)
{
    const int64_t *ends = dense->numbers + 1;
    size_t size = (size_t)dense->numbers[dense->count];
    size_t string = 0;
    for (size_t i = export_skip_ascii(bytes, 0, size); i < size;) {
        uint32_t codepoint = 0;
        while ((size_t)ends[string] <= i)
            string++;
        size_t length = wv_utf8_decode(bytes + i, (size_t)ends[string] - i, &codepoint);
        if (length == 0)
            return string;
        i += length;
        if (i < size && bytes[i] < 0x80)
            i = export_skip_ascii(bytes, i, size);
    }
    return dense->count;
}

/* Leaves the strings' offsets in dense->numbers. */
static void export_read_strings(struct wv_export *export, struct wv_export_dense *dense,
                                char *bytes, size_t size)
{
    dense->numbers[0] = 0;
    wv_export_dense_narrow(export, dense,
                           wv_batch_read_large_strings(export->heap, dense->words, dense->count,
                                                       dense->numbers, bytes, size));
}

static void export_refuse_long_strings(struct wv_export *export, struct wv_export_dense *dense)
{
    size_t count = dense->count;
    while (dense->numbers[count] > INT32_MAX)
        count--;
    wv_export_dense_narrow(export, dense, wv_result_upto(count, dense->count, WV_ERR_RANGE));
}

/* A row of another type repeats the offset before it. */
WV_INLINE void export_spread_offsets(const struct wv_export_dense *dense, size_t n, bool large,
                                     void *offsets)
{
    const int64_t *next = dense->numbers;
    const uint8_t *validity = dense->validity;
    for (size_t i = 0; i <= n; i++) {
        if (large)
            ((int64_t *)offsets)[i] = *next;
        else
            ((int32_t *)offsets)[i] = (int32_t)*next;
        next += i < n && wv_bit(validity, i);
    }
}

static wv_status export_fill_strings(struct wv_export *export, struct wv_export_dense *dense,
                                     wv_arrow_column column)
{
    wv_arrow_strings form = export->options.strings;
    bool automatic = form == WV_ARROW_STRINGS_AUTO;
    bool large = form == WV_ARROW_STRINGS_LARGE_UTF8 || form == WV_ARROW_STRINGS_LARGE_BINARY;
    bool binary = form == WV_ARROW_STRINGS_BINARY || form == WV_ARROW_STRINGS_LARGE_BINARY;

    export_read_strings(export, dense, NULL, 0);
    if (automatic)
        large = dense->numbers[dense->count] > INT32_MAX;
    else if (!large)
        export_refuse_long_strings(export, dense);
    uint64_t size = (uint64_t)dense->numbers[dense->count];
    void *bytes = NULL;
    WV_TRY(size == (size_t)size ? wv_arrow_buffer(column, 2, (size_t)size, 1, &bytes)
                                : WV_ERR_NO_MEMORY);
    export_read_strings(export, dense, bytes, (size_t)size);

    size_t text = binary ? dense->count : export_count_utf8(bytes, dense);
    if (automatic)
        binary = text < dense->count;
    else
        wv_export_dense_narrow(export, dense, wv_result_upto(text, dense->count, WV_ERR_MALFORMED));
    wv_arrow_set_format(column, binary ? (large ? "Z" : "z") : (large ? "U" : "u"));

    size_t n = export->rows.count;
    void *offsets = NULL;
    WV_TRY(wv_arrow_buffer(column, 1, n + 1, large ? sizeof(int64_t) : sizeof(int32_t), &offsets));
    if (large)
        export_spread_offsets(dense, n, true, offsets);
    else
        export_spread_offsets(dense, n, false, offsets);
    return WV_OK;
}

wv_status wv_export_strings(struct wv_export *export, wv_type type, wv_arrow_column column)
{
    uint8_t *validity = NULL;
    struct wv_export_dense dense;
    WV_TRY(wv_arrow_open(column, "u", export->rows.count, 3, 0));
    WV_TRY(wv_export_validity(export, type, column, &validity));
    WV_TRY(wv_export_dense_new(export, validity, wv_arrow_valid(column), &dense));
    wv_status status = export_fill_strings(export, &dense, column);
    wv_export_dense_free(export, &dense);
    return status;
}
