#include "table/batches.h"
#include "heap/explain.h"

#include <errno.h>

/* ---- Slices ---- */

size_t wv_first_slice(const wv_table_schema *schema, uint64_t batch_bytes)
{
    uint64_t row_bytes = sizeof(WValue) * ((uint64_t)schema->root->width + 1);
    return (size_t)(batch_bytes / 2 / row_bytes) + 1;
}

bool wv_adjust_slice(const struct wv_table_walk *w, size_t n, size_t *slice)
{
    bool is_too_large = n > 1 && (w->fault == WV_FAULT_BYTES || w->fault == WV_FAULT_OFFSETS);
    if (is_too_large)
        *slice = (n + 3) / 4;
    else if (n == *slice && n <= UINT32_MAX / 4 && wv_meter_used(&w->bytes) < WV_BATCH_BYTES / 4 &&
             wv_meter_used(&w->bytes) < w->bytes.limit / 4)
        *slice *= 2;
    return is_too_large;
}

/* ---- The stream ---- */

static int batches_errno(wv_status status)
{
    switch (status) {
    case WV_OK: return 0;
    case WV_ERR_NO_MEMORY: return ENOMEM;
    case WV_ERR_IO:
    case WV_ERR_TRUNCATED:
    case WV_ERR_CORRUPT: return EIO;
    default: return EINVAL;
    }
}

static int batches_get_schema(struct ArrowArrayStream *stream, struct ArrowSchema *out)
{
    struct wv_batches *b = stream->private_data;
    *out = (struct ArrowSchema){0};
    wv_status status =
        wv_open_table(b->schema, NULL, (wv_arrow_column){&b->allocator, "", out, NULL});
    if (status != WV_OK) {
        wv_arrow_discard(out, NULL);
        (void)wv_explain_options(b->failure == WV_OK ? &b->error : NULL, status);
    }
    return batches_errno(status);
}

static int batches_get_next(struct ArrowArrayStream *stream, struct ArrowArray *out)
{
    struct wv_batches *b = stream->private_data;
    *out = (struct ArrowArray){0};
    if (b->failure == WV_OK)
        b->failure = b->next(b, out);
    if (b->failure != WV_OK)
        wv_arrow_discard(NULL, out);
    return batches_errno(b->failure);
}

static const char *batches_get_last_error(struct ArrowArrayStream *stream)
{
    const struct wv_batches *b = stream->private_data;
    return b->error.message[0] != '\0' ? b->error.message : NULL;
}

static void batches_release(struct ArrowArrayStream *stream)
{
    struct wv_batches *b = stream->private_data;
    wv_allocator allocator = b->allocator;
    if (b->close != NULL)
        b->close(b);
    wv_table_schema_free(b->own_schema);
    wv_release(&allocator, b, b->size);
    stream->release = NULL;
}

wv_status wv_batches_open(const wv_table_options *options, size_t size,
                          struct ArrowArrayStream *out)
{
    void *block = NULL;
    wv_status status = wv_allocate(options->allocator, size, &block);
    if (status != WV_OK)
        return wv_explain_options(options->error, status);
    struct wv_batches *b = memset(block, 0, size);
    b->size = size;
    b->allocator = *options->allocator;
    b->schema = options->schema;
    *out = (struct ArrowArrayStream){batches_get_schema, batches_get_next, batches_get_last_error,
                                     batches_release, b};
    if (b->schema != NULL)
        return WV_OK;
    status = wv_table_schema_new(options, &b->own_schema);
    if (status != WV_OK) {
        batches_release(out);
        return status;
    }
    b->schema = b->own_schema;
    b->own_schema->error = &b->error;
    return WV_OK;
}

wv_status wv_batches_opened(const wv_table_options *options, wv_status status,
                            struct ArrowArrayStream *stream)
{
    const struct wv_batches *b = stream->private_data;
    if (status != WV_OK && options->error != NULL)
        *options->error = b->error;
    if (status != WV_OK)
        batches_release(stream);
    return status;
}
