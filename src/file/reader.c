#include "file/reader.h"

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
    WV_TRY(wv_decoder_admit(d, header, 0));
    if (size > WV_WORKING_ALLOWANCE && size > d->scratch.meter.limit)
        return wv_meter_refuse(&d->scratch.meter);
    wv_buffer_finish(reader_allocator(d), &r->values, r->values_size);
    r->values_size = 0;
    WV_TRY(wv_buffer_reserve(reader_allocator(d), &r->values, size, 0));
    r->values_size = (size_t)size;
    wv_status status = wv_decoder_block(d, d->heap, block, header, r->values.data);
    wv_scratch_finish(&d->scratch);
    return status;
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

wv_status wv_reader_next(wv_file_reader *r, bool is_lenient, wv_file_block *out)
{
    struct wv_walker *w = &r->walker;
    const uint8_t *block = NULL;
    bool has_items = false;
    *out = (wv_file_block){0};
    WV_TRY(wv_walker_next(w));
    if (w->piece == WV_PIECE_BLOCK) {
        wv_status status = wv_walker_load(w, &block, &has_items);
        if (status != WV_OK && !(is_lenient && block != NULL && wv_walker_is_damaged(w, status)))
            return status;
        w->cause = NULL;
        wv_decoder_reset(r->decoder);
        r->decoder->stream.offset = w->offset;
        status = reader_decode(r, block);
        r->decoder->stream.at_once = true;
        if (status != WV_OK)
            return reader_refuse(r, status);
        *out = (wv_file_block){r->values.data, w->header.count, has_items, .bytes = block};
    }
    out->offset = w->offset;
    out->size = w->next - w->offset + (block == NULL ? r->unfinished : 0);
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
        r->failure = wv_reader_next(r, false, out);
    if (r->failure == WV_ERR_IO)
        errno = r->window.error_number;
    return r->failure;
}
