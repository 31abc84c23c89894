/* Searching, filtering, adding up, hashing and sorting whole arrays, with no unboxing.
 *
 * These calls follow the rules for batch calls in batch.h, and give the answers of the one-value
 * calls in ops.h. They take any valid values, and but for the first two give WV_ERR_MALFORMED for
 * any other word. The limits on depth and visits apply to each value, or pair of values, afresh. */
#ifndef WV_QUERY_H
#define WV_QUERY_H

#include "ops.h"

WV_BEGIN_DECLS_

/* Sets `count` to the index of the first value that is wv_same as `wanted`, or to `n` if there is
 * none; both are WV_OK. It opens only the values that could be the same, so only those can fail. */
WV_API wv_result wv_batch_find(const wv_heap *heap, const WValue *in, size_t n, WValue wanted);

/* Copies the words whose bit is set to `out`, in order, and returns their number. The bit of in[i]
 * is number offset + i. `out` may be `in`; nothing is written past the words that are kept. */
WV_API size_t wv_batch_filter(const WValue *in, size_t n, const uint8_t *bits, size_t offset,
                              WValue *out);

typedef enum wv_test { WV_EQ = 0, WV_NE, WV_LT, WV_LE, WV_GT, WV_GE } wv_test;

/* Sets bit offset + i where wv_compare of in[i] with `bound` satisfies the test, and otherwise
 * clears it, also where the two do not compare. It keeps the bitmap's other bits.
 *
 * WV_EQ also holds for a value that is wv_same as the bound, unless that is NaN; so a nil bound
 * finds the nils. WV_NE holds for every value but nil that WV_EQ does not hold for. A fault of
 * `test` or `bound` has the count 0. */
WV_API wv_result wv_batch_compare(const wv_heap *heap, const WValue *in, size_t n, wv_test test,
                                  WValue bound, uint8_t *bits, size_t offset);

/* Sets *sum to the total of the values other than nil, or to the int 0 if there are none.
 *
 * Integers add exactly, into a BigInt if need be. If there is a double, the total is a double, and
 * an integer that no double equals is WV_ERR_INEXACT. docs/batch.md gives the order of those
 * additions, which is the same on every backend. Decimals add with each other and with integers,
 * and currencies, quantities and durations with their like, as in wv_add. Any other value, or mix,
 * is WV_ERR_TYPE.
 *
 * A failure leaves *sum alone. If no one value is at fault, as when the total needs a heap and
 * there is none, `count` is 0. */
WV_API wv_result wv_batch_sum(wv_heap *heap, const WValue *in, size_t n, WValue *sum);

/* Sets *min and *max to the least and the greatest value by wv_order, and among equal ones to the
 * first. It skips nil and NaN, and gives nil if nothing is left. A failure leaves both alone. */
WV_API wv_result wv_batch_min_max(const wv_heap *heap, const WValue *in, size_t n, WValue *min,
                                  WValue *max);

/* Writes each value's wv_hash to `out`. */
WV_API wv_result wv_batch_hash(const wv_heap *heap, const WValue *in, size_t n, uint64_t seed,
                               uint64_t *out);

/* Writes the indexes 0 to n - 1 in the ascending order of their values by wv_order; equal values
 * keep their order. 2^32 values or more are WV_ERR_LIMIT. A failure leaves `indexes` alone.
 *
 * Unlike other batch calls it allocates: 24 bytes a value and 32 KiB, until it returns. They come
 * from the heap's allocator and must fit within its memory_limit, or from the C library if the heap
 * is NULL. So threads that sort in one heap at once need an allocator that is safe for that. */
WV_API wv_result wv_batch_sort_indexes(const wv_heap *heap, const WValue *in, size_t n,
                                       uint32_t *indexes);

WV_END_DECLS_

#endif
