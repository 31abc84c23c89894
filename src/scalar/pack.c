#include "scalar/pack.h"

static struct wv_survey scalar_survey(const WValue *in, size_t n)
{
    struct wv_survey s = {UINT64_MAX, 0, true};
    uint64_t carries = 0; /* an exponent of all ones carries into the sign bit */
    for (size_t i = 0; i < n; i++) {
        s.all &= in[i];
        s.any |= in[i];
        carries |= ((in[i] - WV_DOUBLE_BIAS_) & WV_DOUBLE_EXPONENT_) + WV_ONE_(WV_DOUBLE_EXPONENT_);
    }
    s.finite = carries <= WV_DOUBLE_MAGNITUDE_;
    return s;
}

static void scalar_differences(const uint64_t *in, size_t n, uint64_t *out)
{
    for (size_t i = 0; i < n; i++)
        out[i] = in[i + 1] - in[i];
}

static void scalar_sums(uint64_t *ints, size_t n, uint64_t sum, uint64_t tag)
{
    for (size_t i = 0; i < n; i++) {
        sum += ints[i];
        ints[i] = (sum & WV_PAYLOAD_) | tag;
    }
}

const struct wv_pack_kernels wv_scalar_pack = {scalar_survey,       wv_scalar_range,
                                               scalar_differences,  scalar_sums,
                                               wv_scalar_pack_bits, wv_scalar_unpack_bits};
