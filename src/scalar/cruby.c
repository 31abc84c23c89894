#include "scalar/cruby.h"

WV_INLINE size_t scalar_cruby_loop(struct wv_layout_job *job, enum wv_layout_op op, size_t i,
                                   size_t end)
{
    return wv_layout_words(job, op, 8, i, end, wv_cruby_word);
}

static size_t scalar_cruby(struct wv_layout_job *job, size_t i, size_t end)
{
    WV_LAYOUT_SPECIALISE(job, i, end, scalar_cruby_loop);
}

const struct wv_cruby_kernels wv_scalar_cruby = {scalar_cruby};
