/* The heap's batch forms, and text to chars, beside loops over the inline calls. */
#include "bench.h"

#include <stdlib.h>

#define ROW_FUNCTIONS(name, call) \
    DECLARE_PLAIN(name);          \
    static size_t run_##name(const bench_job *job) { return (call).count; }

static wv_heap *heap;

/* clang-format off */
ROW_FUNCTIONS(make_ints, wv_batch_make_ints(heap, job->in, job->n, job->out))
ROW_FUNCTIONS(read_ints, wv_batch_read_ints(heap, job->in, job->n, job->out))
ROW_FUNCTIONS(make_durations, wv_batch_make_durations_ns(heap, job->in, job->n, job->out))
ROW_FUNCTIONS(read_durations, wv_batch_read_durations_ns(heap, job->in, job->n, job->out))
ROW_FUNCTIONS(make_decimals, wv_batch_make_decimals(heap, -2, job->in, job->n, job->out))
ROW_FUNCTIONS(read_decimals, wv_batch_read_decimals(heap, -2, job->in, job->n, job->out))
ROW_FUNCTIONS(make_currencies, wv_batch_make_currencies(heap, 1, -2, job->in, job->n, job->out))
ROW_FUNCTIONS(read_currencies, wv_batch_read_currencies(heap, 1, -2, job->in, job->n, job->out))
ROW_FUNCTIONS(chars_of, wv_batch_chars_of(job->in, job->n, job->out, &(size_t){0}))
ROW_FUNCTIONS(lexchars_of, wv_batch_lexchars_of(job->in, job->n, job->out, &(size_t){0}))
/* clang-format on */

/* Small enough to be inline in every column. */
static void fill_amounts(rng *r, void *in, size_t n)
{
    for (size_t i = 0; i < n; i++)
        ((int64_t *)in)[i] = random_signed(r, 36);
}

#define FILL_BOXED(name)                                \
    static void fill_##name(rng *r, void *in, size_t n) \
    {                                                   \
        fill_amounts(r, in, n);                         \
        run_make_##name(&(bench_job){in, n, in, NULL}); \
    }
FILL_BOXED(ints)
FILL_BOXED(durations)
FILL_BOXED(decimals)
FILL_BOXED(currencies)

static void fill_text(rng *r, void *in, size_t n)
{
    for (size_t i = 0; i < n; i++)
        ((char *)in)[i] = (char)(' ' + random_below(r, 95));
}

static void use_heap(bench_job *job) { job->context = heap; }

/* clang-format off */
#define NUMBER_ROW(name, fill)                                                        \
    {#name, run_##name, 8, 8, {MEMCPY_RIVAL, BOTH_RIVALS(name)},                      \
     {{"inline", fill, {[ROLE_LOOP] = {[AT_8K] = 3, [AT_128K] = 3}}}},                \
     .prepare = use_heap}
#define NUMBER_ROWS(name) NUMBER_ROW(make_##name, fill_amounts), NUMBER_ROW(read_##name, fill_##name)

static const bench_kernel kernels[] = {
    NUMBER_ROWS(ints), NUMBER_ROWS(durations), NUMBER_ROWS(decimals), NUMBER_ROWS(currencies),
    {"chars_of", run_chars_of, 1, 8, {PLAIN_RIVALS(chars_of)},
     {{"ASCII", fill_text, {[ROLE_LOOP] = {[AT_8K] = 4, [AT_128K] = 4}}}}, .context = NULL},
    {"lexchars_of", run_lexchars_of, 1, 8, {PLAIN_RIVALS(lexchars_of)},
     .inputs = {{"ASCII", fill_text, {{0}}}}},
};
/* clang-format on */

DECLARE_PLAIN(make_strings);
DECLARE_PLAIN(read_strings);

static size_t run_make_strings(const bench_job *job)
{
    const bench_strings *s = job->context;
    return wv_batch_make_strings(s->heap, s->bytes, s->size, s->offsets, job->n, job->out).count;
}

static size_t run_read_strings(const bench_job *job)
{
    const bench_strings *s = job->context;
    return wv_batch_read_strings(s->heap, job->in, job->n, s->offsets, job->out, s->size).count;
}

