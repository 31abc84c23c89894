/* Appending to the columns of a batch. Each call takes `n` words, at least 1, that are nil or of
 * the column's kind, and have been found to fit it. The caller then adds `n` to the column's
 * length. */
#ifndef WV_TABLE_APPEND_H
#define WV_TABLE_APPEND_H

#include "table/walk.h"

/* ---- append.c ---- */

/* Makes room for `size` bytes in a buffer that holds `kept`. `likely` may guess at a later size. */
wv_status wv_reserve_bytes(struct wv_table_walk *w, struct ArrowArray *column, size_t buffer,
                           size_t kept, uint64_t size, uint64_t likely, void **out);
/* Room for `n` more elements in the second buffer. */
wv_status wv_append_cells(struct wv_table_walk *w, struct ArrowArray *column, size_t n,
                          size_t width, void **out);
/* The same for offsets, of which there is one more: *out is the last so far. */
wv_status wv_append_offsets(struct wv_table_walk *w, struct ArrowArray *column, size_t n,
                            void **out);
/* Gives the validity bitmap, with `n` more bits that are set. */
wv_status wv_append_validity(struct wv_table_walk *w, struct ArrowArray *column, size_t n,
                             uint8_t **out);
/* Notes which of the words are null. `kinds` is a set that has theirs. */
wv_status wv_append_nulls(struct wv_table_walk *w, struct ArrowArray *column, wv_kinds kinds,
                          const WValue *in, size_t n);
/* WV_FAULT_OFFSETS unless an offset can be this great. */
WV_INLINE wv_status wv_check_offset(struct wv_table_walk *w, uint64_t offset)
{
    return w->schema->large || offset <= INT32_MAX ? WV_OK : wv_walk_fail(w, WV_FAULT_OFFSETS);
}

/* ---- append_numbers.c: the forms of a fixed width, and composites ---- */

wv_status wv_append_numbers(struct wv_table_walk *w, const struct wv_path *path, wv_kind kind,
                            wv_kinds kinds, const WValue *in, size_t n, struct ArrowArray *column);

/* The commonest kinds have a quicker way, which notes the nulls too, and takes words of any other
 * kind as nulls. The first call says whether that suits words with this set of kinds. */
bool wv_can_sift(const struct wv_table_walk *w, const struct wv_path *path, wv_kind kind,
                 wv_kinds kinds);
wv_status wv_sift_numbers(struct wv_table_walk *w, wv_kind kind, const WValue *in, size_t n,
                          struct ArrowArray *column);

/* ---- append_texts.c ---- */

/* Strings and symbols. It checks that they are UTF-8 where the column is. */
wv_status wv_append_strings(struct wv_table_walk *w, const struct wv_path *path, bool is_utf8,
                            const WValue *in, size_t n, struct ArrowArray *column);
/* The same where few words are of this kind: `chosen` has a bit for each that is, from bit 0 on. */
wv_status wv_append_few_strings(struct wv_table_walk *w, const struct wv_path *path, bool is_utf8,
                                const WValue *in, const uint8_t *chosen, size_t n,
                                struct ArrowArray *column);
/* Bytes, other extensions, and numbers as text. */
wv_status wv_append_spelled(struct wv_table_walk *w, wv_kind kind, const WValue *in, size_t n,
                            struct ArrowArray *column);
/* `wv_shape` for a struct's rows, whose hashes are `g`. This one notes the nulls too. */
wv_status wv_append_shapes(struct wv_table_walk *w, const struct wv_path *path,
                           const struct wv_group *g, const WValue *in, size_t n,
                           struct ArrowArray *column);

#endif
