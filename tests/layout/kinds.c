/* The kinds of whole arrays, held against those of their words. */
#include "cases.h"
#include "support/harness.h"

enum { N = 256 };

static void expect_kinds(const wv_layout *layout, const void *in, size_t n)
{
    static uint8_t kinds[1 << 12];
    EXPECT_RESULT(wv_layout_classify(layout, in, n, kinds), WV_OK, n);
    for (size_t i = 0; i < n; i++) {
        uint64_t word = get_word(in, i, wv_layout_word_size(layout));
        EXPECT_MSG(kinds[i] == wv_layout_kind_of(layout, word), "%s, %#" PRIx64 ": kind %d",
                   wv_layout_name(layout), word, kinds[i]);
    }
}

/* A word that differs from another in one part, which is then often at an edge. */
static uint64_t neighbour_of(rng *r, uint64_t word)
{
    static const uint64_t parts[] = {WV_BITS_(63, 63), WV_BITS_(51, 47), WV_BITS_(63, 48),
                                     WV_BITS_(46, 32), WV_BITS_(31, 0),  WV_BITS_(31, 16),
                                     WV_BITS_(7, 0),   WV_BITS_(63, 8)};
    uint64_t part = parts[random_below(r, LENGTH(parts))];
    if (random_below(r, 3) == 0)
        return word ^ UINT64_C(1) << random_below(r, 64);
    uint64_t x = random_below(r, 4) == 0 ? random_bits(r) : (uint64_t)random_below(r, 20) - 2;
    return (word & ~part) | (x * WV_ONE_(part) & part);
}

/* The kernel learns from the first words, and the rest lie around the edges of what it learnt. */
static void check_layout(rng *r, const wv_layout *layout, int rounds)
{
    conversion c = {.layout = layout, .call = IMPORT};
    void *in = test_memory(N, 8);
    for (int round = 0; round < rounds; round++) {
        fill_input(r, &c, in, N / 4, false);
        for (size_t i = N / 4; i < N; i++)
            set_word(in, i, in_width(&c),
                     neighbour_of(r, get_word(in, random_below(r, i), in_width(&c))));
        expect_kinds(layout, in, N - random_below(r, 32));
    }
}

BACKEND_TEST(arrays_have_the_kinds_of_their_words)
{
    rng r = {1};
    for (size_t at = 0; wv_layout_at(at) != NULL; at++)
        check_layout(&r, wv_layout_at(at), 150);
    check_layout(&r, layout_named("quickjs"), 150);
}

BACKEND_TEST(small_words_under_every_tag_have_their_kinds)
{
    uint64_t *in = test_memory(1 << 12, 8);
    for (size_t at = 0; wv_layout_at(at) != NULL; at++) {
        size_t width = wv_layout_word_size(wv_layout_at(at));
        for (uint64_t i = 0; i < 1 << 12; i++)
            set_word(in, (size_t)i, width,
                     width == 4 ? (0x7F80 + i / 16) << 16 | i % 16 : (i / 64 - 60) << 47 | i % 64);
        expect_kinds(wv_layout_at(at), in, 1 << 12);
    }
}

/* Its doubles have two kinds and an odd bias, and its other ranges end anywhere. */
BACKEND_TEST(a_description_with_ragged_ranges_has_its_kinds)
{
    enum { RAGGED = 40, BIAS = 3 };
    rng r = {2};
    for (int round = 0; round < 30; round++) {
        wv_layout_range ranges[2 + RAGGED] = {
            {"positive", WV_ROLE_DOUBLE, BIAS, 0x7FF8000000000000 + BIAS},
            {round % 2 ? "negative" : NULL, WV_ROLE_DOUBLE, 0x8000000000000000 + BIAS,
             0xFFF0000000000000 + BIAS}};
        uint64_t next = 0xFFF8000000000000;
        for (size_t i = 2; i < LENGTH(ranges); i++) {
            uint64_t size = 1 + (random_bits(&r) >> (16 + random_below(&r, 4) * 15));
            ranges[i] = (wv_layout_range){"other", WV_ROLE_REFERENCE, next, next + size / 2};
            next += size / 2 + 1 + random_below(&r, 2);
        }
        wv_layout_description d = {"ragged", BIAS, 0x7FF8000000000000 + BIAS, .ranges = ranges,
                                   .range_count = LENGTH(ranges)};
        wv_layout *layout = NULL;
        EXPECT_OK(wv_layout_new(&d, NULL, &layout));
        check_layout(&r, layout, 10);
        wv_layout_free(layout);
    }
}

/* ---- The harness rows ---- */

enum { POOL = 4096 };

typedef struct stock {
    conversion conversion;
    char *words;
} stock;

static wv_result run(kernel_call *k)
{
    return wv_layout_classify(((const stock *)k->context)->conversion.layout, k->in, k->n, k->out);
}

static void fill(rng *r, void *in, size_t n, const void *context)
{
    const stock *s = context;
    size_t width = in_width(&s->conversion);
    for (size_t i = 0; i < n; i++)
        memcpy((char *)in + i * width, s->words + random_below(r, POOL) * width, width);
}

static void check_row(const char *name)
{
    stock s = {conversion_of(name, IMPORT), test_memory(POOL, 8)};
    fill_input(&(rng){3}, &s.conversion, s.words, POOL, false);
    kernel_check(&(kernel_row){run, in_width(&s.conversion), 1, fill, .context = &s});
}

TEST(jsc_classify) { check_row("jsc"); }
TEST(cruby_classify) { check_row("cruby"); }
TEST(pit_classify) { check_row("pit"); }
TEST(tacit_classify) { check_row("tacit"); }
TEST(tungsten_classify) { check_row("tungsten"); }
