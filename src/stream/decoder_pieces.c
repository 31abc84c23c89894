/* Reading a stream that comes in pieces, into an array of any size. */
#include "heap/copy.h"
#include "stream/decoder.h"

/* Values pass from the stage to the caller through a builder, this many at a time. */
#define DECODER_HANDED_MAX 2048

/* The caller's bytes. */
struct decoder_input {
    const uint8_t *bytes;
    size_t size, used;
};

/* Would keeping this much for later blocks leave them too little of the limit? */
static bool decoder_is_burden(const wv_decoder *d, size_t size)
{
    return size > WV_WORKING_ALLOWANCE / 4 && size > d->scratch.meter.limit / 32;
}

/* Finds the first `size` bytes of the preamble, block or marker at hand, in place if they have come
 * in one piece. With WV_ERR_TRUNCATED, the input is used up and all that has come is buffered. */
static wv_status decoder_gather(wv_decoder *d, struct decoder_input *in, uint64_t size,
                                const uint8_t **bytes)
{
    size_t *buffered = &d->stream.buffered;
    size_t available = in->size - in->used;
    if (*buffered == 0 && size <= available) {
        *bytes = in->bytes + in->used;
        return WV_OK;
    }
    if (size > *buffered && available != 0) {
        /* The buffer grows with the bytes that come, not with the size that a header claims. Its
         * last step is early, because growing holds the old buffer and the new at once. */
        size_t more = size - *buffered < available ? (size_t)size - *buffered : available;
        uint64_t room = *buffered + more < size / 16 ? *buffered + more : size;
        WV_TRY(wv_buffer_reserve(&d->working.allocator, &d->input, room, *buffered));
        memcpy((uint8_t *)d->input.data + *buffered, in->bytes + in->used, more);
        *buffered += more;
        in->used += more;
    }
    *bytes = d->input.data;
    return size <= *buffered ? WV_OK : WV_ERR_TRUNCATED;
}

/* Moves past what has been gathered. */
static void decoder_consume(wv_decoder *d, struct decoder_input *in, const uint8_t *bytes,
                            size_t size)
{
    d->stream.link = wv_load32_le(bytes + size - WV_CHECK_SIZE);
    in->used += d->stream.buffered == 0 ? size : 0;
    wv_buffer_finish(&d->working.allocator, &d->input, d->stream.buffered);
    if (decoder_is_burden(d, d->input.capacity))
        wv_buffer_free(&d->working.allocator, &d->input);
    d->stream.buffered = 0;
}

/* Notes why the bytes at hand are not what was expected. */
static wv_status decoder_check(wv_decoder *d, wv_status status, const uint8_t *bytes, size_t size)
{
    if (status != WV_OK && status != WV_ERR_TRUNCATED)
        d->stream.cause = wv_framing_fault(d->stream.expecting, status, bytes, size);
    return status;
}

static wv_status decoder_take_preamble(wv_decoder *d, struct decoder_input *in)
{
    const uint8_t *bytes = NULL;
    wv_status status = decoder_gather(d, in, WV_PREAMBLE_SIZE, &bytes);
    if (status == WV_ERR_TRUNCATED) /* a wrong start shows at once */
        return decoder_check(d, wv_preamble_read(bytes, d->stream.buffered), NULL, 0);
    WV_TRY(status);
    WV_TRY(decoder_check(d, wv_preamble_read(bytes, WV_PREAMBLE_SIZE), bytes, WV_PREAMBLE_SIZE));
    decoder_consume(d, in, bytes, WV_PREAMBLE_SIZE);
    wv_decoder_pass_framing(d, WV_PREAMBLE_SIZE);
    d->stream.expecting = WV_EXPECT_HEADER;
    return WV_OK;
}

