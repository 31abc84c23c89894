/* Boxing and unboxing under a validity bitmap. box.h explains how signed numbers are boxed. */
#ifndef WV_GENERIC_NULLABLE_H
#define WV_GENERIC_NULLABLE_H

#include "generic/block.h"
#include "kernels/bits.h"
#include "kernels/nullable.h"

struct nullable_job {
    bool doubles, strict;
    uint64_t tag;
    const char *in;
    char *out;
    wv_bit_reader reader;
    wv_bit_writer writer;
};

WV_INLINE bool nullable_box_block(void *context, size_t i, size_t count, enum block_mode mode)
{
    struct nullable_job *job = context;
    vec bits = vec_of(wv_bits_take(&job->reader, count));
    vec seen = {0};
    vec words[BLOCK_VECS];
    VEC_FOR (k, BLOCK_VECS) {
        vec_mask valid = block_mask(bits, count, k);
        vec x = block_load(job->in + 8 * i, count, k);
        vec offset = x + vec_of(WV_HALF_(WV_PAYLOAD_));
        seen |= offset & valid;
        words[k] = (job->doubles ? vec_box_doubles(x)
                                 : offset ^ vec_of(job->tag | WV_HALF_(WV_PAYLOAD_))) &
                   valid;
    }
    if (!job->doubles && WV_UNLIKELY(vec_intersect(seen, vec_of(WV_TAG_FIELD_))))
        return false;
    block_store(job->out + 8 * i, 8, count, words, mode);
    return true;
}

WV_INLINE bool nullable_unbox_block(void *context, size_t i, size_t count, enum block_mode mode)
{
    struct nullable_job *job = context;
    const uint64_t sign = UINT64_C(1) << 63;
    vec others = {0};
    vec_mask valid[BLOCK_VECS];
    vec values[BLOCK_VECS];
    VEC_FOR (k, BLOCK_VECS) {
        vec v = block_load(job->in + 8 * i, count, k);
        if (job->doubles) {
            values[k] = v + vec_of(0 - WV_DOUBLE_BIAS_);
            valid[k] = vec_at_most(values[k], WV_DOUBLE_LAST_);
        } else { /* the words of the type become the lowest signed numbers */
            vec x = v ^ vec_of(sign ^ job->tag ^ WV_HALF_(WV_PAYLOAD_));
            values[k] = x + vec_of(sign - WV_HALF_(WV_PAYLOAD_));
            valid[k] = vec_signed_below(x, sign + WV_PAYLOAD_ + 1);
        }
        values[k] &= valid[k];
        others |= v & ~valid[k];
    }
    if (WV_UNLIKELY(job->strict && vec_any(others)))
        return false;
    block_store(job->out + 8 * i, 8, count, values, mode);
    wv_bits_put(&job->writer, block_bits(vec_bits(valid), BLOCK, count), count);
    return true;
}

/* The job is a copy with a constant `doubles`, so each kind of number gets a loop of its own. */
WV_INLINE size_t nullable_array(block_fn *block, struct nullable_job job, bool doubles, size_t n)
{
    job.doubles = doubles;
    size_t done = block_array(block, &job, job.in, n, job.out);
    wv_bits_end(&job.writer);
    return done;
}

static size_t vector_box_nullable(const void *in, const uint8_t *validity, size_t offset, size_t n,
                                  void *out, uint64_t tag)
{
    struct nullable_job job = {.tag = tag, .in = in, .out = out, .reader = {validity, offset}};
    size_t i = tag == WV_NULLABLE_DOUBLES ? nullable_array(nullable_box_block, job, true, n)
                                          : nullable_array(nullable_box_block, job, false, n);
    return i == n ? n
                  : i + wv_scalar_nullable.box(job.in + 8 * i, validity, offset + i, n - i,
                                               job.out + 8 * i, tag);
}

static size_t vector_unbox_nullable(const void *in, size_t n, void *out, uint8_t *validity,
                                    size_t offset, uint64_t tag, bool strict)
{
    struct nullable_job job = {.strict = strict,
                               .tag = tag,
                               .in = in,
                               .out = out,
                               .writer = wv_bits_begin(validity, offset)};
    size_t i = tag == WV_NULLABLE_DOUBLES ? nullable_array(nullable_unbox_block, job, true, n)
                                          : nullable_array(nullable_unbox_block, job, false, n);
    return i == n ? n
                  : i + wv_scalar_nullable.unbox(job.in + 8 * i, n - i, job.out + 8 * i, validity,
                                                 offset + i, tag, strict);
}

VEC_KERNELS(nullable) = {vector_box_nullable, vector_unbox_nullable};

#endif
