/* Boxing and unboxing that also change a number's width or kind. */
#ifndef WV_KERNELS_CONVERT_H
#define WV_KERNELS_CONVERT_H

#include "kernels/family.h"

struct wv_convert_kernels {
    void (*box_floats)(const void *in, size_t n, WValue *out);
    void (*box_int32s)(const void *in, size_t n, WValue *out);
    /* Returns the number of words converted. */
    size_t (*unbox_numbers)(const void *in, size_t n, void *out);
};
WV_DECLARE_FAMILY(convert);

#define WV_FLOAT_MAGNITUDE UINT32_C(0x7FFFFFFF)
#define WV_FLOAT_EXPONENT UINT32_C(0x7F800000)
#define WV_FLOAT_NAN UINT32_C(0x7FC00000)
#define WV_FLOAT_LEAST_NORMAL UINT32_C(0x00800000)

/* Boxes an IEEE 754 number narrower than a double, with fields of the given widths. It uses
 * integers alone, because the hardware's conversion may take subnormals as zero. */
WV_INLINE WValue wv_box_narrow_float(uint32_t bits, int exponent_bits, int fraction_bits)
{
    int width = exponent_bits + fraction_bits;
    int widening = WV_SHIFT(WV_DOUBLE_EXPONENT_) - fraction_bits;
    uint32_t top_exponent = (UINT32_C(1) << exponent_bits) - 1;
    uint32_t magnitude = bits & ((UINT32_C(1) << width) - 1);
    uint32_t exponent = magnitude >> fraction_bits;
    uint64_t sign = (uint64_t)(bits >> width) << 63;
    uint64_t wide = (uint64_t)magnitude << widening;
    uint64_t rebias = WV_MAX_(WV_DOUBLE_EXPONENT_) / 2 - top_exponent / 2;

    if (WV_UNLIKELY(exponent == top_exponent))
        return wv_box_double_bits_(sign | wide | WV_DOUBLE_EXPONENT_);
    if (WV_UNLIKELY(exponent == 0)) {
        if (magnitude == 0)
            return sign + WV_DOUBLE_BIAS_;
        int missing = __builtin_clz(magnitude) - (31 - fraction_bits);
        wide <<= missing;
        rebias -= (uint64_t)missing;
    }
    return (sign | (wide + rebias * WV_ONE_(WV_DOUBLE_EXPONENT_))) + WV_DOUBLE_BIAS_;
}

#endif
