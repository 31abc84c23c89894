/* The cases of tests/vectors/tungsten-words.tsv, and the rules that no one word shows. */
#include "cases.h"
#include "support/table.h"
#include "support/values.h"

enum { LABEL, WORD, IMPORTED, EXPORTED };

static void expect_word(call which, uint64_t word, outcome wanted)
{
    conversion c = conversion_of("tungsten", which);
    expect_in_every_lane(&c, word, wanted);
}

static const char *kind_of(uint64_t word)
{
    const wv_layout *layout = layout_named("tungsten");
    return wv_layout_kind_name(layout, wv_layout_kind_of(layout, word));
}

BACKEND_TEST(every_tungsten_vector_in_every_lane)
{
    size_t count = 0;
    const table_row *rows = table_read("tungsten-words.tsv", &count);
    EXPECT(count >= 140);
    for (const table_row *row = rows; row < rows + count; row++) {
        uint64_t word = outcome_of(row->cells[WORD]).word;
        outcome imported = outcome_of(row->cells[IMPORTED]);
        expect_word(IMPORT, word, imported);
        EXPECT_EQ(strcmp(kind_of(word), "invalid") == 0, imported.status == WV_ERR_MALFORMED);
        if (imported.status != WV_OK)
            continue;
        bool is_same = strcmp(row->cells[EXPORTED], "same") == 0;
        expect_word(EXPORT, imported.word,
                    is_same ? gives(word) : outcome_of(row->cells[EXPORTED]));
    }
}

BACKEND_TEST(what_tungsten_has_no_word_for)
{
    static const struct {
        WValue v;
        wv_status status;
    } all[] = {{0xFFFE600000000000, WV_ERR_MALFORMED}, {0xFFF9000000062612, WV_ERR_MALFORMED},
               {0x0000000000001001, WV_ERR_MALFORMED}, {0x000000000000100A, WV_ERR_REFERENCE},
               {0xFFF900000000001C, WV_ERR_REFERENCE}, {0xFFF900000000100F, WV_ERR_REFERENCE},
               {0xFFFC020000000000, WV_ERR_RANGE},     {0xFFFDDDC000000080, WV_ERR_NO_TWIN},
               {0xFFFE000000000800, WV_ERR_RANGE},     {0xFFFE400000800000, WV_ERR_NO_TWIN},
               {0xFFFE400000A00000, WV_ERR_RANGE},     {0xFFFE97FE21000000, WV_ERR_RANGE}};
    for (size_t i = 0; i < LENGTH(all); i++)
        expect_word(EXPORT, all[i].v, refuses(all[i].status));
    /* As they are, these NaNs would be a vector, an array and an instant there. */
    for (uint64_t tag = 0xFFF2; tag <= 0xFFF8; tag += 2)
        expect_word(EXPORT, tag << 48 | 0x1000, gives(0x7FF9000000000000));
}

BACKEND_TEST(tungstens_plain_numbers)
{
    expect_word(BOX_INTS, (uint64_t)WV_INT_MIN, gives(0xFFFA800000000000));
    expect_word(BOX_INTS, WV_INT_MAX + 1, refuses(WV_ERR_RANGE));
    expect_word(BOX_DOUBLES, 0xFFF7000000000000, gives(0x7FF9000000000000));
    expect_word(UNBOX_DOUBLES, 0x8000FFFFFFFFFFFF, gives(WV_DOUBLE_NAN_));
    expect_word(UNBOX_DOUBLES, 0xFFF8000000000000, refuses(WV_ERR_TYPE)); /* an instant */
    expect_word(UNBOX_DOUBLES, 0xFFF9000000000000, refuses(WV_ERR_TYPE));
    expect_word(UNBOX_DOUBLES, 0xFFF1000000000001, refuses(WV_ERR_MALFORMED));
    expect_word(UNBOX_INTS, 0xFFFB7F1234567890, refuses(WV_ERR_TYPE));
}

