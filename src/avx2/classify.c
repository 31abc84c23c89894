#include "scalar/classify.h"
#include "avx2/classify.h"

/* The histogram classifies this many words at a time, and counts their types while those are in
 * the first-level cache. A byte lane must not count past 255. */
#define AVX2_HISTOGRAM_CHUNK 2048

static void avx2_classify(const WValue *in, size_t n, uint8_t *types)
{
    if (n < 16) {
        wv_scalar_classify.classify(in, n, types);
    } else if (n < 32) {
        avx2_vec both = avx2_in_order(avx2_shuffled_types(in, in + n - 16));
        simde_mm_storeu_si128((void *)types, simde_mm256_castsi256_si128(both));
        simde_mm_storeu_si128((void *)(types + n - 16), simde_mm256_extracti128_si256(both, 1));
    } else {
        for (size_t i = 0; i < n - 32; i += 32)
            avx2_store(types + i, avx2_types32(in + i));
        avx2_store(types + n - 32, avx2_types32(in + n - 32));
    }
}

/* `n` is a multiple of 32. */
static size_t avx2_count_type(const uint8_t *types, size_t n, uint8_t type)
{
    avx2_vec wanted = avx2_splat8(type);
    avx2_vec lanes = simde_mm256_setzero_si256();
#pragma GCC unroll 4
    for (size_t i = 0; i < n; i += 32)
        lanes = simde_mm256_sub_epi8(lanes, simde_mm256_cmpeq_epi8(avx2_load(types + i), wanted));
    uint64_t sums[4];
    avx2_store(sums, simde_mm256_sad_epu8(lanes, simde_mm256_setzero_si256()));
    return (size_t)(sums[0] + sums[1] + sums[2] + sums[3]);
}

static void avx2_histogram(const WValue *in, size_t n, uint64_t counts[WV_TYPE_COUNT])
{
    _Alignas(32) uint8_t types[AVX2_HISTOGRAM_CHUNK];
    uint32_t likely = 0;
    memset(counts, 0, WV_TYPE_COUNT * sizeof *counts);
    while (n >= 32) {
        size_t chunk = wv_min_size(n / 32 * 32, AVX2_HISTOGRAM_CHUNK);
        for (size_t i = 0; i < chunk; i += 32)
            avx2_store(types + i, avx2_shuffled_types(in + i, in + i + 16));
        likely = wv_count_types(types, chunk, likely, counts, avx2_count_type);
        in += chunk;
        n -= chunk;
    }
    avx2_classify(in, n, types);
    for (size_t i = 0; i < n; i++)
        counts[types[i]]++;
}

const struct wv_classify_kernels wv_avx2_classify = {avx2_classify, avx2_histogram};
