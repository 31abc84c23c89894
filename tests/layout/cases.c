#include "cases.h"
#include "layout/layout.h"
#include "quickjs.h"

#include <stdlib.h>

outcome outcome_of(const char *cell)
{
    static const struct {
        const char *name;
        wv_status status;
    } refusals[] = {{"malformed", WV_ERR_MALFORMED}, {"reference", WV_ERR_REFERENCE},
                    {"no-twin", WV_ERR_NO_TWIN},     {"range", WV_ERR_RANGE},
                    {"inexact", WV_ERR_INEXACT},     {"needs-heap", WV_ERR_NEEDS_HEAP}};
    for (size_t i = 0; i < LENGTH(refusals); i++) {
        if (strcmp(cell, refusals[i].name) == 0)
            return (outcome){refusals[i].status, 0};
    }
    char *end = NULL;
    uint64_t word = strtoull(cell, &end, 16);
    EXPECT(end != cell && *end == '\0');
    return gives(word);
}

const wv_layout *layout_named(const char *name)
{
    static wv_layout *described; /* kept until the process ends */
    if (strcmp(name, quickjs.name) != 0)
        return wv_layout_by_name(name);
    if (described == NULL)
        EXPECT_OK(wv_layout_new(&quickjs, NULL, &described));
    return described;
}

bool has_one_number_type(const wv_layout *layout) { return layout->mode.nanbox.one_number_type; }

size_t in_width(const conversion *c)
{
    return c->call < EXPORT ? wv_layout_word_size(c->layout) : 8;
}
size_t out_width(const conversion *c)
{
    return c->call < EXPORT ? 8 : wv_layout_word_size(c->layout);
}

uint64_t get_word(const void *array, size_t i, size_t width)
{
    return width == 8 ? ((const uint64_t *)array)[i] : ((const uint32_t *)array)[i];
}

void set_word(void *array, size_t i, size_t width, uint64_t word)
{
    if (width == 8)
        ((uint64_t *)array)[i] = word;
    else
        ((uint32_t *)array)[i] = (uint32_t)word;
}

wv_result convert(const conversion *c, const void *in, size_t n, void *out)
{
    switch (c->call) {
    case IMPORT: return wv_layout_import(c->layout, &c->options, in, n, out);
    case UNBOX_DOUBLES: return wv_layout_unbox_doubles(c->layout, &c->options, in, n, out);
    case UNBOX_INTS: return wv_layout_unbox_ints(c->layout, &c->options, in, n, out);
    case EXPORT: return wv_layout_export(c->layout, &c->options, in, n, out);
    case BOX_DOUBLES: return wv_layout_box_doubles(c->layout, &c->options, in, n, out);
    default: return wv_layout_box_ints(c->layout, &c->options, in, n, out);
    }
}

/* Room for one element of either width. */
typedef union cell {
    uint64_t wide;
    uint32_t narrow;
} cell;

outcome convert_one(const conversion *c, uint64_t word)
{
    cell in = in_width(c) == 8 ? (cell){.wide = word} : (cell){.narrow = (uint32_t)word};
    cell out = {0};
    wv_result result = convert(c, &in, 1, &out);
    EXPECT_EQ(result.count, result.status == WV_OK);
    return (outcome){result.status, out_width(c) == 8 ? out.wide : out.narrow};
}

void expect_outcome(const conversion *c, uint64_t word, outcome got, outcome wanted)
{
    EXPECT_MSG(got.status == wanted.status && got.word == wanted.word,
               "%s, call %d, %#" PRIx64 ": %#" PRIx64 " (%s), not %#" PRIx64 " (%s)",
               wv_layout_name(c->layout), c->call, word, got.word, wv_status_text(got.status),
               wanted.word, wv_status_text(wanted.status));
}

/* The input that stands for a small number: a double, or an int if the call takes only those. */
static uint64_t neighbour(const conversion *c, bool as_int, int32_t number)
{
    conversion box = {.layout = c->layout, .call = EXPORT};
    WValue v = wv_box_double(number + 0.5);
    if (c->call == BOX_INTS)
        return (uint64_t)(int64_t)number;
    if (c->call == BOX_DOUBLES)
        return v - WV_DOUBLE_BIAS_;
    if (c->call == UNBOX_INTS || (as_int && c->call != UNBOX_DOUBLES))
        EXPECT_OK(wv_box_int(number, &v));
    return c->call == EXPORT ? v : convert_one(&box, v).word;
}

