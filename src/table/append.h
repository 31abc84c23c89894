/* Appending to the columns of a batch. Each call takes `n` words, at least 1, that are nil or of
 * the column's kind, and have been found to fit it. The caller then adds `n` to the column's
 * length. */
#ifndef WV_TABLE_APPEND_H
#define WV_TABLE_APPEND_H

#include "arrow/node.h"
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
                            bool large, void **out);
/* Gives the validity bitmap, with `n` more bits that are set. */
wv_status wv_append_validity(struct wv_table_walk *w, struct ArrowArray *column, size_t n,
                             uint8_t **out);
/* Notes which of the words are null. `kinds` is a set that has theirs. */
wv_status wv_append_nulls(struct wv_table_walk *w, struct ArrowArray *column, wv_kinds kinds,
                          const WValue *in, size_t n);
/* The same for `n` rows of which `count` have values. Unless that is all or none, it gives the
 * bitmap, in which the caller must then set their bits. */
wv_status wv_append_presence(struct wv_table_walk *w, struct ArrowArray *column, size_t n,
                             size_t count, uint8_t **out);
/* `bits` may be NULL. */
void wv_set_rows(uint8_t *bits, size_t first, struct wv_rows rows);
/* Writes where each row ends, from where each value does. The rows begin at offsets[0], and the
 * values at ends[0]. */
wv_status wv_put_offsets(struct wv_table_walk *w, const uint64_t *ends, struct wv_rows rows,
                         bool large, void *offsets);
/* WV_FAULT_OFFSETS unless an offset can be this great. */
WV_INLINE wv_status wv_check_offset(struct wv_table_walk *w, bool large, uint64_t offset)
{
    return large || offset <= INT32_MAX ? WV_OK : wv_walk_fail(w, WV_FAULT_OFFSETS);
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
/* `wv_shape` for a struct's rows, whose hashes are those of `g` from `first` on. This one notes the
 * nulls too. */
wv_status wv_append_shapes(struct wv_table_walk *w, const struct wv_path *path,
                           const struct wv_group *g, size_t first, struct wv_rows rows,
                           struct ArrowArray *column);

/* ---- append_typed.c: from typed columns, without boxing ----
 *
 * These take a column's next values for some rows, and check that the format holds them. The column
 * may be a dictionary. */

/* Counts or doubles, into cells that have been made for all the rows. */
wv_status wv_put_numbers(struct wv_table_walk *w, const struct wv_arrow_format *format,
                         struct wv_column *c, struct wv_rows rows, void *cells);
wv_status wv_append_texts(struct wv_table_walk *w, const struct wv_arrow_format *format,
                          struct wv_column *c, struct wv_rows rows, struct ArrowArray *column);
/* Words that are true or false. */
wv_status wv_append_bools(struct wv_table_walk *w, const WValue *in, struct wv_rows rows,
                          struct ArrowArray *column);

/* ---- cells.c: one value of any format of a fixed width. False if that does not hold it. ---- */

WV_INLINE void wv_store_integer(void *cell, size_t width, uint64_t x)
{
    uint16_t half = (uint16_t)x;
    switch (width) {
    case 1: *(uint8_t *)cell = (uint8_t)x; break;
    case 2: memcpy(cell, &half, sizeof half); break;
    case 4: wv_store32(cell, (uint32_t)x); break;
    default: wv_store64(cell, x);
    }
}

WV_INLINE bool wv_integer_holds(size_t width, bool is_unsigned, int64_t x)
{
    uint64_t shifted = (uint64_t)x + (is_unsigned ? 0 : UINT64_C(1) << (8 * width - 1) % 64);
    return width == 8 ? !is_unsigned || x >= 0 : shifted >> 8 * width == 0;
}

/* The bits of a double. */
bool wv_store_float(void *cell, size_t width, uint64_t bits);
#define WV_CELL_LIMBS_MAX 4 /* of a decimal256 */
/* In two's complement. Integers of 128 bits have their low half first, on any host. */
bool wv_store_wide(wv_bigint x, size_t width, bool may_be_unsigned, bool is_low_first, char *cell);
/* The bytes of a string, or if the kind is bytes, of those too. */
wv_status wv_read_spelling(const wv_heap *heap, wv_kind kind, WValue v, char scratch[8],
                           const char **bytes, size_t *length);
/* For a value of this general kind. */
bool wv_store_value(const wv_heap *heap, const struct wv_arrow_format *format, wv_kind kind,
                    WValue v, void *cell);

#endif
