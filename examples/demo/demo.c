/* A tour of the library on one JSON file: classify its leaves, unbox and box its numbers, time
 * the kernels, and store it as a stream and as MessagePack. wvjson's reader supplies the values. */
#include "report.h"
#include "json/reader.h"

#include <wvcodec/wvcodec.h>

#include <inttypes.h>
#include <time.h>

/* The file's leaves, and its numbers as two columns. */
typedef struct leaves {
    WValue *words;
    uint8_t *types;
    size_t count;
    double *doubles;
    int64_t *ints;
    WValue *boxed_doubles, *boxed_ints;
    size_t double_count, int_count;
    void *scratch;
} leaves;

static void verify(bool holds, const char *problem)
{
    if (!holds)
        FAIL("%s", problem);
}

static void collect_leaves(const wv_heap *heap, const WValue *values, size_t n, buffer *words)
{
    for (size_t i = 0; i < n; i++) {
        wv_cursor items;
        if (wv_read_array(heap, values[i], &items) == WV_OK ||
            wv_read_hash(heap, values[i], &items) == WV_OK)
            collect_leaves(heap, items.values, items.length, words);
        else
            buffer_add(words, &values[i], sizeof *values);
    }
}

static leaves leaves_of(const wv_heap *heap, json_batch documents)
{
    buffer words = {0};
    collect_leaves(heap, documents.values, documents.count, &words);
    size_t n = words.size / sizeof(WValue);
    return (leaves){.words = (WValue *)words.bytes,
                    .types = allocate(n, sizeof(uint8_t)),
                    .count = n,
                    .doubles = allocate(n, sizeof(double)),
                    .ints = allocate(n, sizeof(int64_t)),
                    .boxed_doubles = allocate(n, sizeof(WValue)),
                    .boxed_ints = allocate(n, sizeof(WValue)),
                    .scratch = allocate(n, sizeof(WValue))};
}

