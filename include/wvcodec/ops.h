/* Arithmetic, comparison, display and characters. Every call takes inline and heap values alike,
 * gives WV_ERR_MALFORMED for a word that is not valid, and on failure leaves its output alone
 * unless it says otherwise.
 *
 * A call that looks inside arrays and hashes gives WV_ERR_LIMIT if they are nested more than
 * WV_MAX_DEPTH deep, which also stops cycles, or if it would visit more items and keys than the
 * heap's visit_limit. Slow steps count as several values: a long string, a big integer, or
 * comparing two nearly equal numbers of very different scales. */
#ifndef WV_OPS_H
#define WV_OPS_H

#include "heap.h"

WV_BEGIN_DECLS_

/* ---- Arithmetic ----
 *
 * A result is exact, or the call fails. Integers and decimals mix with each other. A double works
 * only with another double, as in IEEE 754 under the caller's floating-point environment. Each call
 * names the other pairs that it takes, and any pair beyond those is WV_ERR_TYPE.
 *
 * A significand beyond int64_t loses as few trailing zeros as make it fit, or is WV_ERR_RANGE. An
 * integer beyond WV_BIGINT_MAX_BITS is WV_ERR_LIMIT. A duration that would need both months and a
 * fraction of a millisecond is WV_ERR_INEXACT. */

/* Sets *out to a + b, at the smaller of their scales, so 1.50 + 1 is 2.50. It also adds two amounts
 * of the same currency, two quantities of the same unit, or two durations. */
WV_API wv_status wv_add(wv_heap *heap, WValue a, WValue b, WValue *out);

/* Sets *out to a - b. It takes the same pairs as wv_add, and gives the same scale. */
WV_API wv_status wv_sub(wv_heap *heap, WValue a, WValue b, WValue *out);

/* Sets *out to a * b, at the sum of their scales. It also multiplies a currency or quantity by an
 * integer or decimal, and a duration by an integer, in either order. */
WV_API wv_status wv_mul(wv_heap *heap, WValue a, WValue b, WValue *out);

/* Sets *out to -v, for an integer, decimal, double, currency, quantity or duration. */
WV_API wv_status wv_neg(wv_heap *heap, WValue v, WValue *out);

typedef enum wv_rounding {
    WV_ROUND_EXACT = 0,     /* WV_ERR_INEXACT if there is a remainder */
    WV_ROUND_HALF_EVEN = 1, /* to nearest; a tie goes to the even neighbour */
    WV_ROUND_HALF_AWAY = 2, /* to nearest; a tie goes away from zero */
    WV_ROUND_TO_ZERO = 3,
    WV_ROUND_AWAY = 4,
    WV_ROUND_FLOOR = 5,
    WV_ROUND_CEILING = 6
} wv_rounding;

/* Sets *out to a / b, rounded to a multiple of 10^scale. Two ints give an int if `scale` is 0, and
 * otherwise a decimal. It also divides a currency or quantity by an int or decimal, and a duration
 * by an int.
 *
 * A duration ignores the scale and is rounded to its own unit; its months must divide exactly.
 * Doubles ignore both scale and rounding. Any other division by zero is WV_ERR_RANGE, and a BigInt
 * on either side is WV_ERR_TYPE. */
WV_API wv_status wv_div(wv_heap *heap, WValue a, WValue b, int32_t scale, wv_rounding rounding,
                        WValue *out);

/* ---- Comparison ---- */

/* Sets *order to -1, 0 or 1, as `a` is below, equal to or above `b` in value: 1.50 equals 1.5.
 *
 * Integers, decimals and doubles compare exactly with each other. Otherwise both must be of one
 * kind, with a natural order: the same currency or unit, durations, strings or symbols (as unsigned
 * bytes), booleans, instants, dates (as points in time), chars or lexchars (by code point),
 * rationals, IPv4 addresses, places in files, or arrays (item by item). The decimals, timestamps
 * and dates of extension.h compare with their narrower forms, local timestamps and times of day
 * each with their own kind alone, and bytes and UUIDs as unsigned bytes. The rest is WV_ERR_TYPE.
 *
 * WV_ERR_UNORDERED is for NaN, a denominator of 0, and durations whose months and fixed parts
 * differ in opposite directions. */
WV_API wv_status wv_compare(const wv_heap *heap, WValue a, WValue b, int *order);

/* Does what wv_compare does wherever that succeeds, and orders any other two values too, so that it
 * suits a sort. Numbers come first, with NaN after the others. Then come the other values by the
 * number of their wv_general_kind_of, and nil is last. docs/batch.md has the order within each
 * kind. */
WV_API wv_status wv_order(const wv_heap *heap, WValue a, WValue b, int *order);

/* Sets *same to whether two values have the same kind, fields and contents at every depth, wherever
 * they are stored. This is what a round trip preserves. So 1.50 is not 1.5, -0.0 is not 0.0, NaN is
 * NaN, and a hash's order counts. An extension with no bytes to compare is the same only as its own
 * word in its own heap. */
WV_API wv_status wv_same(const wv_heap *heap_a, WValue a, const wv_heap *heap_b, WValue b,
                         bool *same);

/* Sets *out to a hash code of a value's contents. Values that are wv_same have equal codes under
 * equal seeds, in any heap. The code may change between releases, so do not store it. */
WV_API wv_status wv_hash(const wv_heap *heap, WValue v, uint64_t seed, uint64_t *out);

/* ---- Display ---- */

/* Writes a value as text, with a NUL after it; the locale has no effect. *length is the full length
 * without the NUL, also with WV_ERR_NO_SPACE, which leaves as much as fits. Another failure leaves
 * an empty text. A capacity of 0 allows a null `text`. */
WV_API wv_status wv_format(const wv_heap *heap, WValue v, char *text, size_t capacity,
                           size_t *length);

/* ---- Characters, with the properties of Unicode 15.0 ---- */

/* Makes the char for a code point, with all its properties. A surrogate is a char too; a number
 * above WV_CODEPOINT_MAX is WV_ERR_RANGE. */
WV_API wv_status wv_char_of(uint32_t codepoint, WValue *out);

/* Sets *out to a code point's simple lower-case mapping, or else its upper-case one, or else the
 * code point itself. A number above WV_CODEPOINT_MAX is WV_ERR_RANGE. Adding a char's case_delta to
 * its code point gives the same answer, unless the delta is -256, which means "too far". */
WV_API wv_status wv_char_other_case(uint32_t codepoint, uint32_t *out);

/* Makes a char for each code point of UTF-8 text, and sets *written to their number. `out` needs
 * room for that many; `size` words always suffice. The result's `count` is in bytes, so for
 * ill-formed text it is the offset of the bad sequence, with WV_ERR_MALFORMED. */
WV_API wv_result wv_batch_chars_of(const char *text, size_t size, WValue *out, size_t *written);

/* Does what wv_batch_chars_of does, but makes lexchars. WV_LEX_MAY_COMBINE depends on the next code
 * point, so the last lexchar of a call never has it. */
WV_API wv_result wv_batch_lexchars_of(const char *text, size_t size, WValue *out, size_t *written);

WV_END_DECLS_

#endif