static wv_status decoder_take_header(wv_decoder *d, struct decoder_input *in)
{
    struct wv_header *header = &d->stream.header;
    const uint8_t *bytes = NULL;
    WV_TRY(decoder_gather(d, in, 1, &bytes));
    size_t size = wv_header_size(bytes[0]);
    if (size == 0) /* such a byte is never buffered */
        return decoder_check(d, WV_ERR_CORRUPT, bytes, in->size - in->used);
    WV_TRY(decoder_gather(d, in, size, &bytes));
    WV_TRY(decoder_check(d, wv_header_read(bytes, size, d->stream.link, header), NULL, 0));
    if (header->count == 0) {
        decoder_consume(d, in, bytes, size);
        wv_decoder_pass_framing(d, size);
        d->stream.expecting = WV_EXPECT_NOTHING;
        return WV_OK;
    }
    d->stream.expecting = WV_EXPECT_COLUMN;
    if (d->heap == NULL)
        wv_decoder_renew_limits(d);
    return WV_OK;
}

/* Values that wait for a later call cannot be in the caller's heap, which may change by then. */
static wv_status decoder_stage_block(wv_decoder *d, const uint8_t *block)
{
    const struct wv_header *header = &d->stream.header;
    const wv_allocator *allocator = &d->working.allocator;
    uint64_t size = sizeof(WValue) * (uint64_t)header->count;
    struct wv_stored_block b;
    WV_TRY(wv_stage_open(&d->stage, allocator, d->heap != NULL ? &d->boxable.allocator : NULL,
                         wv_heap_seed(d->heap), WV_FROM_STAGE, d->heap));
    WV_TRY(wv_decoder_open(d, d->stage->heap, block, header, &b));
    WV_TRY(wv_buffer_reserve(allocator, &d->staged, size, 0));
    WV_TRY(wv_decoder_box(d, &b, d->staged.data));
    d->stream.staged = header->count;
    d->stream.handed = 0;
    return WV_OK;
}

static wv_status decoder_give_block(wv_decoder *d, const uint8_t *block, struct decoder_output *out)
{
    struct wv_stored_block b;
    WV_TRY(wv_decoder_open(d, d->heap, block, &d->stream.header, &b));
    WV_TRY(wv_decoder_box(d, &b, out->values + out->count));
    out->count += b.header.count;
    return WV_OK;
}

static void decoder_leave_stage(wv_decoder *d)
{
    wv_decoder_clear_stage(d);
    if (d->stage != NULL && decoder_is_burden(d, wv_heap_size(d->stage->heap) + d->staged.capacity +
                                                     sizeof(WValue) * d->stage->builder.capacity)) {
        wv_buffer_free(&d->working.allocator, &d->staged);
        wv_stage_free(d->stage);
        d->stage = NULL;
    }
}

static wv_status decoder_take_column(wv_decoder *d, struct decoder_input *in,
                                     struct decoder_output *out)
{
    const struct wv_header *header = &d->stream.header;
    const uint8_t *block = NULL;
    bool is_note = header->role != WV_ROLE_VALUES;
    if (!is_note)
        WV_TRY(wv_decoder_admit(d, header, 0));
    if (header->payload > d->scratch.meter.limit)
        return wv_meter_refuse(&d->scratch.meter);
    /* If the block would fit an empty array, it need not be staged. */
    size_t room = out->capacity - out->count;
    if (!is_note && (room == 0 || (header->count > room && header->count <= out->capacity)))
        return WV_ERR_NO_SPACE;
    WV_TRY(decoder_gather(d, in, wv_block_size(header), &block));
    wv_status status = is_note                 ? wv_decoder_pass_note(d, block, header)
                       : header->count <= room ? decoder_give_block(d, block, out)
                                               : decoder_stage_block(d, block);
    if (d->stream.staged == 0)
        decoder_leave_stage(d);
    wv_scratch_finish(&d->scratch);
    if (decoder_is_burden(d, d->scratch.held))
        wv_scratch_shed(&d->scratch);
    WV_TRY(status);
    decoder_consume(d, in, block, (size_t)wv_block_size(header));
    d->stream.expecting = WV_EXPECT_HEADER;
    return WV_OK;
}

