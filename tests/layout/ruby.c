/* What Ruby keeps on its heap: some doubles, and integers beyond its fixnums. */
#include "cases.h"

#define FIXNUM_MAX ((INT64_C(1) << 62) - 1)

/* -0.0, NaN, both infinities, 1e300, 5e-324, 2^-255, the double below -2^-255 in magnitude, and
 * 2^257 */
static const uint64_t heap_doubles[] = {0x8000000000000000, 0x7FF8000000000000, 0x7FF0000000000000,
                                        0xFFF0000000000000, 0x7E37E43C8800759C, 1,
                                        0x3000000000000000, 0xAFFFFFFFFFFFFFFF, 0x5000000000000000};

/* A stand-in for Ruby's heap, whose addresses count its objects. */
typedef struct objects {
    WValue values[400];
    size_t count;
} objects;

static uint64_t address_of(size_t i) { return 0x1000 + 8 * (uint64_t)i; }

static wv_status make_object(void *context, wv_status reason, size_t index, uint64_t word,
                             uint64_t *out)
{
    objects *heap = context;
    (void)index;
    EXPECT_STATUS(reason, WV_ERR_NO_TWIN);
    EXPECT(wv_is_valid(word) && heap->count < LENGTH(heap->values));
    heap->values[heap->count] = word;
    *out = address_of(heap->count++);
    return WV_OK;
}

static wv_status read_object(void *context, wv_status reason, size_t index, uint64_t word,
                             uint64_t *out)
{
    const objects *heap = context;
    size_t i = (size_t)(word - address_of(0)) / 8;
    (void)index;
    EXPECT_STATUS(reason, WV_ERR_REFERENCE);
    *out = i < heap->count ? heap->values[i] : 0;
    return i < heap->count ? WV_OK : reason;
}

static conversion with_objects(call which, objects *heap)
{
    conversion c = conversion_of("cruby", which);
    c.options =
        (wv_layout_options){.on_import = read_object, .on_export = make_object, .context = heap};
    return c;
}

BACKEND_TEST(a_double_with_no_flonum_needs_a_callback)
{
    conversion export = conversion_of("cruby", EXPORT);
    conversion box = conversion_of("cruby", BOX_DOUBLES);
    conversion unbox = conversion_of("cruby", UNBOX_DOUBLES);
    box.options.round = true; /* which is no cure */
    for (size_t i = 0; i < LENGTH(heap_doubles); i++) {
        expect_in_every_lane(&export, heap_doubles[i] + WV_DOUBLE_BIAS_, refuses(WV_ERR_NO_TWIN));
        expect_in_every_lane(&box, heap_doubles[i], refuses(WV_ERR_NO_TWIN));
    }
    expect_in_every_lane(&unbox, address_of(0), refuses(WV_ERR_REFERENCE));
    expect_in_every_lane(&unbox, 0x2B0C, refuses(WV_ERR_TYPE)); /* a symbol is never a number */
}

BACKEND_TEST(plain_doubles_go_through_the_callbacks_and_back)
{
    enum { N = 399 };
    uint64_t *doubles = test_memory(N, 8);
    uint64_t *words = test_memory(N, 8);
    rng r = {1};
    for (size_t rarity = 1; rarity < 100; rarity *= 3) {
        objects heap = {.count = 0};
        size_t wanted = 0;
        for (size_t i = 0; i < N; i++) {
            bool is_object = random_below(&r, rarity) == 0;
            doubles[i] = is_object ? heap_doubles[random_below(&r, LENGTH(heap_doubles))]
                                   : UINT64_C(0x3FF0000000000000) + i;
            wanted += is_object;
        }
        conversion box = with_objects(BOX_DOUBLES, &heap);
        conversion unbox = with_objects(UNBOX_DOUBLES, &heap);
        EXPECT_RESULT(convert(&box, doubles, N, words), WV_OK, N);
        EXPECT_EQ(heap.count, wanted);
        EXPECT_RESULT(convert(&unbox, words, N, words), WV_OK, N);
        EXPECT(memcmp(words, doubles, 8 * N) == 0);
    }
}

