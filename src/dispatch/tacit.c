#include "scalar/tacit.h"
#include "dispatch/dispatch.h"

WV_DISPATCH(tacit)

wv_layout_kernel *wv_tacit_kernel(enum wv_layout_op op) { return wv_pick_tacit()->by_op[op]; }
