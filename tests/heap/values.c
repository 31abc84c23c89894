/* Big integers, overflow values (section 11), arrays and hashes. */
#include "support/values.h"

#include <wvcodec/spec_names.h>

static wv_kind kind_of(const wv_heap *heap, WValue v)
{
    wv_kind kind = WV_KIND_NIL;
    EXPECT_OK(wv_kind_of(heap, v, &kind));
    return kind;
}

TEST(an_int_is_inline_whenever_it_fits)
{
    static const int64_t ints[] = {
        0, -1, WV_INT_MAX, WV_INT_MIN, WV_INT_MAX + 1, WV_INT_MIN - 1, INT64_MAX, INT64_MIN};
    wv_heap *heap = test_heap(NULL);
    for (size_t i = 0; i < LENGTH(ints); i++) {
        WValue v = an_int(heap, ints[i]);
        int64_t back = 0;
        EXPECT_EQ(kind_of(heap, v), i < 4 ? WV_KIND_INT : WV_KIND_BIGINT);
        EXPECT_OK(wv_read_int(heap, v, &back));
        EXPECT_EQ(back, ints[i]);
        EXPECT_STATUS(wv_read_int(NULL, v, &back), i < 4 ? WV_OK : WV_ERR_NEEDS_HEAP);
    }
    WValue v = WV_NIL;
    EXPECT_OK(wv_make_bigint(NULL, (wv_bigint){true, 3, (const uint64_t[]){5, 0, 0}}, &v));
    EXPECT_EQ(v, an_int(NULL, -5));
    EXPECT_OK(wv_make_bigint(NULL, (wv_bigint){true, 0, NULL}, &v));
    EXPECT_EQ(v, an_int(NULL, 0));
}

TEST(bigints_have_a_limit)
{
    enum { LIMBS = WV_BIGINT_MAX_BITS / 64 };
    wv_heap *heap = test_heap(NULL);
    uint64_t *limbs = memset(test_memory(LIMBS + 1, 8), 0xFF, 8 * (LIMBS + 1));
    WValue v = WV_NIL;
    int64_t small = 0;
    uint64_t scratch = 0;
    wv_bigint back;
    EXPECT_STATUS(wv_make_bigint(heap, (wv_bigint){true, LIMBS + 1, limbs}, &v), WV_ERR_LIMIT);
    EXPECT_OK(wv_make_bigint(heap, (wv_bigint){true, LIMBS, limbs}, &v));
    EXPECT_OK(wv_read_bigint(heap, v, &scratch, &back));
    EXPECT(back.negative && back.count == LIMBS && memcmp(back.limbs, limbs, 8 * LIMBS) == 0);
    EXPECT_STATUS(wv_read_int(heap, v, &small), WV_ERR_RANGE);
    EXPECT_OK(wv_make_bigint(heap, (wv_bigint){false, 1, &(uint64_t){UINT64_C(1) << 63}}, &v));
    EXPECT_STATUS(wv_read_int(heap, v, &small), WV_ERR_RANGE);
}

static void expect_domain(WValue v, uint8_t type, int64_t sig, int32_t scale, int32_t extra,
                          int64_t extra2)
{
    unsigned char wanted[32] = {type};
    memcpy(wanted + 8, &sig, 8);
    memcpy(wanted + 16, &scale, 4);
    memcpy(wanted + 20, &extra, 4);
    memcpy(wanted + 24, &extra2, 8);
    EXPECT(wv_is_object(v) && wv_object_subtag(v) == 0xF);
    EXPECT(memcmp(wv_unbox_object(v), wanted, sizeof wanted) == 0);
}

TEST(overflow_values_are_laid_out_byte_for_byte)
{
    wv_heap *heap = test_heap(NULL);
    expect_domain(a_decimal(heap, 150, 64), 0, 150, 64, 0, 0);
    expect_domain(a_currency(heap, 2, 99999999999999, -2), 1, 99999999999999, -2, 2, 0);
    expect_domain(a_quantity(heap, 255, INT64_MIN, INT32_MIN), 2, INT64_MIN, INT32_MIN, 255, 0);
    expect_domain(nanoseconds(heap, INT64_MAX), 3, INT64_MAX, 0, 0, 0);
    expect_domain(months_ms(heap, 3, -1), 3, 3, 0, 1, -1);
}