/* Takes the numbers out as plain columns, and checks that boxing those gives the same words. */
static void unbox_and_box(leaves *l)
{
    require(wv_batch_validate(l->words, l->count).status);
    wv_batch_classify(l->words, l->count, l->types);
    for (size_t i = 0; i < l->count; i++) {
        if (l->types[i] == WV_TYPE_DOUBLE)
            l->boxed_doubles[l->double_count++] = l->words[i];
        else if (l->types[i] == WV_TYPE_INT)
            l->boxed_ints[l->int_count++] = l->words[i];
    }
    require(wv_batch_unbox_doubles(l->boxed_doubles, l->double_count, l->doubles).status);
    wv_batch_box_doubles(l->doubles, l->double_count, l->scratch);
    verify(memcmp(l->scratch, l->boxed_doubles, 8 * l->double_count) == 0, "a double changed");

    require(wv_batch_unbox_ints(l->boxed_ints, l->int_count, l->ints).status);
    require(wv_batch_box_ints(l->ints, l->int_count, l->scratch).status);
    verify(memcmp(l->scratch, l->boxed_ints, 8 * l->int_count) == 0, "an int changed");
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

static void perform(task t, const leaves *l, size_t n)
{
    /* Through a volatile pointer, so that the compiler cannot drop the repeats. */
    static void *(*volatile copy)(void *, const void *, size_t) = memcpy;
    switch (t) {
    case BOX_DOUBLES: wv_batch_box_doubles(l->doubles, n, l->scratch); break;
    case UNBOX_DOUBLES:
        require(wv_batch_unbox_doubles(l->boxed_doubles, n, l->scratch).status);
        break;
    case BOX_INTS: require(wv_batch_box_ints(l->ints, n, l->scratch).status); break;
    case UNBOX_INTS: require(wv_batch_unbox_ints(l->boxed_ints, n, l->scratch).status); break;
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
static double speed_of(task t, const char *backend, const leaves *l, size_t n)
{
    size_t repeats = 1 + 200000 / n;
    double best = 0;
    require(wv_backend_use(backend));
    for (int attempt = 0; attempt < 15; attempt++) {
        double start = seconds_now();
        for (size_t i = 0; i < repeats; i++)
            perform(t, l, n);
        double speed = 8.0 * (double)(n * repeats) / (seconds_now() - start) / 1e9;
        best = speed > best ? speed : best;
    }
    return best;
}

static void show_speeds(const leaves *l)
{
    static const char *const names[] = {"box doubles", "unbox doubles", "box ints", "unbox ints",
                                        "classify"};
    size_t counts[] = {l->double_count, l->double_count, l->int_count, l->int_count, l->count};
    const char *backend = wv_backend();
    printf("\n  %-14s %9s %8s %9s %9s\n", "", "values", "GB/s", "x scalar", "x memcpy");
    for (task t = BOX_DOUBLES; t < COPY; t++) {
        if (counts[t] == 0)
            continue;
        double scalar = speed_of(t, "scalar", l, counts[t]);
        double limit = speed_of(COPY, backend, l, counts[t]);
        double speed = speed_of(t, backend, l, counts[t]);
        printf("  %-14s %9zu %8.1f %9.2f %9.2f\n", names[t], counts[t], speed, speed / scalar,
               speed / limit);
    }
}

/* The documents on their way to bytes, and back into another heap. */
typedef struct trip {
    wv_heap *heap, *other_heap;
    json_batch documents;
    WValue *back;
    wv_encoder *encoder;
    wv_decoder *decoder;
    void *packed; /* room for MessagePack */
    size_t packed_size;
    const void *bytes;
    size_t size;
} trip;

static void write_stream(trip *t)
{
    require(
        wv_encode_buffered(t->encoder, t->documents.values, t->documents.count, &t->bytes, &t->size)
            .status);
}

static void read_stream(trip *t)
{
    wv_heap_reset(t->other_heap);
    require(wv_decode(t->decoder, t->bytes, t->size, t->back, t->documents.count).status);
}

static void write_msgpack(trip *t)
{
    require(wv_msgpack_write(t->heap, NULL, t->documents.values, t->documents.count, t->packed,
                             t->packed_size, &t->size)
                .status);
    t->bytes = t->packed;
}

static void read_msgpack(trip *t)
{
    size_t used = 0;
    wv_heap_reset(t->other_heap);
    require(
        wv_msgpack_read(t->other_heap, NULL, t->bytes, t->size, &used, t->back, t->documents.count)
            .status);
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
    double writing = microseconds_of(write, t);
    double reading = microseconds_of(read, t);
    for (size_t i = 0; i < t->documents.count; i++) {
        bool same = false;
        require(wv_same(t->heap, t->documents.values[i], t->other_heap, t->back[i], &same));
        verify(same, "a document came back changed");
    }
    printf("  %-14s %9zu %9.1f %9.1f   round trip verified\n", name, t->size, writing, reading);
}

static void show_formats(wv_heap *heap, json_batch documents, uint64_t json_size)
{
    trip t = {.heap = heap, .documents = documents};
    t.back = allocate(documents.count, sizeof *t.back);
    require(wv_heap_new(NULL, &t.other_heap));
    require(wv_encoder_new(heap, NULL, &t.encoder));
    require(wv_decoder_new(t.other_heap, NULL, &t.decoder));
    wv_status status =
        wv_msgpack_write(heap, NULL, documents.values, documents.count, NULL, 0, &t.packed_size)
            .status;
    require(status == WV_ERR_NO_SPACE ? WV_OK : status);
    t.packed = allocate(t.packed_size, 1);

    printf("\n  %-14s %9s %9s %9s\n", "", "bytes", "write us", "read us");
    if (json_size != 0) /* a pipe has no size */
        printf("  %-14s %9" PRIu64 "\n", "JSON", json_size);
    show_format("MessagePack", write_msgpack, read_msgpack, &t);
    show_format("stream", write_stream, read_stream, &t);
    free(t.packed);
    free(t.back);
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
    program_name = "demo";
    wv_heap *heap = NULL;
    require(wv_heap_new(NULL, &heap));
    file in = open_input(argv[1]);
    json_reader *reader = json_open(in, heap, (json_options){0});
    json_batch documents;
    if (!json_read(reader, UINT64_MAX, &documents))
        give_up();
    json_report_losses(reader);
    if (documents.count == 0)
        FAIL("%s: there is no JSON in it", in.name);

    leaves l = leaves_of(heap, documents);
    unbox_and_box(&l);
    printf("wvcodec %s, backend %s\n", wv_version_text(), wv_backend());
    print_text(stdout, in.name);
    printf(": %zu leaves classified, numbers unboxed and boxed; round trip verified.\n\n", l.count);
    chart_types(&l);
    if (l.count != 0)
        show_speeds(&l);
    show_formats(heap, documents, size_of(in));

    void *arrays[] = {l.words,         l.types,      l.doubles, l.ints,
                      l.boxed_doubles, l.boxed_ints, l.scratch};
    for (size_t i = 0; i < sizeof arrays / sizeof *arrays; i++)
        free(arrays[i]);
    json_close(reader);
    wv_heap_free(heap);
    return EXIT_SUCCESS;
}
