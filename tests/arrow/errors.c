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
    column *dates = VALUES("tdD", int32_t, 0, 2932896, 0);
    expect_import_says(
        dates, WV_ERR_RANGE,
        "row 1: the year is not from -2048 to 2047; wv_table_import takes any (format \"tdD\")");
    expect_import_says(table(3, "valid_to", dates), WV_ERR_RANGE,
                       "valid_to, row 1: the year is not from -2048 to 2047; wv_table_import takes "
                       "any (format \"tdD\")");

    column *times = table(2, "at\n", VALUES("tsu:UTC", int64_t, 0, 1));
    column *lists = with_child(COLUMN("+l", 1, NULL, BUFFER(int32_t, 0, 2)), "item", times);
    expect_import_says(
        table(1, "events", lists), WV_ERR_INEXACT,
        "events[].at\\x0A, row 0: the time is finer than its value can be; the option "
        "`round` allows that (format \"tsu:UTC\")");
}

TEST(the_column_named_is_that_of_the_first_row_at_fault)
{
    for (int first = 0; first < 2; first++) {
        column *c = table(2, "a", VALUES("tdD", int32_t, first == 0 ? INT32_MAX : 0, INT32_MAX));
        with_child(c, "b", VALUES("tdD", int32_t, INT32_MAX, 0));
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

static void expect_export_says(wv_arrow_options options, WValue first, WValue second,
                               const char *text)
{
    column c;
    options.error = &error;
    EXPECT(wv_arrow_export(the_heap(), &options, (WValue[]){first, second}, 2, &c.schema, &c.array)
               .status != WV_OK);
    EXPECT_MSG(strcmp(error.message, text) == 0, "the error says: %s", error.message);
}

TEST(export_names_them_too)
{
    wv_arrow_options plain = {0};
    WValue huge = a_bigint(the_heap(), false, 1, &(uint64_t){UINT64_MAX});
    expect_export_says(plain, WV_NIL, huge,
                       "row 1: the integer does not fit 64 bits (format \"l\")");
    expect_export_says(plain, WV_TRUE, huge,
                       "int, row 1: the integer does not fit 64 bits (format \"l\")");
    expect_export_says(plain, WV_TRUE, array_of(0, NULL),
                       "row 1: an array or hash has no column in this export; use wv_table_export");
    expect_export_says(plain, some_bytes(the_heap(), "", 0), WV_TRUE,
                       "row 0: an extension has no column in this export; use wv_table_export");
    expect_export_says(plain, WV_TRUE, 5, "row 1: 0x5 is not a valid word");
    expect_export_says(
        (wv_arrow_options){.strings = WV_ARROW_STRINGS_UTF8}, WV_TRUE, string_of("\xFF"),
        "string, row 1: the string is not UTF-8; choose a binary form (format \"u\")");
    expect_export_says((wv_arrow_options){.decimals = WV_ARROW_DECIMALS_SCALED}, WV_NIL,
                       decimal_of(15, -1),
                       "row 1: the decimal has more places than decimal_scale (format \"d:38,0\")");
    expect_export_says((wv_arrow_options){.types = WV_TYPE_BIT(WV_TYPE_BOOL)}, WV_TRUE, int_of(1),
                       "row 1: the option `types` leaves this value's type out (format \"b\")");
}
