/* What goes in comes out, in the same bytes wherever it was stored, or is refused by its index. */
#include "common.h"
#include "plain_decoder.h"
#include "properties.h"
#include "samples_2.h"
#include "support/host.h"
#include "support/random.h"

#include <wvcodec/spec_names.h>

TEST(generated_values_round_trip)
{
    uint8_t program[200];
    rng r = {5};
    for (int i = 0; i < 200; i++) {
        for (size_t k = 0; k < sizeof program; k++)
            program[k] = (uint8_t)random_bits(&r);
        (void)property_round_trip(program, sizeof program);
    }
}

TEST(long_generated_columns_round_trip_in_every_new_form)
{
    const uint32_t counts = 1 << 21;
    const uint32_t all = (0xFF << 16) | PLAIN_PLANES | PLAIN_ZSTD;
    uint8_t program[40];
    uint32_t forms = 0;
    rng r = {5};
    for (int i = 0; i < 60; i++) {
        for (size_t k = 0; k < sizeof program; k++)
            program[k] = (uint8_t)random_bits(&r);
        program[0] = 1;                 /* a column, in one block */
        program[3] = (uint8_t)(i % 20); /* its kind */
        forms |= property_round_trip(program, sizeof program);
    }
    EXPECT_EQ(forms & all, HAS_ZSTD ? all : counts);
}

/* They have no short digits, so the entries go in planes. */
TEST(a_compressed_dictionary_of_doubles_round_trips)
{
    wv_heap *heap = test_heap(NULL);
    values doubles = values_new(4096);
    rng r = {1};
    for (size_t i = 0; i < doubles.count; i++) {
        doubles.words[i] = i % 8 != 0
                               ? doubles.words[i - 1]
                               : wv_box_double_bits_(UINT64_C(0x7E3) << 52 | random_bits(&r) >> 12);
    }
    expect_decodes_to(
        write_as(&(sample_2){.writing = AS_MESSAGE, .is_compressed = true}, heap, doubles), heap,
        heap, doubles);
}

BACKEND_TEST(every_inline_type_round_trips_without_a_heap)
{
    static const size_t lengths[] = {1, 2, 255, 256, 257, 700};
    rng r = {1};
    for (int type = 0; type <= WV_TYPE_RESERVED; type++) {
        for (size_t k = 0; k < LENGTH(lengths) && type != WV_TYPE_OBJECT; k++) {
            values in = values_new(lengths[k]);
            for (size_t i = 0; i < in.count; i++)
                in.words[i] = type == WV_TYPE_RESERVED ? random_inline_value(&r)
                                                       : random_value(&r, (wv_type)type);
            expect_round_trip(NULL, in);
        }
    }
}

TEST(awkward_doubles_give_equal_bytes_on_all_backends)
{
    static const uint64_t awkward[] = {UINT64_C(0x43E0000000000000), /* 2^63 */
                                       UINT64_C(0xC3E0000000000000),
                                       UINT64_C(0x7E37E43C8800759C), /* 1e300 */
                                       UINT64_C(0x7FF0000000000000),
                                       UINT64_C(0xFFF0000000000000),
                                       UINT64_C(0x8000000000000000), /* -0.0 */
                                       UINT64_C(0x7FF8000000000000),
                                       UINT64_C(0x8000000000000001),
                                       1};
    for (size_t k = 0; k < 2 * LENGTH(awkward); k++) {
        values in = values_new(k % 2 ? 1025 : 1);
        for (size_t i = 0; i < in.count; i++)
            in.words[i] = wv_box_double_bits_(i == in.count / 2 ? awkward[k / 2] : 0);
        bytes first = encode(NULL, in, 0);
        EXPECT(first.size < 100);
        for (size_t b = 0; b < BACKEND_COUNT; b++) {
            if (wv_backend_use(backend_names[b]) != WV_OK)
                continue;
            expect_bytes(encode(NULL, in, 0), first);
            expect_decodes_to(first, NULL, NULL, in);
        }
    }
}

