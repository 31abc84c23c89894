/* Plain doubles and integers. */
#include "cases.h"

#include <fenv.h>

enum { BATCH = 20000 };

static void expect_call(const char *name, call which, uint64_t word, outcome wanted)
{
    conversion c = conversion_of(name, which);
    c.options.round = true; /* which never applies to an integer */
    expect_in_every_lane(&c, word, wanted);
}

static void expect_int(const char *name, int64_t i, uint64_t word)
{
    expect_call(name, BOX_INTS, (uint64_t)i, gives(word));
    expect_call(name, UNBOX_INTS, word, gives((uint64_t)i));
}

static void expect_no_room(const char *name, int64_t i)
{
    expect_call(name, BOX_INTS, (uint64_t)i, refuses(WV_ERR_RANGE));
}

BACKEND_TEST(integers_at_the_limits)
{
    expect_int("elle", WV_INT_MIN, 0x7FF8800000000000);
    expect_no_room("elle", WV_INT_MAX + 1);
    expect_int("qnan", INT32_MIN, 0x7FF8000480000000);
    expect_no_room("qnan", INT64_C(1) << 31);

    expect_int("pit", -(1 << 30), 0xFFFFFFFF80000000);
    expect_int("pit", 1 << 30, 0x4E80000000000005);
    expect_int("pit", -(1 << 30) - 1, 0xCE80000002000005);
    expect_int("pit", (INT64_C(1) << 53) - 1, 0x59FFFFFFFFFFFFFD);
    expect_int("pit", INT64_C(1) << 53, 0x5A00000000000005);
    expect_int("pit", INT64_MIN, 0xDF00000000000005);
    expect_no_room("pit", (INT64_C(1) << 53) + 1);
    expect_no_room("pit", INT64_MAX);

    expect_int("tacit", 0, WV_TACIT_NIL);
    expect_int("tacit", -32768, 0x7FC18000);
    expect_int("tacit", 32768, 0x47000000);
    expect_int("tacit", -32769, 0xC7000100);
    expect_int("tacit", 1 << 24, 0x4B800000);
    expect_int("tacit", INT32_MIN, 0xCF000000);
    expect_int("tacit", INT64_C(1) << 31, 0x4F000000);
    expect_int("tacit", INT64_MIN, 0xDF000000);
    expect_no_room("tacit", (1 << 24) + 1);
    expect_no_room("tacit", INT64_MAX);
}

BACKEND_TEST(only_a_float_that_stands_for_an_integer_unboxes_as_one)
{
    /* 0, 1, -2^30, 2^30 + 1/2, 2^63 and null */
    static const uint64_t pit[] = {
        0x5,        0x3F80000000000005, 0xCE80000000000005, 0x4E80000001000005, 0x5F00000000000005,
        WV_PIT_NULL};
    /* -0, 1, -32768, 32768.5, 2^63, infinity, NaN and a subnormal */
    static const uint32_t tacit[] = {0x80000000, 0x3F800000, 0xC7000000, 0x47000080,
                                     0x5F000000, 0x7F800000, 0x7FC00000, 1};
    for (size_t i = 0; i < LENGTH(pit); i++)
        expect_call("pit", UNBOX_INTS, pit[i], refuses(WV_ERR_TYPE));
    for (size_t i = 0; i < LENGTH(tacit); i++)
        expect_call("tacit", UNBOX_INTS, tacit[i], refuses(WV_ERR_TYPE));
    expect_call("tacit", UNBOX_INTS, 0, gives(0)); /* as an export writes 0 */
    expect_call("tacit", UNBOX_INTS, 0x7F800001, refuses(WV_ERR_MALFORMED));
    expect_call("pit", UNBOX_INTS, 0x80000000, refuses(WV_ERR_MALFORMED));
    expect_call("elle", UNBOX_INTS, 0x4270000000000000, refuses(WV_ERR_TYPE));
}

BACKEND_TEST(one_number_type_stores_wide_integers_as_doubles)
{
    expect_int("jsc", INT32_MIN, 0xFFFE000080000000);
    expect_int("jsc", INT64_C(1) << 31, 0x41E2000000000000);
    expect_int("jsc", (INT64_C(1) << 53) - 1, 0x4341FFFFFFFFFFFF);
    expect_int("jsc", INT64_MIN, 0xC3E2000000000000);
    expect_int("quickjs", INT64_C(1) << 47, 0xC2E7FFF600000000);
    expect_int("luajit", 0, 0);
    expect_int("luajit", -1, 0xBFF0000000000000);
    expect_int("wren", INT64_C(1) << 62, 0x43D0000000000000);
    expect_no_room("jsc", (INT64_C(1) << 53) + 1);
    expect_no_room("janet", INT64_MAX);
}

