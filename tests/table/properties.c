#include "properties.h"
#include "producer.h"
#include "sifting.h"
#include "stream/forge.h"
#include "stream/generate.h"
#include "stream/plain_decoder.h"
#include "support/batches.h"

#include <wvcodec/file.h>
#include <wvcodec/wvcodec.h>

#include <stdlib.h>
#include <unistd.h>

#define MAX_VALUES 20000

static wv_status collect_batch(void *context, const WValue *rows, size_t n)
{
    collected *c = context;
    WValue *words = realloc(c->words, (c->count + n) * sizeof *rows);
    MUST(words != NULL);
    memcpy(words + c->count, rows, n * sizeof *rows);
    *c = (collected){words, c->count + n, c->batches + 1};
    return WV_OK;
}

wv_status collect(wv_heap *heap, struct ArrowArrayStream *stream, wv_error *error, collected *out)
{
    *out = (collected){0};
    wv_result result = wv_table_import_stream(heap, &(wv_table_options){.error = error}, stream,
                                              collect_batch, out);
    MUST(stream->release == NULL && result.count == out->count);
    return result.status;
}

/* Exports the rows, and imports them into `back`. */
static wv_status through_export(const wv_heap *heap, const wv_table_options *options,
                                const WValue *rows, size_t n, wv_heap *back, collected *out)
{
    struct ArrowSchema schema;
    struct ArrowArray array;
    *out = (collected){exact_memory(n * sizeof *rows), n, 1};
    wv_status status = wv_table_export(heap, options, rows, n, &schema, &array).status;
    if (status != WV_OK) {
        MUST(schema.release == NULL && array.release == NULL);
        return status;
    }
    MUST(array.length == (int64_t)n && array.null_count == 0 && array.n_children > 0);
    MUST_OK(wv_table_import(back, NULL, &schema, &array, out->words).status);
    schema.release(&schema);
    array.release(&array);
    return WV_OK;
}

static wv_status through_scan(const wv_table_options *options, const void *stream, size_t size,
                              wv_heap *back, collected *out)
{
    struct ArrowArrayStream batches;
    *out = (collected){0};
    wv_status status = wv_table_scan(options, stream, size, &batches);
    MUST(status == WV_OK || batches.release == NULL);
    return status == WV_OK ? collect(back, &batches, options->error, out) : status;
}

static void must_have(const wv_heap *back, collected got, const wv_heap *heap, const WValue *rows,
                      size_t n)
{
    MUST(got.count == n);
    must_be_same(back, got.words, heap, rows, n);
}

/* The stream's rows are these. The order of fields that were merged may depend on where the blocks
 * end, so both sides use the scan's schema. */
static void must_scan_as_exported(wv_table_options options, const wv_heap *heap, const WValue *rows,
                                  size_t n, const void *stream, size_t size)
{
    wv_heap *back = NULL;
    wv_table_schema *schema = NULL;
    collected exported;
    collected scanned;
    MUST_OK(wv_heap_new(NULL, &back));
    wv_status status = through_export(heap, &options, rows, n, back, &exported);
    MUST(status == WV_OK || (status == WV_ERR_TYPE && options.column_count != 0));
    if (status == WV_OK && options.exact && options.column_count == 0)
        must_have(back, exported, heap, rows, n);
    free(exported.words);

    MUST_OK(wv_table_schema_new(&options, &schema));
    MUST(wv_table_schema_add_stream(schema, stream, size, NULL) == status);
    options.schema = schema;
    if (status == WV_OK) {
        MUST_OK(through_export(heap, &options, rows, n, back, &exported));
        MUST_OK(through_scan(&options, stream, size, back, &scanned));
        must_have(back, scanned, back, exported.words, n);
        if (options.exact && options.column_count == 0)
            must_have(back, scanned, heap, rows, n);
        free(exported.words);
        free(scanned.words);
    }
    wv_table_schema_free(schema);
    wv_heap_free(back);
}

static void must_scan_under_all_options(const wv_heap *heap, const WValue *rows, size_t n,
                                        const void *stream, size_t size)
{
    static const char *const columns[] = {"b", "id", "a"};
    for (int i = 0; i < 4; i++) {
        wv_table_options options = {columns, i < 2 ? 0 : 3, .exact = i % 2 == 0, .large = i == 1};
        must_scan_as_exported(options, heap, rows, n, stream, size);
    }
}

