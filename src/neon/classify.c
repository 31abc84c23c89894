#include "scalar/classify.h"
#include "neon/classify.h"

static void neon_classify(const WValue *in, size_t n, uint8_t *types)
{
    if (n < 16) {
        wv_scalar_classify.classify(in, n, types);
        return;
    }
    for (size_t i = 0; i < n - 16; i += 16)
        simde_vst1q_u8(types + i, neon_types16(in + i));
    simde_vst1q_u8(types + n - 16, neon_types16(in + n - 16));
}

static size_t neon_count_type(const uint8_t *types, size_t n, uint8_t type)
{
    neon_u8 wanted = neon_splat8(type);
    neon_u8 even = neon_splat8(0);
    neon_u8 odd = even;
    for (size_t i = 0; i < n; i += 32) {
        even = simde_vsubq_u8(even, simde_vceqq_u8(simde_vld1q_u8(types + i), wanted));
        odd = simde_vsubq_u8(odd, simde_vceqq_u8(simde_vld1q_u8(types + i + 16), wanted));
    }
    return simde_vaddlvq_u8(simde_vaddq_u8(even, odd));
}

static void neon_histogram(const WValue *in, size_t n, uint64_t counts[WV_TYPE_COUNT])
{
    _Alignas(16) uint8_t types[WV_COUNT_CHUNK];
    uint32_t likely = 0;
    memset(counts, 0, WV_TYPE_COUNT * sizeof *counts);
    while (n >= 32) {
        size_t chunk = wv_count_chunk(n);
        neon_classify(in, chunk, types);
        likely = wv_count_types(types, chunk, likely, counts, neon_count_type);
        in += chunk;
        n -= chunk;
    }
    neon_classify(in, n, types);
    for (size_t i = 0; i < n; i++)
        counts[types[i]]++;
}

static void neon_tally(const uint8_t *types, size_t n, uint64_t counts[WV_TYPE_COUNT])
{
    wv_tally(types, n, counts, neon_count_type);
}

const struct wv_classify_kernels wv_neon_classify = {neon_classify, neon_histogram, neon_tally};