TEST(a_callback_sees_one_nan_and_must_give_the_type_asked_for)
{
    objects heap = {{WV_TAG_INT_ | 7, WV_NIL, WV_NIL, 5}, 4};
    conversion box = with_objects(BOX_DOUBLES, &heap);
    conversion doubles = with_objects(UNBOX_DOUBLES, &heap);
    conversion ints = with_objects(UNBOX_INTS, &heap);
    ints.options.heap = test_heap(NULL);
    EXPECT_OK(wv_make_int(ints.options.heap, INT64_MAX, &heap.values[1]));
    EXPECT_OK(wv_make_bigint(ints.options.heap, (wv_bigint){false, 2, (uint64_t[]){0, 1}},
                             &heap.values[2]));

    EXPECT_EQ(convert_one(&box, UINT64_MAX).word, address_of(4));
    EXPECT_EQ(heap.values[4], WV_DOUBLE_NAN_ + WV_DOUBLE_BIAS_);
    EXPECT_EQ(convert_one(&ints, address_of(0)).word, 7);
    EXPECT_EQ(convert_one(&ints, address_of(1)).word, INT64_MAX);
    EXPECT_STATUS(convert_one(&ints, address_of(2)).status, WV_ERR_RANGE);
    EXPECT_STATUS(convert_one(&ints, address_of(3)).status, WV_ERR_MALFORMED);
    EXPECT_STATUS(convert_one(&ints, address_of(4)).status, WV_ERR_TYPE);
    EXPECT_STATUS(convert_one(&ints, address_of(5)).status, WV_ERR_REFERENCE);
    EXPECT_STATUS(convert_one(&doubles, address_of(0)).status, WV_ERR_TYPE);
}

BACKEND_TEST(fixnums_have_63_bits)
{
    conversion box = conversion_of("cruby", BOX_INTS);
    expect_in_every_lane(&box, FIXNUM_MAX, gives(0x7FFFFFFFFFFFFFFF));
    expect_in_every_lane(&box, FIXNUM_MAX + 1, refuses(WV_ERR_RANGE));
    expect_in_every_lane(&box, (uint64_t)(-FIXNUM_MAX - 2), refuses(WV_ERR_RANGE));
}

BACKEND_TEST(a_fixnum_beyond_48_bits_is_a_bigint)
{
    static const int64_t wide[] = {WV_INT_MAX + 1, WV_INT_MIN - 1, FIXNUM_MAX, -FIXNUM_MAX - 1};
    conversion import = conversion_of("cruby", IMPORT);
    conversion export = conversion_of("cruby", EXPORT);
    expect_in_every_lane(&import, 2 * WV_INT_MAX + 1, gives(WV_TAG_INT_ | WV_INT_MAX));
    for (size_t i = 0; i < LENGTH(wide); i++) {
        uint64_t word = 2 * (uint64_t)wide[i] + 1;
        int64_t got = 0;
        import.options.heap = export.options.heap = NULL;
        expect_in_every_lane(&import, word, refuses(WV_ERR_NEEDS_HEAP));
        import.options.heap = test_heap(NULL);
        WValue v = convert_one(&import, word).word;
        EXPECT_OK(wv_read_int(import.options.heap, v, &got));
        EXPECT_EQ(got, wide[i]);
        expect_in_every_lane(&export, v, refuses(WV_ERR_REFERENCE));
        export.options.heap = import.options.heap;
        expect_in_every_lane(&export, v, gives(word));
    }
    WValue beyond = WV_NIL;
    EXPECT_OK(wv_make_int(export.options.heap, FIXNUM_MAX + 1, &beyond));
    expect_in_every_lane(&export, beyond, refuses(WV_ERR_REFERENCE));
}
