#include "kernels/split.h"
#include "dispatch/dispatch.h"
#include "kernels/classify.h"

#include <wvcodec/batch.h>

WV_DISPATCH(split)

static void split_open(const uint64_t counts[WV_TYPE_COUNT], struct wv_split_cursors *cursors)
{
    size_t place = 0;
    for (size_t type = 0; type < WV_TYPE_COUNT; type++) {
        cursors->next[type] = place;
        place += (size_t)counts[type];
        cursors->end[type] = place;
    }
}

void wv_batch_split(const WValue *in, size_t n, uint8_t *types, WValue *columns,
                    uint64_t counts[WV_TYPE_COUNT])
{
    const struct wv_classify_kernels *kernels = wv_classify_kernels();
    struct wv_split_cursors cursors;
    kernels->classify(in, n, types);
    memset(counts, 0, WV_TYPE_COUNT * sizeof *counts);
    kernels->tally(types, n, counts);
    split_open(counts, &cursors);
    (void)wv_pick_split()->scatter(types, n, in, columns, &cursors);
}

wv_result wv_batch_merge(const uint8_t *types, const WValue *columns,
                         const uint64_t counts[WV_TYPE_COUNT], size_t n, WValue *out)
{
    struct wv_split_cursors cursors;
    if (n == 0)
        return wv_result_of(WV_OK, 0);
    split_open(counts, &cursors);
    size_t done = wv_pick_split()->gather(types, n, columns, out, &cursors);
    return wv_result_upto(done, n, WV_ERR_MALFORMED);
}
