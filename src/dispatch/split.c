#include "scalar/split.h"
#include "dispatch/dispatch.h"

#include <wvcodec/batch.h>

/* Words are scattered while their classification has left them in the first-level cache. */
#define SPLIT_CHUNK 2048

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

/* Less than a block is not worth classifying twice. */
static void split_few(const WValue *in, size_t n, uint8_t *types, WValue *columns,
                      uint64_t counts[WV_TYPE_COUNT])
{
    struct wv_split_cursors cursors;
    wv_batch_classify(in, n, types);
    memset(counts, 0, WV_TYPE_COUNT * sizeof *counts);
    for (size_t i = 0; i < n; i++)
        counts[types[i]]++;
    split_open(counts, &cursors);
    (void)wv_split_words(false, types, 0, n, in, columns, &cursors);
}

void wv_batch_split(const WValue *in, size_t n, uint8_t *types, WValue *columns,
                    uint64_t counts[WV_TYPE_COUNT])
{
    struct wv_split_cursors cursors;
    if (n < WV_SPLIT_BLOCK) {
        split_few(in, n, types, columns, counts);
        return;
    }
    wv_batch_histogram(in, n, counts);
    split_open(counts, &cursors);
    for (size_t i = 0; i < n;) {
        size_t chunk = wv_min_size(n - i, SPLIT_CHUNK);
        wv_batch_classify(in + i, chunk, types + i);
        i += wv_pick_split()->scatter(types + i, chunk, in + i, columns, &cursors);
    }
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
