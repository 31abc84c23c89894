#include "scalar/tungsten.h"

static size_t scalar_tungsten(struct wv_layout_job *job, size_t i, size_t end)
{
    return job->op == WV_LAYOUT_IMPORT
               ? wv_layout_words(job, WV_LAYOUT_IMPORT, 8, i, end, wv_tungsten_word)
               : wv_layout_words(job, WV_LAYOUT_EXPORT, 8, i, end, wv_tungsten_word);
}

const struct wv_tungsten_kernels wv_scalar_tungsten = {scalar_tungsten};
