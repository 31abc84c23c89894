/* Going through a producer's batches, and cutting their rows into blocks. */
#include "table/intake.h"
#include "table/producer.h"

struct intake {
    const struct wv_intake_options *options;
    struct wv_import_request request;
    struct wv_producer producer;
    struct wv_import import; /* of the batch at hand */
    struct wv_gather gather;
    size_t step;  /* the rows to gather at a time */
    size_t count; /* that the sink has taken */
    bool has_sunk, has_sink_failed;

    /* The plan's keys lie in the first heap. The others take turns to hold the declaration. */
    wv_heap *heaps[3];
    struct wv_declaration declaration;
    bool has_dictionaries, has_days; /* then each batch has its own levels */
    struct ArrowArray previous;      /* the batch before, if its dictionaries may come again */
};

static wv_status intake_fail(const struct intake *in, wv_status status)
{
    return status == WV_OK ? WV_OK : wv_explain_options(in->request.error, status);
}

/* ---- Blocks ---- */

static wv_status intake_sink(struct intake *in, const struct wv_block_source *block)
{
    wv_status status = in->options->sink(in->options->context, &in->declaration, block);
    in->has_sunk = true;
    in->has_sink_failed = status != WV_OK;
    in->count += status == WV_OK && block != NULL ? block->n : 0;
    return status;
}

/* Passes on the rows that have been gathered. No import may be open, as this resets its heap. */
static wv_status intake_flush(struct intake *in)
{
    struct wv_block_source block = {.heap = in->options->heap,
                                    .n = in->gather.root->size.rows,
                                    .plant = wv_gather_plant,
                                    .context = &in->gather};
    wv_status status = block.n != 0 ? intake_sink(in, &block) : WV_OK;
    wv_gather_clear(&in->gather);
    wv_heap_reset(block.heap);
    return status;
}

/* Import has the last word on rows that could not be gathered: it explains them, or makes them. */
static WV_NOINLINE wv_status intake_by_import(struct intake *in, size_t first, size_t n)
{
    WValue rows[WV_ARROW_ROWS];
    WV_TRY(wv_import_root(&in->import, &in->request, first, n, rows).status);
    return intake_sink(in,
                       &(struct wv_block_source){.heap = in->import.heap, .words = rows, .n = n});
}

/* Gathers the batch's rows from *done on, until they end or the block does. */
static wv_status intake_gather(struct intake *in, size_t *done)
{
    uint64_t full = in->options->block_values;
    while (*done < in->import.root.length && in->gather.weight < full) {
        size_t n = wv_min_size(in->import.root.length - *done, in->step);
        uint64_t before = in->gather.weight;
        uint64_t most = n == 1 ? UINT64_MAX : before + full;
        wv_status status = wv_gather_rows(&in->gather, &in->import, *done, n, most);
        if (status == WV_ERR_NO_SPACE && n > 1) {
            in->step = n / 2;
            continue;
        }
        if (status != WV_OK && in->gather.root->size.rows != 0)
            return WV_OK; /* the rows before go first, and then these fail again */
        if (status != WV_OK) {
            WV_TRY(intake_by_import(in, *done, n));
            *done += n;
            return WV_OK;
        }
        *done += n;
        if (in->gather.weight - before < full / 16)
            in->step = wv_min_size(2 * in->step, WV_ARROW_ROWS);
    }
    return WV_OK;
}

/* ---- Declarations ---- */

static void intake_find_levels(struct intake *in, const struct wv_arrow_node *node)
{
    in->has_dictionaries |= node->format.layout == WV_ARROW_DICTIONARY;
    in->has_days |= wv_format_has_days(&node->format);
    for (size_t k = 0; k < node->child_count; k++)
        intake_find_levels(in, &node->children[k]);
}

/* Do two sound batches have their dictionaries in the very same memory? */
static bool intake_share_dictionaries(const struct ArrowArray *a, const struct ArrowArray *b,
                                      bool is_inside)
{
    bool do_share = !is_inside || (a->length == b->length && a->offset == b->offset &&
                                   a->n_buffers == b->n_buffers);
    for (int64_t k = 0; is_inside && do_share && a->length != 0 && k < a->n_buffers; k++)
        do_share = a->buffers != NULL && b->buffers != NULL && a->buffers[k] == b->buffers[k];
    for (int64_t k = 0; do_share && k < a->n_children; k++)
        do_share = intake_share_dictionaries(a->children[k], b->children[k], is_inside);
    return do_share &&
           (a->dictionary == NULL || intake_share_dictionaries(a->dictionary, b->dictionary, true));
}

