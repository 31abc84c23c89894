/* Box, unbox, classify, histogram and validate. */
#include "bench.h"

#include <stdlib.h>

#define ARRAY_KERNEL(name)                                       \
    DECLARE_PLAIN(name);                                         \
    static size_t run_##name(const bench_job *job)               \
    {                                                            \
        return wv_batch_##name(job->in, job->n, job->out).count; \
    }
#define TOTAL_KERNEL(name)                          \
    DECLARE_PLAIN(name);                            \
    static size_t run_##name(const bench_job *job)  \
    {                                               \
        wv_batch_##name(job->in, job->n, job->out); \
        return job->n;                              \
    }

TOTAL_KERNEL(box_doubles)
ARRAY_KERNEL(unbox_doubles)
ARRAY_KERNEL(box_ints)
ARRAY_KERNEL(unbox_ints)
ARRAY_KERNEL(box_instants)
ARRAY_KERNEL(unbox_instants)
TOTAL_KERNEL(classify)
TOTAL_KERNEL(histogram)

DECLARE_PLAIN(validate);
static size_t run_validate(const bench_job *job)
{
    return wv_batch_validate(job->in, job->n).count;
}

static void fill_boxed_instants(rng *r, void *in, size_t n)
{
    fill_int64s(r, in, n);
    (void)wv_batch_box_instants(in, n, in);
}

#define FILL_NANS(percent)                                             \
    static void fill_nans_##percent(rng *r, void *in, size_t n)        \
    {                                                                  \
        fill_doubles(r, in, n);                                        \
        for (size_t i = 0; i < n; i++) {                               \
            if (random_below(r, 100) < (percent))                      \
                ((uint64_t *)in)[i] = WV_DOUBLE_NAN_ | random_bits(r); \
        }                                                              \
    }
FILL_NANS(1)
FILL_NANS(10)

static void fill_strings(rng *r, void *in, size_t n)
{
    for (size_t i = 0; i < n; i++)
        ((WValue *)in)[i] = random_value(r, WV_TYPE_STRING);
}

/* clang-format off */
#define LOOP_TARGETS {0.9, 0.95, 0.95, 0.95, 0.95}
#define BOX_ROW(name, input, fill, document)                                                   \
    {#name, run_##name, 8, 8, {MEMCPY_RIVAL, BOTH_RIVALS(name)},                               \
     {{input, fill, {[ROLE_LIMIT] = {0, 0.7, 0.85, 0.95, 1.05}, [ROLE_LOOP] = LOOP_TARGETS}}}, \
     .from_document = (document)}
#define ONE_TYPE_TARGETS {[ROLE_LIMIT] = {[AT_2M] = 0.8, 0.8}, [ROLE_LOOP] = LOOP_TARGETS}
#define TYPES_ROW(name, width, extra)                                                          \
    {#name, run_##name, 8, width, {READ_RIVAL, BOTH_RIVALS(name)},                             \
     {{"doubles", fill_boxed_doubles, ONE_TYPE_TARGETS},                                       \
      {"ints", fill_boxed_ints, ONE_TYPE_TARGETS},                                             \
      {"strings", fill_strings, ONE_TYPE_TARGETS},                                             \
      {"mix", fill_mix, {[ROLE_LIMIT] = {[AT_2M] = 0.5, 0.8}, [ROLE_LOOP] = LOOP_TARGETS}}},   \
     document_leaves, .out_extra = (extra)}

static const bench_kernel kernels[] = {
    BOX_ROW(box_doubles, "doubles", fill_doubles, document_doubles),
    {"box_doubles", run_box_doubles, 8, 8, {MEMCPY_RIVAL, BOTH_RIVALS(box_doubles)},
     .inputs = {{"1% NaN", fill_nans_1, {[ROLE_LOOP] = {[AT_8K] = 0.95}}},
                {"10% NaN", fill_nans_10, {[ROLE_LOOP] = {[AT_8K] = 0.95}}}}},
    BOX_ROW(unbox_doubles, "doubles", fill_boxed_doubles, document_boxed_doubles),
    BOX_ROW(box_ints, "ints", fill_int64s, document_int64s),
    BOX_ROW(unbox_ints, "ints", fill_boxed_ints, document_boxed_ints),
    BOX_ROW(box_instants, "instants", fill_int64s, NULL),
    BOX_ROW(unbox_instants, "instants", fill_boxed_instants, NULL),
    TYPES_ROW(classify, 1, 0),
    TYPES_ROW(histogram, 0, sizeof(uint64_t[WV_TYPE_COUNT])),
    {"validate", run_validate, 8, 0, {READ_RIVAL, BOTH_RIVALS(validate)},
     {{"doubles", fill_boxed_doubles, {{0}}}, {"mix", fill_mix, {[ROLE_LOOP] = {[AT_2M] = 5}}}},
     .from_document = document_leaves},
};
/* clang-format on */

/* What users do: box an array, then read the result. */
static size_t box_then_read(const bench_job *job, size_t piece)
{
    for (size_t i = 0; i < job->n; i += piece)
        wv_batch_box_doubles((const double *)job->in + i, piece, (WValue *)job->out + i);
    return bench_read(&(bench_job){job->out, job->n, job->context, NULL});
}

static size_t run_box_then_read(const bench_job *job) { return box_then_read(job, job->n); }
static size_t run_box_in_pieces_then_read(const bench_job *job)
{
    return box_then_read(job, 1 << 16);
}

/* The rival boxes in pieces too small to bypass the cache, so the ratio is what that gains. To
 * see it below the threshold too, build with -DWV_BYPASS_BYTES=1048576. */
static void race_bypassing(void)
{
    for (size_t mib = 4; mib <= 128; mib *= 2) {
        char size[16];
        snprintf(size, sizeof size, "%zu MiB", mib);
        if (bench_check_only || !bench_wants("box_then_read", "doubles", size))
            continue;
        size_t bytes = mib << 20;
        char *arrays = bench_memory(2 * bytes + 2048);
        bench_job job = {arrays, bytes / 8, arrays + bytes + 2048, &(uint64_t){0}};
        fill_doubles(&(rng){1}, arrays, job.n);
        bench_run(
            &(bench_race){"box_then_read", "doubles", size, job, bytes, bytes, run_box_then_read,
                          .rivals = {{"cached stores", ROLE_PEER, run_box_in_pieces_then_read}}});
        free(arrays);
    }
}

BENCH_SUITE(batch_suite, 1)
{
    for (size_t i = 0; i < LENGTH(kernels); i++)
        bench_sweep(&kernels[i]);
    race_bypassing();
}
