/* Classifying and counting. Real arrays often have long runs of one type, which need no look-ups:
 * it is enough to see that their words agree. */
#ifndef WV_GENERIC_CLASSIFY_H
#define WV_GENERIC_CLASSIFY_H

#include "generic/types.h"
#include "kernels/classify.h"

/* An array this long comes from memory, and the hardware's own prefetching falls behind. */
#define CLASSIFY_FAR (WV_BYPASS_BYTES / sizeof(WValue))

/* Asks for the block that lies one page on. A prefetch past the array does no harm. */
WV_INLINE void classify_fetch_ahead(const WValue *in)
{
    VEC_FOR (line, TYPES_BLOCK / 8)
        __builtin_prefetch((const void *)((uintptr_t)in + 4096 + 64 * line));
}

/* ---- Runs ---- */

#define RUN_BLOCK 64

/* Words that agree with `v` in these bits have its type. Not for doubles. */
WV_INLINE uint64_t run_type_bits(WValue v)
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

/* Are `count` words, in so many vectors, sure to have the type of `like`? */
WV_INLINE bool run_goes_on(const WValue *in, size_t count, size_t vectors, bool doubles,
                           WValue like, uint64_t bits)
{
    vec differences = {0};
    vec unbiased[RUN_BLOCK / VEC_WORDS / 4];
    VEC_FOR (group, vectors / 4) {
        vec x[4];
        VEC_FOR (k, 4) {
            x[k] = block_load(in, count, 4 * group + k);
            differences |= x[k] ^ vec_of(like);
        }
        unbiased[group] = (vec)(vec16_tags(x) + vec16_of_tag(0 - WV_DOUBLE_BIAS_));
    }
    return doubles ? !block_exceeds(unbiased, vectors / 4,
                                    (WV_DOUBLE_LAST_ >> 48) * UINT64_C(0x0001000100010001))
                   : !vec_intersect(differences, vec_of(bits));
}

WV_INLINE size_t run_length_of(const WValue *in, size_t n, bool doubles, WValue like, uint64_t bits)
{
    size_t i = 0;
    for (; n - i >= RUN_BLOCK; i += RUN_BLOCK) {
        if (!run_goes_on(in + i, RUN_BLOCK, RUN_BLOCK / VEC_WORDS, doubles, like, bits))
            return i;
    }
    if (n < TYPES_BLOCK)
        return run_goes_on(in, n, 8, doubles, like, bits) ? n : 0;
    for (; i < n; i += TYPES_BLOCK) {
        if (!run_goes_on(in + wv_min_size(i, n - TYPES_BLOCK), TYPES_BLOCK, 8, doubles, like, bits))
            return i;
    }
    return n;
}

/* How many leading words are sure to have the type of `like`. */
static size_t run_length(const WValue *in, size_t n, WValue like)
{
    return wv_is_double(like) ? run_length_of(in, n, true, like, 0)
                              : run_length_of(in, n, false, like, run_type_bits(like));
}

WV_INLINE bool classify_is_one_type(vec8 types)
{
    return !vec_any((vec)(types ^ vec8_of(types[0])));
}

/* ---- Classify ---- */

/* Words between two looks for a run. */
#define CLASSIFY_STRETCH 512

/* Classifies from `i` on, and leaves one block at most. */
WV_INLINE void classify_from(const WValue *in, size_t i, size_t n, uint8_t *types, bool far)
{
    for (size_t stretch = RUN_BLOCK; n - i > TYPES_BLOCK; stretch = CLASSIFY_STRETCH) {
        vec8 latest = {0};
        for (size_t end = wv_min_size(i + stretch, n - TYPES_BLOCK); i < end; i += TYPES_BLOCK) {
            latest = types_of(in + i, TYPES_BLOCK);
            if (far) {
                classify_fetch_ahead(in + i);
                vec_store_bypassing(types + i, (vec)latest);
            } else {
                vec_store(types + i, (vec)latest);
            }
        }
        if (n - i >= RUN_BLOCK && classify_is_one_type(latest)) {
            size_t run = run_length(in + i, n - i, in[i - 1]);
            memset(types + i, latest[0], run);
            i += run;
        }
    }
}

