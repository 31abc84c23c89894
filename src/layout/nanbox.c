#include "layout/nanbox.h"

static const struct wv_nanbox_row *nanbox_find_row(const wv_layout *layout, uint64_t word)
{
    static const struct wv_nanbox_row other_nan = WV_ROW_DOUBLE(0, UINT64_MAX, WV_DOUBLE_NAN_);
    for (const struct wv_nanbox_row *row = layout->rows; row < layout->rows + layout->row_count;
         row++) {
        if (word - row->first <= row->last - row->first)
            return row;
    }
    return &other_nan;
}

int wv_nanbox_kind_of(const wv_layout *layout, uint64_t word)
{
    if (!wv_nanbox_is_nan(word - layout->nanbox.double_bias))
        return WV_NANBOX_DOUBLE;
    return nanbox_find_row(layout, word)->kind;
}

wv_status wv_nanbox_convert(const wv_layout *layout, const struct wv_layout_mode *mode,
                            wv_heap *heap, enum wv_layout_op op, uint64_t *x)
{
    (void)heap;
    wv_status status = wv_nanbox_word(mode, op, x);
    if (status != WV_ERR_TYPE || !wv_layout_reads(op) || !wv_layout_takes_doubles(op))
        return status;
    const struct wv_nanbox_row *row = nanbox_find_row(layout, *x);
    if (row->kind != WV_NANBOX_DOUBLE)
        return WV_ERR_TYPE;
    return wv_layout_gives(row->bits + wv_layout_bias(op), x);
}
