#include "scalar/box.h"

const struct wv_box_kernels wv_scalar_box = {wv_scalar_box_doubles, wv_scalar_unbox_doubles,
                                             wv_scalar_box_ints,    wv_scalar_unbox_ints,
                                             wv_scalar_box_fields,  wv_scalar_unbox_fields};
