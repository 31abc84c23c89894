#include "scalar/classify.h"
#include "avx2/classify.h"

/* An array this long comes from memory, and the hardware's own prefetching falls behind. */
#define AVX2_FAR_WORDS (WV_STREAM_BYTES / sizeof(WValue))

/* Asks for the 32 words that lie one page on. A prefetch past the array does no harm. */
WV_INLINE void avx2_fetch_ahead(const WValue *in)
{
#pragma GCC unroll 4
    for (uintptr_t line = 0; line < 32 * sizeof *in; line += 64)
        __builtin_prefetch((const void *)((uintptr_t)in + 4096 + line));
}

/* ---- Runs of one type, which need no look-ups ---- */

#define AVX2_RUN_BLOCK 64

/* Words that agree with `v` in these bits have its type. Not for doubles. */
WV_INLINE uint64_t avx2_type_bits(WValue v)
{
    switch (v >> 48) {
    case 0: return UINT64_MAX;
    case WV_TAG_STRING_ >> 48: return WV_TAG_FIELD_ | WV_STRING_SYMBOL_;
    case WV_TAG_TOKEN_ >> 48:
    case WV_TAG_DECIMAL_ >> 48: return WV_SUBTYPE2_;
    case WV_TAG_COLOR_ >> 48: return WV_SUBTYPE3_;
    default: return WV_TAG_FIELD_;
    }
}

WV_INLINE bool avx2_all_doubles(const WValue *in)
{
    avx2_vec most = simde_mm256_setzero_si256();
#pragma GCC unroll 8
    for (size_t k = 0; k < AVX2_RUN_BLOCK; k += 8) {
        avx2_vec high = avx2_high_halves(avx2_load(in + k), avx2_load(in + k + 4));
        high = simde_mm256_add_epi32(high, avx2_splat32(0 - AVX2_HIGH(WV_DOUBLE_BIAS_)));
        most = k == 0 ? high : simde_mm256_max_epu32(most, high);
    }
    avx2_vec beyond = simde_mm256_subs_epu16(most, avx2_splat32(AVX2_HIGH(WV_DOUBLE_LAST_)));
    return avx2_disjoint(beyond, beyond);
}

WV_INLINE bool avx2_all_agree(const WValue *in, WValue like, uint64_t bits)
{
    avx2_vec differences = simde_mm256_setzero_si256();
#pragma GCC unroll 16
    for (size_t k = 0; k < AVX2_RUN_BLOCK; k += 4)
        differences = avx2_or(differences, avx2_xor(avx2_load(in + k), avx2_splat64(like)));
    return avx2_disjoint(differences, avx2_splat64(bits));
}

/* How many leading words, in whole blocks, are sure to have the type of `like`. */
static size_t avx2_run_length(const WValue *in, size_t n, WValue like)
{
    size_t i = 0;
    if (wv_is_double(like)) {
        while (n - i >= AVX2_RUN_BLOCK && avx2_all_doubles(in + i))
            i += AVX2_RUN_BLOCK;
    } else {
        uint64_t bits = avx2_type_bits(like);
        while (n - i >= AVX2_RUN_BLOCK && avx2_all_agree(in + i, like, bits))
            i += AVX2_RUN_BLOCK;
    }
    return i;
}

WV_INLINE bool avx2_one_type(avx2_vec types)
{
    avx2_vec first = simde_mm256_broadcastb_epi8(simde_mm256_castsi256_si128(types));
    return avx2_signs8(simde_mm256_cmpeq_epi8(types, first)) == UINT32_MAX;
}

/* ---- Classify ---- */

/* Words between two looks for a run. */
#define AVX2_CLASSIFY_STRETCH 512

/* Classifies from `i` on, and leaves 32 words at most. */
WV_INLINE void avx2_classify_loop(const WValue *in, size_t i, size_t n, uint8_t *types, bool far)
{
    for (size_t stretch = AVX2_RUN_BLOCK; n - i > 32; stretch = AVX2_CLASSIFY_STRETCH) {
        avx2_vec latest = simde_mm256_setzero_si256();
        for (size_t end = wv_min_size(i + stretch, n - 32); i < end; i += 32) {
            if (far)
                avx2_fetch_ahead(in + i);
            latest = avx2_types32(in + i);
            avx2_put(types + i, latest, far);
        }
        if (n - i >= AVX2_RUN_BLOCK && avx2_one_type(latest)) {
            size_t run = avx2_run_length(in + i, n - i, in[i - 1]);
            memset(types + i, (int)wv_type_of(in[i - 1]), run);
            i += run;
        }
    }
}

