#include "query/pool.h"

static void add(pool *p, WValue v)
{
    EXPECT(p->count < POOL_MAX);
    p->values[p->count++] = v;
}

static void end_group(pool *p) { p->ends[p->group_count++] = p->count; }

static WValue an_instant(int64_t ms)
{
    WValue v = WV_NIL;
    EXPECT_OK(wv_box_instant(ms, &v));
    return v;
}

static void add_numbers(pool *p, int64_t sign)
{
    static const int64_t ints[] = {0, 1, 2, 3, INT64_C(1) << 47, INT64_C(1) << 53};
    static const uint64_t doubles[] = {1,
                                       2,
                                       0x3FB999999999999A /* 0.1 */,
                                       0x3FF8000000000000,
                                       WV_DOUBLE_EXPONENT_ - 1,
                                       WV_DOUBLE_EXPONENT_};
    static const wv_decimal decimals[] = {{0, 5},
                                          {1, -1},
                                          {10, -2},
                                          {15, -1},
                                          {1, 0},
                                          {100, -2},
                                          {1, 400},
                                          {5, -324},
                                          {49, -325},
                                          {1, -400},
                                          {1, 308},
                                          {2, 308},
                                          {1, INT32_MAX},
                                          {1, INT32_MIN},
                                          {100000000000000005, -18},
                                          {100000000000000006, -18},
                                          {1407374883553275, -1},
                                          {1797693134862315708, 290}};
    static const uint64_t limbs[20] = {1, 1, [15] = UINT64_MAX << 11, [19] = 7};
    wv_heap *h = p->heap;
    uint64_t sign_bit = (uint64_t)(sign < 0) << 63;
    for (size_t i = 0; i < LENGTH(ints); i++) {
        for (int64_t step = ints[i] > 3 ? -1 : 1; step <= 1; step++) {
            WValue whole = wv_box_double((double)ints[i]) | sign_bit;
            add(p, an_int(h, sign * (ints[i] + (ints[i] > 3 ? step : 0))));
            add(p, whole + (uint64_t)(ints[i] > 3 ? step : 0));
        }
    }
    for (size_t i = 0; i < LENGTH(doubles); i++)
        add(p, wv_box_double_bits_(doubles[i] | sign_bit));
    for (size_t i = 0; i < LENGTH(decimals); i++)
        add(p, a_decimal(h, sign * decimals[i].sig, decimals[i].scale));
    add(p, an_int(h, sign < 0 ? INT64_MIN : INT64_MAX));
    for (size_t count = 2; count <= LENGTH(limbs); count += count == 2 ? 14 : 4) {
        add(p, a_bigint(h, sign < 0, count, limbs));
        add(p, a_wide_decimal(h, (wv_bigint){sign < 0, count, limbs}, count == 2 ? 0 : -300));
    }
}

static void add_texts(pool *p, wv_status (*make)(wv_heap *, const char *, size_t, WValue *))
{
    static const size_t lengths[] = {0, 1, 4, 5, 6, 12, 13, 61, 62, 200};
    char text[200];
    for (size_t i = 0; i < LENGTH(lengths); i++) {
        for (size_t k = 0; k < (i != 0 ? 3U : 1U); k++) {
            WValue v = WV_NIL;
            memset(text, 'a', sizeof text);
            if (i != 0)
                text[lengths[i] - 1] = "a\0\xFF"[k];
            EXPECT_OK(make(p->heap, text, lengths[i], &v));
            add(p, v);
            if (lengths[i] > 61 && k == 0) { /* the same again, in another object */
                EXPECT_OK(make(p->heap, text, lengths[i], &v));
                add(p, v);
            }
        }
    }
    end_group(p);
}

static wv_status make_bytes(wv_heap *heap, const char *bytes, size_t length, WValue *out)
{
    return wv_make_bytes(heap, bytes, length, out);
}

static void add_times(pool *p)
{
    static const int64_t counts[] = {INT64_MIN, WV_INT_MIN / 1000 - 1, -1, 0, 1, INT64_MAX};
    wv_heap *h = p->heap;
    add(p, an_instant(WV_INT_MIN));
    add(p, an_instant(WV_INT_MAX));
    add(p, a_timestamp(h, WV_INT_MAX / 1000, WV_INT_MAX % 1000 * 1000000 + 1));
    for (size_t i = 0; i < LENGTH(counts); i++) {
        for (int32_t ns = 0; ns <= 1000000; ns += 500000)
            add(p, a_timestamp(h, counts[i], ns));
    }
    end_group(p);
    for (size_t i = 0; i < LENGTH(counts); i++) {
        add(p, nanoseconds(h, counts[i]));
        add(p, months_ms(h, (int32_t)i % 3 - 1, counts[i]));
        add(p, months_ms(h, 0, (int64_t)i - 2));
    }
    add(p, nanoseconds(h, 1000000));
    end_group(p);
    for (int32_t i = 0; i < 4; i++) {
        add(p, a_local_timestamp(h, i / 2, i));
        add(p, a_time_of_day(h, i));
        add(p, a_date(h, (wv_date){2026, 1, 1, i, 0, 0, i / 2 * 120}));
        add(p, a_date(h, (wv_date){(i - 2) * 1000000000, 1, 1, 0, 0, 0, 0}));
    }
    end_group(p);
}

