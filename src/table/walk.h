/* A walk down the tree of paths with a column of values at each: to widen the schema, or to append
 * the values to a batch. The values are a heap's own, or those of a block of a stream. */
#ifndef WV_TABLE_WALK_H
#define WV_TABLE_WALK_H

#include "columns/tree.h"
#include "heap/explain.h"
#include "table/schema.h"

/* Why a walk failed, where its status does not tell. */
enum wv_table_fault {
    WV_FAULT_OTHER,
    WV_FAULT_DOUBT,   /* the values unfold so far that they must be vetted first */
    WV_FAULT_BYTES,   /* max_bytes */
    WV_FAULT_OFFSETS, /* a column needs the option `large` */
    /* With these, a value does not fit the schema, and the status is WV_ERR_TYPE. */
    WV_FAULT_KIND,
    WV_FAULT_ROW, /* it is neither a hash nor nil */
    WV_FAULT_NIL_ROW,
    WV_FAULT_NEW_KEY,
    WV_FAULT_REPEATED_KEY,
    WV_FAULT_SHAPE
};

struct wv_table_walk {
    struct wv_splitter split; /* first, so that its callback can find the rest */
    struct wv_tree *tree;     /* NULL for a heap's own containers */
    const wv_table_schema *schema;
    const wv_allocator *allocator; /* the schema's if it may be widened, and else NULL */
    struct wv_meter bytes;         /* for a batch's buffers, or the long texts that are read */
    struct wv_meter schema_bytes;  /* for the paths that are added */
    bool skips_texts;              /* inference takes them to be UTF-8, which filling checks */
    bool knows_root;               /* filling has just the rows that the schema was inferred from */
    bool skips_digits;             /* inference notes them as unknown */
    /* For guessing the sizes of a batch's buffers: its rows, if known. Those at hand count only if
     * the schema is sure to hold, since a walk that starts again would waste the room. */
    size_t rows_done, rows_at_hand, rows_due;

    enum wv_table_fault fault;
    wv_kind fault_kind; /* with WV_FAULT_KIND */
    size_t fault_key;   /* which of a hash's, with the two faults of keys */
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

/* Pays for a new path, and for its column in a batch, at a rough price. */
WV_INLINE wv_status wv_pay_for_path(struct wv_table_walk *w, size_t key_length)
{
    return wv_walk_charge(w, &w->schema_bytes, 512 + 2 * (uint64_t)key_length);
}

/* ---- walk.c: the steps that all walks share ---- */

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

/* Some containers of a column, taken apart. It lies on the scratch stack. */
struct wv_parts {
    struct wv_scratch_mark mark; /* from before it */
    struct wv_group group;       /* `n` may be 0 */
    const WValue **fields;       /* for a struct: see wv_tree_split_records */
};

/* These take a column's arrays or hashes, given the set of kinds that it has, and go one level
 * down. The first gives lists, and the second the fields of a struct: in a schema that may be
 * widened it adds any that are missing. Each must be followed by wv_close_parts. */
wv_status wv_open_lists(struct wv_table_walk *w, wv_kind kind, wv_kinds kinds, const WValue *in,
                        size_t n, struct wv_parts **out);
wv_status wv_open_fields(struct wv_table_walk *w, struct wv_path *path, wv_kinds kinds,
                         const WValue *in, size_t n, struct wv_parts **out);
void wv_close_parts(struct wv_table_walk *w, const struct wv_parts *parts);

/* Finds the field of each slot of some records; UINT64_MAX if the option `columns` leaves it out.
 */
wv_status wv_match_keys(struct wv_table_walk *w, struct wv_path *path, const struct wv_group *g,
                        uint64_t *slot_fields);
/* Does a shape have all of the path's keys, in their order? */
bool wv_is_usual_shape(const struct wv_path *path, const uint64_t *fields, size_t count);

/* ---- The walks ---- */

/* infer.c */
wv_status wv_infer_rows(struct wv_table_walk *w, const WValue *rows, size_t n);
/* fill.c. After a failure the table is only fit to be released. */
wv_status wv_fill_rows(struct wv_table_walk *w, const WValue *rows, size_t n,
                       struct ArrowArray *table);

/* vet.c. It goes row by row, so it can say whose fault a failure was. */
enum wv_table_vetting {
    WV_VET_UNFOLDING, /* depth, cycles and visits */
    WV_VET_VALUES,    /* and every value that a table would hold */
    WV_VET_FIT        /* and whether they fit the schema */
};
/* Finds the first of rows[first..end) that must be refused, and explains it. */
wv_result wv_vet_rows(struct wv_table_walk *w, const WValue *rows, size_t first, size_t end,
                      enum wv_table_vetting vetting, wv_error *error);
/* Appends the cause of a failure that no one value is to blame for. */
WV_COLD void wv_error_add_table_fault(wv_error *error, enum wv_table_fault fault,
                                      uint64_t max_bytes, wv_status status);

#endif
