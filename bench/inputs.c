/* The inputs and the limits that several suites use. */
#include "bench.h"

DECLARE_PLAIN(read);
DECLARE_PLAIN(copy);
DECLARE_PLAIN(bypassing_copy);

size_t bench_memcpy(const bench_job *job)
{
    memcpy(job->out, job->in, 8 * job->n);
    return job->n;
}

size_t bench_copy(const bench_job *job) { return plain_copy_clang_o3(job); }
size_t bench_bypassing_copy(const bench_job *job) { return plain_bypassing_copy_clang_o3(job); }
size_t bench_read(const bench_job *job) { return plain_read_clang_o3(job); }

static double some_double(rng *r) { return (double)(int64_t)random_bits(r) / 1e13; }
static int64_t some_int(rng *r) { return (int64_t)(random_bits(r) >> 16) + WV_INT_MIN; }

void fill_doubles(rng *r, void *in, size_t n)
{
    for (size_t i = 0; i < n; i++)
        ((double *)in)[i] = some_double(r);
}

void fill_int64s(rng *r, void *in, size_t n)
{
    for (size_t i = 0; i < n; i++)
        ((int64_t *)in)[i] = some_int(r);
}

void fill_boxed_doubles(rng *r, void *in, size_t n)
{
    fill_doubles(r, in, n);
    wv_batch_box_doubles(in, n, in);
}

void fill_boxed_ints(rng *r, void *in, size_t n)
{
    fill_int64s(r, in, n);
    (void)wv_batch_box_ints(in, n, in);
}

void fill_short_decimals(rng *r, void *in, size_t n)
{
    for (size_t i = 0; i < n; i++)
        ((WValue *)in)[i] = wv_box_double((double)random_below(r, 100000) / 100);
}

void fill_mix(rng *r, void *in, size_t n)
{
    for (size_t i = 0; i < n; i++) {
        WValue choices[5] = {wv_box_double(some_double(r)), 0, 0, WV_FALSE + (i & 1), WV_NIL};
        (void)wv_box_int(some_int(r), &choices[1]);
        choices[2] = random_value(r, WV_TYPE_STRING);
        ((WValue *)in)[i] = choices[random_below(r, 5)];
    }
}

size_t document_leaves(const bench_document *document, void *in)
{
    memcpy(in, document->leaves, document->leaf_count * sizeof(WValue));
    return document->leaf_count;
}

static size_t leaves_of_type(const bench_document *document, wv_type type, WValue *out)
{
    size_t n = 0;
    for (size_t i = 0; i < document->leaf_count; i++) {
        if (wv_type_of(document->leaves[i]) == type)
            out[n++] = document->leaves[i];
    }
    return n;
}

size_t document_boxed_doubles(const bench_document *document, void *in)
{
    return leaves_of_type(document, WV_TYPE_DOUBLE, in);
}

size_t document_boxed_ints(const bench_document *document, void *in)
{
    return leaves_of_type(document, WV_TYPE_INT, in);
}

size_t document_doubles(const bench_document *document, void *in)
{
    return wv_batch_unbox_doubles(in, document_boxed_doubles(document, in), in).count;
}

size_t document_int64s(const bench_document *document, void *in)
{
    return wv_batch_unbox_ints(in, document_boxed_ints(document, in), in).count;
}
