/* Order, sameness and hashing. */
#include "support/random.h"
#include "support/values.h"

static wv_heap *heap;

static int order_of(WValue a, WValue b)
{
    int order = 9;
    EXPECT_OK(wv_compare(heap, a, b, &order));
    return order;
}

static void expect_ascending(const WValue *values, size_t n)
{
    for (size_t a = 0; a < n; a++) {
        for (size_t b = 0; b < n; b++)
            EXPECT_MSG(order_of(values[a], values[b]) == (a > b) - (a < b), "%zu and %zu", a, b);
    }
}
#define EXPECT_ASCENDING(...) \
    expect_ascending((const WValue[]){__VA_ARGS__}, LENGTH(((const WValue[]){__VA_ARGS__})))

static WValue double_of(uint64_t bits) { return bits + (UINT64_C(1) << 48); }

/* clang-format off */
MAKER(a_moment, (int32_t year, int32_t hour, int32_t tz),
      wv_box_date((wv_date){year, 1, 1, hour, 0, 0, tz}, &v))
MAKER(a_rational, (int32_t n, int32_t d), wv_box_rational((wv_rational){n, d}, &v))
MAKER(an_ip, (int64_t address, int32_t prefix), wv_box_ipv4((wv_ipv4){address, prefix, 0}, &v))
MAKER(a_place, (int32_t line, int32_t column),
      wv_box_location_file((wv_location_file){1, line, column}, &v))
MAKER(a_char, (uint32_t codepoint), wv_char_of(codepoint, &v))
MAKER(an_instant, (int64_t ms), wv_box_instant(ms, &v))
/* clang-format on */

TEST(numbers_compare_by_exact_value)
{
    heap = test_heap(NULL);
    EXPECT_ASCENDING(double_of(0xFFF0000000000000), a_decimal(heap, -1, INT32_MAX),
                     an_int(heap, INT64_MIN), an_int(heap, 0), a_decimal(heap, 1, INT32_MIN),
                     double_of(1), a_decimal(heap, 5, -324), a_decimal(heap, 1, -64),
                     a_decimal(heap, 1, -1), wv_box_double(0.1), wv_box_double(9007199254740992.0),
                     an_int(heap, 9007199254740993), a_decimal(heap, 1, 63),
                     a_decimal(heap, 1, 400), double_of(0x7FF0000000000000));
    EXPECT_EQ(order_of(a_decimal(heap, 150, -2), a_decimal(heap, 15, -1)), 0);
    EXPECT_ASCENDING(wv_box_double(-2), double_of(0x8000000000000001), double_of(0), double_of(1));
    EXPECT_EQ(order_of(double_of(0x8000000000000000), double_of(0)), 0);
    EXPECT_EQ(order_of(a_decimal(heap, 150, -2), wv_box_double(1.5)), 0);
    EXPECT_EQ(order_of(double_of(0x8000000000000000), an_int(heap, 0)), 0);
}

TEST(ints_and_doubles_compare_exactly)
{
    heap = test_heap(NULL);
    EXPECT_ASCENDING(double_of(0xFFF0000000000000), wv_box_double(-140737488355328.5),
                     an_int(heap, WV_INT_MIN), wv_box_double(-140737488355327.5), an_int(heap, -1),
                     double_of(0x8000000000000001), an_int(heap, 0), double_of(1), an_int(heap, 1),
                     wv_box_double(1.0000000000000002), wv_box_double(140737488355326.75),
                     an_int(heap, WV_INT_MAX), wv_box_double(140737488355327.25),
                     double_of(0x7FF0000000000000));
    EXPECT_EQ(order_of(an_int(heap, WV_INT_MAX), wv_box_double(140737488355327.0)), 0);
    EXPECT_ASCENDING(ARRAY(heap, an_int(heap, 2), wv_box_double(0.5)),
                     ARRAY(heap, wv_box_double(2), an_int(heap, 1)));
    int order = 9;
    EXPECT_STATUS(wv_compare(heap, an_int(heap, 1), double_of(0x7FF0000000000001), &order),
                  WV_ERR_MALFORMED);
    EXPECT_STATUS(wv_compare(heap, wv_box_double(1), WV_NIL, &order), WV_ERR_TYPE);
}

TEST(strings_compare_as_unsigned_bytes_in_every_mode)
{
    heap = test_heap(NULL);
    WValue with_nul = WV_NIL;
    EXPECT_OK(wv_make_string(heap, "a\0", 2, &with_nul));
    EXPECT_ASCENDING(
        a_string(heap, ""), a_string(heap, "a"), with_nul, a_string(heap, "aaaaaa"),
        a_string(heap, "aaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaa"),
        a_string(heap, "ab"), a_string(heap, "b"), a_string(heap, "\xC3\xA9"));
}

