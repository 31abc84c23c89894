/* What a scan reads: stretches of blocks in some inputs, with a schema and conditions. */
#ifndef WV_SCAN_DATASET_H
#define WV_SCAN_DATASET_H

#include "scan/condition.h"
#include "table/blocks.h"

#include <stdatomic.h>

/* ---- Inputs: files, or bytes in memory ---- */

struct wv_progress {
    wv_status (*call)(void *context, uint64_t offset); /* or NULL */
    void *context;
};

/* One that is open. */
struct wv_input {
    struct wv_inputs *all;
    size_t index;
    struct wv_progress progress;
    struct wv_source source;
    const char *path; /* for messages; NULL for bytes in memory */
    int descriptor;
};

struct wv_inputs {
    size_t count;
    /* Fills in the last three members, or explains why not. The first opening of an input fixes its
     * size, and no other thread runs meanwhile. */
    wv_status (*open)(struct wv_input *input, wv_error *error);
    void (*close)(struct wv_input *input);
    void (*free)(struct wv_inputs *inputs);
};

/* ---- Stretches ---- */

/* Where a block begins, and the seed of its header's check. An offset of 0 is nowhere. */
struct wv_address {
    uint64_t offset;
    uint32_t link;
};

/* Blocks in a row, which are read or skipped together. Small ones share a stretch, so that the list
 * stays far smaller than the files. Only streams with no directory share one. */
struct wv_stretch {
    size_t input;
    struct wv_address start;
    uint64_t end;
    uint64_t first_row, rows; /* within the input */
    uint64_t values;          /* a measure of the work */
    uint64_t seal; /* made of its blocks' checks; it shows that a file is still the same */

    /* Of its first stream. */
    struct wv_address declaration, summary, index;
    uint64_t first_block; /* the number of that, for the index */
    uint8_t version;
    bool is_first; /* as in a walker */

    uint64_t blocks, bytes; /* of values */
};

/* Engines pay for each batch, and threads for each part, and a log that was flushed often has tiny
 * blocks. So a batch or a part takes further blocks while it has fewer values than this. */
#define WV_PART_VALUES 32768

/* ---- dataset.c ---- */

struct wv_dataset {
    atomic_size_t users;
    struct wv_dataset *parent; /* which owns what this one does not */
    wv_allocator allocator;
    uint64_t max_bytes;

    struct wv_inputs *inputs;
    const wv_table_schema *schema;
    wv_table_schema *own_schema;
    bool is_inferred;                /* the schema came from these very streams */
    struct wv_condition *conditions; /* a list, which ends with the parent's */

    const struct wv_stretch *stretches;
    size_t stretch_count;
    struct wv_buffer own_stretches;
    struct wv_buffer parts; /* the first stretch of each, and then the end */
    size_t part_count;
};

wv_status wv_dataset_new(const wv_allocator *allocator, uint64_t max_bytes,
                         struct wv_dataset **out);
/* Makes one that so far has all of another's. */
wv_status wv_dataset_derive(const struct wv_dataset *parent, struct wv_dataset **out);
/* Counts one more user. */
struct wv_dataset *wv_dataset_hold(const struct wv_dataset *d);
/* Accepts NULL, and keeps errno. */
void wv_dataset_drop(struct wv_dataset *d);

/* Appends to its own stretches, which the first call makes the ones in use. */
wv_status wv_dataset_add_stretch(struct wv_dataset *d, const struct wv_stretch *stretch);
/* The last step in making one: finds its parts. */
wv_status wv_dataset_finish(struct wv_dataset *d);

/* ---- visit.c: going to an input, and to a block of it ---- */

/* It must stay put. A failure of any call fills the error. */
struct wv_visit {
    struct wv_blocks blocks;
    struct wv_input input; /* its index is SIZE_MAX until one has been asked for */
    bool is_open;
    uint64_t unreported; /* bytes since the last call of `progress` */
};

/* Close it also after a failure. That keeps errno, or sets it again after a failure to read. */
wv_status wv_visit_open(struct wv_visit *v, const struct wv_dataset *d, struct wv_progress progress,
                        wv_error *error);
void wv_visit_close(struct wv_visit *v);

/* Goes to the start of an input, unless it is in that one already. */
wv_status wv_visit_input(struct wv_visit *v, size_t index);
/* Goes to a stretch's first block, once it has checked that the input still has it. Reading ahead
 * stops at `horizon`. */
wv_status wv_visit_stretch(struct wv_visit *v, const struct wv_stretch *stretch, uint64_t horizon);
/* Goes to its next block, or else sets the walker's piece to WV_PIECE_NONE. */
wv_status wv_visit_next(struct wv_visit *v, const struct wv_stretch *stretch);
/* Goes to one of the notes of a stretch's stream. */
wv_status wv_visit_note(struct wv_visit *v, const struct wv_stretch *stretch,
                        struct wv_address note);
/* Adds the block at hand to a seal. */
wv_status wv_visit_seal(struct wv_visit *v, uint64_t *seal);

/* ---- survey.c ---- */

struct wv_survey_options {
    wv_table_schema *schema; /* to widen, or NULL */
    uint64_t range_start, range_end;
};

/* Finds the stretches of all the inputs, afresh. */
wv_status wv_survey_inputs(struct wv_visit *v, struct wv_dataset *d,
                           const struct wv_survey_options *survey);

/* ---- scan.c ---- */

wv_status wv_scan_open(const struct wv_dataset *d, wv_error *error, struct ArrowArrayStream *out);
void wv_scan_seek(struct ArrowArrayStream *stream, size_t part);

#endif
