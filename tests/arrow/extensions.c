/* Extension types, and fields whose names only look like ours. */
#include "build.h"

static column *opaque(column *c, const char *details)
{
    return with_extension(c, "arrow.opaque", details);
}

TEST(bool8_is_a_bool)
{
    column *bytes = COLUMN("c", 5, bitmap_of("11101"), BUFFER(int8_t, 1, 0, -128, 1, 1));
    EXPECT_IMPORT(sliced(with_extension(bytes, "arrow.bool8", ""), 1, 4), WV_FALSE, WV_TRUE, WV_NIL,
                  WV_TRUE);
    EXPECT_REFUSED(with_extension(VALUES("i", int32_t, 1), "arrow.bool8", ""), WV_ERR_MALFORMED, 0);

    column *indexes = with_extension(VALUES("c", int8_t, 1, 0), "arrow.bool8", "");
    EXPECT_IMPORT(with_dictionary(indexes, VALUES("c", int8_t, 1, 0)), WV_FALSE, WV_TRUE);

    column *ours = with_child(COLUMN("+s", 2, NULL), "wv_type",
                              VALUES("C", uint8_t, WV_TYPE_BOOL, WV_TYPE_INT));
    with_child(ours, "bool", with_extension(VALUES("c", int8_t, 1, 0), "arrow.bool8", ""));
    EXPECT_IMPORT(with_child(ours, "int", VALUES("c", int8_t, 0, 1)), WV_TRUE, int_of(1));
}

static WValue wide(bool negative, uint64_t high, uint64_t low)
{
    WValue v = WV_NIL;
    EXPECT_OK(wv_make_bigint(the_heap(), (wv_bigint){negative, 2, (uint64_t[]){low, high}}, &v));
    return v;
}

static column *wide_column(void)
{
    return COLUMN(
        "w:16", 4, NULL,
        BUFFER(uint64_t, 5, 0, UINT64_MAX, UINT64_MAX, 0, UINT64_C(1) << 63, 0, UINT64_MAX));
}

TEST(duckdbs_wide_integers_are_integers)
{
    const uint64_t top = UINT64_C(1) << 63;
    column *columns[] = {
        opaque(wide_column(), "{\"type_name\":\"hugeint\",\"vendor_name\":\"DuckDB\"}"),
        opaque(wide_column(), "{ \"vendor_name\" : \"DuckDB\", \"x\": {\"type_name\": "
                              "\"bit\\\"\"}, \"type_name\": \"hugeint\" }"),
        with_extension(wide_column(), "duckdb.hugeint", "")};
    for (size_t i = 0; i < LENGTH(columns); i++)
        EXPECT_IMPORT(columns[i], int_of(5), int_of(-1), wide(true, top, 0), wide(true, 1, 0));
    EXPECT_IMPORT(opaque(wide_column(), "{\"type_name\":\"uhugeint\",\"vendor_name\":\"DuckDB\"}"),
                  int_of(5), wide(false, UINT64_MAX, UINT64_MAX), wide(false, top, 0),
                  wide(false, UINT64_MAX, 0));
}

TEST(other_opaque_types_are_refused)
{
    const char *details[] = {"{\"type_name\":\"time_tz\",\"vendor_name\":\"DuckDB\"}",
                             "{\"type_name\":\"hugeint\",\"vendor_name\":\"Other\"}",
                             "{\"vendor_name\":\"DuckDB\",\"x\":\"type_name\",\"y\":\"hugeint\"}",
                             "{\"vendor_name\":\"DuckDB\",\"type_name\":\"\\", ""};
    for (size_t i = 0; i < LENGTH(details); i++)
        EXPECT_REFUSED(opaque(wide_column(), details[i]), WV_ERR_UNSUPPORTED, 0);
    EXPECT_REFUSED(opaque(COLUMN("w:1", 1, NULL, TEXT("a")),
                          "{\"type_name\":\"hugeint\",\"vendor_name\":\"DuckDB\"}"),
                   WV_ERR_UNSUPPORTED, 0);
    EXPECT_REFUSED(with_extension(wide_column(), "duckdb.bit", ""), WV_ERR_UNSUPPORTED, 0);
}

TEST(other_extensions_are_their_storage)
{
    column *c =
        with_extension(COLUMN("u", 1, NULL, BUFFER(int32_t, 0, 2), TEXT("{}")), "arrow.json", "");
    EXPECT_IMPORT(c, string_of("{}"));
    c->schema.metadata = BUFFER(int32_t, 1, -1);
    EXPECT_REFUSED(c, WV_ERR_MALFORMED, 0);
}

TEST(a_maps_fields_may_have_any_names)
{
    const char *names[][2] = {{"wv_type", "value"}, {"wv_type", "int"}, {"key", "wv_type"}};
    for (size_t i = 0; i < LENGTH(names); i++) {
        column *pairs = with_child(COLUMN("+s", 1, NULL), names[i][0], VALUES("C", uint8_t, 8));
        with_child(pairs, names[i][1], VALUES("C", uint8_t, 9));
        EXPECT_IMPORT(with_child(COLUMN("+m", 1, NULL, BUFFER(int32_t, 0, 1)), "entries", pairs),
                      hash_of(LIST(int_of(8), int_of(9))));
    }
}
