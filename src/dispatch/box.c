#include "kernels/box.h"
#include "dispatch/dispatch.h"

#include <wvcodec/batch.h>

WV_DISPATCH(box)

const struct wv_box_kernels *wv_box_kernels(void) { return wv_pick_box(); }

void wv_batch_box_doubles(const double *in, size_t n, WValue *out)
{
    wv_pick_box()->box_doubles(in, n, out, (wv_box_shape){0});
}

wv_result wv_batch_unbox_doubles(const WValue *in, size_t n, double *out)
{
    return wv_pick_box()->unbox_doubles(in, n, out, (wv_box_shape){0});
}

wv_result wv_batch_box_ints(const int64_t *in, size_t n, WValue *out)
{
    return wv_pick_box()->box_ints(in, n, out, (wv_box_shape){WV_TAG_INT_, WV_PAYLOAD_});
}

wv_result wv_batch_unbox_ints(const WValue *in, size_t n, int64_t *out)
{
    return wv_pick_box()->unbox_ints(in, n, out, (wv_box_shape){WV_TAG_INT_, WV_PAYLOAD_});
}

wv_result wv_batch_box_instants(const int64_t *in, size_t n, WValue *out)
{
    return wv_pick_box()->box_ints(in, n, out, (wv_box_shape){WV_TAG_INSTANT_, WV_PAYLOAD_});
}

wv_result wv_batch_unbox_instants(const WValue *in, size_t n, int64_t *out)
{
    return wv_pick_box()->unbox_ints(in, n, out, (wv_box_shape){WV_TAG_INSTANT_, WV_PAYLOAD_});
}
