/* Ints and doubles among decimals. */
#include "common.h"
#include "support/random.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>

static wv_heap *h;

#define AMONG(...) parse(h, "$, $, $", __VA_ARGS__)
#define DOUBLE(x) wv_box_double(x)

TEST(they_become_decimals_where_decimal128_holds_them_all)
{
    h = test_heap(NULL);
    WValue total = a_decimal(h, 9007199254740993, -2);
    values rows = AMONG(DOUBLE(19.9), total, an_int(h, 5));
    EXPECT_TABLE(h, NULL, rows, "value:d:38,2", "[19.90, 90071992547409.93, 5.00]");
    EXPECT_TABLE(h, EXACT, rows, "value:{wv_type:C double:g int:l decimal:d:38,2}", NULL);
    EXPECT_TABLE(h, NULL, AMONG(DOUBLE(-0.1 - 0.2), DOUBLE(1e20), total), "value:d:38,17",
                 "[-0.30000000000000004, 100000000000000000000.00000000000000000, "
                 "90071992547409.93000000000000000]");
    EXPECT_TABLE(h, NULL, AMONG(an_int(h, INT64_MIN), WV_NIL, a_decimal(h, 1, -19)),
                 "value:d:38,19",
                 "[-9223372036854775808.0000000000000000000, nil, 0.0000000000000000001]");
}

TEST(otherwise_they_stay_apart)
{
    h = test_heap(NULL);
    WValue total = a_decimal(h, 9007199254740993, -2);
    const double misfits[] = {NAN, INFINITY, 1e36, 1e-25, 5e-324};
    for (size_t i = 0; i < LENGTH(misfits); i++)
        EXPECT_TABLE(h, NULL, AMONG(DOUBLE(misfits[i]), total, DOUBLE(1.5)),
                     "value:{wv_type:C double:g decimal:d:38,2}", NULL);
    EXPECT_TABLE(h, NULL, AMONG(an_int(h, 10), a_decimal(h, 1, -37), WV_NIL),
                 "value:{wv_type:C int:l decimal:d:38,37}", NULL);
    EXPECT_TABLE(h, NULL, AMONG(DOUBLE(0.125), total, WV_TRUE),
                 "value:{wv_type:C bool:b double:g decimal:d:38,2}", NULL);
}

static const char *column_of(const wv_table_options *options, values rows)
{
    struct ArrowSchema schema;
    struct ArrowArray array;
    EXPECT_OK(wv_table_export(h, options, rows.words, rows.count, &schema, &array).status);
    const char *text = described(&schema);
    schema.release(&schema);
    array.release(&array);
    return text;
}

/* The rows before the decimal have been passed by the time that it is met. */
TEST(it_does_not_matter_where_the_decimal_lies)
{
    h = test_heap(NULL);
    values rows = values_new(5000);
    for (size_t place = 0; place < rows.count; place += rows.count - 1) {
        for (size_t i = 0; i < rows.count; i++)
            rows.words[i] = i == place ? a_decimal(h, 15, -1) : DOUBLE(i == 2500 ? 0.0625 : 2.5);
        EXPECT(strcmp(column_of(NULL, rows), "value:d:38,4") == 0);

        bytes stream = encode(h, rows, 300);
        values got = scanned(h, NULL, stream);
        EXPECT_SHOWS(h, got.words[2500], "0.0625");
        EXPECT_SHOWS(h, got.words[1], "2.5000");

        for (int from_streams = 0; from_streams < 2; from_streams++) {
            wv_table_schema *schema = NULL;
            EXPECT_OK(wv_table_schema_new(NULL, &schema));
            for (size_t i = 0; i < rows.count; i += 1000) {
                stream = encode(h, (values){rows.words + i, 1000}, 0);
                EXPECT_OK(from_streams
                              ? wv_table_schema_add_stream(schema, stream.data, stream.size, NULL)
                              : wv_table_schema_add(schema, h, rows.words + i, 1000).status);
            }
            wv_table_options options = {.schema = schema};
            EXPECT(strcmp(column_of(&options, rows), "value:d:38,4") == 0);
            EXPECT_RESULT(refused_export(h, &options, parse(h, "1, 0.03125")), WV_ERR_TYPE, 1);
            wv_table_schema_free(schema);
        }
    }
}

/* The digits after the point in a double's text, which has no exponent. */
static int places_shown(WValue v)
{
    const char *point = strchr(shown(h, v), '.');
    return point != NULL ? (int)strlen(point + 1) : 0;
}

/* Most doubles are taken to need no more places by a short cut, which is tried here at its edges:
 * next to short decimals, and at powers of two. */
TEST(the_scale_is_the_most_places_that_any_double_shows)
{
    h = test_heap(NULL);
    rng r = {1};
    for (int round = 0; round < 4000; round++) {
        char text[64];
        int places = 0;
        values rows = values_new(4);
        for (size_t i = 1; i < rows.count; i++) {
            (void)snprintf(text, sizeof text, "%llue-%d",
                           1 + (unsigned long long)(random_bits(&r) >> (14 + random_below(&r, 50))),
                           (int)random_below(&r, 5));
            double d = random_below(&r, 8) != 0 ? strtod(text, NULL)
                                                : ldexp(1, (int)random_below(&r, 60) - 13);
            rows.words[i] = DOUBLE(d) + random_below(&r, 3) * random_below(&r, 2);
            places = places_shown(rows.words[i]) > places ? places_shown(rows.words[i]) : places;
        }
        rows.words[0] = a_decimal(h, 1, 0);
        (void)snprintf(text, sizeof text, "value:d:38,%d", places);
        EXPECT_MSG(strcmp(column_of(NULL, rows), text) == 0, "%s", listed(h, rows.words, 4));
    }
}
