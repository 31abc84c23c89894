/* The stream format beside MessagePack: sizes, and speeds both ways. Each side reuses its buffers,
 * but for the fresh rows, and forgets the last document's objects as part of decoding the next. */
#include "bench.h"

#include <math.h>
#include <msgpack.h>
#include <stdlib.h>
#include <zstd.h>

#define MILLION 1000000

/* The same top-level values for both libraries, and the bytes that each makes of them. */
typedef struct subject {
    const char *name;
    const wv_heap *heap;
    const WValue *values;
    size_t count;
    size_t leaf_count; /* what the times are divided by */

    wv_encoder *encoder;
    wv_decoder *decoder;
    wv_heap *decoded_heap;
    WValue *decoded;
    char *stream;
    size_t stream_size, stream_capacity;

    msgpack_zone tree_zone, unpack_zone, *fresh_zone;
    msgpack_object tree, unpacked;
    msgpack_sbuffer packed;
} subject;

/* ---- The contenders ---- */

static size_t run_encode(const bench_job *job)
{
    subject *s = job->context;
    bench_require(
        wv_encode(s->encoder, s->values, s->count, s->stream, s->stream_capacity, &s->stream_size)
            .status);
    return job->n;
}

static size_t run_write(const bench_job *job)
{
    subject *s = job->context;
    size_t size = 0;
    bench_require(
        wv_encoder_write(s->encoder, s->values, s->count, s->stream, s->stream_capacity, &size)
            .status);
    bench_require(wv_encoder_finish(s->encoder, s->stream + size, s->stream_capacity - size,
                                    &s->stream_size));
    s->stream_size += size;
    return job->n;
}

static size_t run_decode(const bench_job *job)
{
    subject *s = job->context;
    wv_heap_reset(s->decoded_heap);
    bench_require(wv_decode(s->decoder, s->stream, s->stream_size, s->decoded, s->count).status);
    return job->n;
}

/* As a program that reads one document would, this also makes the heap and the decoder. */
static size_t run_decode_fresh(const bench_job *job)
{
    subject *s = job->context;
    wv_decoder_free(s->decoder);
    wv_heap_free(s->decoded_heap);
    bench_require(wv_heap_new(NULL, &s->decoded_heap));
    bench_require(wv_decoder_new(s->decoded_heap, NULL, &s->decoder));
    return run_decode(job);
}

static size_t run_msgpack_pack(const bench_job *job)
{
    subject *s = job->context;
    msgpack_packer packer;
    msgpack_sbuffer_clear(&s->packed);
    msgpack_packer_init(&packer, &s->packed, msgpack_sbuffer_write);
    return msgpack_pack_object(&packer, s->tree) == 0 ? job->n : 0;
}

/* Its strings point into the input, while ours are copied and interned. */
static size_t msgpack_unpack_into(const bench_job *job, msgpack_zone *zone)
{
    subject *s = job->context;
    size_t offset = 0;
    msgpack_unpack_return outcome =
        msgpack_unpack(s->packed.data, s->packed.size, &offset, zone, &s->unpacked);
    return outcome == MSGPACK_UNPACK_SUCCESS ? job->n : 0;
}

static size_t run_msgpack_unpack(const bench_job *job)
{
    subject *s = job->context;
    msgpack_zone_clear(&s->unpack_zone);
    return msgpack_unpack_into(job, &s->unpack_zone);
}

static size_t run_msgpack_unpack_fresh(const bench_job *job)
{
    subject *s = job->context;
    msgpack_zone_free(s->fresh_zone);
    s->fresh_zone = msgpack_zone_new(MSGPACK_ZONE_CHUNK_SIZE);
    return s->fresh_zone != NULL ? msgpack_unpack_into(job, s->fresh_zone) : 0;
}

/* ---- Their checks. Each wipes what it has read, so that the next contender must write it again.
 * ---- */

static uint64_t check_decoded(const bench_job *job, bool is_library)
{
    subject *s = job->context;
    bool same = is_library || msgpack_object_equal(s->unpacked, s->tree);
    for (size_t i = 0; is_library && same && i < s->count; i++)
        bench_require(wv_same(s->heap, s->values[i], s->decoded_heap, s->decoded[i], &same));
    if (!same)
        bench_fail("stream: %s changed in the round trip", s->name);
    memset(s->decoded, 0, s->count * sizeof *s->decoded);
    s->unpacked = (msgpack_object){0};
    return 0;
}