TEST(a_stream_of_one_nil_or_inline_int_takes_at_most_32_bytes)
{
    WValue singles[] = {WV_NIL, an_int(NULL, 0), an_int(NULL, -1), an_int(NULL, WV_INT_MAX),
                        an_int(NULL, WV_INT_MIN)};
    for (size_t i = 0; i < LENGTH(singles); i++)
        EXPECT(expect_round_trip(NULL, (values){&singles[i], 1}) <= 32);
}

TEST(instants_and_currencies_take_the_room_of_ints)
{
    values ints = values_new(5000);
    values instants = values_new(ints.count);
    values money = values_new(ints.count);
    rng r = {1};
    for (size_t step = 1; step <= 100000; step *= 10) {
        int64_t x = -1000;
        for (size_t i = 0; i < ints.count; i++) {
            x += 1 + (int64_t)random_below(&r, step);
            ints.words[i] = an_int(NULL, x);
            EXPECT_OK(wv_box_instant(x, &instants.words[i]));
            EXPECT_OK(wv_box_currency((wv_currency){0, x, -2}, &money.words[i]));
        }
        size_t size = expect_round_trip(NULL, ints);
        EXPECT(10 * expect_round_trip(NULL, instants) <= 11 * size);
        EXPECT(10 * expect_round_trip(NULL, money) <= 11 * size);
    }
}

TEST(the_largest_values_round_trip)
{
    wv_heap *heap = test_heap(NULL);
    enum { LONG = 3 << 20 };
    char *text = memset(test_memory(LONG, 1), 0xFF, LONG);
    WValue in[4];
    EXPECT_OK(
        wv_make_bigint(heap, (wv_bigint){true, WV_BIGINT_MAX_BITS / 64, (void *)text}, &in[0]));
    EXPECT_OK(wv_make_decimal(heap, (wv_decimal){INT64_MAX, INT32_MIN}, &in[1]));
    EXPECT_OK(wv_make_symbol(heap, text, LONG, &in[2]));
    in[3] = a_tower(heap, WV_MAX_DEPTH, 1);
    expect_round_trip(heap, (values){in, LENGTH(in)});
}

/* Has repeated long strings and keys, which are equal without being the same word. */
static values a_document(wv_heap *heap)
{
    values kinds = every_kind(heap, false);
    values all = values_new(kinds.count + 600);
    memcpy(all.words, kinds.words, kinds.count * sizeof(WValue));
    for (size_t i = 0; i < 600; i++) {
        WValue keys[] = {a_text(heap, "%070zu", i % 2), a_string(heap, "a key of middle size")};
        WValue items[] = {a_text(heap, "%080zu", i % 7), a_record(heap, i)};
        all.words[kinds.count + i] = a_hash(heap, keys, items, 2);
    }
    return all;
}

TEST(bytes_do_not_depend_on_where_values_are_stored)
{
    mock_host *host = mock_host_new();
    wv_host only_strings = {host, host->hooks.read_string, host->hooks.make_string,
                            .reserved = {NULL}};
    wv_heap *heaps[] = {test_heap(&(wv_heap_options){.seed = 1}),
                        test_heap(&(wv_heap_options){.seed = 2}),
                        test_heap(&(wv_heap_options){.host = &host->hooks}),
                        test_heap(&(wv_heap_options){.host = &only_strings})};
    for (size_t i = 600; i-- != 0;) /* gives this heap other slab indexes */
        (void)a_text(heaps[1], "customer %zu", i);
    values document = a_document(heaps[0]);
    for (size_t block_values = 0; block_values <= 3000; block_values += 3000) {
        bytes wanted = encode(heaps[0], document, block_values);
        for (size_t h = 0; h < LENGTH(heaps); h++) {
            expect_bytes(encode(heaps[h], a_document(heaps[h]), block_values), wanted);
            expect_decodes_to(wanted, heaps[h], heaps[0], document);
        }
    }
    mock_host_free(host);
}

