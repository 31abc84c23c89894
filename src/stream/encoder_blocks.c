/* From values to blocks. There are two ways, and weighing the values decides between them.
 *
 * The writer works on columns, so it needs a whole block at once, in a heap that it can index. If
 * the caller's values are that, it reads them in place. Otherwise they are first copied to the
 * stage: a host's values, and those of a block that a later call will complete. A host's
 * arrays of inline values need no copy, if it gives them in place. */
#include "heap/copy.h"
#include "heap/weigh.h"
#include "stream/encoder.h"

/* How much of a block's last value is gathered before it is vetted. A document is usually smaller,
 * which saves walking it twice. */
#define ENCODER_TRUST ((uint64_t)1 << 20)
/* Refused values may leave this many bytes on the stage, beyond what the rest take. */
#define ENCODER_LITTER_MAX WV_WORKING_ALLOWANCE
/* A host's values that had to be staged after all have cost a try. So this many turns make none. */
#define ENCODER_TURNS_STAGED 64

static wv_status encoder_write_block(wv_encoder *e, struct wv_writer *w,
                                     const struct wv_block_source *source)
{
    struct wv_column root = wv_column_of(&w->tree, source->words, source->n);
    struct wv_header header = {.role = source->role, .has_items = source->has_items};
    bool is_note = source->role != WV_ROLE_VALUES;
    if (source->plant != NULL)
        WV_TRY(source->plant(source->context, &root));
    WV_TRY(wv_reserve(w, WV_HEADER_MAX));
    w->at += WV_HEADER_MAX;
    WV_TRY(wv_write_column(w, &root));
    if (w->sections != NULL)
        WV_TRY(wv_write_payload(w, WV_HEADER_MAX, is_note, &header.has_sections));
    WV_TRY(wv_reserve(w, WV_CHECK_SIZE));
    if (w->nested > UINT32_MAX || wv_written(w) > UINT32_MAX - WV_CHECK_SIZE)
        return WV_ERR_LIMIT;
    header.count = (uint32_t)root.n;
    header.nested = (uint32_t)w->nested;
    header.payload = (uint32_t)(wv_written(w) - WV_HEADER_MAX);
    e->link = wv_block_seal(w->start, &header, e->link);
    wv_encoder_pend(e, w->start, (size_t)wv_block_size(&header));
    if (is_note)
        return WV_OK;
    e->holds = e->holds == ENCODER_NOTHING && wv_block_is_one_array(w->start, &header)
                   ? ENCODER_ONE_ARRAY
                   : ENCODER_VALUES;
    if (e->observe != NULL)
        e->observe(e->context, &root, e->pending_size);
    return WV_OK;
}

static wv_status encoder_vet(struct wv_splitter *s)
{
    const wv_heap *heap = s->lender != NULL ? s->lender : s->heap;
    return wv_vet(heap, ((struct wv_writer *)s)->unvetted, 0, 1, WV_VET_LIMITS, NULL).status;
}

/* Makes a block pending, in its final place if the output has room to work in. */
static wv_status encoder_block(wv_encoder *e, const struct encoder_output *out, const wv_heap *heap,
                               const struct wv_block_source *source, const WValue *unvetted)
{
    uint64_t visits = wv_heap_visits(heap).limit;
    bool is_lent = wv_heap_lends_arrays(heap);
    bool has_room = out->size < out->capacity;
    struct wv_writer w = {
        .start = has_room ? out->dst + out->size : e->marker,
        .end = has_room ? out->dst + out->capacity : e->marker,
        .spill = &e->spill,
        .scratch = &e->scratch,
        .kernels = wv_pack_kernels(),
        .unvetted = unvetted,
        .keeps_tree = e->observe != NULL,
        .sections = e->has_sections ? &e->sections : NULL,
        .link = e->link,
        .tree = {.split = {.scratch = &e->scratch,
                           .heap = is_lent ? NULL : heap,
                           .lender = is_lent ? heap : NULL,
                           .seed = e->seed,
                           .long_values = {.allocator = &e->allocator},
                           .check_limits = unvetted != NULL ? encoder_vet : NULL,
                           .unchecked =
                               wv_meter_of(visits < ENCODER_TRUST ? visits : ENCODER_TRUST)},
                 .heap = source->heap},
    };
    w.at = w.start;
    wv_buffer_finish(&e->allocator, &e->spill, e->spilled);
    wv_status status = encoder_write_block(e, &w, source);
    if (w.sections != NULL) {
        wv_buffer_finish(&e->allocator, &e->sections.bytes, e->sections.size);
        e->sections.size = e->sections.cut_count = 0;
    }
    e->spilled = w.start == e->spill.data ? wv_written(&w) : 0;
    wv_scratch_finish(&e->scratch);
    wv_memo_free(&w.tree.split.long_values);
    return status;
}

/* For a failure that no one value is to blame for. */
static wv_status encoder_explain_block(const wv_encoder *e, wv_status status)
{
    WV_EXPLAIN(e->error, "%s",
               status == WV_ERR_LIMIT
                   ? "a block would pass 4 GiB; split its last value into several top-level ones"
                   : wv_status_text(status));
    return status;
}

wv_status wv_encoder_put(wv_encoder *e, const struct wv_block_source *source)
{
    wv_status status = encoder_block(e, &(struct encoder_output){0}, source->heap, source, NULL);
    return status == WV_OK ? WV_OK : encoder_explain_block(e, status);
}

/* ---- By way of the stage ---- */

void wv_encoder_clear_stage(wv_encoder *e)
{
    wv_stage_clear(e->stage);
    e->weight = 0;
    e->litter = 0;
}