static uint64_t check_encoded(const bench_job *job, bool is_library)
{
    subject *s = job->context;
    (void)(is_library ? run_decode : run_msgpack_unpack)(job);
    if (is_library)
        memset(s->stream, 0, s->stream_size);
    return check_decoded(job, is_library);
}

/* ---- Preparing ---- */

static void *zone_memory(msgpack_zone *zone, size_t size)
{
    void *memory = msgpack_zone_malloc(zone, size);
    if (memory == NULL)
        bench_fail("out of memory");
    return memory;
}

static msgpack_object object_of(const wv_heap *heap, msgpack_zone *zone, WValue v);

static msgpack_object object_of_items(const wv_heap *heap, msgpack_zone *zone, const WValue *values,
                                      size_t n)
{
    msgpack_object *items = zone_memory(zone, n * sizeof *items);
    for (size_t i = 0; i < n; i++)
        items[i] = object_of(heap, zone, values[i]);
    return (msgpack_object){MSGPACK_OBJECT_ARRAY, {.array = {(uint32_t)n, items}}};
}

static msgpack_object object_of_container(const wv_heap *heap, msgpack_zone *zone, WValue v)
{
    wv_cursor cursor;
    if (wv_read_array(heap, v, &cursor) == WV_OK)
        return object_of_items(heap, zone, cursor.values, cursor.length);
    bench_require(wv_read_hash(heap, v, &cursor));
    msgpack_object_kv *pairs = zone_memory(zone, cursor.length * sizeof *pairs);
    for (size_t i = 0; i < cursor.length; i++) {
        pairs[i].key = object_of(heap, zone, cursor.keys[i]);
        pairs[i].val = object_of(heap, zone, cursor.values[i]);
    }
    return (msgpack_object){MSGPACK_OBJECT_MAP, {.map = {(uint32_t)cursor.length, pairs}}};
}

/* Takes the values that JSON has. */
static msgpack_object object_of(const wv_heap *heap, msgpack_zone *zone, WValue v)
{
    char scratch[8];
    const char *bytes = NULL;
    size_t length = 0;
    int64_t i = 0;
    if (wv_is_nil(v))
        return (msgpack_object){.type = MSGPACK_OBJECT_NIL};
    if (wv_is_bool(v))
        return (msgpack_object){MSGPACK_OBJECT_BOOLEAN, {.boolean = wv_unbox_bool(v)}};
    if (wv_is_double(v))
        return (msgpack_object){MSGPACK_OBJECT_FLOAT64, {.f64 = wv_unbox_double(v)}};
    if (wv_read_int(heap, v, &i) == WV_OK)
        return (msgpack_object){
            i < 0 ? MSGPACK_OBJECT_NEGATIVE_INTEGER : MSGPACK_OBJECT_POSITIVE_INTEGER, {.i64 = i}};
    if (wv_read_string(heap, v, scratch, &bytes, &length) != WV_OK)
        return object_of_container(heap, zone, v);
    const char *copy = memcpy(zone_memory(zone, length), bytes, length);
    return (msgpack_object){MSGPACK_OBJECT_STR, {.str = {(uint32_t)length, copy}}};
}

static size_t stream_size(wv_encoder *encoder, const WValue *values, size_t count)
{
    size_t size = 0;
    wv_status status = wv_encode(encoder, values, count, NULL, 0, &size).status;
    bench_require(status == WV_ERR_NO_SPACE ? WV_OK : status);
    return size;
}

/* Fills in all after `leaf_count`. */
static void subject_prepare(subject *s)
{
    const wv_heap *heap = s->heap;
    bench_require(wv_heap_new(NULL, &s->decoded_heap));
    bench_require(wv_encoder_new(heap, NULL, &s->encoder));
    bench_require(wv_decoder_new(s->decoded_heap, NULL, &s->decoder));
    s->stream_capacity = 2 * stream_size(s->encoder, s->values, s->count);
    s->stream = bench_memory(s->stream_capacity);
    s->decoded = bench_memory(s->count * sizeof *s->decoded);

    if (!msgpack_zone_init(&s->tree_zone, MSGPACK_ZONE_CHUNK_SIZE))
        bench_fail("out of memory");
    /* msgpack-c is quicker with one array than with many top-level values, so it gets that. */
    s->tree = s->count == 1 ? object_of(heap, &s->tree_zone, s->values[0])
                            : object_of_items(heap, &s->tree_zone, s->values, s->count);

    bench_job job = {.context = s};
    run_encode(&job);
    run_msgpack_pack(&job);
    /* A zone keeps only its first chunk, so that is made large enough for any document. */
    if (!msgpack_zone_init(&s->unpack_zone, s->packed.size * sizeof(msgpack_object)))
        bench_fail("out of memory");
}

