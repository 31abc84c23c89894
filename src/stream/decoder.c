/* The decoder: finding blocks, holding them to the limits, and handing their values over. */
#include "stream/reader.h"
#include "stream/stage.h"

#define DECODER_MAX_VALUES (UINT64_C(1) << 27)
#define DECODER_MAX_BYTES (UINT64_C(1) << 31)

struct wv_decoder {
    wv_heap *heap;
    wv_allocator allocator;
    size_t max_depth;
    uint64_t max_values, max_bytes;
    struct wv_scratch scratch; /* its budget is what is left of max_bytes */
    struct wv_buffer input;    /* a header or block that has come in pieces */
    struct wv_stage *stage;    /* a block's values that did not fit the caller's array */

    struct decoder_progress {
        enum { DECODER_PREAMBLE, DECODER_HEADER, DECODER_COLUMN, DECODER_ENDED } expecting;
        wv_status failure;
        bool at_once; /* so that reading in pieces must begin afresh */
        uint64_t offset, values;
        uint64_t usage[WV_PART_COUNT];
        uint32_t link;
        struct wv_header header;
        size_t buffered; /* bytes in `input` */
        size_t handed;   /* values of the stage */
    } stream;
};

/* The caller's array. */
struct decoder_output {
    WValue *values;
    size_t capacity, count;
};

wv_status wv_decoder_new(wv_heap *heap, const wv_decoder_options *options, wv_decoder **out)
{
    wv_decoder_options given = options != NULL ? *options : (wv_decoder_options){0};
    wv_allocator allocator;
    void *block = NULL;
    *out = NULL;
    WV_TRY(wv_check_reserved(given.reserved));
    if (given.max_depth > WV_MAX_DEPTH)
        return WV_ERR_RANGE;
    WV_TRY(wv_allocator_init(&allocator, given.allocator));
    WV_TRY(wv_allocate(&allocator, sizeof **out, &block));
    wv_decoder *d = block;
    *d = (wv_decoder){
        .heap = heap,
        .allocator = allocator,
        .max_depth = given.max_depth != 0 ? given.max_depth : WV_MAX_DEPTH,
        .max_values = given.max_values != 0 ? given.max_values : DECODER_MAX_VALUES,
        .max_bytes = given.max_bytes != 0 ? given.max_bytes : DECODER_MAX_BYTES,
        .scratch = {.allocator = &d->allocator},
    };
    wv_decoder_reset(d);
    *out = d;
    return WV_OK;
}

void wv_decoder_free(wv_decoder *d)
{
    if (d == NULL)
        return;
    wv_allocator allocator = d->allocator;
    wv_scratch_free(&d->scratch);
    wv_buffer_free(&allocator, &d->input);
    wv_stage_free(d->stage, &allocator);
    wv_release(&allocator, d, sizeof *d);
}

void wv_decoder_reset(wv_decoder *d)
{
    wv_stage_clear(d->stage);
    d->scratch.budget = d->max_bytes;
    d->stream = (struct decoder_progress){0};
}

uint64_t wv_decoder_offset(const wv_decoder *d) { return d->stream.offset; }

uint64_t wv_decoder_usage(const wv_decoder *d, wv_stream_part part)
{
    return (unsigned)part < WV_PART_COUNT ? d->stream.usage[part] : 0;
}

/* ---- One block ---- */

static void decoder_pass_framing(wv_decoder *d, size_t size)
{
    d->stream.offset += size;
    d->stream.usage[WV_PART_FRAMING] += size;
}

/* Adds a block's values to *values, if the limits allow and its column could hold them. */
static wv_status decoder_admit(const wv_decoder *d, const struct wv_header *header,
                               uint64_t *values)
{
    uint64_t more = (uint64_t)header->count + header->nested;
    if (more > d->max_values - *values)
        return WV_ERR_LIMIT;
    WV_REQUIRE(more <= (uint64_t)header->payload * WV_VALUES_PER_BYTE_MAX);
    *values += more;
    return WV_OK;
}

/* A host that finds an extension's bytes too few or too many must not seem to speak of the caller's
 * buffers. */
static wv_status decoder_refusal(wv_status status)
{
    return status == WV_ERR_TRUNCATED || status == WV_ERR_NO_SPACE ? WV_ERR_CORRUPT : status;
}

