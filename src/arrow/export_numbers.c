/* Export: booleans, doubles, ints, instants and decimal128. */
#include "arrow/export.h"
#include "scalar/nullable.h"

/* Undef and memo_miss are truthy, so their children are true wherever they are not null. */
wv_status wv_export_bools(struct wv_export *export, wv_type type, wv_arrow_column column)
{
    size_t n = export->rows.count;
    uint8_t *validity = NULL;
    uint8_t *values = NULL;
    WV_TRY(wv_arrow_open(column, "b", n, 2, 0));
    WV_TRY(wv_export_validity(export, type, column, &validity));
    WV_TRY(wv_arrow_bitmap(column, 1, &values));
    (void)wv_batch_truthy(export->in, n, values, 0);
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
        (void)wv_nullable()->unbox(export->in, n, values, validity, 0, tag, false);
    if (type == WV_TYPE_INT && export->has_objects)
        export_add_bigints(export, values, validity);
    wv_arrow_set_valid(column, export_count_bits(validity, (n + 7) / 8));
    return WV_OK;
}

/* The greatest number of digits after the point that a decimal is written with, within Arrow's. */
static int32_t export_written_scale(const wv_heap *heap, const struct wv_export_dense *dense)
{
    int32_t least = 0;
    for (size_t i = 0; i < dense->count; i++) {
        wv_decimal d = wv_unbox_decimal(dense->words[i]);
        if (wv_is_decimal(dense->words[i]) || wv_read_decimal(heap, dense->words[i], &d) == WV_OK)
            least = d.scale < least ? d.scale : least;
    }
    return least < -WV_ARROW_SCALE_MAX ? WV_ARROW_SCALE_MAX : -least;
}

/* Takes the scale that keeps all written digits or, if some value then outgrows 64 bits, the
 * greatest that fits and drops only zeros. */
static void export_try_scales(struct wv_export *export, const struct wv_export_dense *dense)
{
    wv_status status = WV_ERR_RANGE;
    int32_t scale = export_written_scale(export->heap, dense) + 1;
    while (status == WV_ERR_RANGE && --scale >= 0) {
        status =
            wv_batch_read_decimals(export->heap, -scale, dense->words, dense->count, dense->numbers)
                .status;
    }
    if (status == WV_OK) {
        export->options.decimals = WV_ARROW_DECIMALS_SCALED;
        export->options.decimal_scale = scale;
    }
}

wv_status wv_export_find_scale(struct wv_export *export)
{
    size_t size = (export->rows.count + 7) / 8;
    void *bits = NULL;
    WV_TRY(wv_allocate(&export->allocator, size, &bits));
    size_t count = wv_export_select(export, WV_TYPE_DECIMAL, memset(bits, 0, size));
    struct wv_export_dense dense;
    wv_status status = wv_export_dense_new(export, bits, count, &dense);
    if (status == WV_OK) {
        export_try_scales(export, &dense);
        wv_export_dense_free(export, &dense);
    }
    wv_release(&export->allocator, bits, size);
    return status;
}

wv_status wv_export_decimals(struct wv_export *export, wv_arrow_column column)
{
    int32_t scale = export->options.decimal_scale;
    char format[8] = "d:38,";
    char *digit = format + strlen(format);
    if (scale >= 10)
        *digit++ = (char)('0' + scale / 10);
    *digit = (char)('0' + scale % 10);

    uint8_t *validity = NULL;
    void *block = NULL;
    struct wv_export_dense dense;
    WV_TRY(wv_arrow_open(column, format, export->rows.count, 2, 0));
    WV_TRY(wv_arrow_buffer(column, 1, export->rows.count, 2 * sizeof(int64_t), &block));
    WV_TRY(wv_export_validity(export, WV_TYPE_DECIMAL, column, &validity));
    WV_TRY(wv_export_dense_new(export, validity, wv_arrow_valid(column), &dense));
    wv_export_dense_narrow(
        export, &dense,
        wv_batch_read_decimals(export->heap, -scale, dense.words, dense.count, dense.numbers));

    int64_t *halves = block;
    const int64_t *next = dense.numbers;
    dense.numbers[dense.count] = 0;
    for (size_t i = 0, n = export->rows.count; i < n; i++) {
        bool valid = wv_bit(validity, i);
        int64_t sig = *next & -(int64_t)valid;
        next += valid;
        halves[2 * i + WV_BIG_ENDIAN] = sig;
        halves[2 * i + !WV_BIG_ENDIAN] = -(int64_t)(sig < 0);
    }
    wv_export_dense_free(export, &dense);
    return WV_OK;
}
