/* Arrow export, with its allocation and release, and import. Speeds count 8 bytes a value. */
#include "arrow.h"
#include "bench.h"

#include <stdlib.h>

DECLARE_PLAIN(arrow_export);
DECLARE_PLAIN(arrow_import);

static void release_export(arrow_context *export)
{
    if (export->array.release != NULL) {
        export->schema.release(&export->schema);
        export->array.release(&export->array);
    }
}

static size_t run_export(const bench_job *job)
{
    arrow_exports *exports = job->context;
    arrow_context *export = &exports->library;
    release_export(export);
    return wv_arrow_export(exports->heap, NULL, job->in, job->n, &export->schema, &export->array)
        .count;
}

static size_t run_import(const bench_job *job)
{
    const arrow_context *context = job->context;
    wv_heap_reset(context->heap);
    return wv_arrow_import(context->heap, NULL, &context->schema, &context->array, job->out).count;
}

static WValue row_of(const arrow_builder *b, wv_heap *heap, size_t i)
{
    WValue v = WV_NIL;
    uint8_t type = b->types[i];
    if (type == WV_TYPE_NIL || (b->validity[type][i / 8] >> i % 8 & 1) == 0)
        return WV_NIL;
    if (type == WV_TYPE_BOOL)
        return wv_box_bool(b->truth[i / 8] >> i % 8 & 1);
    if (type == WV_TYPE_DOUBLE)
        return wv_box_double(b->doubles[i]);
    if (type == WV_TYPE_INT)
        (void)wv_box_int(b->ints[i], &v);
    else
        (void)wv_make_string(heap, (const char *)b->bytes + b->offsets[i],
                             (size_t)(b->offsets[i + 1] - b->offsets[i]), &v);
    return v;
}

/* The hash of the values in job->out, which every contender must agree on. */
static uint64_t check_import(const bench_job *job, bool is_library)
{
    const arrow_context *context = job->context;
    uint64_t hash = 0;
    (void)is_library;
    for (size_t i = 0; i < job->n; i++) {
        if (wv_hash(context->heap, ((const WValue *)job->out)[i], hash, &hash) != WV_OK)
            bench_fail("an Arrow import gave a word that is not valid");
    }
    return hash;
}

/* Reads the export back, and compares that with the input. */
static uint64_t check_export(const bench_job *job, bool is_library)
{
    arrow_exports *exports = job->context;
    wv_heap *heap = exports->library.heap;
    WValue *out = job->out;
    bool same =
        !is_library || run_import(&(bench_job){NULL, job->n, out, &exports->library}) == job->n;
    for (size_t i = 0; same && i < job->n; i++) {
        WValue got = is_library ? out[i] : row_of(&exports->plain, heap, i);
        if (wv_same(exports->heap, ((const WValue *)job->in)[i], heap, got, &same) != WV_OK)
            same = false;
    }
    if (!same)
        bench_fail("values do not survive an Arrow export");
    return 0;
}

static void race_both_ways(const char *input, const char *size, wv_heap *heap, const WValue *in,
                           size_t n)
{
    if (n == 0 ||
        (!bench_wants("arrow_export", input, size) && !bench_wants("arrow_import", input, size)))
        return;
    arrow_exports exports = {.heap = heap};
    WValue *out = bench_memory(n * sizeof *out);
    bench_job export = {in, n, out, &exports};
    if (wv_heap_new(NULL, &exports.library.heap) != WV_OK || run_export(&export) != n)
        bench_fail("%s cannot be exported", input);
    (void)check_export(&export, true);

    /* The plain loops have no BigInts, and sit out. */
    bool has_objects = false;
    for (size_t i = 0; i < n; i++)
        has_objects |= wv_is_object(in[i]);
    bench_race races[] = {
        {"arrow_export", input, size, export, 8 * n, 0, run_export,
         .rivals = {MEMCPY_RIVAL, PLAIN_RIVALS(arrow_export)}, .check = check_export},
        {"arrow_import",
         input,
         size,
         {in, n, out, &exports.library},
         8 * n,
         8 * n,
         run_import,
         .rivals = {MEMCPY_RIVAL, PLAIN_RIVALS(arrow_import)},
         .check = check_import},
    };
    for (size_t i = 0; i < LENGTH(races); i++) {
        if (has_objects)
            races[i].rivals[1].run = NULL;
        bench_run(&races[i]);
    }
    release_export(&exports.library);
    arrow_builder_clear(&exports.plain);
    wv_heap_free(exports.library.heap);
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