static void subject_free(subject *s)
{
    wv_encoder_free(s->encoder);
    wv_decoder_free(s->decoder);
    wv_heap_free(s->decoded_heap);
    msgpack_zone_destroy(&s->tree_zone);
    msgpack_zone_destroy(&s->unpack_zone);
    msgpack_zone_free(s->fresh_zone);
    msgpack_sbuffer_destroy(&s->packed);
    free(s->stream);
    free(s->decoded);
}

/* ---- Measuring ---- */

typedef struct event {
    const char *kernel;
    bench_fn *library, *peer;
    uint64_t (*check)(const bench_job *job, bool is_library);
} event;

static const event encoding = {"stream_encode", run_encode, run_msgpack_pack, check_encoded};
static const event writing = {"stream_write", run_write, run_msgpack_pack, check_encoded};
static const event decoding = {"stream_decode", run_decode, run_msgpack_unpack, check_decoded};
static const event fresh_decoding = {"stream_decode_fresh", run_decode_fresh,
                                     run_msgpack_unpack_fresh, check_decoded};

static double race(subject *s, event e, const char *size, double target)
{
    bench_race r = {
        .kernel = e.kernel,
        .input = s->name,
        .size = size,
        .job = {.n = s->leaf_count, .context = s},
        .in_bytes = s->leaf_count * sizeof(WValue),
        .library = e.library,
        .rivals = {{"msgpack-c", ROLE_PEER, e.peer}},
        .targets[ROLE_PEER] = target,
        .check = e.check,
    };
    run_encode(&r.job); /* for the rows that decode */
    return bench_run(&r).to[ROLE_PEER];
}

static bool wanted(const char *input, const char *size)
{
    return bench_wants(encoding.kernel, input, size) || bench_wants(writing.kernel, input, size) ||
           bench_wants(decoding.kernel, input, size) ||
           bench_wants(fresh_decoding.kernel, input, size) ||
           bench_wants("stream_size", input, size);
}

static double zstd_size(const void *bytes, size_t size)
{
    size_t capacity = ZSTD_compressBound(size);
    void *compressed = bench_memory(capacity);
    size = ZSTD_compress(compressed, capacity, bytes, size, 1);
    free(compressed);
    if (ZSTD_isError(size))
        bench_fail("zstd: %s", ZSTD_getErrorName(size));
    return (double)size;
}

enum { SIZE, ZSTD_SIZE, ENCODE, WRITE, DECODE, FRESH, FIGURES };

/* A figure that the filter leaves out stays 0. */
static void measure_document(const bench_document *document, double figures[FIGURES])
{
    subject s = {document->name, document->heap, &document->root, 1,
                 .leaf_count = document->leaf_count + (document->leaf_count == 0)};
    subject_prepare(&s);
    if (bench_wants("stream_size", s.name, "file")) {
        figures[SIZE] = (double)s.stream_size / (double)s.packed.size;
        figures[ZSTD_SIZE] =
            zstd_size(s.stream, s.stream_size) / zstd_size(s.packed.data, s.packed.size);
        bench_figure("stream_size", s.name, "KiB", (double)s.stream_size / 1024, 0);
        bench_figure("stream_size", s.name, "x MessagePack", figures[SIZE], -1);
        bench_figure("stream_size", s.name, "x MessagePack after zstd", figures[ZSTD_SIZE], 0);
    }
    figures[ENCODE] = race(&s, encoding, "file", 0);
    figures[WRITE] = race(&s, writing, "file", 0);
    figures[DECODE] = race(&s, decoding, "file", 0);
    figures[FRESH] = race(&s, fresh_decoding, "file", 0);
    subject_free(&s);
}

