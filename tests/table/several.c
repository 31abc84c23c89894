/* Several files as one dataset: their columns, parts and splits. */
#include "datasets.h"
#include "support/allocator.h"

#include <stdlib.h>

TEST(files_drift_as_the_rows_of_one_file_do)
{
    const char *wanted = drained(opened(shelf_of("{'a': 1, 'b': 1, 'c': {}}, {'a': 2} {'a': 0.5, "
                                                 "'c': {'k': 1}} {'b': 'x', 'd': []}, nil"),
                                        (wv_dataset_options){0}));
    wanted = memcpy(test_memory(strlen(wanted) + 1, 1), wanted, strlen(wanted));
    EXPECT(strstr(wanted, "a:g b:{wv_type:C string:u int:l} c:{k:l} d:[n]") == wanted);
    shelf *s = shelf_of("| {'a': 1, 'b': 1, 'c': {}}, {'a': 2} | {'a': 0.5, 'c': {'k': 1}} | | "
                        "{'b': 'x', 'd': []}, nil");
    EXPECT_GIVES(opened(s, (wv_dataset_options){0}), wanted);
    EXPECT_EQ(s->releases, 1);
}

TEST(a_column_is_chosen_by_its_key_or_its_name)
{
    wv_heap *heap = test_heap(NULL);
    WValue odd = WV_NIL;
    shelf s = {0};
    EXPECT_OK(wv_make_string(heap, "\0k", 2, &odd));
    shelve(&s, file_of(heap, parse(heap, "{'id': 1, 'ID': 2, $: 3, 'wv_0_x': 4, 'x': 5}", odd), 0));
    EXPECT_GIVES(opened(&s, (wv_dataset_options){KEYS(KEY("ID"), KEY("\0k")), .exact = false}),
                 "ID:l wv_1_%00k:l [{\"ID\": 2, \"\\x00k\": 3}]");
    EXPECT_GIVES(
        opened(&s, (wv_dataset_options){KEYS(KEY("wv_2_%00k"), {"wv_1_ID", 0}), .exact = false}),
        "wv_2_%00k:l wv_1_ID:l [{\"\\x00k\": 3, \"ID\": 2}]");
    /* A key that looks like a name is still that key. */
    EXPECT_GIVES(opened(&s, (wv_dataset_options){KEYS(KEY("wv_0_x")), .exact = false}),
                 "wv_0_wv_0_x:l [{\"wv_0_x\": 4}]");
    EXPECT_GIVES(
        opened(shelf_of("1, 'x'"), (wv_dataset_options){KEYS(KEY("value")), .exact = false}),
        "value:{wv_type:C string:u int:l} [1, \"x\"]");

    wv_dataset *all = opened(&s, (wv_dataset_options){0});
    wv_dataset *some = NULL;
    wv_dataset_options options = {KEYS(KEY("x"), KEY("wv_1_ID"), KEY("y")),
                                  .error = &dataset_error};
    EXPECT_RESULT(wv_dataset_select(all, &options, &some), WV_ERR_RANGE, SIZE_MAX);
    EXPECT_SAYS(dataset_error, "no column \"y\"");
    options.column_count = 2;
    EXPECT_OK(wv_dataset_select(all, &options, &some).status);
    wv_dataset_free(all);
    EXPECT_GIVES(some, "x:l wv_1_ID:l [{\"x\": 5, \"ID\": 2}]");
}

TEST(a_column_that_no_row_has_is_refused_unless_there_are_none)
{
    wv_dataset_options options = {KEYS(KEY("b"), KEY("a")), .exact = false};
    EXPECT_STATUS(refused(shelf_of("{'b': 1}, {'b': 2} | {'c': 1}"), options), WV_ERR_RANGE);
    EXPECT_SAYS(dataset_error, "no row has the column \"a\"");
    EXPECT_GIVES(opened(shelf_of("{'b': 1} | {'a': nil}"), options),
                 "b:l a:n [{\"b\": 1, \"a\": nil}, {\"b\": nil, \"a\": nil}]");
    EXPECT_GIVES(opened(shelf_of("|"), options), "b:n a:n []");
    EXPECT_STATUS(
        refused(shelf_of("{'a': 1}"), (wv_dataset_options){KEYS(KEY("value")), .exact = false}),
        WV_ERR_RANGE);
    EXPECT_STATUS(refused(shelf_of("{'a': 1}"),
                          (wv_dataset_options){KEYS(KEY("a"), KEY("wv_0_a")), .exact = false}),
                  WV_ERR_UNSUPPORTED);
}

