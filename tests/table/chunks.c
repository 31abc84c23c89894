/* Schemas that chunks share, and streams over them. */
#include "common.h"

#include <errno.h>
#include <stdlib.h>

static wv_table_schema *schema_of(wv_heap *heap, const wv_table_options *options, const char *text)
{
    wv_table_schema *schema = NULL;
    values rows = parse(heap, text);
    EXPECT_OK(wv_table_schema_new(options, &schema));
    for (size_t i = 0; i < rows.count; i++)
        EXPECT_RESULT(wv_table_schema_add(schema, heap, rows.words + i, 1), WV_OK, 1);
    return schema;
}

TEST(a_fixed_schema_gives_every_chunk_the_same_columns)
{
    wv_heap *heap = test_heap(NULL);
    wv_table_schema *schema = schema_of(heap, NULL, "{'a': 1}, {'a': 0.5, 'b': [{'c': 'x'}]}");
    wv_table_options options = {.schema = schema};
    EXPECT_TABLE(heap, &options, parse(heap, "{'a': 2}"), "a:g b:[{c:u}]",
                 "[{\"a\": 2, \"b\": nil}]");
    EXPECT_TABLE(heap, &options, parse(heap, ""), "a:g b:[{c:u}]", "[]");
    options.exact = true;
    EXPECT_RESULT(refused_export(heap, &options, parse(heap, "")), WV_ERR_UNSUPPORTED, 0);
    wv_table_schema_free(schema);
}

TEST(fields_that_become_pairs_keep_what_they_needed)
{
    wv_heap *heap = test_heap(NULL);
    const char *text = "{'a': {'x': 1}, '\xFF': {'y': [1]}}, {'a': {'y': [2.5]}}, {1: nil}";
    wv_table_schema *schema = schema_of(heap, EXACT, text);
    EXPECT_TABLE(heap, &(wv_table_options){.schema = schema}, parse(heap, text),
                 "value:{wv_type:C hash:[{key:{wv_type:C string:z int:l} "
                 "value:{x:l y:[{wv_type:C double:g int:l}] wv_shape:u}}]}",
                 NULL);
    wv_table_schema_free(schema);
}

TEST(a_value_that_does_not_fit_is_refused_with_its_path)
{
    static const char *const cases[][2] = {
        {"{'a': 1.5, 'b': [], 'e': {}}", "[1].a: this double does not fit"},
        {"{'a': 1, 'b': [{'c': 'x'}, nil, {'c': 7}], 'e': {}}",
         "[1].b[2].c: this int does not fit"},
        {"{'a': 1, 'b': [{'c': '\xFF'}], 'e': {}}", "[1].b[0].c: this string does not fit"},
        {"{'a': 1, 'b': [{'new key': 1}], 'e': {}}",
         "[1].b[0][\"new key\"]: the schema has no column"},
        {"{'a': 1, 'b': [], 'e': {'k': 1}}", "[1].e.k: the schema has no column"},
        {"{'a': 1, 'a': 2}", "[1].a: the key is repeated"},
        {"{'b': [], 'a': 1, 'e': {}}", "[1]: the hash lacks a key of the exact schema"},
        {"1", "[1]: the row is not a hash"},
        {"nil", "[1]: the exact schema has seen no row that is nil"},
    };
    wv_heap *heap = test_heap(NULL);
    const char *good = "{'a': 1, 'b': [{'c': 'x'}], 'e': {}}";
    wv_table_schema *schema = schema_of(heap, EXACT, good);
    wv_error error;
    wv_table_options options = {.schema = schema, .error = &error};
    for (size_t i = 0; i < LENGTH(cases); i++) {
        /* The last row fails in the first column, but is not the first row at fault. */
        values rows = parse(heap, "$, $, {'a': 'x', 'b': [], 'e': {}}", parse(heap, good).words[0],
                            parse(heap, cases[i][0]).words[0]);
        EXPECT_RESULT(refused_export(heap, &options, rows), WV_ERR_TYPE, 1);
        EXPECT_SAYS(error, cases[i][1]);

        struct ArrowArrayStream batches;
        struct ArrowArray batch;
        bytes stream = encode(heap, rows, 0);
        EXPECT_OK(wv_table_scan(&options, stream.data, stream.size, &batches));
        EXPECT_EQ(batches.get_next(&batches, &batch), EINVAL);
        EXPECT(strstr(batches.get_last_error(&batches), cases[i][1]) != NULL);
        batches.release(&batches);
    }
    wv_table_schema_free(schema);
}

