/* An encoder's life, and handing its bytes over: all at once, or in pieces. */
#include "stream/encoder.h"
#include "base/seed.h"

#define ENCODER_BLOCK_VALUES ((size_t)1 << 16)
#define ENCODER_BLOCK_VALUES_MAX ((size_t)1 << 30)

static wv_status encoder_new(const wv_heap *heap, const wv_encoder_options *options,
                             wv_encoder **out)
{
    wv_allocator allocator;
    void *block = NULL;
    WV_TRY(WV_CHECK_RESERVED(options));
    if (options->block_values > ENCODER_BLOCK_VALUES_MAX)
        return WV_ERR_RANGE;
    uint64_t seed = wv_heap_seed(heap);
    if (heap == NULL) /* inline values go into dictionaries too */
        WV_TRY(wv_random_seed(&seed));
    WV_TRY(wv_allocator_init(&allocator, options->allocator));
    WV_TRY(wv_allocate(&allocator, sizeof **out, &block));
    wv_encoder *e = block;
    *e = (wv_encoder){
        .heap = heap,
        .allocator = allocator,
        .error = options->error,
        .block_values = options->block_values != 0 ? options->block_values : ENCODER_BLOCK_VALUES,
        .seed = seed,
        .has_sections = options->compress,
        .sections = {.compresses = options->compress},
        .scratch = {.allocator = &e->allocator, .meter = WV_UNLIMITED},
    };
    *out = e;
    return WV_OK;
}

wv_status wv_encoder_new(const wv_heap *heap, const wv_encoder_options *options, wv_encoder **out)
{
    wv_encoder_options given = options != NULL ? *options : (wv_encoder_options){0};
    *out = NULL;
    if (given.compress && !WV_CAN_COMPRESS) {
        WV_EXPLAIN(given.error, "this build has no zstd, so it cannot compress");
        return WV_ERR_UNSUPPORTED;
    }
    wv_status status = encoder_new(heap, &given, out);
    return status == WV_OK ? WV_OK : wv_explain_options(given.error, status);
}

void wv_encoder_free(wv_encoder *e)
{
    if (e == NULL)
        return;
    wv_allocator allocator = e->allocator;
    wv_scratch_free(&e->scratch);
    wv_buffer_free(&allocator, &e->spill);
    wv_buffer_free(&allocator, &e->own);
    wv_buffer_free(&allocator, &e->sections.bytes);
    wv_buffer_free(&allocator, &e->sections.cuts);
    wv_zstd_free(&e->sections.zstd);
    wv_stage_free(e->stage);
    wv_release(&allocator, e, sizeof *e);
}

void wv_encoder_reset(wv_encoder *e)
{
    wv_encoder_clear_stage(e);
    e->state = ENCODER_IDLE;
    e->pending_size = 0;
}

static void encoder_begin(wv_encoder *e)
{
    e->link = wv_preamble_write(e->marker, e->continues ? WV_FORMAT_CONTINUED : WV_FORMAT);
    e->state = ENCODER_OPEN;
    e->holds = ENCODER_NOTHING;
    wv_encoder_pend(e, e->marker, WV_PREAMBLE_SIZE);
}

static void encoder_end(wv_encoder *e)
{
    size_t size = wv_end_write(e->marker, e->link, e->holds == ENCODER_ONE_ARRAY, NULL);
    e->state = ENCODER_ENDED;
    wv_encoder_pend(e, e->marker, size);
}

/* ---- All at once ---- */

/* Stores the pending bytes if they fit, and counts them in any case. */
static wv_status encoder_deliver(wv_encoder *e, struct encoder_output *out)
{
    size_t size = e->pending_size;
    e->pending_size = 0;
    wv_status status = size <= SIZE_MAX - out->size ? WV_OK : WV_ERR_LIMIT;
    if (status == WV_OK && out->grows) { /* bytes that were made in place fit already */
        status = wv_buffer_reserve(&e->allocator, &e->own, out->size + size, out->size);
        out->dst = e->own.data;
        out->capacity = e->own.capacity;
    }
    if (status != WV_OK) {
        WV_EXPLAIN(e->error, "the stream does not fit in memory");
        return status;
    }
    if (out->size + size <= out->capacity && e->pending != out->dst + out->size)
        memcpy(out->dst + out->size, e->pending, size);
    out->size += size;
    return WV_OK;
}

