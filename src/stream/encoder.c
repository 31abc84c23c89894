/* The encoder: cutting values into blocks, and handing their bytes over. */
#include "stream/stage.h"
#include "stream/weigh.h"
#include "stream/writer.h"

#define ENCODER_BLOCK_VALUES ((size_t)1 << 16)
#define ENCODER_BLOCK_VALUES_MAX ((size_t)1 << 30)
/* How much of a value is gathered before it is weighed. A document is usually smaller, which saves
 * walking it twice. */
#define ENCODER_TRUST ((uint64_t)1 << 20)
/* Refused values may leave this many bytes on the stage, beyond what the rest take. */
#define ENCODER_LITTER_MAX WV_WORKING_ALLOWANCE

struct wv_encoder {
    const wv_heap *heap;
    wv_allocator allocator;
    size_t block_values;
    uint64_t seed;
    struct wv_scratch scratch;
    struct wv_buffer spill;
    size_t spilled;         /* the bytes of it that the last block used */
    struct wv_stage *stage; /* the values of the open block; NULL until one is staged */
    uint64_t weight;        /* of those values */
    size_t litter;          /* how far the stage has grown for values that were then refused */

    enum { ENCODER_IDLE, ENCODER_OPEN, ENCODER_ENDED } state;
    uint32_t link;
    uint8_t marker[WV_PREAMBLE_SIZE]; /* the preamble, and later the end marker */
    const uint8_t *pending;           /* bytes that the caller has yet to take */
    size_t pending_size;
};
_Static_assert(WV_END_SIZE <= WV_PREAMBLE_SIZE, "they share a buffer");

/* The caller's buffer. */
struct encoder_output {
    uint8_t *dst;
    size_t capacity, size;
};

wv_status wv_encoder_new(const wv_heap *heap, const wv_encoder_options *options, wv_encoder **out)
{
    wv_encoder_options given = options != NULL ? *options : (wv_encoder_options){0};
    wv_allocator allocator;
    void *block = NULL;
    *out = NULL;
    WV_TRY(WV_CHECK_RESERVED(&given));
    if (given.block_values > ENCODER_BLOCK_VALUES_MAX)
        return WV_ERR_RANGE;
    WV_TRY(wv_allocator_init(&allocator, given.allocator));
    WV_TRY(wv_allocate(&allocator, sizeof **out, &block));
    wv_encoder *e = block;
    *e = (wv_encoder){
        .heap = heap,
        .allocator = allocator,
        .block_values = given.block_values != 0 ? given.block_values : ENCODER_BLOCK_VALUES,
        .seed = wv_heap_seed(heap),
        .scratch = {.allocator = &e->allocator},
    };
    *out = e;
    return WV_OK;
}

void wv_encoder_free(wv_encoder *e)
{
    if (e == NULL)
        return;
    wv_allocator allocator = e->allocator;
    wv_scratch_free(&e->scratch);
    wv_buffer_free(&allocator, &e->spill);
    wv_stage_free(e->stage);
    wv_release(&allocator, e, sizeof *e);
}

static void encoder_clear_stage(wv_encoder *e)
{
    wv_stage_clear(e->stage);
    e->weight = 0;
    e->litter = 0;
}

void wv_encoder_reset(wv_encoder *e)
{
    encoder_clear_stage(e);
    e->state = ENCODER_IDLE;
    e->pending_size = 0;
}

/* ---- Making bytes ---- */

static void encoder_pend(wv_encoder *e, const uint8_t *bytes, size_t size)
{
    e->pending = bytes;
    e->pending_size = size;
}

static void encoder_begin(wv_encoder *e)
{
    e->link = wv_preamble_write(e->marker);
    e->state = ENCODER_OPEN;
    encoder_pend(e, e->marker, WV_PREAMBLE_SIZE);
}

static void encoder_end(wv_encoder *e)
{
    wv_end_write(e->marker, e->link);
    e->state = ENCODER_ENDED;
    encoder_pend(e, e->marker, WV_END_SIZE);
}

static wv_status encoder_write_block(wv_encoder *e, struct wv_writer *w, const WValue *in, size_t n)
{
    WV_TRY(wv_reserve(w, WV_HEADER_MAX));
    w->at += WV_HEADER_MAX;
    WV_TRY(wv_write_column(w, in, n));
    WV_TRY(wv_reserve(w, WV_CHECK_SIZE));
    if (w->nested > UINT32_MAX || wv_written(w) > UINT32_MAX - WV_CHECK_SIZE)
        return WV_ERR_LIMIT;
    struct wv_header header = {.count = (uint32_t)n,
                               .nested = (uint32_t)w->nested,
                               .payload = (uint32_t)(wv_written(w) - WV_HEADER_MAX)};
    e->link = wv_block_seal(w->start, &header, e->link);
    encoder_pend(e, w->start, (size_t)wv_block_size(&header));
    return WV_OK;
}

