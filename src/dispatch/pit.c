#include "scalar/pit.h"
#include "dispatch/dispatch.h"

WV_DISPATCH(pit)

wv_layout_kernel *wv_pit_kernel(enum wv_layout_op op) { return wv_pick_pit()->by_op[op]; }
