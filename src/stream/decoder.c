/* A decoder's life, and reading a stream or a block that is all there. */
#include "stream/decoder.h"

#define DECODER_MAX_VALUES (UINT64_C(1) << 27)
#define DECODER_MAX_BYTES (UINT64_C(1) << 31)
/* However low max_bytes is, a decoder may hold this much, or it could not make a stage. */
#define DECODER_HELD_MIN (2 * WV_WORKING_ALLOWANCE)

wv_status wv_decoder_new(wv_heap *heap, const wv_decoder_options *options, wv_decoder **out)
{
    wv_decoder_options given = options != NULL ? *options : (wv_decoder_options){0};
    wv_allocator allocator;
    void *block = NULL;
    *out = NULL;
    WV_TRY(WV_CHECK_RESERVED(&given));
    if (given.max_depth > WV_MAX_DEPTH)
        return WV_ERR_RANGE;
    WV_TRY(wv_allocator_init(&allocator, given.allocator));
    WV_TRY(wv_allocate(&allocator, sizeof **out, &block));
    wv_decoder *d = block;
    *d = (wv_decoder){
        .heap = heap,
        .max_depth = given.max_depth != 0 ? given.max_depth : WV_MAX_DEPTH,
        .max_values = given.max_values != 0 ? given.max_values : DECODER_MAX_VALUES,
        .max_bytes = given.max_bytes != 0 ? given.max_bytes : DECODER_MAX_BYTES,
        .values_per_reset = given.max_values == 0 || given.limits_per_reset,
        .bytes_per_reset = given.max_bytes == 0 || given.limits_per_reset,
        .meter = {.scratch = &d->scratch},
        .scratch = {.allocator = &d->working.allocator},
    };
    d->meter.most = d->max_bytes > DECODER_HELD_MIN ? d->max_bytes : DECODER_HELD_MIN;
    wv_metered_init(&d->working, &d->meter, &allocator);
    if (heap != NULL)
        wv_metered_init(&d->boxable, &d->meter, wv_heap_allocator(heap));
    wv_decoder_reset(d);
    *out = d;
    return WV_OK;
}

void wv_decoder_free(wv_decoder *d)
{
    if (d == NULL)
        return;
    wv_allocator allocator = d->working.source;
    wv_scratch_free(&d->scratch);
    wv_buffer_free(&d->working.allocator, &d->input);
    wv_stage_free(d->stage);
    wv_release(&allocator, d, sizeof *d);
}

void wv_decoder_reset(wv_decoder *d)
{
    wv_stage_clear(d->stage);
    wv_buffer_finish(&d->working.allocator, &d->input, d->stream.buffered);
    d->scratch.budget = d->max_bytes;
    d->meter.made = 0;
    d->meter.refuses = false;
    d->stream = (struct decoder_progress){0};
}

uint64_t wv_decoder_offset(const wv_decoder *d) { return d->stream.offset; }

uint64_t wv_decoder_usage(const wv_decoder *d, wv_stream_part part)
{
    return (unsigned)part < WV_PART_COUNT ? d->stream.usage[part] : 0;
}

/* ---- One block ---- */

wv_status wv_decoder_admit(const wv_decoder *d, const struct wv_header *header, uint64_t values)
{
    if (wv_block_values(header) > d->max_values - values)
        return WV_ERR_LIMIT;
    WV_REQUIRE(wv_block_values(header) <= (uint64_t)header->payload * WV_VALUES_PER_BYTE_MAX);
    return WV_OK;
}

wv_status wv_decoder_block(wv_decoder *d, wv_heap *heap, const uint8_t *block,
                           const struct wv_header *header, WValue *out)
{
    struct wv_scratch_mark mark = d->scratch.top;
    struct wv_reader r = {
        .at = block + header->size,
        .end = block + header->size + header->payload,
        .accounted = block + header->size,
        .scratch = &d->scratch,
        .meter = &d->meter,
        .kernels = wv_pack_kernels(),
        .heap = heap,
        .depth_left = d->max_depth,
        .nested_left = header->nested,
    };
    WV_REQUIRE(wv_block_is_intact(block, header));
    wv_status status = wv_read_column(&r, WV_ANY_COLUMN, header->count, out);
    wv_scratch_restore(&d->scratch, mark);
    if (status == WV_OK && (r.at != r.end || r.nested_left != 0))
        status = WV_ERR_CORRUPT;
    if (status != WV_OK) {
        memset(out, 0, header->count * sizeof *out);
        return wv_decoder_refusal(status);
    }
    for (size_t part = 0; part < WV_PART_COUNT; part++)
        d->stream.usage[part] += r.usage[part];
    d->stream.values += wv_block_values(header);
    d->stream.offset += header->payload;
    wv_decoder_pass_framing(d, header->size + WV_CHECK_SIZE);
    return WV_OK;
}

/* ---- All at once ---- */

/* Decodes a block into the caller's array, or as much of it as fits. */
static wv_status decoder_fill(wv_decoder *d, const uint8_t *block, const struct wv_header *header,
                              struct decoder_output *out)
{
    size_t room = out->capacity - out->count;
    WV_TRY(wv_decoder_admit(d, header, d->stream.values));
    if (room == 0)
        return WV_ERR_NO_SPACE;
    WValue *next = out->values + out->count;
    WValue *all = next;
    if (header->count > room)
        WV_TAKE(&d->scratch, all, header->count);
    wv_status status = wv_decoder_block(d, d->heap, block, header, all);
    if (status == WV_OK && all != next)
        memcpy(next, all, room * sizeof *all);
    wv_scratch_finish(&d->scratch);
    WV_TRY(status);
    out->count += wv_min_size(header->count, room);
    return header->count <= room ? WV_OK : WV_ERR_NO_SPACE;
}

/* Refuses a stream of too many values before any is made. Damage is left for later, so that the
 * blocks before it are still read. */
static wv_status decoder_count_ahead(const wv_decoder *d, const uint8_t *src, size_t size)
{
    struct wv_header header;
    uint64_t values = 0;
    for (size_t at = 0; wv_header_at(src, size, &at, &header) == WV_OK && header.count != 0;
         at += (size_t)wv_block_size(&header)) {
        wv_status status = wv_decoder_admit(d, &header, values);
        if (status != WV_OK)
            return status == WV_ERR_LIMIT ? status : WV_OK;
        values += wv_block_values(&header);
    }
    return WV_OK;
}

static wv_status decoder_whole(wv_decoder *d, const uint8_t *src, size_t size,
                               struct decoder_output *out)
{
    WV_TRY(wv_preamble_read(src, size));
    wv_decoder_pass_framing(d, WV_PREAMBLE_SIZE);
    WV_TRY(decoder_count_ahead(d, src, size));
    for (;;) {
        struct wv_header header;
        size_t at = (size_t)d->stream.offset;
        WV_TRY(wv_header_at(src, size, &at, &header));
        if (header.count == 0)
            break;
        WV_TRY(decoder_fill(d, src + at, &header, out));
    }
    wv_decoder_pass_framing(d, WV_END_SIZE);
    return d->stream.offset == size ? WV_OK : WV_ERR_CORRUPT;
}

static wv_result decoder_conclude(wv_decoder *d, wv_status status, size_t count)
{
    d->stream.expecting = DECODER_ENDED;
    d->stream.failure = status;
    d->stream.at_once = true;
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
    if (status == WV_OK && header.count != 0)
        status = decoder_fill(d, (const uint8_t *)src + at, &header, &output);
    return decoder_conclude(d, status, output.count);
}
