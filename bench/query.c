/* The calls of query.h, beside plain loops and std::sort. bench/query.py races NumPy. */
#include "bench.h"
#include "kernels/common.h"
#include "std_sort.h"

#include <math.h>
#include <stdlib.h>

#define COUNT ((size_t)1 << 18)

#define RUN(name, call)                            \
    DECLARE_PLAIN(name);                           \
    static size_t run_##name(const bench_job *job) \
    {                                              \
        const bench_query *q = job->context;       \
        const WValue *in = job->in;                \
        WValue *out = job->out;                    \
        size_t n = job->n;                         \
        return (call);                             \
    }

/* clang-format off */
RUN(find, (*out = wv_batch_find(q->heap, in, n, q->wanted).count, n))
RUN(compare, wv_batch_compare(q->heap, in, n, WV_LT, wv_box_double(q->bound), (uint8_t *)out, 0).count)
RUN(filter, ((void)wv_batch_filter(in, n, q->bits, 0, out), n))
RUN(sum, wv_batch_sum(q->heap, in, n, out).count)
RUN(min_max, wv_batch_min_max(q->heap, in, n, out, out + 1).count)
RUN(hash, wv_batch_hash(q->heap, in, n, 1, out).count)
RUN(sort, wv_batch_sort_indexes(q->heap, in, n, (uint32_t *)out).count)
/* clang-format on */

/* It gets the library's keys, so that no comparison has to tell types apart. */
static size_t run_std_sort(const bench_job *job)
{
    const WValue *in = job->in;
    struct keyed *items = ((const bench_query *)job->context)->scratch;
    for (size_t i = 0; i < job->n; i++)
        items[i] = (struct keyed){wv_key_of_common(in[i]), (uint32_t)i};
    std_sort(items, job->n);
    for (size_t i = 0; i < job->n; i++)
        ((uint32_t *)job->out)[i] = items[i].index;
    return job->n;
}

/* ---- Inputs ---- */

enum input { INTS, DOUBLES, MIX, SOME_ON_HEAP, URLS, DECIMALS, INPUT_COUNT };
static const char *const input_names[] = {"ints", "doubles", "mix", "mix, 1% BigInts",
                                          "URLs", "decimals"};

/* Numbers lie round 0. The mix has ints, doubles, nil and, unless it is for a sum, short strings.
 */
static WValue some_value(wv_heap *heap, rng *r, enum input input, bool is_for_sum)
{
    int64_t x = (int64_t)(random_bits(r) >> 28) - (INT64_C(1) << 35);
    size_t choice = input < MIX ? input : random_below(r, is_for_sum ? 3 : 4);
    WValue v = WV_NIL;
    char text[64];
    if (input == URLS) {
        int length = snprintf(text, sizeof text, "https://example.com/items/%lld", (long long)x);
        bench_require(wv_make_string(heap, text, (size_t)length, &v));
    } else if (input == DECIMALS) {
        bench_require(wv_make_decimal(heap, (wv_decimal){x / 1000, -2}, &v));
    } else if (input == SOME_ON_HEAP && random_below(r, 100) == 0) {
        bench_require(wv_make_int(heap, x * (1 << 16), &v));
    } else if (choice == 0) {
        bench_require(wv_box_int(x, &v));
    } else if (choice != 2) {
        v = choice == 1 ? wv_box_double((double)x / 7) : random_value(r, WV_TYPE_STRING);
    }
    return v;
}

/* ---- Races ---- */

typedef struct query_row {
    const char *name;
    bench_fn *library;
    size_t out_bits, out_bytes; /* for each value, and in all */
    bench_rival rivals[MAX_RIVALS];
} query_row;

#define ROW(name, bits, bytes)                                            \
    {                                                                     \
        #name, run_##name, bits, bytes, { READ_RIVAL, BOTH_RIVALS(name) } \
    }
static const query_row rows[] = {
    ROW(find, 0, 8),
    ROW(compare, 1, 0),
    ROW(filter, 16, 0),
    ROW(sum, 0, 8),
    ROW(min_max, 0, 16),
    ROW(hash, 64, 0),
    {"sort", run_sort, 32, 0, {{"std::sort", ROLE_LOOP, run_std_sort}}}};

/* Returns the ratio to the best loop, or 0 if there is none. Only the library takes heap values. */
static double race_query(const query_row *row, enum input input, size_t n, const char *size)
{
    bool is_sum = row->library == run_sum;
    char name[32];
    snprintf(name, sizeof name, "query_%s", row->name);
    if (!bench_wants(name, input_names[input], size) || (is_sum && input == URLS))
        return 0;
    WValue *in = bench_memory(8 * n);
    char *out = bench_memory(8 * n + 4096);
    uint8_t *bits = bench_memory(n / 8);
    bench_query q = {NULL, WV_NIL, 1000.5, bits, bench_memory(16 * n)};
    rng r = {1};
    bench_require(wv_heap_new(NULL, &q.heap));
    for (size_t i = 0; i < n; i++) {
        in[i] = some_value(q.heap, &r, input, is_sum);
        bits[i / 8] |= (uint8_t)(random_below(&r, 2) << i % 8);
    }
    in[n - 1] = q.wanted =
        some_value(q.heap, &r, input == MIX || input == SOME_ON_HEAP ? INTS : input, false);

    bench_race race = {name,         input_names[input],
                       size,         {in, n, out + 2048, &q},
                       8 * n,        row->out_bits * n / 8 + row->out_bytes,
                       row->library, .rivals = {READ_RIVAL}};
    if (input <= MIX && n >= 64) /* the plain loops take no fewer */
        memcpy(race.rivals, row->rivals, sizeof race.rivals);
    if (n == COUNT && input == MIX && row->library != run_hash)
        race.targets[ROLE_LOOP] = row->library == run_sort ? 3 : 1;
    if (n == COUNT && input <= MIX && row->library == run_find)
        race.targets[ROLE_LIMIT] = 0.95;
    if (is_sum && input == DECIMALS) /* whose total is a new object each time */
        race.out_bytes = 0;
    double ratio = bench_run(&race).to[ROLE_LOOP];
    wv_heap_free(q.heap);
    free(q.scratch);
    free(bits);
    free(out);
    free(in);
    return ratio;
}

BENCH_SUITE(query_suite, 3)
{
    double product = 1;
    for (const query_row *row = rows; row < rows + LENGTH(rows); row++) {
        (void)race_query(row, DOUBLES, 16, "16");
        (void)race_query(row, MIX, 1024, "8 KiB");
        for (enum input input = INTS; input < INPUT_COUNT && !bench_check_only; input++) {
            double ratio = race_query(row, input, COUNT, "2 MiB");
            if (input == MIX && row->library != run_hash && row->library != run_sort)
                product *= ratio;
        }
    }
    if (product != 0)
        bench_figure("query", "mix", "mean of five x best loop", pow(product, 1.0 / 5), 1.2);
}
