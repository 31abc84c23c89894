/* Known answers for the batch calls, in every lane and in the tail. */
#include "support/random.h"
#include "support/table.h"
#include "support/test.h"

#include <stdlib.h>

enum { N = 71 }; /* two blocks of the widest kernel, and a tail */

static void expect_double_boxes_to(uint64_t bits, WValue wanted)
{
    for (size_t at = 0; at < N; at++) {
        double in[N] = {0};
        double back[N];
        WValue out[N];
        memcpy(&in[at], &bits, sizeof bits);
        wv_batch_box_doubles(in, N, out);
        EXPECT_EQ(wv_box_double(in[at]), wanted);
        for (size_t i = 0; i < N; i++)
            EXPECT_EQ(out[i], i == at ? wanted : 0x0001000000000000);
        EXPECT_RESULT(wv_batch_unbox_doubles(out, N, back), WV_OK, N);
        uint64_t unboxed;
        memcpy(&unboxed, &back[at], sizeof unboxed);
        EXPECT_EQ(unboxed, wanted - 0x0001000000000000);
    }
}

BACKEND_TEST(nans_that_look_like_tags_become_canonical)
{
    static const uint64_t nans[] = {0xFFFF000012345670, 0xFFFF000000000002, 0xFFF8000000000000,
                                    0x7FF0000000000001, 0xFFF0000000000001, 0x7FFFFFFFFFFFFFFF};
    for (size_t i = 0; i < LENGTH(nans); i++)
        expect_double_boxes_to(nans[i], 0x7FF9000000000000);
}

BACKEND_TEST(zeros_subnormals_and_infinities_keep_their_bits)
{
    expect_double_boxes_to(0x8000000000000000, 0x8001000000000000);
    expect_double_boxes_to(0x0000000000000001, 0x0001000000000001);
    expect_double_boxes_to(0x800FFFFFFFFFFFFF, 0x8010FFFFFFFFFFFF);
    expect_double_boxes_to(0x7FF0000000000000, 0x7FF1000000000000);
    expect_double_boxes_to(0xFFF0000000000000, 0xFFF1000000000000);
}

BACKEND_TEST(ints_and_instants_stop_at_48_bits)
{
    int64_t edge = INT64_C(1) << 47;
    for (size_t at = 0; at + 4 <= N; at++) {
        int64_t in[N] = {0};
        int64_t back[N];
        WValue out[N];
        memcpy(in + at, (int64_t[]){edge - 1, edge, -edge, -edge - 1}, 4 * sizeof *in);
        EXPECT_RESULT(wv_batch_box_ints(in, N, out), WV_ERR_RANGE, at + 1);
        EXPECT_EQ(out[at], 0xFFFA7FFFFFFFFFFF);
        in[at + 1] = -1;
        EXPECT_RESULT(wv_batch_box_instants(in, N, out), WV_ERR_RANGE, at + 3);
        EXPECT_EQ(out[at + 2], 0xFFFB800000000000);
        EXPECT_RESULT(wv_batch_unbox_instants(out, at + 3, back), WV_OK, at + 3);
        EXPECT(memcmp(back, in, (at + 3) * sizeof *in) == 0);
        EXPECT_RESULT(wv_batch_unbox_ints(out, at + 3, back), WV_ERR_TYPE, 0);
    }
}

BACKEND_TEST(unboxing_doubles_goes_by_type_not_validity)
{
    for (size_t at = 0; at < N; at++) {
        WValue words[N];
        double out[N];
        for (size_t i = 0; i < N; i++)
            words[i] = 0xFFF8FFFFFFFFFFFF;
        EXPECT_RESULT(wv_batch_unbox_doubles(words, N, out), WV_OK, N);
        words[at] = at % 2 ? 0xFFF9000000000000 : 0x0000FFFFFFFFFFFF;
        EXPECT_RESULT(wv_batch_unbox_doubles(words, N, out), WV_ERR_TYPE, at);
    }
}

BACKEND_TEST(every_vector_word_in_every_lane)
{
    size_t count = 0;
    const table_row *rows = table_read("words.tsv", &count);
    for (size_t row = 0; row < count; row++) {
        bool valid = strcmp(rows[row].cells[2], "yes") == 0;
        for (size_t at = 0; at < N; at++) {
            WValue words[N];
            uint8_t types[N];
            uint64_t counts[WV_TYPE_COUNT];
            for (size_t i = 0; i < N; i++)
                words[i] = wv_box_double(1.5);
            words[at] = strtoull(rows[row].cells[0], NULL, 16);
            wv_batch_classify(words, N, types);
            EXPECT_MSG(strcmp(wv_type_name((wv_type)types[at]), rows[row].cells[1]) == 0,
                       "line %d, lane %zu", rows[row].line, at);
            wv_batch_histogram(words, N, counts);
            EXPECT_EQ(counts[types[at]], types[at] == WV_TYPE_DOUBLE ? N : 1);
            EXPECT_RESULT(wv_batch_validate(words, N), valid ? WV_OK : WV_ERR_MALFORMED,
                          valid ? N : at);
        }
    }
}

/* A run's short cut looks at some bits only, so each is flipped in turn. */
BACKEND_TEST(one_changed_bit_ends_a_run_of_one_type)
{
    enum { RUN = 400 };
    WValue words[RUN];
    uint8_t types[RUN];
    uint64_t counts[WV_TYPE_COUNT];
    rng r = {7};
    for (int round = 0; round < 300; round++) {
        WValue usual = round < 20 ? (WValue)round : random_word(&r);
        for (size_t i = 0; i < RUN; i++)
            words[i] = usual;
        for (int bit = 0; bit < 64; bit++) {
            size_t at = 64 + random_below(&r, 256);
            words[at] ^= UINT64_C(1) << bit;
            wv_type odd = wv_type_of(words[at]);
            wv_batch_classify(words, RUN, types);
            wv_batch_histogram(words, RUN, counts);
            EXPECT_EQ(types[at], odd);
            EXPECT_EQ(counts[odd], odd == wv_type_of(usual) ? RUN : 1);
            words[at] = usual;
        }
    }
}

BACKEND_TEST(validate_agrees_with_the_scalar_core_on_random_words)
{
    enum { MANY = 100000 };
    WValue *words = test_memory(MANY, sizeof *words);
    rng r = {2};
    for (size_t i = 0; i < MANY; i++)
        words[i] = random_word(&r);
    for (size_t i = 0; i < MANY; i++) {
        size_t stop = i + wv_batch_validate(words + i, MANY - i).count;
        for (; i < stop; i++)
            EXPECT_MSG(wv_is_valid(words[i]), "accepted %#" PRIx64, words[i]);
        EXPECT(i == MANY || !wv_is_valid(words[i]));
    }
}
