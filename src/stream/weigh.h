/* The encoder's first look at values: are they within the limits, and where does the block end? */
#ifndef WV_STREAM_WEIGH_H
#define WV_STREAM_WEIGH_H

#include "stream/values.h"

/* Adds the weights of leading values to *weight, until that reaches `enough`, and says how many it
 * took. A value weighs 1, plus what it holds: its items and keys, or its bytes in eights if it is
 * an extension, a BigInt or a string too long to intern.
 *
 * Depth and visit limits are always checked. With `thorough`, so is all else that could refuse a
 * value. */
wv_result wv_weigh(const wv_heap *heap, const WValue *in, size_t n, bool thorough, uint64_t enough,
                   uint64_t *weight);

#endif
