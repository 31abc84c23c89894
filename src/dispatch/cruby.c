#include "kernels/cruby.h"
#include "dispatch/dispatch.h"

WV_DISPATCH(cruby)

size_t wv_cruby_convert(struct wv_layout_job *job, size_t i, size_t end)
{
    return wv_pick_cruby()->convert(job, i, end);
}
