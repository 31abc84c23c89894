#include "common.h"
#include "support/random.h"

#include <dirent.h>
#include <stdio.h>
#include <stdlib.h>

#define ROWS_MAX 4096

wv_error file_error;

static size_t visit_names(bool removes)
{
    size_t count = 0;
    DIR *folder = opendir(".");
    EXPECT(folder != NULL);
    for (const struct dirent *entry = NULL; (entry = readdir(folder)) != NULL;) {
        if (strcmp(entry->d_name, ".") == 0 || strcmp(entry->d_name, "..") == 0)
            continue;
        count++;
        EXPECT(!removes || remove(entry->d_name) == 0);
    }
    closedir(folder);
    return count;
}

size_t count_names(void) { return visit_names(false); }

void in_folder(void (*test)(void))
{
    char path[] = "/tmp/wvcodec-test-XXXXXX";
    EXPECT(mkdtemp(path) != NULL && chdir(path) == 0);
    test();
    (void)visit_names(true);
    EXPECT(chdir("/") == 0 && rmdir(path) == 0);
}

/* ---- Bytes ---- */

/* With O_TRUNC, ext4 would wait for the disk. */
void store(const char *path, bytes contents)
{
    int descriptor = open(path, O_WRONLY | O_CREAT, 0666);
    EXPECT(descriptor >= 0);
    EXPECT_EQ(write(descriptor, contents.data, contents.size), contents.size);
    EXPECT(ftruncate(descriptor, (off_t)contents.size) == 0 && close(descriptor) == 0);
}

/* ---- Writing ---- */

values ints(int64_t from, int64_t to)
{
    values all = values_new((size_t)(to - from));
    for (size_t i = 0; i < all.count; i++)
        all.words[i] = an_int(NULL, from + (int64_t)i);
    return all;
}

values noise(wv_heap *heap, size_t count)
{
    rng r = {count};
    uint64_t words[512];
    values all = values_new(count);
    for (size_t i = 0; i < count; i++) {
        for (size_t w = 0; w < LENGTH(words); w++)
            words[w] = random_bits(&r);
        all.words[i] = some_bytes(heap, words, sizeof words);
    }
    return all;
}

wv_status write_rows(const char *path, const wv_heap *heap, values rows, wv_file_options options)
{
    wv_file_writer *w = NULL;
    options.no_sync = true;
    options.error = &file_error;
    wv_status status = wv_file_writer_open(heap, &options, path, &w);
    if (status == WV_OK)
        status = wv_file_write(w, rows.words, rows.count).status;
    if (status == WV_OK)
        status = wv_file_commit(w);
    wv_file_writer_free(w);
    return status;
}

void write_ints(const char *path, int64_t from, int64_t to)
{
    EXPECT_OK(write_rows(path, NULL, ints(from, to), (wv_file_options){.block_values = 10}));
}

wv_status append_ints(const char *path, int64_t from, int64_t to)
{
    return write_rows(path, NULL, ints(from, to),
                      (wv_file_options){.append = true, .block_values = 10});
}

/* ---- Reading ---- */

static wv_heap *reading_heap(void)
{
    static wv_heap *heap; /* each test is a process of its own */
    return heap != NULL ? heap : (heap = test_heap(NULL));
}

reading read_file(const wv_file *file)
{
    static WValue rows[ROWS_MAX];
    wv_decoder *d = NULL;
    wv_file_reader *r = NULL;
    wv_file_block block;
    reading got = {.heap = reading_heap()};
    size_t count = 0;
    EXPECT_OK(wv_decoder_new(reading_heap(), &(wv_decoder_options){.error = &file_error}, &d));
    EXPECT_OK(wv_file_reader_new(d, file, &r));
    for (; (got.status = wv_file_read(r, &block)) == WV_OK && block.count != 0; got.blocks++) {
        wv_cursor items = {.values = block.values, .length = block.count};
        if (block.has_items)
            EXPECT_OK(wv_read_array(got.heap, block.values[0], &items));
        EXPECT(items.length <= ROWS_MAX - count);
        for (size_t i = 0; i < items.length; i++)
            rows[count++] = items.values[i];
    }
    got.unfinished = block.size;
    got.rows = values_new(count);
    memcpy(got.rows.words, rows, count * sizeof *rows);
    EXPECT_STATUS(wv_file_read(r, &block), got.status);
    wv_file_reader_free(r);
    wv_decoder_free(d);
    return got;
}

static reading read_and_close(wv_file *file)
{
    reading got = read_file(file);
    wv_file_close(file);
    return got;
}

reading read_path(const char *path)
{
    wv_file *file = NULL;
    EXPECT_OK(wv_file_open(NULL, path, &file));
    return read_and_close(file);
}

typedef struct trickle {
    bytes contents;
    size_t given;
} trickle;

static wv_status read_trickle(void *context, uint64_t offset, void *dst, size_t capacity,
                              size_t *size)
{
    trickle *t = context;
    size_t left = t->contents.size - t->given;
    size_t most = capacity < 7 ? capacity : 7;
    EXPECT_EQ(offset, t->given);
    *size = left < most ? left : most;
    memcpy(dst, t->contents.data + t->given, *size);
    t->given += *size;
    return WV_OK;
}

wv_file *open_trickle(bytes contents)
{
    wv_file *file = NULL;
    trickle *t = test_memory(1, sizeof *t);
    t->contents = contents;
    EXPECT_OK(wv_file_open_source(NULL, &(wv_file_source){t, read_trickle, .size = WV_FILE_UNSIZED},
                                  &file));
    return file;
}

void expect_ints(const char *path, int64_t count, wv_status status)
{
    for (int way = 0; way < 2; way++) {
        reading got = way == 0 ? read_and_close(open_trickle(load(path))) : read_path(path);
        EXPECT_STATUS(got.status, status);
        expect_same(got.heap, got.rows, NULL, ints(0, count));
    }
}

void expect_rows(const char *path, const wv_heap *heap, values rows)
{
    reading got = read_path(path);
    EXPECT_OK(got.status);
    expect_same(got.heap, got.rows, heap, rows);
}

wv_dataset *open_dataset(const char *path, wv_dataset_options options)
{
    wv_dataset *dataset = NULL;
    options.error = &file_error;
    EXPECT_OK(wv_dataset_open(&options, NULL, &path, 1, &dataset).status);
    return dataset;
}
