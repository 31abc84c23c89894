/* Reading the tab-separated files in tests/vectors. */
#ifndef TESTS_SUPPORT_TABLE_H
#define TESTS_SUPPORT_TABLE_H

#include <stddef.h>

typedef struct table_row {
    int line;
    const char *cells[8]; /* "" beyond the last */
} table_row;

/* The rows that are not comments. They last until the test ends. */
const table_row *table_read(const char *name, size_t *count);

#endif
