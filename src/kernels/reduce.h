/* Sums and extremes of a chunk. Each kernel says whether it marked any word as rare. */
#ifndef WV_KERNELS_REDUCE_H
#define WV_KERNELS_REDUCE_H

#include "kernels/common.h"
#include "kernels/family.h"

/* Word i goes to the partial sum i % WV_SUM_LANES, so that every backend rounds alike. */
#define WV_SUM_LANES 16

/* -ffast-math would regroup additions, but not across a store that it must take on trust. */
#if defined(__FAST_MATH__) || defined(__ASSOCIATIVE_MATH__)
#define WV_KEEP_ORDER(sum) __asm__("" : "+m"(sum))
#else
#define WV_KEEP_ORDER(sum) (void)0
#endif

struct wv_sums {
    double lanes[WV_SUM_LANES]; /* the kernel adds to these, and sets the rest */
    int64_t ints;
    bool has_ints, has_doubles;
};

/* If there are no keys, `least` is above `most`. */
struct wv_extremes {
    int64_t least, most;
};
#define WV_NO_EXTREMES ((struct wv_extremes){INT64_MAX, INT64_MIN})

WV_INLINE void wv_extremes_add(struct wv_extremes *e, int64_t least, int64_t most)
{
    e->least = least < e->least ? least : e->least;
    e->most = most > e->most ? most : e->most;
}

struct wv_reduce_kernels {
    /* Here only ints, doubles and nil are common. */
    bool (*sum)(const WValue *in, size_t n, struct wv_sums *sums, uint64_t *rare);
    /* Of the keys of the common words, but for nil and NaN. */
    bool (*extremes)(const WValue *in, size_t n, struct wv_extremes *out, uint64_t *rare);
};
WV_DECLARE_FAMILY(reduce);

#endif