/* Makes a block pending, in its final place if the caller's buffer has room to work in. The last
 * value may be `unweighed`. */
static wv_status encoder_block(wv_encoder *e, const struct encoder_output *out, const wv_heap *heap,
                               const WValue *in, size_t n, bool unweighed)
{
    uint64_t visits = wv_heap_visit_limit(heap) - 1;
    bool has_room = out->size < out->capacity;
    struct wv_writer w = {
        .start = has_room ? out->dst + out->size : e->marker,
        .end = has_room ? out->dst + out->capacity : e->marker,
        .spill = &e->spill,
        .scratch = &e->scratch,
        .kernels = wv_pack_kernels(),
        .heap = heap,
        .seed = e->seed,
        .long_values = {.allocator = &e->allocator},
        .staged = heap != e->heap,
        .unweighed = unweighed ? &in[n - 1] : NULL,
        .trust = visits < ENCODER_TRUST ? visits : ENCODER_TRUST,
    };
    w.at = w.start;
    e->scratch.budget = UINT64_MAX;
    wv_buffer_finish(&e->allocator, &e->spill, e->spilled);
    wv_status status = encoder_write_block(e, &w, in, n);
    e->spilled = w.start == e->spill.data ? wv_written(&w) : 0;
    wv_scratch_finish(&e->scratch);
    wv_memo_free(&w.long_values);
    return status;
}

/* ---- The stage ---- */

/* Appends leading values to a stage. `copy` says where they are from, and when to stop. */
static wv_result encoder_copy(wv_encoder *e, struct wv_stage **to, struct wv_copy *copy,
                              const WValue *in, size_t n)
{
    wv_status status = wv_stage_open(to, &e->allocator, wv_heap_allocator(e->heap), e->seed);
    struct wv_stage *stage = *to;
    if (status == WV_OK)
        status =
            wv_buffer_reserve(&e->allocator, &stage->roots,
                              ((uint64_t)stage->count + n) * sizeof *in, stage->count * sizeof *in);
    if (status != WV_OK)
        return wv_result_of(status, 0);
    e->scratch.budget = UINT64_MAX;
    copy->to = stage->heap;
    copy->stage = stage;
    copy->scratch = &e->scratch;
    wv_result copied = wv_copy_values(copy, in, n, (WValue *)stage->roots.data + stage->count);
    stage->count += copied.count;
    return copied;
}

/* A refused value leaves its first parts on the stage. A caller may skip any number of them, so
 * once they outweigh the rest, that moves to a new stage. If memory is short, it just stays. */
static void encoder_sweep_stage(wv_encoder *e)
{
    struct wv_stage *old = e->stage;
    struct wv_stage *fresh = NULL;
    if (e->litter <= ENCODER_LITTER_MAX || e->litter <= wv_heap_size(old->heap) / 2)
        return;
    struct wv_copy copy = {.from = old->heap, .visit_limit = UINT64_MAX, .enough = UINT64_MAX};
    if (old->count == 0 ||
        encoder_copy(e, &fresh, &copy, old->roots.data, old->count).status == WV_OK) {
        e->stage = fresh;
        e->litter = 0;
    }
    wv_stage_free(e->stage == old ? fresh : old);
}

/* Copies leading values to the stage, until the open block is full. */
static wv_result encoder_stage(wv_encoder *e, const WValue *in, size_t n)
{
    /* The heap's own containers can be read twice, so a value that unfolds too far costs no memory.
     */
    uint64_t weight = e->weight;
    wv_result weighed = wv_weigh(e->heap, in, n, e->block_values, &weight);
    if (weighed.count == 0)
        return weighed;

    size_t size = e->stage != NULL ? wv_heap_size(e->stage->heap) : 0;
    struct wv_copy copy = {.from = e->heap,
                           .visit_limit = wv_heap_visit_limit(e->heap),
                           .weight = e->weight,
                           .enough = e->block_values};
    wv_result copied = encoder_copy(e, &e->stage, &copy, in, weighed.count);
    e->weight = copy.weight;
    if (copied.status == WV_OK)
        return e->weight < e->block_values ? weighed : copied;
    if (e->stage != NULL) {
        e->litter += wv_max_size(wv_heap_size(e->stage->heap), size) - size;
        encoder_sweep_stage(e);
    }
    /* A host's refusal must not seem to speak of the caller's buffer. */
    return wv_result_of(copied.status == WV_ERR_NO_SPACE ? WV_ERR_TYPE : copied.status,
                        copied.count);
}

