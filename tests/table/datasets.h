/* Short cuts for the tests of datasets. */
#ifndef TESTS_TABLE_DATASETS_H
#define TESTS_TABLE_DATASETS_H

#include "common.h"
#include "sifting.h"

#define KEYS(...) \
    ((const wv_column_key[]){__VA_ARGS__}), LENGTH(((const wv_column_key[]){__VA_ARGS__}))
#define KEY(text) ((wv_column_key){text, sizeof(text) - 1})

/* The last failure of any call here. */
extern wv_error dataset_error;

/* The bytes of a file of these rows. A block size of 0 is the default. */
bytes file_of(const wv_heap *heap, values rows, size_t block_values);
void shelve(shelf *s, bytes file);
/* A file for each stretch of a text for parse(), with | between them. */
shelf *shelf_of(const char *text);

wv_dataset *opened(shelf *s, wv_dataset_options options);
wv_status refused(shelf *s, wv_dataset_options options);
/* These free the dataset. The first gives its columns and its rows, as they display. */
const char *drained(wv_dataset *dataset);
size_t counted(wv_dataset *dataset);
/* The reading must fail. */
void expect_failure(wv_dataset *dataset, const char *text);

#define EXPECT_GIVES(dataset, wanted)                                         \
    do {                                                                      \
        const char *got_ = drained(dataset);                                  \
        EXPECT_MSG(strcmp(got_, wanted) == 0, "the dataset gives: %s", got_); \
    } while (0)

#endif
