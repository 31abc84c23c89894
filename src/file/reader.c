#include "file/reader.h"
#include "stream/measure.h"

static const wv_allocator *reader_allocator(const wv_decoder *d) { return &d->working.source; }

void wv_reader_open(wv_file_reader *r, wv_decoder *d, struct wv_source source, uint64_t start)
{
    *r = (wv_file_reader){.decoder = d, .walker = {.window = &r->window, .next = start}};
    wv_window_open(&r->window, source, reader_allocator(d), d->scratch.meter.limit, d->error);
}

void wv_reader_close(wv_file_reader *r)
{
    wv_buffer_free(reader_allocator(r->decoder), &r->values);
    wv_window_close(&r->window);
}

static wv_status reader_decode(wv_file_reader *r, const uint8_t *block)
{
    wv_decoder *d = r->decoder;
    const struct wv_header *header = &r->walker.header;
    uint64_t size = sizeof(WValue) * (uint64_t)header->count;
    struct wv_stored_block b;
    WV_TRY(wv_decoder_admit(d, header, 0));
    if (size > WV_WORKING_ALLOWANCE && size > d->scratch.meter.limit)
        return wv_meter_refuse(&d->scratch.meter);
    WV_TRY(wv_decoder_open(d, d->heap, block, header, &b));
    WV_TRY(wv_buffer_reserve(reader_allocator(d), &r->values, size, 0));
    WV_TRY(wv_decoder_box(d, &b, r->values.data));
    r->values_size = (size_t)size;
    return WV_OK;
}

/* Tells the walker that its block is damaged, if that is what the decoder's status means. */
static wv_status reader_refuse(wv_file_reader *r, wv_status status)
{
    struct wv_walker *w = &r->walker;
    wv_decoder_explain(r->decoder, status);
    if (status != WV_ERR_CORRUPT || wv_walker_verify(w) != WV_OK)
        return status;
    (void)wv_walker_refuse(w, status, WV_BLOCK_NOT_VALUES);
    w->resume = w->next;
    return status;
}

static wv_status reader_read_block(wv_file_reader *r, bool is_lenient, wv_heap *declarations,
                                   wv_file_block *out)
{
    struct wv_walker *w = &r->walker;
    wv_decoder *d = r->decoder;
    const uint8_t *block = NULL;
    wv_file_block read = {.count = w->header.count};
    wv_status status = wv_walker_has_items(w, &read.has_items);
    if (status != WV_OK && !(is_lenient && wv_walker_is_damaged(w, status)))
        return status;
    w->cause = NULL;
    WV_TRY(wv_walker_load(w, &block));
    wv_decoder_reset(d);
    d->stream.offset = w->offset;
    if (w->header.role == WV_ROLE_VALUES) {
        status = reader_decode(r, block);
        read.values = r->values.data;
    } else {
        wv_heap_reset(declarations);
        status = wv_decoder_read_note(d, declarations, block, &w->header, &read.values);
    }
    wv_scratch_finish(&d->scratch);
    d->stream.at_once = true;
    if (status != WV_OK)
        return reader_refuse(r, status);
    *out = read;
    return WV_OK;
}

wv_status wv_reader_next(wv_file_reader *r, bool is_lenient, wv_heap *declarations,
                         wv_file_block *out)
{
    struct wv_walker *w = &r->walker;
    *out = (wv_file_block){0};
    wv_buffer_finish(reader_allocator(r->decoder), &r->values, r->values_size);
    r->values_size = 0;
    for (;;) {
        WV_TRY(wv_walker_next(w));
        if (w->piece != WV_PIECE_BLOCK || w->header.role == WV_ROLE_VALUES ||
            (w->header.role == WV_ROLE_DECLARATION && declarations != NULL))
            break;
        WV_TRY(wv_walker_check(w));
    }
    if (w->piece == WV_PIECE_BLOCK)
        WV_TRY(reader_read_block(r, is_lenient, declarations, out));
    out->offset = w->offset;
    out->size = w->next - w->offset + (out->count == 0 ? r->unfinished : 0);
    return WV_OK;
}

/* ---- The calls ---- */

wv_status wv_file_reader_new(wv_decoder *d, const wv_file *file, wv_file_reader **out)
{
    void *block = NULL;
    wv_status status = wv_allocate(reader_allocator(d), sizeof **out, &block);
    *out = status == WV_OK ? block : NULL;
    if (status != WV_OK)
        return wv_explain_options(d->error, status);
    wv_reader_open(*out, d, file->source, 0);
    (*out)->unfinished = file->unfinished;
    return WV_OK;
}

void wv_file_reader_free(wv_file_reader *r)
{
    if (r == NULL)
        return;
    int error_number = errno;
    wv_reader_close(r);
    wv_release(reader_allocator(r->decoder), r, sizeof *r);
    errno = error_number;
}

wv_status wv_file_read(wv_file_reader *r, wv_file_block *out)
{
    *out = (wv_file_block){0};
    if (r->failure == WV_OK)
        r->failure = wv_reader_next(r, false, NULL, out);
    if (r->failure == WV_ERR_IO)
        errno = r->window.error_number;
    return r->failure;
}

/* ---- Costs ---- */

struct reader_visitor {
    void (*visit)(void *context, const wv_value_cost *cost);
    void *context;
};

static void reader_visit(void *context, WValue value, size_t depth, const WValue *key,
                         double stored, double plain)
{
    const struct reader_visitor *v = context;
    v->visit(v->context, &(wv_value_cost){value, depth, key, stored, plain, {0}});
}

wv_status wv_file_measure(wv_file_reader *r,
                          void (*visit)(void *context, const wv_value_cost *cost), void *context)
{
    wv_decoder *d = r->decoder;
    const uint8_t *block = NULL;
    struct wv_stored_block b;
    if (!wv_heap_is_direct(d->heap)) {
        WV_EXPLAIN(d->error, "a host's values cannot be measured");
        return WV_ERR_UNSUPPORTED;
    }
    if (r->values_size == 0)
        return WV_OK;
    WV_TRY(wv_walker_load(&r->walker, &block));
    wv_status status = wv_decoder_open(d, d->heap, block, &r->walker.header, &b);
    if (status == WV_OK)
        status =
            wv_measure(&b, r->values.data, reader_visit, &(struct reader_visitor){visit, context});
    wv_scratch_finish(&d->scratch);
    if (status != WV_OK)
        wv_decoder_explain(d, status);
    return status;
}
