#include "kernels/nullable.h"
#include "dispatch/dispatch.h"

#include <wvcodec/batch.h>

WV_DISPATCH(nullable)

const struct wv_nullable_kernels *wv_nullable_kernels(void) { return wv_pick_nullable(); }

static wv_result nullable_box(const void *in, const uint8_t *validity, size_t offset, size_t n,
                              WValue *out, uint64_t tag)
{
    size_t done = n != 0 ? wv_pick_nullable()->box(in, validity, offset, n, out, tag) : 0;
    return wv_result_upto(done, n, WV_ERR_RANGE);
}

static wv_result nullable_unbox(const WValue *in, size_t n, void *out, uint8_t *validity,
                                size_t offset, uint64_t tag)
{
    size_t done = n != 0 ? wv_pick_nullable()->unbox(in, n, out, validity, offset, tag, true) : 0;
    return wv_result_upto(done, n, WV_ERR_TYPE);
}

void wv_batch_box_nullable_doubles(const double *in, const uint8_t *validity, size_t offset,
                                   size_t n, WValue *out)
{
    if (validity != NULL)
        (void)nullable_box(in, validity, offset, n, out, WV_NULLABLE_DOUBLES);
    else
        wv_batch_box_doubles(in, n, out);
}

wv_result wv_batch_box_nullable_ints(const int64_t *in, const uint8_t *validity, size_t offset,
                                     size_t n, WValue *out)
{
    return validity != NULL ? nullable_box(in, validity, offset, n, out, WV_TAG_INT_)
                            : wv_batch_box_ints(in, n, out);
}

wv_result wv_batch_box_nullable_instants(const int64_t *in, const uint8_t *validity, size_t offset,
                                         size_t n, WValue *out)
{
    return validity != NULL ? nullable_box(in, validity, offset, n, out, WV_TAG_INSTANT_)
                            : wv_batch_box_instants(in, n, out);
}

wv_result wv_batch_unbox_nullable_doubles(const WValue *in, size_t n, double *out,
                                          uint8_t *validity, size_t offset)
{
    return nullable_unbox(in, n, out, validity, offset, WV_NULLABLE_DOUBLES);
}

wv_result wv_batch_unbox_nullable_ints(const WValue *in, size_t n, int64_t *out, uint8_t *validity,
                                       size_t offset)
{
    return nullable_unbox(in, n, out, validity, offset, WV_TAG_INT_);
}

wv_result wv_batch_unbox_nullable_instants(const WValue *in, size_t n, int64_t *out,
                                           uint8_t *validity, size_t offset)
{
    return nullable_unbox(in, n, out, validity, offset, WV_TAG_INSTANT_);
}