TEST(a_failure_tells_its_file)
{
    shelf *s = shelf_of("1, 2 | 3, 4 | 5");
    wv_dataset *dataset = NULL;
    uint8_t *damaged = memcpy(test_memory(s->files[1].size, 1), s->files[1].data, s->files[1].size);
    s->files[1].data = damaged;
    damaged[14] ^= 1; /* in the first block's payload */
    expect_failure(opened(s, (wv_dataset_options){0}), "1: byte 5: the block is damaged");
    s->files[1].size--;
    EXPECT_RESULT(shelf_open(s, NULL, &dataset), WV_ERR_TRUNCATED, 1);
}

TEST(a_file_that_has_changed_is_refused_and_one_that_has_grown_is_not)
{
    wv_heap *heap = test_heap(NULL);
    shelf *s = shelf_of("{'a': 1}, {'a': 2}");
    bytes first = {memcpy(test_memory(s->files[0].size, 1), s->files[0].data, s->files[0].size),
                   s->files[0].size};
    bytes longer = join(first, first);
    wv_dataset *datasets[3];
    wv_dataset *some = NULL;
    for (size_t i = 0; i < LENGTH(datasets); i++)
        datasets[i] = opened(s, (wv_dataset_options){0});
    s->files[0] = (struct shelf_file){longer.data, longer.size, NULL};
    EXPECT_EQ(counted(datasets[0]), 2);

    s->files[0] =
        shelf_of("{'a': 1}, {'a': 3}")->files[0]; /* whose blocks lie at the same offsets */
    wv_filter beyond = {&KEY("a"), 1, WV_GT, heap, parse(heap, "3").words, .bound_count = 1};
    wv_dataset_options options = {.filters = &beyond, .filter_count = 1};
    EXPECT_RESULT(wv_dataset_select(datasets[1], &options, &some), WV_ERR_CORRUPT, 0);
    expect_failure(datasets[1], "0: the file has been replaced");
    s->files[0].size = 10;
    expect_failure(datasets[2], "cut short");
}

/* ---- Parts and splits ---- */

static bytes long_file(size_t rows, size_t block_values)
{
    values all = values_new(rows);
    rng r = {1};
    for (size_t i = 0; i < rows; i++)
        all.words[i] = an_int(NULL, (int64_t)((uint64_t)i << 16 | random_bits(&r) >> 48));
    return file_of(NULL, all, block_values);
}

TEST(each_part_can_be_sought_in_any_order)
{
    shelf s = {0};
    struct ArrowArrayStream batches;
    struct ArrowArray batch;
    shelve(&s, long_file(100000, 20000));
    wv_dataset *dataset = opened(&s, (wv_dataset_options){0});
    EXPECT_EQ(wv_dataset_size_of(dataset).parts, 3);
    EXPECT_OK(wv_dataset_scan(dataset, NULL, &batches));
    for (int64_t part = 3; part >= 0; part--) {
        wv_dataset_seek(&batches, (size_t)part);
        int64_t row = 40000 * part;
        for (; batches.get_next(&batches, &batch) == 0 && batch.release != NULL;
             batch.release(&batch)) {
            EXPECT_EQ(((const int64_t *)batch.children[0]->buffers[1])[0] >> 16, row);
            row += batch.length;
        }
        EXPECT_EQ(row - 40000 * part, part == 3 ? 0 : part == 2 ? 20000 : 40000);
    }
    batches.release(&batches);
    wv_dataset_free(dataset);
}

TEST(a_split_reads_only_its_own_bytes)
{
    shelf s = {0};
    wv_dataset *splits[4];
    size_t count = 0;
    bytes file = long_file(40000, 2500);
    uint8_t *readers = test_memory(file.size, 1);
    shelve(&s, file);
    wv_dataset *dataset = opened(&s, (wv_dataset_options){0});
    EXPECT_STATUS(wv_dataset_split(dataset, 0, splits, &count), WV_ERR_RANGE);
    EXPECT_OK(wv_dataset_split(dataset, LENGTH(splits), splits, &count));
    wv_dataset_free(dataset);
    EXPECT_EQ(count, LENGTH(splits));
    for (size_t k = 0; k < count; k++) {
        collected got;
        size_t shared = 0;
        s.files[0].marks = test_memory(file.size, 1);
        EXPECT_OK(collect_dataset(test_heap(NULL), splits[k], NULL, &got));
        EXPECT(got.count == 10000 && wv_unbox_int(got.words[0]) >> 16 == (int64_t)k * 10000);
        for (size_t i = 0; i < file.size; i++) {
            shared += readers[i] & s.files[0].marks[i];
            readers[i] |= s.files[0].marks[i];
        }
        EXPECT(shared <= 4); /* the check that links two blocks */
        free(got.words);
        wv_dataset_free(splits[k]);
    }
}

