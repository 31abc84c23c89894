#include "kernels/reduce.h"
#include "scalar/spans.h"

WV_INLINE bool scalar_sum_word(void *job, size_t i, WValue v)
{
    struct wv_sums *sums = job;
    if (wv_is_int(v)) {
        sums->ints += wv_unbox_int(v);
        sums->has_ints = true;
    } else if (wv_is_ordered_double(v) || v == WV_NAN) {
        sums->lanes[i % WV_SUM_LANES] += wv_unbox_double(v);
        WV_KEEP_ORDER(sums->lanes[i % WV_SUM_LANES]);
        sums->has_doubles = true;
    } else {
        return v != WV_NIL;
    }
    return false;
}

static bool scalar_sum(const WValue *in, size_t n, struct wv_sums *sums, uint64_t *rare)
{
    struct wv_sums own = {.ints = 0};
    memcpy(own.lanes, sums->lanes, sizeof own.lanes);
    bool has_rare = scalar_spans(scalar_sum_word, &own, in, n, rare);
    *sums = own;
    return has_rare;
}

WV_INLINE bool scalar_extremes_word(void *job, size_t i, WValue v)
{
    (void)i;
    if (!scalar_is_common(v))
        return true;
    if (v != WV_NIL && v != WV_NAN)
        wv_extremes_add(job, wv_key_of_common(v), wv_key_of_common(v));
    return false;
}

static bool scalar_extremes(const WValue *in, size_t n, struct wv_extremes *out, uint64_t *rare)
{
    struct wv_extremes own = WV_NO_EXTREMES;
    bool has_rare = scalar_spans(scalar_extremes_word, &own, in, n, rare);
    *out = own;
    return has_rare;
}

const struct wv_reduce_kernels wv_scalar_reduce = {scalar_sum, scalar_extremes};
