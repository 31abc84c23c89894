/* Sums and extremes. */
#ifndef WV_GENERIC_REDUCE_H
#define WV_GENERIC_REDUCE_H

#include "generic/spans.h"
#include "kernels/reduce.h"

/* ---- Sums ---- */

_Static_assert(WV_SUM_LANES == BLOCK, "a block has one word for each partial sum");

struct sum_job {
    vec_double lanes[BLOCK_VECS];
    vec distances; /* of the ints from the least one */
    vec int_counts;
    vec_mask has_doubles;
};

/* It needs no check of the tags. A word of another type leaves its high bits among the distances,
 * or makes a NaN of a sum. */
WV_INLINE bool sum_try(void *context, struct span span, enum span_shape shape)
{
    struct sum_job *job = context;
    vec_double lanes[BLOCK_VECS];
    vec distances = {0};
    vec faults = {0};
    if (wv_is_instant(span.first))
        return false;
    VEC_FOR (k, BLOCK_VECS)
        lanes[k] = job->lanes[k];
    VEC_FOR (block, SPAN_BLOCKS) {
        VEC_FOR (k, BLOCK_VECS) {
            vec x = span_open(span, shape, span_load(span, block, k));
            if (shape == SPAN_PAYLOADS) {
                distances += x;
                faults |= x;
            } else {
                lanes[k] += (vec_double)x;
                WV_KEEP_ORDER(lanes[k]);
            }
        }
    }
    VEC_FOR (k, shape == SPAN_DOUBLES ? BLOCK_VECS : 0)
        faults |= vec_is((vec)lanes[k] & vec_of(WV_DOUBLE_EXPONENT_), WV_DOUBLE_EXPONENT_);
    if (vec_intersect(faults, vec_of(WV_TAG_FIELD_)))
        return false;
    if (shape == SPAN_PAYLOADS) {
        job->distances += distances;
        job->int_counts += vec_of(WV_SPAN / VEC_WORDS);
    } else {
        VEC_FOR (k, BLOCK_VECS)
            job->lanes[k] = lanes[k];
        job->has_doubles = vec_of(UINT64_MAX);
    }
    return true;
}

/* Any other word adds 0.0, which changes no sum that began with it. */
WV_INLINE uint64_t sum_any(void *context, struct span span)
{
    struct sum_job *job = context;
    uint64_t common = 0;
    for (size_t block = 0; block < SPAN_BLOCKS; block++) {
        vec_marks marks = {0};
        VEC_FOR (k, BLOCK_VECS) {
            vec v = span_load(span, block, k);
            vec_mask are_ints = vec_have_tag(v, WV_TAG_INT_);
            vec_mask are_doubles = vec_are_ordered_doubles(v) | vec_is(v, WV_NAN);
            job->distances += (v ^ vec_of(WV_INT_FLIP)) & are_ints;
            job->int_counts -= are_ints;
            job->lanes[k] += (vec_double)((v + vec_of(0 - WV_DOUBLE_BIAS_)) & are_doubles);
            WV_KEEP_ORDER(job->lanes[k]);
            job->has_doubles |= are_doubles;
            marks = vec_mark(marks, k, are_ints | are_doubles | vec_is(v, WV_NIL));
            vec_finish();
        }
        common |= (uint64_t)vec_marked(marks) << BLOCK * block;
    }
    return ~common;
}

static bool vector_sum(const WValue *in, size_t n, struct wv_sums *sums, uint64_t *rare)
{
    struct sum_job job = {.distances = {0}};
    VEC_FOR (k, BLOCK_VECS)
        job.lanes[k] = (vec_double)vec_load(sums->lanes + VEC_WORDS * k);
    bool has_rare = span_all(sum_try, sum_any, &job, in, n, rare);
    VEC_FOR (k, BLOCK_VECS)
        vec_store(sums->lanes + VEC_WORDS * k, (vec)job.lanes[k]);
    sums->ints = 0;
    VEC_FOR (k, VEC_WORDS)
        sums->ints += (int64_t)job.distances[k] + (int64_t)job.int_counts[k] * WV_INT_MIN;
    sums->has_ints = vec_any(job.int_counts);
    sums->has_doubles = vec_any(job.has_doubles);
    return has_rare;
}

/* ---- Extremes ---- */

struct extremes {
    vec least, most;
};

/* A span of one type is quicker as doubles, which have instructions for this. */
enum { EXTREMES_INTS, EXTREMES_INSTANTS, EXTREMES_DOUBLES, EXTREMES_TYPES };

struct extremes_job {
    struct extremes keys;
    struct extremes by_type[EXTREMES_TYPES];
    bool has_type[EXTREMES_TYPES];
    bool keeps_subnormals;
};

