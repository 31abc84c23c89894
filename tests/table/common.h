/* Short cuts for the tests of tables. Memory lasts until the test ends. */
#ifndef TESTS_TABLE_COMMON_H
#define TESTS_TABLE_COMMON_H

#include "../stream/common.h"
#include "properties.h"

#define EXACT (&(wv_table_options){.exact = true})

/* Values with commas between them: nil, true, 12, 1.5, 'text', [1, 2], {'key': 1}, and $ for the
 * next argument, which is a WValue. */
values parse(wv_heap *heap, const char *text, ...);

/* A table's columns, such as "a:l b:{c:u} d:[g]". The text lasts until the next call. */
const char *described(const struct ArrowSchema *schema);

void expect_table(const wv_heap *heap, const wv_table_options *options, values rows,
                  const char *columns, const char *back, int line);
/* The rows export with these columns, and import as values that display as `back`; with NULL, as
 * the same values. A scan of their stream must do likewise. */
#define EXPECT_TABLE(heap, options, rows, columns, back) \
    expect_table(heap, options, rows, columns, back, __LINE__)

/* The array of some values, as it displays. */
const char *listed(wv_heap *heap, const WValue *words, size_t n);

/* All the rows of a stream of batches, which must succeed. */
values rows_of(wv_heap *heap, struct ArrowArrayStream *batches);
values scanned(wv_heap *heap, const wv_table_options *options, bytes stream);

/* Fails unless the export does. */
wv_result refused_export(const wv_heap *heap, const wv_table_options *options, values rows);

#endif
