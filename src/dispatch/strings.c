#include "kernels/strings.h"
#include "dispatch/dispatch.h"

WV_DISPATCH(strings)

const struct wv_strings_kernels *wv_strings_kernels(void) { return wv_pick_strings(); }
