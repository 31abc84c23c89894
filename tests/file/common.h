/* Short cuts for the file tests. Most files hold the ints from 0 on, so a range names the rows. */
#ifndef TESTS_FILE_COMMON_H
#define TESTS_FILE_COMMON_H

#include "stream/common.h"

#include <wvcodec/dataset.h>
#include <wvcodec/file.h>

#include <errno.h>
#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#define LOG "log.wvs"
#define MARK "\x89WVS"
#define PENDING_MARK "\xC1\xB4\x9D\xE8"
enum { MARK_SIZE = 4, TRAILER_SIZE = 21 };

/* The last failure of any call here. */
extern wv_error file_error;

/* A test that runs in an empty folder of its own. */
#define FILE_TEST(name)                         \
    static void name##_in_folder(void);         \
    TEST(name) { in_folder(name##_in_folder); } \
    static void name##_in_folder(void)
void in_folder(void (*test)(void));
size_t count_names(void);

void store(const char *path, bytes contents);
static inline bytes first_of(bytes all, size_t size) { return (bytes){all.data, size}; }
static inline bytes rest_of(bytes all, size_t from)
{
    return (bytes){all.data + from, all.size - from};
}

values ints(int64_t from, int64_t to);
/* Rows of 4 KiB each, which do not pack. */
values noise(wv_heap *heap, size_t count);

/* These leave out the syncs, which programs/wvjson/tests/faults.sh checks. */
wv_status write_rows(const char *path, const wv_heap *heap, values rows, wv_file_options options);
void write_ints(const char *path, int64_t from, int64_t to);
wv_status append_ints(const char *path, int64_t from, int64_t to);

typedef struct reading {
    wv_status status;
    const wv_heap *heap;
    values rows; /* those before any failure */
    size_t blocks;
    uint64_t unfinished;
} reading;

reading read_file(const wv_file *file);
reading read_path(const char *path);
wv_dataset *open_dataset(const char *path, wv_dataset_options options);
/* An unsized source of a few bytes at a time. */
wv_file *open_trickle(bytes contents);

/* The file gives the ints below `count` and then the status, both by name and as a pipe would. */
void expect_ints(const char *path, int64_t count, wv_status status);
void expect_rows(const char *path, const wv_heap *heap, values rows);

#endif
