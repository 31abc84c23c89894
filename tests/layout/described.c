/* Layouts that users describe. */
#include "cases.h"
#include "layout/layout.h"
#include "quickjs.h"
#include "support/allocator.h"

#define SIGN (UINT64_C(1) << 63)

enum { RANGES_MAX = 64 };

typedef struct scheme {
    wv_layout_description description;
    wv_layout_range ranges[RANGES_MAX];
} scheme;

/* ---- Checks at creation ---- */

static scheme *copy_of_quickjs(void)
{
    scheme *s = test_memory(1, sizeof *s);
    memcpy(s->ranges, quickjs_ranges, sizeof quickjs_ranges);
    s->description = quickjs;
    s->description.ranges = s->ranges;
    return s;
}

static void expect_refusal(const wv_layout_description *d, wv_status status, const char *message)
{
    wv_error error = {"stale"};
    wv_layout *layout = NULL;
    EXPECT_STATUS(wv_layout_new(d, NULL, &layout), status);
    EXPECT_STATUS(wv_layout_new(d, &error, &layout), status);
    EXPECT(layout == NULL && strstr(error.message, "stale") == NULL);
    EXPECT_SAYS(error, message);
}

/* Makes one change to QuickJS's description, as `d` and its `ranges`. */
#define EXPECT_FAULT(change, message)                 \
    do {                                              \
        scheme *s = copy_of_quickjs();                \
        wv_layout_description *d = &s->description;   \
        wv_layout_range *ranges = s->ranges;          \
        (void)ranges, (void)(change);                 \
        expect_refusal(d, WV_ERR_MALFORMED, message); \
    } while (0)

TEST(overlaps_are_named)
{
    EXPECT_FAULT(ranges[9].last++, "ranges[10] (\"string\") overlaps ranges[9] (\"symbol\"): both "
                                   "have the word 0xFFFFFFF900000000");
    EXPECT_FAULT(ranges[2].first = ranges[2].last = ranges[3].first,
                 "ranges[3] (\"bool\") overlaps ranges[2] (\"bool\")");
    EXPECT_FAULT(ranges[0].first--, "ranges[7] (\"bigint\") overlaps ranges[0] (\"double\")");
    EXPECT_FAULT(
        d->double_bias = 0,
        "ranges[1] (\"int\") overlaps the doubles: 0x0 is the word of the number with bits 0x0");
    EXPECT_FAULT(ranges[7].last = SIGN,
                 "ranges[7] (\"bigint\") overlaps the doubles: 0x7FFF600000000 is the word of the "
                 "number with bits 0x8000000000000000");
    EXPECT_FAULT(ranges[8].first = 0xFFF7FFF600000000, "number with bits 0x7FF0000000000000");
}

TEST(every_number_and_the_nan_need_a_range_of_doubles)
{
    EXPECT_FAULT(ranges[0].first = 0x0007FFF600000001,
                 "no range of doubles has 0x7FFF600000000, the word of the number with bits "
                 "0x8000000000000000");
    EXPECT_FAULT(ranges[0].last = 0xFFF7FFF5FFFFFFFF, "the number with bits 0x7FF0000000000000");
    EXPECT_FAULT(d->nan = 0, "nan, 0x0, must be in a range of doubles");
    EXPECT_FAULT(d->nan = 0x7FF8000000000000 - SIGN / 2, "and a NaN once double_bias is taken off");
    EXPECT_FAULT(ranges[0].last = 0xFFF7FFF600000000, "nan, 0xFFFFFFF600000000, must be");
}