static wv_result encoder_whole(wv_encoder *e, struct encoder_output *out, const WValue *in,
                               size_t n)
{
    size_t fitted = 0;
    encoder_begin(e);
    wv_status status = encoder_deliver(e, out);
    for (size_t i = 0; i < n && status == WV_OK;) {
        wv_result taken = wv_encoder_take(e, out, in, i, n, true);
        i = taken.count;
        if (taken.status != WV_OK)
            return taken;
        if (e->weight >= (i == n ? 1 : e->block_values))
            status = wv_encoder_close_stage(e, out);
        if (status == WV_ERR_LIMIT) /* the block's last value made it too large */
            return wv_result_of(status, i - 1);
        if (status == WV_OK && e->pending_size != 0) {
            status = encoder_deliver(e, out);
            fitted = status == WV_OK && out->size <= out->capacity ? i : fitted;
        }
    }
    encoder_end(e);
    if (status == WV_OK)
        status = encoder_deliver(e, out);
    if (status == WV_OK && out->size > out->capacity)
        status = wv_explain_space(e->error, out->size, out->capacity);
    return wv_result_of(status, fitted);
}

static wv_result encoder_alone(wv_encoder *e, struct encoder_output *out, const WValue *in,
                               size_t n, size_t *size)
{
    if (e->state != ENCODER_IDLE)
        wv_encoder_reset(e);
    wv_result result = encoder_whole(e, out, in, n);
    wv_encoder_reset(e);
    *size = result.status == WV_OK || result.status == WV_ERR_NO_SPACE ? out->size : 0;
    return result;
}

wv_result wv_encode(wv_encoder *e, const WValue *in, size_t n, void *dst, size_t capacity,
                    size_t *size)
{
    return encoder_alone(e, &(struct encoder_output){.dst = dst, .capacity = capacity}, in, n,
                         size);
}

wv_result wv_encode_buffered(wv_encoder *e, const WValue *in, size_t n, const void **bytes,
                             size_t *size)
{
    wv_buffer_finish(&e->allocator, &e->own, e->own_size);
    struct encoder_output out = {e->own.data, e->own.capacity, .grows = true};
    wv_result result = encoder_alone(e, &out, in, n, size);
    e->own_size = out.size;
    *bytes = result.status == WV_OK ? out.dst : NULL;
    return result;
}

/* ---- In pieces ---- */

/* Hands over as many of the pending bytes as fit. */
static wv_status encoder_drain(wv_encoder *e, struct encoder_output *out)
{
    size_t size = wv_min_size(e->pending_size, out->capacity - out->size);
    if (size != 0) {
        if (e->pending != out->dst + out->size)
            memcpy(out->dst + out->size, e->pending, size);
        wv_encoder_pend(e, e->pending + size, e->pending_size - size);
        out->size += size;
    }
    return e->pending_size == 0 ? WV_OK : WV_ERR_NO_SPACE;
}

/* Hands over all that is due, with the open block if that weighs at least `weight`. */
static wv_status encoder_catch_up(wv_encoder *e, struct encoder_output *out, uint64_t weight)
{
    WV_TRY(encoder_drain(e, out));
    if (e->state != ENCODER_OPEN)
        encoder_begin(e);
    WV_TRY(encoder_drain(e, out));
    if (e->weight >= weight)
        WV_TRY(wv_encoder_close_stage(e, out));
    return encoder_drain(e, out);
}

wv_result wv_encoder_add(wv_encoder *e, const WValue *in, size_t first, size_t n, void *dst,
                         size_t capacity, size_t *size)
{
    struct encoder_output out = {.dst = dst, .capacity = capacity};
    wv_result result = {encoder_catch_up(e, &out, e->block_values), first};
    while (result.status == WV_OK && result.count < n) {
        result = wv_encoder_take(e, &out, in, result.count, n, false);
        if (result.status == WV_OK)
            result.status = encoder_catch_up(e, &out, e->block_values);
    }
    *size = out.size;
    return result;
}

wv_result wv_encoder_write(wv_encoder *e, const WValue *in, size_t n, void *dst, size_t capacity,
                           size_t *size)
{
    return wv_encoder_add(e, in, 0, n, dst, capacity, size);
}

wv_status wv_encoder_flush(wv_encoder *e, void *dst, size_t capacity, size_t *size)
{
    struct encoder_output out = {.dst = dst, .capacity = capacity};
    wv_status status = encoder_catch_up(e, &out, 1);
    *size = out.size;
    return status;
}

wv_status wv_encoder_finish(wv_encoder *e, void *dst, size_t capacity, size_t *size)
{
    struct encoder_output out = {.dst = dst, .capacity = capacity};
    wv_status status = WV_OK;
    if (e->state != ENCODER_ENDED) {
        status = encoder_catch_up(e, &out, 1);
        if (status == WV_OK)
            encoder_end(e);
    }
    if (status == WV_OK)
        status = encoder_drain(e, &out);
    if (status == WV_OK)
        e->state = ENCODER_IDLE;
    *size = out.size;
    return status;
}
