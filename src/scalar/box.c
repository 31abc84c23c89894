#include "scalar/box.h"

WV_INLINE wv_result scalar_box_loop(wv_box_plan plan, const void *in, size_t n, void *out)
{
    return wv_box_rest(plan, in, 0, n, out);
}

WV_DEFINE_BOX_KERNELS(scalar, scalar_box_loop, scalar_box_loop);
