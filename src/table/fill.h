/* Appending a tree of columns to a batch. Each step takes a column's next values, for some rows of
 * one Arrow column. It fills the leaves at once, and leaves the contents of containers as further
 * steps, so nothing here recurses. After a failure a batch is only fit to be released, or to be
 * ended by wv_arrow_settle. */
#ifndef WV_TABLE_FILL_H
#define WV_TABLE_FILL_H

#include "table/append.h"
#include "table/declared.h"

struct wv_fill_step {
    struct wv_path *path;     /* NULL if it has had only nils */
    struct wv_column *column; /* it may be NULL if no row has a value */
    struct wv_rows rows;
    struct ArrowArray *out;
    size_t due; /* how many of the rows lie in a container that is not null */
};

/* ---- fill.c ---- */

/* Appends the next `n` values of a column: as a table's rows, or to the Arrow column of a path. */
wv_status wv_fill_rows(struct wv_table_walk *w, struct wv_column *c, size_t n,
                       struct ArrowArray *table);
wv_status wv_fill_column(struct wv_table_walk *w, struct wv_path *path, struct wv_column *c,
                         size_t n, struct ArrowArray *out);
/* Leaves `count` steps, which the caller then writes, to be done after the one at hand. */
wv_status wv_fill_add_steps(struct wv_table_walk *w, size_t count, struct wv_fill_step **steps);
/* For a column of only arrays or only hashes. It leaves the nulls and the length to the caller. */
wv_status wv_fill_containers(struct wv_table_walk *w, wv_kind kind, struct wv_fill_step step);

/* ---- fill_typed.c ---- */

/* Does a step without boxing, if the column's types allow. Otherwise it takes nothing. */
wv_status wv_fill_typed(struct wv_table_walk *w, struct wv_fill_step step, bool *is_done);
/* Narrows some rows, and their words, to those that are not nil. */
wv_status wv_drop_nils(struct wv_table_walk *w, const WValue **words, struct wv_rows *rows);

/* ---- fill_words.c and fill_declared.c: any step, from its values as words ---- */

wv_status wv_fill_words(struct wv_table_walk *w, struct wv_fill_step step, const WValue *words);
/* Appends `n` nulls to one kind's column of an inferred path. */
wv_status wv_fill_nulls(struct wv_table_walk *w, struct wv_path *path, wv_kind kind, size_t n,
                        struct ArrowArray *out);
wv_status wv_fill_declared(struct wv_table_walk *w, struct wv_fill_step step, const WValue *words);

/* ---- fill_given.c: what only a caller's own types need ---- */

/* Writes the indexes of a step's values into cells for all its rows, and makes the dictionary. */
wv_status wv_fill_dictionary(struct wv_table_walk *w, struct wv_fill_step step, const WValue *words,
                             char *cells);
/* As wv_store_value, but a number of any kind goes into a type of numbers that has its equal. */
bool wv_store_given(const wv_heap *heap, const struct wv_declared *type, WValue v, void *cell);

/* Is it a path of a declared tree? The table's root has a type too, but is none. */
WV_INLINE bool wv_fill_is_declared(const struct wv_table_walk *w, const struct wv_path *path)
{
    return path->type != NULL && path != w->schema->root;
}

#endif
