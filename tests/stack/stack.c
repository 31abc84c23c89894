/* Every call that recurses fits a small stack, at the greatest depth and in its costliest shapes.
 */
#include "arrow/build.h"
#include "support/batches.h"
#include "support/host.h"
#include "support/values.h"

#include <wvcodec/dataset.h>
#include <wvcodec/file.h>

#include <limits.h>
#include <pthread.h>
#include <stdlib.h>
#include <unistd.h>

#if defined(__has_feature)
#if __has_feature(address_sanitizer) || __has_feature(thread_sanitizer)
#define HAS_LARGE_FRAMES
#endif
#endif

#define KIB ((size_t)1 << 10)
#if defined(HAS_LARGE_FRAMES) || !defined(__OPTIMIZE__)
#define STACK_SIZE (4096 * KIB) /* no promise is made, but the calls must still be right */
#elif defined(__s390x__)
#define STACK_SIZE (160 * KIB) /* every frame there has 160 bytes more */
#else
#define STACK_SIZE (96 * KIB)
#endif

static void (*task)(void);
static size_t surplus;

static void *run_task(void *unused)
{
    volatile char *filler = __builtin_alloca(surplus + 1);
    filler[0] = 0;
    task();
    filler[surplus] = 0;
    return unused;
}

/* An overflow meets the thread's guard, and ends the test. Where no thread may be that small, the
 * surplus is used up first. */
static void on_small_stack(void (*call)(void))
{
    pthread_attr_t attributes;
    pthread_t thread;
    size_t least = (size_t)PTHREAD_STACK_MIN;
    task = call;
    surplus = least > STACK_SIZE ? least - STACK_SIZE : 0;
    EXPECT_EQ(pthread_attr_init(&attributes), 0);
    EXPECT_EQ(pthread_attr_setstacksize(&attributes, STACK_SIZE + surplus), 0);
    EXPECT_EQ(pthread_attr_setguardsize(&attributes, 256 * KIB), 0);
    EXPECT_EQ(pthread_create(&thread, &attributes, run_task, NULL), 0);
    EXPECT_EQ(pthread_join(thread, NULL), 0);
    EXPECT_EQ(pthread_attr_destroy(&attributes), 0);
}

/* ---- Values ---- */

static wv_heap *heap;
static WValue values[16]; /* the first is the deep one */

enum shape { ARRAYS, MIXED_ARRAYS, TUPLES, RECORDS, MIXED_RECORDS, MAPS, KEYS, SHAPE_COUNT };

static WValue wrapped(enum shape shape, WValue v)
{
    WValue pair[] = {v, an_int(NULL, 1)};
    WValue names[] = {a_string(NULL, "a"), a_string(NULL, "b")};
    WValue made = WV_NIL;
    switch (shape) {
    case ARRAYS: return ARRAY(heap, v);
    case MIXED_ARRAYS:
    case TUPLES: return an_array(heap, pair, 2);
    case RECORDS: return a_pair(heap, names[0], v);
    case MIXED_RECORDS: break;
    case MAPS: names[1] = an_int(heap, INT64_MAX); break;
    default: EXPECT_OK(wv_make_hash(heap, pair, names, 2, &made)); return made;
    }
    EXPECT_OK(wv_make_hash(heap, names, pair, 2, &made));
    return made;
}

/* The leaves whose code has the largest frames, in columns long enough to try every form. */
static WValue costly_leaves(void)
{
    enum { COUNT = 2100 };
    static const uint64_t limbs[] = {1, 2};
    WValue *items = test_memory(COUNT, sizeof *items);
    for (size_t i = 0; i < COUNT; i++) {
        WValue kinds[] = {wv_box_double(5e-324 + (double)(i % 7) * 1.7e300),
                          a_decimal(heap, (int64_t)(i % 9) << 30, 1),
                          an_int(heap, INT64_MAX),
                          a_string(heap, i % 2 ? "some text" : "more text"),
                          an_int(heap, (int64_t)(i % 11) << 40),
                          a_bigint(heap, true, 2, limbs),
                          a_wide_decimal(heap, (wv_bigint){true, 2, limbs}, -3)};
        items[i] = kinds[i % LENGTH(kinds)];
    }
    return an_array(heap, items, COUNT);
}