static WV_NOINLINE void avx2_classify_many(const WValue *in, size_t n, uint8_t *types)
{
    if (n >= AVX2_FAR_WORDS) {
        /* The input would push the types out of the cache anyway, so they are streamed. */
        size_t head = avx2_until_aligned(types, 1);
        wv_scalar_classify.classify(in, head, types);
        avx2_classify_loop(in, head, n, types, true);
        simde_mm_sfence();
    } else {
        avx2_classify_loop(in, 0, n, types, false);
    }
    avx2_store(types + n - 32, avx2_types32(in + n - 32));
}

static void avx2_classify(const WValue *in, size_t n, uint8_t *types)
{
    if (n < 16) {
        wv_scalar_classify.classify(in, n, types);
    } else if (n < 32) {
        avx2_vec both = avx2_in_order(avx2_shuffled_types(in, in + n - 16));
        simde_mm_storeu_si128((void *)types, simde_mm256_castsi256_si128(both));
        simde_mm_storeu_si128((void *)(types + n - 16), simde_mm256_extracti128_si256(both, 1));
    } else {
        avx2_classify_many(in, n, types);
    }
}

/* ---- Histogram ---- */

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

/* Adds fewer than 32 words to the counts. */
WV_INLINE void avx2_count_few(const WValue *in, size_t n, uint64_t *counts)
{
    if (n < 16) {
        for (size_t i = 0; i < n; i++)
            counts[wv_type_of(in[i])]++;
        return;
    }
    uint8_t types[32];
    avx2_vec both = avx2_in_order(avx2_shuffled_types(in, in + n - 16));
    avx2_store(types, both);
    if (avx2_one_type(both)) {
        counts[types[0]] += n;
        return;
    }
#pragma GCC unroll 16
    for (size_t i = 0; i < 16; i++)
        counts[types[i]]++;
    /* The second half starts with words that the first has too. */
    for (size_t i = 48 - n; i < 32; i++)
        counts[types[i]]++;
}

static WV_NOINLINE void avx2_count_many(const WValue *in, size_t n, uint64_t *counts)
{
    _Alignas(32) uint8_t types[WV_COUNT_CHUNK];
    uint32_t likely = 0;
    bool far = n >= AVX2_FAR_WORDS;
    while (n >= 32) {
        size_t run = avx2_run_length(in, n, in[0]);
        counts[wv_type_of(in[0])] += run;
        in += run;
        n -= run;

        size_t chunk = wv_count_chunk(n);
        for (size_t i = 0; i < chunk; i += 32) {
            if (far)
                avx2_fetch_ahead(in + i);
            avx2_store(types + i, avx2_shuffled_types(in + i, in + i + 16));
        }
        likely = wv_count_types(types, chunk, likely, counts, avx2_count_type);
        in += chunk;
        n -= chunk;
    }
    avx2_count_few(in, n, counts);
}

static void avx2_histogram(const WValue *in, size_t n, uint64_t counts[WV_TYPE_COUNT])
{
    /* GCC turns memset into REP STOS, which takes longer to start than a short call runs. */
#pragma GCC unroll 6
    for (size_t type = 0; type + 4 <= WV_TYPE_COUNT; type += 4)
        avx2_store(counts + type, simde_mm256_setzero_si256());
    counts[WV_TYPE_COUNT - 1] = 0;
    if (n < 32)
        avx2_count_few(in, n, counts);
    else
        avx2_count_many(in, n, counts);
}

static void avx2_tally(const uint8_t *types, size_t n, uint64_t counts[WV_TYPE_COUNT])
{
    wv_tally(types, n, counts, avx2_count_type);
}

const struct wv_classify_kernels wv_avx2_classify = {avx2_classify, avx2_histogram, avx2_tally};
