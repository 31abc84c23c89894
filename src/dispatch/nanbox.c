#include "kernels/nanbox.h"
#include "dispatch/dispatch.h"

WV_DISPATCH(nanbox)

size_t wv_nanbox_convert(struct wv_layout_job *job, size_t i, size_t end)
{
    return wv_pick_nanbox()->convert(job, i, end);
}
