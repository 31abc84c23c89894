/* The stream's internal kernels, a run at a time as the codec calls them. Their scalar backend is
 * the plain loop. */
#include "bench.h"
#include "kernels/checksum.h"
#include "kernels/classify.h"
#include "kernels/pack.h"
#include "kernels/scaled.h"

enum { WIDTH = 13, EXPONENT = 2 };

/* Defines run_<name>, which makes `call` on each run: `n` words at `in`, with `out` beside them. */
#define BY_RUNS(name, family, call)                                      \
    static size_t run_##name(const bench_job *job)                       \
    {                                                                    \
        const struct wv_##family##_kernels *k = wv_##family##_kernels(); \
        for (size_t i = 0; i < job->n; i += WV_PACK_MAX) {               \
            const uint64_t *in = (const uint64_t *)job->in + i;          \
            uint64_t *out = (uint64_t *)job->out + i;                    \
            size_t n = wv_min_size(job->n - i, WV_PACK_MAX);             \
            call;                                                        \
        }                                                                \
        return job->n;                                                   \
    }

static uint64_t corrections[WV_PACK_MAX];
static const uint64_t no_corrections[WV_PACK_MAX];

/* Packing may leave anything after its bytes. */
static void pack_run(const struct wv_pack_kernels *k, const uint64_t *in, size_t n, void *out)
{
    k->pack(in, n, 0, WIDTH, out);
    memset((char *)out + wv_packed_size(n, WIDTH), 0, WV_PACK_SLACK);
}

/* clang-format off */
BY_RUNS(survey, pack, *out = k->survey(in, n).any)
BY_RUNS(range, pack, *out = wv_range_width(k->range(in, n)))
BY_RUNS(differences, pack, k->differences(in, n, out))
BY_RUNS(sums, pack, k->sums(memcpy(out, in, 8 * n), n, 0, WV_TAG_INT_))
BY_RUNS(pack, pack, pack_run(k, in, n, out))
BY_RUNS(unpack, pack, k->unpack((const uint8_t *)in, n, 0, WIDTH, WV_TAG_INT_, out))
BY_RUNS(scale, scaled, (void)k->scale(in, n, EXPONENT, out, corrections))
BY_RUNS(unscale, scaled, k->unscale(in, no_corrections, n, EXPONENT, out))
/* clang-format on */

static size_t run_checksum(const bench_job *job)
{
    *(uint64_t *)job->out = wv_checksum_kernels()->checksum(job->in, 8 * job->n, 1);
    return job->n;
}

/* Counts eight types for each word. */
static size_t run_tally(const bench_job *job)
{
    wv_classify_kernels()->tally(job->in, 8 * job->n, memset(job->out, 0, 8 * WV_TYPE_COUNT));
    return job->n;
}

static void fill_types(rng *r, void *in, size_t n)
{
    for (size_t i = 0; i < 8 * n; i++)
        ((uint8_t *)in)[i] = (uint8_t)random_below(r, 5);
}

static void fill_small_ints(rng *r, void *in, size_t n)
{
    for (size_t i = 0; i < n; i++)
        (void)wv_box_int((int64_t)random_below(r, 1 << WIDTH), (WValue *)in + i);
}

#define ROW(name, limit, input, fill)                                                   \
    {                                                                                   \
        "packing_" #name, run_##name, 8, 8, {limit}, .inputs = { {input, fill, {{0}}} } \
    }

static const bench_kernel kernels[] = {
    ROW(survey, READ_RIVAL, "mix", fill_mix),
    ROW(tally, READ_RIVAL, "five types", fill_types),
    ROW(range, READ_RIVAL, "ints", fill_small_ints),
    ROW(differences, MEMCPY_RIVAL, "ints", fill_small_ints),
    ROW(sums, MEMCPY_RIVAL, "ints", fill_small_ints),
    ROW(pack, READ_RIVAL, "13 bits", fill_small_ints),
    ROW(unpack, MEMCPY_RIVAL, "13 bits", fill_small_ints),
    ROW(scale, MEMCPY_RIVAL, "short decimals", fill_short_decimals),
    ROW(unscale, MEMCPY_RIVAL, "short decimals", fill_small_ints),
    ROW(checksum, READ_RIVAL, "bytes", fill_doubles),
};

BENCH_SUITE(packing_suite, 39)
{
    for (size_t i = 0; i < LENGTH(kernels); i++)
        bench_sweep_upto(&kernels[i], AT_128K);
}