static wv_status encoder_open_stage(wv_encoder *e, struct wv_stage **stage)
{
    return wv_stage_open(stage, &e->allocator, wv_heap_allocator(e->heap), e->seed, WV_TO_STAGE,
                         NULL);
}

/* A refused value leaves its first parts on the stage. A caller may skip any number of them, so
 * once they outweigh the rest, that moves to a new stage. If memory is short, it just stays. */
static void encoder_sweep_stage(wv_encoder *e)
{
    struct wv_stage *old = e->stage;
    struct wv_copy copy = {.from = old->heap, .visits = WV_UNLIMITED, .enough = UINT64_MAX};
    if (e->litter <= ENCODER_LITTER_MAX || e->litter <= wv_heap_size(old->heap) / 2 ||
        encoder_open_stage(e, &copy.stage) != WV_OK)
        return;
    if (wv_copy_values(&copy, old->builder.base, 0, wv_builder_count(&old->builder)).status ==
        WV_OK) {
        e->stage = copy.stage;
        e->litter = 0;
    }
    wv_stage_free(e->stage == old ? copy.stage : old);
}

/* Copies values to the stage, until the open block is full. */
static wv_result encoder_stage(wv_encoder *e, const WValue *in, size_t first, size_t end)
{
    wv_status status = encoder_open_stage(e, &e->stage);
    if (status != WV_OK)
        return wv_result_of(encoder_explain_block(e, status), first);
    size_t size = wv_heap_size(e->stage->heap);
    struct wv_copy copy = {.from = e->heap,
                           .stage = e->stage,
                           .visits = wv_heap_visits(e->heap),
                           .weight = e->weight,
                           .enough = e->block_values,
                           .error = e->error};
    wv_result copied = wv_copy_values(&copy, in, first, end);
    e->weight = copy.weight;
    if (copied.status != WV_OK) {
        e->litter += wv_max_size(wv_heap_size(e->stage->heap), size) - size;
        encoder_sweep_stage(e);
    }
    return wv_result_of(wv_refusal_to_write(copied.status), copied.count);
}

wv_status wv_encoder_close_stage(wv_encoder *e, const struct encoder_output *out)
{
    const wv_builder *staged = &e->stage->builder;
    struct wv_block_source source = {.words = staged->base, .n = wv_builder_count(staged)};
    wv_status status = encoder_block(e, out, staged->heap, &source, NULL);
    if (status != WV_OK)
        return encoder_explain_block(e, status);
    wv_encoder_clear_stage(e);
    return WV_OK;
}

/* ---- In place ---- */

static wv_result encoder_in_place(wv_encoder *e, const struct encoder_output *out, const WValue *in,
                                  size_t first, size_t end)
{
    struct wv_block_source source = {.words = in + first, .n = end - first};
    wv_status status = encoder_block(e, out, e->heap, &source, &in[end - 1]);
    if (status == WV_OK)
        return wv_result_of(WV_OK, end);
    if (status == WV_ERR_NO_MEMORY)
        return wv_result_of(encoder_explain_block(e, status), first);
    wv_result fault = wv_vet(e->heap, in, first, end, WV_VET_ALL, e->error);
    return fault.status != WV_OK ? fault : wv_result_of(encoder_explain_block(e, status), end - 1);
}

/* A whole block of a host's arrays, if they have only inline values. Otherwise it gives `first`. */
static size_t encoder_borrow(wv_encoder *e, const struct encoder_output *out, const WValue *in,
                             size_t first, size_t end, bool is_all)
{
    uint64_t weight = 0;
    if (e->turns_staged != 0) {
        e->turns_staged--;
        return first;
    }
    size_t n = wv_weigh(e->heap, in + first, end - first - is_all, e->block_values, &weight);
    if (weight < e->block_values && !is_all)
        return first;
    struct wv_block_source source = {.words = in + first,
                                     .n = weight < e->block_values ? end - first : n};
    if (encoder_block(e, out, e->heap, &source, &source.words[source.n - 1]) == WV_OK)
        return first + source.n;
    e->turns_staged = ENCODER_TURNS_STAGED;
    return first;
}

wv_result wv_encoder_take(wv_encoder *e, const struct encoder_output *out, const WValue *in,
                          size_t first, size_t end, bool is_all)
{
    if (wv_heap_lends_arrays(e->heap) && e->weight == 0 && e->observe == NULL) {
        size_t written = encoder_borrow(e, out, in, first, end, is_all);
        if (written != first)
            return wv_result_of(WV_OK, written);
    }
    bool can_index = wv_heap_is_direct(e->heap) && e->weight == 0;
    /* The weight of the very last value cannot move the end of a block. */
    size_t spared = can_index && is_all;
    uint64_t weight = e->weight;
    size_t cut =
        first + wv_weigh(e->heap, in + first, end - first - spared, e->block_values, &weight);
    bool is_full = weight >= e->block_values;

    wv_result taken = {WV_OK, cut};
    if (can_index && (is_full || is_all)) {
        taken = encoder_in_place(e, out, in, first, is_full ? cut : end);
        if (taken.status == WV_OK || is_all)
            return taken;
    } else if (is_full) { /* so that a value that unfolds too far costs no memory */
        taken =
            wv_vet(e->heap, in, cut - 1, cut, WV_VET_LIMITS, cut - 1 == first ? e->error : NULL);
        if (cut - 1 != first) /* then it is refused as the first of a later turn */
            taken.status = WV_OK;
    }
    /* A stream in pieces keeps the values before one that is refused. */
    wv_result staged = taken.count != first ? encoder_stage(e, in, first, taken.count) : taken;
    return staged.status != WV_OK || taken.status == WV_OK ? staged : taken;
}
