/* Boxing and unboxing, in two steps. What the first leaves shows whether a word is acceptable.
 *
 * Adding `half` to a signed number that fits leaves an unsigned one of the field's width. Flipping
 * its top bit, which `key` does as it adds the tag, gives the field. So neither the range check nor
 * sign extension needs a 64-bit arithmetic shift, which AVX2 lacks. */
#ifndef WV_GENERIC_BOX_H
#define WV_GENERIC_BOX_H

#include "generic/block.h"
#include "kernels/box.h"

/* Is this CPU one for box_in_turns? */
WV_INLINE bool vector_prefers_turns(void);

/* BOX_FINITE is a quicker BOX_DOUBLES that refuses infinities and NaNs. */
enum box_op {
    BOX_FINITE,
    BOX_DOUBLES,
    UNBOX_DOUBLES,
    BOX_INTS,
    UNBOX_INTS,
    BOX_FIELDS,
    UNBOX_FIELDS
};

struct box_job {
    enum box_op op;
    const char *in;
    char *out;
    uint64_t shift, half, key;
    uint64_t stray; /* the bits that refuse a signed number, after the first step */
};

WV_INLINE struct box_job box_job_of(enum box_op op, const void *in, void *out, wv_box_shape shape)
{
    uint64_t field = op >= BOX_FIELDS ? shape.field : WV_PAYLOAD_;
    uint64_t shift = (uint64_t)WV_SHIFT(field);
    uint64_t half = (field >> shift) / 2 + 1;
    bool boxes = op == BOX_INTS || op == BOX_FIELDS;
    return (struct box_job){
        op, in, out, shift, half, shape.tag | half << shift, boxes ? ~(field >> shift) : ~field};
}

WV_INLINE vec box_first_step(const struct box_job *job, vec x)
{
    switch (job->op) {
    case BOX_FINITE:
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
    case BOX_FINITE: return x + vec_of(WV_DOUBLE_BIAS_);
    case BOX_DOUBLES: return vec_box_doubles(x);
    case UNBOX_DOUBLES: return x;
    case BOX_INTS: return x ^ vec_of(job->key);
    case UNBOX_INTS: return x + vec_of(0 - job->half);
    case BOX_FIELDS: return vec_shift_left(x, vec_of(job->shift)) ^ vec_of(job->key);
    default: return vec_shift_right(x, vec_of(job->shift)) + vec_of(0 - job->half);
    }
}

WV_INLINE bool box_refuses(const struct box_job *job, const vec x[BLOCK_VECS])
{
    if (job->op == UNBOX_DOUBLES)
        return block_exceeds(x, BLOCK_VECS, WV_DOUBLE_LAST_);
    if (job->op == BOX_DOUBLES)
        return false;
    if (job->op == BOX_FINITE) {
        vec16 exponent = vec16_of_tag(WV_DOUBLE_EXPONENT_);
        vec_mask highest = {0};
        VEC_FOR (k, BLOCK_VECS / 4)
            highest |= (vec_mask)((vec16_tags(x + 4 * k) & exponent) == exponent);
        return vec_any_lane(highest) != 0;
    }
    vec all = {0};
    VEC_FOR (k, BLOCK_VECS / 2)
        all |= x[2 * k] | x[2 * k + 1];
    return vec_intersect(all, vec_of(job->stray));
}

WV_INLINE bool box_block(void *context, size_t i, size_t count, enum block_mode mode)
{
    const struct box_job *job = context;
    vec x[BLOCK_VECS];
    VEC_FOR (k, BLOCK_VECS)
        x[k] = box_first_step(job, block_load(job->in + 8 * i, count, k));
    if (WV_UNLIKELY(box_refuses(job, x)))
        return false;
    VEC_FOR (k, BLOCK_VECS)
        x[k] = box_second_step(job, x[k]);
    block_store(job->out + 8 * i, 8, count, x, mode);
    return true;
}

/* ---- Long arrays ---- */

/* Some CPUs reach the speed of memory only when they read and write several pages at once. So a
 * group of pages goes in turns, a block from each. That is out of order, and nothing after a
 * refused word may be written, so each group is checked during the turns of the one before. */
#define BOX_PAGES 8
#define BOX_PAGE_WORDS 512
#define BOX_GROUP (BOX_PAGES * BOX_PAGE_WORDS)
#define BOX_FETCH_AHEAD 256 /* bytes */

