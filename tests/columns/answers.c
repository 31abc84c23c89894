/* The column kernels against the scalar core and against known answers. */
#include "support/random.h"
#include "support/test.h"

#include <fenv.h>

enum { N = 1000, BYTES = N / 8 + 3 };

#define CANONICAL_NAN UINT64_C(0x7FF9000000000000)

static bool bit_at(const uint8_t *bits, size_t at) { return bits[at / 8] >> at % 8 & 1; }

/* The bitmap was all `prefill`, and the call wrote `count` bits from `offset` on. */
static void expect_other_bits_kept(const uint8_t *bits, size_t offset, size_t count, bool prefill)
{
    for (size_t at = 0; at < 8 * BYTES; at++)
        EXPECT((at >= offset && at < offset + count) || bit_at(bits, at) == prefill);
}

BACKEND_TEST(split_groups_by_type_and_merge_restores)
{
    enum { LONG = 5000 };
    WValue *in = test_memory(LONG, sizeof *in);
    WValue *columns = test_memory(LONG, sizeof *in);
    WValue *back = test_memory(LONG, sizeof *in);
    uint8_t *types = test_memory(LONG, 1);
    rng r = {1};
    for (size_t kinds = 1; kinds <= WV_TYPE_COUNT; kinds++) {
        for (size_t i = 0; i < LONG; i++) {
            wv_type type = (wv_type)((5 + 7 * random_below(&r, kinds)) % WV_TYPE_RESERVED);
            in[i] = kinds == WV_TYPE_COUNT ? random_word(&r) : random_value(&r, type);
        }
        uint64_t counts[WV_TYPE_COUNT];
        wv_batch_split(in, LONG, types, columns, counts);
        const WValue *next = columns;
        for (wv_type type = 0; type < WV_TYPE_COUNT; type++) {
            const WValue *first = next;
            for (size_t i = 0; i < LONG; i++) {
                if (types[i] == type)
                    EXPECT(wv_type_of(in[i]) == type && *next++ == in[i]);
            }
            EXPECT_EQ(counts[type], next - first);
        }
        EXPECT(next == columns + LONG);
        EXPECT_RESULT(wv_batch_merge(types, columns, counts, LONG, back), WV_OK, LONG);
        EXPECT(memcmp(in, back, LONG * sizeof *in) == 0);
    }
}

BACKEND_TEST(nullable_ints_round_trip_at_every_bit_offset)
{
    WValue in[N];
    WValue back[N];
    int64_t ints[N];
    uint8_t validity[BYTES];
    rng r = {2};
    for (size_t offset = 0; offset < 16; offset++) {
        for (size_t i = 0; i < N; i++)
            in[i] = random_below(&r, 3) ? random_value(&r, WV_TYPE_INT) : WV_NIL;
        size_t n = N - 1 - offset / 2;
        in[n] = WV_TRUE;
        memset(validity, offset % 3 ? 0xFF : 0, BYTES);
        EXPECT_RESULT(wv_batch_unbox_nullable_ints(in, N, ints, validity, offset), WV_ERR_TYPE, n);
        expect_other_bits_kept(validity, offset, n, offset % 3);
        for (size_t i = 0; i < n; i++) {
            EXPECT_EQ(bit_at(validity, offset + i), in[i] != WV_NIL);
            EXPECT_EQ(ints[i], in[i] != WV_NIL ? wv_unbox_int(in[i]) : 0);
            ints[i] = in[i] != WV_NIL ? ints[i] : INT64_MIN;
        }
        EXPECT_RESULT(wv_batch_box_nullable_ints(ints, validity, offset, n, back), WV_OK, n);
        EXPECT(memcmp(in, back, n * sizeof *in) == 0);
    }
}

BACKEND_TEST(nullable_doubles_and_instants_keep_their_values)
{
    static const uint64_t bits[4] = {0xFFF9000000000007, 0x8000000000000000, 1, 0xFFFF000000000002};
    static const WValue boxed[4] = {CANONICAL_NAN, 0x8001000000000000, 0x0001000000000001, WV_NIL};
    uint8_t validity[8];
    double doubles[64];
    int64_t ms[64];
    WValue words[64];
    memset(validity, 0x77, sizeof validity);
    for (size_t i = 0; i < 64; i++) {
        memcpy(&doubles[i], &bits[i % 4], sizeof *doubles);
        ms[i] = -1;
    }
    wv_batch_box_nullable_doubles(doubles, validity, 0, 64, words);
    memset(validity, 0, sizeof validity);
    EXPECT_RESULT(wv_batch_unbox_nullable_doubles(words, 64, doubles, validity, 0), WV_OK, 64);
    for (size_t i = 0; i < 64; i++) {
        uint64_t got = 0;
        memcpy(&got, &doubles[i], sizeof got);
        EXPECT_EQ(words[i], boxed[i % 4]);
        EXPECT_EQ(got, i % 4 == 3 ? 0 : words[i] - (UINT64_C(1) << 48));
    }
    EXPECT_RESULT(wv_batch_box_nullable_instants(ms, validity, 0, 64, words), WV_OK, 64);
    for (size_t i = 0; i < 64; i++)
        EXPECT_EQ(words[i], i % 4 == 3 ? WV_NIL : 0xFFFBFFFFFFFFFFFF);

    wv_batch_box_nullable_doubles(doubles, NULL, 5, 64, words);
    EXPECT_EQ(words[3], wv_box_double(0.0));
    EXPECT_RESULT(wv_batch_box_nullable_ints(ms, NULL, 5, 64, words), WV_OK, 64);
    EXPECT_EQ(words[3], 0xFFFAFFFFFFFFFFFF);
    EXPECT_RESULT(wv_batch_box_nullable_instants(ms, NULL, 5, 64, words), WV_OK, 64);
    EXPECT_EQ(words[3], 0xFFFBFFFFFFFFFFFF);
}

