/* wv_order, and the sameness and hash codes of inline values. */
#include "base/kind.h"
#include "query/keys.h"
#include "query/pool.h"

#include <wvcodec/spec_names.h>

/* An order is transitive just if it is that of each value's number of lesser ones. */
TEST(the_order_is_total_and_extends_wv_compare)
{
    const pool *p = pool_new(NULL);
    size_t below[POOL_MAX] = {0};
    wv_kinds kinds = 0;
    for (size_t i = 0; i < p->count; i++) {
        wv_kind kind = WV_KIND_NIL;
        EXPECT_OK(wv_general_kind_of(p->heap, p->values[i], &kind));
        kinds |= WV_KIND_BIT(kind);
        for (size_t k = 0; k < p->count; k++)
            below[i] += order_of(p->heap, p->values[k], p->values[i]) < 0;
    }
    EXPECT_EQ(kinds, WV_GENERAL_KINDS);
    for (size_t i = 0; i < p->count; i++) {
        for (size_t k = 0; k < p->count; k++) {
            WValue a = p->values[i];
            WValue b = p->values[k];
            int order = order_of(p->heap, a, b);
            int compared = order;
            (void)wv_compare(p->heap, a, b, &compared);
            EXPECT_MSG(order == (below[i] > below[k]) - (below[i] < below[k]) && order == compared,
                       "values %zu and %zu", i, k);
            EXPECT(order == 0 || !are_same(p->heap, a, p->heap, b));
        }
    }
}

TEST(kinds_go_in_the_documented_order)
{
    wv_heap *h = test_heap(NULL);
    WValue one = an_int(h, 1);
    WValue fractions[3];
    for (int32_t i = 0; i < 3; i++)
        EXPECT_OK(wv_box_rational((wv_rational){i == 0 ? 9 : i, i == 0}, &fractions[i]));
    const WValue rising[] = {wv_box_double(-1e300),
                             a_decimal(h, 5, -1),
                             one,
                             wv_box_double_bits_(WV_DOUBLE_EXPONENT_),
                             NOT_A_NUMBER,
                             WV_FALSE,
                             WV_TRUE,
                             WV_UNDEF,
                             WV_MEMO_MISS,
                             a_foreign(h, 1, "", 0),
                             a_string(h, "z"),
                             a_symbol(h, "a"),
                             a_timestamp(h, 0, 1),
                             a_currency(h, 0, 9, 0),
                             a_currency(h, 1, 1, 0),
                             fractions[0],
                             fractions[1],
                             fractions[2],
                             months_ms(h, 0, INT64_MAX),
                             months_ms(h, 1, 0),
                             ARRAY(h, one, one),
                             ARRAY(h, WV_NIL),
                             a_pair(h, one, WV_NIL),
                             a_pair(h, WV_TRUE, one),
                             some_bytes(h, "", 0),
                             a_local_timestamp(h, 0, 0),
                             a_time_of_day(h, 0),
                             WV_NIL};
    for (size_t i = 1; i < LENGTH(rising); i++)
        EXPECT_MSG(order_of(h, rising[i - 1], rising[i]) < 0, "value %zu", i);
    int order = 7;
    EXPECT_STATUS(wv_order(h, one, NOT_A_NUMBER + 1, &order), WV_ERR_MALFORMED);
    EXPECT_STATUS(wv_order(NULL, one, ARRAY(h, one), &order), WV_ERR_NEEDS_HEAP);
    EXPECT_EQ(order, 7);
}

TEST(keys_rise_with_the_order)
{
    const pool *p = pool_new(NULL);
    int64_t keys[POOL_MAX];
    for (size_t i = 0; i < p->count; i++)
        EXPECT_OK(wv_key_of(p->heap, p->values[i], &keys[i]));
    for (size_t i = 0; i < p->count; i++) {
        for (size_t k = 0; k < p->count; k++) {
            if (keys[i] < keys[k] && !wv_keys_are_close(keys[i], keys[k]))
                EXPECT_MSG(order_of(p->heap, p->values[i], p->values[k]) < 0, "%zu, %zu", i, k);
        }
    }
}

