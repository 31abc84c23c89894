#include "kernels/search.h"
#include "dispatch/dispatch.h"

WV_DISPATCH(search)

const struct wv_search_kernels *wv_search_kernels(void) { return wv_pick_search(); }
