/* The encoder's first look at values: are they within the limits, and where does the block end?
 *
 * A value weighs 1, plus what it holds: its items and keys, or its bytes in eights if it is an
 * extension, a BigInt or a string too long to intern. */
#ifndef WV_STREAM_WEIGH_H
#define WV_STREAM_WEIGH_H

#include "stream/values.h"

WV_INLINE uint64_t wv_text_weight(size_t length)
{
    return length > WV_SLAB_STRING_MAX ? length / 8 : 0;
}
WV_INLINE uint64_t wv_bigint_weight(wv_bigint value) { return value.count > 1 ? value.count : 0; }

/* Counts the items and keys of a container that lies inside `depth` others against the limits. */
WV_INLINE wv_status wv_visit(uint64_t *visits_left, size_t n, bool is_hash, unsigned depth)
{
    if (depth == WV_MAX_DEPTH || n > *visits_left >> is_hash)
        return WV_ERR_LIMIT;
    *visits_left -= (uint64_t)n << is_hash;
    return WV_OK;
}

/* Are they many, and all finite doubles, all ints or all instants? Each then is valid and weighs 1.
 */
WV_INLINE bool wv_are_plain(const WValue *in, size_t n)
{
    if (n < 16 || wv_is_object(in[0]))
        return false;
    struct wv_survey survey = wv_pack_kernels()->survey(in, n);
    return survey.finite ||
           (wv_all_agree(survey, WV_TAG_FIELD_) && (wv_is_int(in[0]) || wv_is_instant(in[0])));
}

/* Adds the weights of leading values to *weight, until that reaches `enough`, and says how many it
 * took. It checks the depth and visit limits, takes no memory, and never calls a host. So with a
 * host, the weights are only lower bounds. */
wv_result wv_weigh(const wv_heap *heap, const WValue *in, size_t n, uint64_t enough,
                   uint64_t *weight);

#endif
