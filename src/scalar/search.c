#include "kernels/search.h"
#include "scalar/spans.h"

static size_t scalar_find(const WValue *in, size_t n, WValue wanted, struct wv_pattern others)
{
    size_t i = 0;
    while (i < n && in[i] != wanted && !wv_fits_pattern(in[i], others))
        i++;
    return i;
}

WV_INLINE bool scalar_may_differ(void *job, size_t i, WValue v)
{
    return v != (*(const WValue **)job)[i] || !scalar_is_common(v);
}

static bool scalar_mismatch(const WValue *a, const WValue *b, size_t n, uint64_t *marks)
{
    return scalar_spans(scalar_may_differ, (void *)&b, a, n, marks);
}

struct scalar_test_job {
    struct wv_word_test test;
    uint64_t *bits;
};

WV_INLINE bool scalar_test_word(void *context, size_t i, WValue v)
{
    const struct scalar_test_job *job = context;
    const struct wv_word_test *t = &job->test;
    if (!scalar_is_common(v))
        return true;
    bool holds = wv_is_ordered_double(v)
                     ? wv_is_on_arc(v & t->double_mask, t->doubles)
                     : wv_fits_pattern(v, t->tagged) &&
                           wv_is_on_arc(t->is_for_texts ? wv_text_in_order(v) : v, t->payloads);
    job->bits[i / WV_SPAN] |= (uint64_t)(t->negates ? !holds && v != WV_NIL : holds) << i % WV_SPAN;
    return false;
}

static bool scalar_test(const WValue *in, size_t n, const struct wv_word_test *test, uint64_t *bits,
                        uint64_t *rare)
{
    memset(bits, 0, (n + WV_SPAN - 1) / WV_SPAN * sizeof *bits);
    return scalar_spans(scalar_test_word, &(struct scalar_test_job){*test, bits}, in, n, rare);
}

static size_t scalar_filter(const WValue *in, size_t n, const uint8_t *bits, size_t offset,
                            WValue *out)
{
    size_t kept = 0;
    for (size_t i = 0; i < n; i += WV_SPAN) {
        uint64_t own = wv_bits64(bits, offset + i, wv_min_size(n - i, WV_SPAN));
        for (; own != 0; own &= own - 1)
            out[kept++] = in[i + (size_t)__builtin_ctzll(own)];
    }
    return kept;
}

const struct wv_search_kernels wv_scalar_search = {scalar_find, scalar_mismatch, scalar_test,
                                                   scalar_filter};
