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

/* A span of one type has cheaper numbers than keys that rise with its values. */
enum { EXTREMES_INTS, EXTREMES_INSTANTS, EXTREMES_DOUBLES, EXTREMES_KEYS, EXTREMES_WAYS };

WV_INLINE void extremes_add(struct extremes *e, vec least, vec most)
{
    e->least = vec_select(vec_is_below(least, e->least), least, e->least);
    e->most = vec_select(vec_is_below(e->most, most), most, e->most);
}

/* Turns a double's bits into a number that rises with it, and back. */
WV_INLINE vec extremes_flip(vec bits) { return bits ^ vec_signed_below(bits, 0) >> 1; }

/* One comparison of two neighbours saves each of them another. */
WV_INLINE bool extremes_try(void *job, struct span span, enum span_shape shape)
{
    struct span_check check = span_check_of(span, shape);
    struct extremes *all = job;
    struct extremes *kept =
        &all[shape == SPAN_DOUBLES ? EXTREMES_DOUBLES : wv_is_instant(span.first)];
    struct extremes own[2] = {*kept, *kept};
    for (size_t block = 0; block < SPAN_BLOCKS; block++) {
        vec v[BLOCK_VECS];
        span_load_block(&check, span, block, v);
        VEC_FOR (k, BLOCK_VECS / 2) {
            vec a = span_open(span, shape, v[2 * k]);
            vec b = span_open(span, shape, v[2 * k + 1]);
            a = shape == SPAN_DOUBLES ? extremes_flip(a) : a;
            b = shape == SPAN_DOUBLES ? extremes_flip(b) : b;
            vec_mask rises = vec_is_below(a, b);
            extremes_add(&own[k % 2], vec_select(rises, a, b), vec_select(rises, b, a));
        }
    }
    if (!span_has_shape(&check))
        return false;
    extremes_add(own, own[1].least, own[1].most);
    *kept = own[0];
    return true;
}

WV_INLINE uint64_t extremes_any(void *job, struct span span)
{
    struct extremes *kept = (struct extremes *)job + EXTREMES_KEYS;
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

WV_INLINE vec extremes_keys(size_t way, vec x)
{
    switch (way) {
    case EXTREMES_INTS: return vec_keys_of_bits(vec_double_of_offset(x));
    case EXTREMES_INSTANTS: return x | vec_of(WV_KEY_OF_SLOT(WV_SLOT_INSTANTS));
    case EXTREMES_DOUBLES: return vec_keys_of_bits(extremes_flip(x));
    default: return x;
    }
}

static bool vector_extremes(const WValue *in, size_t n, struct wv_extremes *out, uint64_t *rare)
{
    const struct extremes none = {vec_of(INT64_MAX), vec_of(WV_SIGN)};
    struct extremes ways[EXTREMES_WAYS] = {none, none, none, none};
    struct extremes all = none;
    bool has_rare = span_all(extremes_try, extremes_any, ways, in, n, rare);
    VEC_FOR (way, EXTREMES_WAYS) {
        if (way == EXTREMES_KEYS || ways[way].least[0] != INT64_MAX)
            extremes_add(&all, extremes_keys(way, ways[way].least),
                         extremes_keys(way, ways[way].most));
    }
    *out = WV_NO_EXTREMES;
    VEC_FOR (k, VEC_WORDS)
        wv_extremes_add(out, (int64_t)all.least[k], (int64_t)all.most[k]);
    return has_rare;
}

VEC_KERNELS(reduce) = {vector_sum, vector_extremes};

#endif
