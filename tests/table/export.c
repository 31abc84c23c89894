/* Which columns values get, from an export and from a scan alike, and what comes back. */
#include "common.h"

static wv_heap *h;

#define ROWS(...) parse(h, __VA_ARGS__)
#define TABLE(rows, columns, back) EXPECT_TABLE(h, NULL, rows, columns, back)
#define EXACT_TABLE(rows, columns) EXPECT_TABLE(h, EXACT, rows, columns, NULL)
/* Two values under the key "a". */
#define BOTH(x, y) ROWS("{'a': $}, {'a': $}, {'a': nil}", x, y)

static WValue a_big(bool negative, uint64_t low, uint64_t high)
{
    return a_bigint(h, negative, 2, (const uint64_t[]){low, high});
}

static WValue a_wide(uint64_t high, int32_t scale)
{
    return a_wide_decimal(h, (wv_bigint){true, 2, (const uint64_t[]){1, high}}, scale);
}

BACKEND_TEST(records_get_plain_columns)
{
    h = test_heap(NULL);
    values rows = ROWS("{'i': 1, 'x': 1.5, 's': 'text of the slab', 'b': true, 'n': nil},"
                       "{'i': nil, 'x': nil, 's': nil, 'b': nil, 'n': nil},"
                       "{'i': -2, 'x': -0.0, 's': 'ok', 'b': false, 'n': nil}");
    TABLE(rows, "i:l x:g s:u b:b n:n", NULL);
    EXACT_TABLE(rows, "i:l x:g s:u b:b n:n");
    TABLE(ROWS("{'a': {'b': [[1], [], nil]}}, {'a': nil}, {'a': {'b': []}}"), "a:{b:[[l]]}", NULL);
    EXPECT_TABLE(h, &(wv_table_options){.large = true}, ROWS("{'a': ['x']}"), "a:+LU]", NULL);
}

TEST(the_buffers_are_arrows)
{
    struct ArrowSchema schema;
    struct ArrowArray array;
    h = test_heap(NULL);
    values rows = ROWS("{'x': 9, 's': 'ab'}, {'s': 'cdefghi'}, {'x': 9.25}");
    EXPECT_OK(wv_table_export(h, NULL, rows.words, rows.count, &schema, &array).status);
    const struct ArrowArray *x = array.children[0];
    const struct ArrowArray *s = array.children[1];
    EXPECT(x->length == 3 && x->null_count == 1 && s->null_count == 1);
    EXPECT_EQ(*(const uint8_t *)x->buffers[0] & 7, 5);
    EXPECT(((const double *)x->buffers[1])[0] == 9 && ((const double *)x->buffers[1])[2] == 9.25);
    EXPECT(memcmp(s->buffers[1], (const int32_t[]){0, 2, 9, 9}, 16) == 0);
    EXPECT(memcmp(s->buffers[2], "abcdefghi", 9) == 0);

    struct ArrowArray moved = *s; /* a child outlives its parent */
    array.children[1]->release = NULL;
    array.release(&array);
    EXPECT(memcmp(moved.buffers[2], "abcdefghi", 9) == 0);
    moved.release(&moved);
    schema.release(&schema);
}

TEST(a_missing_key_is_null_unless_exact)
{
    h = test_heap(NULL);
    values rows = ROWS("{'b': 1, 'a': 2}, {'a': 3, 'b': nil}, {'c,\\': 4}, {}");
    TABLE(rows, "b:l a:l c,\\:l",
          "[{\"b\": 1, \"a\": 2, \"c,\\\\\": nil}, {\"b\": nil, \"a\": 3, \"c,\\\\\": nil}, "
          "{\"b\": nil, \"a\": nil, \"c,\\\\\": 4}, {\"b\": nil, \"a\": nil, \"c,\\\\\": nil}]");
    EXACT_TABLE(rows, "b:l a:l c,\\:l wv_shape:u");
    EXACT_TABLE(ROWS("{'a': {'x': 1, 'y': 2}}, {'a': nil}, {'a': {'y': 1, 'x': 2}}"),
                "a:{x:l y:l wv_shape:u}");
    EXACT_TABLE(ROWS("{}, {'a': 1}"), "a:l wv_shape:u");
}

