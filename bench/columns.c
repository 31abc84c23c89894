/* Split and merge, nullable columns, narrow and mixed numbers, and bitmaps. */
#include "columns.h"
#include "bench.h"

#include <stdlib.h>

static columns_context shared = {
    .offset = 3,
    .wanted = WV_TYPE_BIT(WV_TYPE_INT) | WV_TYPE_BIT(WV_TYPE_DOUBLE),
};

/* ---- The library's side ---- */

#define RUN(name, call)                            \
    DECLARE_PLAIN(name);                           \
    static size_t run_##name(const bench_job *job) \
    {                                              \
        const void *in = job->in;                  \
        void *out = job->out;                      \
        size_t n = job->n;                         \
        return call;                               \
    }
#define BITS shared.bytes, shared.offset

RUN(split, (wv_batch_split(in, n, shared.bytes, out, shared.counts), n))
RUN(merge, wv_batch_merge(shared.bytes, in, shared.counts, n, out).count)
RUN(box_nullable_doubles, (wv_batch_box_nullable_doubles(in, BITS, n, out), n))
RUN(box_nullable_ints, wv_batch_box_nullable_ints(in, BITS, n, out).count)
RUN(box_nullable_instants, wv_batch_box_nullable_instants(in, BITS, n, out).count)
RUN(unbox_nullable_doubles, wv_batch_unbox_nullable_doubles(in, n, out, BITS).count)
RUN(unbox_nullable_ints, wv_batch_unbox_nullable_ints(in, n, out, BITS).count)
RUN(unbox_nullable_instants, wv_batch_unbox_nullable_instants(in, n, out, BITS).count)
RUN(box_floats, (wv_batch_box_floats(in, n, out), n))
RUN(box_int32s, (wv_batch_box_int32s(in, n, out), n))
RUN(unbox_numbers, wv_batch_unbox_numbers(in, n, out).count)
RUN(box_bools, (wv_batch_box_bools(in, shared.offset, n, out), n))
RUN(truthy, (*(uint64_t *)out = wv_batch_truthy(in, n, BITS), n))
RUN(match_types, (*(uint64_t *)out = wv_batch_match_types(in, n, shared.wanted, BITS), n))

/* ---- Input ---- */

static void prepare_bytes(bench_job *job)
{
    free(shared.bytes);
    shared.bytes = bench_memory(job->n + 2);
    memset(shared.counts, 0, sizeof shared.counts);
}

static void prepare_validity(bench_job *job)
{
    rng r = {2};
    prepare_bytes(job);
    for (size_t at = 0; at < shared.offset + job->n; at++)
        shared.bytes[at / 8] |= (uint8_t)((random_below(&r, 10) != 0) << at % 8);
}

static void prepare_columns(bench_job *job)
{
    static WValue *columns;
    free(columns);
    columns = bench_memory(job->n * sizeof *columns);
    prepare_bytes(job);
    wv_batch_split(job->in, job->n, shared.bytes, columns, shared.counts);
    job->in = columns;
}

/* The types and counts, or the bitmap, that a call has written. They are wiped for the next one. */
static uint64_t check_bytes(const bench_job *job, bool is_library)
{
    uint64_t sum = 0;
    (void)is_library;
    for (size_t i = 0; i < job->n + 2; i++)
        sum = 31 * sum + shared.bytes[i];
    for (size_t type = 0; type < WV_TYPE_COUNT; type++)
        sum = 31 * sum + shared.counts[type];
    memset(shared.bytes, 0, job->n + 2);
    memset(shared.counts, 0, sizeof shared.counts);
    return sum;
}

static void fill_nullable(rng *r, WValue *words, size_t n, wv_type type)
{
    for (size_t i = 0; i < n; i++)
        words[i] = random_below(r, 10) != 0 ? random_value(r, type) : WV_NIL;
}

static void fill_nil_doubles(rng *r, void *in, size_t n)
{
    fill_nullable(r, in, n, WV_TYPE_DOUBLE);
}
static void fill_nil_ints(rng *r, void *in, size_t n) { fill_nullable(r, in, n, WV_TYPE_INT); }
static void fill_nil_instants(rng *r, void *in, size_t n)
{
    fill_nullable(r, in, n, WV_TYPE_INSTANT);
}

static void fill_floats(rng *r, void *in, size_t n)
{
    for (size_t i = 0; i < n; i++)
        ((float *)in)[i] = (float)(int32_t)random_bits(r) / 1e4F;
}

