/* Arrow batches to blocks, column by column. The rows of any number of batches are gathered into
 * typed buffers that mirror the schema, and those become a block's tree. */
#ifndef WV_TABLE_INTAKE_H
#define WV_TABLE_INTAKE_H

#include "stream/encoder.h"
#include "table/declared.h"

/* ---- intake.c ---- */

/* Where the blocks go. It is given the declaration of each, which may declare nothing; and once
 * with no block, if there are no rows. It explains its own failures. */
typedef wv_status wv_block_sink(void *context, const struct wv_declaration *declaration,
                                const struct wv_block_source *block);

struct wv_intake_options {
    struct wv_import_request request;
    wv_heap *heap; /* it is reset after each block */
    size_t block_values;
    uint64_t seed; /* for the declarations' prints */
    wv_block_sink *sink;
    void *context;
};

/* `count` is the number of rows that the sink has taken. It releases the stream. */
wv_result wv_intake(const struct wv_intake_options *options, struct ArrowArrayStream *stream);

/* ---- gather.c ---- */

enum wv_gather_form {
    WV_GATHER_WORDS, /* whatever import makes of the column, with nil for its nulls */
    WV_GATHER_COUNTS,
    WV_GATHER_TEXTS,
    WV_GATHER_LISTS,
    WV_GATHER_PAIRS,
    WV_GATHER_STRUCTS,
    WV_GATHER_MIXED /* our own mixed struct */
};

/* What has been gathered of one Arrow column. */
struct wv_gathered {
    enum wv_gather_form form;
    wv_kind kind; /* of counts */
    int32_t unit;
    struct wv_gathered *inner;
    size_t inner_count;
    const WValue *keys; /* of structs, in the heap of the plan */

    struct wv_gathered_size {
        size_t rows;   /* with the nulls */
        size_t values; /* without */
    } size, kept;
    struct wv_buffer
        choices;            /* for each row, 0 if it is null; or else 1, or 1 more than its part */
    struct wv_buffer cells; /* for each value: its word, count or length, or the end of its text */
    struct wv_buffer text;
    struct wv_gathered *next; /* in a list of them all */

    /* The step at hand. It lies here to keep the frames of the recursion small. */
    wv_import_rows rows;
    size_t live;                    /* of those rows */
    size_t list, first_item, items; /* the next list, and the stretch of items at hand */
    uint8_t chosen[WV_ARROW_ROWS / 8];
};

/* It starts as all zero but for the allocator. */
struct wv_gather {
    const wv_allocator *allocator;
    struct wv_scratch plan; /* where the columns lie */
    const wv_heap *plan_heap;
    struct wv_gathered *root;
    uint64_t weight, kept_weight; /* as in heap/weigh.h, but a struct's keys are free */

    struct wv_import *import;
    uint64_t most; /* the weight at which to give up, with WV_ERR_NO_SPACE */
};

/* Chooses each column's form from an import that has only a schema. Its heap must last. */
wv_status wv_gather_plan(struct wv_gather *g, struct wv_import *import);
void wv_gather_free(struct wv_gather *g);
/* Adds up to WV_ARROW_ROWS rows of an import's root, unless that would bring the weight past
 * `most`. A failure adds nothing, and may be explained by importing those rows. */
wv_status wv_gather_rows(struct wv_gather *g, struct wv_import *import, size_t first, size_t n,
                         uint64_t most);
/* As the `plant` of a block's source. */
wv_status wv_gather_plant(void *gather, struct wv_column *root);
void wv_gather_clear(struct wv_gather *g);

#endif