TEST(ints_join_doubles_that_equal_them)
{
    h = test_heap(NULL);
    values rows = ROWS("{'a': 1}, {'a': 2.5}, {'a': nil}, {'a': 9007199254740992}, {'a': $}",
                       a_big(true, 0, 1));
    TABLE(rows, "a:g",
          "[{\"a\": 1}, {\"a\": 2.5}, {\"a\": nil}, {\"a\": 9007199254740992}, "
          "{\"a\": -1.8446744073709552e19}]");
    EXACT_TABLE(rows, "a:{wv_type:C double:g int:d:38,0}");
    TABLE(ROWS("{'a': 9007199254740993}, {'a': 2.5}"), "a:{wv_type:C double:g int:l}", NULL);
    TABLE(BOTH(a_big(false, 1, 1), wv_box_double(1)), "a:{wv_type:C double:g int:d:38,0}", NULL);
    uint64_t limbs[17] = {[16] = 1}; /* 2^1024 */
    TABLE(BOTH(a_bigint(h, false, 17, limbs), wv_box_double(1)), "a:{wv_type:C double:g int:u}",
          NULL);
}

TEST(integers_get_the_narrowest_type_that_holds_them)
{
    h = test_heap(NULL);
    WValue one = an_int(h, 1);
    WValue top = a_big(false, UINT64_MAX, 0);
    TABLE(BOTH(an_int(h, INT64_MIN), an_int(h, INT64_MAX)), "a:l", NULL);
    TABLE(BOTH(one, top), "a:L", NULL);
    TABLE(BOTH(an_int(h, -1), top), "a:d:38,0", NULL);
    uint64_t high = UINT64_C(0x4B3B4CA85A86C47A); /* with `low`, 10^38 */
    uint64_t low = UINT64_C(0x098A224000000000);
    TABLE(BOTH(a_big(true, low - 1, high), a_big(false, low - 1, high)), "a:d:38,0", NULL);
    TABLE(BOTH(one, a_big(true, low, high)), "a:{wv_type:C int:u}", NULL);
    uint64_t *limbs = memset(test_memory(WV_BIGINT_MAX_BITS / 64, 8), 0xFF, WV_BIGINT_MAX_BITS / 8);
    TABLE(BOTH(an_int(h, 0), a_bigint(h, true, WV_BIGINT_MAX_BITS / 64, limbs)),
          "a:{wv_type:C int:u}", NULL);
}

TEST(decimals_share_a_scale_or_keep_their_own)
{
    h = test_heap(NULL);
    values two_scales = BOTH(a_decimal(h, 15, -1), a_decimal(h, -2250, -3));
    TABLE(two_scales, "a:d:38,3", "[{\"a\": 1.500}, {\"a\": -2.250}, {\"a\": nil}]");
    EXACT_TABLE(two_scales, "a:{wv_type:C decimal:{sig:l scale:i}}");
    EXACT_TABLE(BOTH(a_decimal(h, 15, -18), a_wide(1, -18)), "a:d:38,18");
    TABLE(BOTH(a_decimal(h, 5, 0), a_decimal(h, 0, 0)), "a:d:38,0", NULL);
    EXACT_TABLE(BOTH(a_decimal(h, 5, 0), a_decimal(h, 0, 0)), "a:{wv_type:C decimal:d:38,0}");
    TABLE(BOTH(a_decimal(h, 1, 35), a_decimal(h, 1, -2)), "a:d:38,2",
          "[{\"a\": 100000000000000000000000000000000000.00}, {\"a\": 0.01}, {\"a\": nil}]");
    TABLE(BOTH(a_decimal(h, 1, 36), a_decimal(h, 1, -2)), "a:{wv_type:C decimal:{sig:l scale:i}}",
          NULL);
    TABLE(BOTH(a_decimal(h, 0, INT32_MAX), a_wide(UINT64_MAX, INT32_MIN)),
          "a:{wv_type:C decimal:u}", NULL);
}

TEST(dates_at_midnight_are_days)
{
    h = test_heap(NULL);
    WValue day = a_date(h, (wv_date){1969, 12, 31, 0, 0, 0, 0});
    const char *fields =
        "a:{wv_type:C date:{year:i month:i day:i hour:i minute:i second:i tz_minutes:i}}";
    TABLE(BOTH(day, a_date(h, (wv_date){9999, 12, 31, 0, 0, 0, 0})), "a:tdD", NULL);
    TABLE(BOTH(day, a_date(h, (wv_date){2055, 1, 1, 0, 0, 0, 60})), fields, NULL);
    TABLE(BOTH(day, a_date(h, (wv_date){INT32_MAX, 1, 1, 0, 0, 0, 0})), fields, NULL);
}

