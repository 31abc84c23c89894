/* Numbers and nil to and from Tacit. */
#ifndef WV_KERNELS_TACIT_H
#define WV_KERNELS_TACIT_H

#include "kernels/layout.h"

#include <wvcodec/layout_tacit.h>

struct wv_tacit_kernels {
    wv_layout_kernel *convert;
};
WV_DECLARE_FAMILY(tacit);

/* The kernel of the backend in use. */
wv_layout_kernel wv_tacit_convert;

/* The vector kernels hold a double as two halves of 32 bits. The high one has this many bits of the
 * fraction fewer than a float32. */
#define WV_TACIT_SHIFT (32 - WV_TACIT_LOST_BITS_)
#define WV_TACIT_HIGH(bits) ((uint32_t)((bits) >> 32))
#define WV_TACIT_FRACTION_BITS WV_SHIFT(WV_TACIT_INFINITY_)
#define WV_TACIT_EXPONENT_BIAS (WV_MAX_(WV_TACIT_INFINITY_) / 2)
/* The least normal number, as bits of a double. */
#define WV_TACIT_LEAST_DOUBLE (WV_TACIT_REBIAS_ + WV_ONE_(WV_DOUBLE_EXPONENT_))
/* float32 holds every signed integer of this many bits. */
#define WV_TACIT_EXACT_BITS (WV_TACIT_FRACTION_BITS + 2)

#endif
