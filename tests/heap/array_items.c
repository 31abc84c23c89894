/* A host that gives its arrays as a pointer and a length. */
#include "support/allocator.h"
#include "support/host.h"
#include "support/random.h"
#include "support/values.h"

enum { LONG = 100 };

/* A word is a handle: 16 times a place in this table, plus 16. */
typedef struct row {
    const WValue *items;
    size_t length;
    bool is_packed; /* so that only array_next can give it */
    wv_status status;
} row;

typedef struct runtime {
    row rows[6];
    size_t opened, stepped;
} runtime;

static WValue handle(size_t i) { return 16 * (i + 1) | WV_SUBTAG_ARRAY; }

static wv_status array_items(void *context, WValue v, const WValue **items, size_t *length)
{
    runtime *r = context;
    const row *array = &r->rows[v / 16 - 1];
    r->opened++;
    *length = array->length;
    if (!array->is_packed)
        *items = array->items;
    return array->status;
}

static wv_status array_next(void *context, WValue v, uint64_t *position, WValue *item)
{
    runtime *r = context;
    r->stepped++;
    *item = r->rows[v / 16 - 1].items[(*position)++];
    return WV_OK;
}

static wv_error error;

/* MessagePack, or else a stream. The bytes last until the test ends. */
static wv_status written(const wv_heap *heap, WValue v, bool is_stream, char **bytes, size_t *size)
{
    enum { ROOM = 1 << 16 };
    wv_encoder *e = NULL;
    *bytes = test_memory(ROOM, 1);
    if (!is_stream)
        return wv_msgpack_write(heap, &(wv_msgpack_options){.error = &error}, &v, 1, *bytes, ROOM,
                                size)
            .status;
    EXPECT_OK(wv_encoder_new(heap, &(wv_encoder_options){.error = &error}, &e));
    wv_status status = wv_encode(e, &v, 1, *bytes, ROOM, size).status;
    wv_encoder_free(e);
    return status;
}

TEST(arrays_in_place_are_written_as_the_heaps_own_are)
{
    WValue numbers[LONG];
    for (int i = 0; i < LONG; i++)
        numbers[i] = wv_box_double(i / 4.0);
    WValue outer[] = {handle(1), handle(2), handle(3), WV_NIL, handle(4)};
    runtime r = {.rows = {{outer, LENGTH(outer), .status = WV_OK},
                          {numbers, LONG, .status = WV_OK},
                          {numbers, 2, .status = WV_OK},
                          {numbers, 3, .is_packed = true}}};
    wv_heap *host = test_heap(&(wv_heap_options){
        .host = &(wv_host){&r, .array_next = array_next, .array_items = array_items}});
    wv_heap *own = test_heap(NULL);
    WValue same = ARRAY(own, an_array(own, numbers, LONG), an_array(own, numbers, 2),
                        an_array(own, numbers, 3), WV_NIL, an_array(own, NULL, 0));
    for (int is_stream = 0; is_stream < 2; is_stream++) {
        char *bytes[2];
        size_t sizes[2];
        r.opened = r.stepped = 0;
        EXPECT_OK(written(own, same, is_stream, &bytes[0], &sizes[0]));
        EXPECT_OK(written(host, handle(0), is_stream, &bytes[1], &sizes[1]));
        EXPECT(sizes[0] == sizes[1] && memcmp(bytes[0], bytes[1], sizes[0]) == 0);
        EXPECT(r.stepped == 3 && (is_stream || r.opened == 5));
    }
    wv_cursor cursor;
    EXPECT(are_same(host, handle(0), own, same));
    EXPECT_OK(wv_read_array(host, handle(1), &cursor));
    EXPECT(cursor.values == numbers && cursor.length == LONG);
}

/* ---- Streams, which take such arrays without a copy if they have only inline values ---- */

enum { ARRAYS = 400 };

typedef struct twins {
    wv_heap *own, *host;
    row rows[ARRAYS];
    size_t count;
} twins;

static wv_status twin_items(void *context, WValue v, const WValue **items, size_t *length)
{
    const row *array = &((const twins *)context)->rows[v / 16 - 1];
    *items = array->length != 0 ? array->items : NULL;
    *length = array->length;
    return WV_OK;
}

