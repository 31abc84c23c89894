#include "common.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>

static const char *parse_number(wv_builder *b, const char *text)
{
    char *end = NULL;
    long long i = strtoll(text, &end, 10);
    EXPECT_MSG(end != text, "cannot parse %s", text);
    if (*end == '.')
        wv_put_double(b, strtod(text, &end));
    else
        wv_put_int(b, i);
    return end;
}

values parse(wv_heap *heap, const char *text, ...)
{
    wv_builder *b = NULL;
    va_list arguments;
    va_start(arguments, text);
    EXPECT_OK(wv_builder_new(heap, NULL, &b));
    while (*text != '\0') {
        char c = *text++;
        size_t length = strcspn(text, c == '\'' ? "'" : ",:]}");
        switch (c) {
        case '[': wv_begin_array(b); break;
        case '{': wv_begin_hash(b); break;
        case ']':
        case '}': wv_end(b); break;
        case '$': wv_put(b, va_arg(arguments, WValue)); break;
        case '\'': wv_put_string(b, text, length++); break;
        case 'n':
        case 't':
        case 'f': wv_put(b, c == 'n' ? WV_NIL : wv_box_bool(c == 't')); break;
        default: text = strchr(" ,:", c) != NULL ? text : parse_number(b, text - 1); break;
        }
        text += strchr("'ntf", c) != NULL ? length : 0;
    }
    va_end(arguments);
    const WValue *words = NULL;
    wv_result result = wv_builder_finish(b, &words);
    EXPECT_OK(result.status);
    values made = values_new(result.count);
    for (size_t i = 0; i < made.count; i++)
        made.words[i] = words[i];
    wv_builder_free(b);
    return made;
}

static void describe_children(FILE *out, const struct ArrowSchema *schema, bool with_names)
{
    for (int64_t i = 0; i < schema->n_children; i++) {
        const struct ArrowSchema *child = schema->children[i];
        bool is_struct = strcmp(child->format, "+s") == 0;
        if (with_names)
            fprintf(out, "%s%s:", i != 0 ? " " : "", child->name);
        fputs(is_struct ? "{" : strcmp(child->format, "+l") == 0 ? "[" : child->format, out);
        describe_children(out, child, is_struct);
        fputs(is_struct ? "}" : child->n_children != 0 ? "]" : "", out);
    }
}

const char *described(const struct ArrowSchema *schema)
{
    static char text[20000];
    FILE *out = fmemopen(text, sizeof text, "w");
    EXPECT(out != NULL && strcmp(schema->format, "+s") == 0);
    describe_children(out, schema, true);
    EXPECT_EQ(fclose(out), 0);
    return text;
}

const char *listed(wv_heap *heap, const WValue *words, size_t n)
{
    return shown(heap, an_array(heap, words, n));
}

values rows_of(wv_heap *heap, struct ArrowArrayStream *batches)
{
    wv_error error = {""};
    collected got;
    EXPECT_MSG(collect(heap, batches, &error, &got) == WV_OK, "%s", error.message);
    values rows = values_new(got.count);
    for (size_t i = 0; i < got.count; i++)
        rows.words[i] = got.words[i];
    free(got.words);
    return rows;
}

values scanned(wv_heap *heap, const wv_table_options *options, bytes stream)
{
    struct ArrowArrayStream batches;
    EXPECT_OK(wv_table_scan(options, stream.data, stream.size, &batches));
    return rows_of(heap, &batches);
}

static void expect_text(const char *got, const char *wanted, const char *source, int line)
{
    EXPECT_MSG(strcmp(got, wanted) == 0, "line %d: the %s gives %.400s", line, source, got);
}

void expect_table(const wv_heap *heap, const wv_table_options *options, values rows,
                  const char *columns, const char *back, int line)
{
    struct ArrowSchema schema;
    struct ArrowArray array;
    struct ArrowArrayStream batches;
    wv_heap *into = test_heap(NULL);
    values got[] = {values_new(rows.count), {0}};
    EXPECT_RESULT(wv_table_export(heap, options, rows.words, rows.count, &schema, &array), WV_OK,
                  rows.count);
    expect_text(described(&schema), columns, "export", line);
    EXPECT_RESULT(wv_table_import(into, NULL, &schema, &array, got[0].words), WV_OK, rows.count);
    schema.release(&schema);
    array.release(&array);

    bytes stream = encode(heap, rows, 0);
    wv_table_options scanning = options != NULL ? *options : (wv_table_options){0};
    wv_table_schema *own = NULL;
    if (scanning.column_count !=
        0) { /* only with a schema does a scan give a column that no row has */
        EXPECT_OK(wv_table_schema_new(options, &own));
        EXPECT_OK(wv_table_schema_add_stream(own, stream.data, stream.size, NULL));
        scanning.schema = own;
    }
    EXPECT_OK(wv_table_scan(&scanning, stream.data, stream.size, &batches));
    EXPECT_EQ(batches.get_schema(&batches, &schema), 0);
    expect_text(described(&schema), columns, "scan", line);
    schema.release(&schema);
    got[1] = rows_of(into, &batches);
    wv_table_schema_free(own);
    for (size_t i = 0; i < LENGTH(got); i++) {
        if (back != NULL)
            expect_text(listed(into, got[i].words, got[i].count), back, "import", line);
        else
            expect_same(into, got[i], heap, rows);
    }
}

wv_result refused_export(const wv_heap *heap, const wv_table_options *options, values rows)
{
    struct ArrowSchema schema;
    struct ArrowArray array;
    wv_result result = wv_table_export(heap, options, rows.words, rows.count, &schema, &array);
    EXPECT(result.status != WV_OK && schema.release == NULL && array.release == NULL);
    return result;
}
