/* The cases of tests/vectors/layouts.tsv. */
#include "cases.h"
#include "support/table.h"

enum { LAYOUT, DIRECTION, INPUT, KIND, EXPECTED, ROUNDED };

static conversion conversion_in(const table_row *row)
{
    return conversion_of(row->cells[LAYOUT],
                         strcmp(row->cells[DIRECTION], "import") == 0 ? IMPORT : EXPORT);
}

static const table_row *read_rows(size_t *count)
{
    const table_row *rows = table_read("layouts.tsv", count);
    EXPECT(*count >= 423);
    return rows;
}

BACKEND_TEST(every_vector_in_every_lane)
{
    size_t count = 0;
    const table_row *rows = read_rows(&count);
    for (const table_row *row = rows; row < rows + count; row++) {
        conversion c = conversion_in(row);
        uint64_t word = outcome_of(row->cells[INPUT]).word;
        expect_in_every_lane(&c, word, outcome_of(row->cells[EXPECTED]));
        c.options.round = true;
        bool rounds = strcmp(row->cells[ROUNDED], "-") != 0;
        expect_in_every_lane(&c, word, outcome_of(row->cells[rounds ? ROUNDED : EXPECTED]));
    }
}

TEST(kinds_of_the_vectors)
{
    size_t count = 0;
    const table_row *rows = read_rows(&count);
    void *words = test_memory(2, 8);
    for (const table_row *row = rows; row < rows + count; row++) {
        conversion c = conversion_in(row);
        if (strcmp(row->cells[KIND], "-") == 0)
            continue;
        uint64_t word = outcome_of(row->cells[c.call == IMPORT ? INPUT : EXPECTED]).word;
        int kind = wv_layout_kind_of(c.layout, word);
        const char *name = wv_layout_kind_name(c.layout, kind);
        EXPECT_MSG(strcmp(name, row->cells[KIND]) == 0, "line %d: %s", row->line, name);

        uint8_t kinds[3] = {0xA5, 0xA5, 0xA5};
        set_word(words, 1, wv_layout_word_size(c.layout), word);
        EXPECT_RESULT(wv_layout_classify(c.layout, words, 2, kinds), WV_OK, 2);
        EXPECT_EQ(kinds[1], kind);
        EXPECT_EQ(kinds[2], 0xA5);
    }
}

static wv_status note_reason(void *context, wv_status reason, size_t index, uint64_t word,
                             uint64_t *out)
{
    (void)index;
    *(outcome *)context = (outcome){reason, word};
    *out = 0; /* valid in these four */
    return WV_OK;
}

TEST(only_references_and_values_with_no_twin_reach_the_callback)
{
    size_t count = 0;
    const table_row *rows = read_rows(&count);
    for (const table_row *row = rows; row < rows + count; row++) {
        outcome asked = {WV_OK, 0};
        conversion c = conversion_in(row);
        c.options.context = &asked;
        *(c.call == IMPORT ? &c.options.on_import : &c.options.on_export) = note_reason;
        uint64_t word = outcome_of(row->cells[INPUT]).word;
        wv_status reason = outcome_of(row->cells[EXPECTED]).status;
        bool asks = reason == WV_ERR_REFERENCE || reason == WV_ERR_NO_TWIN;
        EXPECT_STATUS(convert_one(&c, word).status, asks ? WV_OK : reason);
        EXPECT_STATUS(asked.status, asks ? reason : WV_OK);
        EXPECT_EQ(asked.word, asks ? word : 0);
    }
}