static WV_NOINLINE void classify_many(const WValue *in, size_t n, uint8_t *types)
{
    if (VEC_BYPASSES && n >= CLASSIFY_FAR) {
        /* The input would push the types out of the cache anyway. */
        size_t head = (0 - (uintptr_t)types) % 64;
        wv_scalar_classify.classify(in, head, types);
        classify_from(in, head, n, types, true);
        vec_fence();
    } else {
        classify_from(in, 0, n, types, false);
    }
    vec_store(types + n - TYPES_BLOCK, (vec)types_of(in + n - TYPES_BLOCK, TYPES_BLOCK));
}

/* The types of a short block lie in groups, one for each vector of words. */
WV_INLINE void classify_store_few(vec8 found, size_t n, size_t vectors, uint8_t *types)
{
    uint8_t groups[TYPES_BLOCK];
    vec_store(groups, (vec)found);
    VEC_FOR (k, vectors)
        memcpy(types + block_at(n, k), groups + VEC_WORDS * k, VEC_WORDS);
}

static void vector_classify(const WValue *in, size_t n, uint8_t *types)
{
    if (n < BLOCK_MIN)
        wv_scalar_classify.classify(in, n, types);
    else if (n <=
             TYPES_BLOCK / 2) /* the compiler then sees that half of the vectors are the same */
        classify_store_few(types_of(in, n), n, 4, types);
    else if (n < TYPES_BLOCK)
        classify_store_few(types_of(in, n), n, 8, types);
    else
        classify_many(in, n, types);
}

/* ---- Counting ----
 *
 * Few types occur in any one array, so each is counted in a vector pass of its own. The passes try
 * the likely types first, and stop as soon as every word is accounted for. */

/* Types are counted this many at a time, while they are in the first-level cache. A byte lane must
 * not count past 255. */
#define COUNT_CHUNK 2048

/* A mask of the lanes from `first` up to `end`. As a type, 0xFF is one that is never counted. */
WV_INLINE vec8 count_lanes(size_t first, size_t end)
{
    static const uint8_t edge[64] = {[32] = 255, 255, 255, 255, 255, 255, 255, 255, 255, 255, 255,
                                     255,        255, 255, 255, 255, 255, 255, 255, 255, 255, 255,
                                     255,        255, 255, 255, 255, 255, 255, 255, 255, 255};
    return (vec8)(vec_load(edge + 32 - first) & ~vec_load(edge + 32 - end));
}

WV_INLINE size_t count_type(const uint8_t *types, size_t whole, vec8 rest, uint8_t type)
{
    vec8 wanted = vec8_of(type);
    vec8 lanes = (vec8)(rest == wanted);
    size_t i = 0;
    for (; whole - i >= 4 * VEC_BYTES; i += 4 * VEC_BYTES) {
        vec8 found[4];
        VEC_FOR (k, 4)
            found[k] = (vec8)((vec8)vec_load(types + i + VEC_BYTES * k) == wanted);
        lanes += (found[0] + found[1]) + (found[2] + found[3]);
    }
    for (; i < whole; i += VEC_BYTES)
        lanes += (vec8)((vec8)vec_load(types + i) == wanted);
    return vec8_sum(-lanes);
}

/* Adds `n` types to `counts`: the whole vectors among them from `types`, and the others from
 * `rest`. Returns the set of types that occurred, which is the `likely` set for the next chunk. */
