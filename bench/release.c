/* Uncompressed streams beside those of release 1.1, which --release names. Each version has its own
 * copy of the values, and is called through pointers. */
#include "bench.h"

#include <dlfcn.h>
#include <math.h>
#include <stdlib.h>

#include <wvcodec/msgpack.h>

#define SPEED_TARGET 0.95
#define SIZE_TARGET 1.05

void bench_find_release_call(const char *name, void *out)
{
    void *library = dlopen(bench_release, RTLD_NOW | RTLD_LOCAL);
    void *address = library != NULL ? dlsym(library, name) : NULL;
    if (address == NULL)
        bench_fail("%s", dlerror());
    memcpy(out, (const void *)&address, sizeof address);
}

/* clang-format off */
#define EACH_CALL(X) \
    X(wv_heap_new) X(wv_heap_reset) X(wv_heap_free) X(wv_msgpack_read) X(wv_same) \
    X(wv_encoder_new) X(wv_encoder_free) X(wv_encode) X(wv_decoder_new) X(wv_decoder_free) X(wv_decode)
/* clang-format on */
#define MEMBER(name) __typeof__(name) *name; /* NOLINT(bugprone-macro-parentheses) */
#define OURS(name) .name = (name),
#define THEIRS(name) bench_find_release_call(#name, (void *)&versions[1].name);

typedef struct version {
    EACH_CALL(MEMBER)
    wv_heap *heap, *decoded_heap;
    wv_encoder *encoder;
    wv_decoder *decoder;
    WValue value, decoded;
    char *stream;
    size_t size, capacity;
} version;

static version versions[2] = {{EACH_CALL(OURS)}};

static size_t encode(version *v)
{
    bench_require(v->wv_encode(v->encoder, &v->value, 1, v->stream, v->capacity, &v->size).status);
    return 1;
}

static size_t decode(version *v)
{
    v->wv_heap_reset(v->decoded_heap);
    bench_require(v->wv_decode(v->decoder, v->stream, v->size, &v->decoded, 1).status);
    return 1;
}

static size_t run_encode(const bench_job *job) { return encode(&versions[0]) * job->n; }
static size_t run_old_encode(const bench_job *job) { return encode(&versions[1]) * job->n; }
static size_t run_decode(const bench_job *job) { return decode(&versions[0]) * job->n; }
static size_t run_old_decode(const bench_job *job) { return decode(&versions[1]) * job->n; }

static uint64_t check_round_trip(const bench_job *job, bool is_library)
{
    version *v = &versions[!is_library];
    bool same = false;
    (void)job;
    decode(v);
    bench_require(v->wv_same(v->heap, v->value, v->decoded_heap, v->decoded, &same));
    if (!same)
        bench_fail("a stream changed in the round trip");
    return 0;
}

static void version_open(version *v, const void *packed, size_t size)
{
    size_t used = 0;
    bench_require(v->wv_heap_new(NULL, &v->heap));
    bench_require(v->wv_heap_new(NULL, &v->decoded_heap));
    bench_require(v->wv_encoder_new(v->heap, NULL, &v->encoder));
    bench_require(v->wv_decoder_new(v->decoded_heap, NULL, &v->decoder));
    bench_require(v->wv_msgpack_read(v->heap, NULL, packed, size, &used, &v->value, 1).status);
    v->capacity = 2 * size + 4096;
    v->stream = bench_memory(v->capacity);
    encode(v);
}

static void version_close(version *v)
{
    v->wv_encoder_free(v->encoder);
    v->wv_decoder_free(v->decoder);
    v->wv_heap_free(v->heap);
    v->wv_heap_free(v->decoded_heap);
    free(v->stream);
}

enum { ENCODE, DECODE, SIZE, FIGURES };
static const char *const kernels[FIGURES] = {"wv_encode", "wv_decode", "wv_encode_size"};

static void measure(const bench_document *document, WValue value, const char *size,
                    double figures[FIGURES])
{
    size_t bytes = 0;
    (void)wv_msgpack_write(document->heap, NULL, &value, 1, NULL, 0, &bytes);
    void *packed = bench_memory(bytes);
    bench_require(wv_msgpack_write(document->heap, NULL, &value, 1, packed, bytes, &bytes).status);
    for (size_t k = 0; k < 2; k++)
        version_open(&versions[k], packed, bytes);
    for (size_t f = ENCODE; f <= DECODE; f++) {
        bench_race race = {
            kernels[f],
            document->name,
            size,
            .job = {.n = 1},
            .in_bytes = bytes,
            .library = f == ENCODE ? run_encode : run_decode,
            .rivals = {{"release 1.1", ROLE_PEER, f == ENCODE ? run_old_encode : run_old_decode}},
            .check = check_round_trip};
        figures[f] = bench_run(&race).to[ROLE_PEER];
    }
    figures[SIZE] = (double)versions[0].size / (double)versions[1].size;
    for (size_t k = 0; k < 2; k++)
        version_close(&versions[k]);
    free(packed);
}

BENCH_SUITE(release_suite, 41)
{
    double means[FIGURES] = {1, 1, 1};
    if (bench_release == NULL || bench_document_count == 0 ||
        !(bench_wants(kernels[ENCODE], "", "") || bench_wants(kernels[DECODE], "", "")))
        return;
    EACH_CALL(THEIRS)
    for (const bench_document *d = bench_documents; d < bench_documents + bench_document_count;
         d++) {
        double figures[FIGURES];
        wv_cursor items;
        if (wv_read_array(d->heap, d->root, &items) == WV_OK && items.length != 0)
            measure(d, items.values[0], "one item", figures);
        measure(d, d->root, "file", figures);
        for (size_t f = 0; f < FIGURES; f++)
            means[f] *= pow(figures[f], 1 / (double)bench_document_count);
    }
    for (size_t f = 0; f < FIGURES; f++)
        bench_figure(kernels[f], "geometric mean", "x release 1.1", means[f],
                     f == SIZE ? -SIZE_TARGET : SPEED_TARGET);
}
