/* Datasets of files in memory, and what must hold of their filters. It does not use Check. */
#ifndef TESTS_TABLE_SIFTING_H
#define TESTS_TABLE_SIFTING_H

#include "properties.h"
#include "support/random.h"

#include <wvcodec/dataset.h>

#define SHELF_FILES_MAX 10

/* Files with the paths "0", "1" and so on. */
typedef struct shelf {
    struct shelf_file {
        const uint8_t *data;
        size_t size;
        uint8_t *marks; /* if this is set, it gets a 1 for each byte that is read */
    } files[SHELF_FILES_MAX];
    size_t count, bytes_read, releases;
} shelf;

wv_file_system shelf_system(shelf *s);
wv_result shelf_open(shelf *s, const wv_dataset_options *options, wv_dataset **out);
/* Imports all of a dataset into *out. */
wv_status collect_dataset(wv_heap *heap, const wv_dataset *dataset, wv_error *error,
                          collected *out);

/* Filters that are made from the rows' own keys and values, and from `bounds`, give just the rows
 * that wv_batch_compare passes: from the dataset, and from its saved splits. The shelf holds the
 * rows. Returns how many of the rounds skipped a block. */
size_t property_filters(shelf *s, const wv_heap *heap, const WValue *rows, size_t n,
                        const WValue *bounds, size_t bound_count, rng *r, int rounds);

/* Whatever the bytes, filters on the keys of these rows succeed or say why not. */
void property_filters_survive(const uint8_t *stream, size_t size, const wv_heap *heap,
                              const WValue *rows, size_t n);

#endif