enum { LANES = 16, AROUND = 2 * LANES };

static void expect_in_lane(const conversion *c, const uint64_t *words, const outcome *wanted,
                           size_t lane)
{
    const uint64_t untouched = UINT64_C(0xA5A5A5A5A5A5A5A5) >> (64 - 8 * out_width(c));
    static void *in;
    static void *out;
    if (in == NULL) { /* allocated, so that it may hold words of either width */
        in = malloc(8 * AROUND);
        out = malloc(8 * AROUND);
    }
    EXPECT(in != NULL && out != NULL);
    for (size_t i = 0; i < AROUND; i++)
        set_word(in, i, in_width(c), words[i == lane ? AROUND : i]);
    memset(out, 0xA5, 8 * AROUND);
    wv_result result = convert(c, in, AROUND, out);
    uint64_t got = result.status == WV_OK ? get_word(out, lane, out_width(c)) : 0;
    expect_outcome(c, words[AROUND], (outcome){result.status, got}, wanted[AROUND]);
    EXPECT_EQ(result.count, result.status == WV_OK ? AROUND : lane);
    for (size_t i = 0; i < AROUND; i++) {
        if (i != lane || i >= result.count)
            EXPECT_EQ(get_word(out, i, out_width(c)),
                      i < result.count ? wanted[i].word : untouched);
    }
}

void expect_in_every_lane(const conversion *c, uint64_t word, outcome wanted)
{
    uint64_t words[AROUND + 1] = {[AROUND] = word};
    outcome outcomes[AROUND + 1] = {[AROUND] = wanted};
    expect_outcome(c, word, convert_one(c, word), wanted);
    bool is_boxed = c->call == IMPORT || c->call == EXPORT;
    for (size_t company = 0; company < (is_boxed ? 3 : 1); company++) { /* doubles, ints, both */
        for (size_t i = 0; i < AROUND; i++) {
            words[i] = neighbour(c, (company == 2 ? i : company) % 2, 7 * (int32_t)i - 99);
            outcomes[i] = convert_one(c, words[i]);
        }
        for (size_t lane = 0; lane < LANES; lane++)
            expect_in_lane(c, words, outcomes, lane);
    }
}

/* ---- Random input ---- */

enum {
    EASY_DOUBLE,
    EDGE_DOUBLE,
    ANY_DOUBLE,
    SHORT_INT,
    INT,
    ROUND_INT,
    SINGLETON,
    ANY_WORD,
    SORTS
};

static uint64_t random_double_of(rng *r, size_t sort)
{
    static const uint16_t exponents[] = {767,  768,  872,  873,  874,  896,  897,
                                         1022, 1023, 1038, 1053, 1054, 1075, 1076,
                                         1085, 1086, 1150, 1151, 1279, 1280};
    static const uint32_t endings[] = {0, 0, 0, 1, 0x0FFFFFFF, 0x10000000, 0x10000001, 0x1FFFFFFF};
    uint64_t bits = random_bits(r) & ~WV_DOUBLE_EXPONENT_ & ~UINT64_C(0x1FFFFFFF);
    if (sort == ANY_DOUBLE)
        return random_double_bits(r);
    if (sort == EASY_DOUBLE)
        return bits | (uint64_t)(897 + random_below(r, 254)) << 52;
    uint64_t fraction =
        WV_BITS_(51, 29) >> random_below(r, 2) * random_below(r, 24) & WV_BITS_(51, 29);
    if (random_below(r, 2))
        bits = random_below(r, 2) ? bits | fraction : bits & ~fraction;
    return bits | (uint64_t)exponents[random_below(r, LENGTH(exponents))] << 52 |
           endings[random_below(r, LENGTH(endings))];
}

static int64_t random_int_of(rng *r, size_t sort, int most_bits)
{
    static const int widths[] = {17, 25, 26, 31, 32, 33, 48, 49, 54, 55, 63, 64};
    int bits = widths[random_below(r, LENGTH(widths))];
    if (sort == SHORT_INT)
        return random_signed(r, 16);
    if (sort == ROUND_INT)
        return random_signed(r, 8) * (INT64_C(1) << random_below(r, (size_t)most_bits - 7));
    return random_signed(r, bits < most_bits ? bits : most_bits);
}

