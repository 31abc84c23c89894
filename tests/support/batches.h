/* One Arrow array as a stream of batches. */
#ifndef TESTS_SUPPORT_BATCHES_H
#define TESTS_SUPPORT_BATCHES_H

#include <wvcodec/table.h>

typedef struct one_batch {
    struct ArrowSchema schema;
    struct ArrowArray array;
    struct ArrowArrayStream stream;
} one_batch;

static inline int one_batch_schema(struct ArrowArrayStream *stream, struct ArrowSchema *out)
{
    *out = ((one_batch *)stream->private_data)->schema;
    return 0;
}

static inline int one_batch_next(struct ArrowArrayStream *stream, struct ArrowArray *out)
{
    one_batch *b = stream->private_data;
    *out = b->array;
    b->array.release = NULL;
    return 0;
}

static inline void one_batch_release(struct ArrowArrayStream *stream) { stream->release = NULL; }

/* The stream gives out copies of the schema and the array, so their release must free nothing. */
static inline struct ArrowArrayStream *batches_of(one_batch *b)
{
    b->stream =
        (struct ArrowArrayStream){one_batch_schema, one_batch_next, NULL, one_batch_release, b};
    return &b->stream;
}

#endif
