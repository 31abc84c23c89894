/* Export then import, of every type, on the heap and on a host, and with memory running out. */
#include "build.h"
#include "support/allocator.h"
#include "support/host.h"
#include "support/random.h"

static WValue stored_value(rng *r, wv_heap *heap, wv_type type)
{
    char text[100];
    size_t length = 6 + random_below(r, sizeof text - 6);
    int64_t sig = random_signed(r, 64);
    int32_t small = (int32_t)random_signed(r, 32);
    WValue v = random_value(r, type);
    for (size_t i = 0; i < length; i++)
        text[i] = (char)random_below(r, 128);
    switch (type) {
    case WV_TYPE_STRING: EXPECT_OK(wv_make_string(heap, text, length, &v)); break;
    case WV_TYPE_SYMBOL: EXPECT_OK(wv_make_symbol(heap, text, length, &v)); break;
    case WV_TYPE_INT: EXPECT_OK(wv_make_int(heap, sig, &v)); break;
    case WV_TYPE_DECIMAL: EXPECT_OK(wv_make_decimal(heap, (wv_decimal){sig, small}, &v)); break;
    case WV_TYPE_CURRENCY:
        EXPECT_OK(wv_make_currency(heap, (wv_currency){14, sig, small}, &v));
        break;
    case WV_TYPE_QUANTITY:
        EXPECT_OK(wv_make_quantity(heap, (wv_quantity){255, sig, small}, &v));
        break;
    case WV_TYPE_DURATION:
        EXPECT_OK(length % 2
                      ? wv_make_duration_ns(heap, sig, &v)
                      : wv_make_duration_months_ms(heap, (wv_duration_months_ms){small, sig}, &v));
        break;
    default: break;
    }
    return v;
}

/* The same seed gives the same values in any heap. */
static WValue *some_values(uint64_t seed, wv_heap *heap, uint32_t types, size_t n)
{
    rng r = {seed};
    WValue *values = test_memory(n, sizeof *values);
    for (size_t i = 0; i < n; i++) {
        wv_type type = WV_TYPE_OBJECT;
        while (type == WV_TYPE_OBJECT || (types & WV_TYPE_BIT(type)) == 0)
            type = (wv_type)random_below(&r, WV_TYPE_RESERVED);
        values[i] = random_below(&r, 3) ? random_value(&r, type) : stored_value(&r, heap, type);
    }
    return values;
}

static void expect_round_trip(uint64_t seed, uint32_t types, size_t n)
{
    wv_arrow_options options = {.exact = true};
    const WValue *in = some_values(seed, the_heap(), types, n);
    column *c = export_column(&options, n, in);
    expect_import(c, NULL, n, in, __LINE__);
    size_t offset = random_below(&(rng){seed}, n + 1);
    expect_import(sliced(c, offset, n - offset), NULL, n - offset, in + offset, __LINE__);
    release_column(c);
}

BACKEND_TEST(each_type_survives_alone_and_with_nils)
{
    for (wv_type type = 0; type < WV_TYPE_RESERVED; type++) {
        if (type == WV_TYPE_OBJECT)
            continue;
        expect_round_trip(type, WV_TYPE_BIT(type), 600);
        expect_round_trip(type + 1, WV_TYPE_BIT(type) | WV_TYPE_BIT(WV_TYPE_NIL), 600);
    }
}

BACKEND_TEST(mixtures_survive_at_any_length)
{
    rng r = {1};
    for (size_t n = 0; n <= 70; n++)
        expect_round_trip(n, (uint32_t)random_bits(&r) | WV_TYPE_BIT(WV_TYPE_INT), n);
    for (size_t n = 511; n <= 513; n++)
        expect_round_trip(n, UINT32_MAX, n);
    expect_round_trip(2, UINT32_MAX, 5000);
}

TEST(a_host_that_moves_its_objects_gets_the_same_values)
{
    enum { N = 700 };
    mock_host *host = mock_host_new();
    wv_heap *heap = test_heap(&(wv_heap_options){.host = &host->hooks});
    WValue *in = some_values(7, heap, UINT32_MAX, N);
    column c;
    mock_host_move(host, in, N);
    EXPECT_RESULT(
        wv_arrow_export(heap, &(wv_arrow_options){.exact = true}, in, N, &c.schema, &c.array),
        WV_OK, N);
    mock_host_move(host, in, N);
    EXPECT_RESULT(wv_arrow_import(heap, NULL, &c.schema, &c.array, in), WV_OK, N);
    release_column(&c);
    mock_host_move(host, in, N);
    expect_values(heap, in, N, some_values(7, the_heap(), UINT32_MAX, N), __LINE__);
    mock_host_free(host);
}

/* Flips a bit in a buffer whose size stays what it was: any but a string's last offset. */
static void damage(rng *r, const struct ArrowSchema *schema, const struct ArrowArray *array)
{
    if (array->n_children != 0 && random_below(r, 16) != 0) {
        size_t k = random_below(r, (size_t)array->n_children);
        damage(r, schema->children[k], array->children[k]);
        return;
    }
    size_t buffer = array->n_children == 0 ? random_below(r, 2) : 0;
    size_t row_bits = buffer == 0 || schema->format[0] == 'b' ? 1
                      : schema->format[0] == 'C'              ? 8
                      : strchr("iuz", schema->format[0])      ? 32
                                                              : 64;
    size_t bit = random_below(r, (size_t)array->length * row_bits);
    uint8_t *bytes = (uint8_t *)(uintptr_t)array->buffers[buffer];
    if (bytes != NULL)
        bytes[bit / 8] ^= (uint8_t)(1U << bit % 8);
}

BACKEND_TEST(damaged_buffers_give_valid_words_or_a_refusal)
{
    enum { N = 70 };
    rng r = {1};
    size_t refusals = 0;
    for (size_t turn = 0; turn < 300; turn++) {
        uint32_t types = (uint32_t)random_bits(&r) | WV_TYPE_BIT(WV_TYPE_SYMBOL);
        column *c = export_column(NULL, N, some_values(turn, the_heap(), types, N));
        for (size_t flips = 0; flips < 8; flips++)
            damage(&r, &c->schema, &c->array);
        WValue *got = NULL;
        wv_result result = import_column(c, NULL, &got);
        EXPECT_EQ(result.status == WV_OK, result.count == N);
        release_column(export_column(NULL, result.count, got));
        release_column(c);
        refusals += result.status != WV_OK;
    }
    EXPECT(refusals > 30 && refusals < 270);
}

static void fail_each_allocation(size_t n, const WValue *in)
{
    test_allocator *memory = test_allocator_new();
    wv_arrow_options options = {.allocator = &memory->hooks};
    column c;
    for (memory->fail_at = 1;; memory->fail_at++) {
        memory->calls = 0;
        wv_result result = wv_arrow_export(the_heap(), &options, in, n, &c.schema, &c.array);
        if (memory->calls < memory->fail_at)
            break;
        EXPECT_RESULT(result, WV_ERR_NO_MEMORY, 0);
        EXPECT(memory->held == 0 && c.schema.release == NULL && c.array.release == NULL);
    }
    expect_import_without_memory(&c, n, in);
    release_column(&c);
    EXPECT_EQ(memory->held, 0);
}

TEST(every_allocation_can_fail)
{
    fail_each_allocation(200, some_values(3, the_heap(), UINT32_MAX, 200));
    fail_each_allocation(LIST(decimal_of(1, -2), WV_NIL, decimal_of(INT64_MAX, -2)));
    fail_each_allocation(LIST(WV_NIL));
}