WV_INLINE uint32_t count_types(const uint8_t *types, size_t n, vec8 rest, uint32_t likely,
                               uint64_t *counts)
{
    const uint32_t all_types = (UINT32_C(1) << WV_TYPE_COUNT) - 1;
    uint8_t sample[VEC_BYTES];
    uint32_t untried = all_types;
    uint32_t found = 0;
    vec_store(sample, n >= VEC_BYTES ? vec_load(types) : (vec)rest);
    for (size_t left = n, seen = 0; left > 0;) {
        while (likely == 0) /* out of guesses: try those in the sample, and then all */
            likely = (seen < VEC_BYTES ? UINT32_C(1) << sample[seen++] % 32 : all_types) & untried;
        int type = __builtin_ctz(likely);
        size_t count = count_type(types, n - n % VEC_BYTES, rest, (uint8_t)type);
        likely &= likely - 1;
        untried ^= UINT32_C(1) << type;
        found |= (uint32_t)(count != 0) << type;
        counts[type] += count;
        left -= count;
    }
    return found;
}

static void vector_tally(const uint8_t *types, size_t n, uint64_t counts[WV_TYPE_COUNT])
{
    if (n < VEC_BYTES) {
        wv_scalar_classify.tally(types, n, counts);
        return;
    }
    uint32_t likely = 0;
    for (size_t i = 0, chunk = 0; i < n; i += chunk) {
        chunk = wv_min_size(n - i, COUNT_CHUNK);
        vec8 rest = (vec8)vec_load(types + i + chunk - VEC_BYTES) |
                    count_lanes(0, VEC_BYTES - chunk % VEC_BYTES);
        likely = count_types(types + i, chunk, rest, likely, counts);
    }
}

static WV_NOINLINE void count_many(const WValue *in, size_t n, uint64_t *counts)
{
    _Alignas(VEC_BYTES) uint8_t types[COUNT_CHUNK];
    bool far = VEC_BYPASSES && n >= CLASSIFY_FAR;
    for (uint32_t likely = 0; n != 0;) {
        size_t run = run_length(in, n, in[0]);
        counts[wv_type_of(in[0])] += run;
        if (run == n)
            return;
        in += run;
        size_t chunk = wv_min_size(n - run, COUNT_CHUNK);
        size_t i = 0;
        for (; chunk - i >= TYPES_BLOCK; i += TYPES_BLOCK) {
            if (far)
                classify_fetch_ahead(in + i);
            vec_store(types + i, (vec)types_unordered(in + i, TYPES_BLOCK, false));
        }
        size_t few = chunk - i;
        vec8 rest =
            count_lanes(few - few % VEC_WORDS, TYPES_BLOCK - few % VEC_WORDS); /* the overlaps */
        if (few != 0)
            rest |= types_of(in + i, few);
        likely = count_types(types, chunk, rest, likely, counts);
        in += chunk;
        n -= run + chunk;
    }
}

/* For so few words, a pass for each type would cost more than counting them singly. */
WV_INLINE void count_few(const WValue *in, size_t n, size_t vectors, uint64_t *counts)
{
    uint8_t types[TYPES_BLOCK];
    vec8 found = types_of(in, n);
    if (classify_is_one_type(found)) {
        counts[found[0]] = n;
        return;
    }
    classify_store_few(found, n, vectors, types);
    VEC_FOR (i, vectors * VEC_WORDS) {
        if (i >= n)
            break;
        counts[types[i]]++;
    }
}

static void vector_histogram(const WValue *in, size_t n, uint64_t counts[WV_TYPE_COUNT])
{
    /* GCC turns memset into REP STOS, which takes longer to start than a short call runs. */
    VEC_FOR (k, WV_TYPE_COUNT / VEC_WORDS + 1)
        vec_store(counts + block_at(WV_TYPE_COUNT, k), (vec){0});
    if (n > TYPES_BLOCK) {
        count_many(in, n, counts);
    } else if (n > TYPES_BLOCK / 2) {
        count_few(in, n, 8, counts);
    } else if (n >= BLOCK_MIN) {
        count_few(in, n, 4, counts);
    } else {
        for (size_t i = 0; i < n; i++)
            counts[wv_type_of(in[i])]++;
    }
}

VEC_KERNELS(classify) = {vector_classify, vector_histogram, vector_tally};

#endif
