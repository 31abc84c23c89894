/* What other producers send, through wv_table_import. */
#include "arrow/build.h"
#include "support/values.h"

#include <errno.h>

static wv_error error;

static wv_result try_import(const column *c, const wv_table_options *options, WValue *array)
{
    WValue *rows = test_memory((size_t)c->array.length, sizeof *rows);
    wv_table_options own = options != NULL ? *options : (wv_table_options){0};
    own.error = &error;
    wv_result result = wv_table_import(the_heap(), &own, &c->schema, &c->array, rows);
    *array = an_array(the_heap(), rows, result.count);
    return result;
}

static WValue imported(const column *c, const wv_table_options *options)
{
    WValue array = WV_NIL;
    EXPECT_MSG(try_import(c, options, &array).status == WV_OK, "%s", error.message);
    return array;
}

#define EXPECT_ROWS(c, text) EXPECT_SHOWS(the_heap(), imported(c, NULL), text)
#define EXPECT_VALUES(c, ...) \
    EXPECT(are_same(the_heap(), imported(c, NULL), the_heap(), ARRAY(the_heap(), __VA_ARGS__)))
#define EXPECT_FAULT(c, status, row) EXPECT_RESULT(try_import(c, NULL, &(WValue){0}), status, row)

static column *texts(const char *format, size_t n, const char *const *items)
{
    int32_t *offsets = test_memory(n + 1, sizeof *offsets);
    char *bytes = test_memory(200, n);
    uint8_t *validity = test_memory(n, 1);
    for (size_t i = 0; i < n; i++) {
        size_t length = items[i] != NULL ? strlen(items[i]) : 0;
        memcpy(bytes + offsets[i], items[i] != NULL ? items[i] : "", length);
        offsets[i + 1] = offsets[i] + (int32_t)length;
        validity[i / 8] |= (uint8_t)((items[i] != NULL) << i % 8);
    }
    return COLUMN(format, n, validity, offsets, bytes);
}
#define TEXTS(format, ...) \
    texts(format, LENGTH(((const char *[]){__VA_ARGS__})), (const char *[]){__VA_ARGS__})

static column *table_of(const char *name, column *first)
{
    return with_child(COLUMN("+s", (size_t)first->array.length, NULL), name, first);
}

static column *mixed(uint8_t kind, const char *name, column *child)
{
    return with_child(table_of(name, child), "wv_type", VALUES("C", uint8_t, kind, kind, kind));
}

static column *decimal128(const char *format, uint64_t low, int64_t high)
{
    bool is_big = __BYTE_ORDER__ == __ORDER_BIG_ENDIAN__;
    return COLUMN(format, 1, NULL,
                  BUFFER(uint64_t, is_big ? (uint64_t)high : low, is_big ? low : (uint64_t)high));
}

TEST(binary_is_bytes_and_a_uuid_is_one)
{
    wv_heap *heap = the_heap();
    WValue uuid = a_uuid(heap, "\x01\x23\x45\x67\x89\xAB\xCD\xEF"
                               "abcdefgh");
    column *fixed = COLUMN("w:16", 1, NULL,
                           TEXT("\x01\x23\x45\x67\x89\xAB\xCD\xEF"
                                "abcdefgh"));
    EXPECT_VALUES(TEXTS("z", "ab", NULL, ""), some_bytes(heap, "ab", 2), WV_NIL,
                  some_bytes(heap, "", 0));
    EXPECT_VALUES(fixed, some_bytes(heap, fixed->array.buffers[1], 16));
    EXPECT_VALUES(with_extension(fixed, "arrow.uuid", ""), uuid);
    EXPECT_VALUES(mixed(30, "uuid", TEXTS("u", "01234567-89ab-CDEF-6162-636465666768")), uuid);
    EXPECT_FAULT(mixed(30, "uuid", TEXTS("u", "01234567-89ab-CDEF-6162+636465666768")),
                 WV_ERR_MALFORMED, 0);
    EXPECT_FAULT(mixed(30, "uuid", TEXTS("u", "0123456g-89ab-CDEF-6162-636465666768")),
                 WV_ERR_MALFORMED, 0);
}

TEST(every_timestamp_and_date_is_exact)
{
    wv_heap *heap = the_heap();
    EXPECT_ROWS(
        VALUES("tsu:UTC", int64_t, 1741064767123456, -1, 1000),
        "[2025-03-04T05:06:07.123456Z, 1969-12-31T23:59:59.999999Z, 1970-01-01T00:00:00.001Z]");
    EXPECT_VALUES(VALUES("tss:UTC", int64_t, INT64_MIN), a_timestamp(heap, INT64_MIN, 0));
    EXPECT_VALUES(VALUES("tsm:UTC", int64_t, 0, INT64_MAX), a_timestamp(heap, 0, 0),
                  a_timestamp(heap, INT64_MAX / 1000, 807000000));
    EXPECT_VALUES(VALUES("tdD", int32_t, 2932896, INT32_MIN),
                  a_date(heap, (wv_date){9999, 12, 31, 0, 0, 0, 0}),
                  a_date(heap, (wv_date){-5877641, 6, 23, 0, 0, 0, 0}));
    EXPECT_VALUES(VALUES("tdm", int64_t, 86401000, -1),
                  a_date(heap, (wv_date){1970, 1, 2, 0, 0, 1, 0}),
                  a_timestamp(heap, -1, 999000000));
}