/* With this exponent, a payload's distance from the least one is a double that rises with it. */
#define EXTREMES_EXPONENT (UINT64_C(0x433) << 52)

WV_INLINE void extremes_add_doubles(struct extremes *e, vec least, vec most)
{
    e->least = (vec)vec_min((vec_double)e->least, (vec_double)least);
    e->most = (vec)vec_max((vec_double)e->most, (vec_double)most);
}

/* The hardware tells them from zero, unless the caller has set flush-to-zero. */
WV_INLINE bool extremes_keep_subnormals(void)
{
    static const volatile uint64_t least[2] = {1, 0};
    return vec_any((vec)vec_max((vec_double)vec_of(least[0]), (vec_double)vec_of(least[1])));
}

/* The check comes first, since any other word would raise an exception as a NaN. */
WV_INLINE bool extremes_try(void *context, struct span span, enum span_shape shape)
{
    struct extremes_job *job = context;
    struct span_check check = span_check_of(span, shape);
    size_t type = shape == SPAN_DOUBLES ? EXTREMES_DOUBLES : wv_is_instant(span.first);
    vec v[BLOCK_VECS];
    VEC_FOR (block, SPAN_BLOCKS)
        span_load_block(&check, span, block, v);
    if (!span_has_shape(&check) || (shape == SPAN_DOUBLES && !job->keeps_subnormals))
        return false;

    struct extremes own[2];
    __asm__ volatile("" ::: "memory"); /* loading the words again is quicker than spilling them */
    VEC_FOR (k, WV_SPAN / VEC_WORDS) {
        vec x = span_open(span, shape, span_load(span, 0, k));
        x = shape == SPAN_PAYLOADS ? x ^ vec_of(EXTREMES_EXPONENT) : x;
        if (k < 2)
            own[k] = (struct extremes){x, x};
        else
            extremes_add_doubles(&own[k % 2], x, x);
    }
    extremes_add_doubles(own, own[1].least, own[1].most);
    if (job->has_type[type])
        extremes_add_doubles(own, job->by_type[type].least, job->by_type[type].most);
    job->by_type[type] = own[0];
    job->has_type[type] = true;
    return true;
}

WV_INLINE uint64_t extremes_any(void *job, struct span span)
{
    struct extremes *kept = &((struct extremes_job *)job)->keys;
    struct extremes own = *kept;
    uint64_t common = 0;
    for (size_t block = 0; block < SPAN_BLOCKS; block++) {
        vec_marks marks = {0};
        VEC_FOR (k, BLOCK_VECS) {
            vec v = span_load(span, block, k);
            vec keys = vec_keys(v);
            vec_mask are_common = vec_are_common(v);
            vec_mask count = are_common & ~(vec_is(v, WV_NIL) | vec_is(v, WV_NAN));
            own.least = vec_select(vec_is_below(keys, own.least) & count, keys, own.least);
            own.most = vec_select(vec_is_below(own.most, keys) & count, keys, own.most);
            marks = vec_mark(marks, k, are_common);
            vec_finish();
        }
        common |= (uint64_t)vec_marked(marks) << BLOCK * block;
    }
    *kept = own;
    return ~common;
}

WV_INLINE vec extremes_keys(size_t type, vec x)
{
    if (type == EXTREMES_INSTANTS)
        return vec_retag(x, WV_KEY_OF_SLOT(WV_SLOT_INSTANTS));
    return vec_keys_of_bits(type == EXTREMES_INTS ? vec_double_of_offset(x) : x);
}

static bool vector_extremes(const WValue *in, size_t n, struct wv_extremes *out, uint64_t *rare)
{
    struct extremes_job job = {{vec_of(INT64_MAX), vec_of(WV_SIGN)},
                               .keeps_subnormals = extremes_keep_subnormals()};
    bool has_rare = span_all(extremes_try, extremes_any, &job, in, n, rare);
    *out = WV_NO_EXTREMES;
    VEC_FOR (k, VEC_WORDS)
        wv_extremes_add(out, (int64_t)job.keys.least[k], (int64_t)job.keys.most[k]);
    VEC_FOR (type, EXTREMES_TYPES) {
        vec least = extremes_keys(type, job.by_type[type].least);
        vec most = extremes_keys(type, job.by_type[type].most);
        for (size_t k = 0; job.has_type[type] && k < VEC_WORDS; k++)
            wv_extremes_add(out, (int64_t)least[k], (int64_t)most[k]);
    }
    return has_rare;
}

VEC_KERNELS(reduce) = {vector_sum, vector_extremes};

#endif
