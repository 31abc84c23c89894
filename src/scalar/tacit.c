#include "scalar/tacit.h"

WV_INLINE size_t scalar_tacit_loop(struct wv_layout_job *job, enum wv_layout_op op, size_t i)
{
    return wv_layout_words(job, op, 4, i, job->n, wv_tacit_word);
}

WV_DEFINE_LAYOUT_KERNELS(scalar, tacit);
