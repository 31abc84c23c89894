/* Whole arrays at a time, on the best vector unit that the CPU has. For every wv_batch_* call:
 *
 * - After a failure `count` is the index of the refused value, out[0..count) is written and the
 *   rest is untouched. Deal with that value and call again: resuming stays linear in `n`.
 * - Arrays need their element's natural alignment and no padding. `n == 0` allows null pointers.
 * - Where elements have the same width, `out` may equal `in`. No other overlap is allowed.
 * - Calls without a heap never allocate, and are safe from any thread with no set-up. */
#ifndef WV_BATCH_H
#define WV_BATCH_H

#include "value.h"

WV_BEGIN_DECLS_

/* Every NaN becomes the canonical one; all other doubles keep their bits. */
WV_API void wv_batch_box_doubles(const double *in, size_t n, WValue *out);

/* WV_ERR_RANGE outside WV_INT_MIN..WV_INT_MAX. */
WV_API wv_result wv_batch_box_ints(const int64_t *in, size_t n, WValue *out);
WV_API wv_result wv_batch_box_instants(const int64_t *in, size_t n, WValue *out);

/* WV_ERR_TYPE at a word of any other type. */
WV_API wv_result wv_batch_unbox_doubles(const WValue *in, size_t n, double *out);
WV_API wv_result wv_batch_unbox_ints(const WValue *in, size_t n, int64_t *out);
WV_API wv_result wv_batch_unbox_instants(const WValue *in, size_t n, int64_t *out);

/* wv_type_of each word. */
WV_API void wv_batch_classify(const WValue *in, size_t n, uint8_t *types);

/* How many words have each type. Overwrites all of `counts`, also when `n` is 0. */
WV_API void wv_batch_histogram(const WValue *in, size_t n, uint64_t counts[WV_TYPE_COUNT]);

/* WV_ERR_MALFORMED at the first word that fails wv_is_valid. Follows no pointer. */
WV_API wv_result wv_batch_validate(const WValue *in, size_t n);

/* ---- Narrow and mixed numbers. All of these are exact. ---- */

/* As doubles; every NaN becomes the canonical one. */
WV_API void wv_batch_box_floats(const float *in, size_t n, WValue *out);
WV_API void wv_batch_box_int32s(const int32_t *in, size_t n, WValue *out);

/* Ints and doubles, as doubles. WV_ERR_TYPE at any other word. */
WV_API wv_result wv_batch_unbox_numbers(const WValue *in, size_t n, double *out);

/* ---- Bitmaps ----
 *
 * As in Arrow, value i has bit (offset + i) % 8 of byte (offset + i) / 8. The offset applies to
 * the bitmap alone. A call that writes one keeps the bits before and after those of its values. */

/* A set of types is the bitwise or of these. */
#define WV_TYPE_BIT(type) (UINT32_C(1) << (type))

WV_API void wv_batch_box_bools(const uint8_t *bits, size_t offset, size_t n, WValue *out);

/* These set the bits of the values that are truthy, or whose type is in the set `types`, clear
 * the others, and return how many they set. */
WV_API size_t wv_batch_truthy(const WValue *in, size_t n, uint8_t *bits, size_t offset);
WV_API size_t wv_batch_match_types(const WValue *in, size_t n, uint32_t types, uint8_t *bits,
                                   size_t offset);

/* ---- Nullable columns: a clear bit in `validity` is nil ---- */

/* What lies under a null is ignored, even if it is out of range. NULL `validity` means no nulls. */
WV_API void wv_batch_box_nullable_doubles(const double *in, const uint8_t *validity, size_t offset,
                                          size_t n, WValue *out);
WV_API wv_result wv_batch_box_nullable_ints(const int64_t *in, const uint8_t *validity,
                                            size_t offset, size_t n, WValue *out);
WV_API wv_result wv_batch_box_nullable_instants(const int64_t *in, const uint8_t *validity,
                                                size_t offset, size_t n, WValue *out);

/* Nil gives 0 and a clear bit. WV_ERR_TYPE at a word of a third type; the bits from there on are
 * untouched. */
WV_API wv_result wv_batch_unbox_nullable_doubles(const WValue *in, size_t n, double *out,
                                                 uint8_t *validity, size_t offset);
WV_API wv_result wv_batch_unbox_nullable_ints(const WValue *in, size_t n, int64_t *out,
                                              uint8_t *validity, size_t offset);
WV_API wv_result wv_batch_unbox_nullable_instants(const WValue *in, size_t n, int64_t *out,
                                                  uint8_t *validity, size_t offset);

/* ---- One dense column for each type. Neither call works in place. ---- */

/* Writes each word's type to types[0..n), and the words, unchanged, to columns[0..n): first the
 * counts[0] words of type 0, then the counts[1] of type 1 and so on, each column in the order of
 * `in`. Overwrites all of `counts`. */
WV_API void wv_batch_split(const WValue *in, size_t n, uint8_t *types, WValue *columns,
                           uint64_t counts[WV_TYPE_COUNT]);

/* The inverse: out[i] is the next word of the column types[i], whatever that word now is.
 * `columns` holds as many words as `counts` add up to. WV_ERR_MALFORMED at a byte that is no type,
 * or whose column has run out. */
WV_API wv_result wv_batch_merge(const uint8_t *types, const WValue *columns,
                                const uint64_t counts[WV_TYPE_COUNT], size_t n, WValue *out);

WV_END_DECLS_

#endif