WV_INLINE size_t box_in_turns(struct box_job *job, size_t i, size_t n)
{
    bool next_is_good = n - i >= 2 * BOX_GROUP && block_whole_ones(box_block, job, i, i + BOX_GROUP,
                                                                   BLOCK_CHECK) == i + BOX_GROUP;
    for (; next_is_good && n - i >= 2 * BOX_GROUP; i += BOX_GROUP) {
        for (size_t turn = 0; turn < BOX_PAGE_WORDS; turn += BLOCK) {
            for (size_t at = i + turn; at < i + BOX_GROUP; at += BOX_PAGE_WORDS) {
                VEC_FOR (line, 2)
                    __builtin_prefetch((const void *)((uintptr_t)job->in + 8 * (at + BOX_GROUP) +
                                                      BOX_FETCH_AHEAD + 64 * line));
                next_is_good &= box_block(job, at + BOX_GROUP, BLOCK, BLOCK_CHECK);
                (void)box_block(job, at, BLOCK, BLOCK_BYPASS);
            }
        }
    }
    return i;
}

/* Goes on from a block that holds a refused word, to find it. */
static WV_NOINLINE wv_result box_until_refused(const char *in, size_t i, char *out,
                                               wv_box_shape shape, enum box_op op)
{
    wv_box_kernel *scalar = op == UNBOX_DOUBLES                  ? wv_scalar_box.unbox_doubles
                            : op == BOX_INTS || op == BOX_FIELDS ? wv_scalar_box.box_fields
                                                                 : wv_scalar_box.unbox_fields;
    wv_result rest = scalar(in + 8 * i, BLOCK, out + 8 * i, shape);
    return wv_result_of(rest.status, i + rest.count);
}

WV_INLINE wv_result box_from(struct box_job *job, size_t i, size_t n, wv_box_shape shape)
{
    i = block_rest(box_block, job, i, n);
    return WV_LIKELY(i == n) ? wv_result_of(WV_OK, n)
                             : box_until_refused(job->in, i, job->out, shape, job->op);
}

WV_INLINE wv_result box_long_as(enum box_op op, const void *in, size_t n, void *out,
                                wv_box_shape shape)
{
    struct box_job job = box_job_of(op, in, out, shape);
    bool aligns = VEC_BYPASSES && n >= BLOCK_ALIGN_FROM;
    size_t i = aligns ? block_head(box_block, &job, out) : 0;
    if (i != 0 && block_should_bypass(in, out, 8 * n)) {
        if (vector_prefers_turns())
            i = box_in_turns(&job, i, n);
        i = block_whole_ones(box_block, &job, i, n, BLOCK_BYPASS);
        vec_fence();
    } else {
        /* NaNs seldom come alone, so after the first that way is not tried again. */
        struct box_job finite = box_job_of(BOX_FINITE, in, out, shape);
        if (op == BOX_DOUBLES)
            i = block_whole_ones(box_block, &finite, i, n, BLOCK_STORE);
        if (aligns)
            i = block_whole_ones(box_block, &job, i, n, BLOCK_STORE);
    }
    return box_from(&job, i, n, shape);
}

/* Out of line, so that a short call saves no registers for it. */
static WV_NOINLINE wv_result box_long(const void *in, size_t n, void *out, wv_box_shape shape,
                                      enum box_op op)
{
    switch (op) {
    case BOX_DOUBLES: return box_long_as(BOX_DOUBLES, in, n, out, shape);
    case UNBOX_DOUBLES: return box_long_as(UNBOX_DOUBLES, in, n, out, shape);
    case BOX_INTS: return box_long_as(BOX_INTS, in, n, out, shape);
    case UNBOX_INTS: return box_long_as(UNBOX_INTS, in, n, out, shape);
    case BOX_FIELDS: return box_long_as(BOX_FIELDS, in, n, out, shape);
    default: return box_long_as(UNBOX_FIELDS, in, n, out, shape);
    }
}

/* ---- The kernels ---- */

WV_INLINE wv_result box_array(enum box_op op, wv_box_kernel *scalar, const void *in, size_t n,
                              void *out, wv_box_shape shape)
{
    struct box_job job = box_job_of(op, in, out, shape);
    if (WV_LIKELY(n == BLOCK && box_block(&job, 0, BLOCK, BLOCK_STORE)))
        return wv_result_of(WV_OK, n);
    if (WV_UNLIKELY(n < BLOCK_MIN))
        return scalar(in, n, out, shape);
    if (n <= BLOCK && WV_LIKELY(box_block(&job, 0, block_count(n), BLOCK_STORE)))
        return wv_result_of(WV_OK, n);
    return box_long(in, n, out, shape, op);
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
