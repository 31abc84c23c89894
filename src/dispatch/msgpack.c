#include "kernels/msgpack.h"
#include "dispatch/dispatch.h"

WV_DISPATCH(msgpack)

const struct wv_msgpack_kernels *wv_msgpack_kernels(void) { return wv_pick_msgpack(); }