void property_table(const wv_heap *heap, const WValue *rows, size_t n, size_t block_values)
{
    wv_encoder *e = NULL;
    const void *stream = NULL;
    size_t size = 0;
    WValue *items = NULL;
    wv_cursor cursor;
    wv_encoder_options options = {.block_values = block_values, .compress = HAS_ZSTD && n % 2 == 0};
    MUST_OK(wv_encoder_new(heap, &options, &e));
    MUST_OK(wv_encode_buffered(e, rows, n, &stream, &size).status);
    if (n == 1 && wv_read_array(heap, rows[0], &cursor) == WV_OK) {
        rows = items = exact_memory(cursor.length * sizeof *items);
        for (n = 0; n < cursor.length; n++)
            MUST_OK(wv_cursor_next(&cursor, NULL, &items[n]));
    }
    must_scan_under_all_options(heap, rows, n, stream, size);
    (void)property_filters(&(shelf){{{stream, size, NULL}}, .count = 1}, heap, rows, n, NULL, 0,
                           &(rng){size}, 2);
    free(items);
    wv_encoder_free(e);
}

/* The generator's keys are mostly symbols, which make pairs. This turns them into strings, and
 * drops some, so that there are structs of many shapes. */
static WValue with_string_keys(wv_heap *heap, WValue v, size_t *turn)
{
    wv_cursor cursor;
    bool is_hash = wv_read_hash(heap, v, &cursor) == WV_OK;
    if (!is_hash && wv_read_array(heap, v, &cursor) != WV_OK)
        return v;
    WValue *keys = exact_memory(2 * cursor.length * sizeof *keys);
    WValue *items = keys + cursor.length;
    size_t n = 0;
    for (size_t i = 0; i < cursor.length; i++) {
        char scratch[8];
        const char *bytes = NULL;
        size_t length = 0;
        MUST_OK(wv_cursor_next(&cursor, &keys[n], &items[n]));
        items[n] = with_string_keys(heap, items[n], turn);
        if (wv_is_symbol(keys[n])) {
            MUST_OK(wv_read_string(heap, keys[n], scratch, &bytes, &length));
            MUST_OK(wv_make_string(heap, bytes + length / 2, length - length / 2, &keys[n]));
        }
        n += !is_hash || (i < 12 && ++*turn % 7 != 0);
    }
    MUST_OK(is_hash ? wv_make_hash(heap, keys, items, n, &v) : wv_make_array(heap, items, n, &v));
    free(keys);
    return v;
}

void property_generated_table(const uint8_t *data, size_t size)
{
    test_runtime runtime;
    size_t n = 0;
    size_t turn = 0;
    runtime_open_either(&runtime, size % 5 == 0);
    WValue *rows = generate_values(runtime.heap, data, size, &n);
    for (size_t i = 0; size % 4 != 0 && i < n; i++)
        rows[i] = with_string_keys(runtime.heap, rows[i], &turn);
    property_table(runtime.heap, rows, n, size % 3 == 0 ? 0 : 1 + size);
    free(rows);
    wv_heap_free(runtime.heap);
}

/* ---- Streams that are not trusted ---- */

typedef struct judge {
    const wv_heap *heap;
    bool is_declared; /* then a column may have any name, and store values as bytes or ints */
} judge;

static bool resembles(judge j, WValue a, WValue b);

/* Has `b` each of the pairs of `a` whose value is not nil? */
static bool has_pairs_of(judge j, wv_cursor a, wv_cursor b)
{
    bool is_found = true;
    for (size_t i = 0; is_found && i < a.length; i++) {
        WValue wanted[2];
        wv_cursor rest = b;
        MUST_OK(wv_cursor_next(&a, &wanted[0], &wanted[1]));
        is_found = wanted[1] == WV_NIL;
        for (size_t k = 0; !is_found && k < b.length; k++) {
            WValue pair[2];
            MUST_OK(wv_cursor_next(&rest, &pair[0], &pair[1]));
            is_found = (j.is_declared || resembles(j, wanted[0], pair[0])) &&
                       resembles(j, wanted[1], pair[1]);
        }
    }
    return is_found;
}

