/* Import: booleans, integers, floats and decimals. */
#include "arrow/import.h"
#include "kernels/convert.h"

#include <wvcodec/extension.h>

wv_result wv_import_bools(struct wv_import *import, struct wv_arrow_node *node)
{
    wv_import_rows rows = node->rows;
    (void)import;
    wv_batch_box_bools((const uint8_t *)node->values, rows.at, rows.n, rows.out);
    return wv_import_clear_nulls(rows);
}

wv_result wv_import_bool8s(struct wv_import *import, struct wv_arrow_node *node)
{
    wv_import_rows rows = node->rows;
    (void)import;
    for (size_t i = 0; i < rows.n; i++)
        rows.out[i] = wv_box_bool(node->values[rows.at + i] != 0);
    return wv_import_clear_nulls(rows);
}

/* ---- Integers ---- */

static wv_result import_int64s(wv_heap *heap, const int64_t *in, wv_import_rows rows)
{
    for (size_t i = 0; i < rows.n; i++) {
        i += wv_batch_box_nullable_ints(in + i, rows.live, i, rows.n - i, rows.out + i).count;
        wv_status status = i < rows.n ? wv_make_int(heap, in[i], &rows.out[i]) : WV_OK;
        if (status != WV_OK)
            return wv_result_of(status, i);
    }
    return wv_result_of(WV_OK, rows.n);
}

static wv_status import_uint64(struct wv_import *import, struct wv_arrow_node *node, size_t at,
                               WValue *out)
{
    uint64_t limb = wv_load64(node->values + 8 * at);
    if (limb <= WV_INT_MAX)
        return wv_box_int((int64_t)limb, out);
    return wv_make_bigint(import->heap, (wv_bigint){false, 1, &limb}, out);
}

/* Every integer narrower than 64 bits fits a word. */
WV_INLINE void import_narrow_ints(const char *in, size_t width, bool is_unsigned,
                                  wv_import_rows rows)
{
    for (size_t i = 0; i < rows.n; i++)
        (void)wv_box_int(wv_arrow_integer(in, rows.at + i, width, is_unsigned), &rows.out[i]);
}

wv_result wv_import_integers(struct wv_import *import, struct wv_arrow_node *node)
{
    wv_import_rows rows = node->rows;
    size_t width = node->format.width;
    bool is_unsigned = node->format.is_unsigned;
    if (width == 8 && is_unsigned)
        return wv_import_each(import, node, rows, import_uint64);
    if (width == 8)
        return import_int64s(import->heap, wv_import_aligned(import, node, rows.at, rows.n), rows);
    if (width == 4 && !is_unsigned)
        wv_batch_box_int32s(wv_import_aligned(import, node, rows.at, rows.n), rows.n, rows.out);
    else if (width == 4)
        import_narrow_ints(node->values, 4, true, rows);
    else if (width == 2)
        import_narrow_ints(node->values, 2, is_unsigned, rows);
    else
        import_narrow_ints(node->values, 1, is_unsigned, rows);
    return wv_import_clear_nulls(rows);
}

static wv_status import_integer128(struct wv_import *import, struct wv_arrow_node *node, size_t at,
                                   WValue *out)
{
    uint64_t limbs[] = {wv_load64(node->values + 16 * at), wv_load64(node->values + 16 * at + 8)};
    bool negative = !node->format.is_unsigned && limbs[1] >> 63 != 0;
    if (negative) {
        limbs[1] = ~limbs[1] + (limbs[0] == 0);
        limbs[0] = 0 - limbs[0];
    }
    return wv_make_bigint(import->heap, (wv_bigint){negative, 2, limbs}, out);
}

wv_result wv_import_integer128s(struct wv_import *import, struct wv_arrow_node *node)
{
    return wv_import_each(import, node, node->rows, import_integer128);
}

/* ---- Floats ---- */

wv_result wv_import_floats(struct wv_import *import, struct wv_arrow_node *node)
{
    wv_import_rows rows = node->rows;
    const void *in = wv_import_aligned(import, node, rows.at, rows.n);
    if (node->format.width == 8) {
        wv_batch_box_nullable_doubles(in, rows.live, 0, rows.n, rows.out);
        return wv_result_of(WV_OK, rows.n);
    }
    if (node->format.width == 4) {
        wv_batch_box_floats(in, rows.n, rows.out);
    } else {
        for (size_t i = 0; i < rows.n; i++)
            rows.out[i] = wv_box_narrow_float((uint32_t)wv_arrow_integer(in, i, 2, true), 5, 10);
    }
    return wv_import_clear_nulls(rows);
}

/* ---- Decimals ---- */

/* The k-th lowest 64 bits of a two's-complement number in the host's byte order. */
WV_INLINE uint64_t import_limb(const char *number, size_t count, size_t k)
{
    return wv_load64(number + 8 * (WV_BIG_ENDIAN ? count - 1 - k : k));
}

/* Engines give sums of integers as decimals of scale 0, so those are taken as integers. */
WV_INLINE bool import_is_integer(const struct wv_arrow_node *node)
{
    return node->format.parameter == 0 && node->kind != WV_KIND_DECIMAL;
}

static WV_NOINLINE wv_status import_wide_decimal(struct wv_import *import,
                                                 const struct wv_arrow_node *node,
                                                 const char *number, WValue *out)
{
    size_t count = node->format.width / 8;
    int32_t scale = (int32_t)node->format.parameter;
    uint64_t limbs[4] = {0};
    wv_bigint sig = {import_limb(number, count, count - 1) >> 63, count, limbs};
    bool carry = sig.negative;
    for (size_t k = 0; k < count; k++) {
        uint64_t limb = import_limb(number, count, k);
        limbs[k] = (sig.negative ? ~limb : limb) + carry;
        carry = carry && limbs[k] == 0;
    }
    return import_is_integer(node) ? wv_make_bigint(import->heap, sig, out)
                                   : wv_make_wide_decimal(import->heap, sig, scale, out);
}

WV_INLINE wv_status import_decimal(struct wv_import *import, struct wv_arrow_node *node, size_t at,
                                   WValue *out)
{
    wv_decimal d = {0, (int32_t)node->format.parameter};
    size_t count = node->format.width / 8;
    if (count <= 1) {
        d.sig = wv_arrow_value(node, at);
    } else {
        const char *number = node->values + at * node->format.width;
        uint64_t beyond = 0;
        d.sig = (int64_t)import_limb(number, count, 0);
        for (size_t k = 1; k < count; k++)
            beyond |= import_limb(number, count, k) + (d.sig < 0);
        if (WV_UNLIKELY(beyond != 0))
            return import_wide_decimal(import, node, number, out);
    }
    if (import_is_integer(node))
        return wv_make_int(import->heap, d.sig, out);
    return wv_box_decimal(d, out) == WV_OK ? WV_OK : wv_make_decimal(import->heap, d, out);
}

wv_result wv_import_decimals(struct wv_import *import, struct wv_arrow_node *node)
{
    return wv_import_each(import, node, node->rows, import_decimal);
}
