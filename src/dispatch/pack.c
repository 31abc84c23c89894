#include "kernels/pack.h"
#include "dispatch/dispatch.h"

WV_DISPATCH(pack)

const struct wv_pack_kernels *wv_pack_kernels(void) { return wv_pick_pack(); }