TEST(each_range_is_checked)
{
    /* NOLINTNEXTLINE(clang-analyzer-optin.core.EnumCastOutOfRange): that is the fault */
    EXPECT_FAULT(ranges[4].role = WV_ROLE_MINUS_INFINITY + 1,
                 "ranges[4] (\"null\") has an unknown role");
    EXPECT_FAULT(ranges[9].last = 0, "ranges[9] (\"symbol\") ends before it begins");
    EXPECT_FAULT(ranges[4].last++, "has more than one word");
    EXPECT_FAULT(ranges[1].last--, "ranges[1] (\"int\") must hold ints in its low 1 to 48 bits");
    EXPECT_FAULT(ranges[1].last = 0, "low 1 to 48 bits");
    EXPECT_FAULT(ranges[1].last = WV_BITS_(48, 0), "low 1 to 48 bits");
    EXPECT_FAULT((ranges[1].first = 1, ranges[1].last = 2), "low 1 to 48 bits");
    EXPECT_FAULT(ranges[5].role = WV_ROLE_NIL,
                 "ranges[5] (\"undefined\") has the role of ranges[4] (\"null\")");
    EXPECT_FAULT(ranges[7].role = WV_ROLE_INT, "has the role of ranges[1] (\"int\")");
    EXPECT_FAULT((ranges[9].kind = "a\x1B[2J\"", ranges[9].last = 0), "(\"a\\x1B[2J\\\"\")");
}

TEST(a_description_must_be_complete)
{
    expect_refusal(NULL, WV_ERR_MALFORMED, "no name");
    EXPECT_FAULT(d->name = NULL, "no name");
    EXPECT_FAULT(d->ranges = NULL, "1 to 255 ranges");
    EXPECT_FAULT(d->range_count = 0, "1 to 255 ranges");
    EXPECT_FAULT(d->range_count = 256, "1 to 255 ranges");
    EXPECT_FAULT(ranges[0].kind = NULL, "ranges[0] needs the name");

    wv_layout_description d = quickjs;
    d.reserved[7] = &d;
    expect_refusal(&d, WV_ERR_UNSUPPORTED, "reserved");
}

TEST(a_layout_owns_its_description)
{
    scheme *s = copy_of_quickjs();
    test_allocator *allocator = test_allocator_new();
    char name[] = "mine";
    char kind[] = "text";
    wv_error error = {"untouched"};
    wv_layout *layout = NULL;
    s->description.allocator = &allocator->hooks;
    s->description.name = name;
    s->ranges[10].kind = kind;
    EXPECT_OK(wv_layout_new(&s->description, &error, &layout));
    EXPECT_SAYS(error, "untouched");

    allocator->fail_at = allocator->calls + 1;
    wv_layout *second = NULL;
    EXPECT_STATUS(wv_layout_new(&s->description, &error, &second), WV_ERR_NO_MEMORY);
    EXPECT_SAYS(error, wv_status_text(WV_ERR_NO_MEMORY));

    memset(s, 0, sizeof *s);
    name[0] = kind[0] = '\0';
    EXPECT(strcmp(wv_layout_name(layout), "mine") == 0 && wv_layout_by_name("mine") == NULL);
    EXPECT_EQ(wv_layout_kind_of(layout, 0xFFFFFFF900001000), 8);
    EXPECT(strcmp(wv_layout_kind_name(layout, 8), "text") == 0);
    EXPECT(strcmp(wv_layout_kind_name(layout, 10), "invalid") == 0);
    EXPECT(wv_layout_kind_name(layout, 11) == NULL && wv_layout_kind_name(layout, -1) == NULL);
    wv_layout_free(layout);
    wv_layout_free(NULL);
    EXPECT_EQ(allocator->held, 0);
}

TEST(the_built_in_layouts_are_what_their_descriptions_give)
{
    size_t checked = 0;
    for (size_t i = 0; wv_layout_at(i) != NULL; i++) {
        const wv_layout *built_in = wv_layout_at(i);
        const struct wv_nanbox *a = &built_in->mode.nanbox;
        wv_layout_description d = {built_in->name,   a->double_bias,
                                   a->nan,           a->one_number_type,
                                   built_in->ranges, .range_count = built_in->range_count};
        wv_layout *made = NULL;
        if (d.ranges == NULL)
            continue;
        EXPECT_OK(wv_layout_new(&d, NULL, &made));
        const struct wv_nanbox *b = &made->mode.nanbox;
        EXPECT(a->nan_mask == b->nan_mask && a->one_number_type == b->one_number_type);
        EXPECT(a->has_ints == b->has_ints && a->least_int == b->least_int &&
               a->int_count == b->int_count);
        EXPECT(memcmp(a->singletons, b->singletons, sizeof a->singletons) == 0);
        wv_layout_free(made);
        checked++;
    }
    EXPECT_EQ(checked, 8);
}

