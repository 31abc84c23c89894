#include "kernels/reduce.h"
#include "dispatch/dispatch.h"

WV_DISPATCH(reduce)

const struct wv_reduce_kernels *wv_reduce_kernels(void) { return wv_pick_reduce(); }
