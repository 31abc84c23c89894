/* Arrow arrays from arbitrary bytes. Import has to trust the sizes of buffers, so those are exactly
 * right; anything else may be wrong. */
#ifndef TESTS_TABLE_PRODUCER_H
#define TESTS_TABLE_PRODUCER_H

#include <wvcodec/arrow.h>

typedef struct producer {
    const uint8_t *data;
    size_t size, at;
    size_t columns;
    struct producer_block *blocks;
} producer;

/* What it makes lasts until producer_free. */
void produce(producer *p, struct ArrowSchema *schema, struct ArrowArray *array);
void producer_free(producer *p);

#endif
