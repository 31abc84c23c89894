/* A tour of the library on one JSON file: box its leaves, classify and unbox them, time the
 * kernels, and store the document as a stream and as MessagePack. */
#include "json_values.h"

#include <inttypes.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <time.h>

/* The file's leaves, and its numbers as two columns. */
typedef struct leaves {
    json_t **json;
    WValue *words;
    uint8_t *types;
    size_t count;
    double *doubles;
    int64_t *ints;
    WValue *boxed_doubles, *boxed_ints;
    size_t double_count, int_count;
    void *scratch;
} leaves;

static const char *path;

static void require(bool holds, const char *problem)
{
    if (!holds) {
        fprintf(stderr, "%s: %s\n", path, problem);
        exit(EXIT_FAILURE);
    }
}

static void check(wv_status status) { require(status == WV_OK, wv_status_text(status)); }

static void *allocate(size_t count, size_t size)
{
    void *memory = calloc(count + 1, size);
    require(memory != NULL, "out of memory");
    return memory;
}

/* Numbers are boxed a column at a time, and the rest one by one. */
static void box(wv_heap *heap, leaves *l)
{
    for (size_t i = 0; i < l->count; i++) {
        if (json_is_real(l->json[i]))
            l->doubles[l->double_count++] = json_real_value(l->json[i]);
        else if (json_is_integer(l->json[i]))
            l->ints[l->int_count++] = json_integer_value(l->json[i]);
    }
    wv_batch_box_doubles(l->doubles, l->double_count, l->boxed_doubles);
    check(wv_batch_make_ints(heap, l->ints, l->int_count, l->boxed_ints).status);

    for (size_t i = 0, next_double = 0, next_int = 0; i < l->count; i++) {
        if (json_is_real(l->json[i]))
            l->words[i] = l->boxed_doubles[next_double++];
        else if (json_is_integer(l->json[i]))
            l->words[i] = l->boxed_ints[next_int++];
        else
            check(json_to_value(heap, l->json[i], &l->words[i]));
    }
}

static bool unboxes_to(const wv_heap *heap, WValue v, wv_type type, const json_t *json)
{
    char scratch[8];
    const char *bytes = NULL;
    size_t length = 0;
    switch (type) {
    case WV_TYPE_NIL: return json_is_null(json);
    case WV_TYPE_BOOL: return wv_unbox_bool(v) ? json_is_true(json) : json_is_false(json);
    case WV_TYPE_STRING:
        check(wv_read_string(heap, v, scratch, &bytes, &length));
        return json_is_string(json) && length == json_string_length(json) &&
               memcmp(bytes, json_string_value(json), length) == 0;
    case WV_TYPE_DOUBLE: return json_is_real(json);
    default: return json_is_integer(json); /* an int, or a BigInt object */
    }
}

static void verify(const wv_heap *heap, const leaves *l)
{
    check(wv_batch_validate(l->words, l->count).status);
    check(wv_batch_unbox_doubles(l->boxed_doubles, l->double_count, l->scratch).status);
    require(memcmp(l->scratch, l->doubles, 8 * l->double_count) == 0, "a double changed");
    check(wv_batch_read_ints(heap, l->boxed_ints, l->int_count, l->scratch).status);
    require(memcmp(l->scratch, l->ints, 8 * l->int_count) == 0, "an int changed");
    wv_batch_classify(l->words, l->count, l->types);
    for (size_t i = 0; i < l->count; i++)
        require(unboxes_to(heap, l->words[i], (wv_type)l->types[i], l->json[i]), "a leaf changed");
}

static void chart_types(const leaves *l)
{
    uint64_t counts[WV_TYPE_COUNT];
    wv_batch_histogram(l->words, l->count, counts);
    for (int type = 0; type < WV_TYPE_COUNT && l->count != 0; type++) {
        int bar = (int)((50 * counts[type] + l->count - 1) / l->count);
        if (counts[type] != 0)
            printf("  %-8s %9" PRIu64 " %.*s\n", wv_type_name((wv_type)type), counts[type], bar,
                   "##################################################");
    }
}

typedef enum task { BOX_DOUBLES, UNBOX_DOUBLES, BOX_INTS, UNBOX_INTS, CLASSIFY, COPY } task;

static void perform(task t, wv_heap *heap, const leaves *l, size_t n)
{
    /* Through a volatile pointer, so that the compiler cannot drop the repeats. */
    static void *(*volatile copy)(void *, const void *, size_t) = memcpy;
    switch (t) {
    case BOX_DOUBLES: wv_batch_box_doubles(l->doubles, n, l->scratch); break;
    case UNBOX_DOUBLES:
        check(wv_batch_unbox_doubles(l->boxed_doubles, n, l->scratch).status);
        break;
    case BOX_INTS: check(wv_batch_make_ints(heap, l->ints, n, l->scratch).status); break;
    case UNBOX_INTS: check(wv_batch_read_ints(heap, l->boxed_ints, n, l->scratch).status); break;
    case CLASSIFY: wv_batch_classify(l->words, n, l->types); break;
    case COPY: copy(l->scratch, l->words, 8 * n); break;
    }
}

static double seconds_now(void)
{
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (double)now.tv_sec + (double)now.tv_nsec / 1e9;
}

/* The best of several tries, in GB/s of words. */
static double speed_of(task t, const char *backend, wv_heap *heap, const leaves *l, size_t n)
{
    size_t repeats = 1 + 200000 / n;
    double best = 0;
    check(wv_backend_use(backend));
    for (int attempt = 0; attempt < 15; attempt++) {
        double start = seconds_now();
        for (size_t i = 0; i < repeats; i++)
            perform(t, heap, l, n);
        double speed = 8.0 * (double)(n * repeats) / (seconds_now() - start) / 1e9;
        best = speed > best ? speed : best;
    }
    return best;
}

