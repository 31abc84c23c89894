#ifndef WV_SCALAR_TACIT_H
#define WV_SCALAR_TACIT_H

#include "kernels/tacit.h"
#include "scalar/layout.h"

WV_INLINE wv_status wv_tacit_read(enum wv_layout_op op, uint64_t *x)
{
    uint32_t word = (uint32_t)*x;
    if (wv_layout_takes_doubles(op) && wv_tacit_is_number(word))
        return wv_layout_gives(wv_tacit_unbox_bits_(word) + wv_layout_bias(op), x);
    if (op == WV_LAYOUT_IMPORT && word == WV_TACIT_NIL)
        return wv_layout_gives(WV_NIL, x);
    if (wv_layout_takes_ints(op) && wv_tacit_is_int(word))
        return wv_layout_gives(wv_layout_put_int(op, wv_tacit_unbox_int(word)), x);
    if (op != WV_LAYOUT_UNBOX_INTS)
        return WV_ERR_TYPE;
    int64_t i = 0;
    bool stands_for_int = word == 0 || (wv_layout_double_as_int(wv_tacit_unbox_bits_(word), &i) &&
                                        wv_tacit_box_int(i, &word) != WV_OK);
    return stands_for_int ? wv_layout_gives((uint64_t)i, x) : WV_ERR_TYPE;
}

WV_INLINE wv_status wv_tacit_write_int(enum wv_layout_op op, int64_t i, uint32_t *word)
{
    if (op == WV_LAYOUT_EXPORT && i == 0) /* as an int it would come back as nil */
        return wv_tacit_box_bits_(0, false, word);
    bool fits = wv_tacit_box_int(i, word) == WV_OK ||
                (wv_layout_fits_double(i) &&
                 wv_tacit_box_bits_(wv_layout_double_of(i), false, word) == WV_OK);
    return fits ? WV_OK : WV_ERR_RANGE;
}

WV_INLINE wv_status wv_tacit_write(bool may_round, enum wv_layout_op op, uint64_t *x)
{
    uint32_t word = WV_TACIT_NIL;
    if (wv_layout_has_double(op, *x))
        WV_TRY(wv_tacit_box_bits_(*x - wv_layout_bias(op), may_round, &word));
    else if (wv_layout_has_int(op, *x))
        WV_TRY(wv_tacit_write_int(op, wv_layout_get_int(op, *x), &word));
    else if (*x != WV_NIL)
        return WV_ERR_TYPE;
    return wv_layout_gives(word, x);
}

WV_INLINE wv_status wv_tacit_word(const struct wv_layout_mode *mode, enum wv_layout_op op,
                                  uint64_t *x)
{
    return wv_layout_reads(op) ? wv_tacit_read(op, x) : wv_tacit_write(mode->may_round, op, x);
}

#endif
