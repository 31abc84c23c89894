/* Box, unbox, classify, histogram and validate. */
#include "bench.h"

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

/* clang-format off */
#define BOX_ROW(name, input, fill, document)                                                   \
    {#name, run_##name, 8, 8, {MEMCPY_RIVAL, PLAIN_RIVALS(name)},                              \
     {{input, fill, {[ROLE_LIMIT] = {0, 0.85, 0.85, 0.95, 1.25}, [ROLE_O2] = {[AT_8K] = 4},    \
                     [ROLE_LOOP] = {0.8, 0.95, 0.95, 0.95, 0.95}}}},                           \
     .from_document = (document)}
#define ONE_TYPE_TARGETS \
    {[ROLE_LIMIT] = {[AT_2M] = 0.7, 0.8}, [ROLE_LOOP] = {0.8, 0.95, 0.95, 1.5, 0.95}}
#define TYPES_ROW(name, width, extra)                                                          \
    {#name, run_##name, 8, width, {READ_RIVAL, PLAIN_RIVALS(name)},                            \
     {{"doubles", fill_boxed_doubles, ONE_TYPE_TARGETS},                                       \
      {"ints", fill_boxed_ints, ONE_TYPE_TARGETS},                                             \
      {"mix", fill_mix, {[ROLE_LIMIT] = {[AT_2M] = 0.45, 0.6},                                 \
                         [ROLE_LOOP] = {0.8, 0.95, 0.95, 20, 0.95}}}},                         \
     document_leaves, .out_extra = (extra)}

static const bench_kernel kernels[] = {
    BOX_ROW(box_doubles, "doubles", fill_doubles, document_doubles),
    BOX_ROW(unbox_doubles, "doubles", fill_boxed_doubles, document_boxed_doubles),
    BOX_ROW(box_ints, "ints", fill_int64s, document_int64s),
    BOX_ROW(unbox_ints, "ints", fill_boxed_ints, document_boxed_ints),
    BOX_ROW(box_instants, "instants", fill_int64s, NULL),
    BOX_ROW(unbox_instants, "instants", fill_boxed_instants, NULL),
    TYPES_ROW(classify, 1, 0),
    TYPES_ROW(histogram, 0, sizeof(uint64_t[WV_TYPE_COUNT])),
    {"validate", run_validate, 8, 0, {READ_RIVAL, PLAIN_RIVALS(validate)},
     {{"doubles", fill_boxed_doubles, {{0}}}, {"mix", fill_mix, {[ROLE_LOOP] = {[AT_2M] = 5}}}},
     .from_document = document_leaves},
};
/* clang-format on */

BENCH_SUITE(batch_suite, 1)
{
    for (size_t i = 0; i < LENGTH(kernels); i++)
        bench_sweep(&kernels[i]);
}