TEST(every_decimal_is_exact_and_scale_0_is_an_integer)
{
    wv_heap *heap = the_heap();
    EXPECT_VALUES(decimal128("d:38,0", 3, 0), int_of(3));
    EXPECT_VALUES(VALUES("d:9,0,32", int32_t, -3), int_of(-3));
    EXPECT_VALUES(decimal128("d:38,0", 0, -1), a_bigint(heap, true, 2, (const uint64_t[]){0, 1}));
    EXPECT_ROWS(decimal128("d:38,18", UINT64_C(12345678901234567891), 0),
                "[12.345678901234567891]");
    EXPECT_ROWS(decimal128("d:38,18", UINT64_C(10000000000000000000), 0),
                "[10.000000000000000000]");
    EXPECT_VALUES(decimal128("d:38,-2", 3, 0), decimal_of(3, 2));
}

TEST(numbers_as_text_are_checked)
{
    EXPECT_ROWS(mixed(WV_TYPE_INT, "int", TEXTS("u", "-0", "123456789012345678901234567890")),
                "[0, 123456789012345678901234567890]");
    EXPECT_ROWS(mixed(WV_TYPE_DECIMAL, "decimal", TEXTS("u", "-15e-1", "7")), "[-1.5, 7]");
    const char *bad[] = {"", "-", "1.5", "1e", "1e5x", " 1"};
    for (size_t i = 0; i < LENGTH(bad); i++)
        EXPECT_FAULT(mixed(WV_TYPE_DECIMAL, "decimal", TEXTS("u", "1", bad[i])), WV_ERR_MALFORMED,
                     1);
    EXPECT_SAYS(error, "decimal, row 1: ");
    EXPECT_FAULT(mixed(WV_TYPE_DECIMAL, "decimal", TEXTS("u", "1e2147483648")), WV_ERR_RANGE, 0);
    EXPECT_FAULT(mixed(WV_TYPE_INT, "int", TEXTS("u", "1e5")), WV_ERR_MALFORMED, 0);
    EXPECT_FAULT(mixed(4, "extension", TEXTS("z", "\x05hash")), WV_ERR_MALFORMED, 0);
}

TEST(a_stale_shape_hides_nothing)
{
    column *table = table_of("wv_shape", TEXTS("u", "b,a", "b", "gone,b,b", NULL, ""));
    with_child(table, "a", TEXTS("u", NULL, "filled", NULL, NULL, NULL));
    with_child(table, "b", VALUES("c", int8_t, 1, 2, 3, 4, 5));
    const char *wanted = "[{\"b\": 1, \"a\": nil}, {\"b\": 2, \"a\": \"filled\"}, {\"b\": 3}, "
                         "{\"a\": nil, \"b\": 4}, {\"b\": 5}]";
    EXPECT_ROWS(table, wanted);

    column *coded = with_dictionary(VALUES("c", int8_t, 1, 1, 0, 2), TEXTS("u", "a", ""));
    table = with_child(table_of("wv_shape", coded), "a", nulls(4));
    EXPECT_FAULT(table, WV_ERR_MALFORMED, 3);
    EXPECT_ROWS(sliced(table, 1, 2), "[{}, {\"a\": nil}]");
    EXPECT_ROWS(table_of("wv_shape", VALUES("c", int8_t, 1)), "[{\"wv_shape\": 1}]");
}

TEST(a_row_that_was_nil_keeps_what_a_query_has_put_in_it)
{
    column *table =
        with_child(table_of("wv_shape", TEXTS("u", "\\N", "\\N")), "N", TEXTS("u", NULL, "x"));
    EXPECT_ROWS(table, "[nil, {\"N\": \"x\"}]");
}

TEST(repeated_names_get_keys_that_no_other_column_has)
{
    static const char *const names[] = {"id", "id_1", "id", "", "", "wv_9_id", "id_1"};
    column *table = table_of("id", VALUES("c", int8_t, 0));
    for (size_t i = 0; i < LENGTH(names); i++)
        with_child(table, names[i], VALUES("c", int8_t, (int8_t)(i + 1)));
    EXPECT_ROWS(table, "[{\"id\": 0, \"id_2\": 1, \"id_1\": 2, \"id_3\": 3, \"\": 4, \"_1\": 5, "
                       "\"id_4\": 6, \"id_1_1\": 7}]");
}

TEST(only_naive_utc_makes_a_moment_of_a_timestamp_with_no_zone)
{
    column *times = VALUES("tsu:", int64_t, 1735696800000000);
    EXPECT_ROWS(table_of("t", times), "[{\"t\": 2025-01-01T02:00:00}]");
    EXPECT_SHOWS(the_heap(), imported(table_of("t", times), &(wv_table_options){.naive_utc = true}),
                 "[{\"t\": 2025-01-01T02:00:00Z}]");
    EXPECT_FAULT(mixed(WV_KIND_INSTANT, "instant", times), WV_ERR_MALFORMED, 0);
    EXPECT_FAULT(mixed(WV_KIND_LOCAL_TIMESTAMP, "local_timestamp", VALUES("tsu:UTC", int64_t, 0)),
                 WV_ERR_MALFORMED, 0);
}

