/* The calls of a writer. */
#include "common.h"
#include "support/allocator.h"

static wv_file_writer *a_writer(const wv_heap *heap, wv_file_options options)
{
    wv_file_writer *w = NULL;
    options.no_sync = true;
    options.error = &file_error;
    EXPECT_OK(wv_file_writer_open(heap, &options, LOG, &w));
    return w;
}

static void commit(wv_file_writer *w)
{
    EXPECT_OK(wv_file_commit(w));
    wv_file_writer_free(w);
}

FILE_TEST(nothing_reaches_the_file_before_the_commit)
{
    wv_heap *heap = test_heap(NULL);
    values large = noise(heap, 600);
    for (int append = 0; append < 2; append++) {
        write_ints(LOG, 0, 3);
        wv_file_writer *w = a_writer(heap, (wv_file_options){.append = append});
        EXPECT_RESULT(wv_file_write(w, large.words, large.count), WV_OK, large.count);
        EXPECT_OK(wv_file_flush(w));
        EXPECT_EQ(count_names(), 1);
        wv_file_writer_free(w);
        expect_ints(LOG, 3, WV_OK);

        write_ints(LOG, 0, 0);
        EXPECT_OK(write_rows(LOG, heap, large, (wv_file_options){.append = append}));
        expect_rows(LOG, heap, large);
    }
}

FILE_TEST(the_writer_says_what_the_rows_are)
{
    wv_heap *heap = test_heap(NULL);
    WValue pair = an_array(heap, ints(0, 2).words, 2);
    EXPECT_OK(write_rows(LOG, heap, (values){&pair, 1}, (wv_file_options){0}));
    expect_rows(LOG, heap, (values){&pair, 1});

    wv_file_writer *w = a_writer(heap, (wv_file_options){0});
    EXPECT_OK(wv_file_write_items(w, pair));
    EXPECT_STATUS(wv_file_write_items(w, WV_NIL), WV_ERR_TYPE);
    EXPECT_OK(wv_file_write_items(w, an_array(heap, NULL, 0)));
    EXPECT_OK(wv_file_write(w, &pair, 1).status);
    commit(w);
    WValue rows[] = {an_int(NULL, 0), an_int(NULL, 1), pair};
    expect_rows(LOG, heap, (values){rows, LENGTH(rows)});
}

FILE_TEST(a_refused_value_leaves_the_writer_fit_and_a_commit_ends_it)
{
    wv_heap *heap = test_heap(NULL);
    WValue rows[] = {an_int(NULL, 0), 0x10 | WV_SUBTAG_ARRAY, an_int(NULL, 1)};
    wv_file_writer *w = a_writer(NULL, (wv_file_options){0});
    wv_result result = wv_file_write(w, rows, LENGTH(rows));
    EXPECT(result.status != WV_OK && result.count == 1);
    EXPECT_SAYS(file_error, "[1]");
    EXPECT_STATUS(wv_file_write_bytes(w, "x", 1), WV_ERR_UNSUPPORTED);
    EXPECT_RESULT(wv_file_write(w, rows + 2, 1), WV_OK, 1);
    EXPECT_OK(wv_file_commit(w));
    EXPECT_RESULT(wv_file_write(w, rows, 1), WV_ERR_RANGE, 0);
    EXPECT_STATUS(wv_file_commit(w), WV_ERR_RANGE);
    wv_file_writer_free(w);
    expect_rows(LOG, heap, ints(0, 2));
}

FILE_TEST(batches_of_a_scan_become_the_same_rows)
{
    wv_heap *heap = test_heap(NULL);
    struct ArrowArrayStream batches;
    values rows = values_new(300);
    for (size_t i = 0; i < rows.count; i++)
        rows.words[i] = a_record(heap, i);
    EXPECT_OK(write_rows(LOG, heap, rows, (wv_file_options){.block_values = 500}));
    wv_dataset *file = open_dataset(LOG, (wv_dataset_options){.exact = true});
    EXPECT_OK(wv_dataset_scan(file, NULL, &batches));
    wv_file_writer *w = a_writer(NULL, (wv_file_options){0});
    EXPECT_RESULT(wv_file_write_batches(w, &batches), WV_OK, rows.count);
    EXPECT(batches.release == NULL);
    commit(w);
    wv_dataset_free(file);
    expect_rows(LOG, heap, rows);
}

FILE_TEST(a_raw_file_takes_bytes)
{
    for (int i = 0; i < 2; i++) {
        wv_file_writer *w = a_writer(NULL, (wv_file_options){.raw = true, .append = true});
        EXPECT_STATUS(wv_file_write(w, ints(0, 1).words, 1).status, WV_ERR_UNSUPPORTED);
        EXPECT_OK(wv_file_write_bytes(w, "ab", 2));
        commit(w);
    }
    expect_bytes(load(LOG), (bytes){(uint8_t[]){'a', 'b', 'a', 'b'}, 4});
}

static wv_status refuse_to_go_on(void *context, uint64_t offset)
{
    (void)context, (void)offset;
    return WV_ERR_LIMIT;
}

FILE_TEST(the_progress_callback_can_stop_a_write)
{
    wv_heap *heap = test_heap(NULL);
    write_ints(LOG, 0, 3);
    EXPECT_STATUS(write_rows(LOG, heap, noise(heap, 1300),
                             (wv_file_options){.append = true, .progress = refuse_to_go_on}),
                  WV_ERR_LIMIT);
    expect_ints(LOG, 3, WV_OK);
}

FILE_TEST(no_failure_of_memory_loses_rows_or_leaks)
{
    for (int job = 0; job < 3; job++) {
        wv_status status = WV_ERR_NO_MEMORY;
        for (size_t call = 1; status != WV_OK; call++) {
            test_allocator *a = test_allocator_new();
            wv_file_options options = {.append = job == 1, .no_sync = true, .allocator = &a->hooks};
            a->fail_at = call;
            store(LOG, encode(NULL, ints(0, 30), 10)); /* with no trailer, it has to be walked */
            status = job == 2 ? wv_file_repack(&options, LOG)
                              : write_rows(LOG, NULL, ints(job == 1 ? 30 : 0, 40), options);
            EXPECT(status == WV_OK ? call > 1 : status == WV_ERR_NO_MEMORY);
            expect_ints(LOG, status == WV_OK && job != 2 ? 40 : 30, WV_OK);
            EXPECT(a->held == 0 && count_names() == 1);
        }
    }
}

/* The example of docs/format.md. */
FILE_TEST(a_file_has_these_bytes)
{
    write_ints(LOG, 7, 8);
    EXPECT_OK(append_ints(LOG, 8, 9));
    expect_bytes(load(LOG), load(TESTS_DIR "/file/appended.wvs"));
}
