/* A host that gives its arrays as a pointer and a length. */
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
        EXPECT(r.opened == 5 && r.stepped == 3);
    }
    wv_cursor cursor;
    EXPECT(are_same(host, handle(0), own, same));
    EXPECT_OK(wv_read_array(host, handle(1), &cursor));
    EXPECT(cursor.values == numbers && cursor.length == LONG);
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
