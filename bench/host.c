/* Writing a host's arrays of numbers, beside writing the same from the heap's own, and from a host
 * that has only array_next. */
#include "bench.h"

#include <stdlib.h>

enum { OWN, BY_ITEMS, BY_NEXT, SIDES };

typedef struct host_array {
    size_t length;
    WValue items[];
} host_array;

typedef struct side {
    wv_heap *heap;
    wv_encoder *encoder;
    WValue value;
} side;

typedef struct subject {
    side sides[SIDES];
    bool is_stream;
    wv_msgpack_buffer packed;
    const void *bytes;
    size_t size;
    char *room; /* for the host's next array */
} subject;

static wv_status array_length(void *context, WValue v, size_t *length)
{
    (void)context;
    *length = ((const host_array *)wv_unbox_object(v))->length;
    return WV_OK;
}

static wv_status array_next(void *context, WValue v, uint64_t *position, WValue *item)
{
    (void)context;
    *item = ((const host_array *)wv_unbox_object(v))->items[(*position)++];
    return WV_OK;
}

static wv_status array_items(void *context, WValue v, const WValue **items, size_t *length)
{
    *items = ((const host_array *)wv_unbox_object(v))->items;
    return array_length(context, v, length);
}

static wv_status make_array(void *context, const WValue *items, size_t n, WValue *out)
{
    subject *s = context;
    host_array *array = (void *)s->room;
    s->room += (n / 2 + 1) * 16;
    array->length = n;
    memcpy(array->items, items, n * sizeof *items);
    return wv_box_object(array, WV_SUBTAG_ARRAY, out);
}

static size_t write_side(const bench_job *job, int which)
{
    subject *s = job->context;
    const side *from = &s->sides[which];
    if (s->is_stream) {
        bench_require(
            wv_encode_buffered(from->encoder, &from->value, 1, &s->bytes, &s->size).status);
    } else {
        bench_require(
            wv_msgpack_write_buffered(from->heap, NULL, &from->value, 1, &s->packed).status);
        s->bytes = s->packed.bytes;
        s->size = s->packed.size;
    }
    return job->n;
}

static size_t write_own(const bench_job *job) { return write_side(job, OWN); }
static size_t write_by_items(const bench_job *job) { return write_side(job, BY_ITEMS); }
static size_t write_by_next(const bench_job *job) { return write_side(job, BY_NEXT); }

static uint64_t sum_output(const bench_job *job, bool is_library)
{
    const subject *s = job->context;
    uint64_t sum = 0;
    (void)is_library;
    for (size_t i = 0; i < s->size; i++)
        sum = 31 * sum + ((const uint8_t *)s->bytes)[i];
    return sum;
}

/* One array of the `n` numbers, or an array of arrays with `width` of them each. */
static WValue nest(wv_heap *heap, const WValue *numbers, size_t n, size_t width)
{
    WValue *rows = bench_memory(n / width * sizeof *rows);
    for (size_t i = 0; i < n / width; i++)
        bench_require(wv_make_array(heap, numbers + i * width, width, &rows[i]));
    WValue whole = rows[0];
    if (width != n)
        bench_require(wv_make_array(heap, rows, n / width, &whole));
    free(rows);
    return whole;
}

static void race_arrays(const char *input, void (*fill)(rng *, void *, size_t), size_t width,
                        bool is_stream)
{
    size_t n = bench_check_only ? 1 << 10 : 1 << 18;
    subject s = {.is_stream = is_stream};
    bench_race race = {.kernel = is_stream ? "host_encode" : "host_msgpack_write",
                       .input = input,
                       .size = "2 MiB",
                       .job = {.n = n, .context = &s},
                       .in_bytes = 8 * n,
                       .library = write_by_items,
                       .rivals = {{"own heap", ROLE_PEER, write_own},
                                  {"array_next", ROLE_OTHER_COPY, write_by_next}},
                       .targets[ROLE_PEER] = 0.8,
                       .check = sum_output};
    if (!bench_wants(race.kernel, race.input, race.size))
        return;
    WValue *numbers = bench_memory(n * sizeof *numbers);
    char *memory = s.room = bench_memory(64 * n);
    fill(&(rng){1}, numbers, n);
    for (int k = 0; k < SIDES; k++) {
        wv_host host = {&s, .array_length = array_length, .array_next = array_next,
                        .make_array = make_array,
                        .array_items = k == BY_ITEMS ? array_items : NULL};
        side *made = &s.sides[k];
        bench_require(
            wv_heap_new(&(wv_heap_options){.host = k != OWN ? &host : NULL}, &made->heap));
        bench_require(wv_encoder_new(made->heap, NULL, &made->encoder));
        made->value = nest(made->heap, numbers, n, width != 0 ? width : n);
    }
    bench_run(&race);
    for (int k = 0; k < SIDES; k++) {
        wv_encoder_free(s.sides[k].encoder);
        wv_heap_free(s.sides[k].heap);
    }
    wv_msgpack_buffer_free(&s.packed);
    free(memory);
    free(numbers);
}

BENCH_SUITE(host_suite, 55)
{
    for (int is_stream = 0; is_stream < 2; is_stream++) {
        race_arrays("doubles", fill_boxed_doubles, 0, is_stream);
        race_arrays("ints", fill_boxed_ints, 0, is_stream);
        race_arrays("256 doubles each", fill_boxed_doubles, 256, is_stream);
        race_arrays("256 ints each", fill_boxed_ints, 256, is_stream);
        race_arrays("2 doubles each", fill_boxed_doubles, 2, is_stream);
    }
}