TEST(bytes_stay_apart_from_text)
{
    h = test_heap(NULL);
    WValue blob = some_bytes(h, "\0\xFF", 2);
    values uuids = BOTH(a_uuid(h, "0123456789abcdef"), WV_NIL);
    values not_utf8 = ROWS("{'a': 'caf\xC3'}, {'a': '\xA9'}"); /* each half of a character */
    EXACT_TABLE(BOTH(blob, some_bytes(h, "", 0)), "a:z");
    TABLE(uuids, "a:w:16", NULL);
    EXACT_TABLE(uuids, "a:{wv_type:C uuid:w:16}");
    TABLE(ROWS("{'a': 'caf\xC3\xA9 au lait'}"), "a:u", NULL);
    TABLE(not_utf8, "a:z", NULL);
    EXACT_TABLE(not_utf8, "a:{wv_type:C string:z}");
    TABLE(BOTH(blob, a_string(h, "text")), "a:{wv_type:C string:u bytes:z}", NULL);
    TABLE(BOTH(a_symbol(h, "name"), WV_NIL), "a:{wv_type:C symbol:u}", NULL);
    TABLE(BOTH(a_foreign(h, 5, "x", 1), WV_UNDEF), "a:{wv_type:C undef:b extension:z}", NULL);
    TABLE(BOTH(nanoseconds(h, 1), months_ms(h, 1, 2)),
          "a:{wv_type:C duration:{ns:l months:i ms:l}}", NULL);
}

TEST(a_mix_has_children_for_containers)
{
    h = test_heap(NULL);
    TABLE(ROWS("{'a': [1]}, {'a': {'b': 'x'}}, {'a': nil}, {'a': true}"),
          "a:{wv_type:C bool:b array:[l] hash:{b:u}}", NULL);
}

TEST(other_hashes_are_pairs)
{
    h = test_heap(NULL);
    values numbered = ROWS("{'a': {1: 'x'}}, {'a': {}}, {'a': nil}");
    TABLE(numbered, "a:[{key:l value:u}]", NULL);
    EXACT_TABLE(numbered, "a:{wv_type:C hash:[{key:l value:u}]}");
    TABLE(ROWS("{'a': {'k': 1}}, {'a': {'k': 2, 'k': 3}}"), "a:[{key:u value:l}]", NULL);
    TABLE(ROWS("{'a': {}, 'b': []}"), "a:[{key:n value:n}] b:[n]", NULL);
    TABLE(ROWS("{}, {}"), "value:[{key:n value:n}]", NULL);
    EXACT_TABLE(ROWS("{'a': [{'key': 1, 'value': 2}]}"), "a:[{key:l value:l}]");
}

TEST(more_than_a_thousand_keys_are_pairs)
{
    h = test_heap(NULL);
    values rows = values_new(1001);
    for (size_t i = 0; i < rows.count; i++)
        rows.words[i] =
            a_pair(h, a_text(h, "k%zu", i), ROWS(i % 2 ? "{'x': 1}" : "{'y': 2}").words[0]);
    EXACT_TABLE(rows, "value:{wv_type:C hash:[{key:u value:{y:l x:l wv_shape:u}}]}");

    struct ArrowSchema schema;
    struct ArrowArray array;
    EXPECT_OK(wv_table_export(h, NULL, rows.words, 1000, &schema, &array).status);
    EXPECT_EQ(schema.n_children, 1000);
    schema.release(&schema);
    array.release(&array);
}

TEST(rows_that_are_not_all_hashes_are_one_column)
{
    h = test_heap(NULL);
    TABLE(ROWS("1, nil, 3"), "value:l", NULL);
    EXACT_TABLE(ROWS("1, nil, 3"), "value:{wv_type:C int:l}");
    TABLE(ROWS("{'a': 1}, 2"), "value:{wv_type:C int:l hash:{a:l}}", NULL);
    TABLE(ROWS(""), "value:n", NULL);
    EXACT_TABLE(ROWS("nil, nil"), "value:{wv_type:C}");
    EXACT_TABLE(ROWS("{'value': 1}"), "value:l");
    TABLE(ROWS("{'value': 1}, {'value': 'x'}"), "value:{wv_type:C string:u int:l} wv_shape:u",
          NULL);
    EXPECT_TABLE(NULL, NULL, parse(NULL, "'a', 'bc', nil"), "value:u", NULL);
}

