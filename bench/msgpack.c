/* MessagePack beside msgpack-c doing the same job: packing from WValues, or unpacking and then
 * making WValues. Each side reuses its buffers, and resets its heap as part of reading. */
#include "bench.h"

#include <math.h>
#include <msgpack.h>
#include <stdlib.h>

#define MILLION 1000000

DECLARE_PLAIN(msgpack_write);

typedef struct subject {
    bench_message written; /* first, for the plain loops */
    WValue value;
    msgpack_sbuffer packed; /* what every contender must write, and reads */
    msgpack_zone zone;
    wv_heap *read_heap;
    WValue read;
} subject;

/* ---- Writing ---- */

static size_t run_write(const bench_job *job)
{
    bench_message *m = job->context;
    bench_require(
        wv_msgpack_write(m->heap, NULL, job->in, 1, m->bytes, m->capacity, &m->size).status);
    return job->n;
}

static int peer_pack(const wv_heap *heap, msgpack_packer *packer, WValue v)
{
    char scratch[8];
    const char *bytes = NULL;
    size_t length = 0;
    int64_t big = 0;
    wv_cursor c;
    if (wv_is_int(v))
        return msgpack_pack_int64(packer, wv_unbox_int(v));
    if (wv_is_double(v))
        return msgpack_pack_double(packer, wv_unbox_double(v));
    if (wv_is_string(v))
        return wv_read_string(heap, v, scratch, &bytes, &length) != WV_OK ||
               msgpack_pack_str_with_body(packer, bytes, length);
    if (!wv_is_object(v))
        return v == WV_NIL    ? msgpack_pack_nil(packer)
               : v == WV_TRUE ? msgpack_pack_true(packer)
                              : msgpack_pack_false(packer);
    bool is_hash = wv_object_subtag(v) == WV_SUBTAG_HASH;
    if ((is_hash ? wv_read_hash : wv_read_array)(heap, v, &c) != WV_OK)
        return wv_read_int(heap, v, &big) != WV_OK || msgpack_pack_int64(packer, big);
    int failed =
        is_hash ? msgpack_pack_map(packer, c.length) : msgpack_pack_array(packer, c.length);
    for (size_t i = 0; i < c.length && !failed; i++)
        failed =
            (is_hash && peer_pack(heap, packer, c.keys[i])) || peer_pack(heap, packer, c.values[i]);
    return failed;
}

static size_t run_peer_write(const bench_job *job)
{
    bench_message *m = job->context;
    msgpack_sbuffer buffer = {0, (char *)m->bytes, m->capacity}; /* large enough never to grow */
    msgpack_packer packer;
    msgpack_packer_init(&packer, &buffer, msgpack_sbuffer_write);
    int failed = peer_pack(m->heap, &packer, *(const WValue *)job->in);
    m->size = buffer.size;
    return failed ? 0 : job->n;
}

static uint64_t check_written(const bench_job *job, bool is_library)
{
    subject *s = job->context;
    (void)is_library;
    if (s->written.size != s->packed.size ||
        memcmp(s->written.bytes, s->packed.data, s->packed.size) != 0)
        bench_fail("msgpack: the bytes are not msgpack-c's");
    memset(s->written.bytes, 0, s->written.size);
    return 0;
}

/* ---- Reading ---- */

static size_t run_read(const bench_job *job)
{
    subject *s = job->context;
    size_t used = 0;
    wv_heap_reset(s->read_heap);
    bench_require(
        wv_msgpack_read(s->read_heap, NULL, s->packed.data, s->packed.size, &used, &s->read, 1)
            .status);
    return job->n;
}

static WValue peer_make_container(subject *s, const msgpack_object *o);

static inline WValue peer_make(subject *s, const msgpack_object *o)
{
    WValue v = WV_NIL;
    switch (o->type) {
    case MSGPACK_OBJECT_BOOLEAN: return wv_box_bool(o->via.boolean);
    case MSGPACK_OBJECT_FLOAT64: return wv_box_double(o->via.f64);
    case MSGPACK_OBJECT_POSITIVE_INTEGER:
    case MSGPACK_OBJECT_NEGATIVE_INTEGER:
        if (wv_box_int(o->via.i64, &v) != WV_OK)
            bench_require(wv_make_int(s->read_heap, o->via.i64, &v));
        return v;
    case MSGPACK_OBJECT_STR:
        if (wv_box_string_inline(o->via.str.ptr, o->via.str.size, &v) != WV_OK)
            bench_require(wv_make_string(s->read_heap, o->via.str.ptr, o->via.str.size, &v));
        return v;
    case MSGPACK_OBJECT_ARRAY:
    case MSGPACK_OBJECT_MAP: return peer_make_container(s, o);
    default: return WV_NIL;
    }
}

static WValue peer_make_container(subject *s, const msgpack_object *o)
{
    bool is_map = o->type == MSGPACK_OBJECT_MAP;
    size_t n = is_map ? o->via.map.size : o->via.array.size;
    WValue *words = msgpack_zone_malloc(&s->zone, (n << is_map) * sizeof *words);
    WValue v = WV_NIL;
    if (words == NULL)
        bench_fail("out of memory");
    for (size_t i = 0; i < n; i++) {
        if (is_map)
            words[n + i] = peer_make(s, &o->via.map.ptr[i].key);
        words[i] = peer_make(s, is_map ? &o->via.map.ptr[i].val : &o->via.array.ptr[i]);
    }
    bench_require(is_map ? wv_make_hash(s->read_heap, words + n, words, n, &v)
                         : wv_make_array(s->read_heap, words, n, &v));
    return v;
}

