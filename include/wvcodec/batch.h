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

WV_END_DECLS_

#endif
