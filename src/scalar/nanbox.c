#include "scalar/nanbox.h"

WV_INLINE size_t scalar_nanbox_loop(struct wv_layout_job *job, enum wv_layout_op op, size_t i,
                                    size_t end)
{
    return wv_layout_words(job, op, 8, i, end, wv_nanbox_word);
}

static size_t scalar_nanbox(struct wv_layout_job *job, size_t i, size_t end)
{
    WV_LAYOUT_SPECIALISE(job, i, end, scalar_nanbox_loop);
}

const struct wv_nanbox_kernels wv_scalar_nanbox = {scalar_nanbox};
