#include "kernels/classify.h"
#include "dispatch/dispatch.h"

#include <wvcodec/batch.h>

WV_DISPATCH(classify)

const struct wv_classify_kernels *wv_classify_kernels(void) { return wv_pick_classify(); }

void wv_batch_classify(const WValue *in, size_t n, uint8_t *types)
{
    wv_pick_classify()->classify(in, n, types);
}

void wv_batch_histogram(const WValue *in, size_t n, uint64_t counts[WV_TYPE_COUNT])
{
    wv_pick_classify()->histogram(in, n, counts);
}