static void show_speeds(wv_heap *heap, const leaves *l)
{
    static const char *const names[] = {"box doubles", "unbox doubles", "box ints", "unbox ints",
                                        "classify"};
    size_t counts[] = {l->double_count, l->double_count, l->int_count, l->int_count, l->count};
    const char *backend = wv_backend();
    printf("\n  %-14s %9s %8s %9s %9s\n", "", "values", "GB/s", "x scalar", "x memcpy");
    for (task t = BOX_DOUBLES; t < COPY; t++) {
        if (counts[t] == 0)
            continue;
        double scalar = speed_of(t, "scalar", heap, l, counts[t]);
        double limit = speed_of(COPY, backend, heap, l, counts[t]);
        double speed = speed_of(t, backend, heap, l, counts[t]);
        printf("  %-14s %9zu %8.1f %9.2f %9.2f\n", names[t], counts[t], speed, speed / scalar,
               speed / limit);
    }
}

/* A document on its way to bytes, and back into another heap. */
typedef struct trip {
    wv_heap *heap, *other_heap;
    WValue document, back;
    wv_encoder *encoder;
    wv_decoder *decoder;
    void *packed; /* room for MessagePack */
    size_t packed_size;
    const void *bytes;
    size_t size;
} trip;

static void write_stream(trip *t)
{
    check(wv_encode_buffered(t->encoder, &t->document, 1, &t->bytes, &t->size).status);
}

static void read_stream(trip *t)
{
    wv_heap_reset(t->other_heap);
    check(wv_decode(t->decoder, t->bytes, t->size, &t->back, 1).status);
}

static void write_msgpack(trip *t)
{
    check(wv_msgpack_write(t->heap, NULL, &t->document, 1, t->packed, t->packed_size, &t->size)
              .status);
    t->bytes = t->packed;
}

static void read_msgpack(trip *t)
{
    size_t used = 0;
    wv_heap_reset(t->other_heap);
    check(wv_msgpack_read(t->other_heap, NULL, t->bytes, t->size, &used, &t->back, 1).status);
}

/* The best of several tries. */
static double microseconds_of(void (*step)(trip *), trip *t)
{
    double best = 0;
    for (int attempt = 0; attempt < 10; attempt++) {
        double start = seconds_now();
        step(t);
        double time = 1e6 * (seconds_now() - start);
        best = attempt == 0 || time < best ? time : best;
    }
    return best;
}

static void show_format(const char *name, void (*write)(trip *), void (*read)(trip *), trip *t)
{
    bool same = false;
    double writing = microseconds_of(write, t);
    double reading = microseconds_of(read, t);
    check(wv_same(t->heap, t->document, t->other_heap, t->back, &same));
    require(same, "the document came back changed");
    printf("  %-14s %9zu %9.1f %9.1f   round trip verified\n", name, t->size, writing, reading);
}

static void show_formats(wv_heap *heap, json_t *json)
{
    trip t = {.heap = heap};
    check(json_to_value(heap, json, &t.document));
    check(wv_heap_new(NULL, &t.other_heap));
    check(wv_encoder_new(heap, NULL, &t.encoder));
    check(wv_decoder_new(t.other_heap, NULL, &t.decoder));
    wv_status status = wv_msgpack_write(heap, NULL, &t.document, 1, NULL, 0, &t.packed_size).status;
    check(status == WV_ERR_NO_SPACE ? WV_OK : status);
    t.packed = allocate(t.packed_size, 1);

    struct stat file;
    printf("\n  %-14s %9s %9s %9s\n", "", "bytes", "write us", "read us");
    if (stat(path, &file) == 0 && file.st_size > 0) /* a pipe has no size */
        printf("  %-14s %9jd\n", "JSON", (intmax_t)file.st_size);
    show_format("MessagePack", write_msgpack, read_msgpack, &t);
    show_format("stream", write_stream, read_stream, &t);
    free(t.packed);
    wv_decoder_free(t.decoder);
    wv_encoder_free(t.encoder);
    wv_heap_free(t.other_heap);
}

int main(int argc, char **argv)
{
    if (argc != 2) {
        fputs("usage: demo FILE.json\n", stderr);
        return 2;
    }
    path = argv[1];
    json_t *json = json_read_file(path);
    if (json == NULL)
        return EXIT_FAILURE;

    wv_heap *heap = NULL;
    leaves l = {0};
    check(wv_heap_new(NULL, &heap));
    l.json = json_leaves(json, &l.count);
    require(l.json != NULL, "out of memory");
    l.words = allocate(l.count, sizeof *l.words);
    l.types = allocate(l.count, sizeof *l.types);
    l.doubles = allocate(l.count, sizeof *l.doubles);
    l.ints = allocate(l.count, sizeof *l.ints);
    l.boxed_doubles = allocate(l.count, sizeof(WValue));
    l.boxed_ints = allocate(l.count, sizeof(WValue));
    l.scratch = allocate(l.count, sizeof(WValue));

    box(heap, &l);
    verify(heap, &l);
    printf("wvcodec %s, backend %s\n%s: %zu leaves boxed and unboxed; round trip verified.\n\n",
           wv_version_text(), wv_backend(), path, l.count);
    chart_types(&l);
    if (l.count != 0)
        show_speeds(heap, &l);
    show_formats(heap, json);

    void *arrays[] = {(void *)l.json, l.words,         l.types,      l.doubles,
                      l.ints,         l.boxed_doubles, l.boxed_ints, l.scratch};
    for (size_t i = 0; i < sizeof arrays / sizeof *arrays; i++)
        free(arrays[i]);
    wv_heap_free(heap);
    json_decref(json);
    return EXIT_SUCCESS;
}
