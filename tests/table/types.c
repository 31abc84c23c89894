/* The option `types`: each value fits exactly, or the reading fails with its place. */
#include "arrow/build.h"
#include "datasets.h"

#include <math.h>
#include <stdlib.h>

static column *typed(const char *format)
{
    column *c = column_new(format, 0, 0, NULL);
    c->schema.flags = ARROW_FLAG_NULLABLE;
    return c;
}

static wv_dataset_options with_a(column *type)
{
    return (wv_dataset_options){.types = &with_child(typed("+s"), "a", type)->schema};
}

static shelf *shelf_with_a(wv_heap *heap, WValue v)
{
    shelf *s = test_memory(1, sizeof *s);
    shelve(s, file_of(heap, parse(heap, "{'a': nil, 'b': 1}, {'a': $}", v), 1));
    return s;
}

TEST(a_number_fits_a_type_that_has_its_equal)
{
    wv_heap *h = test_heap(NULL);
    const struct {
        const char *format;
        WValue v;
        const char *back; /* NULL if it does not fit */
    } cases[] = {
        {"c", an_int(h, -128), "-128"},
        {"c", an_int(h, 128), NULL},
        {"I", an_int(h, -1), NULL},
        {"i", wv_box_double(3), "3"},
        {"i", wv_box_double(2.5), NULL},
        {"i", wv_box_double(NAN), NULL},
        {"i", WV_TRUE, NULL},
        {"i", a_string(h, "1"), NULL},
        {"i", a_decimal(h, 1200, -2), "12"},
        {"i", a_decimal(h, 1, INT32_MAX), NULL},
        {"i", a_decimal(h, 0, INT32_MIN), "0"},
        {"i", a_currency(h, 1, 5, 0), NULL},
        {"L", wv_box_double(0x1p63), "9223372036854775808"},
        {"l", wv_box_double(0x1p63), NULL},
        {"g", an_int(h, INT64_C(1) << 53), "9007199254740992"},
        {"g", an_int(h, (INT64_C(1) << 53) + 1), NULL},
        {"g", a_decimal(h, -375, -3), "-0.375"},
        {"g", a_decimal(h, 1, -1), NULL},
        {"f", wv_box_double(0.25), "0.25"},
        {"f", wv_box_double(0.1), NULL},
        {"f", an_int(h, (1 << 24) + 1), NULL},
        {"d:4,2", wv_box_double(0.1), "0.10"},
        {"d:4,2", an_int(h, -99), "-99.00"},
        {"d:4,2", an_int(h, 100), NULL},
        {"d:4,2", a_decimal(h, 1230, -3), "1.23"},
        {"d:4,2", a_decimal(h, 1234, -3), NULL},
        {"d:4,2", wv_box_double(INFINITY), NULL},
        {"d:9,0,32", an_int(h, 1000000000), NULL},
        {"u", an_int(h, 1), NULL},
        {"u", some_bytes(h, "x", 1), NULL},
        {"u", a_string(h, "\xFF"), NULL},
        {"tss:UTC", a_timestamp(h, 1, 1000000), NULL},
        {"tsu:", a_timestamp(h, 1, 0), NULL},
        {"n", an_int(h, 0), NULL},
    };
    for (size_t i = 0; i < LENGTH(cases); i++) {
        wv_dataset *dataset = opened(shelf_with_a(h, cases[i].v), with_a(typed(cases[i].format)));
        if (cases[i].back == NULL) {
            expect_failure(dataset, "0: [1].a: this ");
            continue;
        }
        const char *got = strrchr(drained(dataset), ' ') + 1;
        EXPECT_MSG(strncmp(got, cases[i].back, strlen(cases[i].back)) == 0, "case %zu gives %s", i,
                   got);
    }
}

TEST(the_types_choose_the_columns)
{
    column *table = with_child(with_child(typed("+s"), "new", typed("U")), "a", typed("s"));
    shelf *s = shelf_of("{'a': 1, 'b': 2}");
    wv_dataset_options options = {.types = &table->schema};
    EXPECT_GIVES(opened(s, options), "new:U a:s [{\"new\": nil, \"a\": 1}]");
    options = (wv_dataset_options){KEYS(KEY("a"), KEY("b")), .types = &table->schema};
    EXPECT_STATUS(refused(s, options), WV_ERR_UNSUPPORTED);
    EXPECT_SAYS(dataset_error, "\"b\" is not in the schema");
    options.column_count = 1;
    EXPECT_GIVES(opened(s, options), "a:s [{\"a\": 1}]");
    options.exact = true;
    EXPECT_STATUS(refused(s, options), WV_ERR_UNSUPPORTED);
    EXPECT_STATUS(refused(s, with_a(with_child(typed("+vl"), "item", typed("l")))),
                  WV_ERR_UNSUPPORTED);
    EXPECT_SAYS(dataset_error, "\"a\" is asked for in a type that a scan cannot give");
}