TEST(objects_made_by_hand_encode_like_their_twins)
{
    wv_heap *heap = test_heap(NULL);
    static _Alignas(16) WDomainHeap decimal = {W_DOMAIN_DECIMAL, {0}, 150, -2, 0, 0};
    WString *string = test_memory(1, 64);
    string = (WString *)(((uintptr_t)string + 15) / 16 * 16);
    string->len = 7;
    memcpy(string->data, "abcdefg", 8);
    WValue twins[] = {a_string(heap, "abcdefg"), a_string(heap, "abcdefg"), WV_NIL};
    EXPECT_OK(wv_box_decimal((wv_decimal){150, -2}, &twins[2]));
    WValue odd[] = {twins[0], WV_NIL, WV_NIL};
    EXPECT_OK(wv_box_string_heap(string, &odd[1]));
    EXPECT_OK(wv_box_object(&decimal, WV_SUBTAG_DOMAIN, &odd[2]));
    for (size_t first = 0; first < 3; first++) {
        for (size_t n = 1; first + n <= 3; n++)
            expect_bytes(encode(heap, (values){odd + first, n}, 0),
                         encode(heap, (values){twins + first, n}, 0));
    }
}

TEST(a_hosts_extensions_round_trip)
{
    mock_host *host = mock_host_new();
    wv_heap *heap = test_heap(&(wv_heap_options){.host = &host->hooks});
    values in = every_kind(heap, true);
    bytes stream = encode(heap, in, 0);
    expect_decodes_to(stream, heap, heap, in);
    wv_heap *no_host = test_heap(NULL);
    expect_decodes_to(stream, no_host, heap, in);
    expect_bytes(encode(no_host, every_kind(no_host, true), 0), stream);
    EXPECT_RESULT(try_decode(NULL, NULL, stream, values_new(in.count)), WV_ERR_NEEDS_HEAP, 0);

    EXPECT_OK(wv_make_extension(heap, WV_SUBTAG_CLOSURE, "", 0, &in.words[9]));
    EXPECT_RESULT(try_encode(heap, in), WV_ERR_TYPE, 9);
    mock_host_free(host);
}

/* The word alone, as an item, as a key and as a value, among others like it and unlike it. */
static void expect_refused(wv_heap *heap, WValue bad, WValue alike, wv_status status)
{
    for (int place = 0; place < 5; place++) {
        values in = values_new(300);
        for (size_t i = 0; i < in.count; i++) {
            WValue v = i == 270 || i == 280 ? bad : alike;
            WValue forms[] = {v, an_array(heap, (WValue[]){WV_NIL, v}, 2),
                              a_hash(heap, &v, &alike, 1), a_hash(heap, &(WValue){WV_TRUE}, &v, 1),
                              i % 3 == 1 ? WV_NIL : v};
            in.words[i] = forms[place];
        }
        EXPECT_RESULT(try_encode(heap, in), status, 270);
        EXPECT_RESULT(try_encode(heap, (values){in.words, 271}), status, 270);
        EXPECT_RESULT(try_encode(heap, (values){in.words + 270, 1}), status, 0);
    }
}

