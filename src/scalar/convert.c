#include "kernels/convert.h"

static void scalar_box_floats(const void *in, size_t n, WValue *out)
{
    for (size_t i = 0; i < n; i++)
        out[i] = wv_box_narrow_float(wv_load32((const char *)in + 4 * i), 8, 23);
}

static void scalar_box_int32s(const void *in, size_t n, WValue *out)
{
    for (size_t i = 0; i < n; i++)
        (void)wv_box_int((int32_t)wv_load32((const char *)in + 4 * i), &out[i]);
}

static size_t scalar_unbox_numbers(const void *in, size_t n, void *out)
{
    for (size_t i = 0; i < n; i++) {
        WValue v = wv_word_at(in, i);
        double whole = (double)wv_unbox_int(v);
        /* 32-bit targets convert by adding two halves, and 0 may then come out as -0. */
        uint64_t from_int = v != WV_TAG_INT_ ? wv_load64(&whole) : 0;
        uint64_t is_int = 0 - (uint64_t)wv_is_int(v);
        if (((v - WV_DOUBLE_BIAS_) & ~is_int) > WV_DOUBLE_LAST_)
            return i;
        wv_set_word(out, i, (from_int & is_int) | ((v - WV_DOUBLE_BIAS_) & ~is_int));
    }
    return n;
}

const struct wv_convert_kernels wv_scalar_convert = {scalar_box_floats, scalar_box_int32s,
                                                     scalar_unbox_numbers};