TEST(a_nested_value_that_does_not_fit_has_its_place)
{
    column *required = typed("c");
    required->schema.flags = 0;
    wv_dataset_options options =
        with_a(with_child(typed("+L"), "item", with_child(typed("+s"), "k", required)));
    EXPECT_GIVES(opened(shelf_of("{'a': [{'k': 1}, nil]}, {}"), options),
                 "a:+L{k:c}] [{\"a\": [{\"k\": 1}, nil]}, {\"a\": nil}]");
    expect_failure(opened(shelf_of("{} | {}, {}, {'a': [{'k': 1}, {'k': 300}]}"), options),
                   "1: [2].a[1].k: this int does not fit");
    expect_failure(opened(shelf_of("{'a': [{'k': 1, 'j': 2}]}"), options),
                   "[0].a[0].j: the schema has no column for this key");
    expect_failure(opened(shelf_of("{'a': [{'k': nil}]}"), options),
                   "[0].a[0].k: the schema's column is not nullable");
    expect_failure(opened(shelf_of("{'a': [nil, {}]}"), options),
                   "[0].a[1]: the key \"k\" is missing");
    expect_failure(opened(shelf_of("{'a': {'k': 1}}"), options), "[0].a: this hash does not fit");
    expect_failure(opened(shelf_of("{'a': 1}, nil"), with_a(required)),
                   "[1]: the key \"a\" is missing");
}

TEST(rows_that_a_filter_drops_need_not_fit)
{
    wv_heap *heap = test_heap(NULL);
    shelf s = {0};
    wv_dataset_options options = with_a(typed("c"));
    wv_filter filter = {&KEY("a"), 1, WV_LT, heap, parse(heap, "9").words, .bound_count = 1};
    options.filters = &filter;
    options.filter_count = 1;
    shelve(&s, file_of(heap, parse(heap, "{'a': 'x'}, {'a': 999}, {'a': 1}, {'a': 9.5}"), 0));
    EXPECT_GIVES(opened(&s, options), "a:c [{\"a\": 1}]");
    filter.test = WV_GT;
    expect_failure(opened(&s, options), "[1].a: this int");
}

TEST(a_dictionary_is_made_of_the_values)
{
    column *type = with_dictionary(typed("c"), typed("u"));
    shelf *s = shelf_of("{'a': 'some text'}, {'a': nil}, {'a': 'y'} | {'a': 'some text'}");
    EXPECT_GIVES(
        opened(s, with_a(type)),
        "a:c [{\"a\": \"some text\"}, {\"a\": nil}, {\"a\": \"y\"}, {\"a\": \"some text\"}]");
    expect_failure(opened(shelf_of("{'a': 'x'}, {'a': 1}"), with_a(type)), "[1].a: this int");
    type->schema.flags |= ARROW_FLAG_DICTIONARY_ORDERED;
    EXPECT_STATUS(refused(s, with_a(type)), WV_ERR_UNSUPPORTED);
}

/* So one scan's schema serves another, whose files have fewer kinds. */
TEST(any_inferred_schema_can_be_given)
{
    wv_heap *heap = test_heap(NULL);
    values kinds = every_kind(heap, true);
    values more = standard_extensions(heap);
    for (size_t i = 0; i < kinds.count + more.count; i++) {
        WValue v = i < kinds.count ? kinds.words[i] : more.words[i - kinds.count];
        values rows = parse(
            heap, "{'a': $, 'b': [{'c': $}], 'd': $}, {'a': [0], 'b': [{'c': {1: 2}}]}", v, v, v);
        struct ArrowSchema types;
        struct ArrowArray array;
        WValue wanted[2];
        shelf s = {0};
        collected got;
        EXPECT_OK(wv_table_export(heap, NULL, rows.words, 2, &types, &array).status);
        EXPECT_OK(wv_table_import(heap, NULL, &types, &array, wanted).status);
        shelve(&s, encode(heap, (values){rows.words, 1}, 0));
        wv_dataset *dataset = opened(&s, (wv_dataset_options){.types = &types});
        EXPECT_MSG(collect_dataset(heap, dataset, &dataset_error, &got) == WV_OK, "%s: %s",
                   shown(heap, v), dataset_error.message);
        expect_same(heap, (values){got.words, got.count}, heap, (values){wanted, 1});
        free(got.words);
        wv_dataset_free(dataset);
        types.release(&types);
        array.release(&array);
    }
}
