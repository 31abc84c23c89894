#include "kernels/kinds.h"

static void scalar_kinds(struct wv_kinds_job *job, const char *in, size_t n, uint8_t *kinds)
{
    for (size_t i = 0; i < n; i++)
        kinds[i] = (uint8_t)job->kind_of(job->layout, wv_layout_load(in, i, job->word_size));
}

const struct wv_kinds_kernels wv_scalar_kinds = {scalar_kinds};