static size_t run_peer_read(const bench_job *job)
{
    subject *s = job->context;
    msgpack_object tree;
    wv_heap_reset(s->read_heap);
    msgpack_zone_clear(&s->zone);
    if (msgpack_unpack(s->packed.data, s->packed.size, NULL, &s->zone, &tree) !=
        MSGPACK_UNPACK_SUCCESS)
        return 0;
    s->read = peer_make(s, &tree);
    return job->n;
}

static uint64_t check_read(const bench_job *job, bool is_library)
{
    subject *s = job->context;
    bool same = false;
    (void)is_library;
    bench_require(wv_same(s->written.heap, s->value, s->read_heap, s->read, &same));
    if (!same)
        bench_fail("msgpack: a value changed in the round trip");
    s->read = WV_UNDEF;
    return 0;
}

/* ---- Measuring ---- */

/* Of the ratios to msgpack-c, for a geometric mean. */
typedef struct products {
    double write, read;
    size_t count;
} products;

static void measure(const char *input, const char *size, const wv_heap *heap, WValue value,
                    size_t leaves, double loop_target, products *all)
{
    if (!bench_wants("msgpack_write", input, size) && !bench_wants("msgpack_read", input, size))
        return;
    subject s = {.written.heap = heap, .value = value};
    msgpack_packer packer;
    msgpack_packer_init(&packer, &s.packed, msgpack_sbuffer_write);
    /* A zone keeps only its first chunk, so that is made large enough. */
    if (peer_pack(heap, &packer, value) != 0 || !msgpack_zone_init(&s.zone, 40 * s.packed.size))
        bench_fail("out of memory");
    s.written.capacity = 2 * s.packed.size + 256;
    s.written.bytes = bench_memory(s.written.capacity);
    bench_require(wv_heap_new(NULL, &s.read_heap));

    bench_race race = {
        "msgpack_write",
        input,
        size,
        {&s.value, leaves, NULL, &s},
        leaves * sizeof(WValue),
        .library = run_write,
        .rivals = {BOTH_RIVALS(msgpack_write), {"msgpack-c", ROLE_PEER, run_peer_write}},
        .targets[ROLE_LOOP] = loop_target,
        .check = check_written,
    };
    all->write *= bench_run(&race).to[ROLE_PEER];
    race = (bench_race){"msgpack_read",
                        input,
                        size,
                        race.job,
                        race.in_bytes,
                        .library = run_read,
                        .rivals = {{"msgpack-c", ROLE_PEER, run_peer_read}},
                        .check = check_read};
    all->read *= bench_run(&race).to[ROLE_PEER];
    all->count++;

    wv_heap_free(s.read_heap);
    free(s.written.bytes);
    msgpack_zone_destroy(&s.zone);
    msgpack_sbuffer_destroy(&s.packed);
}

static void report_means(const char *what, products all, double write_target, double read_target)
{
    if (all.count > 1 && all.write != 0)
        bench_figure("msgpack_write", what, "mean x msgpack-c",
                     pow(all.write, 1 / (double)all.count), write_target);
    if (all.count > 1 && all.read != 0)
        bench_figure("msgpack_read", what, "mean x msgpack-c", pow(all.read, 1 / (double)all.count),
                     read_target);
}

static void fill_all_widths(rng *r, void *in, size_t n)
{
    for (size_t i = 0; i < n; i++)
        (void)wv_box_int(random_signed(r, 48), (WValue *)in + i);
}

/* msgpack-c is quicker with one array than with many top-level values, so both get that. */
static void measure_million(const char *input, void (*fill)(rng *, void *, size_t),
                            double loop_target, products *all)
{
    size_t n = bench_check_only ? 1000 : MILLION;
    wv_heap *heap = NULL;
    WValue array = WV_NIL;
    WValue *values = bench_memory(n * sizeof *values);
    fill(&(rng){1}, values, n);
    bench_require(wv_heap_new(NULL, &heap));
    bench_require(wv_make_array(heap, values, n, &array));
    free(values);
    measure(input, "million", heap, array, n, loop_target, all);
    wv_heap_free(heap);
}

BENCH_SUITE(msgpack_suite, 45)
{
    products documents = {1, 1, 0};
    products records = documents;
    products millions = documents;
    for (size_t i = 0; i < bench_document_count; i++) {
        const bench_document *d = &bench_documents[i];
        wv_cursor items;
        measure(d->name, "file", d->heap, d->root, d->leaf_count + (d->leaf_count == 0), 0,
                &documents);
        if (wv_read_array(d->heap, d->root, &items) == WV_OK && items.length != 0)
            measure(d->name, "one item", d->heap, items.values[0], 1, 0, &records);
    }
    measure_million("mix", fill_mix, 2.5, &millions);
    measure_million("ints of all widths", fill_all_widths, 0, &millions);
    measure_million("doubles", fill_boxed_doubles, 0, &millions);
    report_means("documents", documents, 2.5, 2.5);
    report_means("a million values", millions, 5, 3);
    report_means("one record", records, 2, 1.2);
}