/* The fast-math build runs this with subnormals flushed to zero. */
BACKEND_TEST(floats_widen_exactly_in_every_lane)
{
    static const struct {
        uint32_t narrow;
        uint64_t wide;
    } cases[] = {
        {0xFFC80000, 0x7FF8000000000000}, {0x7F800001, 0x7FF8000000000000},
        {0xFF800000, 0xFFF0000000000000}, {0x80000000, 0x8000000000000000},
        {0x00000001, 0x36A0000000000000}, {0x807FFFFF, 0xB80FFFFFC0000000},
        {0x00800000, 0x3810000000000000}, {0x7F7FFFFF, 0x47EFFFFFE0000000},
        {0x3DCCCCCD, 0x3FB99999A0000000},
    };
    for (size_t c = 0; c < LENGTH(cases); c++) {
        for (size_t at = 0; at < 70; at++) {
            float in[300] = {0};
            WValue out[300];
            memcpy(&in[at], &cases[c].narrow, sizeof *in);
            wv_batch_box_floats(in, at < 19 ? 19 : 300, out);
            EXPECT_EQ(out[at], cases[c].wide + (UINT64_C(1) << 48));
        }
    }
}

BACKEND_TEST(int32s_keep_their_sign)
{
    static const int32_t in[9] = {INT32_MIN, -1, 0, 1, INT32_MAX, -65536, 65536, -7, INT32_MIN};
    WValue out[9];
    wv_batch_box_int32s(in, 9, out);
    for (size_t i = 0; i < 9; i++)
        EXPECT(wv_is_int(out[i]) && wv_unbox_int(out[i]) == in[i]);
}

BACKEND_TEST(numbers_unbox_exactly_in_any_rounding_mode)
{
    static const int modes[] = {FE_DOWNWARD, FE_UPWARD, FE_TOWARDZERO, FE_TONEAREST};
    static const uint64_t cases[][2] = {
        {0xFFFA000000000000, 0x0000000000000000}, {0xFFFAFFFFFFFFFFFF, 0xBFF0000000000000},
        {0xFFFA7FFFFFFFFFFF, 0x42DFFFFFFFFFFFC0}, {0xFFFA800000000000, 0xC2E0000000000000},
        {0x8001000000000000, 0x8000000000000000}, {0x0001000000000001, 0x0000000000000001},
        {0xFFF8FFFFFFFFFFFF, 0xFFF7FFFFFFFFFFFF},
    };
    WValue in[39];
    double out[39];
    for (size_t i = 0; i < LENGTH(in); i++)
        in[i] = cases[i % LENGTH(cases)][0];
    for (size_t m = 0; m < LENGTH(modes); m++) {
        EXPECT_EQ(fesetround(modes[m]), 0);
        EXPECT_RESULT(wv_batch_unbox_numbers(in, LENGTH(in), out), WV_OK, LENGTH(in));
        for (size_t i = 0; i < LENGTH(in); i++) {
            uint64_t got = 0;
            memcpy(&got, &out[i], sizeof got);
            EXPECT_EQ(got, cases[i % LENGTH(cases)][1]);
        }
    }
}

BACKEND_TEST(bitmaps_agree_with_the_predicates)
{
    WValue in[N];
    WValue bools[N];
    uint8_t truthy[BYTES];
    uint8_t matches[BYTES];
    rng r = {3};
    for (size_t offset = 0; offset < 16; offset++) {
        uint32_t types = (uint32_t)random_bits(&r);
        for (size_t i = 0; i < N; i++)
            in[i] = random_word(&r);
        memset(truthy, 0xFF, BYTES);
        memset(matches, 0, BYTES);
        size_t truthy_left = wv_batch_truthy(in, N, truthy, offset);
        size_t matches_left = wv_batch_match_types(in, N, types, matches, offset);
        wv_batch_box_bools(truthy, offset, N, bools);
        for (size_t i = 0; i < N; i++) {
            EXPECT_EQ(bit_at(truthy, offset + i), wv_is_truthy(in[i]));
            EXPECT_EQ(bit_at(matches, offset + i), (types & WV_TYPE_BIT(wv_type_of(in[i]))) != 0);
            EXPECT_EQ(bools[i], wv_box_bool(wv_is_truthy(in[i])));
            truthy_left -= bit_at(truthy, offset + i);
            matches_left -= bit_at(matches, offset + i);
        }
        EXPECT(truthy_left == 0 && matches_left == 0);
        expect_other_bits_kept(truthy, offset, N, true);
        expect_other_bits_kept(matches, offset, N, false);
    }
}
