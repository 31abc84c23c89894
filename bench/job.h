/* What the benchmark times: a function over a job. */
#ifndef BENCH_JOB_H
#define BENCH_JOB_H

#include <wvcodec/wvcodec.h>

typedef struct bench_job {
    const void *in;
    size_t n;
    void *out;
    void *context;
} bench_job;

/* The context of a job on strings. */
typedef struct bench_strings {
    wv_heap *heap;
    int32_t *offsets;
    char *bytes;
    size_t size;
} bench_strings;

/* The context of a job that writes a message. */
typedef struct bench_message {
    const wv_heap *heap;
    uint8_t *bytes;
    size_t size, capacity;
} bench_message;

/* The context of a query. */
typedef struct bench_query {
    wv_heap *heap;
    WValue wanted; /* which is the last value */
    double bound;
    const uint8_t *bits;
    void *scratch; /* 16 bytes a value */
} bench_query;

/* Returns the number of values done, which must be `n`. */
typedef size_t bench_fn(const bench_job *job);

/* A plain loop is what a careful user would write with the scalar core, under the same contract
 * as the kernel. Each file in plain/ defines its loops with PLAIN(name), and is compiled by
 * gcc -O2, and by gcc and clang at -O3 for the newest common instruction set. Where a loop would
 * branch on its data, it has a version without branches, PLAIN(name_flat). */
#define PLAIN_PASTE(name, build) plain_##name##_##build
#define PLAIN_NAME(name, build) PLAIN_PASTE(name, build)
#define PLAIN(name)                         \
    bench_fn PLAIN_NAME(name, PLAIN_BUILD); \
    size_t PLAIN_NAME(name, PLAIN_BUILD)(const bench_job *job)
#define DECLARE_PLAIN(name)                                                         \
    bench_fn plain_##name##_gcc_o2, plain_##name##_gcc_o3, plain_##name##_clang_o3, \
        plain_##name##_flat_gcc_o3, plain_##name##_flat_clang_o3

#endif
