#include "kernels/digest.h"
#include "dispatch/dispatch.h"

WV_DISPATCH(digest)

const struct wv_digest_kernels *wv_digest_kernels(void) { return wv_pick_digest(); }