static wv_status decoder_hand_over(wv_decoder *d, struct decoder_output *out)
{
    size_t *handed = &d->stream.handed;
    if (d->stream.staged == 0)
        return WV_OK;
    while (*handed < d->stream.staged && out->count < out->capacity) {
        size_t n = wv_min_size(d->stream.staged - *handed, out->capacity - out->count);
        struct wv_copy copy = {.from = d->stage->heap,
                               .stage = d->stage,
                               .payer = &d->scratch,
                               .visits = WV_UNLIMITED,
                               .enough = UINT64_MAX};
        const WValue *made = NULL;
        wv_status status = wv_copy_values(&copy, d->staged.data, *handed,
                                          *handed + wv_min_size(n, DECODER_HANDED_MAX))
                               .status;
        n = wv_builder_finish(&d->stage->builder, &made).count;
        wv_copy_words(out->values + out->count, made, n);
        *handed += n;
        out->count += n;
        WV_TRY(wv_refusal_to_read(status));
    }
    if (*handed < d->stream.staged)
        return WV_ERR_NO_SPACE;
    decoder_leave_stage(d);
    return WV_OK;
}

/* Goes on until something stops it; WV_ERR_TRUNCATED means that the input is used up. */
static wv_status decoder_advance(wv_decoder *d, struct decoder_input *in,
                                 struct decoder_output *out)
{
    for (;;) {
        WV_TRY(decoder_hand_over(d, out));
        switch (d->stream.expecting) {
        case WV_EXPECT_PREAMBLE: WV_TRY(decoder_take_preamble(d, in)); break;
        case WV_EXPECT_HEADER: WV_TRY(decoder_take_header(d, in)); break;
        case WV_EXPECT_COLUMN: WV_TRY(decoder_take_column(d, in, out)); break;
        case WV_EXPECT_NOTHING:
            if (in->used == in->size)
                return WV_OK;
            d->stream.expecting = WV_EXPECT_PREAMBLE;
            break;
        }
    }
}

wv_result wv_decoder_read(wv_decoder *d, const void *src, size_t size, size_t *used, WValue *out,
                          size_t capacity)
{
    struct decoder_input input = {src, size, 0};
    struct decoder_output output = {out, capacity, 0};
    if (d->stream.at_once)
        wv_decoder_reset(d);
    wv_status status = d->stream.failure;
    if (status == WV_OK) {
        if (d->resets != wv_heap_resets(d->heap))
            wv_decoder_renew_limits(d);
        d->values.ran_out = d->scratch.meter.ran_out = false;
        status = decoder_advance(d, &input, &output);
        /* If values were given, the caller may yet reset the heap, and the next call tries again.
         */
        if (d->values.ran_out || d->scratch.meter.ran_out)
            status = output.count != 0 ? WV_ERR_NO_SPACE : WV_ERR_LIMIT;
        if (status == WV_ERR_TRUNCATED)
            status = WV_OK;
        if (status != WV_ERR_NO_SPACE)
            d->stream.failure = status;
    }
    if (status != WV_OK && status != WV_ERR_NO_SPACE)
        wv_decoder_explain(d, status);
    *used = input.used;
    return wv_result_of(status, output.count);
}

wv_status wv_decoder_finish(const wv_decoder *d)
{
    if (d->stream.failure != WV_OK) {
        wv_decoder_explain(d, d->stream.failure);
        return d->stream.failure;
    }
    if (d->stream.expecting == WV_EXPECT_NOTHING)
        return WV_OK;
    WV_EXPLAIN(d->error, "byte %llu: %s", (unsigned long long)d->stream.offset,
               wv_framing_fault(d->stream.expecting, WV_ERR_TRUNCATED, NULL, 0));
    return WV_ERR_TRUNCATED;
}
