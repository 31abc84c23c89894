/* The two ways to make values with less work: borrowing long ones, and not interning short ones.
 * Every call must treat such values as it does the usual ones. */
#include "support/random.h"
#include "support/values.h"

enum { SIZE = 3 * WV_BORROW_MIN, COUNT = 12, ROOM = 1 << 18 };

static char *some_text(void)
{
    char *text = test_memory(SIZE, 1);
    rng r = {1};
    for (size_t i = 0; i < SIZE; i++)
        text[i] = (char)('a' + random_below(&r, 26));
    return text;
}

static const char *place_of(const wv_heap *heap, WValue v)
{
    static char scratch[8];
    const char *text = NULL;
    const void *bytes = NULL;
    size_t length = 0;
    if (wv_read_string(heap, v, scratch, &text, &length) == WV_OK)
        return text;
    EXPECT_OK(wv_read_bytes(heap, v, &bytes, &length));
    return bytes;
}

static bool lies_in(const wv_heap *heap, WValue v, const void *bytes, size_t size)
{
    return (uintptr_t)place_of(heap, v) - (uintptr_t)bytes < size;
}

static size_t write_as(const wv_heap *heap, bool is_stream, const WValue *in, size_t n, char *out)
{
    wv_encoder *e = NULL;
    size_t size = 0;
    EXPECT_OK(wv_encoder_new(heap, NULL, &e));
    EXPECT_OK(is_stream ? wv_encode(e, in, n, out, ROOM, &size).status
                        : wv_msgpack_write(heap, NULL, in, n, out, ROOM, &size).status);
    wv_encoder_free(e);
    return size;
}

static void expect_alike(const wv_heap *ha, const WValue *a, const wv_heap *hb, const WValue *b)
{
    uint64_t codes[2][COUNT];
    uint32_t order[2][COUNT];
    char *bytes[] = {test_memory(ROOM, 1), test_memory(ROOM, 1)};
    for (size_t i = 0; i < COUNT; i++) {
        EXPECT(are_same(ha, a[i], hb, b[i]));
        EXPECT_EQ(wv_batch_find(ha, a, COUNT, a[i]).count, wv_batch_find(hb, b, COUNT, b[i]).count);
    }
    for (size_t k = 0; k < 2; k++) {
        EXPECT_OK(wv_batch_hash(k ? hb : ha, k ? b : a, COUNT, 7, codes[k]).status);
        EXPECT_OK(wv_batch_sort_indexes(k ? hb : ha, k ? b : a, COUNT, order[k]).status);
        size_t size = write_as(ha, k, a, COUNT, bytes[0]);
        EXPECT(write_as(hb, k, b, COUNT, bytes[1]) == size &&
               memcmp(bytes[0], bytes[1], size) == 0);
    }
    EXPECT(memcmp(codes[0], codes[1], sizeof *codes) == 0);
    EXPECT(memcmp(order[0], order[1], sizeof *order) == 0);
}

/* Strings and binary data in turn. Some repeat, and some share a prefix. */
static void make_long_values(wv_heap *heap, const char *text, WValue out[COUNT])
{
    static const size_t spans[COUNT / 2][2] = {
        {0, SIZE},           {0, WV_BORROW_MIN},     {0, SIZE},
        {SIZE - 5000, 5000}, {0, WV_BORROW_MIN - 1}, {0, 250}};
    for (size_t i = 0; i < COUNT / 2; i++) {
        EXPECT_OK(wv_make_string(heap, text + spans[i][0], spans[i][1], &out[2 * i]));
        out[2 * i + 1] = some_bytes(heap, text + spans[i][0], spans[i][1]);
    }
}

BACKEND_TEST(borrowed_values_are_like_copies)
{
    const char *text = some_text();
    wv_heap *heap = test_heap(NULL);
    wv_heap *usual = test_heap(NULL);
    WValue borrowed[COUNT];
    WValue copied[COUNT];
    const void *payload = NULL;
    size_t length = 0;
    wv_heap_borrow(heap, text, SIZE);
    make_long_values(heap, text, borrowed);
    make_long_values(usual, text, copied);
    for (size_t i = 0; i < COUNT; i++)
        EXPECT_EQ(lies_in(heap, borrowed[i], text, SIZE), i < 8);
    expect_alike(heap, borrowed, usual, copied);
    EXPECT_STATUS(wv_read_extension(heap, borrowed[1], &payload, &length), WV_ERR_UNSUPPORTED);

    /* The bytes of binary data are not those of another extension. */
    WValue other = WV_NIL;
    EXPECT_OK(wv_make_extension(heap, WV_SUBTAG_GENERIC, text, SIZE, &other));
    EXPECT(!are_same(heap, other, heap, borrowed[1]));
}

