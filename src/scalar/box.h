/* These are in a header so that dispatch can inline them, for arrays too short to be worth a jump.
 */
#ifndef WV_SCALAR_BOX_H
#define WV_SCALAR_BOX_H

#include "kernels/box.h"

static inline wv_result wv_scalar_box_doubles(const void *in, size_t n, void *out,
                                              wv_box_shape shape)
{
    (void)shape;
    for (size_t i = 0; i < n; i++)
        wv_set_word(out, i, wv_box_double_bits_(wv_word_at(in, i)));
    return wv_result_of(WV_OK, n);
}

static inline wv_result wv_scalar_unbox_doubles(const void *in, size_t n, void *out,
                                                wv_box_shape shape)
{
    (void)shape;
    for (size_t i = 0; i < n; i++) {
        WValue v = wv_word_at(in, i);
        if (!wv_is_double(v))
            return wv_result_of(WV_ERR_TYPE, i);
        wv_set_word(out, i, v - WV_DOUBLE_BIAS_);
    }
    return wv_result_of(WV_OK, n);
}

static inline wv_result wv_scalar_box_fields(const void *in, size_t n, void *out,
                                             wv_box_shape shape)
{
    int shift = WV_SHIFT(shape.field);
    uint64_t max = shape.field >> shift;
    for (size_t i = 0; i < n; i++) {
        uint64_t x = wv_word_at(in, i);
        if (x + max / 2 + 1 > max)
            return wv_result_of(WV_ERR_RANGE, i);
        wv_set_word(out, i, shape.tag | (x << shift & shape.field));
    }
    return wv_result_of(WV_OK, n);
}

static inline wv_result wv_scalar_unbox_fields(const void *in, size_t n, void *out,
                                               wv_box_shape shape)
{
    int above = __builtin_clzll(shape.field);
    int around = above + WV_SHIFT(shape.field);
    for (size_t i = 0; i < n; i++) {
        WValue v = wv_word_at(in, i);
        if ((v & ~shape.field) != shape.tag)
            return wv_result_of(WV_ERR_TYPE, i);
        wv_set_word(out, i, (uint64_t)((int64_t)(v << above) >> around));
    }
    return wv_result_of(WV_OK, n);
}

static inline wv_result wv_scalar_box_ints(const void *in, size_t n, void *out, wv_box_shape shape)
{
    return wv_scalar_box_fields(in, n, out, (wv_box_shape){shape.tag, WV_PAYLOAD_});
}

static inline wv_result wv_scalar_unbox_ints(const void *in, size_t n, void *out,
                                             wv_box_shape shape)
{
    return wv_scalar_unbox_fields(in, n, out, (wv_box_shape){shape.tag, WV_PAYLOAD_});
}

#endif