TEST(a_saved_dataset_is_checked)
{
    uint8_t saved[2000];
    size_t size = 0;
    shelf *s = shelf_of("{'a': 1} | {'b': 'x'}");
    wv_file_system system = shelf_system(s);
    wv_dataset *dataset = opened(s, (wv_dataset_options){0});
    EXPECT_OK(wv_dataset_save(dataset, saved, sizeof saved, &size));
    wv_dataset_free(dataset);
    for (size_t i = 0; i < size; i++) {
        EXPECT_STATUS(wv_dataset_load(NULL, &system, saved, i, &dataset), WV_ERR_CORRUPT);
        saved[i] ^= 1;
        EXPECT_STATUS(wv_dataset_load(NULL, &system, saved, size, &dataset), WV_ERR_CORRUPT);
        saved[i] ^= 1;
    }
    s->bytes_read = 0;
    EXPECT_OK(wv_dataset_load(NULL, &system, saved, size, &dataset));
    EXPECT(s->bytes_read == 0 && s->releases == 2 * size + 1);
    EXPECT_GIVES(dataset, "a:l b:u [{\"a\": 1, \"b\": nil}, {\"a\": nil, \"b\": \"x\"}]");
}

/* ---- Failing allocations ---- */

static wv_status use_every_call(shelf *s, const wv_dataset_options *options)
{
    static uint8_t saved[8000];
    wv_file_system system = shelf_system(s);
    wv_dataset *made[5] = {NULL};
    size_t count = 0;
    collected got = {0};
    wv_heap *heap = NULL;
    EXPECT_OK(wv_heap_new(NULL, &heap));
    wv_status status = shelf_open(s, options, &made[0]).status;
    if (status == WV_OK)
        status = wv_dataset_select(made[0], options, &made[1]).status;
    if (status == WV_OK)
        status = wv_dataset_split(made[1], 2, made + 2, &count);
    if (status == WV_OK) {
        EXPECT_OK(wv_dataset_save(made[2], saved, sizeof saved, &count));
        status = wv_dataset_load(options, &system, saved, count, &made[4]);
    }
    if (status == WV_OK)
        status = collect_dataset(heap, made[4], NULL, &got);
    EXPECT(status != WV_OK || got.count == 1);
    for (size_t i = 0; i < LENGTH(made); i++)
        wv_dataset_free(made[i]);
    free(got.words);
    wv_heap_free(heap);
    return status;
}

TEST(each_allocation_of_a_dataset_fails_in_turn)
{
    wv_heap *heap = test_heap(NULL);
    struct ArrowSchema types;
    struct ArrowArray unused;
    test_allocator *allocator = test_allocator_new();
    shelf *s =
        shelf_of("{'a': 1, 'b': [2], 'c': 'some text'}, {'a': 2, 'c': 'x'} | {'a': 3, 'c': 'x'}");
    EXPECT_OK(wv_table_export(heap, NULL, parse(heap, "{'a': 0.5, 'b': [1, 'x'], 'c': 'x'}").words,
                              1, &types, &unused)
                  .status);
    wv_filter filter = {&KEY("c"),       1, WV_NE, heap, parse(heap, "'some text'").words,
                        .bound_count = 1};
    wv_dataset_options options = {
        .filters = &filter, .filter_count = 1, .types = &types, .allocator = &allocator->hooks};
    for (wv_status status = WV_ERR_NO_MEMORY; status != WV_OK;) {
        allocator->calls = 0;
        allocator->fail_at++;
        status = use_every_call(s, &options);
        EXPECT_MSG(status == WV_OK || status == WV_ERR_NO_MEMORY, "%s", wv_status_text(status));
        EXPECT_EQ(allocator->held, 0);
    }
    EXPECT(allocator->fail_at > 50);
    types.release(&types);
    unused.release(&unused);
}
