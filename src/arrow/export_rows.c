/* Export: picking out the rows of one type. */
#include "arrow/export.h"
#include "kernels/bitmap.h"

bool wv_export_chunk_at(const struct wv_export *export, wv_type type, size_t first,
                        struct wv_export_chunk *chunk)
{
    if (first >= export->rows.count)
        return false;
    const WValue *in = export->in + first;
    size_t rows = wv_min_size(export->rows.count - first, WV_ARROW_ROWS);
    memset(chunk->chosen, 0, sizeof chunk->chosen);
    chunk->first = first;
    chunk->rows = rows;
    chunk->count = wv_bitmap_kernels()->match_bytes(export->types + first, rows, (uint8_t)type,
                                                    chunk->chosen, 0);
    chunk->words = chunk->count == rows ? in : chunk->packed;

    WValue *next = chunk->packed;
    for (size_t i = 0; chunk->words != in && i < rows; i += 64) {
        for (uint64_t bits = wv_arrow_bits64(chunk->chosen, i, rows); bits != 0; bits &= bits - 1)
            *next++ = in[i + (size_t)__builtin_ctzll(bits)];
    }
    return true;
}

void wv_export_chunk_narrow(struct wv_export *export, struct wv_export_chunk *chunk, wv_result step)
{
    if (step.status == WV_OK)
        return;
    size_t row = 0;
    for (size_t seen = 0; (seen += wv_bit(chunk->chosen, row)) <= step.count;)
        row++;
    chunk->rows = row;
    chunk->count = step.count;
    wv_arrow_narrow(&export->rows, wv_result_of(step.status, chunk->first + row));
}

wv_status wv_export_open(const struct wv_export *export, wv_type type, wv_arrow_column column,
                         const char *format, size_t buffers, size_t children)
{
    size_t n = export->rows.count;
    uint8_t *validity = NULL;
    WV_TRY(wv_arrow_open(column, format, n, buffers, children));
    WV_TRY(wv_arrow_bitmap(column, 0, &validity));
    if (n != 0)
        wv_arrow_set_valid(
            column, wv_bitmap_kernels()->match_bytes(export->types, n, (uint8_t)type, validity, 0));
    return WV_OK;
}
