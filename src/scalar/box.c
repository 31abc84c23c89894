#include "scalar/box.h"

WV_INLINE size_t scalar_box_loop(enum wv_box_op op, const void *in, size_t n, void *out,
                                 uint64_t tag)
{
    return wv_box_words(op, in, 0, n, out, tag);
}

WV_DEFINE_BOX_KERNELS(scalar, scalar_box_loop);
