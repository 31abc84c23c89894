#ifndef WV_SCALAR_NANBOX_H
#define WV_SCALAR_NANBOX_H

#include "kernels/nanbox.h"
#include "scalar/layout.h"

WV_INLINE wv_status wv_nanbox_read(const struct wv_nanbox *box, enum wv_layout_op op, uint64_t *x)
{
    uint64_t offset = *x ^ box->least_int;
    if (offset < box->int_count) {
        int64_t i = (int64_t)(offset - wv_nanbox_half(box));
        if (wv_layout_takes_ints(op))
            return wv_layout_gives(wv_layout_put_int(op, i), x);
        return box->one_number_type ? wv_layout_gives(wv_layout_double_of(i), x) : WV_ERR_TYPE;
    }
    uint64_t bits = *x - box->double_bias;
    if (!wv_nanbox_is_nan(bits)) {
        if (wv_layout_takes_doubles(op))
            return wv_layout_gives(bits + wv_layout_bias(op), x);
        int64_t i = 0;
        bool is_whole = box->one_number_type && (bits == 0 || wv_layout_double_as_int(bits, &i));
        return is_whole ? wv_layout_gives((uint64_t)i, x) : WV_ERR_TYPE;
    }
    if (op == WV_LAYOUT_IMPORT && *x == box->singletons[WV_NIL])
        return wv_layout_gives(WV_NIL, x);
    if (wv_layout_takes_doubles(op) && ((*x ^ box->nan) & box->nan_mask) == 0)
        return wv_layout_gives(WV_DOUBLE_NAN_ + wv_layout_bias(op), x);
    if (op != WV_LAYOUT_IMPORT)
        return WV_ERR_TYPE;
    /* No branch on which of the others it is: that would be hard to predict. */
    WValue found = 0;
    for (WValue v = WV_FALSE; v < WV_LAYOUT_SINGLETONS; v++)
        found += (*x == box->singletons[v]) * v;
    return found != 0 ? wv_layout_gives(found, x) : WV_ERR_TYPE;
}

WV_INLINE wv_status wv_nanbox_write(const struct wv_nanbox *box, enum wv_layout_op op, uint64_t *x)
{
    if (wv_layout_has_int(op, *x)) {
        int64_t i = wv_layout_get_int(op, *x);
        uint64_t offset = (uint64_t)i + wv_nanbox_half(box);
        if (WV_LIKELY(offset < box->int_count))
            return wv_layout_gives(offset ^ box->least_int, x);
        bool fits = box->one_number_type && (wv_layout_is_boxed(op) || wv_layout_fits_double(i));
        return WV_LIKELY(fits) ? wv_layout_gives(wv_layout_double_of(i) + box->double_bias, x)
                               : WV_ERR_RANGE;
    }
    if (wv_layout_has_double(op, *x)) {
        uint64_t bits = *x - wv_layout_bias(op);
        return wv_layout_gives(
            WV_UNLIKELY(wv_nanbox_is_nan(bits)) ? box->nan : bits + box->double_bias, x);
    }
    if (*x >= WV_LAYOUT_SINGLETONS || box->singletons[*x] == box->double_bias)
        return WV_ERR_TYPE;
    return wv_layout_gives(box->singletons[*x], x);
}

WV_INLINE wv_status wv_nanbox_word(const struct wv_layout_mode *mode, enum wv_layout_op op,
                                   uint64_t *x)
{
    return wv_layout_reads(op) ? wv_nanbox_read(&mode->nanbox, op, x)
                               : wv_nanbox_write(&mode->nanbox, op, x);
}

#endif
