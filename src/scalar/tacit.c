#include "scalar/tacit.h"

WV_INLINE size_t scalar_tacit_loop(struct wv_layout_job *job, enum wv_layout_op op, size_t i,
                                   size_t end)
{
    return wv_layout_words(job, op, 4, i, end, wv_tacit_word);
}

static size_t scalar_tacit(struct wv_layout_job *job, size_t i, size_t end)
{
    WV_LAYOUT_SPECIALISE(job, i, end, scalar_tacit_loop);
}

const struct wv_tacit_kernels wv_scalar_tacit = {scalar_tacit};
