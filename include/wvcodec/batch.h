/* Converting whole arrays, with the best vector instructions that the CPU has.
 *
 * These are the rules for batch calls. They hold for every wv_batch_* call, also in heap.h,
 * ops.h and query.h, and for the calls on arrays in layout.h.
 *
 * - A call stops at the first value that it cannot convert, and `count` is that value's index. Then
 *   out[0..count) is written and the rest is untouched. You may deal with that value and call again
 *   for those after it; however often you do, the total time stays linear in `n`.
 * - Arrays need only their element's natural alignment, and nothing outside them is read or
 *   written. If `n` is 0, their pointers may be null.
 * - Where input and output elements have the same width, `out` may equal `in`, unless the call says
 *   otherwise. No other overlap is allowed.
 * - A call that is given no heap needs no set-up, is safe from any thread, and, but for a sort,
 *   never allocates. */
#ifndef WV_BATCH_H
#define WV_BATCH_H

#include "value.h"

WV_BEGIN_DECLS_

/* Boxes `n` doubles. Every NaN becomes the canonical one; all other doubles are kept exactly. */
WV_API void wv_batch_box_doubles(const double *in, size_t n, WValue *out);

/* Boxes `n` integers. One outside WV_INT_MIN..WV_INT_MAX is WV_ERR_RANGE; wv_batch_make_ints in
 * heap.h takes those too. */
WV_API wv_result wv_batch_box_ints(const int64_t *in, size_t n, WValue *out);

/* Boxes `n` times, given in milliseconds since 1970, as instants. One outside
 * WV_INT_MIN..WV_INT_MAX is WV_ERR_RANGE. */
WV_API wv_result wv_batch_box_instants(const int64_t *in, size_t n, WValue *out);

/* Unboxes `n` doubles. Any other word, even an int, is WV_ERR_TYPE. */
WV_API wv_result wv_batch_unbox_doubles(const WValue *in, size_t n, double *out);

/* Unboxes `n` ints. Any other word, even a BigInt, is WV_ERR_TYPE. */
WV_API wv_result wv_batch_unbox_ints(const WValue *in, size_t n, int64_t *out);

/* Unboxes `n` instants to milliseconds since 1970. Any other word is WV_ERR_TYPE. */
WV_API wv_result wv_batch_unbox_instants(const WValue *in, size_t n, int64_t *out);

/* Writes the type of each word, as wv_type_of gives it, to types[0..n). */
WV_API void wv_batch_classify(const WValue *in, size_t n, uint8_t *types);

/* Sets counts[t] to the number of words of type t. It overwrites all of `counts`, also when `n` is
 * 0. */
WV_API void wv_batch_histogram(const WValue *in, size_t n, uint64_t counts[WV_TYPE_COUNT]);

/* Checks `n` words, and gives WV_ERR_MALFORMED at the first that fails wv_is_valid. It follows no
 * pointer. */
WV_API wv_result wv_batch_validate(const WValue *in, size_t n);

/* ---- Narrow and mixed numbers. All of these are exact. ---- */

/* Boxes `n` floats as the equal doubles. Every NaN becomes the canonical one. */
WV_API void wv_batch_box_floats(const float *in, size_t n, WValue *out);

/* Boxes `n` 32-bit integers as ints, which they always fit. */
WV_API void wv_batch_box_int32s(const int32_t *in, size_t n, WValue *out);

/* Unboxes a mix of ints and doubles, all as doubles. Any other word is WV_ERR_TYPE. */
WV_API wv_result wv_batch_unbox_numbers(const WValue *in, size_t n, double *out);

/* ---- Bitmaps ----
 *
 * As in Arrow, value i has bit (offset + i) % 8 of byte (offset + i) / 8. The offset applies to
 * the bitmap alone. A call that writes one keeps the bits before and after those of its values. */

/* A set of types is the bitwise or of these. */
#define WV_TYPE_BIT(type) (UINT32_C(1) << (type))

/* Boxes `n` bits as booleans: true for a set bit, and false for a clear one. */
WV_API void wv_batch_box_bools(const uint8_t *bits, size_t offset, size_t n, WValue *out);

/* Writes a bit for each word: clear for nil and false, and set for any other. It returns the number
 * of bits that it set. */
WV_API size_t wv_batch_truthy(const WValue *in, size_t n, uint8_t *bits, size_t offset);

/* Writes a bit for each word, which is set if the word's type is in `types`, a set of WV_TYPE_BIT.
 * It returns the number of bits that it set. */
WV_API size_t wv_batch_match_types(const WValue *in, size_t n, uint32_t types, uint8_t *bits,
                                   size_t offset);

/* ---- Nullable columns ----
 *
 * A clear bit in the bitmap `validity` marks a null. Boxing turns a null into nil, whatever `in`
 * holds there, and takes a NULL `validity` to mean that there are no nulls. Unboxing turns nil into
 * 0 and a clear bit; after a failure, the bits from the refused value on are untouched. */

/* Boxes `n` doubles or nulls. Every NaN becomes the canonical one. */
WV_API void wv_batch_box_nullable_doubles(const double *in, const uint8_t *validity, size_t offset,
                                          size_t n, WValue *out);

/* Boxes `n` integers or nulls. An integer outside WV_INT_MIN..WV_INT_MAX is WV_ERR_RANGE. */
WV_API wv_result wv_batch_box_nullable_ints(const int64_t *in, const uint8_t *validity,
                                            size_t offset, size_t n, WValue *out);

/* Boxes `n` times, in milliseconds since 1970, or nulls. A time outside WV_INT_MIN..WV_INT_MAX is
 * WV_ERR_RANGE. */
WV_API wv_result wv_batch_box_nullable_instants(const int64_t *in, const uint8_t *validity,
                                                size_t offset, size_t n, WValue *out);

/* Unboxes `n` words that are doubles or nil. Any other word is WV_ERR_TYPE. */
WV_API wv_result wv_batch_unbox_nullable_doubles(const WValue *in, size_t n, double *out,
                                                 uint8_t *validity, size_t offset);

/* Unboxes `n` words that are ints or nil. Any other word is WV_ERR_TYPE. */
WV_API wv_result wv_batch_unbox_nullable_ints(const WValue *in, size_t n, int64_t *out,
                                              uint8_t *validity, size_t offset);

/* Unboxes `n` words that are instants or nil. Any other word is WV_ERR_TYPE. */
WV_API wv_result wv_batch_unbox_nullable_instants(const WValue *in, size_t n, int64_t *out,
                                                  uint8_t *validity, size_t offset);

/* ---- One dense column for each type. Neither call works in place. ---- */

/* Sorts words into a column for each type. It writes each word's type to types[0..n), and the
 * words, unchanged, to columns[0..n): first the counts[0] words of type 0, then the counts[1] of
 * type 1 and so on, each column in the order of `in`. It overwrites all of `counts`. */
WV_API void wv_batch_split(const WValue *in, size_t n, uint8_t *types, WValue *columns,
                           uint64_t counts[WV_TYPE_COUNT]);

/* Undoes wv_batch_split: out[i] is the next word of the column that types[i] names, whatever that
 * word now is. `columns` must hold as many words as `counts` add up to. A byte of `types` that is
 * no type, or whose column has run out, is WV_ERR_MALFORMED. */
WV_API wv_result wv_batch_merge(const uint8_t *types, const WValue *columns,
                                const uint64_t counts[WV_TYPE_COUNT], size_t n, WValue *out);

WV_END_DECLS_

#endif