/* Decodes a block that has been admitted. After a failure `out` holds nil. */
static wv_status decoder_block(wv_decoder *d, wv_heap *heap, const uint8_t *block,
                               const struct wv_header *header, WValue *out)
{
    struct wv_scratch_mark mark = d->scratch.top;
    struct wv_reader r = {
        .at = block + header->size,
        .end = block + header->size + header->payload,
        .accounted = block + header->size,
        .scratch = &d->scratch,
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
        return decoder_refusal(status);
    }
    for (size_t part = 0; part < WV_PART_COUNT; part++)
        d->stream.usage[part] += r.usage[part];
    d->stream.offset += header->payload;
    decoder_pass_framing(d, header->size + WV_CHECK_SIZE);
    return WV_OK;
}

/* ---- All at once ---- */

/* Decodes a block into the caller's array, or as much of it as fits. */
static wv_status decoder_fill(wv_decoder *d, const uint8_t *block, const struct wv_header *header,
                              struct decoder_output *out)
{
    size_t room = out->capacity - out->count;
    WV_TRY(decoder_admit(d, header, &d->stream.values));
    if (header->count <= room) {
        WV_TRY(decoder_block(d, d->heap, block, header, out->values + out->count));
        out->count += header->count;
    } else if (room != 0) {
        WValue *all = NULL;
        WV_TAKE(&d->scratch, all, header->count);
        wv_status status = decoder_block(d, d->heap, block, header, all);
        if (status == WV_OK) {
            memcpy(out->values + out->count, all, room * sizeof *all);
            out->count += room;
        }
        wv_scratch_restore(&d->scratch, (struct wv_scratch_mark){0});
        WV_TRY(status);
    }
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
        wv_status status = decoder_admit(d, &header, &values);
        if (status != WV_OK)
            return status == WV_ERR_LIMIT ? status : WV_OK;
    }
    return WV_OK;
}

static wv_status decoder_whole(wv_decoder *d, const uint8_t *src, size_t size,
                               struct decoder_output *out)
{
    WV_TRY(wv_preamble_read(src, size));
    decoder_pass_framing(d, WV_PREAMBLE_SIZE);
    WV_TRY(decoder_count_ahead(d, src, size));
    for (;;) {
        struct wv_header header;
        size_t at = (size_t)d->stream.offset;
        WV_TRY(wv_header_at(src, size, &at, &header));
        if (header.count == 0)
            break;
        WV_TRY(decoder_fill(d, src + at, &header, out));
    }
    decoder_pass_framing(d, WV_END_SIZE);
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

/* ---- In pieces ---- */

/* The caller's bytes. */
struct decoder_input {
    const uint8_t *bytes;
    size_t size, used;
};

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
        /* The buffer grows with the bytes that come, not with the size that a header claims. */
        size_t more = size - *buffered < available ? (size_t)size - *buffered : available;
        WV_TRY(wv_buffer_reserve(&d->allocator, &d->input, *buffered + more, *buffered));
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
    d->stream.buffered = 0;
}

static wv_status decoder_take_preamble(wv_decoder *d, struct decoder_input *in)
{
    const uint8_t *bytes = NULL;
    wv_status status = decoder_gather(d, in, WV_PREAMBLE_SIZE, &bytes);
    if (status == WV_ERR_TRUNCATED) /* a wrong start shows at once */
        return wv_preamble_read(bytes, d->stream.buffered);
    WV_TRY(status);
    WV_TRY(wv_preamble_read(bytes, WV_PREAMBLE_SIZE));
    decoder_consume(d, in, bytes, WV_PREAMBLE_SIZE);
    decoder_pass_framing(d, WV_PREAMBLE_SIZE);
    d->stream.expecting = DECODER_HEADER;
    return WV_OK;
}

static wv_status decoder_take_header(wv_decoder *d, struct decoder_input *in)
{
    struct wv_header *header = &d->stream.header;
    const uint8_t *bytes = NULL;
    WV_TRY(decoder_gather(d, in, 1, &bytes));
    size_t size = wv_header_size(bytes[0]);
    WV_REQUIRE(size != 0);
    WV_TRY(decoder_gather(d, in, size, &bytes));
    WV_TRY(wv_header_read(bytes, size, d->stream.link, header));
    if (header->count == 0) {
        decoder_consume(d, in, bytes, size);
        decoder_pass_framing(d, size);
        d->stream.expecting = DECODER_ENDED;
        return WV_OK;
    }
    d->stream.expecting = DECODER_COLUMN;
    return decoder_admit(d, header, &d->stream.values);
}

