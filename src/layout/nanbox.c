#include "layout/nanbox.h"
#include "layout/finish.h"

WV_INLINE const struct wv_nanbox_row *nanbox_find_row(const wv_layout *layout, uint64_t word)
{
    static const struct wv_nanbox_row other_nan = WV_ROW_DOUBLE(0, UINT64_MAX, WV_DOUBLE_NAN_);
    for (const struct wv_nanbox_row *row = layout->rows; row < layout->rows + layout->row_count;
         row++) {
        if (word - row->first <= row->last - row->first)
            return row;
    }
    return &other_nan;
}

WV_INLINE int nanbox_kind_of(const wv_layout *layout, uint64_t word)
{
    if (!wv_nanbox_is_nan(word - layout->nanbox.double_bias))
        return WV_NANBOX_DOUBLE;
    return nanbox_find_row(layout, word)->kind;
}

int wv_nanbox_kind_of(const wv_layout *layout, uint64_t word)
{
    return nanbox_kind_of(layout, word);
}

/* When reading, every kernel takes all that struct wv_nanbox describes. The rows say the rest. */
WV_INLINE wv_status nanbox_other_word(const struct wv_layout_call *call, enum wv_layout_op op,
                                      uint64_t *x)
{
    if (!wv_layout_reads(op))
        return wv_nanbox_word(&call->job.mode, op, x);
    if (!wv_layout_takes_doubles(op))
        return WV_ERR_TYPE;
    const struct wv_nanbox_row *row = nanbox_find_row(call->layout, *x);
    if (row->kind != WV_NANBOX_DOUBLE)
        return wv_layout_refuse_kind(call->layout, op, row->kind);
    return wv_layout_gives(row->bits + wv_layout_bias(op), x);
}

wv_result wv_nanbox_finish(struct wv_layout_call *call, size_t i)
{
    return wv_layout_finish(call, 8, i, nanbox_other_word, nanbox_kind_of);
}