BACKEND_TEST(one_number_type_unboxes_either_form)
{
    expect_call("jsc", UNBOX_DOUBLES, 0xFFFE0000FFFFFFFF, gives(0xBFF0000000000000));
    expect_call("jsc", UNBOX_DOUBLES, 0xFFFE000000000000, gives(0));
    expect_call("jsc", UNBOX_INTS, 0x3FF2000000000000, gives(1));
    expect_call("jsc", UNBOX_INTS, 0x0002000000000000, gives(0));

    /* -0, a subnormal, 0.5, 1.5, 2^52 - 0.5, 2^63, infinity and both NaNs */
    static const uint64_t others[] = {0x8000000000000000, 1,
                                      0x3FE0000000000000, 0x3FF8000000000000,
                                      0x432FFFFFFFFFFFFF, 0x43E0000000000000,
                                      0x7FF0000000000000, 0x7FF8000000000000,
                                      0xFFF8000000000000};
    for (size_t i = 0; i < LENGTH(others); i++) {
        expect_call("luajit", UNBOX_INTS, others[i], refuses(WV_ERR_TYPE));
        expect_call("spidermonkey-115", UNBOX_INTS, others[i], refuses(WV_ERR_TYPE));
    }
}

static void expect_same(outcome got, outcome wanted)
{
    EXPECT_STATUS(got.status, wanted.status);
    EXPECT_EQ(got.word, wanted.word);
}

static void check_boxing(rng *r, const wv_layout *layout, bool may_round, uint64_t *in)
{
    conversion export = {layout, EXPORT, {.round = may_round}};
    conversion doubles = {layout, BOX_DOUBLES, export.options};
    conversion ints = {layout, BOX_INTS, export.options};
    conversion unbox = {layout, UNBOX_INTS, export.options};
    fill_input(r, &doubles, in, BATCH, false);
    for (size_t i = 0; i < BATCH; i++)
        expect_same(convert_one(&doubles, in[i]), convert_one(&export, wv_box_double_bits_(in[i])));
    fill_input(r, &ints, in, BATCH, false);
    for (size_t i = 0; i < BATCH; i++) {
        WValue v = WV_NIL;
        outcome boxed = convert_one(&ints, in[i]);
        if (in[i] != 0 && wv_box_int((int64_t)in[i], &v) == WV_OK)
            expect_same(boxed, convert_one(&export, v));
        if (boxed.status == WV_OK)
            expect_same(convert_one(&unbox, boxed.word), gives(in[i]));
    }
}

static void check_unboxing(rng *r, const wv_layout *layout, void *in)
{
    conversion import = {.layout = layout, .call = IMPORT};
    conversion doubles = {.layout = layout, .call = UNBOX_DOUBLES};
    conversion ints = {.layout = layout, .call = UNBOX_INTS};
    conversion box = {.layout = layout, .call = BOX_INTS};
    fill_input(r, &import, in, BATCH, false);
    for (size_t i = 0; i < BATCH; i++) {
        uint64_t word = get_word(in, i, in_width(&import));
        outcome v = convert_one(&import, word);
        bool may_be_number = is_ruby(layout) && v.status == WV_ERR_REFERENCE && word % 8 == 0;
        outcome other =
            refuses(v.status == WV_ERR_MALFORMED || may_be_number ? v.status : WV_ERR_TYPE);
        bool int_is_double = has_one_number_type(layout) && wv_is_int(v.word);
        WValue number = int_is_double ? wv_box_double((double)wv_unbox_int(v.word)) : v.word;
        expect_same(convert_one(&doubles, word),
                    wv_is_double(number) ? gives(number - WV_DOUBLE_BIAS_) : other);
        outcome integer = convert_one(&ints, word);
        if (wv_is_int(v.word))
            expect_same(integer, gives((uint64_t)wv_unbox_int(v.word)));
        else if (integer.status != WV_OK)
            expect_same(integer, other);
        else if (has_one_number_type(layout))
            EXPECT_EQ(wv_box_double((double)(int64_t)integer.word), v.word);
        else if (word != 0)
            expect_same(convert_one(&box, integer.word), gives(word));
    }
}

TEST(plain_numbers_follow_export_and_import)
{
    void *in = test_memory(BATCH, 8);
    rng r = {1};
    for (size_t i = 0; wv_layout_at(i) != NULL; i++) {
        check_boxing(&r, wv_layout_at(i), false, in);
        check_boxing(&r, wv_layout_at(i), true, in);
        check_unboxing(&r, wv_layout_at(i), in);
    }
}

TEST(tacit_rounds_as_the_hardware_does)
{
    conversion exact = conversion_of("tacit", BOX_DOUBLES);
    conversion rounding = {exact.layout, BOX_DOUBLES, {.round = true}};
    conversion unbox = conversion_of("tacit", UNBOX_DOUBLES);
    uint64_t *in = test_memory(5 * BATCH, 8);
    EXPECT(fesetenv(FE_DFL_ENV) == 0); /* -ffast-math starts with flush-to-zero */
    fill_input(&(rng){2}, &rounding, in, 5 * BATCH, true);
    for (size_t i = 0; i < 5 * BATCH; i++) {
        if ((in[i] & WV_DOUBLE_MAGNITUDE_) > WV_DOUBLE_EXPONENT_)
            continue;
        volatile float stored = (float)wv_unbox_double(in[i] + WV_DOUBLE_BIAS_);
        float narrow = stored;
        uint64_t wide = wv_box_double(narrow) - WV_DOUBLE_BIAS_;
        uint32_t word = 0;
        memcpy(&word, &narrow, sizeof word);
        expect_same(convert_one(&rounding, in[i]), gives(word));
        expect_same(convert_one(&exact, in[i]),
                    wide == in[i] ? gives(word) : refuses(WV_ERR_INEXACT));
        expect_same(convert_one(&unbox, word), gives(wide));
    }
}
