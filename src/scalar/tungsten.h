#ifndef WV_SCALAR_TUNGSTEN_H
#define WV_SCALAR_TUNGSTEN_H

#include "kernels/tungsten.h"
#include "kernels/validate.h"
#include "scalar/layout.h"

WV_INLINE bool wv_tungsten_is_inline_text(uint64_t word)
{
    uint64_t length = (uint64_t)wv_get_(word, WV_STRING_MODE_);
    return length <= WV_INLINE_STRING_MAX &&
           (word ^ WV_TAG_STRING_) >> WV_SHIFT(WV_STRING_BYTES_) >> 8 * length == 0;
}

WV_INLINE wv_status wv_tungsten_word(const struct wv_layout_mode *mode, enum wv_layout_op op,
                                     uint64_t *x)
{
    (void)mode;
    if (wv_is_finite(*x) || wv_is_int(*x) || *x <= WV_UNDEF || wv_tungsten_is_inline_text(*x) ||
        wv_is_decimal(*x) || wv_is_duration(*x) || *x == WV_DOUBLE_NAN_ + WV_DOUBLE_BIAS_)
        return WV_OK;
    if ((*x & WV_TAG_FIELD_) == wv_tungsten_instant_tag(op))
        return wv_layout_gives(*x ^ WV_TUNGSTEN_INSTANT_FLIP, x);
    return WV_ERR_TYPE;
}

#endif