BACKEND_TEST(what_cannot_be_stored_is_refused_by_its_top_level_index)
{
    static _Alignas(16) char foreign[16];
    wv_heap *heap = test_heap(NULL);
    WValue object = WV_NIL;
    WValue stale = WV_NIL;
    WValue date = WV_NIL;
    WValue text = a_string(heap, "some text");
    EXPECT_OK(wv_box_object(foreign, WV_SUBTAG_UUID, &object));
    EXPECT_OK(wv_box_string_slab(99999, &stale));
    EXPECT_OK(wv_box_date((wv_date){2023, 2, 28, 0, 0, 0, 0}, &date));

    expect_refused(heap, object, an_int(NULL, 1), WV_ERR_TYPE);
    expect_refused(heap, (uintptr_t)foreign | 1, an_int(NULL, 1), WV_ERR_MALFORMED);
    expect_refused(heap, 6, WV_TRUE, WV_ERR_MALFORMED);
    expect_refused(heap, WV_SUBTAG_ARRAY, a_tower(heap, 1, 2), WV_ERR_MALFORMED);
    expect_refused(heap, WV_SUBTAG_HASH, a_hash(heap, &text, &text, 1), WV_ERR_MALFORMED);
    expect_refused(heap, stale, text, WV_ERR_MALFORMED);
    expect_refused(heap, a_string(heap, "a") | 1 << 20, text, WV_ERR_MALFORMED);
    expect_refused(heap, UINT64_C(0xFFF900000000000E), text, WV_ERR_MALFORMED);
    expect_refused(heap, UINT64_C(0x7FF1000000000001), wv_box_double(1), WV_ERR_MALFORMED);
    expect_refused(heap, date + (1 << 24), date, WV_ERR_MALFORMED);

    WValue needy[] = {text, a_tower(heap, 1, 1), a_record(heap, 0), a_text(heap, "%070d", 0)};
    for (size_t i = 0; i < LENGTH(needy); i++)
        EXPECT_RESULT(try_encode(NULL, (values){(WValue[]){WV_NIL, needy[i]}, 2}),
                      WV_ERR_NEEDS_HEAP, 1);
}

TEST(short_buffers_say_what_is_needed_and_are_not_overrun)
{
    wv_heap *heap = test_heap(NULL);
    values in = every_kind(heap, false);
    bytes whole = encode(heap, in, 10);
    wv_encoder *e = NULL;
    EXPECT_OK(wv_encoder_new(heap, &(wv_encoder_options){.block_values = 10}, &e));
    for (size_t capacity = 0; capacity < whole.size + 40; capacity++) {
        uint8_t *dst = test_memory(whole.size + 100, 1);
        size_t size = 0;
        wv_result result = wv_encode(e, in.words, in.count, dst, capacity, &size);
        EXPECT_STATUS(result.status, capacity < whole.size ? WV_ERR_NO_SPACE : WV_OK);
        EXPECT_EQ(size, whole.size);
        EXPECT(capacity < size || memcmp(dst, whole.data, size) == 0);
        for (size_t i = capacity; i < whole.size + 100; i++)
            EXPECT_EQ(dst[i], 0);
    }
    wv_encoder_free(e);

    for (size_t capacity = 0; capacity < in.count; capacity++) {
        values out = values_new(capacity + 1);
        out.words[out.count = capacity] = WV_UNDEF;
        EXPECT_RESULT(try_decode(heap, NULL, whole, out), WV_ERR_NO_SPACE, capacity);
        expect_same(heap, out, heap, (values){in.words, capacity});
        EXPECT_EQ(out.words[capacity], WV_UNDEF);
    }
}

TEST(unknown_options_are_refused)
{
    int anything = 0;
    wv_encoder *e = NULL;
    wv_decoder *d = NULL;
    EXPECT_STATUS(wv_encoder_new(NULL, &(wv_encoder_options){.reserved[5] = &anything}, &e),
                  WV_ERR_UNSUPPORTED);
    EXPECT_STATUS(wv_decoder_new(NULL, &(wv_decoder_options){.reserved[0] = &anything}, &d),
                  WV_ERR_UNSUPPORTED);
    EXPECT_STATUS(wv_encoder_new(NULL, &(wv_encoder_options){.block_values = SIZE_MAX}, &e),
                  WV_ERR_RANGE);
    EXPECT_STATUS(wv_decoder_new(NULL, &(wv_decoder_options){.max_depth = WV_MAX_DEPTH + 1}, &d),
                  WV_ERR_RANGE);
    EXPECT(e == NULL && d == NULL);
    wv_encoder_free(e);
    wv_decoder_free(d);
}