TEST(keys_that_engines_would_confuse_are_renamed)
{
    h = test_heap(NULL);
    WValue nul = WV_NIL;
    EXPECT_OK(wv_make_string(h, "a\0%", 3, &nul));
    values rows =
        ROWS("{'id': 1, 'ID': 2, '': 3, 'wv_type': 4, 'WV_Shape': 'x', 'wv_1_ID': 6, $: 7,"
             " '\xFF': 8, '50%41': 9, 'wv_x': 10}",
             nul);
    TABLE(rows,
          "id:l wv_1_ID:l wv_2_:l wv_3_wv_type:l wv_4_WV_Shape:u wv_5_wv_1_ID:l wv_6_a%00%25:l "
          "wv_7_%FF:l 50%41:l wv_x:l",
          NULL);
    EXACT_TABLE(ROWS("{'': 1, 'wv_shape': 'x'}, {'': 2}, {}"),
                "wv_0_:l wv_1_wv_shape:u wv_shape:u");
}

TEST(columns_picks_keys_in_its_own_order)
{
    h = test_heap(NULL);
    wv_error error = {""};
    wv_table_options options = {(const char *[]){"c", "none", "a"}, 3, .error = &error};
    values rows = ROWS("{'a': 1, 'b': 2, 'c': [3]}, {'b': 4, 'b': 5, 6: 7, 'a': 8}");
    EXPECT_TABLE(h, &options, rows, "c:[l] none:n a:l",
                 "[{\"c\": [3], \"none\": nil, \"a\": 1}, {\"c\": nil, \"none\": nil, \"a\": 8}]");
    EXPECT_TABLE(h, &options, ROWS(""), "c:n none:n a:n", "[]");
    options.exact = true;
    EXPECT_TABLE(h, &options, rows, "c:[l] none:n a:l wv_shape:u",
                 "[{\"a\": 1, \"c\": [3]}, {\"a\": 8}]");

    EXPECT_RESULT(refused_export(h, &options, ROWS("{}, 5")), WV_ERR_TYPE, 1);
    EXPECT_SAYS(error, "[1]: the row is not a hash");
    EXPECT_RESULT(refused_export(h, &options, ROWS("{}, {'a': 1, 'a': 2}")), WV_ERR_TYPE, 1);
    EXPECT_SAYS(error, "[1].a: the key is repeated");
    options.columns = (const char *[]){"a", "b", "a"};
    EXPECT_RESULT(refused_export(h, &options, rows), WV_ERR_UNSUPPORTED, 0);
    EXPECT_SAYS(error, "\"a\" twice");
}

/* The export begins with the schema of its first rows. */
TEST(a_late_row_still_widens_the_schema)
{
    h = test_heap(NULL);
    static const char *const cases[][2] = {
        {"{'a': 0.5, 's': 'x'}", "a:{wv_type:C double:g int:l} s:u"},
        {"{'a': 1, 's': '\xFF'}", "a:l s:{wv_type:C string:z}"},
        {"{'s': 'x', 'a': 1}", "a:l s:u wv_shape:u"},
        {"{'a': 1, 's': 'x', 'z': []}", "a:l s:u z:[n] wv_shape:u"},
        {"nil", "a:l s:u wv_shape:u"},
        {"1", "value:{wv_type:C int:l hash:{a:l s:u}}"},
    };
    values rows = values_new(2500);
    for (size_t i = 0; i < rows.count; i++)
        rows.words[i] = i == 0 ? ROWS("{'a': 1, 's': 'x'}").words[0] : rows.words[0];
    for (size_t i = 0; i < LENGTH(cases); i++) {
        rows.words[2400] = ROWS(cases[i][0]).words[0];
        EXACT_TABLE(rows, cases[i][1]);
    }
}

BACKEND_TEST(strings_of_every_length_and_mode_are_copied_whole)
{
    h = test_heap(NULL);
    const char *text = "abcdefghijklmnopqrstuvwxyz0123456789ABCDEFGHIJKLMNOPQRSTUVWXYZ-+*=<>!?&|";
    values rows = values_new(2300);
    for (size_t i = 0; i < rows.count; i++)
        rows.words[i] = i % 11 == 3 ? WV_NIL : a_text(h, "%.*s", (int)(i * 7 % 70), &text[i % 3]);
    TABLE(rows, "value:u", NULL);
}