static wv_status encoder_close_stage(wv_encoder *e, const struct encoder_output *out)
{
    const struct wv_stage *stage = e->stage;
    WV_TRY(encoder_block(e, out, stage->heap, stage->roots.data, stage->count, false));
    encoder_clear_stage(e);
    return WV_OK;
}

/* ---- All at once ---- */

/* Makes the next block pending, and says how many values it holds. */
static wv_result encoder_next_block(wv_encoder *e, const struct encoder_output *out,
                                    const WValue *in, size_t n)
{
    if (!wv_heap_has_host(e->heap)) {
        /* The last value's weight cannot move the end of a block. */
        uint64_t weight = 0;
        wv_result cut = wv_weigh(e->heap, in, n - 1, e->block_values, &weight);
        bool with_last = weight < e->block_values;
        cut.count += with_last;
        if (cut.status == WV_OK)
            cut.status = encoder_block(e, out, e->heap, in, cut.count, with_last);
        if (cut.status == WV_OK)
            return cut;
        if (cut.status == WV_ERR_NO_MEMORY)
            return wv_result_of(cut.status, 0);
    }
    /* The stage takes a host's values and odd ones, and says exactly what it refuses. */
    wv_result staged = encoder_stage(e, in, n);
    if (staged.status != WV_OK)
        return staged;
    wv_status status = encoder_close_stage(e, out);
    /* If the block is too large, its last value made it so. */
    return wv_result_of(status, status == WV_OK          ? staged.count
                                : status == WV_ERR_LIMIT ? staged.count - 1
                                                         : 0);
}

/* Stores the pending bytes if they fit, and counts them in any case. */
static wv_status encoder_deliver(wv_encoder *e, struct encoder_output *out)
{
    if (e->pending_size > SIZE_MAX - out->size)
        return WV_ERR_LIMIT;
    if (out->size + e->pending_size <= out->capacity && e->pending != out->dst + out->size)
        memcpy(out->dst + out->size, e->pending, e->pending_size);
    out->size += e->pending_size;
    return WV_OK;
}

static wv_result encoder_whole(wv_encoder *e, struct encoder_output *out, const WValue *in,
                               size_t n)
{
    size_t fitted = 0;
    encoder_begin(e);
    wv_status status = encoder_deliver(e, out);
    for (size_t i = 0; i < n && status == WV_OK;) {
        wv_result block = encoder_next_block(e, out, in + i, n - i);
        i += block.count;
        if (block.status != WV_OK)
            return wv_result_of(block.status, i);
        status = encoder_deliver(e, out);
        fitted = status == WV_OK && out->size <= out->capacity ? i : fitted;
    }
    encoder_end(e);
    if (status == WV_OK)
        status = encoder_deliver(e, out);
    return wv_result_of(status == WV_OK && out->size > out->capacity ? WV_ERR_NO_SPACE : status,
                        fitted);
}

wv_result wv_encode(wv_encoder *e, const WValue *in, size_t n, void *dst, size_t capacity,
                    size_t *size)
{
    struct encoder_output out = {dst, capacity, 0};
    wv_encoder_reset(e);
    wv_result result = encoder_whole(e, &out, in, n);
    wv_encoder_reset(e);
    *size = result.status == WV_OK || result.status == WV_ERR_NO_SPACE ? out.size : 0;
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
        encoder_pend(e, e->pending + size, e->pending_size - size);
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
        WV_TRY(encoder_close_stage(e, out));
    return encoder_drain(e, out);
}

wv_result wv_encoder_write(wv_encoder *e, const WValue *in, size_t n, void *dst, size_t capacity,
                           size_t *size)
{
    struct encoder_output out = {dst, capacity, 0};
    wv_result result = {encoder_catch_up(e, &out, e->block_values), 0};
    while (result.status == WV_OK && result.count < n) {
        wv_result staged = encoder_stage(e, in + result.count, n - result.count);
        result.count += staged.count;
        result.status =
            staged.status != WV_OK ? staged.status : encoder_catch_up(e, &out, e->block_values);
    }
    *size = out.size;
    return result;
}

wv_status wv_encoder_flush(wv_encoder *e, void *dst, size_t capacity, size_t *size)
{
    struct encoder_output out = {dst, capacity, 0};
    wv_status status = encoder_catch_up(e, &out, 1);
    *size = out.size;
    return status;
}

wv_status wv_encoder_finish(wv_encoder *e, void *dst, size_t capacity, size_t *size)
{
    struct encoder_output out = {dst, capacity, 0};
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
