#include "table/producer.h"

#include <errno.h>

static wv_status producer_check(const struct wv_producer *p, int code)
{
    if (code == 0)
        return WV_OK;
    struct ArrowArrayStream *stream = p->stream;
    const char *text = stream->get_last_error != NULL ? stream->get_last_error(stream) : NULL;
    WV_EXPLAIN(p->error, "the producer failed after %zu rows: ", p->rows);
    if (text != NULL)
        wv_error_add_text(p->error, text);
    else
        wv_error_add(p->error, "error %zu", (size_t)(unsigned)code);
    return code == ENOMEM ? WV_ERR_NO_MEMORY : WV_ERR_CORRUPT;
}

/* What a call that failed has left in its output is not ours to release. */

wv_status wv_producer_open(struct wv_producer *p)
{
    struct ArrowArrayStream *stream = p->stream;
    struct ArrowSchema schema = {0};
    if (stream->release == NULL || stream->get_schema == NULL || stream->get_next == NULL) {
        WV_EXPLAIN(p->error, "the stream is released, or lacks a callback");
        return WV_ERR_MALFORMED;
    }
    WV_TRY(producer_check(p, stream->get_schema(stream, &schema)));
    p->schema = schema;
    return WV_OK;
}

wv_status wv_producer_next(struct wv_producer *p)
{
    struct ArrowArray batch = {0};
    wv_arrow_discard(NULL, &p->batch);
    WV_TRY(producer_check(p, p->stream->get_next(p->stream, &batch)));
    p->batch = batch;
    return WV_OK;
}

void wv_producer_close(struct wv_producer *p)
{
    wv_arrow_discard(&p->schema, &p->batch);
    if (p->stream->release != NULL)
        p->stream->release(p->stream);
}
