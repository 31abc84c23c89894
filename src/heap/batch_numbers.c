/* Arrays of numbers that may outgrow a word. The kernel stops at each one that does, which is then
 * made on its own. */
#include "heap/access.h"
#include "kernels/box.h"

/* The inline words of a column, which has every field but the significand. The shape's field is 0
 * if the column's scale or symbol allows none. */
WV_INLINE wv_box_shape numbers_shape(wv_overflow column)
{
    WValue tag = WV_TAG_DURATION_;
    uint64_t field = WV_DURATION_NS_;
    if (column.type == WV_TYPE_INT)
        return (wv_box_shape){WV_TAG_INT_, WV_PAYLOAD_};
    if (column.type == WV_TYPE_DECIMAL)
        field = wv_box_decimal((wv_decimal){0, column.scale}, &tag) == WV_OK ? WV_DECIMAL_SIG_ : 0;
    if (column.type == WV_TYPE_CURRENCY)
        field = wv_box_currency((wv_currency){column.extra, 0, column.scale}, &tag) == WV_OK
                    ? WV_CURRENCY_SIG_
                    : 0;
    return (wv_box_shape){tag, field};
}

WV_INLINE wv_result numbers_make(wv_heap *heap, wv_overflow column, const int64_t *in, size_t n,
                                 WValue *out)
{
    const struct wv_box_kernels *kernels = wv_box_kernels();
    wv_box_kernel *kernel = column.type == WV_TYPE_INT ? kernels->box_ints : kernels->box_fields;
    wv_box_shape shape = numbers_shape(column);
    for (size_t i = 0; i < n; i++) {
        if (shape.field != 0)
            i += kernel(in + i, n - i, out + i, shape).count;
        if (WV_LIKELY(i == n))
            break;
        column.sig = in[i];
        wv_status status = column.type == WV_TYPE_INT ? wv_make_int(heap, column.sig, &out[i])
                                                      : wv_make_overflow(heap, column, &out[i]);
        if (status != WV_OK)
            return wv_result_of(status, i);
    }
    return wv_result_of(WV_OK, n);
}

static wv_status numbers_read_one(const wv_heap *heap, wv_overflow column, WValue v, int64_t *out)
{
    if (column.type == WV_TYPE_INT)
        return wv_read_int(heap, v, out);
    wv_overflow x;
    WV_TRY(wv_read_overflow(heap, v, &x));
    if (x.type != column.type || x.extra != column.extra)
        return WV_ERR_TYPE;
    /* Either loop ends within 19 turns. */
    for (; x.sig != 0 && x.scale > column.scale; x.scale--) {
        if (__builtin_mul_overflow(x.sig, 10, &x.sig))
            return WV_ERR_RANGE;
    }
    for (; x.sig != 0 && x.scale < column.scale; x.scale++) {
        if (x.sig % 10 != 0)
            return WV_ERR_INEXACT;
        x.sig /= 10;
    }
    *out = x.sig;
    return WV_OK;
}

WV_INLINE wv_result numbers_read(const wv_heap *heap, wv_overflow column, const WValue *in,
                                 size_t n, int64_t *out)
{
    const struct wv_box_kernels *kernels = wv_box_kernels();
    wv_box_kernel *kernel =
        column.type == WV_TYPE_INT ? kernels->unbox_ints : kernels->unbox_fields;
    wv_box_shape shape = numbers_shape(column);
    for (size_t i = 0; i < n; i++) {
        if (shape.field != 0)
            i += kernel(in + i, n - i, out + i, shape).count;
        if (WV_LIKELY(i == n))
            break;
        wv_status status = numbers_read_one(heap, column, in[i], &out[i]);
        if (status != WV_OK)
            return wv_result_of(status, i);
    }
    return wv_result_of(WV_OK, n);
}

wv_result wv_batch_make_ints(wv_heap *heap, const int64_t *in, size_t n, WValue *out)
{
    return numbers_make(heap, (wv_overflow){.type = WV_TYPE_INT}, in, n, out);
}

wv_result wv_batch_read_ints(const wv_heap *heap, const WValue *in, size_t n, int64_t *out)
{
    return numbers_read(heap, (wv_overflow){.type = WV_TYPE_INT}, in, n, out);
}

wv_result wv_batch_make_durations_ns(wv_heap *heap, const int64_t *in, size_t n, WValue *out)
{
    return numbers_make(heap, (wv_overflow){.type = WV_TYPE_DURATION}, in, n, out);
}

wv_result wv_batch_read_durations_ns(const wv_heap *heap, const WValue *in, size_t n, int64_t *out)
{
    return numbers_read(heap, (wv_overflow){.type = WV_TYPE_DURATION}, in, n, out);
}

wv_result wv_batch_make_decimals(wv_heap *heap, int32_t scale, const int64_t *in, size_t n,
                                 WValue *out)
{
    return numbers_make(heap, (wv_overflow){WV_TYPE_DECIMAL, 0, scale, 0, 0}, in, n, out);
}

wv_result wv_batch_read_decimals(const wv_heap *heap, int32_t scale, const WValue *in, size_t n,
                                 int64_t *out)
{
    return numbers_read(heap, (wv_overflow){WV_TYPE_DECIMAL, 0, scale, 0, 0}, in, n, out);
}

wv_result wv_batch_make_currencies(wv_heap *heap, int32_t symbol_id, int32_t scale,
                                   const int64_t *in, size_t n, WValue *out)
{
    return numbers_make(heap, (wv_overflow){WV_TYPE_CURRENCY, 0, scale, symbol_id, 0}, in, n, out);
}

wv_result wv_batch_read_currencies(const wv_heap *heap, int32_t symbol_id, int32_t scale,
                                   const WValue *in, size_t n, int64_t *out)
{
    return numbers_read(heap, (wv_overflow){WV_TYPE_CURRENCY, 0, scale, symbol_id, 0}, in, n, out);
}