TEST(overflow_values_read_back_only_as_their_own_kind)
{
    wv_heap *heap = test_heap(NULL);
    for (int64_t sig = -150; sig > INT64_MIN / 100000; sig *= 100000) {
        WValue values[] = {a_decimal(heap, sig, -2),     a_currency(heap, 3, sig, -2),
                           a_quantity(heap, 7, sig, -2), nanoseconds(heap, sig),
                           months_ms(heap, 5, -sig),     WV_NIL};
        static const wv_kind kinds[] = {
            WV_KIND_DECIMAL,     WV_KIND_CURRENCY,           WV_KIND_QUANTITY,
            WV_KIND_DURATION_NS, WV_KIND_DURATION_MONTHS_MS, WV_KIND_NIL};
        wv_decimal d = {0};
        wv_currency c = {0};
        wv_quantity q = {0};
        int64_t ns = 0;
        wv_duration_months_ms m = {0};
        for (size_t i = 0; i < LENGTH(values); i++) {
            EXPECT_EQ(kind_of(heap, values[i]), kinds[i]);
            EXPECT_STATUS(wv_read_decimal(heap, values[i], &d), i == 0 ? WV_OK : WV_ERR_TYPE);
            EXPECT_STATUS(wv_read_currency(heap, values[i], &c), i == 1 ? WV_OK : WV_ERR_TYPE);
            EXPECT_STATUS(wv_read_quantity(heap, values[i], &q), i == 2 ? WV_OK : WV_ERR_TYPE);
            EXPECT_STATUS(wv_read_duration_ns(heap, values[i], &ns), i == 3 ? WV_OK : WV_ERR_TYPE);
            EXPECT_STATUS(wv_read_duration_months_ms(heap, values[i], &m),
                          i == 4 ? WV_OK : WV_ERR_TYPE);
        }
        EXPECT(d.sig == sig && d.scale == -2 && ns == sig && m.months == 5 && m.ms == -sig);
        EXPECT(c.symbol_id == 3 && c.sig == sig && c.scale == -2);
        EXPECT(q.unit_id == 7 && q.sig == sig && q.scale == -2);
    }
}

TEST(reserved_ids_are_refused_on_the_heap_too)
{
    wv_heap *heap = test_heap(NULL);
    WValue v = WV_NIL;
    wv_kind kind;
    EXPECT_STATUS(wv_make_currency(heap, (wv_currency){15, INT64_MAX, 0}, &v), WV_ERR_RANGE);
    EXPECT_STATUS(wv_make_currency(heap, (wv_currency){-1, 1, 0}, &v), WV_ERR_RANGE);
    EXPECT_STATUS(wv_make_quantity(heap, (wv_quantity){254, INT64_MAX, 0}, &v), WV_ERR_RANGE);
    EXPECT_STATUS(wv_make_quantity(heap, (wv_quantity){256, 1, 0}, &v), WV_ERR_RANGE);
    EXPECT_STATUS(wv_make_decimal(NULL, (wv_decimal){INT64_MAX, 0}, &v), WV_ERR_NEEDS_HEAP);

    _Alignas(16) WDomainHeap foreign = {W_DOMAIN_CURRENCY, {0}, 1, 0, 15, 0};
    EXPECT_OK(wv_box_object(&foreign, WV_SUBTAG_DOMAIN, &v));
    EXPECT_STATUS(wv_kind_of(heap, v, &kind), WV_ERR_MALFORMED);
    foreign = (WDomainHeap){.domain_type = 4};
    EXPECT_STATUS(wv_kind_of(heap, v, &kind), WV_ERR_MALFORMED);
    EXPECT_STATUS(wv_kind_of(heap, 5, &kind), WV_ERR_MALFORMED);
}

TEST(containers_copy_their_items_and_keep_their_order)
{
    wv_heap *heap = test_heap(NULL);
    WValue keys[] = {a_string(heap, "z"), a_string(heap, "a"), a_string(heap, "z")};
    WValue values[] = {WV_TRUE, WV_NIL, WV_FALSE};
    WValue hash = WV_NIL;
    WValue key = WV_NIL;
    WValue value = WV_NIL;
    wv_cursor cursor;
    EXPECT_OK(wv_make_hash(heap, keys, values, 3, &hash));
    WValue array = an_array(heap, values, 3);
    values[1] = WV_UNDEF;
    EXPECT_SHOWS(heap, ARRAY(heap, hash, array),
                 "[{\"z\": true, \"a\": nil, \"z\": false}, [true, nil, false]]");
    EXPECT(wv_object_subtag(array) == 0xA && wv_object_subtag(hash) == 0x5);
    EXPECT(kind_of(heap, array) == WV_KIND_ARRAY && kind_of(heap, hash) == WV_KIND_HASH);

    EXPECT_OK(wv_read_hash(heap, hash, &cursor));
    EXPECT(cursor.length == 3 && cursor.keys[1] == keys[1] && cursor.values[2] == WV_FALSE);
    EXPECT_STATUS(wv_read_array(heap, hash, &cursor), WV_ERR_TYPE);
    EXPECT_STATUS(wv_read_array(NULL, array, &cursor), WV_ERR_NEEDS_HEAP);
    EXPECT_OK(wv_read_array(heap, an_array(heap, NULL, 0), &cursor));
    EXPECT_STATUS(wv_cursor_next(&cursor, &key, &value), WV_ERR_RANGE);
    EXPECT_OK(wv_make_hash(heap, NULL, NULL, 0, &hash));
    EXPECT_SHOWS(heap, hash, "{}");
    EXPECT_STATUS(wv_make_array(heap, values, SIZE_MAX / 8 + 2, &array), WV_ERR_NO_MEMORY);
}
