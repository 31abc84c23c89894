#include "scalar/bitmap.h"

WV_INLINE void scalar_bitmap_expand_loop(bool clear, const uint8_t *bits, size_t offset, size_t n,
                                         WValue *out)
{
    wv_bitmap_expand(clear, bits, offset, 0, n, out);
}

WV_INLINE size_t scalar_bitmap_test_loop(enum wv_bitmap_test test, const void *in, size_t n,
                                         uint32_t wanted, wv_bit_writer writer)
{
    return wv_bitmap_finish(test, in, 0, n, wanted, &writer);
}

WV_DEFINE_BITMAP_KERNELS(scalar, scalar_bitmap_expand_loop, scalar_bitmap_test_loop);