TEST(a_schema_that_failed_stays_failed)
{
    wv_heap *heap = test_heap(NULL);
    wv_error error;
    wv_table_schema *schema = schema_of(heap, &(wv_table_options){.error = &error}, "1");
    values rows = parse(heap, "1, [$]", (WValue)7);
    EXPECT_RESULT(wv_table_schema_add(schema, heap, rows.words, 2), WV_ERR_MALFORMED, 1);
    EXPECT_SAYS(error, "[1][0]: 0x7 is not a valid word");
    EXPECT_RESULT(wv_table_schema_add(schema, heap, rows.words, 1), WV_ERR_MALFORMED, 0);
    EXPECT_RESULT(refused_export(heap, &(wv_table_options){.schema = schema}, parse(heap, "1")),
                  WV_ERR_MALFORMED, 0);
    wv_table_schema_free(schema);
}

/* ---- Streams ---- */

typedef struct texts {
    wv_heap *heap;
    const char *const *chunks; /* then NULL; "!" fails */
    bool is_one_shot;
    size_t calls, releases;
} texts;

static wv_status get_chunk(void *context, size_t index, wv_table_chunk *out)
{
    texts *t = context;
    const char *text = t->chunks[t->is_one_shot ? t->calls : index];
    t->calls += text != NULL;
    if (text != NULL && *text == '!')
        return WV_ERR_RANGE;
    wv_heap_reset(t->heap);
    values rows = parse(t->heap, text != NULL ? text : "");
    *out = (wv_table_chunk){t->heap, rows.words, rows.count, text == NULL};
    return WV_OK;
}

static void release_texts(void *context) { ((texts *)context)->releases++; }

static wv_status open_texts(texts *t, const wv_table_options *options, struct ArrowArrayStream *out)
{
    t->heap = test_heap(NULL);
    return wv_table_export_stream(options, &(wv_table_source){t, get_chunk, release_texts, {0}},
                                  out);
}

static const char *const three_chunks[] = {"{'first key': 1}", "", "{'b': 'x'}, {'first key': 0.5}",
                                           NULL};

TEST(a_stream_infers_its_schema_over_all_chunks)
{
    wv_heap *heap = test_heap(NULL);
    struct ArrowArrayStream batches;
    texts t = {.chunks = three_chunks};
    EXPECT_OK(open_texts(&t, EXACT, &batches));
    EXPECT_EQ(t.releases, 0);
    expect_same(heap, rows_of(heap, &batches), heap,
                parse(heap, "{'first key': 1}, {'b': 'x'}, {'first key': 0.5}"));
    EXPECT(t.calls == 6 && t.releases == 1);
}

TEST(a_source_that_cannot_start_again_needs_a_schema)
{
    wv_heap *heap = test_heap(NULL);
    struct ArrowArrayStream batches;
    wv_error error;
    collected got;
    texts t = {.chunks = three_chunks, .is_one_shot = true};
    EXPECT_OK(open_texts(&t, NULL, &batches));
    EXPECT_STATUS(collect(heap, &batches, &error, &got), WV_ERR_CORRUPT);
    EXPECT_SAYS(error, "gave 3 rows at first, and then 0");

    wv_table_schema *schema = schema_of(heap, NULL, "{'first key': 1}");
    t.calls = 0;
    EXPECT_OK(open_texts(&t, &(wv_table_options){.schema = schema}, &batches));
    EXPECT_STATUS(collect(heap, &batches, &error, &got), WV_ERR_CORRUPT);
    EXPECT_SAYS(error, "after 1 rows: chunk 2: [0].b: the schema has no column");
    free(got.words);
    wv_table_schema_free(schema);
}

TEST(a_source_that_fails_is_released)
{
    struct ArrowArrayStream batches;
    wv_error error;
    texts t = {.chunks = (const char *[]){"1", "!"}};
    EXPECT_STATUS(open_texts(&t, &(wv_table_options){.error = &error}, &batches), WV_ERR_RANGE);
    EXPECT_SAYS(error, "chunk 1: the source failed");
    EXPECT_STATUS(open_texts(&t, &(wv_table_options){.reserved = {&t}}, &batches),
                  WV_ERR_UNSUPPORTED);
    EXPECT(t.releases == 2 && batches.release == NULL);
}
