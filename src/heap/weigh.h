/* A look at values before they are stored: how many of them make a block, and are they within
 * the limits? It takes no memory, and never calls a host.
 *
 * A value weighs 1, plus what it holds: its items and keys, or its bytes in eights if it is an
 * extension, a BigInt or a string too long to intern. */
#ifndef WV_HEAP_WEIGH_H
#define WV_HEAP_WEIGH_H

#include "heap/values.h"

WV_INLINE uint64_t wv_text_weight(size_t length)
{
    return length > WV_SLAB_STRING_MAX ? length / 8 : 0;
}
WV_INLINE uint64_t wv_bigint_weight(wv_bigint value) { return value.count > 1 ? value.count : 0; }

/* Are they many, and all finite doubles, all ints or all instants? Each is then valid, and
 * weighs 1.
 */
WV_INLINE bool wv_are_plain(const WValue *in, size_t n)
{
    if (n < 16 || wv_is_object(in[0]))
        return false;
    struct wv_survey survey = wv_pack_kernels()->survey(in, n);
    return survey.finite ||
           (wv_all_agree(survey, WV_TAG_FIELD_) && (wv_is_int(in[0]) || wv_is_instant(in[0])));
}

/* Adds the weights of leading values to *weight until that reaches `enough`, and says how many it
 * took. It stops inside the value that fills the block, and also counts one that it cannot weigh as
 * filling it. So all but that last value are within the limits. With a host, the weights are only
 * lower bounds. */
size_t wv_weigh(const wv_heap *heap, const WValue *in, size_t n, uint64_t enough, uint64_t *weight);

enum wv_vetting {
    WV_VET_LIMITS, /* depth, cycles and visits */
    WV_VET_ALL     /* and every word, for a heap with no host */
};

/* Finds the first of in[first..end) that must be refused, and explains it. */
wv_result wv_vet(const wv_heap *heap, const WValue *in, size_t first, size_t end,
                 enum wv_vetting vetting, wv_error *error);

#endif
