#include "build.h"
#include "support/allocator.h"
#include "support/host.h"

enum { MAX_CHILDREN = 600 };

static void mark_schema_released(struct ArrowSchema *schema) { schema->release = NULL; }
static void mark_array_released(struct ArrowArray *array) { array->release = NULL; }

void *copy_of(const void *bytes, size_t size) { return memcpy(test_memory(size, 1), bytes, size); }

uint8_t *bitmap_of(const char *bits)
{
    uint8_t *bitmap = test_memory((strlen(bits) + 7) / 8, 1);
    for (size_t i = 0; bits[i] != '\0'; i++)
        bitmap[i / 8] |= (uint8_t)((bits[i] == '1') << i % 8);
    return bitmap;
}

column *column_new(const char *format, size_t length, size_t count, const void *const *buffers)
{
    column *c = test_memory(1, sizeof *c);
    c->schema = (struct ArrowSchema){.format = copy_of(format, strlen(format) + 1),
                                     .release = mark_schema_released};
    c->array = (struct ArrowArray){.length = (int64_t)length,
                                   .null_count = -1,
                                   .n_buffers = (int64_t)count,
                                   .release = mark_array_released};
    if (count != 0)
        c->array.buffers = (const void **)copy_of((const void *)buffers, count * sizeof(void *));
    return c;
}

column *nulls(size_t length) { return column_new("n", length, 0, NULL); }

column *with_child(column *parent, const char *name, column *child)
{
    if (parent->schema.n_children == 0) {
        parent->schema.children = (struct ArrowSchema **)test_memory(MAX_CHILDREN, sizeof(void *));
        parent->array.children = (struct ArrowArray **)test_memory(MAX_CHILDREN, sizeof(void *));
    }
    EXPECT(parent->schema.n_children < MAX_CHILDREN);
    child->schema.name = name;
    parent->schema.children[parent->schema.n_children++] = &child->schema;
    parent->array.children[parent->array.n_children++] = &child->array;
    return parent;
}

column *with_dictionary(column *indexes, column *dictionary)
{
    indexes->schema.dictionary = &dictionary->schema;
    indexes->array.dictionary = &dictionary->array;
    return indexes;
}

static char *put_text(char *at, const char *text)
{
    int32_t length = (int32_t)strlen(text);
    memcpy(at, &length, sizeof length);
    return (char *)memcpy(at + sizeof length, text, (size_t)length) + length;
}

column *with_extension(column *c, const char *name, const char *details)
{
    const char *texts[] = {"other", "", "ARROW:extension:metadata", details, "ARROW:extension:name",
                           name};
    char metadata[400];
    char *at = (char *)memcpy(metadata, &(int32_t){LENGTH(texts) / 2}, 4) + 4;
    for (size_t i = 0; i < LENGTH(texts); i++)
        at = put_text(at, texts[i]);
    c->schema.metadata = copy_of(metadata, (size_t)(at - metadata));
    return c;
}

column *sliced(column *c, size_t offset, size_t length)
{
    c->array.offset += (int64_t)offset;
    c->array.length = (int64_t)length;
    c->array.null_count = -1;
    return c;
}

wv_heap *the_heap(void)
{
    static wv_heap *heap;
    if (heap == NULL)
        EXPECT_OK(wv_heap_new(NULL, &heap));
    return heap;
}

WValue int_of(int64_t i)
{
    WValue v = WV_NIL;
    EXPECT_OK(wv_make_int(the_heap(), i, &v));
    return v;
}

WValue string_of(const char *text)
{
    WValue v = WV_NIL;
    EXPECT_OK(wv_make_string(the_heap(), text, strlen(text), &v));
    return v;
}

WValue decimal_of(int64_t sig, int32_t scale)
{
    WValue v = WV_NIL;
    EXPECT_OK(wv_make_decimal(the_heap(), (wv_decimal){sig, scale}, &v));
    return v;
}

WValue array_of(size_t n, const WValue *items)
{
    WValue v = WV_NIL;
    EXPECT_OK(wv_make_array(the_heap(), items, n, &v));
    return v;
}

WValue hash_of(size_t n, const WValue *keys_then_values)
{
    WValue v = WV_NIL;
    EXPECT_OK(wv_make_hash(the_heap(), keys_then_values, keys_then_values + n / 2, n / 2, &v));
    return v;
}

wv_result import_column(const column *c, const wv_arrow_options *options, WValue **out)
{
    int64_t length = c->array.length;
    size_t n = length >= 0 && length <= 1 << 20 ? (size_t)length : 0;
    WValue *values = memset(test_memory(n, sizeof *values), 0xA5, n * sizeof *values);
    if (out != NULL)
        *out = values;
    return wv_arrow_import(the_heap(), options, &c->schema, &c->array, values);
}

void expect_values(const wv_heap *heap, const WValue *got, size_t n, const WValue *wanted, int line)
{
    for (size_t i = 0; i < n; i++) {
        bool same = false;
        EXPECT_MSG(wv_same(heap, got[i], the_heap(), wanted[i], &same) == WV_OK && same,
                   "line %d: row %zu is %#" PRIx64 ", not %#" PRIx64, line, i, got[i], wanted[i]);
    }
}

void expect_import(const column *c, const wv_arrow_options *options, size_t n, const WValue *wanted,
                   int line)
{
    WValue *got = NULL;
    wv_result result = import_column(c, options, &got);
    EXPECT_MSG(result.status == WV_OK && result.count == n, "line %d: \"%s\" at %zu", line,
               wv_status_text(result.status), result.count);
    expect_values(the_heap(), got, n, wanted, line);
}

/* Returns whether the import finished. What it did finish must be right. */
static bool import_some(const column *c, const wv_heap_options *options, size_t n,
                        const WValue *wanted)
{
    wv_heap *heap = NULL;
    WValue *got = test_memory(n, sizeof *got);
    if (wv_heap_new(options, &heap) != WV_OK)
        return false;
    wv_result result = wv_arrow_import(heap, &(wv_arrow_options){.allocator = options->allocator},
                                       &c->schema, &c->array, got);
    EXPECT_STATUS(result.status, result.count == n ? WV_OK : WV_ERR_NO_MEMORY);
    expect_values(heap, got, result.count, wanted, __LINE__);
    wv_heap_free(heap);
    return result.status == WV_OK;
}

void expect_import_without_memory(const column *c, size_t n, const WValue *wanted)
{
    test_allocator *memory = test_allocator_new();
    wv_heap_options options = {.allocator = &memory->hooks};
    for (bool done = false; !done;) {
        memory->calls = 0;
        memory->fail_at++;
        done = import_some(c, &options, n, wanted);
        EXPECT(memory->held == 0 && done == (memory->calls < memory->fail_at));
    }
    memory->fail_at = 0;
    bool done = false;
    for (size_t fail_at = 1; !done; fail_at++) {
        mock_host *host = mock_host_new();
        host->fail_at = fail_at;
        options.host = &host->hooks;
        done = import_some(c, &options, n, wanted);
        mock_host_free(host);
    }
}

column *export_column(const wv_arrow_options *options, size_t n, const WValue *in)
{
    column *c = test_memory(1, sizeof *c);
    EXPECT_RESULT(wv_arrow_export(the_heap(), options, in, n, &c->schema, &c->array), WV_OK, n);
    return c;
}

void release_column(column *c)
{
    c->schema.release(&c->schema);
    c->array.release(&c->array);
    EXPECT(c->schema.release == NULL && c->array.release == NULL);
}
