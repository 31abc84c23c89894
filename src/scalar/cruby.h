#ifndef WV_SCALAR_CRUBY_H
#define WV_SCALAR_CRUBY_H

#include "kernels/cruby.h"
#include "scalar/layout.h"

WV_INLINE bool wv_cruby_is_fixnum(uint64_t word) { return word % 2 == 1; }
WV_INLINE bool wv_cruby_is_flonum(uint64_t word)
{
    return ((word ^ WV_CRUBY_ZERO) & WV_CRUBY_FLONUM_TAG_BITS) == 0;
}

WV_INLINE int64_t wv_cruby_unbox_fixnum(uint64_t word)
{
    return wv_get_signed_(word, WV_BITS_(63, 1));
}

WV_INLINE wv_status wv_cruby_box_fixnum(int64_t i, uint64_t *out)
{
    return wv_finish_((uint64_t)i + WV_CRUBY_FIXNUM_HALF < 2 * WV_CRUBY_FIXNUM_HALF,
                      2 * (uint64_t)i + 1, out);
}

WV_INLINE wv_status wv_cruby_read(uint64_t nil, enum wv_layout_op op, uint64_t *x)
{
    if (wv_layout_takes_ints(op) && wv_cruby_is_fixnum(*x)) {
        int64_t i = wv_cruby_unbox_fixnum(*x);
        if (op == WV_LAYOUT_IMPORT && (i < WV_INT_MIN || i > WV_INT_MAX))
            return WV_ERR_NEEDS_HEAP;
        return wv_layout_gives(wv_layout_put_int(op, i), x);
    }
    if (wv_layout_takes_doubles(op) && wv_cruby_is_flonum(*x)) {
        uint64_t turned = *x ^ WV_CRUBY_ZERO;
        uint64_t above = turned >> WV_CRUBY_ROTATION | turned << (64 - WV_CRUBY_ROTATION);
        return wv_layout_gives((above != 0 ? above + WV_CRUBY_LEAST : 0) + wv_layout_bias(op), x);
    }
    if (op != WV_LAYOUT_IMPORT || (*x != nil && *x != WV_CRUBY_FALSE && *x != WV_CRUBY_TRUE))
        return WV_ERR_TYPE;
    return wv_layout_gives((*x == WV_CRUBY_FALSE) * WV_FALSE + (*x == WV_CRUBY_TRUE) * WV_TRUE, x);
}

WV_INLINE wv_status wv_cruby_write(uint64_t nil, enum wv_layout_op op, uint64_t *x)
{
    if (wv_layout_has_int(op, *x))
        return wv_cruby_box_fixnum(wv_layout_get_int(op, *x), x);
    if (wv_layout_has_double(op, *x)) {
        uint64_t bits = *x - wv_layout_bias(op);
        uint64_t above = bits != 0 ? bits - WV_CRUBY_LEAST : 0;
        uint64_t turned = above << WV_CRUBY_ROTATION | above >> (64 - WV_CRUBY_ROTATION);
        bool fits = (turned & WV_CRUBY_FLONUM_TAG_BITS) == 0 && bits != WV_CRUBY_LEAST;
        return WV_LIKELY(fits) ? wv_layout_gives(turned ^ WV_CRUBY_ZERO, x) : WV_ERR_NO_TWIN;
    }
    if (*x > WV_TRUE)
        return WV_ERR_TYPE;
    return wv_layout_gives(wv_cruby_singletons(nil) >> 8 * *x & 0xFF, x);
}

WV_INLINE wv_status wv_cruby_word(const struct wv_layout_mode *mode, enum wv_layout_op op,
                                  uint64_t *x)
{
    return wv_layout_reads(op) ? wv_cruby_read(mode->cruby_nil, op, x)
                               : wv_cruby_write(mode->cruby_nil, op, x);
}

#endif
