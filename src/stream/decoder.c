/* A decoder's life, and reading one block. */
#include "stream/decoder.h"

/* The heap is sized by a block's nested values: a word for each, and a share of its container. */
#define DECODER_BYTES_EACH 12
#define DECODER_EXPECTED_MAX ((uint64_t)64 << 20)
/* However low max_bytes is, a decoder may hold this much, or it could not make a stage. */
#define DECODER_HELD_MIN (2 * WV_WORKING_ALLOWANCE)

static wv_status decoder_new(wv_heap *heap, wv_decoder_options given, wv_decoder **out)
{
    wv_allocator allocator;
    void *block = NULL;
    WV_TRY(WV_CHECK_RESERVED(&given));
    if (given.max_depth > WV_MAX_DEPTH)
        return WV_ERR_RANGE;
    WV_TRY(wv_allocator_init(&allocator, given.allocator));
    WV_TRY(wv_allocate(&allocator, sizeof **out, &block));
    wv_decoder *d = block;
    uint64_t max_bytes = given.max_bytes != 0 ? given.max_bytes : WV_DEFAULT_MAX_BYTES;
    *d = (wv_decoder){
        .heap = heap,
        .error = given.error,
        .max_depth = given.max_depth != 0 ? given.max_depth : WV_MAX_DEPTH,
        .values = wv_meter_of(given.max_values != 0 ? given.max_values : WV_DEFAULT_MAX_VALUES),
        .scratch = {.allocator = &d->working.source, .meter = wv_meter_of(max_bytes)},
    };
    size_t allowance = max_bytes < DECODER_HELD_MIN ? DECODER_HELD_MIN - (size_t)max_bytes : 0;
    wv_metered_init(&d->working, &allocator, &d->scratch.meter, allowance);
    if (heap != NULL)
        wv_metered_init(&d->boxable, wv_heap_allocator(heap), &d->scratch.meter, allowance);
    wv_decoder_reset(d);
    *out = d;
    return WV_OK;
}

wv_status wv_decoder_new(wv_heap *heap, const wv_decoder_options *options, wv_decoder **out)
{
    wv_decoder_options given = options != NULL ? *options : (wv_decoder_options){0};
    *out = NULL;
    wv_status status = decoder_new(heap, given, out);
    return status == WV_OK ? WV_OK : wv_explain_options(given.error, status);
}

void wv_decoder_free(wv_decoder *d)
{
    if (d == NULL)
        return;
    wv_allocator allocator = d->working.source;
    wv_scratch_free(&d->scratch);
    wv_buffer_free(&d->working.allocator, &d->input);
    wv_buffer_free(&d->working.allocator, &d->staged);
    wv_stage_free(d->stage);
    wv_zstd_free(&d->zstd);
    wv_release(&allocator, d, sizeof *d);
}

void wv_decoder_clear_stage(wv_decoder *d)
{
    if (d->stage == NULL)
        return;
    wv_stage_clear(d->stage);
    wv_buffer_finish(&d->working.allocator, &d->staged, d->stream.staged * sizeof(WValue));
    d->stream.staged = 0;
}

void wv_decoder_renew_limits(wv_decoder *d)
{
    struct wv_meter *bytes = &d->scratch.meter;
    d->resets = wv_heap_resets(d->heap);
    d->values = wv_meter_of(d->values.limit);
    *bytes = wv_meter_of(bytes->limit);
    bytes->left -= wv_metered_charge(&d->working) + wv_metered_charge(&d->boxable);
}

void wv_decoder_reset(wv_decoder *d)
{
    wv_decoder_clear_stage(d);
    wv_buffer_finish(&d->working.allocator, &d->input, d->stream.buffered);
    wv_decoder_renew_limits(d);
    d->stream = (struct decoder_progress){0};
}

uint64_t wv_decoder_offset(const wv_decoder *d) { return d->stream.offset; }

uint64_t wv_decoder_usage(const wv_decoder *d, wv_stream_part part)
{
    return (unsigned)part < WV_PART_COUNT ? d->stream.usage[part] : 0;
}

void wv_decoder_explain(const wv_decoder *d, wv_status status)
{
    WV_EXPLAIN(d->error, "byte %llu: ", (unsigned long long)d->stream.offset);
    if (d->scratch.meter.ran_out)
        wv_error_add_limit(d->error, WV_LIMIT_BYTES, d->scratch.meter.limit);
    else if (d->values.ran_out)
        wv_error_add_limit(d->error, WV_LIMIT_VALUES, d->values.limit);
    else if (d->stream.is_too_deep)
        wv_error_add_limit(d->error, WV_LIMIT_DEPTH, d->max_depth);
    else if (d->stream.cause != NULL)
        wv_error_add(d->error, "%s", d->stream.cause);
    else if (status == WV_ERR_CORRUPT)
        wv_error_add(d->error, WV_BLOCK_NOT_VALUES);
    else
        wv_error_add_status(d->error, d->heap, status);
}

