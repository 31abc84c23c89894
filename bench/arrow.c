/* Arrow export, with its allocation and release, and import. Speeds count 8 bytes a value. */
#include "arrow.h"
#include "bench.h"

#include <stdlib.h>

DECLARE_PLAIN(arrow_export);
DECLARE_PLAIN(arrow_import);

static size_t run_export(const bench_job *job)
{
    struct ArrowSchema schema;
    struct ArrowArray array;
    wv_result result = wv_arrow_export(job->context, NULL, job->in, job->n, &schema, &array);
    if (result.status == WV_OK) {
        schema.release(&schema);
        array.release(&array);
    }
    return result.count;
}

static size_t run_import(const bench_job *job)
{
    const arrow_context *context = job->context;
    wv_heap_reset(context->heap);
    return wv_arrow_import(context->heap, NULL, &context->schema, &context->array, job->out).count;
}

static void check_round_trip(const char *input, const wv_heap *heap, const bench_job *job)
{
    const arrow_context *context = job->context;
    bool same = run_import(job) == job->n;
    for (size_t i = 0; same && i < job->n; i++) {
        WValue got = ((const WValue *)job->out)[i];
        if (wv_same(heap, ((const WValue *)job->in)[i], context->heap, got, &same) != WV_OK)
            same = false;
    }
    if (!same)
        bench_fail("%s does not survive Arrow export and import", input);
}

static void race_both_ways(const char *input, const char *size, wv_heap *heap, const WValue *in,
                           size_t n)
{
    if (n == 0 ||
        (!bench_wants("arrow_export", input, size) && !bench_wants("arrow_import", input, size)))
        return;
    arrow_context context;
    if (wv_heap_new(NULL, &context.heap) != WV_OK ||
        wv_arrow_export(heap, NULL, in, n, &context.schema, &context.array).status != WV_OK)
        bench_fail("%s cannot be exported", input);
    WValue *out = bench_memory(n * sizeof *out);
    bench_job import = {in, n, out, &context};
    check_round_trip(input, heap, &import);

    /* The plain loops have no BigInts, and sit out. */
    bool has_objects = false;
    for (size_t i = 0; i < n; i++)
        has_objects |= wv_is_object(in[i]);
    bench_race races[] = {
        {"arrow_export",
         input,
         size,
         {in, n, out, heap},
         8 * n,
         0,
         run_export,
         .rivals = {MEMCPY_RIVAL, PLAIN_RIVALS(arrow_export)}},
        {"arrow_import", input, size, import, 8 * n, 8 * n, run_import,
         .rivals = {MEMCPY_RIVAL, PLAIN_RIVALS(arrow_import)}},
    };
    for (size_t i = 0; i < LENGTH(races); i++) {
        if (has_objects)
            races[i].rivals[1].run = NULL;
        bench_run(&races[i]);
    }
    context.schema.release(&context.schema);
    context.array.release(&context.array);
    wv_heap_free(context.heap);
    free(out);
}

BENCH_SUITE(arrow_suite, 30)
{
    size_t n = (2 << 20) / sizeof(WValue);
    WValue *words = bench_memory(n * sizeof *words);
    rng r = {1};
    fill_boxed_doubles(&r, words, n);
    for (size_t i = 0; i < n; i++)
        words[i] = random_below(&r, 10) != 0 ? words[i] : WV_NIL;
    race_both_ways("doubles, 10% nulls", "2 MiB", NULL, words, n);
    fill_mix(&r, words, n);
    race_both_ways("mix", "2 MiB", NULL, words, n);
    free(words);

    for (size_t i = 0; i < bench_document_count; i++) {
        const bench_document *d = &bench_documents[i];
        race_both_ways(d->name, "file", d->heap, d->leaves, d->leaf_count);
    }
}
