/* Export: picking out the rows of one type. */
#include "arrow/export.h"
#include "scalar/bitmap.h"

size_t wv_export_select(const struct wv_export *export, wv_type type, uint8_t *bits)
{
    size_t n = export->rows.count;
    if (export->types != NULL && n != 0)
        return wv_bitmap()->match_bytes(export->types, n, (uint8_t)type, bits, 0);
    return wv_batch_match_types(export->in, n, WV_TYPE_BIT(type), bits, 0);
}

wv_status wv_export_validity(const struct wv_export *export, wv_type type, wv_arrow_column column,
                             uint8_t **validity)
{
    WV_TRY(wv_arrow_bitmap(column, 0, validity));
    wv_arrow_set_valid(column, wv_export_select(export, type, *validity));
    return WV_OK;
}

wv_status wv_export_dense_new(const struct wv_export *export, const uint8_t *validity, size_t count,
                              struct wv_export_dense *dense)
{
    size_t n = export->rows.count;
    size_t room = (count + 1) * (count < n ? 2 : 1);
    void *block = NULL;
    WV_TRY(wv_arrow_allocate(&export->allocator, room, sizeof(WValue), &block));
    *dense = (struct wv_export_dense){validity, export->in, count, block, room};
    if (count < n) {
        /* Every word is stored, and those of other types are overwritten: there is no branch. */
        WValue *next = (WValue *)block + count + 1;
        const WValue *in = export->in;
        dense->words = next;
        for (size_t i = 0; i < n; i++) {
            *next = in[i];
            next += wv_bit(validity, i);
        }
    }
    return WV_OK;
}

void wv_export_dense_free(const struct wv_export *export, struct wv_export_dense *dense)
{
    wv_release(&export->allocator, dense->numbers, dense->room * sizeof(WValue));
}

void wv_export_dense_narrow(struct wv_export *export, struct wv_export_dense *dense, wv_result step)
{
    if (step.status == WV_OK)
        return;
    size_t row = 0;
    for (size_t seen = 0; (seen += wv_bit(dense->validity, row)) <= step.count;)
        row++;
    dense->count = step.count;
    wv_arrow_narrow(&export->rows, wv_result_of(step.status, row));
}
