#include "kernels/scaled.h"
#include "dispatch/dispatch.h"

#include <float.h>

WV_DISPATCH(scaled)

/* fegetround would need libm. To nearest, 1/10 rounds up and 1/3 down; no other mode does both.
 * The x87 unit rounds twice, whatever its mode. */
static bool scaled_rounds_to_nearest(void)
{
    static const volatile double one = 1;
    static const volatile double three = 3;
    static const volatile double ten = 10;
    return (FLT_EVAL_METHOD == 0 || FLT_EVAL_METHOD == 1) &&
           wv_bits_of_double(one / ten) == UINT64_C(0x3FB999999999999A) &&
           wv_bits_of_double(one / three) == UINT64_C(0x3FD5555555555555);
}

const struct wv_scaled_kernels *wv_scaled_kernels(void)
{
    return scaled_rounds_to_nearest() ? wv_pick_scaled() : &wv_exact_scaled;
}
