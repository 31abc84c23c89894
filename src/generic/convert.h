/* Boxing and unboxing that also change a number's width or kind. */
#ifndef WV_GENERIC_CONVERT_H
#define WV_GENERIC_CONVERT_H

#include "generic/block.h"
#include "kernels/convert.h"

struct convert_job {
    const char *in;
    WValue *out;
};

WV_INLINE bool convert_has_nan(vec32 magnitudes)
{
    return vec_any_lane((vec_mask)vec32_signed_above(magnitudes, WV_FLOAT_EXPONENT)) != 0;
}

/* The hardware may take a subnormal float as zero, and keeps a NaN's payload. So a block with a NaN
 * is converted from a mended copy, and one with a subnormal by scalar code. */
WV_INLINE bool convert_floats_block(void *context, size_t i, size_t count, enum block_mode mode)
{
    const struct convert_job *job = context;
    const char *in = job->in + 4 * i;
    vec32 floats[BLOCK_VECS / 2];
    vec32 magnitudes[BLOCK_VECS / 2];
    vec32 largest = {0};
    /* Adding the exponent makes normal numbers negative, and subnormal ones look like NaNs. */
    vec32 tiniest = {0};
    vec words[BLOCK_VECS];
    VEC_FOR (k, BLOCK_VECS / 2) {
        floats[k] = block_load32(in, count, k);
        magnitudes[k] = floats[k] & vec32_of(WV_FLOAT_MAGNITUDE);
        vec32 raised = magnitudes[k] + vec32_of(WV_FLOAT_EXPONENT);
        largest = k == 0 ? magnitudes[k] : vec32_signed_max(largest, magnitudes[k]);
        tiniest = k == 0 ? raised : vec32_signed_max(tiniest, raised);
    }
    if (WV_LIKELY(!convert_has_nan(vec32_signed_max(largest, tiniest)))) {
        VEC_FOR (k, BLOCK_VECS)
            words[k] = vec_load_floats(in + 4 * block_at(count, k)) + vec_of(WV_DOUBLE_BIAS_);
    } else if (!convert_has_nan(tiniest)) {
        VEC_FOR (k, BLOCK_VECS / 2)
            floats[k] = vec32_select(vec32_signed_above(magnitudes[k], WV_FLOAT_EXPONENT),
                                     vec32_of(WV_FLOAT_NAN), floats[k]);
        VEC_FOR (k, BLOCK_VECS)
            words[k] =
                vec_load_floats((const char *)floats + 4 * VEC_WORDS * k) + vec_of(WV_DOUBLE_BIAS_);
    } else {
        return false;
    }
    block_store(job->out + i, 8, count, words, mode);
    return true;
}

/* Does the hardware keep subnormal floats now? It does unless the caller has set flush-to-zero. */
WV_INLINE bool convert_keeps_subnormals(void)
{
    static const volatile uint32_t least = 1;
    vec32 floats = vec32_of(least);
    return vec_any(vec_load_floats(&floats));
}

/* For then: does pairs of blocks until one has a NaN, and returns how many floats that was. */
static WV_NOINLINE size_t convert_floats_until_nan(const char *in, size_t n, WValue *out)
{
    size_t i = 0;
    for (; n - i >= 2 * BLOCK; i += 2 * BLOCK) {
        vec32 largest = {0};
        VEC_FOR (k, BLOCK_VECS) {
            vec32 magnitudes =
                (vec32)vec_load(in + 4 * i + VEC_BYTES * k) & vec32_of(WV_FLOAT_MAGNITUDE);
            largest = k == 0 ? magnitudes : vec32_signed_max(largest, magnitudes);
        }
        if (WV_UNLIKELY(convert_has_nan(largest)))
            break;
        VEC_FOR (k, 2 * BLOCK_VECS)
            vec_store(out + i + VEC_WORDS * k,
                      vec_load_floats(in + 4 * (i + VEC_WORDS * k)) + vec_of(WV_DOUBLE_BIAS_));
    }
    return i;
}

static void vector_box_floats(const void *in, size_t n, WValue *out)
{
    if (n >= BLOCK_ALIGN_FROM && !block_should_bypass(in, out, 8 * n) &&
        convert_keeps_subnormals()) {
        size_t done = (0 - (uintptr_t)out) % VEC_BYTES / 8;
        if (done != 0)
            wv_scalar_convert.box_floats(in, done, out);
        done += convert_floats_until_nan((const char *)in + 4 * done, n - done, out + done);
        in = (const char *)in + 4 * done;
        out += done;
        n -= done;
    }
    for (struct convert_job job = {in, out};;) {
        size_t done = block_array(convert_floats_block, &job, job.in, n, job.out);
        if (WV_LIKELY(done == n))
            return;
        size_t end = wv_min_size(done + BLOCK, n);
        wv_scalar_convert.box_floats(job.in + 4 * done, end - done, job.out + done);
        job = (struct convert_job){job.in + 4 * end, job.out + end};
        n -= end;
    }
}

WV_INLINE bool convert_int32s_block(void *context, size_t i, size_t count, enum block_mode mode)
{
    const struct convert_job *job = context;
    vec words[BLOCK_VECS];
    VEC_FOR (k, BLOCK_VECS)
        words[k] =
            vec_retag(vec_load_int32s(job->in + 4 * i + 4 * block_at(count, k)), WV_TAG_INT_);
    block_store(job->out + i, 8, count, words, mode);
    return true;
}

static void vector_box_int32s(const void *in, size_t n, WValue *out)
{
    if (n < BLOCK_MIN)
        wv_scalar_convert.box_int32s(in, n, out);
    else
        (void)block_array(convert_int32s_block, &(struct convert_job){in, out}, in, n, out);
}

WV_INLINE bool convert_numbers_block(void *context, size_t i, size_t count, enum block_mode mode)
{
    const struct convert_job *job = context;
    vec values[BLOCK_VECS];
    VEC_FOR (k, BLOCK_VECS) {
        vec v = block_load(job->in + 8 * i, count, k);
        vec offset = v ^ vec_of(WV_TAG_INT_ | WV_HALF_(WV_PAYLOAD_));
        values[k] = vec_select(vec_at_most(offset, WV_PAYLOAD_), vec_double_of_offset(offset),
                               v + vec_of(0 - WV_DOUBLE_BIAS_));
    }
    /* Any other word has unbiased to bits that no double has. */
    if (WV_UNLIKELY(block_exceeds(values, BLOCK_VECS, WV_DOUBLE_LAST_)))
        return false;
    block_store(job->out + i, 8, count, values, mode);
    return true;
}

static size_t vector_unbox_numbers(const void *in, size_t n, void *out)
{
    struct convert_job job = {in, out};
    size_t i = block_array(convert_numbers_block, &job, in, n, out);
    return i == n ? n : i + wv_scalar_convert.unbox_numbers(job.in + 8 * i, n - i, job.out + i);
}

VEC_KERNELS(convert) = {vector_box_floats, vector_box_int32s, vector_unbox_numbers};

#endif