static void measure_documents(void)
{
    static const struct {
        const char *kernel, *what;
        double target;
    } means[FIGURES] = {
        {"stream_size", "x MessagePack", -0.35}, {"stream_size", "x MessagePack after zstd", -0.9},
        {"stream_encode", "x msgpack-c", 2.5},   {"stream_write", "x msgpack-c", 1.8},
        {"stream_decode", "x msgpack-c", 2.5},   {"stream_decode_fresh", "x msgpack-c", 2.5}};
    double products[FIGURES] = {1, 1, 1, 1, 1, 1};
    for (size_t i = 0; i < bench_document_count; i++) {
        double figures[FIGURES] = {0};
        if (wanted(bench_documents[i].name, "file"))
            measure_document(&bench_documents[i], figures);
        for (int f = 0; f < FIGURES; f++)
            products[f] *= pow(figures[f], 1 / (double)bench_document_count);
    }
    for (int f = 0; f < FIGURES && bench_document_count > 1; f++) {
        if (products[f] != 0)
            bench_figure(means[f].kernel, "geometric mean", means[f].what, products[f],
                         means[f].target);
    }
}

static void fill_24_bit_ints(rng *r, void *in, size_t n)
{
    for (size_t i = 0; i < n; i++)
        (void)wv_box_int((int64_t)(random_bits(r) >> 40), (WValue *)in + i);
}

static void fill_sorted_ints(rng *r, void *in, size_t n)
{
    int64_t x = 0;
    for (size_t i = 0; i < n; i++)
        (void)wv_box_int(x += (int64_t)random_below(r, 1000), (WValue *)in + i);
}

static void race_values(const char *name, const wv_heap *heap, const WValue *values, size_t n,
                        const char *size, double target)
{
    subject s = {name, heap, values, n, .leaf_count = n};
    subject_prepare(&s);
    race(&s, encoding, size, target);
    race(&s, writing, size, 0);
    race(&s, decoding, size, target);
    race(&s, fresh_decoding, size, 0);
    subject_free(&s);
}

static void measure_million(const char *name, void (*fill)(rng *, void *, size_t), double target)
{
    size_t n = bench_check_only ? 1000 : MILLION;
    if (!wanted(name, "million"))
        return;
    WValue *values = bench_memory(n * sizeof *values);
    fill(&(rng){1}, values, n);
    race_values(name, NULL, values, n, "million", target);
    free(values);
}

/* A document that is an array, as many top-level values and as a message of its first item. */
static void measure_items(const bench_document *document)
{
    wv_cursor items;
    if (wv_read_array(document->heap, document->root, &items) != WV_OK || items.length == 0)
        return;
    if (wanted(document->name, "items"))
        race_values(document->name, document->heap, items.values, items.length, "items", 0);
    if (wanted(document->name, "one item"))
        race_values(document->name, document->heap, items.values, 1, "one item", 0.5);
}

/* Typed numbers beside the same numbers as ints, and the smallest stream. */
static void measure_generated_sizes(void)
{
    enum { COUNT = 100000 };
    if (!bench_wants("stream_size", "generated", ""))
        return;
    wv_encoder *encoder = NULL;
    WValue *ints = bench_memory(COUNT * sizeof *ints);
    WValue *typed = bench_memory(COUNT * sizeof *typed);
    rng r = {1};
    bench_require(wv_encoder_new(NULL, NULL, &encoder));
    for (int money = 0; money < 2; money++) {
        int64_t x = INT64_C(1700000000000);
        for (size_t i = 0; i < COUNT; i++) {
            x = (money ? -20000 : x) + (int64_t)random_below(&r, 100000);
            bench_require(wv_box_int(x, &ints[i]));
            bench_require(money ? wv_box_currency((wv_currency){1, x, -2}, &typed[i])
                                : wv_box_instant(x, &typed[i]));
        }
        double ratio =
            (double)stream_size(encoder, typed, COUNT) / (double)stream_size(encoder, ints, COUNT);
        bench_figure("stream_size", money ? "currencies" : "sorted instants", "x ints", ratio,
                     -1.1);
    }
    bench_figure("stream_size", "one nil", "bytes",
                 (double)stream_size(encoder, &(WValue){WV_NIL}, 1), -32);
    wv_encoder_free(encoder);
    free(ints);
    free(typed);
}

BENCH_SUITE(stream_suite, 40)
{
    measure_documents();
    for (size_t i = 0; i < bench_document_count; i++)
        measure_items(&bench_documents[i]);
    /* Each of these spends its time in other kernels. */
    measure_million("doubles", fill_boxed_doubles, 5);         /* survey, checksum */
    measure_million("24-bit ints", fill_24_bit_ints, 5);       /* range, pack, unpack */
    measure_million("sorted ints", fill_sorted_ints, 0);       /* differences, sums */
    measure_million("short decimals", fill_short_decimals, 0); /* scale, unscale */
    measure_generated_sizes();
}