TEST(a_foreign_table_is_taken_as_it_is)
{
    column *pair =
        with_child(table_of("key", VALUES("c", int8_t, 1)), "value", VALUES("c", int8_t, 2));
    column *list = with_child(COLUMN("+l", 1, NULL, BUFFER(int32_t, 0, 1)), "item", pair);
    EXPECT_ROWS(table_of("value", list), "[{\"value\": [{\"key\": 1, \"value\": 2}]}]");
}

TEST(columns_picks_from_an_import_too)
{
    column *table =
        with_child(table_of("a", VALUES("c", int8_t, 1)), "odd", VALUES("?", int8_t, 2));
    with_child(table, "wv_2_A", VALUES("c", int8_t, 3));
    wv_table_options options = {.columns = (const char *[]){"A", "a", "b"}, .column_count = 2};
    EXPECT_FAULT(table, WV_ERR_UNSUPPORTED, 0);
    EXPECT_SHOWS(the_heap(), imported(table, &options), "[{\"A\": 3, \"a\": 1}]");
    options.column_count = 3;
    EXPECT_RESULT(try_import(table, &options, &(WValue){0}), WV_ERR_RANGE, 0);
    EXPECT_SAYS(error, "no column \"b\"");
}

/* ---- Streams ---- */

typedef struct script {
    int fail_at; /* the call to the producer, counted from 1 */
    int calls, live;
    column *batches[3];
    wv_status verdict;
    size_t rows;
} script;

static void release_schema(struct ArrowSchema *schema)
{
    ((script *)schema->private_data)->live--;
    schema->release = NULL;
}

static void release_array(struct ArrowArray *array)
{
    ((script *)array->private_data)->live--;
    array->release = NULL;
}

static void release_stream(struct ArrowArrayStream *stream)
{
    ((script *)stream->private_data)->live--;
    stream->release = NULL;
}

static int get_schema(struct ArrowArrayStream *stream, struct ArrowSchema *out)
{
    script *s = stream->private_data;
    *out = s->batches[0]->schema;
    out->release = release_schema;
    out->private_data = s;
    s->live += ++s->calls != s->fail_at;
    return s->calls == s->fail_at ? EIO : 0;
}

static int get_next(struct ArrowArrayStream *stream, struct ArrowArray *out)
{
    script *s = stream->private_data;
    s->calls++;
    if (s->calls == s->fail_at || s->calls == 5)
        return s->calls == s->fail_at ? EIO : 0;
    *out = s->batches[s->calls - 2]->array;
    out->release = release_array;
    out->private_data = s;
    s->live++;
    return 0;
}

static const char *get_last_error(struct ArrowArrayStream *stream)
{
    (void)stream;
    return "Conversion Error: \"x\" is not a number, and this text is long\n\x1B[2J";
}

static wv_status count_rows(void *context, const WValue *rows, size_t n)
{
    script *s = context;
    EXPECT_EQ(rows[0], int_of((int64_t)s->rows));
    s->rows += n;
    return s->verdict;
}

static wv_result run(script s, uint8_t last_index)
{
    column *entries = VALUES("c", int8_t, 0, 1, 2);
    struct ArrowArrayStream stream = {get_schema, get_next, get_last_error, release_stream, &s};
    s.batches[0] = with_dictionary(VALUES("C", uint8_t, 0, 1), entries);
    s.batches[1] = sliced(with_dictionary(VALUES("C", uint8_t, 0), entries), 0, 0);
    s.batches[2] = with_dictionary(VALUES("C", uint8_t, 2, last_index), entries);
    s.live = 1;
    wv_result result = wv_table_import_stream(the_heap(), &(wv_table_options){.error = &error},
                                              &stream, count_rows, &s);
    EXPECT_EQ(s.live, 0);
    EXPECT_RESULT(wv_table_import_stream(the_heap(), NULL, &stream, count_rows, &s),
                  WV_ERR_MALFORMED, 0);
    return result;
}

TEST(a_stream_is_released_on_every_path)
{
    EXPECT_RESULT(run((script){0}, 0), WV_OK, 4);
    EXPECT_RESULT(run((script){0}, 9), WV_ERR_MALFORMED, 2);
    EXPECT_SAYS(error, "row 3: ");
    EXPECT_RESULT(run((script){.verdict = WV_ERR_NO_SPACE}, 0), WV_ERR_NO_SPACE, 0);
    for (int call = 1; call <= 5; call++) {
        EXPECT_RESULT(run((script){.fail_at = call}, 0), WV_ERR_CORRUPT,
                      call < 3   ? 0
                      : call < 5 ? 2
                                 : 4);
        EXPECT_SAYS(error, "Error: \"x\" is not a number, and this text is long\\x0A\\x1B[2J");
    }
}
