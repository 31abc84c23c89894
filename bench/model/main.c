/* Runs each kernel and its plain loops once between two marks, and names each run on standard
 * output. tools/neon_model.py traces this program under qemu. */
#include "job.h"
#include "support/random.h"

#include <stdio.h>

enum { N = 1024 };

static uint64_t numbers[N], doubles[N], ints[N], mix[N], out[N];

__attribute__((noinline)) void model_mark(void);
void model_mark(void) { __asm__ volatile("" ::: "memory"); }

#define KERNEL(name, ...)                            \
    DECLARE_PLAIN(name);                             \
    static size_t run_##name(const bench_job *job)   \
    {                                                \
        (void)wv_batch_##name(job->in, __VA_ARGS__); \
        return job->n;                               \
    }
KERNEL(box_doubles, job->n, job->out)
KERNEL(unbox_doubles, job->n, job->out)
KERNEL(box_ints, job->n, job->out)
KERNEL(unbox_ints, job->n, job->out)
KERNEL(classify, job->n, job->out)
KERNEL(histogram, job->n, job->out)
KERNEL(validate, job->n)

#define ROW(name, input)                                                                     \
    {                                                                                        \
        #name, #input, input, { run_##name, plain_##name##_gcc_o3, plain_##name##_clang_o3 } \
    }
static const struct {
    const char *kernel, *input;
    const void *in;
    bench_fn *contenders[3];
} rows[] = {
    ROW(box_doubles, numbers), ROW(unbox_doubles, doubles), ROW(box_ints, numbers),
    ROW(unbox_ints, ints),     ROW(classify, doubles),      ROW(classify, mix),
    ROW(histogram, doubles),   ROW(histogram, mix),         ROW(validate, doubles),
    ROW(validate, mix),
};

int main(void)
{
    rng r = {1};
    for (size_t i = 0; i < N; i++) {
        numbers[i] = random_bits(&r) >> 20;
        doubles[i] = wv_box_double((double)i);
        ints[i] = random_value(&r, WV_TYPE_INT);
        WValue choices[] = {doubles[i], ints[i], 0xFFF9000000000612, WV_TRUE, WV_NIL};
        mix[i] = choices[random_below(&r, 5)];
    }
    if (wv_backend_use("neon") != WV_OK)
        return 1;
    for (size_t i = 0; i < sizeof rows / sizeof *rows; i++) {
        printf("%s %s %d\n", rows[i].kernel, rows[i].input, N);
        for (size_t k = 0; k < 3; k++) {
            model_mark();
            size_t done = rows[i].contenders[k](&(bench_job){rows[i].in, N, out, NULL});
            model_mark();
            if (done != N)
                return 1;
        }
    }
    return 0;
}
