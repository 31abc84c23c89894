#include "kernels/ascii.h"
#include "dispatch/dispatch.h"

WV_DISPATCH(ascii)

const struct wv_ascii_kernels *wv_ascii_kernels(void) { return wv_pick_ascii(); }