static void end_strings_at_length(bench_job *job)
{
    bench_strings *s = job->context;
    s->size = (size_t)s->offsets[job->n];
}

/* Making finds each string already interned, after the first call. Without a size, every short
 * length is timed. */
static void race_strings(const char *input, const char *size, wv_heap *home, const WValue *words,
                         size_t n, double target)
{
    bench_strings s = {home, bench_memory((n + 1) * sizeof(int32_t)), NULL, 0};
    (void)wv_batch_read_strings(home, words, n, s.offsets, NULL, 0);
    s.size = (size_t)s.offsets[n];
    s.bytes = bench_memory(s.size);
    (void)wv_batch_read_strings(home, words, n, s.offsets, s.bytes, s.size);
    void *out = bench_memory(8 * n + s.size);
    size_t bytes = 4 * n + s.size;
    bench_race races[] = {{"make_strings",
                           input,
                           size,
                           {NULL, n, out, &s},
                           bytes,
                           8 * n,
                           run_make_strings,
                           .rivals = {PLAIN_RIVALS(make_strings)},
                           .targets[ROLE_LOOP] = target},
                          {"read_strings",
                           input,
                           size,
                           {words, n, out, &s},
                           8 * n,
                           s.size,
                           run_read_strings,
                           .rivals = {PLAIN_RIVALS(read_strings)},
                           .targets[ROLE_LOOP] = target}};
    for (size_t i = 0; i < LENGTH(races); i++) {
        if (size != NULL)
            bench_run(&races[i]);
        else
            bench_lengths(&races[i], end_strings_at_length);
    }
    free(out);
    free(s.bytes);
    free(s.offsets);
}

static void race_document_strings(const bench_document *document)
{
    WValue *words = bench_memory(document->leaf_count * sizeof *words);
    size_t n = 0;
    for (size_t i = 0; i < document->leaf_count; i++) {
        /* Longer ones would pile up in the heap from call to call. */
        WValue v = document->leaves[i];
        if (wv_is_string(v) && wv_string_mode_of(v) != WV_STRING_HEAP)
            words[n++] = v;
    }
    if (n >= 256)
        race_strings(document->name, "file", document->heap, words, n, 0);
    free(words);
}

/* Interning `n` distinct strings in a new heap. */
static size_t run_intern(const bench_job *job)
{
    wv_heap *fresh = NULL;
    uint64_t done = 0;
    if (wv_heap_new(NULL, &fresh) == WV_OK) {
        while (done < job->n && wv_make_string(fresh, (char *)&done, 8, job->out) == WV_OK)
            done++;
    }
    wv_heap_free(fresh);
    return (size_t)done;
}

BENCH_SUITE(heap_suite, 10)
{
    enum { SHORT_STRINGS = 16384 };
    if (wv_heap_new(NULL, &heap) != WV_OK)
        bench_fail("out of memory");
    for (size_t i = 0; i < LENGTH(kernels); i++)
        bench_sweep_upto(&kernels[i], AT_128K);

    WValue *words = bench_memory(SHORT_STRINGS * sizeof *words);
    rng r = {1};
    for (size_t i = 0; i < SHORT_STRINGS; i++)
        words[i] = random_value(&r, WV_TYPE_STRING);
    race_strings("0-5 bytes", NULL, heap, words, LENGTHS_MAX, 0);
    race_strings("0-5 bytes", "8 KiB", heap, words, 1024, 2);
    race_strings("0-5 bytes", "128 KiB", heap, words, SHORT_STRINGS, 2);
    for (size_t i = 0; i < bench_document_count; i++)
        race_document_strings(&bench_documents[i]);

    bench_run(&(bench_race){"intern",
                            "distinct",
                            "100000",
                            {NULL, 100000, words, NULL},
                            800000,
                            .library = run_intern});
    bench_run(&(bench_race){"intern",
                            "distinct",
                            "1000000",
                            {NULL, 1000000, words, NULL},
                            8000000,
                            .library = run_intern});
    free(words);
    wv_heap_free(heap);
}
