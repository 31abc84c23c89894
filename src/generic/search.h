/* Finding, testing and keeping words. */
#ifndef WV_GENERIC_SEARCH_H
#define WV_GENERIC_SEARCH_H

#include "generic/spans.h"
#include "kernels/search.h"

/* ---- Finding ---- */

#define FIND_VECS 8
#define FIND_WORDS (FIND_VECS * VEC_WORDS)

/* Returns the start of the first stretch that has such a word, or of the short one at the end. */
WV_INLINE size_t find_stretch(const WValue *in, size_t n, WValue wanted, struct wv_pattern others,
                              bool has_pattern)
{
    size_t i = 0;
    for (; n - i >= FIND_WORDS; i += FIND_WORDS) {
        vec_mask found[2] = {{0}, {0}};
        VEC_FOR (k, FIND_VECS) {
            vec v = vec_load(in + i + VEC_WORDS * k);
            found[k % 2] |= vec_is(v, wanted);
            if (has_pattern)
                found[k % 2] |= vec_is(v & vec_of(others.mask), others.bits);
        }
        if (vec_any_lane(found[0] | found[1]) != 0)
            break;
    }
    return i;
}

static size_t vector_find(const WValue *in, size_t n, WValue wanted, struct wv_pattern others)
{
    /* The first few go singly, up to a cache line: a caller that turns down one word after another
     * then pays for no vectors, and no load is split. */
    size_t head = wv_min_size(n, 8 - (uintptr_t)in % 64 / 8);
    size_t i = wv_scalar_search.find(in, head, wanted, others);
    if (i < head || i == n)
        return i;
    i += others.mask != 0 ? find_stretch(in + i, n - i, wanted, others, true)
                          : find_stretch(in + i, n - i, wanted, others, false);
    return i + wv_scalar_search.find(in + i, n - i, wanted, others);
}

/* ---- Two arrays ---- */

/* `job` points at the second array's words. */
WV_INLINE struct span mismatch_other(const void *job, struct span span)
{
    return (struct span){*(const WValue *const *)job + WV_SPAN * span.index, span.index, 0};
}

WV_INLINE bool mismatch_try(void *job, struct span span, enum span_shape shape)
{
    struct span_check check = span_check_of(span, shape);
    vec differences = {0};
    for (size_t block = 0; block < SPAN_BLOCKS; block++) {
        vec v[BLOCK_VECS];
        span_load_block(&check, span, block, v);
        VEC_FOR (k, BLOCK_VECS)
            differences |= v[k] ^ span_load(mismatch_other(job, span), block, k);
    }
    return span_has_shape(&check) && !vec_any(differences);
}

WV_INLINE uint64_t mismatch_any(void *job, struct span span)
{
    uint64_t alike = 0;
    for (size_t block = 0; block < SPAN_BLOCKS; block++) {
        vec_marks marks = {0};
        VEC_FOR (k, BLOCK_VECS) {
            vec v = span_load(span, block, k);
            vec_mask are_equal = (vec_mask)(v == span_load(mismatch_other(job, span), block, k));
            marks = vec_mark(marks, k, are_equal & vec_are_common(v));
        }
        alike |= (uint64_t)vec_marked(marks) << BLOCK * block;
    }
    return ~alike;
}

static bool vector_mismatch(const WValue *a, const WValue *b, size_t n, uint64_t *marks)
{
    size_t whole = n - n % WV_SPAN; /* only the first array would be padded */
    bool in_rest = wv_scalar_search.mismatch(a + whole, b + whole, n - whole, marks + n / WV_SPAN);
    return span_all(mismatch_try, mismatch_any, (void *)&b, a, whole, marks) || in_rest;
}

/* ---- Testing ---- */

struct test_arc {
    vec shift, end;
};

struct test_job {
    struct test_arc payloads, doubles;
    struct wv_word_test test;
    uint64_t *bits;
};

WV_INLINE struct test_arc test_arc_of(struct wv_arc arc)
{
    return (struct test_arc){vec_of(arc.shift), vec_of(arc.end)};
}

WV_INLINE vec_mask test_arc(vec x, struct test_arc arc)
{
    return vec_is_below(x + arc.shift, arc.end);
}

WV_INLINE bool test_try_as(const struct test_job *job, struct span span, enum span_shape shape,
                           uint64_t mask)
{
    struct span_check check = span_check_of(span, shape);
    struct test_arc arc = shape == SPAN_DOUBLES ? job->doubles : job->payloads;
    uint64_t bits = 0;
    VEC_FOR (part, WV_SPAN / VEC_BYTES) {
        vec masks[8];
        VEC_FOR (half, 2) {
            span_load_four(&check, span, 8 * part + 4 * half, masks + 4 * half);
            VEC_FOR (k, 4)
                masks[4 * half + k] = test_arc(masks[4 * half + k] & mask, arc);
        }
        bits |= (uint64_t)vec8_bits(vec8_of_masks(masks)) << VEC_BYTES * part;
    }
    if (shape == SPAN_PAYLOADS && !wv_fits_pattern(span.first, job->test.tagged))
        bits = 0;
    job->bits[span.index] = job->test.negates ? ~bits : bits;
    return span_has_shape(&check);
}