TEST(other_kinds_have_their_natural_order)
{
    heap = test_heap(NULL);
    EXPECT_ASCENDING(WV_FALSE, WV_TRUE);
    EXPECT_ASCENDING(an_instant(-1), an_instant(0));
    EXPECT_ASCENDING(a_moment(-1, 0, 0), a_moment(2000, 5, 330), a_moment(2000, 0, 0));
    EXPECT_ASCENDING(a_rational(-1, 2), a_rational(1, 3), a_rational(2, 4));
    EXPECT_ASCENDING(an_ip(1, 32), an_ip(0xC0A80001, 24), an_ip(0xC0A80001, 32));
    EXPECT_ASCENDING(a_place(1, 9), a_place(2, 1));
    EXPECT_ASCENDING(a_char('#'), a_char('a'), a_char(0x3B1));
    EXPECT_ASCENDING(months_ms(heap, -1, 0), nanoseconds(heap, 999999), months_ms(heap, 0, 1),
                     nanoseconds(heap, 1000001), months_ms(heap, 1, 2));
    EXPECT_ASCENDING(an_array(heap, NULL, 0), ARRAY(heap, WV_FALSE),
                     ARRAY(heap, WV_FALSE, WV_FALSE), ARRAY(heap, WV_TRUE));
    EXPECT_EQ(order_of(a_moment(2000, 1, 60), a_moment(2000, 0, 0)), 0);
}

TEST(some_pairs_have_no_order)
{
    heap = test_heap(NULL);
    int order = 9;
    WValue nan = double_of(0x7FF8000000000000);
    EXPECT_STATUS(wv_compare(heap, nan, nan, &order), WV_ERR_UNORDERED);
    EXPECT_STATUS(wv_compare(heap, an_int(heap, 1), nan, &order), WV_ERR_UNORDERED);
    EXPECT_STATUS(wv_compare(heap, a_rational(1, 0), a_rational(1, 1), &order), WV_ERR_UNORDERED);
    EXPECT_STATUS(wv_compare(heap, months_ms(heap, 1, 0), nanoseconds(heap, 1), &order),
                  WV_ERR_UNORDERED);
    EXPECT_STATUS(wv_compare(heap, a_currency(heap, 0, 1, 0), a_currency(heap, 1, 1, 0), &order),
                  WV_ERR_TYPE);
    EXPECT_STATUS(wv_compare(heap, a_currency(heap, 0, 1, 0), an_int(heap, 1), &order),
                  WV_ERR_TYPE);
    EXPECT_STATUS(wv_compare(heap, a_string(heap, "a"), a_symbol(heap, "a"), &order), WV_ERR_TYPE);
    EXPECT_STATUS(wv_compare(heap, WV_NIL, WV_NIL, &order), WV_ERR_TYPE);
    EXPECT_EQ(order, 9);
}

enum { DISTINCT = 26 };

/* Values that are easy to confuse, no two of them the same. */
static const WValue *distinct_values(wv_heap *h)
{
    WValue one = an_int(h, 1);
    WValue two = an_int(h, 2);
    WValue in_order = WV_NIL;
    WValue reversed = WV_NIL;
    EXPECT_OK(
        wv_make_hash(h, (const WValue[]){one, two}, (const WValue[]){one, two}, 2, &in_order));
    EXPECT_OK(
        wv_make_hash(h, (const WValue[]){two, one}, (const WValue[]){two, one}, 2, &reversed));
    WValue values[DISTINCT] = {WV_NIL,
                               one,
                               wv_box_double(1),
                               a_decimal(h, 1, 0),
                               a_decimal(h, 10, -1),
                               a_decimal(h, 1, 100),
                               a_currency(h, 0, 1, 100),
                               a_currency(h, 1, 1, 100),
                               a_quantity(h, 1, 1, 100),
                               double_of(0),
                               double_of(0x8000000000000000),
                               double_of(0x7FF8000000000000),
                               an_int(h, INT64_MAX),
                               an_int(h, -INT64_MAX),
                               nanoseconds(h, 0),
                               months_ms(h, 0, 0),
                               a_string(h, "a slab string"),
                               a_symbol(h, "a slab string"),
                               a_string(h, "a slab strinG"),
                               ARRAY(h, one, two),
                               ARRAY(h, ARRAY(h, one), two),
                               ARRAY(h, ARRAY(h, one, two)),
                               a_pair(h, one, two),
                               a_pair(h, two, two),
                               in_order,
                               reversed};
    return memcpy(test_memory(1, sizeof values), values, sizeof values);
}

TEST(sameness_and_hash_agree_across_heaps)
{
    wv_heap *heaps[2] = {test_heap(NULL), test_heap(NULL)};
    (void)a_string(heaps[1], "so that slab indexes differ");
    const WValue *a = distinct_values(heaps[0]);
    const WValue *b = distinct_values(heaps[1]);
    for (size_t i = 0; i < DISTINCT; i++) {
        for (size_t k = 0; k < DISTINCT; k++) {
            uint64_t hashes[3];
            EXPECT_OK(wv_hash(heaps[0], a[i], 1, &hashes[0]));
            EXPECT_OK(wv_hash(heaps[1], b[k], 1, &hashes[1]));
            EXPECT_OK(wv_hash(heaps[1], b[k], 2, &hashes[2]));
            EXPECT_MSG(are_same(heaps[0], a[i], heaps[1], b[k]) == (i == k), "%zu and %zu", i, k);
            EXPECT((hashes[0] == hashes[1]) == (i == k) && hashes[1] != hashes[2]);
        }
    }
}

TEST(inline_values_are_the_same_only_as_the_same_word)
{
    rng r = {5};
    for (int i = 0; i < 20000; i++) {
        WValue a = random_inline_value(&r);
        WValue b = a ^ UINT64_C(1) << random_below(&r, 64);
        bool same = false;
        wv_status status = wv_same(NULL, a, NULL, b, &same);
        EXPECT(are_same(NULL, a, NULL, a) && !same);
        EXPECT(wv_is_valid(b) || status == WV_ERR_MALFORMED);
    }
}