/* ---- Seeded descriptions ---- */

static bool is_nan(uint64_t bits) { return (bits & ~SIGN) > WV_DOUBLE_EXPONENT_; }

/* Adds a range, as two if it wraps past the last word. */
static void add(scheme *s, rng *r, wv_layout_role role, uint64_t first, uint64_t last)
{
    if (last < first) {
        add(s, r, role, 0, last);
        last = UINT64_MAX;
    }
    size_t i = s->description.range_count++;
    s->ranges[i] =
        (wv_layout_range){i == 0 || random_below(r, 2) ? "kind" : NULL, role, first, last};
}

/* The NaNs of both signs are cut into eight slots of 2^50 words, and each gets a purpose. */
static void fill_slot(scheme *s, rng *r, size_t purpose, uint64_t first, uint64_t last)
{
    uint64_t inner = first + (random_bits(r) >> 16 >> random_below(r, 48));
    uint64_t step = UINT64_C(1) << random_below(r, 48);
    uint64_t mask = UINT64_MAX >> (16 + (random_below(r, 2) ? 16 : random_below(r, 48)));
    switch (purpose) {
    case 0:
        add(s, r, WV_ROLE_DOUBLE, first, last);
        s->description.nan = inner;
        break;
    case 1:
        if (random_below(r, 4) != 0)
            add(s, r, WV_ROLE_INT, (inner + mask) & ~mask, (inner + mask) | mask);
        break;
    case 2:
        for (uint64_t k = 0, turn = random_below(r, 6); k < 6; k++) {
            if (random_below(r, 4) != 0)
                add(s, r, (wv_layout_role)(WV_ROLE_NIL + (k + turn) % 6), inner + k * step,
                    inner + k * step);
        }
        break;
    case 3:
        add(s, r, WV_ROLE_NO_TWIN, first, inner);
        add(s, r, WV_ROLE_REFERENCE, inner + 1, last);
        break;
    default:
        add(s, r, random_below(r, 3) ? WV_ROLE_REFERENCE : WV_ROLE_DOUBLE,
            random_below(r, 2) ? first : inner, last);
    }
}

static void describe_at_random(scheme *s, rng *r)
{
    uint64_t bias = random_below(r, 3) == 0
                        ? 0
                        : random_bits(r) >> random_below(r, 20) << random_below(r, 2) * 48;
    s->description = (wv_layout_description){"seeded", bias, .one_number_type = random_below(r, 2),
                                             .ranges = s->ranges};
    add(s, r, WV_ROLE_DOUBLE, bias, bias + WV_DOUBLE_EXPONENT_);
    add(s, r, WV_ROLE_DOUBLE, bias + SIGN, bias + SIGN + WV_DOUBLE_EXPONENT_);
    size_t turn = random_below(r, 8);
    size_t stride = 1 + 2 * random_below(r, 4);
    for (uint64_t slot = 0; slot < 8; slot++) {
        uint64_t first = bias + (slot / 4 << 63) + WV_DOUBLE_EXPONENT_ + (slot % 4 << 50);
        fill_slot(s, r, (turn + stride * (size_t)slot) % 8, first + (slot % 4 == 0),
                  first + WV_BITS_(49, 0));
    }
}

static const wv_layout_range *with_role(const wv_layout_description *d, wv_layout_role role)
{
    for (size_t i = 0; i < d->range_count; i++) {
        if (d->ranges[i].role == role)
            return &d->ranges[i];
    }
    return NULL;
}

