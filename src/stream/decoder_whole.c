/* Reading streams, or one block of them, that are all there. */
#include "stream/decoder.h"

static wv_status decoder_box_some(wv_decoder *d, const uint8_t *block,
                                  const struct wv_header *header, WValue *out, size_t room)
{
    struct wv_stored_block b;
    WValue *all = out;
    WV_TRY(wv_decoder_open(d, d->heap, block, header, &b));
    if (header->count > room)
        WV_TAKE(&d->scratch, all, header->count);
    WV_TRY(wv_decoder_box(d, &b, all));
    if (all != out)
        memcpy(out, all, room * sizeof *all);
    return WV_OK;
}

/* Decodes a block into the caller's array, or as much of it as fits. */
static wv_status decoder_fill(wv_decoder *d, const uint8_t *block, const struct wv_header *header,
                              struct decoder_output *out)
{
    size_t room = out->capacity - out->count;
    if (header->role != WV_ROLE_VALUES)
        return wv_decoder_pass_note(d, block, header);
    WV_TRY(wv_decoder_admit(d, header, 0));
    if (room == 0)
        return WV_ERR_NO_SPACE;
    wv_status status = decoder_box_some(d, block, header, out->values + out->count, room);
    wv_scratch_finish(&d->scratch);
    WV_TRY(status);
    out->count += wv_min_size(header->count, room);
    return header->count <= room ? WV_OK : WV_ERR_NO_SPACE;
}

/* Refuses a stream of too many values before any is made. Damage is left for later, so that the
 * blocks before it are still read. */
static wv_status decoder_count_ahead(wv_decoder *d, struct wv_framing f)
{
    struct wv_header header;
    uint64_t values = 0;
    for (; wv_framing_read(&f, &header) == WV_OK && header.count != 0;
         f.offset += (size_t)wv_block_size(&header)) {
        if (header.role != WV_ROLE_VALUES)
            continue;
        wv_status status = wv_decoder_admit(d, &header, values);
        if (status != WV_OK)
            return status == WV_ERR_LIMIT ? status : wv_decoder_refuse(d, WV_OK, NULL);
        values += wv_block_values(&header);
    }
    return WV_OK;
}

static wv_status decoder_whole(wv_decoder *d, const uint8_t *src, size_t size,
                               struct decoder_output *out)
{
    struct wv_framing f = {.src = src, .size = size};
    for (bool is_first = true;; is_first = false) {
        struct wv_header header;
        wv_status status = wv_framing_read(&f, &header);
        wv_decoder_pass_framing(d, f.offset - (size_t)d->stream.offset);
        if (status != WV_OK)
            return wv_decoder_refuse(d, status, f.cause);
        if (header.count == 0) {
            wv_decoder_pass_framing(d, header.size);
            return WV_OK;
        }
        /* One block needs no look ahead, and most messages are no more. */
        if (is_first && size - f.offset - wv_block_size(&header) > WV_END_SIZE)
            WV_TRY(decoder_count_ahead(d, f));
        WV_TRY(decoder_fill(d, src + f.offset, &header, out));
        f.offset = (size_t)d->stream.offset;
    }
}

static wv_result decoder_conclude(wv_decoder *d, wv_status status, size_t count)
{
    d->stream.expecting = WV_EXPECT_NOTHING;
    d->stream.failure = status;
    d->stream.at_once = true;
    if (status == WV_ERR_NO_SPACE)
        d->stream.cause = "there are more values than the array's capacity";
    if (status != WV_OK)
        wv_decoder_explain(d, status);
    return wv_result_of(status, count);
}

wv_result wv_decode(wv_decoder *d, const void *src, size_t size, WValue *out, size_t capacity)
{
    struct decoder_output output = {out, capacity, 0};
    wv_decoder_reset(d);
    wv_status status = decoder_whole(d, src, size, &output);
    return decoder_conclude(d, status, output.count);
}

wv_result wv_decode_block(wv_decoder *d, const void *src, size_t size, const wv_stream_block *block,
                          WValue *out, size_t capacity)
{
    struct decoder_output output = {out, capacity, 0};
    struct wv_header header;
    size_t at = block->offset;
    wv_decoder_reset(d);
    wv_status status = wv_header_at(src, size, &at, &header);
    d->stream.offset = at;
    if (status != WV_OK)
        d->stream.cause =
            wv_framing_fault(at != 0 ? WV_EXPECT_HEADER : WV_EXPECT_PREAMBLE, status, NULL, 0);
    else if (header.count != 0)
        status = decoder_fill(d, (const uint8_t *)src + at, &header, &output);
    return decoder_conclude(d, status, output.count);
}
