/* Numbers and singletons to and from any NaN-boxing layout, given its struct wv_nanbox. */
#ifndef WV_KERNELS_NANBOX_H
#define WV_KERNELS_NANBOX_H

#include "kernels/layout.h"

struct wv_nanbox_kernels {
    wv_layout_kernel *convert;
};
WV_DECLARE_FAMILY(nanbox);

/* The kernel of the backend in use. */
wv_layout_kernel wv_nanbox_convert;

WV_INLINE bool wv_nanbox_is_nan(uint64_t bits)
{
    return (bits & WV_DOUBLE_MAGNITUDE_) > WV_DOUBLE_EXPONENT_;
}

/* How many of the layout's integers are negative. */
WV_INLINE uint64_t wv_nanbox_half(const struct wv_nanbox *box) { return box->int_count / 2; }

#endif
