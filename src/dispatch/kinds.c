#include "kernels/kinds.h"
#include "dispatch/dispatch.h"

WV_DISPATCH(kinds)

const struct wv_kinds_kernels *wv_kinds_kernels(void) { return wv_pick_kinds(); }
