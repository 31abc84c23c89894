/* What an open file shows. */
#include "common.h"

static wv_file *open_log(void)
{
    wv_file *file = NULL;
    EXPECT_OK(wv_file_open(NULL, LOG, &file));
    return file;
}

/* Returns the error number that ends the scan. */
static int scan_rows(const wv_dataset *dataset, int64_t *rows)
{
    struct ArrowArrayStream batches;
    struct ArrowArray batch;
    int code = 0;
    EXPECT_OK(wv_dataset_scan(dataset, NULL, &batches));
    for (*rows = 0; (code = batches.get_next(&batches, &batch)) == 0 && batch.release != NULL;) {
        *rows += batch.length;
        batch.release(&batch);
    }
    batches.release(&batches);
    return code;
}

FILE_TEST(a_file_of_no_bytes_has_no_rows)
{
    int64_t rows = -1;
    store(LOG, (bytes){test_memory(0, 1), 0});
    expect_ints(LOG, 0, WV_OK);
    wv_dataset *dataset = open_dataset(LOG, (wv_dataset_options){0});
    EXPECT(scan_rows(dataset, &rows) == 0 && rows == 0);
    wv_dataset_free(dataset);
    EXPECT_OK(append_ints(LOG, 0, 2));
    expect_ints(LOG, 2, WV_OK);
}

FILE_TEST(an_open_file_keeps_the_rows_that_it_had)
{
    write_ints(LOG, 0, 25);
    store(LOG, join(load(LOG), (bytes){test_memory(300, 1), 300}));
    wv_file *file = open_log();
    EXPECT_OK(append_ints(LOG, 25, 30));
    write_ints(LOG, 7, 8);
    reading got = read_file(file);
    EXPECT_OK(got.status);
    expect_same(got.heap, got.rows, NULL, ints(0, 25));
    wv_file_close(file);
}

FILE_TEST(a_file_that_is_cut_while_it_is_open_is_an_error)
{
    wv_heap *heap = test_heap(NULL);
    int64_t rows = 0;
    EXPECT_OK(write_rows(LOG, heap, noise(heap, 100), (wv_file_options){.block_values = 1}));
    wv_file *file = open_log();
    wv_dataset *dataset = open_dataset(LOG, (wv_dataset_options){0});
    EXPECT(scan_rows(dataset, &rows) == 0 && rows == 100);

    EXPECT(truncate(LOG, 200000) == 0);
    reading got = read_file(file);
    EXPECT(got.status == WV_ERR_TRUNCATED && got.rows.count == 48);
    EXPECT_SAYS(file_error, "cut short since it was opened");
    EXPECT_EQ(scan_rows(dataset, &rows), EIO);
    wv_dataset_free(dataset);
    wv_file_close(file);
}

FILE_TEST(a_dataset_holds_a_few_files_open_and_opens_more_again)
{
    enum { HELD = 16 };
    const char *paths[HELD + 1];
    wv_dataset *few = NULL;
    wv_dataset *many = NULL;
    int64_t rows = 0;
    for (size_t i = 0; i < LENGTH(paths); i++)
        paths[i] = LOG;
    write_ints(LOG, 0, 10);
    EXPECT_OK(wv_dataset_open(NULL, NULL, paths, LENGTH(paths) - 1, &few).status);
    EXPECT_OK(wv_dataset_open(NULL, NULL, paths, LENGTH(paths), &many).status);
    EXPECT_OK(append_ints(LOG, 10, 12));
    EXPECT(scan_rows(many, &rows) == 0 && rows == 10 * (int64_t)LENGTH(paths));
    write_ints(LOG, 1, 11);
    EXPECT_EQ(scan_rows(many, &rows), EIO);
    EXPECT(unlink(LOG) == 0 && mkfifo(LOG, 0600) == 0);
    EXPECT_EQ(scan_rows(many, &rows), EIO);
    EXPECT(scan_rows(few, &rows) == 0 && rows == 10 * (int64_t)HELD);
    wv_dataset_free(few);
    wv_dataset_free(many);
    EXPECT_RESULT(wv_dataset_open(NULL, NULL, (const char *[]){"/dev/null", "none"}, 2, &few),
                  WV_ERR_IO, 1);
    EXPECT(errno == ENOENT && few == NULL);
}

static wv_status read_until_gone(void *context, uint64_t offset, void *dst, size_t capacity,
                                 size_t *size)
{
    const bytes *there = context;
    errno = ESTALE;
    if (offset >= there->size)
        return WV_ERR_IO;
    *size = capacity < there->size - offset ? capacity : there->size - (size_t)offset;
    memcpy(dst, there->data + offset, *size);
    return WV_OK;
}

TEST(the_failure_of_a_source_comes_after_its_rows)
{
    wv_file *file = NULL;
    bytes there = encode(NULL, ints(0, 20), 0);
    wv_file_source source = {&there, read_until_gone, .size = 2 * there.size};
    EXPECT_OK(wv_file_open_source(NULL, &source, &file));
    reading got = read_file(file);
    EXPECT(got.status == WV_ERR_IO && errno == ESTALE && got.rows.count == 20);
    wv_file_close(file);
}

FILE_TEST(each_stream_of_format_1_reads_as_it_decodes)
{
    for (const sample *s = samples; s < samples + sample_count; s++) {
        wv_heap *heap = test_heap(NULL);
        wv_cursor items;
        if (strncmp(s->name, "kinds", 5) == 0) /* those need a host */
            continue;
        values rows = s->make(heap);
        if (rows.count == 1 && wv_read_array(heap, rows.words[0], &items) == WV_OK) {
            rows = values_new(items.length);
            memcpy(rows.words, items.values, items.length * sizeof(WValue));
        }
        store(LOG, golden_file(s->name, (bytes){0}));
        expect_rows(LOG, heap, rows);
        EXPECT_OK(wv_file_repack(&(wv_file_options){.no_sync = true}, LOG));
        expect_rows(LOG, heap, rows);
        EXPECT_EQ(load(LOG).data[MARK_SIZE], 2);
    }
}
