#ifndef WV_SCALAR_PIT_H
#define WV_SCALAR_PIT_H

#include "kernels/pit.h"
#include "scalar/layout.h"

WV_INLINE wv_status wv_pit_read(enum wv_layout_op op, uint64_t *x)
{
    if (wv_layout_takes_ints(op) && wv_pit_is_int(*x))
        return wv_layout_gives(wv_layout_put_int(op, wv_pit_unbox_int(*x)), x);
    if (wv_pit_is_float(*x)) {
        uint64_t bits = wv_pit_unbox_bits_(*x);
        if (wv_layout_takes_doubles(op))
            return wv_layout_gives(bits + wv_layout_bias(op), x);
        int64_t i = 0;
        if (wv_layout_double_as_int(bits, &i) && wv_pit_box_int(i, &bits) != WV_OK)
            return wv_layout_gives((uint64_t)i, x);
    }
    if (op != WV_LAYOUT_IMPORT || *x != wv_pit_slot_words[WV_PIT_SLOT(*x)])
        return WV_ERR_TYPE;
    return wv_layout_gives(wv_pit_slot_values[WV_PIT_SLOT(*x)], x);
}

WV_INLINE wv_status wv_pit_write(bool may_round, enum wv_layout_op op, uint64_t *x)
{
    if (wv_layout_has_double(op, *x))
        return wv_pit_box_bits_(*x - wv_layout_bias(op), may_round, x);
    if (wv_layout_has_int(op, *x)) {
        int64_t i = wv_layout_get_int(op, *x);
        if (wv_pit_box_int(i, x) == WV_OK)
            return WV_OK;
        return wv_layout_fits_double(i) ? wv_pit_box_bits_(wv_layout_double_of(i), false, x)
                                        : WV_ERR_RANGE;
    }
    return *x < WV_LAYOUT_SINGLETONS ? wv_layout_gives(wv_pit_singletons[*x], x) : WV_ERR_TYPE;
}

WV_INLINE wv_status wv_pit_word(const struct wv_layout_mode *mode, enum wv_layout_op op,
                                uint64_t *x)
{
    return wv_layout_reads(op) ? wv_pit_read(op, x) : wv_pit_write(mode->may_round, op, x);
}

#endif