/* Makes one value in both heaps. With `has_objects`, a few are hashes, long strings or BigInts. */
static void make_twins(twins *t, rng *r, int depth, size_t width, bool has_objects, WValue made[2])
{
    wv_heap *heaps[] = {t->own, t->host};
    size_t sort = random_below(r, has_objects ? 300 : 4);
    size_t n = width != 0 ? width : random_below(r, 40);
    if (depth == 0 || t->count == ARRAYS || (width == 0 && random_below(r, 8) == 0)) {
        for (size_t k = 0; k < 2; k++)
            made[k] = sort == 4   ? a_pair(heaps[k], WV_TRUE, WV_NIL)
                      : sort == 5 ? a_string(heaps[k], "not inline")
                      : sort == 6 ? an_int(heaps[k], INT64_MAX)
                      : sort == 3 ? a_string(NULL, "abc")
                                  : wv_box_double((double)n);
        return;
    }
    size_t place = t->count++;
    size_t inner_width = random_below(r, 4);
    WValue *items = test_memory(2 * n + 1, sizeof *items);
    for (size_t i = 0; i < n; i++) {
        make_twins(t, r, depth - 1, inner_width, has_objects, made);
        items[i] = made[0];
        items[n + i] = made[1];
    }
    t->rows[place] = (row){items + n, n, .status = WV_OK};
    made[0] = an_array(t->own, items, n);
    made[1] = handle(place);
}

TEST(nested_arrays_in_place_give_the_same_blocks)
{
    static twins t;
    rng r = {1};
    for (int round = 0; round < 60; round++) {
        WValue values[2][6];
        wv_encoder *encoders[2];
        const void *bytes[2];
        size_t sizes[2];
        t.own = test_heap(NULL);
        t.host = test_heap(&(wv_heap_options){.host = &(wv_host){&t, .array_items = twin_items}});
        t.count = 0;
        for (size_t i = 0; i < LENGTH(values[0]); i++) {
            WValue made[2];
            make_twins(&t, &r, 1 + round % 3, 0, round % 2, made);
            values[0][i] = made[0];
            values[1][i] = made[1];
        }
        for (size_t k = 0; k < 2; k++) {
            wv_encoder_options options = {.block_values = round < 30 ? 0 : 50};
            EXPECT_OK(wv_encoder_new(k == 0 ? t.own : t.host, &options, &encoders[k]));
            EXPECT_RESULT(wv_encode_buffered(encoders[k], values[k], 6, &bytes[k], &sizes[k]),
                          WV_OK, 6);
        }
        EXPECT(sizes[0] == sizes[1] && memcmp(bytes[0], bytes[1], sizes[0]) == 0);
        wv_encoder_free(encoders[0]);
        wv_encoder_free(encoders[1]);
    }
}

TEST(arrays_of_numbers_in_place_take_no_more_memory_than_the_heaps_own)
{
    enum { MANY = 100000 };
    WValue *numbers = test_memory(MANY, sizeof *numbers);
    for (int i = 0; i < MANY; i++)
        numbers[i] = an_int(NULL, i);
    runtime r = {.rows = {{numbers, MANY, .status = WV_OK}}};
    wv_heap *own = test_heap(NULL);
    wv_heap *host =
        test_heap(&(wv_heap_options){.host = &(wv_host){&r, .array_items = array_items}});
    size_t peaks[2];
    for (size_t k = 0; k < 2; k++) {
        test_allocator *allocator = test_allocator_new();
        WValue v = k == 0 ? an_array(own, numbers, MANY) : handle(0);
        wv_encoder *e = NULL;
        const void *bytes = NULL;
        size_t size = 0;
        EXPECT_OK(wv_encoder_new(k == 0 ? own : host,
                                 &(wv_encoder_options){.allocator = &allocator->hooks}, &e));
        EXPECT_OK(wv_encode_buffered(e, &v, 1, &bytes, &size).status);
        wv_encoder_free(e);
        peaks[k] = allocator->peak;
    }
    EXPECT(peaks[1] < peaks[0] + MANY);
}