static void add_the_rest(pool *p)
{
    wv_heap *h = p->heap;
    WValue one = an_int(h, 1);
    WValue v = WV_NIL;
    rng r = {1};
    for (int32_t i = 0; i < 4; i++) {
        add(p, a_currency(h, i % 2, i < 2 ? 150 : INT64_MAX, -2));
        add(p, a_quantity(h, i % 2, i < 2 ? 15 : 150, -1 - i / 2));
        EXPECT_OK(wv_box_rational((wv_rational){2 - i, i % 2 * i}, &v));
        add(p, v);
    }
    end_group(p);
    for (wv_type type = WV_TYPE_TOKEN; type < WV_TYPE_RESERVED; type++) {
        for (int i = 0; i < (type == WV_TYPE_LOCATION ? 6 : 2); i++)
            add(p, random_value(&r, type));
    }
    end_group(p);
    for (size_t i = 0; i < 4; i++) {
        add(p, a_uuid(h, &"aaaaaaaaaaaaaaaaabb"[i]));
        add(p, a_foreign(h, 5, "ab", i % 3));
        EXPECT_OK(wv_make_extension(h, i < 2 ? WV_SUBTAG_REGEX : WV_SUBTAG_UUID, "ab", i % 2, &v));
        add(p, v);
    }
    end_group(p);
    const WValue items[] = {one, one, wv_box_double(1), NOT_A_NUMBER, WV_NIL, a_string(h, "text")};
    add(p, an_array(h, NULL, 0));
    for (size_t i = 0; i < LENGTH(items); i++) {
        add(p, ARRAY(h, items[i]));
        add(p, ARRAY(h, items[i], ARRAY(h, one)));
        add(p, a_pair(h, items[i], items[LENGTH(items) - 1 - i]));
        add(p, a_pair(h, one, items[i]));
    }
    end_group(p);
}

const pool *pool_new(const wv_heap_options *options)
{
    pool *p = test_memory(1, sizeof *p);
    p->heap = test_heap(options);
    add_numbers(p, 1);
    add_numbers(p, -1);
    add(p, NOT_A_NUMBER);
    end_group(p);
    for (WValue v = WV_NIL; v <= WV_MEMO_MISS; v++)
        add(p, v);
    end_group(p);
    add_texts(p, wv_make_string);
    add_texts(p, wv_make_symbol);
    add_texts(p, make_bytes);
    add_times(p);
    add_the_rest(p);
    return p;
}

static WValue from_group(const pool *p, rng *r, size_t group)
{
    size_t first = group != 0 ? p->ends[group - 1] : 0;
    return p->values[first + random_below(r, p->ends[group] - first)];
}

void pool_fill(const pool *p, rng *r, WValue *out, size_t n)
{
    static const wv_type types[] = {WV_TYPE_INT, WV_TYPE_DOUBLE, WV_TYPE_INSTANT, WV_TYPE_STRING};
    size_t rarity = (size_t)4 << random_below(r, 12);
    size_t style = 0;
    size_t group = 0;
    wv_type type = WV_TYPE_INT;
    for (size_t i = 0; i < n; i++) {
        if (i == 0 || random_below(r, 4 * rarity) == 0) {
            style = random_below(r, 5);
            group = random_below(r, 2) != 0 ? random_below(r, p->group_count) : 0;
            type = types[random_below(r, LENGTH(types))];
        }
        switch (random_below(r, rarity) == 0 ? 0 : style) {
        case 0: out[i] = p->values[random_below(r, p->count)]; break;
        case 1: out[i] = from_group(p, r, group); break;
        case 2: out[i] = random_value(r, type); break;
        case 3: out[i] = wv_box_double((double)random_signed(r, 20) / 4); break;
        default: /* the pool's own, of one type */
            do
                out[i] = p->values[random_below(r, p->count)];
            while (wv_type_of(out[i]) != type);
        }
    }
}
