#include "kernels/digest.h"
#include "scalar/spans.h"

struct scalar_hash_job {
    uint64_t seed, *out;
};

WV_INLINE bool scalar_hash_word(void *context, size_t i, WValue v)
{
    const struct scalar_hash_job *job = context;
    job->out[i] = wv_hash_word(v, job->seed);
    return !wv_is_common(v);
}

static bool scalar_hash(const WValue *in, size_t n, uint64_t seed, uint64_t *out, uint64_t *rare)
{
    return scalar_spans(scalar_hash_word, &(struct scalar_hash_job){seed, out}, in, n, rare);
}

WV_INLINE bool scalar_key_word(void *out, size_t i, WValue v)
{
    ((int64_t *)out)[i] = wv_key_of_common(v);
    return !wv_is_common(v);
}

static bool scalar_keys(const WValue *in, size_t n, int64_t *out, uint64_t *rare)
{
    return scalar_spans(scalar_key_word, out, in, n, rare);
}

const struct wv_digest_kernels wv_scalar_digest = {scalar_hash, scalar_keys};