/* Are they the same, but for what a table keeps only with `exact`? */
static bool resembles(judge j, WValue a, WValue b)
{
    wv_cursor x;
    wv_cursor y;
    const wv_heap *heap = j.heap;
    int order = 0;
    wv_kind kinds[2];
    MUST_OK(wv_order(heap, a, b, &order));
    MUST_OK(wv_general_kind_of(heap, a, &kinds[0]));
    MUST_OK(wv_general_kind_of(heap, b, &kinds[1]));
    uint64_t both = UINT64_C(1) << kinds[0] ^ UINT64_C(1) << kinds[1];
    bool is_stored_otherwise = (both >> WV_KIND_BYTES & 1 && a != WV_NIL && b != WV_NIL) ||
                               both == (1 << WV_KIND_BOOL | 1 << WV_KIND_INT);
    if (order == 0 || (j.is_declared && is_stored_otherwise))
        return true;
    if (wv_read_hash(heap, a, &x) == WV_OK && wv_read_hash(heap, b, &y) == WV_OK)
        return has_pairs_of(j, x, y) && has_pairs_of(j, y, x);
    bool is_like = wv_read_array(heap, a, &x) == WV_OK && wv_read_array(heap, b, &y) == WV_OK &&
                   x.length == y.length;
    for (size_t i = 0; is_like && i < x.length; i++)
        is_like = resembles(j, x.values[i], y.values[i]);
    return is_like;
}

/* With `columns`, a row or a column may be at fault, and not the bytes. */
static bool names_a_place(const wv_error *error, const wv_table_options *options)
{
    return strstr(error->message, "byte ") != NULL ||
           (options->column_count != 0 &&
            (strchr(error->message, '[') != NULL ||
             strstr(error->message, "no row has the column") != NULL));
}

static void must_refuse_or_give(wv_heap *heap, bool is_declared, const WValue *rows, size_t n,
                                const void *stream, size_t size)
{
    /* Without `exact`, some values come back in another form even from a true schema. */
    collected exported;
    judge j = {heap, is_declared};
    MUST_OK(through_export(heap, NULL, rows, n, heap, &exported));
    for (int i = 0; i < 3; i++) {
        wv_error error = {""};
        wv_table_options options = {(const char *[]){"id"}, i == 2, .exact = i == 0,
                                    .max_bytes = 1 << 22, .error = &error};
        collected got;
        wv_status status = through_scan(&options, stream, size, heap, &got);
        MUST(status == WV_OK ? got.count == n : names_a_place(&error, &options));
        if (options.exact)
            must_be_same(heap, got.words, heap, rows, got.count);
        for (size_t k = 0; i == 1 && k < got.count; k++)
            MUST(resembles(j, got.words[k], rows[k]) ||
                 resembles(j, got.words[k], exported.words[k]));
        free(got.words);
    }
    free(exported.words);
}

/* The second decoder says what the rows of a valid stream are. */
static void must_scan_its_rows(wv_heap *heap, const uint8_t *stream, size_t size)
{
    size_t most = size / FORGE_END_SIZE;
    plain_block *blocks = exact_memory(most * sizeof *blocks);
    wv_result result = plain_blocks(heap, stream, size, false, blocks, most);
    collected rows = {exact_memory(0), 0, 0};
    bool has_notes = false;
    bool is_declared = false;
    MUST_OK(result.status);
    for (size_t b = 0; b < result.count; b++) {
        wv_cursor own;
        has_notes |= blocks[b].is_note;
        is_declared |= blocks[b].first == 0x63;
        if (wv_read_array(heap, blocks[b].rows, &own) == WV_OK && own.length != 0)
            MUST_OK(collect_batch(&rows, own.values, own.length));
    }
    if (has_notes)
        must_refuse_or_give(heap, is_declared, rows.words, rows.count, stream, size);
    else
        must_scan_under_all_options(heap, rows.words, rows.count, stream, size);
    property_filters_survive(stream, size, heap, rows.words, rows.count);
    free(rows.words);
    free(blocks);
}

