/* Hash codes of whole arrays. */
#include "kernels/digest.h"

#include <wvcodec/query.h>

/* Codes wait on the stack until the rare words among them are done, since `out` may be `in`. */
#define HASH_RUN 512

wv_result wv_batch_hash(const wv_heap *heap, const WValue *in, size_t n, uint64_t seed,
                        uint64_t *out)
{
    const struct wv_digest_kernels *kernels = wv_digest_kernels();
    for (size_t first = 0; first < n; first += HASH_RUN) {
        uint64_t codes[HASH_RUN];
        uint64_t rare[HASH_RUN / WV_SPAN];
        size_t count = wv_min_size(n - first, HASH_RUN);
        size_t i = 0;
        wv_status status = WV_OK;
        if (kernels->hash(in + first, count, seed, codes, rare)) {
            struct wv_marks each = wv_marks_of(rare, count);
            while (status == WV_OK && wv_marks_next(&each, &i))
                status = wv_hash(heap, in[first + i], seed, &codes[i]);
        }
        memcpy(out + first, codes, (status == WV_OK ? count : i) * sizeof *out);
        if (status != WV_OK)
            return wv_result_of(status, first + i);
    }
    return wv_result_of(WV_OK, n);
}
