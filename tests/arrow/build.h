/* Arrow arrays built by hand, as other producers send them, and checks on what comes of them. */
#ifndef TESTS_ARROW_BUILD_H
#define TESTS_ARROW_BUILD_H

#include "support/test.h"

#include <wvcodec/arrow.h>

typedef struct column {
    struct ArrowSchema schema;
    struct ArrowArray array;
} column;

/* A copy of exactly this size, so that AddressSanitizer sees a read beyond it. */
void *copy_of(const void *bytes, size_t size);
#define BUFFER(type, ...) copy_of((const type[]){__VA_ARGS__}, sizeof((const type[]){__VA_ARGS__}))
#define TEXT(literal) copy_of(literal, sizeof(literal) - 1)
/* From a string of '0' and '1', the first row first. */
uint8_t *bitmap_of(const char *bits);

/* Everything lasts until the test ends. The null count is left unknown. */
column *column_new(const char *format, size_t length, size_t count, const void *const *buffers);
#define COLUMN(format, length, ...)                                     \
    column_new(format, length, LENGTH(((const void *[]){__VA_ARGS__})), \
               (const void *[]){__VA_ARGS__})
/* A column without nulls, from its values. */
#define VALUES(format, type, ...) \
    COLUMN(format, LENGTH(((const type[]){__VA_ARGS__})), NULL, BUFFER(type, __VA_ARGS__))
column *nulls(size_t length);

/* These change their first argument, and return it. */
column *with_child(column *parent, const char *name, column *child);
column *with_dictionary(column *indexes, column *dictionary);
column *with_extension(column *c, const char *name, const char *details);
column *sliced(column *c, size_t offset, size_t length);

/* A heap that lasts as long as the process. The constructors below use it. */
wv_heap *the_heap(void);
WValue int_of(int64_t i);
WValue string_of(const char *text);
WValue decimal_of(int64_t sig, int32_t scale);
WValue array_of(size_t n, const WValue *items);
WValue hash_of(size_t n, const WValue *keys_then_values);
#define LIST(...) LENGTH(((const WValue[]){__VA_ARGS__})), ((const WValue[]){__VA_ARGS__})

/* Imports into the_heap(); `out` may be NULL. */
wv_result import_column(const column *c, const wv_arrow_options *options, WValue **out);

void expect_values(const wv_heap *heap, const WValue *got, size_t n, const WValue *wanted,
                   int line);
void expect_import(const column *c, const wv_arrow_options *options, size_t n, const WValue *wanted,
                   int line);
#define EXPECT_IMPORT(c, ...) expect_import(c, NULL, LIST(__VA_ARGS__), __LINE__)
#define EXPECT_REFUSED(c, status, row) EXPECT_RESULT(import_column(c, NULL, NULL), status, row)

/* Fails each allocation of the import and of its heap in turn, and then each object of a host. */
void expect_import_without_memory(const column *c, size_t n, const WValue *wanted);

/* Exports from the_heap(), which must succeed. */
column *export_column(const wv_arrow_options *options, size_t n, const WValue *in);
void release_column(column *c);

#endif