/* The rows so far go first, unless they can share a stream with those to come. */
static wv_status intake_adopt(struct intake *in, struct wv_declaration next)
{
    WV_TRY(intake_fail(in, wv_declaration_print(&next, in->options->seed)));
    if (memcmp(next.print, in->declaration.print, sizeof next.print) != 0)
        WV_TRY(intake_flush(in));
    in->declaration = next;
    return WV_OK;
}

/* Plans and declares from the schema alone, so the dictionaries have no levels yet. */
static wv_status intake_plan(struct intake *in)
{
    struct wv_import_request request = in->request;
    struct wv_declaration first;
    request.has_no_array = true;
    wv_status status =
        wv_import_open(&in->import, in->heaps[0], &request, &in->producer.schema, NULL);
    if (status == WV_OK) {
        intake_find_levels(in, &in->import.root);
        status = intake_fail(in, wv_gather_plan(&in->gather, &in->import));
    }
    if (status == WV_OK)
        status = intake_fail(in, wv_declare(&in->import, &first));
    wv_import_close(&in->import);
    return status == WV_OK ? intake_adopt(in, first) : status;
}

/* Declares again with a batch's levels, unless they are those of the batch before. */
static wv_status intake_declare(struct intake *in, const struct ArrowArray *batch)
{
    struct wv_declaration next;
    wv_heap *heap = in->heaps[in->declaration.heap == in->heaps[1] ? 2 : 1];
    wv_heap_reset(heap);
    wv_status status = wv_import_open(&in->import, heap, &in->request, &in->producer.schema, batch);
    bool is_new = status == WV_OK && (in->previous.release == NULL || in->has_days ||
                                      !intake_share_dictionaries(batch, &in->previous, false));
    if (is_new)
        status = intake_fail(in, wv_declare(&in->import, &next));
    wv_import_close(&in->import);
    return is_new && status == WV_OK ? intake_adopt(in, next) : status;
}

/* ---- Batches ---- */

static wv_status intake_batch(struct intake *in)
{
    struct wv_producer *p = &in->producer;
    size_t length = 0;
    size_t done = 0;
    in->request.first_row = p->rows;
    if (in->has_dictionaries || in->has_days)
        WV_TRY(intake_declare(in, &p->batch));
    do {
        wv_status status =
            wv_import_open(&in->import, in->options->heap, &in->request, &p->schema, &p->batch);
        length = in->import.root.length;
        if (status == WV_OK)
            status = intake_gather(in, &done);
        wv_import_close(&in->import);
        WV_TRY(status);
        if (done < length || in->gather.weight >= in->options->block_values)
            WV_TRY(intake_flush(in));
    } while (done < length);
    p->rows += length;
    if (in->has_dictionaries) {
        wv_arrow_discard(NULL, &in->previous);
        in->previous = p->batch;
        p->batch.release = NULL;
    }
    return WV_OK;
}

static wv_status intake_all(struct intake *in)
{
    wv_heap_options options = {.allocator = in->request.allocator, .visit_limit = UINT64_MAX};
    struct wv_producer *p = &in->producer;
    WV_TRY(wv_producer_open(p));
    for (size_t k = 0; k < WV_LENGTH(in->heaps); k++)
        WV_TRY(intake_fail(in, wv_heap_new(&options, &in->heaps[k])));
    WV_TRY(intake_plan(in));
    wv_status status = WV_OK;
    while (status == WV_OK && (status = wv_producer_next(p)) == WV_OK && p->batch.release != NULL)
        status = intake_batch(in);
    /* The rows before a failure are kept. */
    if (!in->has_sink_failed)
        WV_TRY(intake_flush(in));
    return status == WV_OK && !in->has_sunk ? intake_sink(in, NULL) : status;
}

wv_result wv_intake(const struct wv_intake_options *options, struct ArrowArrayStream *stream)
{
    struct intake in = {.options = options,
                        .request = options->request,
                        .producer = {.stream = stream, .error = options->request.error},
                        .gather = {.allocator = options->request.allocator},
                        .step = WV_ARROW_ROWS};
    wv_status status = intake_all(&in);
    wv_arrow_discard(NULL, &in.previous);
    wv_producer_close(&in.producer);
    wv_gather_free(&in.gather);
    for (size_t k = 0; k < WV_LENGTH(in.heaps); k++)
        wv_heap_free(in.heaps[k]);
    return wv_result_of(status, in.count);
}