TEST(tungstens_kinds)
{
    static const struct {
        uint64_t word;
        const char *kind;
    } all[] = {{0x0, "nil"},
               {0x2, "bool"},
               {0x3, "undef"},
               {0x4, "memo-miss"},
               {0x11, "object"},
               {0xFFF1000000000000, "double"},
               {0xFFF2000000000000, "vec2"},
               {0xFFF3000000000000, "vec3"},
               {0xFFF4000000001000, "array"},
               {0xFFF6000000000000, "endpoint"},
               {0xFFF8000000000000, "instant"},
               {0xFFF900006000001C, "string"},
               {0xFFF9000000000001, "symbol"},
               {0xFFFA000000000000, "int"},
               {0xFFFB000000001000, "bigint"},
               {0xFFFC004007FFFFFC, "token"},
               {0xFFFC400001840FE8, "lexchar"},
               {0xFFFC800003000004, "slice"},
               {0xFFFCC000C2FF810A, "char"},
               {0xFFFD000000000000, "decimal"},
               {0xFFFD40000000F9FE, "currency"},
               {0xFFFDDDC000000100, "quantity"},
               {0xFFFE0FFC00003FF1, "color"},
               {0xFFFE2000303FFF00, "complex"},
               {0xFFFE400000100002, "rational"},
               {0xFFFE600000000000, "node"},
               {0xFFFE97D4E4000000, "date"},
               {0xFFFEAC0A80001FC0, "ipv4"},
               {0xFFFEC00000A00002, "node-list"},
               {0xFFFEE00000FFFFFC, "location"},
               {0xFFFEF00020000064, "file-offset"},
               {0xFFFEF80000000014, "range"},
               {0xFFFF000000000000, "duration"},
               {0xFFF900040000001C, "invalid"}};
    for (size_t i = 0; i < LENGTH(all); i++) {
        EXPECT_EQ(wv_layout_kind_of(layout_named("tungsten"), all[i].word), i);
        EXPECT_MSG(strcmp(kind_of(all[i].word), all[i].kind) == 0, "%s", all[i].kind);
    }
}

static wv_status import_day(int year, int month, int day)
{
    conversion c = conversion_of("tungsten", IMPORT);
    uint64_t fields = (uint64_t)(year + 1024) << 33 | (uint64_t)month << 29 | (uint64_t)day << 24;
    outcome got = convert_one(&c, WV_TAG_DATE_ | fields);
    if (got.status == WV_OK)
        EXPECT_EQ(got.word, a_date(NULL, (wv_date){.year = year, .month = month, .day = day}));
    return got.status;
}

TEST(the_end_of_february_in_each_of_tungstens_years)
{
    for (int year = -1024; year <= 3071; year++) {
        wv_status exists = year <= 2047 ? WV_OK : WV_ERR_RANGE;
        bool is_leap = year % 4 == 0 && (year % 100 != 0 || year % 400 == 0);
        bool was_leap = year % 100 == 0 && year >= 100 && year <= 1900;
        EXPECT_STATUS(import_day(year, 2, 28), exists);
        EXPECT_STATUS(import_day(year, 2, 29), is_leap    ? exists
                                               : was_leap ? WV_ERR_NO_TWIN
                                                          : WV_ERR_MALFORMED);
        EXPECT_STATUS(import_day(year, 2, 30), year == 1712 ? WV_ERR_NO_TWIN : WV_ERR_MALFORMED);
        EXPECT_STATUS(import_day(year, 2, 0), WV_ERR_MALFORMED);
    }
}

TEST(real_chars_come_back_from_tungsten)
{
    conversion export = conversion_of("tungsten", EXPORT);
    conversion import = conversion_of("tungsten", IMPORT);
    for (uint32_t codepoint = 0; codepoint <= WV_CODEPOINT_MAX;
         codepoint += 1 + codepoint / 0x1000) {
        WValue v = WV_NIL;
        EXPECT_OK(wv_char_of(codepoint, &v));
        uint64_t word = convert_one(&export, v).word;
        EXPECT((word >> 8) % 4 != 3);
        EXPECT_EQ(convert_one(&import, word).word, v);
    }
}