static WValue random_value_of(rng *r, size_t sort)
{
    WValue v = random_below(r, 5);
    if (sort <= ANY_DOUBLE)
        return wv_box_double_bits_(random_double_of(r, sort));
    if (sort <= ROUND_INT)
        EXPECT_OK(wv_box_int(random_int_of(r, sort, 48), &v));
    return sort == ANY_WORD ? random_word(r) : v;
}

/* Often a tagged word of some layout, or close to one. */
static uint64_t random_foreign_word(rng *r, const conversion *c)
{
    uint64_t bits = random_bits(r);
    if (in_width(c) == 4)
        return (uint32_t)(bits >> random_below(r, 2) * 41 |
                          random_below(r, 2) * WV_TACIT_INFINITY_);
    uint64_t payload = bits >> 16 >> random_below(r, 48);
    if (c->layout->ranges != NULL && random_below(r, 2)) {
        const wv_layout_range *range = &c->layout->ranges[random_below(r, c->layout->range_count)];
        uint64_t edges[] = {range->first - 1, range->first, range->first + payload, range->last,
                            range->last + 1};
        return edges[random_below(r, LENGTH(edges))];
    }
    if (is_tungsten(c->layout) && random_below(r, 2))
        return (bits | WV_BITS_(63, 52)) >> 44 << 44 | payload;
    switch (random_below(r, 4)) {
    case 0: return bits;
    case 1: return payload;
    case 2:
        return (bits & UINT64_C(0x7F7F7F7F7F7F7FFF)) >> 8 * random_below(r, 8) | WV_PIT_TAG_STRING_;
    default: return (bits & WV_TAG_FIELD_) | WV_DOUBLE_NAN_ | payload;
    }
}

static uint64_t random_element(rng *r, const conversion *c, size_t sort)
{
    conversion export = {.layout = c->layout, .call = EXPORT};
    if (c->call == BOX_DOUBLES)
        return random_double_of(r, sort % 3);
    if (c->call == BOX_INTS)
        return (uint64_t)random_int_of(r, SHORT_INT + sort % 3, 64);
    if (c->call == EXPORT)
        return random_value_of(r, sort);
    outcome made =
        convert_one(&export, random_value_of(r, sort == ANY_WORD ? random_below(r, SORTS) : sort));
    if (sort == ROUND_INT && random_below(r, 2)) { /* wider than a WValue's */
        conversion box = {.layout = c->layout, .call = BOX_INTS};
        made = convert_one(&box, (uint64_t)random_int_of(r, INT + random_below(r, 2), 64));
    }
    if (made.status != WV_OK || (sort == ANY_WORD && random_below(r, 2)))
        return random_foreign_word(r, c);
    return made.word ^ (uint64_t)(sort == ANY_WORD) << random_below(r, 8 * in_width(c));
}

void fill_input(rng *r, const conversion *c, void *in, size_t n, bool accepted)
{
    size_t common = random_below(r, SORTS);
    size_t rarity = (size_t)1 << random_below(r, 10);
    for (size_t i = 0; i < n; i++) {
        uint64_t word =
            random_element(r, c, random_below(r, rarity) != 0 ? common : random_below(r, SORTS));
        while (accepted && convert_one(c, word).status != WV_OK)
            word = random_element(r, c, random_below(r, SORTS));
        set_word(in, i, in_width(c), word);
        if (random_below(r, 200) == 0)
            common = random_below(r, SORTS);
    }
}

void expect_as_one_by_one(const conversion *c, const void *in, size_t n)
{
    char *out = test_memory(n, 8);
    for (size_t i = 0; i < n;) {
        wv_result result =
            convert(c, (const char *)in + i * in_width(c), n - i, out + i * out_width(c));
        size_t refused = i + result.count;
        EXPECT_EQ(result.status == WV_OK, refused == n);
        for (; i <= refused && i < n; i++) {
            uint64_t word = get_word(in, i, in_width(c));
            outcome got = {i == refused ? result.status : WV_OK, get_word(out, i, out_width(c))};
            expect_outcome(c, word, got, convert_one(c, word));
        }
    }
}
