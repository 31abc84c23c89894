/* Characters: known properties, every code point, and UTF-8 text. */
#include "base/utf8.h"
#include "support/harness.h"

static wv_char char_of(uint32_t codepoint)
{
    WValue v = WV_NIL;
    EXPECT_OK(wv_char_of(codepoint, &v));
    EXPECT(wv_is_char(v) && wv_is_valid(v));
    return wv_unbox_char(v);
}

TEST(known_properties)
{
    /* emoji, ASCII, printable, digit, case delta, width, category, length, code point */
    static const wv_char known[] = {
        {0, 1, 1, 15, 32, 1, WV_CATEGORY_LU, 1, 'A'},
        {1, 1, 1, 7, 0, 1, WV_CATEGORY_ND, 1, '7'},
        {0, 1, 0, 15, 0, 0, WV_CATEGORY_CC, 1, '\n'},
        {0, 0, 1, 15, 0, 1, WV_CATEGORY_CF, 2, 0xAD},
        {0, 0, 1, 15, 0, 3, WV_CATEGORY_NO, 2, 0xB2},
        {0, 0, 1, 15, -256, 1, WV_CATEGORY_LL, 2, 0xB5},
        {0, 0, 1, 15, -199, 1, WV_CATEGORY_LU, 2, 0x130},
        {0, 0, 1, 15, 1, 1, WV_CATEGORY_LT, 2, 0x1C5},
        {0, 0, 1, 15, 0, 0, WV_CATEGORY_MN, 2, 0x301},
        {0, 0, 1, 15, -32, 3, WV_CATEGORY_LL, 2, 0x3B1},
        {0, 0, 1, 3, 0, 1, WV_CATEGORY_ND, 2, 0x663},
        {0, 0, 1, 15, 0, 2, WV_CATEGORY_LO, 3, 0x4E2D},
        {0, 0, 0, 15, 0, 1, WV_CATEGORY_CS, 3, 0xD800},
        {0, 0, 1, 15, 0, 3, WV_CATEGORY_CO, 3, 0xE000},
        {1, 0, 1, 15, 0, 2, WV_CATEGORY_SO, 4, 0x1F600},
        {1, 0, 1, 15, 0, 2, WV_CATEGORY_SO, 4, 0x1FAE8}, /* new in 15.0 */
        {0, 0, 0, 15, 0, 2, WV_CATEGORY_CN, 4, 0x2EBF0}, /* new in 15.1 */
        {0, 0, 0, 15, 0, 1, WV_CATEGORY_CN, 4, 0x10FFFF},
    };
    for (size_t i = 0; i < LENGTH(known); i++) {
        wv_char c = char_of((uint32_t)known[i].codepoint);
        EXPECT_MSG(memcmp(&c, &known[i], sizeof c) == 0, "U+%04X", (unsigned)c.codepoint);
    }
    WValue v = WV_NIL;
    uint32_t other = 0;
    EXPECT_OK(wv_char_other_case(0xB5, &other));
    EXPECT_EQ(other, 0x39C);
    EXPECT_STATUS(wv_char_of(0x110000, &v), WV_ERR_RANGE);
    EXPECT_STATUS(wv_char_other_case(UINT32_MAX, &other), WV_ERR_RANGE);
}

TEST(every_code_point)
{
    size_t counts[WV_CATEGORY_CN + 1] = {0};
    for (uint32_t codepoint = 0; codepoint <= WV_CODEPOINT_MAX; codepoint++) {
        wv_char c = char_of(codepoint);
        uint32_t other = 0;
        EXPECT_OK(wv_char_other_case(codepoint, &other));
        int32_t delta = (int32_t)other - c.codepoint;
        EXPECT_EQ(c.codepoint, codepoint);
        EXPECT_EQ(c.case_delta, delta < -255 || delta > 255 ? -256 : delta);
        EXPECT_EQ(c.digit_value != WV_NOT_A_DIGIT, c.category == WV_CATEGORY_ND);
        counts[c.category]++;
    }
    /* Totals from the database's DerivedGeneralCategory.txt. */
    EXPECT(counts[WV_CATEGORY_LU] == 1831 && counts[WV_CATEGORY_LO] == 131612);
    EXPECT(counts[WV_CATEGORY_ND] == 680 && counts[WV_CATEGORY_CN] == 825345);
}

static void fill_ascii(rng *r, void *in, size_t n, const void *context)
{
    (void)context;
    for (size_t i = 0; i < n; i++)
        ((uint8_t *)in)[i] = (uint8_t)random_below(r, 128);
}

