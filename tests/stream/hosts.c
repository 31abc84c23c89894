/* Hosts whose containers can be read only once, and allocators that tag their pointers. */
#include "common.h"
#include "properties.h"
#include "support/allocator.h"

#include <wvcodec/arrow.h>

#define AN_ARRAY (0x10 | WV_SUBTAG_ARRAY)

/* Every array has three items, which count up from 1; but item `cycle_at` and all later ones are
 * the array itself, and item `refuse_at` is refused. */
typedef struct counter {
    int64_t given, cycle_at, refuse_at;
} counter;

static wv_status three_items(void *context, WValue v, size_t *length)
{
    (void)context;
    (void)v;
    *length = 3;
    return WV_OK;
}

static wv_status count_on(void *context, WValue v, uint64_t *position, WValue *item)
{
    counter *c = context;
    ++*position;
    c->given++;
    *item = c->cycle_at != 0 && c->given >= c->cycle_at ? v : an_int(NULL, c->given);
    return c->given == c->refuse_at ? WV_ERR_NO_SPACE : WV_OK;
}

static wv_heap *counting_heap(counter *c)
{
    wv_host host = {.context = c, .array_length = three_items, .array_next = count_on};
    return test_heap(&(wv_heap_options){.host = &host});
}

static void expect_stream_shows(bytes stream, const char *wanted)
{
    wv_heap *heap = test_heap(NULL);
    values out = values_new(8);
    wv_result result = try_decode(heap, NULL, stream, out);
    EXPECT_OK(result.status);
    EXPECT_SHOWS(heap, an_array(heap, out.words, result.count), wanted);
}

TEST(a_hosts_containers_are_read_once)
{
    for (size_t block_values = 1; block_values <= 16; block_values++) {
        for (int in_pieces = 0; in_pieces < 2; in_pieces++) {
            counter c = {.cycle_at = 10};
            wv_heap *heap = counting_heap(&c);
            WValue in[] = {AN_ARRAY, a_pair(heap, AN_ARRAY, WV_NIL), AN_ARRAY};
            bytes stream = {test_memory(500, 1), 0};
            wv_encoder *e = NULL;
            EXPECT_OK(
                wv_encoder_new(heap, &(wv_encoder_options){.block_values = block_values}, &e));
            if (in_pieces)
                stream.size = encode_in_pieces(e, in, 3, 2, stream.data);
            else
                EXPECT_RESULT(wv_encode(e, in, 3, stream.data, 500, &stream.size), WV_OK, 3);
            wv_encoder_free(e);
            EXPECT_EQ(c.given, 9);
            expect_stream_shows(stream, "[[1, 2, 3], {[4, 5, 6]: nil}, [7, 8, 9]]");
        }
    }
}

TEST(a_container_that_turns_cyclic_is_too_deep)
{
    values in = {(WValue[]){AN_ARRAY, AN_ARRAY}, 2};
    EXPECT_RESULT(try_encode(counting_heap(&(counter){.cycle_at = 5}), in), WV_ERR_LIMIT, 1);
    EXPECT_RESULT(try_encode(counting_heap(&(counter){.refuse_at = 5}), in), WV_ERR_TYPE, 1);
}

TEST(refused_values_leave_no_memory_behind)
{
    test_allocator *allocator = test_allocator_new();
    wv_heap *heap = test_heap(NULL);
    WValue *items = test_memory(1000, sizeof *items);
    items[999] = 0x5; /* not valid */
    WValue bad = an_array(heap, items, 1000);
    WValue good = ARRAY(heap, a_string(heap, "kept all along"));
    bytes stream = {test_memory(500, 1), 0};
    size_t size = 0;
    wv_encoder *e = NULL;
    EXPECT_OK(wv_encoder_new(heap, &(wv_encoder_options){.allocator = &allocator->hooks}, &e));
    for (int i = 0; i < 3000; i++, stream.size += size) {
        bool is_good = i % 1000 == 500;
        EXPECT_RESULT(
            wv_encoder_write(e, is_good ? &good : &bad, 1, stream.data + stream.size, 100, &size),
            is_good ? WV_OK : WV_ERR_MALFORMED, is_good);
    }
    EXPECT_OK(wv_encoder_finish(e, stream.data + stream.size, 400, &size));
    stream.size += size;
    wv_encoder_free(e);
    EXPECT_MSG(allocator->peak < 1 << 19, "the peak was %zu bytes", allocator->peak);
    EXPECT_EQ(allocator->held, 0);
    expect_bytes(stream, encode(heap, (values){(WValue[]){good, good, good}, 3}, 0));
}

/* Only AArch64 ignores the top byte of an address. */
#if defined(__aarch64__)
#define POINTER_TAG ((uintptr_t)0xB4 << 56)

static void *tagged_allocate(void *context, size_t size)
{
    const wv_allocator *plain = context;
    return (void *)((uintptr_t)plain->allocate(plain->context, size) | POINTER_TAG);
}

static void tagged_release(void *context, void *block, size_t size)
{
    const wv_allocator *plain = context;
    EXPECT(((uintptr_t)block & POINTER_TAG) == POINTER_TAG);
    plain->release(plain->context, (void *)((uintptr_t)block ^ POINTER_TAG), size);
}

TEST(working_memory_may_be_tagged)
{
    test_allocator *plain = test_allocator_new();
    wv_allocator tagged = {
        .context = &plain->hooks, .allocate = tagged_allocate, .release = tagged_release};
    wv_heap *heap = NULL;
    EXPECT_STATUS(wv_heap_new(&(wv_heap_options){.allocator = &tagged}, &heap), WV_ERR_RANGE);
    for (int has_heap = 0; has_heap < 2; has_heap++) {
        heap = has_heap ? test_heap(NULL) : NULL;
        values in = values_new(50);
        values out = values_new(in.count);
        for (size_t i = 0; i < in.count; i++)
            in.words[i] = has_heap ? a_record(heap, i) : an_int(NULL, (int64_t)i);
        bytes stream = {test_memory(1 << 16, 1), 0};
        wv_encoder *e = NULL;
        wv_decoder *d = NULL;
        EXPECT_OK(wv_encoder_new(heap, &(wv_encoder_options){.allocator = &tagged}, &e));
        EXPECT_OK(wv_decoder_new(heap, &(wv_decoder_options){.allocator = &tagged}, &d));
        stream.size = encode_in_pieces(e, in.words, in.count, 7, stream.data);
        expect_bytes(stream, encode(heap, in, 0));
        EXPECT_RESULT(decode_in_pieces(d, stream.data, stream.size, 7, out.words, out.count), WV_OK,
                      in.count);
        expect_same(heap, out, heap, in);
        wv_encoder_free(e);
        wv_decoder_free(d);
    }

    struct ArrowSchema schema;
    struct ArrowArray array;
    WValue in[] = {WV_TRUE, an_int(NULL, 7)};
    WValue out[2];
    wv_arrow_options options = {.allocator = &tagged};
    EXPECT_RESULT(wv_arrow_export(NULL, &options, in, 2, &schema, &array), WV_OK, 2);
    EXPECT_RESULT(wv_arrow_import(NULL, &options, &schema, &array, out), WV_OK, 2);
    EXPECT(out[0] == in[0] && out[1] == in[1]);
    schema.release(&schema);
    array.release(&array);
    EXPECT_EQ(plain->held, 0);
}
#endif
