/* What each value of a stream costs. This measures a block's columns as docs/format.md lays them
 * out, and then hands out each column's bytes to its values, in order.
 *
 * It checks nothing, so the bytes must have passed a decoder. */
#ifndef WVJSON_COLUMNS_H
#define WVJSON_COLUMNS_H

#include <stddef.h>

typedef struct column column;

/* Measures a block of `count` values. */
column *column_of_block(const void *bytes, size_t count);
void column_free(column *c);

/* Adds the cost of the column's next value to *bytes, apart from the cost of its items. For an
 * array or hash, pass the result to column_of_item, and take each item from the column that it
 * gives. */
const column *column_take(column *c, double *bytes);
column *column_of_item(const column *container, size_t index);

#endif
