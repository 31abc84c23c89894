/* What a wv_error says of an export or an import. */
#include "build.h"
#include "support/values.h"

static wv_error error;

static void expect_import_says(const column *c, wv_status status, const char *text)
{
    EXPECT_STATUS(import_column(c, &(wv_arrow_options){.error = &error}, NULL).status, status);
    EXPECT_MSG(strcmp(error.message, text) == 0, "the error says: %s", error.message);
}

static column *table(size_t rows, const char *name, column *c)
{
    return with_child(COLUMN("+s", rows, NULL), name, c);
}

TEST(import_names_the_column_the_row_and_the_format)
{
    column *times = VALUES("tts", int32_t, 0, 90000, 0);
    expect_import_says(times, WV_ERR_RANGE,
                       "row 1: the time of day is not from 00:00 to 24:00 (format \"tts\")");
    expect_import_says(table(3, "opens", times), WV_ERR_RANGE,
                       "opens, row 1: the time of day is not from 00:00 to 24:00 (format \"tts\")");

    column *spans = table(2, "took\n", VALUES("tDs", int64_t, 0, INT64_MAX));
    column *lists = with_child(COLUMN("+l", 1, NULL, BUFFER(int32_t, 0, 2)), "item", spans);
    expect_import_says(
        table(1, "events", lists), WV_ERR_RANGE,
        "events[].took\\x0A, row 0: no duration holds this length of time (format \"tDs\")");
}

TEST(the_column_named_is_that_of_the_first_row_at_fault)
{
    for (int first = 0; first < 2; first++) {
        column *c = table(2, "a", VALUES("tts", int32_t, first == 0 ? INT32_MAX : 0, INT32_MAX));
        with_child(c, "b", VALUES("tts", int32_t, INT32_MAX, 0));
        EXPECT_RESULT(import_column(c, &(wv_arrow_options){.error = &error}, NULL), WV_ERR_RANGE,
                      0);
        EXPECT_SAYS(error, first == 0 ? "a, row 0" : "b, row 0");
    }
    expect_import_says(
        table(1, "k", with_dictionary(VALUES("c", int8_t, 1), VALUES("l", int64_t, 0))),
        WV_ERR_MALFORMED,
        "k, row 0: an offset, length, index or type id is out of bounds (format \"c\")");
}

TEST(a_fault_of_the_schema_has_no_row)
{
    expect_import_says(
        table(1, "outer", table(1, "odd", VALUES("?x", int64_t, 0))), WV_ERR_UNSUPPORTED,
        "outer.odd: no value holds this type, or its extension type; cast the column "
        "(format \"?x\")");
    column *c = table(2, "short", VALUES("l", int64_t, 0));
    expect_import_says(c, WV_ERR_MALFORMED,
                       "the field is missing or released, or its buffers, children or lengths are "
                       "wrong (format \"+s\")");
    c->schema.children[0]->release = NULL;
    EXPECT_STATUS(import_column(c, &(wv_arrow_options){.error = &error}, NULL).status,
                  WV_ERR_MALFORMED);
    EXPECT_SAYS(error, "missing or released");
}

TEST(export_names_the_value_and_its_path)
{
    column c;
    WValue in[] = {WV_TRUE, array_of(LIST(WV_NIL, 5))};
    EXPECT_RESULT(wv_arrow_export(the_heap(), &(wv_arrow_options){.error = &error}, in, 2,
                                  &c.schema, &c.array),
                  WV_ERR_MALFORMED, 1);
    EXPECT_SAYS(error, "[1][1]: 0x5 is not a valid word");
}
