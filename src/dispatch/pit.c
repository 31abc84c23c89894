#include "kernels/pit.h"
#include "dispatch/dispatch.h"

WV_DISPATCH(pit)

size_t wv_pit_convert(struct wv_layout_job *job, size_t i, size_t end)
{
    return wv_pick_pit()->convert(job, i, end);
}