WV_INLINE bool test_try(void *context, struct span span, enum span_shape shape)
{
    const struct test_job *job = context;
    return shape == SPAN_DOUBLES && job->test.double_mask != UINT64_MAX
               ? test_try_as(job, span, shape, ~WV_SIGN)
               : test_try_as(job, span, shape, UINT64_MAX);
}

WV_INLINE uint64_t test_any_as(const struct test_job *job, struct span span, bool is_for_texts)
{
    const struct wv_word_test *t = &job->test;
    vec_mask negates = vec_of(0 - (uint64_t)t->negates);
    uint64_t common = 0;
    uint64_t bits = 0;
    for (size_t block = 0; block < SPAN_BLOCKS; block++) {
        vec_marks common_marks = {0};
        vec_marks marks = {0};
        VEC_FOR (k, BLOCK_VECS) {
            vec v = span_load(span, block, k);
            vec_mask holds = vec_is(v & vec_of(t->tagged.mask), t->tagged.bits) &
                             test_arc(is_for_texts ? vec_texts_in_order(v) : v, job->payloads);
            if (!is_for_texts)
                holds |=
                    vec_are_ordered_doubles(v) & test_arc(v & vec_of(t->double_mask), job->doubles);
            marks = vec_mark(marks, k, holds | (vec_is(v, WV_NIL) & negates));
            common_marks = vec_mark(common_marks, k, vec_are_common(v));
            vec_finish();
        }
        bits |= (uint64_t)vec_marked(marks) << BLOCK * block;
        common |= (uint64_t)vec_marked(common_marks) << BLOCK * block;
    }
    job->bits[span.index] = (t->negates ? ~bits : bits) & common;
    return ~common;
}

WV_INLINE uint64_t test_any(void *context, struct span span)
{
    const struct test_job *job = context;
    return job->test.is_for_texts ? test_any_as(job, span, true) : test_any_as(job, span, false);
}

static bool vector_test(const WValue *in, size_t n, const struct wv_word_test *test, uint64_t *bits,
                        uint64_t *rare)
{
    struct test_job job = {test_arc_of(test->payloads), test_arc_of(test->doubles), *test, bits};
    bool has_rare = span_all(test_try, test_any, &job, in, n, rare);
    if (n % WV_SPAN != 0) /* the test may hold for the padding */
        bits[n / WV_SPAN] &= ~(UINT64_MAX << n % WV_SPAN);
    return has_rare;
}

/* ---- Keeping ---- */

/* A span with no more set bits than this is quicker to do a word at a time. */
#define FILTER_FEW (VEC_WORDS > 2 ? 8 : 40)

/* Each vector is stored whole, and the next overwrites its junk. So the last words that are kept,
 * enough to cover that, are left to scalar code. Returns where their spans begin. */
WV_INLINE size_t filter_vector_part(size_t n, const uint8_t *bits, size_t offset)
{
    size_t end = n - n % WV_SPAN;
    for (int later = 0; end != 0 && later < VEC_WORDS; end -= WV_SPAN)
        later += __builtin_popcountll(wv_bits64(bits, offset + end - WV_SPAN, WV_SPAN));
    return end;
}

static size_t vector_filter(const WValue *in, size_t n, const uint8_t *bits, size_t offset,
                            WValue *out)
{
    size_t end = filter_vector_part(n, bits, offset);
    WValue *next = out;
    for (size_t i = 0; i < end; i += WV_SPAN) {
        uint64_t own = wv_bits64(bits + i / 8, offset, WV_SPAN);
        if (__builtin_popcountll(own) <= FILTER_FEW) {
            for (; own != 0; own &= own - 1)
                *next++ = in[i + (size_t)__builtin_ctzll(own)];
            continue;
        }
        VEC_FOR (k, WV_SPAN / VEC_WORDS) {
            unsigned part = (unsigned)(own >> VEC_WORDS * k) % (1U << VEC_WORDS);
            vec_store(next, vec_compact(vec_load(in + i + VEC_WORDS * k), part));
            next += VEC_WORDS == 2 ? part - part / 2 : (unsigned)__builtin_popcount(part);
        }
    }
    return (size_t)(next - out) +
           wv_scalar_search.filter(in + end, n - end, bits, offset + end, next);
}

VEC_KERNELS(search) = {vector_find, vector_mismatch, vector_test, vector_filter};

#endif