static void walk_values(void)
{
    bool same = false;
    int order = 1;
    uint64_t hash = 0;
    size_t length = 0;
    EXPECT_OK(wv_same(heap, values[0], heap, values[0], &same));
    EXPECT(same);
    wv_status status = wv_compare(heap, values[0], values[0], &order);
    EXPECT(wv_object_subtag(values[0]) == WV_SUBTAG_HASH ? status == WV_ERR_TYPE : order == 0);
    EXPECT_OK(wv_hash(heap, values[0], 0, &hash));
    EXPECT_OK(wv_order(heap, values[0], values[0], &order));
    WValue out[2] = {WV_NIL, WV_NIL};
    const WValue twice[] = {values[0], values[0]};
    EXPECT_OK(wv_batch_compare(heap, twice, 2, WV_EQ, values[0], (uint8_t *)out, 0).status);
    EXPECT_OK(wv_batch_min_max(heap, twice, 2, &out[0], &out[1]).status);
    EXPECT_OK(wv_batch_hash(heap, twice, 2, 0, out).status);
    const WValue terms[] = {an_int(heap, INT64_MAX), a_decimal(heap, -10, -1)};
    EXPECT_OK(wv_batch_sum(heap, terms, 2, out).status);
    EXPECT_STATUS(wv_format(heap, values[0], NULL, 0, &length), WV_ERR_NO_SPACE);
}

static size_t value_count;

static void encode_and_decode(void)
{
    static uint8_t stream[1 << 18];
    static WValue out[LENGTH(values)];
    size_t size = 0;
    size_t used = 0;
    wv_encoder *e = NULL;
    wv_decoder *d = NULL;
    EXPECT_OK(wv_encoder_new(heap, NULL, &e));
    EXPECT_OK(wv_decoder_new(heap, NULL, &d));
    EXPECT_OK(wv_encoder_write(e, values, value_count, stream, sizeof stream, &size).status);
    EXPECT_OK(wv_encoder_finish(e, stream, sizeof stream, &size));
    EXPECT_OK(wv_encode(e, values, value_count, stream, sizeof stream, &size).status);
    EXPECT_RESULT(wv_decode(d, stream, size, out, LENGTH(out)), WV_OK, value_count);
    EXPECT(are_same(heap, out[0], heap, values[0]));
    EXPECT_RESULT(wv_decoder_read(d, stream, size, &used, out, 1), WV_ERR_NO_SPACE, 1);
    EXPECT(are_same(heap, out[0], heap, values[0]));
    wv_encoder_free(e);
    wv_decoder_free(d);
}

static void pack_and_unpack(void)
{
    static uint8_t bytes[1 << 18];
    static wv_error error;
    wv_msgpack_options options = {.error = &error};
    WValue out = WV_NIL;
    size_t size = 0;
    EXPECT_OK(wv_msgpack_write(heap, &options, values, 1, bytes, sizeof bytes, &size).status);
    EXPECT_OK(wv_msgpack_read(heap, &options, bytes, size, &size, &out, 1).status);
    EXPECT(are_same(heap, out, heap, values[0]));
    EXPECT_STATUS(wv_msgpack_read(heap, &options, bytes, size / 2, &size, &out, 1).status,
                  WV_ERR_TRUNCATED);
}

static wv_status check_first_row(void *context, const WValue *rows, size_t n)
{
    EXPECT(n == value_count && are_same(heap, rows[0], heap, values[0]));
    ++*(int *)context;
    return WV_OK;
}

static void export_scan_and_import(void)
{
    static WValue out[LENGTH(values)];
    static wv_error error;
    wv_table_options options = {.exact = true, .error = &error};
    struct ArrowSchema schema;
    struct ArrowArray array;
    EXPECT_OK(wv_table_export(heap, &options, values, value_count, &schema, &array).status);
    EXPECT_OK(wv_table_import(heap, &options, &schema, &array, out).status);
    EXPECT(are_same(heap, out[0], heap, values[0]));
    schema.release(&schema);
    array.release(&array);

    struct ArrowArrayStream batches;
    wv_encoder *e = NULL;
    const void *stream = NULL;
    size_t size = 0;
    int calls = 0;
    EXPECT_OK(wv_encoder_new(heap, NULL, &e));
    EXPECT_OK(wv_encode_buffered(e, values, value_count, &stream, &size).status);
    EXPECT_OK(wv_table_scan(&options, stream, size, &batches));
    EXPECT_OK(wv_table_import_stream(heap, &options, &batches, check_first_row, &calls).status);
    EXPECT_EQ(calls, 1);
    wv_encoder_free(e);

    WValue deeper = ARRAY(heap, values[0]);
    EXPECT_RESULT(wv_table_export(heap, &options, &deeper, 1, &schema, &array), WV_ERR_LIMIT, 0);
}