/* The manual's rules, followed to the letter. */
static outcome import_by_rule(const wv_layout_description *d, uint64_t word)
{
    for (const wv_layout_range *range = d->ranges; range < d->ranges + d->range_count; range++) {
        if (word < range->first || word > range->last)
            continue;
        uint64_t low = word - range->first;
        uint64_t size = range->last - range->first + 1;
        switch (range->role) {
        case WV_ROLE_DOUBLE: return gives(wv_box_double_bits_(word - d->double_bias));
        case WV_ROLE_INT:
            return gives(WV_TAG_INT_ | ((low < size / 2 ? low : low - size) & WV_PAYLOAD_));
        case WV_ROLE_REFERENCE: return refuses(WV_ERR_REFERENCE);
        case WV_ROLE_NO_TWIN: return refuses(WV_ERR_NO_TWIN);
        case WV_ROLE_INFINITY: return gives(wv_box_double_bits_(WV_DOUBLE_EXPONENT_));
        case WV_ROLE_MINUS_INFINITY: return gives(wv_box_double_bits_(SIGN | WV_DOUBLE_EXPONENT_));
        default: return gives(range->role - WV_ROLE_NIL);
        }
    }
    return refuses(WV_ERR_MALFORMED);
}

/* For a number or a singleton. */
static outcome export_by_rule(const wv_layout_description *d, WValue v)
{
    const wv_layout_range *range =
        with_role(d, v <= WV_UNDEF ? (wv_layout_role)(WV_ROLE_NIL + v) : WV_ROLE_INT);
    if (v <= WV_UNDEF)
        return range != NULL ? gives(range->first) : refuses(WV_ERR_NO_TWIN);
    if (wv_is_int(v)) {
        int64_t i = wv_unbox_int(v);
        int64_t half = range != NULL ? (int64_t)(range->last - range->first + 1) / 2 : 0;
        if (range != NULL && i >= -half && i < half)
            return gives(i >= 0 ? range->first + (uint64_t)i : range->last + 1 + (uint64_t)i);
        if (range != NULL && !d->one_number_type)
            return refuses(WV_ERR_RANGE);
        v = wv_box_double((double)i);
    }
    return gives(is_nan(v - WV_DOUBLE_BIAS_) ? d->nan : v - WV_DOUBLE_BIAS_ + d->double_bias);
}

/* Answers with the reason, so that the loops run on through an array's references. */
static wv_status stand_in(void *context, wv_status reason, size_t index, uint64_t word,
                          uint64_t *out)
{
    (void)context, (void)index, (void)word;
    *out = WV_TAG_INT_ | reason;
    return WV_OK;
}

BACKEND_TEST(seeded_descriptions_convert_by_the_rules)
{
    enum { N = 300 };
    scheme *s = test_memory(1, sizeof *s);
    const wv_layout_description *d = &s->description;
    uint64_t *in = test_memory(N, 8);
    rng r = {1};
    for (int round = 0; round < 150; round++) {
        wv_layout *layout = NULL;
        wv_error error;
        describe_at_random(s, &r);
        EXPECT_MSG(wv_layout_new(d, &error, &layout) == WV_OK, "%s", error.message);
        for (int which = 0; which < CALLS; which++) {
            conversion c = {.layout = layout, .call = (call)which};
            fill_input(&r, &c, in, N, false);
            expect_as_one_by_one(&c, in, N);
            for (size_t i = 0; i < N; i++) {
                if (which == IMPORT)
                    expect_outcome(&c, in[i], convert_one(&c, in[i]), import_by_rule(d, in[i]));
                if (which == EXPORT &&
                    (in[i] <= WV_UNDEF || wv_is_int(in[i]) || wv_is_double(in[i])))
                    expect_outcome(&c, in[i], convert_one(&c, in[i]), export_by_rule(d, in[i]));
            }
            c.options.on_import = stand_in;
            if (which == IMPORT)
                expect_as_one_by_one(&c, in, N);
        }
        wv_layout_free(layout);
    }
}
