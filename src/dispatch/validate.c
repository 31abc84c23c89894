#include "kernels/validate.h"
#include "dispatch/dispatch.h"

#include <wvcodec/batch.h>

WV_DISPATCH(validate)

wv_result wv_batch_validate(const WValue *in, size_t n)
{
    return wv_result_upto(wv_pick_validate()->validate(in, n), n, WV_ERR_MALFORMED);
}
