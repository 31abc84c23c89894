#include "kernels/checksum.h"
#include "dispatch/dispatch.h"

WV_DISPATCH(checksum)

const struct wv_checksum_kernels *wv_checksum_kernels(void) { return wv_pick_checksum(); }