TEST(only_what_lies_within_the_offer_is_borrowed)
{
    const char *text = some_text();
    wv_heap *heap = test_heap(NULL);
    wv_heap_borrow(NULL, text, SIZE);
    wv_heap_borrow(heap, text + 1, SIZE - 2);
    EXPECT(lies_in(heap, some_bytes(heap, text + 1, SIZE - 2), text, SIZE));
    EXPECT(!lies_in(heap, some_bytes(heap, text, SIZE - 2), text, SIZE));
    EXPECT(!lies_in(heap, some_bytes(heap, text + 2, SIZE - 2), text, SIZE));
    wv_heap_reset(heap);
    EXPECT(!lies_in(heap, some_bytes(heap, text + 1, SIZE - 2), text, SIZE));

    /* A caller's own WString may be empty. */
    static _Alignas(16) const char zeros[16];
    WValue empty = WV_NIL;
    EXPECT_OK(wv_box_string_heap(zeros, &empty));
    EXPECT(are_same(heap, empty, NULL, a_string(NULL, "")));
}

TEST(the_readers_borrow_from_their_input)
{
    wv_heap *usual = test_heap(NULL);
    char *bytes = test_memory(ROOM, 1);
    WValue values[COUNT];
    make_long_values(usual, some_text(), values);
    for (size_t i = 0; i < 4; i++) {
        bool is_stream = i >= 2;
        wv_heap *heap = test_heap(NULL);
        wv_decoder *d = NULL;
        WValue v = WV_NIL;
        size_t size = write_as(usual, is_stream, &values[i % 2], 1, bytes);
        wv_heap_borrow(heap, bytes, size);
        EXPECT_OK(wv_decoder_new(heap, NULL, &d));
        EXPECT_OK(is_stream ? wv_decode(d, bytes, size, &v, 1).status
                            : wv_msgpack_read(heap, NULL, bytes, size, &size, &v, 1).status);
        wv_decoder_free(d);
        EXPECT(lies_in(heap, v, bytes, size) && are_same(heap, v, usual, values[i % 2]));
    }
}

static const WValue *build_records(wv_builder *b, const char *text)
{
    const WValue *values = NULL;
    for (size_t i = 0; i < COUNT; i++) {
        if (i % 3 != 2) {
            wv_put_string(b, text, 6 + 20 * (i % 4));
            continue;
        }
        wv_begin_hash(b);
        for (size_t length = 0; length < 70; length++)
            wv_put_string(b, text + i % 2, length);
        wv_end(b);
    }
    EXPECT_RESULT(wv_builder_finish(b, &values), WV_OK, COUNT);
    return values;
}

BACKEND_TEST(strings_that_are_not_interned_are_like_those_that_are)
{
    const char *text = some_text();
    wv_heap *heaps[] = {test_heap(NULL), test_heap(NULL), test_heap(NULL)};
    wv_builder *b[2];
    const WValue *values[2];
    for (size_t k = 0; k < 2; k++) {
        EXPECT_OK(wv_builder_new(heaps[k], &(wv_builder_options){.no_interning = k}, &b[k]));
        values[k] = build_records(b[k], text);
        EXPECT_EQ(values[k][0] != values[k][4], k);
    }
    expect_alike(heaps[0], values[0], heaps[1], values[1]);

    WValue read[COUNT];
    char *bytes = test_memory(ROOM, 1);
    size_t size = write_as(heaps[0], false, values[0], COUNT, bytes);
    wv_msgpack_options options = {.no_interning = true};
    EXPECT_RESULT(wv_msgpack_read(heaps[2], &options, bytes, size, &size, read, COUNT), WV_OK,
                  COUNT);
    EXPECT(read[0] != read[4]);
    expect_alike(heaps[0], values[0], heaps[2], read);
    wv_builder_free(b[0]);
    wv_builder_free(b[1]);
}
