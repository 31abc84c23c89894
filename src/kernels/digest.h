/* A number for each word of a chunk. Each kernel says whether it marked any word as rare. What it
 * writes for those is of no use, and `out` needs room for whole spans. */
#ifndef WV_KERNELS_DIGEST_H
#define WV_KERNELS_DIGEST_H

#include "kernels/common.h"
#include "kernels/family.h"

struct wv_digest_kernels {
    /* wv_hash_word. */
    bool (*hash)(const WValue *in, size_t n, uint64_t seed, uint64_t *out, uint64_t *rare);
    /* wv_key_of_common. */
    bool (*keys)(const WValue *in, size_t n, int64_t *out, uint64_t *rare);
};
WV_DECLARE_FAMILY(digest);

#endif