TEST(arrays_in_place_that_unfold_too_far_are_refused)
{
    static twins t;
    static WValue pairs[64][2];
    for (size_t i = 0; i < LENGTH(pairs); i++) {
        pairs[i][0] = pairs[i][1] = handle(i + 1);
        t.rows[i] = (row){pairs[i], 2, .status = WV_OK};
    }
    wv_host host = {&t, .array_items = twin_items};
    char *bytes = NULL;
    size_t size = 0;
    wv_heap *heap = test_heap(&(wv_heap_options){.host = &host, .visit_limit = 10000});
    EXPECT_STATUS(written(heap, handle(0), true, &bytes, &size), WV_ERR_LIMIT);
    EXPECT_SAYS(error, "visit_limit");
}

/* ---- Faults ---- */

/* A try at taking an array in place must not follow the handles in it, which lead nowhere. */
TEST(handles_in_arrays_in_place_are_not_followed)
{
    static const size_t lengths[] = {1, 3, 20, 2000};
    WValue *items = test_memory(2000, sizeof *items);
    runtime r = {.rows = {{items, .status = WV_OK}}};
    mock_host *mock = mock_host_new();
    wv_host makes_all = mock->hooks;
    mock_host_free(mock);
    wv_host reads_none = {&r,
                          .make_string = makes_all.make_string,
                          .make_bigint = makes_all.make_bigint,
                          .make_overflow = makes_all.make_overflow,
                          .make_hash = makes_all.make_hash,
                          .make_extension = makes_all.make_extension,
                          .array_items = array_items};
    wv_heap *host = test_heap(&(wv_heap_options){.host = &reads_none});
    static const WValue tags[] = {WV_SUBTAG_GENERIC,  WV_SUBTAG_HASH,    WV_SUBTAG_BIGINT,
                                  WV_SUBTAG_UUID,     WV_SUBTAG_DOMAIN,  0xFFF900000000000C,
                                  0xFFF900000000000E, 0xFFF900000000000F};
    for (size_t round = 0; round < 3 * LENGTH(lengths) * LENGTH(tags); round++) {
        size_t company = round % 3; /* one handle, many, or some among ints */
        r.rows[0].length = lengths[round / 3 % LENGTH(lengths)];
        for (size_t i = 0; i < r.rows[0].length; i++)
            items[i] = company == 2 && i % 2 == 1
                           ? an_int(NULL, 1)
                           : 16 * (1 + company * i) | tags[round / 3 / LENGTH(lengths)];
        char *bytes = NULL;
        size_t size = 0;
        EXPECT(written(host, handle(0), true, &bytes, &size) != WV_OK);
        EXPECT_SAYS(error, "[0][0]");
    }
}

TEST(faults_in_arrays_in_place_have_their_path)
{
    WValue numbers[LONG];
    for (int i = 0; i < LONG; i++)
        numbers[i] = i == 70 ? 5 : wv_box_double(i);
    WValue links[] = {WV_NIL, handle(0), WV_NIL, handle(3)};
    runtime r = {.rows = {{links, 2, .status = WV_OK},
                          {numbers, LONG, .status = WV_OK},
                          {links + 2, 2, .status = WV_OK},
                          {.status = WV_ERR_IO},
                          {numbers, 1, .is_packed = true}}};
    wv_heap *host =
        test_heap(&(wv_heap_options){.host = &(wv_host){&r, .array_items = array_items}});
    for (int is_stream = 0; is_stream < 2; is_stream++) {
        char *bytes = NULL;
        size_t size = 0;
        EXPECT_STATUS(written(host, handle(0), is_stream, &bytes, &size), WV_ERR_LIMIT);
        EXPECT_SAYS(error, "[0][1]: a cycle leads back to [0]");
        EXPECT_STATUS(written(host, handle(1), is_stream, &bytes, &size), WV_ERR_MALFORMED);
        EXPECT_SAYS(error, "[0][70]");
        EXPECT_STATUS(written(host, handle(2), is_stream, &bytes, &size), WV_ERR_IO);
        EXPECT_SAYS(error, "[0][1]");
        EXPECT(written(host, handle(4), is_stream, &bytes, &size) !=
               WV_OK); /* it has no array_next */
    }
}