/* ---- One block ---- */

wv_status wv_decoder_admit(wv_decoder *d, const struct wv_header *header, uint64_t ahead)
{
    if (wv_block_values(header) > d->values.left - ahead)
        return wv_meter_refuse(&d->values);
    if (!header->has_sections &&
        wv_block_values(header) > (uint64_t)header->payload * WV_VALUES_PER_BYTE_MAX)
        return wv_decoder_refuse(d, WV_ERR_CORRUPT,
                                 "the block claims more values than it can hold");
    return WV_OK;
}

void wv_decoder_begin(wv_decoder *d, wv_heap *heap, const struct wv_header *header,
                      struct wv_stored_block *out)
{
    out->tree = (struct wv_tree){.split = {.scratch = &d->scratch,
                                           .heap = heap,
                                           .seed = wv_heap_seed(heap),
                                           .long_values = {.allocator = &d->working.allocator}},
                                 .heap = heap,
                                 .pays = heap == d->heap}; /* a stage's allocator pays instead */
    out->header = *header;
    out->payload = NULL;
    out->zstd = &d->zstd;
    out->max_depth = d->max_depth;
    out->cause = NULL;
    out->is_too_deep = out->is_eager = false;
    memset(out->usage, 0, sizeof out->usage);
}

wv_status wv_decoder_blame(wv_decoder *d, const struct wv_stored_block *b, wv_status status)
{
    d->stream.is_too_deep = b->is_too_deep;
    return wv_decoder_refuse(d, b->cause != NULL ? status : wv_refusal_to_read(status), b->cause);
}

wv_status wv_decoder_open(wv_decoder *d, wv_heap *heap, const uint8_t *block,
                          const struct wv_header *header, struct wv_stored_block *out)
{
    if (!wv_block_is_intact(block, header))
        return wv_decoder_refuse(d, WV_ERR_CORRUPT, WV_BLOCK_DAMAGED);
    wv_decoder_begin(d, heap, header, out);
    out->payload = block + header->size;
    out->is_eager = heap == d->heap;
    wv_status status = wv_block_open(out);
    if (status == WV_OK)
        status = wv_column_open_all(&out->root);
    return status == WV_OK ? WV_OK : wv_decoder_blame(d, out, status);
}

wv_status wv_decoder_box(wv_decoder *d, struct wv_stored_block *b, WValue *out)
{
    uint64_t expected = (uint64_t)b->header.nested * DECODER_BYTES_EACH;
    if (expected > WV_WORKING_ALLOWANCE / 16 && expected <= DECODER_EXPECTED_MAX &&
        expected <= d->scratch.meter.left / 4)
        wv_heap_expect_objects(b->tree.heap, (size_t)expected);
    wv_status status = wv_column_box(&b->root, out);
    if (status != WV_OK) {
        memset(out, 0, b->root.n * sizeof *out);
        return wv_decoder_blame(d, b, status);
    }
    uint64_t framing = wv_block_size(&b->header);
    for (size_t part = 0; part < WV_PART_COUNT; part++) {
        d->stream.usage[part] += b->usage[part];
        framing -= b->usage[part];
    }
    d->stream.usage[WV_PART_FRAMING] += framing;
    d->stream.offset += wv_block_size(&b->header);
    return wv_charge(&d->values, wv_block_values(&b->header));
}

wv_status wv_decoder_read_note(wv_decoder *d, wv_heap *heap, const uint8_t *block,
                               const struct wv_header *header, const WValue **out)
{
    struct wv_stored_block b;
    WValue *words = NULL;
    WV_TRY(wv_decoder_open(d, heap, block, header, &b));
    b.tree.pays = true;
    WV_TRY(wv_tree_pay(&b.tree, 0, (uint64_t)header->count * sizeof *words));
    WV_TRY(wv_own_keys_new(heap, header->count, &words));
    *out = words;
    wv_status status = wv_column_box(&b.root, words);
    return status == WV_OK ? WV_OK : wv_decoder_blame(d, &b, status);
}

wv_status wv_decoder_pass_note(wv_decoder *d, const uint8_t *block, const struct wv_header *header)
{
    if (!wv_block_is_intact(block, header))
        return wv_decoder_refuse(d, WV_ERR_CORRUPT, WV_BLOCK_DAMAGED);
    wv_decoder_pass_framing(d, (size_t)wv_block_size(header));
    return WV_OK;
}
