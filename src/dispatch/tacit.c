#include "kernels/tacit.h"
#include "dispatch/dispatch.h"

WV_DISPATCH(tacit)

size_t wv_tacit_convert(struct wv_layout_job *job, size_t i, size_t end)
{
    return wv_pick_tacit()->convert(job, i, end);
}