/* It goes by way of a choice of its own types, a filter that drops a nil row, and saved bytes. */
static void scan_and_remove(const char *path, bool exact, struct ArrowArrayStream *out)
{
    static uint8_t saved[1 << 20];
    struct ArrowSchema types;
    wv_dataset *made[3];
    size_t size = 0;
    EXPECT_OK(
        wv_dataset_open(&(wv_dataset_options){.exact = exact}, NULL, &path, 1, &made[0]).status);
    EXPECT_OK(wv_dataset_scan(made[0], NULL, out));
    EXPECT_EQ(out->get_schema(out, &types), 0);
    out->release(out);
    wv_filter filter = {&(wv_column_key){types.children[0]->name, 0},
                        1,
                        WV_NE,
                        heap,
                        &(WValue){WV_NIL},
                        1,
                        .only_skips = !exact};
    wv_dataset_options options = {.filters = &filter, .filter_count = 1, .types = &types};
    EXPECT_OK(wv_dataset_select(made[0], &options, &made[1]).status);
    types.release(&types);
    EXPECT_OK(wv_dataset_save(made[1], saved, sizeof saved, &size));
    EXPECT_OK(wv_dataset_load(NULL, NULL, saved, size, &made[2]));
    EXPECT_OK(wv_dataset_scan(made[1], NULL, out));
    for (size_t i = 0; i < LENGTH(made); i++)
        wv_dataset_free(made[i]);
    EXPECT_EQ(unlink(path), 0);
}

static void append_repack_and_copy(void)
{
    char path[] = "stack-XXXXXX";
    wv_file_options options = {.append = true, .no_sync = true};
    struct ArrowArrayStream batches;
    wv_file_writer *w = NULL;
    wv_file *file = NULL;
    EXPECT_EQ(close(mkstemp(path)), 0);
    EXPECT_OK(wv_file_writer_open(heap, &options, path, &w));
    EXPECT_OK(wv_file_write(w, values, value_count).status);
    EXPECT_OK(wv_file_commit(w));
    wv_file_writer_free(w);
    EXPECT_OK(wv_file_repack(&options, path));
    EXPECT_OK(wv_file_open(NULL, path, &file));
    scan_and_remove(path, true, &batches);

    EXPECT_OK(wv_file_writer_open(heap, NULL, "/dev/null", &w));
    EXPECT_OK(wv_file_salvage(file, w));
    EXPECT_RESULT(wv_file_write_batches(w, &batches), WV_OK, values[1] != WV_NIL ? value_count : 1);
    wv_file_writer_free(w);
    wv_file_close(file);
}

static void check_shapes(void)
{
    for (enum shape shape = 0; shape < SHAPE_COUNT; shape++) {
        value_count = shape == TUPLES ? LENGTH(values) : 2;
        for (size_t i = 0; i < value_count; i++) {
            values[i] = i == 0 ? costly_leaves() : WV_NIL;
            for (int depth = 1; depth < WV_MAX_DEPTH && (i == 0 || shape == TUPLES); depth++)
                values[i] = wrapped(shape, values[i]);
        }
        on_small_stack(walk_values);
        on_small_stack(encode_and_decode);
        on_small_stack(pack_and_unpack);
        on_small_stack(export_scan_and_import);
        on_small_stack(append_repack_and_copy);
    }
}

static WValue ladder[WV_MAX_DEPTH + 1];

