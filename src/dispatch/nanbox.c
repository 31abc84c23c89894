#include "scalar/nanbox.h"
#include "dispatch/dispatch.h"

WV_DISPATCH(nanbox)

wv_layout_kernel *wv_nanbox_kernel(enum wv_layout_op op) { return wv_pick_nanbox()->by_op[op]; }
