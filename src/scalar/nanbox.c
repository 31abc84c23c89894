#include "scalar/nanbox.h"

WV_INLINE size_t scalar_nanbox_loop(struct wv_layout_job *job, enum wv_layout_op op, size_t i)
{
    return wv_layout_words(job, op, 8, i, job->n, wv_nanbox_word);
}

WV_DEFINE_LAYOUT_KERNELS(scalar, nanbox);