/* Values that wait for a later call cannot be in the caller's heap, which may change by then. */
static wv_status decoder_stage_block(wv_decoder *d, const uint8_t *block)
{
    const struct wv_header *header = &d->stream.header;
    uint64_t budget = d->scratch.budget;
    uint64_t size = sizeof(WValue) * (uint64_t)header->count;
    WV_TRY(wv_spend(&d->scratch.budget, 0, size));
    WV_TRY(wv_stage_open(&d->stage, &d->allocator, d->heap));
    WV_TRY(wv_buffer_reserve(&d->allocator, &d->stage->roots, size, 0));
    WV_TRY(decoder_block(d, d->stage->heap, block, header, d->stage->roots.data));
    d->stage->count = header->count;
    d->stream.handed = 0;
    d->scratch.budget = budget; /* the copies are paid for instead */
    return WV_OK;
}

static wv_status decoder_take_column(wv_decoder *d, struct decoder_input *in,
                                     struct decoder_output *out)
{
    const struct wv_header *header = &d->stream.header;
    const uint8_t *block = NULL;
    if (header->payload > d->max_bytes)
        return WV_ERR_LIMIT;
    /* If the block would fit an empty array, it need not be staged. */
    size_t room = out->capacity - out->count;
    if (room == 0 || (header->count > room && header->count <= out->capacity))
        return WV_ERR_NO_SPACE;
    WV_TRY(decoder_gather(d, in, wv_block_size(header), &block));
    if (header->count <= room) {
        WV_TRY(decoder_block(d, d->heap, block, header, out->values + out->count));
        out->count += header->count;
    } else {
        WV_TRY(decoder_stage_block(d, block));
    }
    decoder_consume(d, in, block, (size_t)wv_block_size(header));
    d->stream.expecting = DECODER_HEADER;
    return WV_OK;
}

static wv_status decoder_hand_over(wv_decoder *d, struct decoder_output *out)
{
    struct wv_stage *stage = d->stage;
    if (stage == NULL || stage->count == 0)
        return WV_OK;
    size_t n = wv_min_size(stage->count - d->stream.handed, out->capacity - out->count);
    if (n != 0) {
        struct wv_copy copy = wv_copy_begin(stage->heap, d->heap, stage, &d->scratch);
        const WValue *waiting = (const WValue *)stage->roots.data + d->stream.handed;
        wv_result copied = wv_copy_values(&copy, waiting, n, out->values + out->count);
        d->stream.handed += copied.count;
        out->count += copied.count;
        WV_TRY(decoder_refusal(copied.status));
    }
    if (d->stream.handed < stage->count)
        return WV_ERR_NO_SPACE;
    wv_stage_clear(stage);
    return WV_OK;
}

/* Goes on until something stops it; WV_ERR_TRUNCATED means that the input is used up. */
static wv_status decoder_advance(wv_decoder *d, struct decoder_input *in,
                                 struct decoder_output *out)
{
    for (;;) {
        WV_TRY(decoder_hand_over(d, out));
        switch (d->stream.expecting) {
        case DECODER_PREAMBLE: WV_TRY(decoder_take_preamble(d, in)); break;
        case DECODER_HEADER: WV_TRY(decoder_take_header(d, in)); break;
        case DECODER_COLUMN: WV_TRY(decoder_take_column(d, in, out)); break;
        case DECODER_ENDED: return in->used == in->size ? WV_OK : WV_ERR_CORRUPT;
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
        status = decoder_advance(d, &input, &output);
        if (status == WV_ERR_TRUNCATED)
            status = WV_OK;
        if (status != WV_ERR_NO_SPACE)
            d->stream.failure = status;
    }
    *used = input.used;
    return wv_result_of(status, output.count);
}

wv_status wv_decoder_finish(const wv_decoder *d)
{
    WV_TRY(d->stream.failure);
    return d->stream.expecting == DECODER_ENDED ? WV_OK : WV_ERR_TRUNCATED;
}
