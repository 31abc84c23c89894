#include "kernels/tungsten.h"
#include "dispatch/dispatch.h"

WV_DISPATCH(tungsten)

size_t wv_tungsten_convert(struct wv_layout_job *job, size_t i, size_t end)
{
    return wv_pick_tungsten()->convert(job, i, end);
}