/* The error is greatest where the scale is, so these have up to the most digits. */
TEST(a_rare_numbers_key_is_within_the_slack)
{
    wv_heap *heap = test_heap(NULL);
    uint64_t limbs[WV_BIGINT_MAX_BITS / 64];
    rng r = {1};
    for (size_t i = 0; i < 2000; i++) {
        size_t count = i % 200 == 0 ? LENGTH(limbs) - i / 200 : 1 + i % 3;
        for (size_t k = 0; k < count; k++)
            limbs[k] = random_bits(&r) | 1;
        int32_t scale = (int32_t)random_below(&r, 620) - 318 - (int32_t)(count * 19266 / 1000);
        WValue v = a_wide_decimal(heap, (wv_bigint){false, count, limbs}, scale);
        int64_t key = 0;
        EXPECT_OK(wv_key_of(heap, v, &key));
        for (int side = -1; side <= 1; side += 2) {
            uint64_t bits = wv_bits_of_rank(wv_rank_of_key(key) + side * WV_KEY_SLACK / 2);
            EXPECT_EQ(order_of(heap, wv_box_double_bits_(bits), v), side);
        }
    }
}

/* A caller may make the specification's structs itself, also for values that fit a word. */
BACKEND_TEST(an_object_for_an_inline_value_is_that_value)
{
    wv_heap *heap = test_heap(NULL);
    static const char *const texts[] = {"abc", "in the slab"};
    for (size_t i = 0; i <= LENGTH(texts); i++) {
        WValue made =
            a_string(heap, "a string that is so long that it needs an object of its own, here");
        WValue usual = i < LENGTH(texts) ? a_string(heap, texts[i]) : a_decimal(heap, 15, -1);
        if (i < LENGTH(texts)) {
            WString *string = wv_unbox_string_heap(made);
            string->len = (uint32_t)strlen(texts[i]);
            memcpy(string->data, texts[i], string->len + 1);
        } else {
            made = a_decimal(heap, INT64_MAX, -1);
            ((WDomainHeap *)wv_unbox_object(made))->sig = 15;
        }
        const WValue pairs[] = {WV_TRUE, made, usual, WV_TRUE, usual, made};
        uint64_t codes[3];
        uint8_t bits = 0;
        EXPECT_OK(wv_batch_hash(heap, pairs, 3, 1, codes).status);
        EXPECT_EQ(codes[1], codes[2]);
        for (size_t k = 0; k < 4; k++) {
            const WValue *three = pairs + k / 2 * 3;
            EXPECT_RESULT(wv_batch_find(heap, three, 3, pairs[1 + k % 2]), WV_OK, 1);
            EXPECT_OK(wv_batch_compare(heap, three, 3, WV_EQ, pairs[1 + k % 2], &bits, 0).status);
            EXPECT_EQ(bits, 6);
        }
    }
}

TEST(each_bit_of_a_word_or_seed_changes_each_bit_of_the_code)
{
    enum { TRIES = 1000 };
    for (size_t bit = 0; bit < 128; bit++) {
        unsigned flips[64] = {0};
        for (uint64_t i = 0; i < TRIES; i++) {
            uint64_t change = UINT64_C(1) << bit % 64;
            WValue v = WV_TAG_INT_ | i << 20;
            uint64_t changed = wv_hash_word(v, 0) ^
                               (bit < 64 ? wv_hash_word(v ^ change, 0) : wv_hash_word(v, change));
            for (size_t k = 0; k < 64; k++)
                flips[k] += changed >> k & 1;
        }
        for (size_t k = 0; k < 64; k++)
            EXPECT_MSG(flips[k] > 390 && flips[k] < 610, "bit %zu flips %zu %u times", bit, k,
                       flips[k]);
    }
}

BACKEND_TEST(long_arrays_differ_wherever_an_item_does)
{
    enum { MOST = 700 };
    const pool *p = pool_new(NULL);
    WValue items[MOST];
    rng r = {1};
    for (size_t trial = 0; trial < 300; trial++) {
        size_t n = 1 + random_below(&r, MOST);
        size_t at = trial % 4 == 0 ? n - 1 : random_below(&r, n);
        bool same = false;
        pool_fill(p, &r, items, n);
        WValue first = an_array(p->heap, items, n);
        WValue old = items[at];
        EXPECT(are_same(p->heap, first, p->heap, an_array(p->heap, items, n)));
        items[at] = p->values[random_below(&r, p->count)];
        EXPECT_EQ(are_same(p->heap, first, p->heap, an_array(p->heap, items, n)),
                  are_same(p->heap, old, p->heap, items[at]));
        items[at] = NOT_A_NUMBER + 1;
        first = an_array(p->heap, items, n);
        EXPECT_STATUS(wv_same(p->heap, first, p->heap, first, &same), WV_ERR_MALFORMED);
    }
    for (size_t n = 100; n <= 101; n++) {
        wv_heap *heap = test_heap(&(wv_heap_options){.visit_limit = 100});
        WValue nils = an_array(heap, test_memory(n, sizeof(WValue)), n);
        EXPECT_STATUS(wv_same(heap, nils, heap, nils, &(bool){false}),
                      n == 100 ? WV_OK : WV_ERR_LIMIT);
    }
}
