#include "scalar/pit.h"

WV_INLINE size_t scalar_pit_loop(struct wv_layout_job *job, enum wv_layout_op op, size_t i,
                                 size_t end)
{
    return wv_layout_words(job, op, 8, i, end, wv_pit_word);
}

static size_t scalar_pit(struct wv_layout_job *job, size_t i, size_t end)
{
    WV_LAYOUT_SPECIALISE(job, i, end, scalar_pit_loop);
}

const struct wv_pit_kernels wv_scalar_pit = {scalar_pit};