static void export_ladder(void)
{
    static WValue out[LENGTH(ladder)];
    struct ArrowSchema schema;
    struct ArrowArray array;
    wv_table_schema *fixed = NULL;
    EXPECT_OK(wv_table_schema_new(&(wv_table_options){.exact = true}, &fixed));
    for (size_t n = LENGTH(ladder) - 1; n <= LENGTH(ladder); n++) {
        EXPECT_OK(wv_table_schema_add(fixed, heap, ladder, n).status);
        EXPECT_OK(
            wv_table_export(heap, &(wv_table_options){.schema = fixed}, ladder, n, &schema, &array)
                .status);
        EXPECT_OK(wv_table_import(heap, NULL, &schema, &array, out).status);
        EXPECT(are_same(heap, out[0], heap, ladder[0]));
        schema.release(&schema);
        array.release(&array);
    }
    wv_table_schema_free(fixed);
}

/* Rows of every depth make each level a mix of a struct and something else. The last row's key then
 * turns the top level into pairs, which merges all the paths below it. */
TEST(a_table_of_mixed_structs_fits)
{
    heap = test_heap(NULL);
    ladder[WV_MAX_DEPTH - 1] = costly_leaves();
    for (size_t i = WV_MAX_DEPTH - 1; i != 0; i--)
        ladder[i - 1] = wrapped(RECORDS, ladder[i]);
    ladder[WV_MAX_DEPTH] = a_pair(heap, WV_TRUE, WV_TRUE);
    on_small_stack(export_ladder);
}

TEST(the_heaps_own_containers_fit)
{
    heap = test_heap(NULL);
    check_shapes();
}

TEST(a_hosts_containers_fit)
{
    mock_host *host = mock_host_new();
    heap = test_heap(&(wv_heap_options){.host = &host->hooks});
    check_shapes();
    mock_host_free(host);
}

/* ---- Arrow ---- */

static column *deep_column;

static void import_deep_column(void)
{
    EXPECT_RESULT(import_column(deep_column, NULL, NULL), WV_OK, 1);
}

static void write_and_scan_deep_column(void)
{
    char path[] = "stack-XXXXXX";
    one_batch batch = {.schema = deep_column->schema, .array = deep_column->array};
    struct ArrowArrayStream batches;
    wv_file_writer *w = NULL;
    EXPECT_EQ(close(mkstemp(path)), 0);
    EXPECT_OK(
        wv_file_writer_open(NULL, &(wv_file_options){.append = true, .no_sync = true}, path, &w));
    EXPECT_RESULT(wv_file_write_batches(w, batches_of(&batch)), WV_OK, 1);
    EXPECT_OK(wv_file_commit(w));
    wv_file_writer_free(w);
    scan_and_remove(path, false, &batches);
    EXPECT_EQ(batches.get_next(&batches, &batch.array), 0);
    EXPECT_EQ(batch.array.length, 1);
    batch.array.release(&batch.array);
    batches.release(&batches);
}

static column *around(int layout, column *c)
{
    switch (layout) {
    case 0: return with_child(COLUMN("+l", 1, NULL, BUFFER(int32_t, 0, 1)), "item", c);
    case 1: return with_child(COLUMN("+s", 1, NULL), "field", c);
    case 2: return with_child(COLUMN("+us:0", 1, BUFFER(int8_t, 0)), "choice", c);
    case 3:
        return with_child(COLUMN("+ud:0", 1, BUFFER(int8_t, 0), BUFFER(int32_t, 0)), "choice", c);
    case 4: return with_dictionary(VALUES("c", int8_t, 0), c);
    default:
        c = with_child(COLUMN("+s", 1, NULL), "decimal", c);
        return with_child(c, "wv_type", VALUES("C", uint8_t, WV_TYPE_DECIMAL));
    }
}

TEST(arrow_import_and_declared_types_fit)
{
    for (int layout = 0; layout < 6; layout++) {
        /* A decimal beyond int64_t is the leaf that makes the most calls. */
        uint64_t *limbs = test_memory(2, sizeof *limbs);
        deep_column = COLUMN("d:38,0", 1, NULL, limbs);
        limbs[__BYTE_ORDER__ == __ORDER_BIG_ENDIAN__] = UINT64_C(10000000000000000000);
        for (int depth = 1; depth < WV_MAX_DEPTH; depth++)
            deep_column = around(layout, deep_column);
        on_small_stack(write_and_scan_deep_column); /* the deepest that is declared */
        deep_column = around(layout, deep_column);
        on_small_stack(write_and_scan_deep_column);
        on_small_stack(import_deep_column);
    }
}
