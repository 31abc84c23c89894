#include "kernels/convert.h"
#include "dispatch/dispatch.h"

#include <wvcodec/batch.h>

WV_DISPATCH(convert)

void wv_batch_box_floats(const float *in, size_t n, WValue *out)
{
    wv_pick_convert()->box_floats(in, n, out);
}

void wv_batch_box_int32s(const int32_t *in, size_t n, WValue *out)
{
    wv_pick_convert()->box_int32s(in, n, out);
}

wv_result wv_batch_unbox_numbers(const WValue *in, size_t n, double *out)
{
    return wv_result_upto(wv_pick_convert()->unbox_numbers(in, n, out), n, WV_ERR_TYPE);
}
