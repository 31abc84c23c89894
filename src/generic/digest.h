/* Hash codes and keys. */
#ifndef WV_GENERIC_DIGEST_H
#define WV_GENERIC_DIGEST_H

#include "generic/spans.h"
#include "kernels/digest.h"

struct digest_job {
    bool hashes; /* or else it makes keys */
    uint64_t seed;
    void *out;
};

/* (x ^ x >> 32) * WV_HASH_FACTOR, from products of halves, which are all that the backends have. */
WV_INLINE vec digest_round(vec x)
{
    vec high = x >> 32;
    x ^= high;
    vec cross = vec_multiply_low(high, (uint32_t)WV_HASH_FACTOR) +
                vec_multiply_low(x, (uint32_t)(WV_HASH_FACTOR >> 32));
    return vec_multiply_low(x, (uint32_t)WV_HASH_FACTOR) + (cross << 32);
}

/* wv_hash_word. */
WV_INLINE vec digest_mix(vec x, uint64_t seed)
{
    x = digest_round(digest_round(x ^ vec_of(~seed)) + vec_of(seed));
    return x ^ x >> 32;
}

WV_INLINE void digest_store(const struct digest_job *job, struct span span, size_t block,
                            vec x[BLOCK_VECS])
{
    VEC_FOR (k, job->hashes ? BLOCK_VECS : 0)
        x[k] = digest_mix(x[k], job->seed);
    block_store((uint64_t *)job->out + WV_SPAN * span.index + BLOCK * block, 8, BLOCK, x,
                BLOCK_STORE);
}

WV_INLINE bool digest_try(void *context, struct span span, enum span_shape shape)
{
    const struct digest_job *job = context;
    struct span_check check = span_check_of(span, shape);
    vec_mask are_instants = vec_of(0 - (uint64_t)wv_is_instant(span.first));
    for (size_t block = 0; block < SPAN_BLOCKS; block++) {
        vec x[BLOCK_VECS];
        span_load_block(&check, span, block, x);
        VEC_FOR (k, BLOCK_VECS) {
            vec v = x[k];
            vec opened = span_open(span, shape, v);
            x[k] = job->hashes ? v
                   : shape == SPAN_DOUBLES
                       ? vec_keys_of_bits(opened)
                       : vec_select(are_instants, v ^ vec_of(WV_INSTANT_FLIP),
                                    vec_keys_of_bits(vec_double_of_offset(opened)));
        }
        digest_store(job, span, block, x);
    }
    return span_has_shape(&check);
}

WV_INLINE uint64_t digest_any(void *context, struct span span)
{
    const struct digest_job *job = context;
    uint64_t common = 0;
    for (size_t block = 0; block < SPAN_BLOCKS; block++) {
        vec x[BLOCK_VECS];
        vec_marks marks = {0};
        VEC_FOR (k, BLOCK_VECS) {
            vec v = span_load(span, block, k);
            x[k] = job->hashes ? v : vec_keys(v);
            marks = vec_mark(marks, k, vec_are_common(v));
            vec_finish();
        }
        digest_store(job, span, block, x);
        common |= (uint64_t)vec_marked(marks) << BLOCK * block;
    }
    return ~common;
}

static bool vector_hash(const WValue *in, size_t n, uint64_t seed, uint64_t *out, uint64_t *rare)
{
    return span_all(digest_try, digest_any, &(struct digest_job){true, seed, out}, in, n, rare);
}

static bool vector_keys(const WValue *in, size_t n, int64_t *out, uint64_t *rare)
{
    return span_all(digest_try, digest_any, &(struct digest_job){false, 0, out}, in, n, rare);
}

VEC_KERNELS(digest) = {vector_hash, vector_keys};

#endif
