/* Runs each kernel and its plain loops once between two marks, and names each run on standard
 * output. tools/neon_model.py traces this program under qemu. */
#include "columns.h"
#include "support/random.h"

#include <stdio.h>

enum { N = 1024 };

static uint64_t numbers[N], doubles[N], ints[N], mix[N], nullable[N], columns[N], out[N];
static uint8_t bytes[N];
static columns_context shared = {.offset = 3, .bytes = bytes};
static wv_layout_options options = {.round = true};
static const wv_layout *layout;

__attribute__((noinline)) void model_mark(void);
void model_mark(void) { __asm__ volatile("" ::: "memory"); }

static void model(const char *kernel, const char *input, bench_job job, bench_fn *const runs[5])
{
    size_t count = runs[3] != NULL ? 5 : 3;
    printf("%s %s %d %zu\n", kernel, input, N, count);
    for (size_t k = 0; k < count; k++) {
        model_mark();
        size_t done = runs[k](&job);
        model_mark();
        if (done != N)
            __builtin_trap();
    }
}

/* The branch-free loops are weak, because not every kernel needs one. */
#define MODEL(name, run, input, context)                                                 \
    do {                                                                                 \
        extern bench_fn plain_##name##_gcc_o3, plain_##name##_clang_o3;                  \
        extern __attribute__((weak)) bench_fn plain_##name##_flat_gcc_o3,                \
            plain_##name##_flat_clang_o3;                                                \
        model(#name, #input, (bench_job){input, N, out, context},                        \
              (bench_fn *[]){run, plain_##name##_gcc_o3, plain_##name##_clang_o3,        \
                             plain_##name##_flat_gcc_o3, plain_##name##_flat_clang_o3}); \
    } while (0)

/* ---- Batch calls ---- */

#define BATCH(name, ...)                           \
    static size_t run_##name(const bench_job *job) \
    {                                              \
        (void)wv_batch_##name(__VA_ARGS__);        \
        return job->n;                             \
    }
#define MODEL_BATCH(name, input) MODEL(name, run_##name, input, &shared)

BATCH(box_doubles, job->in, N, job->out)
BATCH(unbox_doubles, job->in, N, job->out)
BATCH(box_ints, job->in, N, job->out)
BATCH(unbox_ints, job->in, N, job->out)
BATCH(classify, job->in, N, job->out)
BATCH(histogram, job->in, N, job->out)
BATCH(validate, job->in, N)
BATCH(split, job->in, N, bytes, job->out, shared.counts)
BATCH(merge, bytes, job->in, shared.counts, N, job->out)
BATCH(unbox_nullable_ints, job->in, N, job->out, bytes, shared.offset)
BATCH(box_nullable_ints, job->in, bytes, shared.offset, N, job->out)
BATCH(box_nullable_doubles, job->in, bytes, shared.offset, N, job->out)
BATCH(box_int32s, job->in, N, job->out)
BATCH(unbox_numbers, job->in, N, job->out)
BATCH(truthy, job->in, N, bytes, shared.offset)

static void model_batch_calls(void)
{
    MODEL_BATCH(box_doubles, numbers);
    MODEL_BATCH(unbox_doubles, doubles);
    MODEL_BATCH(box_ints, numbers);
    MODEL_BATCH(unbox_ints, ints);
    MODEL_BATCH(classify, doubles);
    MODEL_BATCH(classify, mix);
    MODEL_BATCH(histogram, doubles);
    MODEL_BATCH(histogram, mix);
    MODEL_BATCH(validate, doubles);
    MODEL_BATCH(validate, mix);
    /* Each of these reads the bytes that the one before it wrote. */
    MODEL_BATCH(split, mix);
    memcpy(columns, out, sizeof columns);
    MODEL_BATCH(merge, columns);
    MODEL_BATCH(unbox_nullable_ints, nullable);
    MODEL_BATCH(box_nullable_ints, numbers);
    MODEL_BATCH(box_nullable_doubles, numbers);
    MODEL_BATCH(box_int32s, numbers);
    MODEL_BATCH(unbox_numbers, ints);
    MODEL_BATCH(truthy, mix);
}

/* ---- Queries ---- */

static bench_query query = {.wanted = WV_UNDEF, .bound = 1000.5, .bits = (const uint8_t *)numbers};

BATCH(find, NULL, job->in, N, query.wanted)
BATCH(compare, NULL, job->in, N, WV_LT, wv_box_double(query.bound), job->out, 0)
BATCH(filter, job->in, N, query.bits, 0, job->out)
BATCH(sum, NULL, job->in, N, job->out)
BATCH(min_max, NULL, job->in, N, out, out + 1)
BATCH(hash, NULL, job->in, N, 1, job->out)

static void model_queries(void)
{
    MODEL(find, run_find, mix, &query);
    MODEL(compare, run_compare, doubles, &query);
    MODEL(compare, run_compare, mix, &query);
    MODEL(filter, run_filter, mix, &query);
    MODEL(sum, run_sum, doubles, &query);
    MODEL(min_max, run_min_max, doubles, &query);
    MODEL(min_max, run_min_max, mix, &query);
    MODEL(hash, run_hash, mix, &query);
}

/* ---- Layouts: export, and import of what that gave ---- */

static size_t run_export(const bench_job *job)
{
    return wv_layout_export(layout, &options, job->in, N, job->out).count;
}

static size_t run_import(const bench_job *job)
{
    return wv_layout_import(layout, &options, job->in, N, job->out).count;
}

#define MODEL_LAYOUT(name, input)                          \
    do {                                                   \
        layout = wv_layout_by_name(#name);                 \
        MODEL(name##_export, run_export, input, &options); \
        memcpy(input, out, sizeof out);                    \
        MODEL(name##_import, run_import, input, &options); \
        memcpy(input, out, sizeof out);                    \
    } while (0)

static void model_layouts(rng *r)
{
    for (size_t i = 0; i < N; i++) { /* what all of them hold */
        WValue choices[] = {doubles[i], WV_NIL, WV_NIL};
        (void)wv_box_int((int64_t)random_below(r, 30000) + 1, &choices[1]);
        mix[i] = choices[random_below(r, 3)];
    }
    MODEL_LAYOUT(elle, doubles);
    MODEL_LAYOUT(elle, mix);
    MODEL_LAYOUT(pit, doubles);
    MODEL_LAYOUT(pit, mix);
    MODEL_LAYOUT(tacit, doubles);
    MODEL_LAYOUT(tacit, mix);
    MODEL_LAYOUT(jsc, doubles);
    MODEL_LAYOUT(jsc, mix);
    MODEL_LAYOUT(cruby, doubles);
    MODEL_LAYOUT(cruby, mix);
}

/* ---- MessagePack ---- */

static size_t run_msgpack_write(const bench_job *job)
{
    bench_message *m = job->context;
    wv_result result = wv_msgpack_write(m->heap, NULL, job->in, 1, m->bytes, m->capacity, &m->size);
    return result.count * N;
}

static void model_msgpack(void)
{
    static uint8_t message[100 * N];
    wv_heap *heap = NULL;
    WValue mixed[1];
    if (wv_heap_new(NULL, &heap) != WV_OK || wv_make_array(heap, mix, N, mixed) != WV_OK)
        __builtin_trap();
    bench_message context = {heap, message, 0, sizeof message};
    MODEL(msgpack_write, run_msgpack_write, mixed, &context);
    wv_heap_free(heap);
}

int main(void)
{
    rng r = {1};
    for (size_t i = 0; i < N; i++) {
        numbers[i] = random_bits(&r) >> 20;
        doubles[i] = wv_box_double((double)i);
        ints[i] = random_value(&r, WV_TYPE_INT);
        nullable[i] = random_below(&r, 10) != 0 ? ints[i] : WV_NIL;
        WValue choices[] = {doubles[i], ints[i], 0xFFF9000000000612, WV_TRUE, WV_NIL};
        mix[i] = choices[random_below(&r, 5)];
    }
    if (wv_backend_use("neon") != WV_OK)
        return 1;
    model_batch_calls();
    model_queries();
    model_msgpack();
    model_layouts(&r);
    return 0;
}
