/* wv_same and wv_hash, and making many long strings. With --release, release 1.1 is the peer. */
#include "bench.h"

#include <stdlib.h>

#define COUNT ((size_t)1 << 18)

/* Both versions are called through pointers. */
typedef struct calls {
    __typeof__(wv_same) *wv_same;
    __typeof__(wv_hash) *wv_hash;
    __typeof__(wv_heap_new) *wv_heap_new;
    __typeof__(wv_heap_reset) *wv_heap_reset;
    __typeof__(wv_heap_free) *wv_heap_free;
    __typeof__(wv_batch_make_strings) *wv_batch_make_strings;
    wv_heap *kept_heap;
} calls;

static calls ours = {
    wv_same, wv_hash, wv_heap_new, wv_heap_reset, wv_heap_free, wv_batch_make_strings, NULL};
static calls release;

static void load_release(void)
{
#define FIND(name) bench_find_release_call(#name, (void *)&release.name)
    FIND(wv_same);
    FIND(wv_hash);
    FIND(wv_heap_new);
    FIND(wv_heap_reset);
    FIND(wv_heap_free);
    FIND(wv_batch_make_strings);
}

#define BOTH_VERSIONS(name)                                                     \
    static size_t run_##name(const bench_job *job) { return name(&ours, job); } \
    static size_t run_old_##name(const bench_job *job) { return name(&release, job); }

static void race_release(bench_race race, bench_fn *old, double target)
{
    if (bench_release != NULL) {
        race.rivals[0] = (bench_rival){"release 1.1", ROLE_PEER, old};
        race.targets[ROLE_PEER] = target;
    }
    bench_run(&race);
}

/* ---- Inline values ---- */

static size_t same_each(const calls *c, const bench_job *job)
{
    const WValue *in = job->in;
    bool *out = job->out;
    size_t i = 0;
    for (size_t n = job->n;
         i < n && c->wv_same(NULL, in[i], NULL, in[i / 2 * 2], &out[i]) == WV_OK;)
        i++;
    return i;
}
BOTH_VERSIONS(same_each)

static size_t hash_each(const calls *c, const bench_job *job)
{
    const WValue *in = job->in;
    uint64_t *out = job->out;
    size_t i = 0;
    for (size_t n = job->n; i < n && c->wv_hash(NULL, in[i], 1, &out[i]) == WV_OK;)
        i++;
    return i;
}
BOTH_VERSIONS(hash_each)

typedef struct twins {
    wv_heap *heap;
    WValue arrays[2];
    wv_cursor items[2];
} twins;

static size_t run_same_arrays(const bench_job *job)
{
    const twins *t = job->context;
    bool same = false;
    bench_require(wv_same(t->heap, t->arrays[0], t->heap, t->arrays[1], &same));
    return same ? job->n : 0;
}

static size_t run_memcmp(const bench_job *job)
{
    const twins *t = job->context;
    return memcmp(t->items[0].values, t->items[1].values, 8 * job->n) == 0 ? job->n : 0;
}

static void race_inline(const char *input, void (*fill)(rng *r, void *in, size_t n))
{
    size_t n = bench_check_only ? 1024 : COUNT;
    const char *size = "2 MiB";
    WValue *in = bench_memory(8 * n);
    twins t = {0};
    bench_job job = {in, n, bench_memory(8 * n), &t};
    fill(&(rng){1}, in, n);
    bench_require(wv_heap_new(NULL, &t.heap));
    for (size_t k = 0; k < 2; k++) {
        bench_require(wv_make_array(t.heap, in, n, &t.arrays[k]));
        bench_require(wv_read_array(t.heap, t.arrays[k], &t.items[k]));
    }
    race_release((bench_race){"wv_same", input, size, job, 8 * n, n, .library = run_same_each},
                 run_old_same_each, 10);
    race_release((bench_race){"wv_hash", input, size, job, 8 * n, .library = run_hash_each},
                 run_old_hash_each, 10);
    bench_run(&(bench_race){"wv_same_arrays",
                            input,
                            size,
                            job,
                            8 * n,
                            0,
                            run_same_arrays,
                            {{"memcmp", ROLE_LIMIT, run_memcmp}},
                            {[ROLE_LIMIT] = 0.5},
                            NULL});
    wv_heap_free(t.heap);
    free(job.out);
    free(in);
}

/* ---- Distinct strings of 6 to 61 bytes ---- */

/* Much of the time is the system's, for fresh pages. */
static size_t make_distinct(const calls *c, const bench_job *job)
{
    const bench_strings *s = job->context;
    wv_heap *heap = NULL;
    bench_require(c->wv_heap_new(NULL, &heap));
    size_t done =
        c->wv_batch_make_strings(heap, s->bytes, s->size, s->offsets, job->n, job->out).count;
    c->wv_heap_free(heap);
    return done;
}
BOTH_VERSIONS(make_distinct)

static size_t make_again(calls *c, const bench_job *job)
{
    const bench_strings *s = job->context;
    if (c->kept_heap == NULL)
        bench_require(c->wv_heap_new(NULL, &c->kept_heap));
    c->wv_heap_reset(c->kept_heap);
    return c->wv_batch_make_strings(c->kept_heap, s->bytes, s->size, s->offsets, job->n, job->out)
        .count;
}
BOTH_VERSIONS(make_again)

static void drop_heap(calls *c)
{
    if (c->kept_heap != NULL)
        c->wv_heap_free(c->kept_heap);
    c->kept_heap = NULL;
}

static void race_distinct(const char *input, size_t shortest, size_t longest, size_t n)
{
    char size[24];
    snprintf(size, sizeof size, "%zu", n);
    if (!bench_wants("make_distinct", input, size) &&
        !bench_wants("make_distinct_reset", input, size))
        return;
    bench_strings s = {NULL, bench_memory(4 * (n + 1)), bench_memory(longest * n + 8), 0};
    bench_job job = {NULL, n, bench_memory(8 * n), &s};
    rng r = {1};
    for (size_t i = 0; i < n; i++) {
        size_t length = shortest + random_below(&r, longest - shortest + 1);
        for (size_t k = 0; k < length; k++, s.size++)
            s.bytes[s.size] = (char)('0' + (k < 4 ? i >> 6 * k & 63 : random_below(&r, 64)));
        s.offsets[i + 1] = (int32_t)s.size;
    }
    race_release((bench_race){"make_distinct", input, size, job, s.size, 8 * n,
                              .library = run_make_distinct},
                 run_old_make_distinct, 2);
    race_release((bench_race){"make_distinct_reset", input, size, job, s.size, 8 * n,
                              .library = run_make_again},
                 run_old_make_again, 2);
    drop_heap(&ours);
    drop_heap(&release);
    free(job.out);
    free(s.bytes);
    free(s.offsets);
}

BENCH_SUITE(single_suite, 4)
{
    if (bench_release != NULL)
        load_release();
    race_inline("ints", fill_boxed_ints);
    race_inline("mix", fill_mix);
    for (size_t n = 100000; n <= (bench_check_only ? 100000 : 1000000); n *= 10) {
        race_distinct("8 bytes", 8, 8, n);
        race_distinct("6-61 bytes", 6, 61, n);
    }
}
