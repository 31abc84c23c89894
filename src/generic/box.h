/* Boxing and unboxing, in two steps. What the first leaves shows whether a word is acceptable.
 *
 * Adding `half` to a signed number that fits leaves an unsigned one of the field's width. Flipping
 * its top bit, which `key` does as it adds the tag, gives the field. So neither the range check nor
 * sign extension needs a 64-bit arithmetic shift, which AVX2 lacks. */
#ifndef WV_GENERIC_BOX_H
#define WV_GENERIC_BOX_H

#include "generic/block.h"
#include "kernels/box.h"

enum box_op { BOX_DOUBLES, UNBOX_DOUBLES, BOX_INTS, UNBOX_INTS, BOX_FIELDS, UNBOX_FIELDS };

struct box_job {
    enum box_op op;
    const char *in;
    char *out;
    uint64_t shift, half, key;
    uint64_t stray;      /* the bits that refuse a signed number, after the first step */
    unsigned nan_blocks; /* NaNs seldom come alone, so this many more blocks go without the test */
};

WV_INLINE struct box_job box_job_of(enum box_op op, const void *in, void *out, wv_box_shape shape)
{
    uint64_t field = op >= BOX_FIELDS ? shape.field : WV_PAYLOAD_;
    uint64_t shift = (uint64_t)WV_SHIFT(field);
    uint64_t half = (field >> shift) / 2 + 1;
    bool boxes = op == BOX_INTS || op == BOX_FIELDS;
    return (struct box_job){
        op, in, out, shift, half, shape.tag | half << shift, boxes ? ~(field >> shift) : ~field, 0};
}

WV_INLINE vec box_first_step(const struct box_job *job, vec x)
{
    switch (job->op) {
    case BOX_DOUBLES: return x;
    case UNBOX_DOUBLES: return x + vec_of(0 - WV_DOUBLE_BIAS_);
    case BOX_INTS:
    case BOX_FIELDS: return x + vec_of(job->half);
    default: return x ^ vec_of(job->key);
    }
}

WV_INLINE vec box_second_step(const struct box_job *job, vec x)
{
    switch (job->op) {
    case BOX_DOUBLES: return x + vec_of(WV_DOUBLE_BIAS_);
    case UNBOX_DOUBLES: return x;
    case BOX_INTS: return x ^ vec_of(job->key);
    case UNBOX_INTS: return x + vec_of(0 - job->half);
    case BOX_FIELDS: return vec_shift_left(x, vec_of(job->shift)) ^ vec_of(job->key);
    default: return vec_shift_right(x, vec_of(job->shift)) + vec_of(0 - job->half);
    }
}

/* Is any word refused or, when boxing doubles, an infinity or NaN? */
WV_INLINE bool box_is_unusual(const struct box_job *job, const vec x[BLOCK_VECS])
{
    if (job->op == UNBOX_DOUBLES)
        return block_exceeds(x, BLOCK_VECS, WV_DOUBLE_LAST_);
    if (job->op == BOX_DOUBLES) {
        vec exponents[BLOCK_VECS / 4];
        VEC_FOR (k, BLOCK_VECS / 4)
            exponents[k] = (vec)(vec16_tags(x + 4 * k) & vec16_of_tag(WV_DOUBLE_EXPONENT_));
        return block_exceeds(exponents, BLOCK_VECS / 4,
                             ((WV_DOUBLE_EXPONENT_ >> 48) - 1) * UINT64_C(0x0001000100010001));
    }
    vec all = {0};
    VEC_FOR (k, BLOCK_VECS / 2)
        all |= x[2 * k] | x[2 * k + 1];
    return vec_intersect(all, vec_of(job->stray));
}

WV_INLINE bool box_block(void *context, size_t i, size_t count, enum block_mode mode)
{
    struct box_job *job = context;
    vec x[BLOCK_VECS];
    VEC_FOR (k, BLOCK_VECS)
        x[k] = box_first_step(job, block_load(job->in + 8 * i, count, k));
    if (WV_LIKELY(job->nan_blocks == 0 && !box_is_unusual(job, x))) {
        VEC_FOR (k, BLOCK_VECS)
            x[k] = box_second_step(job, x[k]);
    } else if (job->op == BOX_DOUBLES) {
        job->nan_blocks = (job->nan_blocks - 1) % 8;
        VEC_FOR (k, BLOCK_VECS)
            x[k] = vec_box_doubles(x[k]);
    } else {
        return false;
    }
    block_store(job->out + 8 * i, 8, count, x, mode);
    return true;
}

WV_INLINE wv_result box_array(enum box_op op, wv_box_kernel *scalar, const void *in, size_t n,
                              void *out, wv_box_shape shape)
{
    struct box_job job = box_job_of(op, in, out, shape);
    size_t i = block_array(box_block, &job, in, n, out);
    if (WV_LIKELY(i == n))
        return wv_result_of(WV_OK, n);
    wv_result rest = scalar(job.in + 8 * i, n - i, job.out + 8 * i, shape);
    return wv_result_of(rest.status, i + rest.count);
}

static wv_result vector_box_doubles(const void *in, size_t n, void *out, wv_box_shape shape)
{
    return box_array(BOX_DOUBLES, wv_scalar_box.box_doubles, in, n, out, shape);
}

static wv_result vector_unbox_doubles(const void *in, size_t n, void *out, wv_box_shape shape)
{
    return box_array(UNBOX_DOUBLES, wv_scalar_box.unbox_doubles, in, n, out, shape);
}

static wv_result vector_box_ints(const void *in, size_t n, void *out, wv_box_shape shape)
{
    return box_array(BOX_INTS, wv_scalar_box.box_ints, in, n, out, shape);
}

static wv_result vector_unbox_ints(const void *in, size_t n, void *out, wv_box_shape shape)
{
    return box_array(UNBOX_INTS, wv_scalar_box.unbox_ints, in, n, out, shape);
}

static wv_result vector_box_fields(const void *in, size_t n, void *out, wv_box_shape shape)
{
    return box_array(BOX_FIELDS, wv_scalar_box.box_fields, in, n, out, shape);
}

static wv_result vector_unbox_fields(const void *in, size_t n, void *out, wv_box_shape shape)
{
    return box_array(UNBOX_FIELDS, wv_scalar_box.unbox_fields, in, n, out, shape);
}

VEC_KERNELS(box) = {vector_box_doubles, vector_unbox_doubles, vector_box_ints,
                    vector_unbox_ints,  vector_box_fields,    vector_unbox_fields};

#endif
