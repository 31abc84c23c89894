#include "scalar/classify.h"
#include "neon/classify.h"

/* The histogram classifies this many words at a time, and counts their types while those are in
 * the first-level cache. A byte lane must not count past 255. */
#define NEON_HISTOGRAM_CHUNK 2048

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

/* `n` is a multiple of 32. */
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
    _Alignas(16) uint8_t types[NEON_HISTOGRAM_CHUNK];
    uint32_t likely = 0;
    memset(counts, 0, WV_TYPE_COUNT * sizeof *counts);
    while (n >= 32) {
        size_t chunk = wv_min_size(n / 32 * 32, NEON_HISTOGRAM_CHUNK);
        neon_classify(in, chunk, types);
        likely = wv_count_types(types, chunk, likely, counts, neon_count_type);
        in += chunk;
        n -= chunk;
    }
    neon_classify(in, n, types);
    for (size_t i = 0; i < n; i++)
        counts[types[i]]++;
}

const struct wv_classify_kernels wv_neon_classify = {neon_classify, neon_histogram};
