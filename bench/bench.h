/* The benchmark's frame. A suite describes races; the frame checks, times and reports them. */
#ifndef BENCH_BENCH_H
#define BENCH_BENCH_H

#include "job.h"
#include "json_values.h"
#include "support/random.h"

#define LENGTH(array) (sizeof(array) / sizeof((array)[0]))

/* ---- Suites ---- */

typedef struct bench_document {
    const char *name; /* the file's, without its folder */
    json_t *json;
    wv_heap *heap; /* holds `root` and `leaves` */
    WValue root;
    WValue *leaves;
    size_t leaf_count;
} bench_document;

/* The JSON files named on the command line. */
extern bench_document *bench_documents;
extern size_t bench_document_count;

/* Defines a suite, which runs in the order of `rank`. */
#define BENCH_SUITE(name, rank)                                               \
    static void name(void);                                                   \
    __attribute__((constructor(1000 + (rank)))) static void name##_join(void) \
    {                                                                         \
        bench_add_suite(name);                                                \
    }                                                                         \
    static void name(void)
void bench_add_suite(void (*suite)(void));

/* Runs every contender once, for its check, and times nothing. */
extern bool bench_check_only;
/* How long each contender of a race is timed. */
extern double bench_seconds_each;

/* The path of release 1.1 as a shared library, or NULL. */
extern const char *bench_release;
/* Stores the address of one of its functions at `out`. */
void bench_find_release_call(const char *name, void *out);

/* Does the filter take this row? Ask before preparing anything costly. */
bool bench_wants(const char *kernel, const char *input, const char *size);

/* Zeroed, page-aligned and already faulted in; free() it. Exits if memory runs out. */
void *bench_memory(size_t bytes);
__attribute__((noreturn, format(printf, 1, 2))) void bench_fail(const char *format, ...);

static inline void bench_require(wv_status status)
{
    if (status != WV_OK)
        bench_fail("%s", wv_status_text(status));
}

/* ---- Races ---- */

typedef enum bench_role {
    ROLE_LIMIT,      /* a copy, or a pass that only reads */
    ROLE_OTHER_COPY, /* another way to copy, for comparison */
    ROLE_O2,         /* the plain loop by gcc -O2 */
    ROLE_LOOP,       /* the plain loop by any compiler; ratios are to the best one */
    ROLE_PEER,       /* another library, or another method */
    ROLE_COUNT
} bench_role;

typedef struct bench_rival {
    const char *name;
    bench_role role;
    bench_fn *run;
} bench_rival;

#define PLAIN_RIVALS(name)                                                                      \
    {"gcc -O2", ROLE_O2, plain_##name##_gcc_o2}, {"gcc -O3", ROLE_LOOP, plain_##name##_gcc_o3}, \
    {                                                                                           \
        "clang -O3", ROLE_LOOP, plain_##name##_clang_o3                                         \
    }
#define BOTH_RIVALS(name)                                                        \
    PLAIN_RIVALS(name), {"flat gcc -O3", ROLE_LOOP, plain_##name##_flat_gcc_o3}, \
    {                                                                            \
        "flat clang -O3", ROLE_LOOP, plain_##name##_flat_clang_o3                \
    }

/* These take a job of `n` elements of 8 bytes. */
bench_fn bench_memcpy, bench_copy, bench_bypassing_copy, bench_read;
#define MEMCPY_RIVAL {"memcpy", ROLE_LIMIT, bench_memcpy}
#define READ_RIVAL {"read", ROLE_LIMIT, bench_read}

enum { MAX_RIVALS = 8 };

typedef struct bench_race {
    const char *kernel, *input, *size;
    bench_job job;
    size_t in_bytes;   /* for the speed in GB/s */
    size_t out_bytes;  /* of job.out, on which every backend and plain loop must agree */
    bench_fn *library; /* timed on each native backend */
    bench_rival rivals[MAX_RIVALS];
    double targets[ROLE_COUNT]; /* for the best backend, as multiples of a rival's speed */
    /* For output that is not in job.out, or that differs by contender. It is called after a
     * contender's first run, fails if the output is wrong, and returns a number on which they must
     * agree. */
    uint64_t (*check)(const bench_job *job, bool is_library);
} bench_race;

/* The best backend's speed as a multiple of each role's; 0 where there is none. */
typedef struct bench_ratios {
    double to[ROLE_COUNT];
} bench_ratios;

/* Does nothing if the filter leaves the race out. */
bench_ratios bench_run(const bench_race *race);

enum { LENGTHS_MAX = 128 };

/* Times the first 16 to LENGTHS_MAX values of a race's job, and reports the worst length. `prepare`
 * may be NULL, and is otherwise called for each length. */
void bench_lengths(const bench_race *race, void (*prepare)(bench_job *job));

/* Reports a figure that is not a race, such as a size or a mean. A positive target is a floor, a
 * negative one is a ceiling of that magnitude, and 0 is none. */
void bench_figure(const char *kernel, const char *input, const char *what, double value,
                  double target);

/* ---- Sweeps: a race at each standard size ---- */

enum { AT_16, AT_8K, AT_128K, AT_2M, AT_128M, SIZE_COUNT };

typedef struct bench_input {
    const char *name;
    void (*fill)(rng *r, void *in, size_t n);
    double targets[ROLE_COUNT][SIZE_COUNT];
} bench_input;

typedef struct bench_kernel {
    const char *name;
    bench_fn *library;
    size_t in_width, out_width;
    bench_rival rivals[MAX_RIVALS];
    bench_input inputs[4];
    /* Makes input from a document, at most one element for each leaf, and returns how many. */
    size_t (*from_document)(const bench_document *document, void *in);
    size_t out_extra; /* bytes of output beyond n * out_width */
    void *context;
    /* Called when the input is in place, for kernels that take more; may set job->context. */
    void (*prepare)(bench_job *job);
    uint64_t (*check)(const bench_job *job, bool is_library);
} bench_kernel;

/* job.in and job.out each have room for at least 8 * n bytes, so the limits can run on them. */
void bench_sweep(const bench_kernel *kernel);
/* The same, at the sizes up to `largest`, and at every short length if the kernel has a plain loop.
 */
void bench_sweep_upto(const bench_kernel *kernel, int largest);

/* Inputs that several suites use. The mix is doubles, ints, strings, booleans and nil. */
void fill_doubles(rng *r, void *in, size_t n);
void fill_int64s(rng *r, void *in, size_t n);
void fill_boxed_doubles(rng *r, void *in, size_t n);
void fill_boxed_ints(rng *r, void *in, size_t n);
void fill_short_decimals(rng *r, void *in, size_t n);
void fill_mix(rng *r, void *in, size_t n);
size_t document_leaves(const bench_document *document, void *in);
size_t document_doubles(const bench_document *document, void *in);
size_t document_int64s(const bench_document *document, void *in);
size_t document_boxed_doubles(const bench_document *document, void *in);
size_t document_boxed_ints(const bench_document *document, void *in);

#endif
