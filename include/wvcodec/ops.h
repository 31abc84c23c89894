/* Arithmetic, comparison, display and characters. Every call takes inline and heap values alike,
 * gives WV_ERR_MALFORMED for a word that is not valid, and on failure leaves its output alone.
 *
 * A call that walks arrays and hashes gives WV_ERR_LIMIT below WV_MAX_DEPTH levels of them, which
 * also stops cycles, or after the heap's visit_limit of values. A long string or big integer
 * counts as several, and so does a near tie between numbers of very different scales. */
#ifndef WV_OPS_H
#define WV_OPS_H

#include "heap.h"

WV_BEGIN_DECLS_

/* ---- Arithmetic ----
 *
 * Exact, or it fails; a result that fits goes inline. Integers and decimals mix, and multiply or
 * divide a currency, a quantity or (integers only) a duration. A currency or quantity adds only to
 * the same currency or unit, a duration to a duration, and a double works only with a double, as
 * in IEEE 754 under the caller's floating-point environment. Any other pairing is WV_ERR_TYPE.
 *
 * A sum has the smaller scale, and a product the sum of the scales. A significand beyond int64_t
 * loses as few trailing zeros as make it fit, or is WV_ERR_RANGE. An integer beyond
 * WV_BIGINT_MAX_BITS is WV_ERR_LIMIT. A duration that would need both months and a fraction of a
 * millisecond is WV_ERR_INEXACT. */

WV_API wv_status wv_add(wv_heap *heap, WValue a, WValue b, WValue *out);
WV_API wv_status wv_sub(wv_heap *heap, WValue a, WValue b, WValue *out);
WV_API wv_status wv_mul(wv_heap *heap, WValue a, WValue b, WValue *out);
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

/* a / b at the given scale. Two ints give an int at scale 0, and otherwise a decimal. A duration
 * ignores the scale and is rounded to its own unit; its months must divide exactly. Doubles ignore
 * both scale and rounding. An exact divisor of zero is WV_ERR_RANGE, and a BigInt WV_ERR_TYPE. */
WV_API wv_status wv_div(wv_heap *heap, WValue a, WValue b, int32_t scale, wv_rounding rounding,
                        WValue *out);

/* ---- Comparison ---- */

/* Sets *order to -1, 0 or 1, by value: 1.50 equals 1.5. Integers, decimals and doubles compare
 * exactly with each other. Otherwise both must be of one kind, with a natural order: the same
 * currency or unit, durations, strings or symbols (as unsigned bytes), booleans, instants, dates
 * (as moments), chars or lexchars (by code point), rationals, IPv4 addresses, places in files, or
 * arrays (item by item). Wide decimals, timestamps and far dates of extension.h compare with their
 * narrower forms, and bytes and UUIDs as unsigned bytes. The rest is WV_ERR_TYPE.
 *
 * WV_ERR_UNORDERED is for NaN, a denominator of 0, and durations whose months and fixed parts
 * differ in opposite directions. */
WV_API wv_status wv_compare(const wv_heap *heap, WValue a, WValue b, int *order);

/* The same kind, fields and contents, all the way down and wherever stored: what a round trip
 * preserves. So 1.50 is not 1.5, -0.0 is not 0.0, NaN is NaN, and a hash's order counts. An
 * extension with no bytes to compare is the same only as its own word in its own heap. */
WV_API wv_status wv_same(const wv_heap *heap_a, WValue a, const wv_heap *heap_b, WValue b,
                         bool *same);

/* A hash of the contents: values that are wv_same have equal hashes under equal seeds, in any
 * heap. It may change between releases, so do not store it. */
WV_API wv_status wv_hash(const wv_heap *heap, WValue v, uint64_t seed, uint64_t *out);

/* ---- Display ---- */

/* Writes the text and a NUL, in any locale. *length is the full length without the NUL, also with
 * WV_ERR_NO_SPACE, which leaves as much as fits. Another failure leaves an empty text. A capacity
 * of 0 allows a null `text`. */
WV_API wv_status wv_format(const wv_heap *heap, WValue v, char *text, size_t capacity,
                           size_t *length);

/* ---- Characters, with the properties of Unicode 15.0 ---- */

/* WV_ERR_RANGE above WV_CODEPOINT_MAX. Surrogates are chars too. */
WV_API wv_status wv_char_of(uint32_t codepoint, WValue *out);

/* The simple lower-case mapping, or else the upper-case one, or else the code point itself. A
 * char's case_delta leads there too, unless it is -256, which means "too far". */
WV_API wv_status wv_char_other_case(uint32_t codepoint, uint32_t *out);

/* One char, or lexchar, for each code point of UTF-8 text. `out` needs room for that many, and
 * `size` words always suffice; *written is how many there are. The result counts bytes: for
 * ill-formed text it is WV_ERR_MALFORMED with the offset at which the bad sequence starts. */
WV_API wv_result wv_batch_chars_of(const char *text, size_t size, WValue *out, size_t *written);
WV_API wv_result wv_batch_lexchars_of(const char *text, size_t size, WValue *out, size_t *written);

WV_END_DECLS_

#endif
