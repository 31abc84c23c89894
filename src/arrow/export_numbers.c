/* Export: booleans, doubles, ints, instants and decimal128. */
#include "arrow/export.h"
#include "kernels/nullable.h"

/* Undef and memo_miss are truthy, so their children are true wherever they are not null. */
wv_status wv_export_bools(struct wv_export *export, wv_type type, wv_arrow_column column)
{
    uint8_t *values = NULL;
    WV_TRY(wv_export_open(export, type, column, "b", 2, 0));
    WV_TRY(wv_arrow_bitmap(column, 1, &values));
    (void)wv_batch_truthy(export->in, export->rows.count, values, 0);
    return WV_OK;
}

static size_t export_count_bits(const uint8_t *bits, size_t size)
{
    size_t count = 0;
    size_t i = 0;
    for (; size - i >= 8; i += 8)
        count += (size_t)__builtin_popcountll(wv_load64(bits + i));
    for (; i < size; i++)
        count += (size_t)__builtin_popcount(bits[i]);
    return count;
}

static void export_add_bigints(struct wv_export *export, int64_t *values, uint8_t *validity)
{
    for (size_t i = 0; i < export->rows.count; i++) {
        if (!wv_is_object(export->in[i]) || export->types[i] != WV_TYPE_INT)
            continue;
        wv_status status = wv_read_int(export->heap, export->in[i], &values[i]);
        wv_arrow_narrow(&export->rows, wv_result_of(status, i));
        validity[i / 8] |= (uint8_t)(1U << i % 8);
    }
}

wv_status wv_export_words(struct wv_export *export, wv_type type, wv_arrow_column column)
{
    const char *format = type == WV_TYPE_DOUBLE ? "g" : type == WV_TYPE_INT ? "l" : "tsm:UTC";
    uint64_t tag = type == WV_TYPE_DOUBLE ? WV_NULLABLE_DOUBLES
                   : type == WV_TYPE_INT  ? WV_TAG_INT_
                                          : WV_TAG_INSTANT_;
    size_t n = export->rows.count;
    uint8_t *validity = NULL;
    void *values = NULL;
    WV_TRY(wv_arrow_open(column, format, n, 2, 0));
    WV_TRY(wv_arrow_bitmap(column, 0, &validity));
    WV_TRY(wv_arrow_buffer(column, 1, n, sizeof(WValue), &values));
    if (n != 0)
        (void)wv_nullable_kernels()->unbox(export->in, n, values, validity, 0, tag, false);
    if (type == WV_TYPE_INT && export->has_objects)
        export_add_bigints(export, values, validity);
    wv_arrow_set_valid(column, export_count_bits(validity, (n + 7) / 8));
    return WV_OK;
}

/* The most digits after the point that a decimal is written with, within Arrow's range. */
static int32_t export_written_scale(const struct wv_export *export)
{
    struct wv_export_chunk chunk;
    int32_t least = 0;
    for (size_t i = 0; wv_export_chunk_at(export, WV_TYPE_DECIMAL, i, &chunk); i += WV_ARROW_ROWS) {
        for (size_t k = 0; k < chunk.count; k++) {
            WValue v = chunk.words[k];
            wv_decimal d = wv_unbox_decimal(v);
            if (wv_is_decimal(v) || wv_read_decimal(export->heap, v, &d) == WV_OK)
                least = d.scale < least ? d.scale : least;
        }
    }
    return least < -WV_ARROW_SCALE_MAX ? WV_ARROW_SCALE_MAX : -least;
}

static wv_result export_rescale(const struct wv_export *export, int32_t scale,
                                struct wv_export_chunk *chunk)
{
    return wv_batch_read_decimals(export->heap, -scale, chunk->words, chunk->count, chunk->numbers);
}

static wv_status export_try_scale(const struct wv_export *export, int32_t scale)
{
    struct wv_export_chunk chunk;
    for (size_t i = 0; wv_export_chunk_at(export, WV_TYPE_DECIMAL, i, &chunk); i += WV_ARROW_ROWS)
        WV_TRY(export_rescale(export, scale, &chunk).status);
    return WV_OK;
}

/* Takes the scale that keeps all written digits or, if some value then outgrows 64 bits, the
 * greatest that fits and drops only zeros. */
void wv_export_find_scale(struct wv_export *export)
{
    wv_status status = WV_ERR_RANGE;
    int32_t scale = export_written_scale(export) + 1;
    while (status == WV_ERR_RANGE && --scale >= 0)
        status = export_try_scale(export, scale);
    if (status == WV_OK) {
        export->options.decimals = WV_ARROW_DECIMALS_SCALED;
        export->options.decimal_scale = scale;
    }
}

/* Widens the chunk's significands to 128 bits, each in its row. */
static void export_spread_decimals(const struct wv_export_chunk *chunk, int64_t *halves)
{
    const int64_t *sig = chunk->numbers;
    memset(halves, 0, chunk->rows * 2 * sizeof *halves);
    for (size_t i = 0; i < chunk->rows; i += 64) {
        uint64_t bits = wv_arrow_bits64(chunk->chosen, i, chunk->rows);
        for (; bits != 0; bits &= bits - 1, sig++) {
            size_t row = i + (size_t)__builtin_ctzll(bits);
            halves[2 * row + WV_BIG_ENDIAN] = *sig;
            halves[2 * row + !WV_BIG_ENDIAN] = -(int64_t)(*sig < 0);
        }
    }
}

wv_status wv_export_decimals(struct wv_export *export, wv_arrow_column column)
{
    int32_t scale = export->options.decimal_scale;
    void *values = NULL;
    struct wv_export_chunk chunk;
    WV_TRY(wv_export_open(export, WV_TYPE_DECIMAL, column, "", 2, 0));
    wv_arrow_set_decimal_format(column, (unsigned)scale);
    WV_TRY(wv_arrow_buffer(column, 1, export->rows.count, 2 * sizeof(int64_t), &values));
    for (size_t i = 0; wv_export_chunk_at(export, WV_TYPE_DECIMAL, i, &chunk); i += WV_ARROW_ROWS) {
        wv_export_chunk_narrow(export, &chunk, export_rescale(export, scale, &chunk));
        export_spread_decimals(&chunk, (int64_t *)values + 2 * i);
    }
    return WV_OK;
}
