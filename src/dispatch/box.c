#include "scalar/box.h"
#include "dispatch/dispatch.h"

#include <wvcodec/batch.h>

WV_DISPATCH(box)

const struct wv_box_kernels *wv_box_kernels(void) { return wv_pick_box(); }

#define BOX_KERNEL(name, in, n, out, ...)                \
    ((n) < 4 ? wv_scalar_##name(in, n, out, __VA_ARGS__) \
             : wv_pick_box()->name(in, n, out, __VA_ARGS__))

void wv_batch_box_doubles(const double *in, size_t n, WValue *out)
{
    (void)BOX_KERNEL(box_doubles, in, n, out, (wv_box_shape){0});
}

wv_result wv_batch_unbox_doubles(const WValue *in, size_t n, double *out)
{
    return BOX_KERNEL(unbox_doubles, in, n, out, (wv_box_shape){0});
}

wv_result wv_batch_box_ints(const int64_t *in, size_t n, WValue *out)
{
    return BOX_KERNEL(box_ints, in, n, out, (wv_box_shape){WV_TAG_INT_, WV_PAYLOAD_});
}

wv_result wv_batch_unbox_ints(const WValue *in, size_t n, int64_t *out)
{
    return BOX_KERNEL(unbox_ints, in, n, out, (wv_box_shape){WV_TAG_INT_, WV_PAYLOAD_});
}

wv_result wv_batch_box_instants(const int64_t *in, size_t n, WValue *out)
{
    return BOX_KERNEL(box_ints, in, n, out, (wv_box_shape){WV_TAG_INSTANT_, WV_PAYLOAD_});
}

wv_result wv_batch_unbox_instants(const WValue *in, size_t n, int64_t *out)
{
    return BOX_KERNEL(unbox_ints, in, n, out, (wv_box_shape){WV_TAG_INSTANT_, WV_PAYLOAD_});
}
