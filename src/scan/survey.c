/* One walk over the headers of all the inputs, which lists their stretches and widens a schema. */
#include "scan/dataset.h"

/* A stretch takes further blocks while it has fewer bytes than this. */
#define SURVEY_STRETCH_BYTES 4096

struct survey {
    const struct wv_survey_options *options;
    struct wv_visit *visit;
    struct wv_dataset *dataset;
    uint64_t row; /* within the input */

    /* The stream at hand. */
    uint64_t number, blocks;
    size_t first; /* of its stretches */
    struct wv_address declaration, summary, index;
};

static struct wv_stretch *survey_stretches(const struct survey *s)
{
    return s->dataset->own_stretches.data;
}

static bool survey_can_join(const struct wv_stretch *a, const struct wv_stretch *b)
{
    return a->input == b->input && a->end - a->start.offset < SURVEY_STRETCH_BYTES &&
           a->values < WV_PART_VALUES;
}

static void survey_join(struct wv_stretch *a, const struct wv_stretch *b)
{
    a->end = b->end;
    a->rows += b->rows;
    a->values += b->values;
    a->seal += b->seal;
    a->blocks += b->blocks;
    a->bytes += b->bytes;
}

/* Only now is it known whether the stream has a directory. */
static void survey_end_stream(struct survey *s)
{
    struct wv_stretch *all = survey_stretches(s);
    size_t *count = &s->dataset->stretch_count;
    for (size_t i = s->first; i < *count; i++) {
        all[i].summary = s->summary;
        all[i].index = s->index;
    }
    /* A seal covers every block of its stretch, so none may lie between the two. */
    bool is_adjacent =
        s->first != 0 && *count == s->first + 1 &&
        all[s->first].start.offset - all[s->first - 1].end <= WV_TRAILER_SIZE + WV_PREAMBLE_SIZE;
    if (is_adjacent && s->summary.offset == 0 &&
        survey_can_join(&all[*count - 2], &all[*count - 1])) {
        survey_join(&all[*count - 2], &all[*count - 1]);
        --*count;
    }
    *s = (struct survey){
        s->options, s->visit, s->dataset, s->row, s->visit->blocks.walker.streams, .first = *count};
}

static wv_status survey_add(struct survey *s, uint64_t rows)
{
    const struct wv_walker *w = &s->visit->blocks.walker;
    struct wv_dataset *d = s->dataset;
    wv_status status = WV_OK;
    bool has_values = w->header.role == WV_ROLE_VALUES;
    struct wv_stretch own = {.input = s->visit->input.index,
                             .start = {w->offset, w->header.link},
                             .end = w->next,
                             .first_row = s->row,
                             .rows = rows,
                             .values = has_values ? wv_block_values(&w->header) : 0,
                             .declaration = s->declaration,
                             .first_block = s->blocks,
                             .version = w->version,
                             .is_first = w->is_first,
                             .blocks = has_values,
                             .bytes = has_values ? w->next - w->offset : 0};
    if (w->offset < s->options->range_start || w->offset >= s->options->range_end)
        return WV_OK;
    WV_TRY(wv_visit_seal(s->visit, &own.seal));
    struct wv_stretch *last =
        d->stretch_count > s->first ? &survey_stretches(s)[d->stretch_count - 1] : NULL;
    if (last == NULL || last->end != w->offset ||
        !(last->blocks == 0 || survey_can_join(last, &own)))
        status = wv_dataset_add_stretch(d, &own);
    else
        survey_join(last, &own);
    return status == WV_OK ? WV_OK : wv_explain_options(s->visit->blocks.error, status);
}

static wv_status survey_meet(struct survey *s, uint64_t rows)
{
    const struct wv_walker *w = &s->visit->blocks.walker;
    struct wv_address here = {w->offset, w->header.link};
    switch (w->header.role) {
    case WV_ROLE_SUMMARY: s->summary = here; return WV_OK;
    case WV_ROLE_INDEX:
        s->index = s->summary.offset != 0 ? here : s->index;
        return w->header.count == s->blocks
                   ? WV_OK
                   : wv_blocks_explain_note(&s->visit->blocks, WV_ERR_CORRUPT);
    case WV_ROLE_DECLARATION: s->declaration = here; return survey_add(s, 0);
    default:
        WV_TRY(survey_add(s, rows));
        s->summary = s->index = (struct wv_address){0}; /* one before a block leaves that out */
        s->row += rows;
        s->blocks++;
        return WV_OK;
    }
}

static wv_status survey_input(struct survey *s)
{
    struct wv_blocks *b = &s->visit->blocks;
    struct wv_widening widening = {s->options->schema, .is_done = true};
    wv_blocks_rewind(b);
    b->window.horizon = UINT64_MAX;
    b->window.is_picking = true;
    for (s->row = 0;;) {
        uint64_t rows = 0;
        WV_TRY(wv_blocks_next(b));
        WV_TRY(wv_blocks_count_rows(b, &rows));
        if (widening.schema != NULL)
            WV_TRY(wv_widen_step(b, &widening, rows));
        bool has_ended = b->walker.piece != WV_PIECE_BLOCK ||
                         (widening.schema == NULL && b->walker.offset >= s->options->range_end);
        if (has_ended || b->walker.streams != s->number)
            survey_end_stream(s);
        if (has_ended)
            return WV_OK;
        WV_TRY(survey_meet(s, rows));
    }
}

wv_status wv_survey_inputs(struct wv_visit *v, struct wv_dataset *d,
                           const struct wv_survey_options *survey)
{
    struct survey s = {survey, v, .dataset = d};
    d->stretch_count = 0;
    v->blocks.walk.schema = d->schema;
    for (size_t i = 0; i < d->inputs->count; i++) {
        WV_TRY(wv_visit_input(v, i));
        WV_TRY(survey_input(&s));
    }
    return survey->schema != NULL ? wv_widen_finish(&v->blocks, survey->schema) : WV_OK;
}
