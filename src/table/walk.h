/* A walk down the tree of paths with a column of values at each: to widen the schema, or to append
 * the values to a batch. The values are a heap's own, or those of a block of a stream. */
#ifndef WV_TABLE_WALK_H
#define WV_TABLE_WALK_H

#include "columns/column.h"
#include "heap/explain.h"
#include "table/schema.h"

/* Why a walk failed, where its status does not tell. */
enum wv_table_fault {
    WV_FAULT_OTHER,
    WV_FAULT_DOUBT,   /* the values unfold so far that they must be checked first */
    WV_FAULT_BYTES,   /* max_bytes */
    WV_FAULT_OFFSETS, /* a column needs the option `large` */
    /* With these, a value does not fit the schema, and the status is WV_ERR_TYPE. */
    WV_FAULT_KIND,
    WV_FAULT_ROW, /* it is neither a hash nor nil */
    WV_FAULT_NIL_ROW,
    WV_FAULT_NULL, /* in a field that is not nullable */
    WV_FAULT_NEW_KEY,
    WV_FAULT_REPEATED_KEY,
    WV_FAULT_SHAPE
};

struct wv_table_walk {
    /* For the columns that the walk makes of words. Its scratch stack is the walk's own. It is
     * first, so that its callback can find the rest. */
    struct wv_tree tree;
    bool are_valid; /* the words need no check */
    const wv_table_schema *schema;
    const wv_allocator *allocator;  /* the schema's if it may be widened, and else NULL */
    struct wv_meter bytes;          /* for a batch's buffers, or the long texts that are read */
    const struct wv_levels *levels; /* the dictionaries, or NULL */
    struct wv_fill_level *level;    /* the containers that are being filled */
    bool skips_texts;               /* inference takes them to be UTF-8, which filling checks */
    bool knows_root;   /* filling has just the rows that the schema was inferred from */
    bool skips_digits; /* inference notes them as unknown */
    /* For guessing the sizes of a batch's buffers: its rows, if known. Those at hand count only if
     * the schema is sure to hold, since a walk that starts again would waste the room. */
    size_t rows_done, rows_at_hand, rows_due;

    /* For messages: the number of the first row, and if only some are walked, theirs after it. */
    uint64_t first_row;
    const uint32_t *row_numbers;

    enum wv_table_fault fault;
    wv_kind fault_kind;               /* with WV_FAULT_KIND */
    const struct wv_path *fault_path; /* with that too: the declared type at fault, if any */
    size_t fault_key;                 /* which of a hash's, with the two faults of keys */
};

WV_INLINE wv_status wv_walk_fail(struct wv_table_walk *w, enum wv_table_fault fault)
{
    w->fault = fault;
    return fault >= WV_FAULT_KIND ? WV_ERR_TYPE : WV_ERR_LIMIT;
}

WV_INLINE wv_status wv_walk_charge(struct wv_table_walk *w, struct wv_meter *meter, uint64_t bytes)
{
    return wv_charge(meter, bytes) == WV_OK ? WV_OK : wv_walk_fail(w, WV_FAULT_BYTES);
}

/* ---- walk.c: the steps that all walks share ---- */

/* Begins a walk that cannot widen the schema and has no limits, over words of `heap`. */
void wv_table_walk_open(struct wv_table_walk *w, const wv_table_schema *schema,
                        struct wv_scratch *scratch, const wv_heap *heap);
void wv_table_walk_close(struct wv_table_walk *w);

/* The general kinds, and WV_KIND_BIGINT too if there is one. */
WV_INLINE wv_kinds wv_kinds_to_fill(const struct wv_extent *extent)
{
    return extent->kinds | (extent->traits & WV_INT_ON_HEAP ? WV_KIND_BIT(WV_KIND_BIGINT) : 0);
}

/* Finds those of some values, and checks that they fit, but for their texts and contents. */
wv_status wv_check_values(struct wv_table_walk *w, const struct wv_path *path, const WValue *in,
                          size_t n, wv_kinds *kinds);
/* Adds the traits of the values' texts. */
wv_status wv_read_texts(struct wv_table_walk *w, const WValue *in, size_t n, uint32_t *traits);
/* Checks that those fit. */
wv_status wv_check_texts(struct wv_table_walk *w, const struct wv_path *path, const WValue *in,
                         size_t n);

/* Where the next values of a column go among `n` rows. The other rows are null. */
struct wv_rows {
    size_t n, count;
    const uint32_t *at; /* the row of each value; NULL if every row has one */
};

WV_INLINE size_t wv_row_of(struct wv_rows rows, size_t i)
{
    return rows.at != NULL ? rows.at[i] : i;
}

/* Makes a column of just the arrays, or the hashes, among some words that have this set of kinds.
 * With `rows`, it also says which rows those are. */
wv_status wv_pick_containers(struct wv_table_walk *w, wv_kind kind, wv_kinds kinds,
                             const WValue *in, size_t n, struct wv_column **out,
                             struct wv_rows *rows);
/* Gives a column of hashes `parts` that are the path's fields. In a schema that may be widened, it
 * adds any that are missing. */
wv_status wv_open_fields(struct wv_table_walk *w, struct wv_path *path, struct wv_column *hashes);

/* Finds the field of each slot of some records; UINT64_MAX if the option `columns` leaves it out.
 */
wv_status wv_match_keys(struct wv_table_walk *w, struct wv_path *path, const struct wv_group *g,
                        uint64_t *slot_fields);
/* Does a shape have all of the path's keys, in their order? */
bool wv_is_usual_shape(const struct wv_path *path, const uint64_t *fields, size_t count);

/* ---- The walks; fill.h has the third ---- */

/* infer.c. Widens the schema until the rows fit it. */
wv_status wv_infer_rows(struct wv_table_walk *w, struct wv_column *rows);

/* blame.c. It goes row by row, so it can say whose fault a failure was. */
enum wv_blaming {
    WV_BLAME_UNFOLDING, /* depth, cycles and visits */
    WV_BLAME_VALUES,    /* and every value that a table would hold */
    WV_BLAME_FIT        /* and whether they fit the schema */
};
/* Finds the first of rows[first..end) that must be refused, and explains it. */
wv_result wv_blame_row(struct wv_table_walk *w, const WValue *rows, size_t first, size_t end,
                       enum wv_blaming blaming, wv_error *error);
/* Appends the cause of a failure that no one value is to blame for. */
WV_COLD void wv_error_add_table_fault(wv_error *error, const struct wv_table_walk *w,
                                      wv_status status);

#endif