static wv_status spoil_byte(rng *r, void *element, const void *context)
{
    (void)context;
    *(uint8_t *)element = (uint8_t)(random_below(r, 2) ? 0x80 + random_below(r, 0x42) : 0xFF);
    return WV_ERR_MALFORMED;
}

static wv_result run_text(kernel_call *c)
{
    size_t written = 0;
    wv_result result =
        (c->context ? wv_batch_lexchars_of : wv_batch_chars_of)(c->in, c->n, c->out, &written);
    EXPECT_EQ(written, result.count);
    return result;
}

KERNEL_TEST(ascii_chars, .run = run_text, 1, 8, fill_ascii, spoil_byte)
KERNEL_TEST(ascii_lexchars, .run = run_text, 1, 8, fill_ascii, spoil_byte, "lexchars")

BACKEND_TEST(text_gives_the_same_chars_as_code_points)
{
    enum { N = 20000 };
    unsigned char *text = test_memory(N, 4);
    uint32_t *codepoints = test_memory(N, sizeof *codepoints);
    WValue *chars = test_memory(N, sizeof *chars);
    WValue *lexchars = test_memory(N, sizeof *lexchars);
    size_t size = 0;
    size_t written = 0;
    rng r = {8};
    for (size_t i = 0; i < N; i++) {
        do
            codepoints[i] =
                (uint32_t)random_below(&r, i / 100 % 2 ? 128 : (size_t)0x110000 >> i % 14);
        while (codepoints[i] >> 11 == 0xD800 >> 11);
        size += wv_utf8_encode(codepoints[i], text + size);
    }
    EXPECT_RESULT(wv_batch_chars_of((const char *)text, size, chars, &written), WV_OK, size);
    EXPECT_RESULT(wv_batch_lexchars_of((const char *)text, size, lexchars, &written), WV_OK, size);
    EXPECT_EQ(written, N);
    for (size_t i = 0; i < N; i++) {
        WValue wanted = WV_NIL;
        EXPECT_OK(wv_char_of(codepoints[i], &wanted));
        EXPECT_EQ(chars[i], wanted);
        wv_char c = wv_unbox_char(wanted);
        wv_lexchar lex = wv_unbox_lexchar(lexchars[i]);
        EXPECT(wv_is_lexchar(lexchars[i]) && wv_is_valid(lexchars[i]));
        EXPECT(lex.codepoint == c.codepoint && lex.category == c.category &&
               lex.digit_value == c.digit_value);
    }
}

BACKEND_TEST(lex_flags)
{
    enum { NAME = WV_LEX_ID_START | WV_LEX_ID_CONTINUE };
    static const char text[] = "_g9`^@\t\n\xC2\xA0"
                               "e\xCC\x81\xE2\x80\x8D\xE4\xB8\xAD";
    static const int32_t flags[] = {NAME,
                                    NAME,
                                    WV_LEX_ID_CONTINUE | WV_LEX_HEX,
                                    WV_LEX_QUOTE,
                                    WV_LEX_OPERATOR,
                                    0,
                                    WV_LEX_WHITESPACE,
                                    0,
                                    WV_LEX_WHITESPACE,
                                    NAME | WV_LEX_HEX | WV_LEX_MAY_COMBINE,
                                    WV_LEX_ID_CONTINUE | WV_LEX_MAY_COMBINE,
                                    0,
                                    NAME};
    WValue out[sizeof text];
    size_t written = 0;
    EXPECT_RESULT(wv_batch_lexchars_of(text, sizeof text - 1, out, &written), WV_OK,
                  sizeof text - 1);
    EXPECT_EQ(written, LENGTH(flags));
    for (size_t i = 0; i < written; i++)
        EXPECT_MSG(wv_unbox_lexchar(out[i]).lex_flags == flags[i], "character %zu", i);
}

BACKEND_TEST(ill_formed_utf8_is_refused_with_its_offset)
{
    static const char *const tails[] = {"\x80",
                                        "\xC0\x80",
                                        "\xC3",
                                        "\xC3x",
                                        "\xE0\x9F\xBF",
                                        "\xE2\x82",
                                        "\xED\xA0\x80",
                                        "\xF0\x8F\xBF\xBF",
                                        "\xF4\x90\x80\x80",
                                        "\xF8\x88\x80\x80\x80"};
    for (size_t i = 0; i < LENGTH(tails); i++) {
        char text[16] = "a\xC3\xA9";
        WValue out[16] = {0};
        size_t written = 0;
        memcpy(text + 3, tails[i], strlen(tails[i]) + 1);
        EXPECT_RESULT(wv_batch_chars_of(text, strlen(text), out, &written), WV_ERR_MALFORMED, 3);
        EXPECT(written == 2 && out[2] == 0);
    }
}
