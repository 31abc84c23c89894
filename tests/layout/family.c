/* The NaN-boxing family's kernels on constants that no listed layout has: a bias on doubles, tags
 * in the negative NaNs, and singletons that differ in their high bits or are missing. */
#include "cases.h"
#include "layout/nanbox.h"

enum { DOUBLE = WV_NANBOX_DOUBLE, INT, SINGLETON, POINTER };

static const struct wv_layout_kind kinds[] = {{"double", WV_OK},
                                              {"int", WV_OK},
                                              {"singleton", WV_ERR_NO_TWIN},
                                              {"pointer", WV_ERR_REFERENCE}};

#define BIAS (UINT64_C(1) << 49)

static const struct wv_nanbox_row biased_rows[] = {
    WV_ROW_TAG(UINT64_C(0xFFFE000000000000), UINT32_MAX, INT),
    WV_ROW_TAG(0, 0xF, SINGLETON),
    WV_ROW_TAG(0, BIAS - 1, POINTER),
};
static const wv_layout biased = {
    "biased",
    WV_LAYOUT_KINDS(kinds),
    WV_NANBOX_ROWS(biased_rows),
    .nanbox = {BIAS, WV_DOUBLE_NAN_ + BIAS, 0xFFFE000000000000, UINT32_MAX, {0x2, 0x6, 0x7, BIAS}},
};

static const struct wv_nanbox_row negative_rows[] = {
    WV_ROW_TAG(UINT64_C(0xFFF9000000000000), 0xFFFFFFFFFF, INT),
    {0xFFFE000000000000, UINT64_MAX, SINGLETON, 0},
    {0xFFF8000000000001, UINT64_MAX, POINTER, 0},
};
static const wv_layout negative = {
    "negative",
    WV_LAYOUT_KINDS(kinds),
    WV_NANBOX_ROWS(negative_rows),
    .nanbox = {0,
               0xFFF8000000000000,
               0xFFF9000000000000,
               0xFFFFFFFFFF,
               {UINT64_MAX, 0xFFFF7FFFFFFFFFFF, 0xFFFEFFFFFFFFFFFF, 0}},
};

static void expect_twins(const wv_layout *layout, WValue v, uint64_t word)
{
    expect_in_every_lane(&(conversion){.layout = layout, .call = EXPORT}, v,
                         (outcome){WV_OK, word});
    expect_in_every_lane(&(conversion){.layout = layout, .call = IMPORT}, word,
                         (outcome){WV_OK, v});
}

static void expect_refused(const wv_layout *layout, call which, uint64_t word, wv_status reason)
{
    expect_in_every_lane(&(conversion){.layout = layout, .call = which}, word,
                         (outcome){reason, 0});
}

BACKEND_TEST(a_table_is_enough_for_a_new_layout)
{
    expect_twins(&biased, wv_box_double(1), 0x3FF2000000000000);
    expect_twins(&biased, wv_box_double_bits_(0), BIAS);
    expect_twins(&biased, wv_box_double_bits_(UINT64_MAX), 0x7FFA000000000000);
    expect_twins(&biased, 0xFFFAFFFFFFFFFFFF, 0xFFFE0000FFFFFFFF);
    expect_twins(&biased, WV_NIL, 0x2);
    expect_twins(&biased, WV_TRUE, 0x7);
    expect_refused(&biased, EXPORT, WV_UNDEF, WV_ERR_NO_TWIN);
    expect_refused(&biased, IMPORT, 0, WV_ERR_NO_TWIN);
    expect_refused(&biased, IMPORT, 0x7F0000001000, WV_ERR_REFERENCE);

    expect_twins(&negative, wv_box_double_bits_(UINT64_MAX), 0xFFF8000000000000);
    expect_twins(&negative, 0xFFFAFF8000000000, 0xFFF9008000000000);
    expect_twins(&negative, WV_NIL, UINT64_MAX);
    expect_twins(&negative, WV_FALSE, 0xFFFF7FFFFFFFFFFF);
    expect_refused(&negative, EXPORT, 0xFFFA008000000000, WV_ERR_RANGE);

    void *in = test_memory(2000, 8);
    rng r = {1};
    for (int i = 0; i < 2 * CALLS; i++) {
        conversion c = {.layout = i < CALLS ? &biased : &negative, .call = (call)(i % CALLS)};
        fill_input(&r, &c, in, 2000, false);
        expect_as_one_by_one(&c, in, 2000);
    }
}