static void fill_int32s(rng *r, void *in, size_t n)
{
    for (size_t i = 0; i < n; i++)
        ((int32_t *)in)[i] = (int32_t)random_bits(r);
}

static void fill_numbers(rng *r, void *in, size_t n)
{
    for (size_t i = 0; i < n; i++)
        ((WValue *)in)[i] = random_value(r, random_below(r, 2) ? WV_TYPE_INT : WV_TYPE_DOUBLE);
}

static size_t document_numbers(const bench_document *document, void *in)
{
    size_t n = 0;
    for (size_t i = 0; i < document->leaf_count; i++) {
        if (shared.wanted >> wv_type_of(document->leaves[i]) & 1)
            ((WValue *)in)[n++] = document->leaves[i];
    }
    return n;
}

/* clang-format off */
#define SPLIT_ROW(name, rivals, target, ...)                                                   \
    {#name, run_##name, 8, 8, {MEMCPY_RIVAL, rivals(name)},                                    \
     {{"doubles", fill_boxed_doubles, {[ROLE_LOOP] = {[AT_2M] = 1}}},                          \
      {"mix", fill_mix, {[ROLE_LOOP] = {[AT_2M] = (target)}}}},                                \
     document_leaves, .context = &shared, .prepare = __VA_ARGS__}
#define NULLABLE_ROW(name, fill, ...)                                                          \
    {#name, run_##name, 8, 8, {MEMCPY_RIVAL, BOTH_RIVALS(name)},                               \
     {{"10% nulls", fill, {[ROLE_LIMIT] = {[AT_2M] = 0.7}}}},                                  \
     .context = &shared, .prepare = __VA_ARGS__}
/* These are sized by their output, which is the larger side. */
#define WIDEN_ROW(name, rivals, input, fill, target)                                           \
    {#name, run_##name, 8, 8, {MEMCPY_RIVAL, rivals(name)},                                    \
     {{input, fill, {[ROLE_LOOP] = {[AT_8K] = (target), [AT_2M] = (target)}}}}, .context = &shared}
#define BITMAP_ROW(name)                                                                       \
    {#name, run_##name, 8, 0, {READ_RIVAL, BOTH_RIVALS(name)}, {{"mix", fill_mix, {{0}}}},     \
     document_leaves, sizeof(uint64_t), &shared, prepare_bytes, check_bytes}

static const bench_kernel kernels[] = {
    SPLIT_ROW(split, BOTH_RIVALS, 4, prepare_bytes, check_bytes),
    SPLIT_ROW(merge, PLAIN_RIVALS, 0, prepare_columns),
    NULLABLE_ROW(box_nullable_doubles, fill_doubles, prepare_validity),
    NULLABLE_ROW(unbox_nullable_doubles, fill_nil_doubles, prepare_bytes, check_bytes),
    NULLABLE_ROW(box_nullable_ints, fill_int64s, prepare_validity),
    NULLABLE_ROW(unbox_nullable_ints, fill_nil_ints, prepare_bytes, check_bytes),
    NULLABLE_ROW(box_nullable_instants, fill_int64s, prepare_validity),
    NULLABLE_ROW(unbox_nullable_instants, fill_nil_instants, prepare_bytes, check_bytes),
    WIDEN_ROW(box_floats, PLAIN_RIVALS, "floats", fill_floats, 1),
    WIDEN_ROW(box_int32s, PLAIN_RIVALS, "ints", fill_int32s, 0),
    WIDEN_ROW(box_bools, BOTH_RIVALS, "bits", fill_int32s, 0),
    {"unbox_numbers", run_unbox_numbers, 8, 8, {MEMCPY_RIVAL, BOTH_RIVALS(unbox_numbers)},
     {{"mix", fill_numbers, {{0}}}}, .from_document = document_numbers},
    BITMAP_ROW(truthy),
    BITMAP_ROW(match_types),
};
/* clang-format on */

BENCH_SUITE(columns_suite, 20)
{
    for (size_t i = 0; i < LENGTH(kernels); i++)
        bench_sweep(&kernels[i]);

    /* Unlike the set of numbers, this one depends on the words' low bits. */
    bench_kernel harder = kernels[LENGTH(kernels) - 1];
    harder.name = "match_nil_or_string";
    shared.wanted = WV_TYPE_BIT(WV_TYPE_NIL) | WV_TYPE_BIT(WV_TYPE_STRING);
    bench_sweep(&harder);
}