void property_scan(const uint8_t *data, size_t size)
{
    uint8_t *stream = memcpy(exact_memory(size), data, size);
    WValue *values = exact_memory(MAX_VALUES * sizeof *values);
    wv_heap *heap = NULL;
    wv_decoder *d = NULL;
    forge_checks(stream, size);
    MUST_OK(wv_heap_new(NULL, &heap));
    MUST_OK(wv_decoder_new(
        heap, &(wv_decoder_options){.max_values = MAX_VALUES, .max_bytes = 1 << 22}, &d));
    wv_result decoded = wv_decode(d, stream, size, values, MAX_VALUES);
    uint64_t count = 0;
    if (decoded.status == WV_OK)
        must_scan_its_rows(heap, stream, size);
    for (size_t columns = 0; decoded.status != WV_OK && columns < 2; columns++) {
        wv_error error = {""};
        wv_table_options options = {(const char *[]){"a"}, columns, .max_bytes = 1 << 22,
                                    .error = &error};
        collected got;
        wv_status status = through_scan(&options, stream, size, heap, &got);
        MUST(status == WV_OK || names_a_place(&error, &options));
        /* A scan passes an unfinished append, and does not look into columns that it leaves out. */
        MUST(status != WV_OK || decoded.status == WV_ERR_LIMIT || columns != 0 ||
             wv_stream_count(stream, size, &count) != WV_OK);
        free(got.words);
    }
    wv_decoder_free(d);
    wv_heap_free(heap);
    free(values);
    free(stream);
}

/* A file takes the batch column by column, and must get the rows and the verdict that import did.
 */
static void must_write_as_imported(one_batch batch, wv_result imported, const wv_heap *heap,
                                   const WValue *rows)
{
    char path[] = "/tmp/wvcodec-test-XXXXXX";
    wv_error error = {""};
    wv_file_options options = {
        .append = true, .no_sync = true, .block_values = 40, .error = &error};
    wv_file_writer *w = NULL;
    wv_heap *back = NULL;
    MUST(close(mkstemp(path)) == 0);
    MUST_OK(wv_file_writer_open(NULL, &options, path, &w));
    wv_result written = wv_file_write_batches(w, batches_of(&batch));
    /* Import also checks the offsets below a null, which the writer never reads. */
    MUST((written.status == WV_OK) == (imported.status == WV_OK) ||
         imported.status == WV_ERR_MALFORMED);
    MUST(written.status == WV_OK ? written.count == (size_t)batch.array.length
                                 : error.message[0] != '\0');
    MUST_OK(wv_file_commit(w));
    wv_file_writer_free(w);
    MUST_OK(wv_heap_new(NULL, &back));
    for (int exact = 0; exact < 2; exact++) {
        struct ArrowArrayStream batches;
        collected got;
        wv_dataset *file = NULL;
        MUST_OK(wv_dataset_open(&(wv_dataset_options){.exact = exact}, NULL, (const char *[]){path},
                                1, &file)
                    .status);
        MUST_OK(wv_dataset_scan(file, NULL, &batches));
        wv_dataset_free(file);
        MUST_OK(collect(back, &batches, &error, &got));
        MUST(got.count == written.count);
        if (exact)
            must_be_same(back, got.words, heap, rows,
                         got.count < imported.count ? got.count : imported.count);
        free(got.words);
    }
    wv_heap_free(back);
    MUST(unlink(path) == 0);
}

void property_import(const uint8_t *data, size_t size)
{
    producer p = {.data = data, .size = size};
    struct ArrowSchema schema;
    struct ArrowArray array;
    wv_heap *heap = NULL;
    wv_error error = {""};
    produce(&p, &schema, &array);
    size_t n = (size_t)array.length;
    WValue *rows = exact_memory(n * sizeof *rows);
    MUST_OK(
        wv_heap_new(&(wv_heap_options){.memory_limit = 1 << 22, .visit_limit = 1 << 14}, &heap));
    MUST(wv_arrow_import(heap, NULL, &schema, &array, rows).count <= n);

    wv_table_options options = {(const char *[]){"a"}, size % 8 == 0, .error = &error};
    wv_result result = wv_table_import(heap, &options, &schema, &array, rows);
    MUST(result.status == WV_OK ? result.count == n : error.message[0] != '\0');
    MUST_OK(wv_batch_validate(rows, result.count).status);
    collected back;
    wv_heap *other = NULL;
    MUST_OK(wv_heap_new(NULL, &other));
    wv_status status =
        through_export(heap, &(wv_table_options){.exact = true}, rows, result.count, other, &back);
    MUST(status == WV_OK || status == WV_ERR_LIMIT); /* entries may be shared without end */
    if (status == WV_OK)
        must_have(other, back, heap, rows, result.count);
    if (status == WV_OK && result.status != WV_ERR_LIMIT && options.column_count == 0)
        must_write_as_imported((one_batch){.schema = schema, .array = array}, result, heap, rows);
    free(back.words);
    free(rows);
    wv_heap_free(other);
    wv_heap_free(heap);
    producer_free(&p);
}
