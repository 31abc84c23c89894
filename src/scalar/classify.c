#include "kernels/classify.h"

static void scalar_classify(const WValue *in, size_t n, uint8_t *types)
{
    for (size_t i = 0; i < n; i++)
        types[i] = (uint8_t)wv_type_of(in[i]);
}

static void scalar_histogram(const WValue *in, size_t n, uint64_t counts[WV_TYPE_COUNT])
{
    memset(counts, 0, WV_TYPE_COUNT * sizeof *counts);
    for (size_t i = 0; i < n; i++)
        counts[wv_type_of(in[i])]++;
}

static void scalar_tally(const uint8_t *types, size_t n, uint64_t counts[WV_TYPE_COUNT])
{
    for (size_t i = 0; i < n; i++)
        counts[types[i]]++;
}

const struct wv_classify_kernels wv_scalar_classify = {scalar_classify, scalar_histogram,
                                                       scalar_tally};
