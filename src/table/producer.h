/* Taking the batches of another library's ArrowArrayStream. Each call explains its failure. */
#ifndef WV_TABLE_PRODUCER_H
#define WV_TABLE_PRODUCER_H

#include "table/schema.h"

/* It starts as all zero but for the first two. */
struct wv_producer {
    struct ArrowArrayStream *stream;
    wv_error *error;
    size_t rows; /* the caller counts them, for messages */
    struct ArrowSchema schema;
    struct ArrowArray batch;
};

wv_status wv_producer_open(struct wv_producer *p);
/* Releases the batch, and gets the next. At the end it stays released. */
wv_status wv_producer_next(struct wv_producer *p);
/* Releases all three, also after a failure. */
void wv_producer_close(struct wv_producer *p);

#endif
