#include "scalar/box.h"

WV_INLINE size_t scalar_box_all(wv_box_plan plan, const void *in, size_t n, void *out)
{
    return wv_box_words(plan, in, 0, n, out);
}

WV_DEFINE_BOX_KERNELS(scalar, scalar_box_all, scalar_box_all);
