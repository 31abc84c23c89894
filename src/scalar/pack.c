#include "scalar/pack.h"

static struct wv_survey scalar_survey(const WValue *in, size_t n)
{
    return wv_survey_from(in, 0, n, (struct wv_survey){UINT64_MAX, 0, true});
}

static struct wv_range scalar_range(const uint64_t *in, size_t n)
{
    return wv_range_from(in, 0, n, (struct wv_range){WV_INT_MAX, WV_INT_MIN});
}

static void scalar_differences(const uint64_t *in, size_t n, uint64_t *out)
{
    wv_differences_from(in, 0, n, out);
}

static void scalar_sums(uint64_t *ints, size_t n, uint64_t start, uint64_t tag)
{
    wv_sums_from(ints, 0, n, start, tag);
}

static void scalar_pack(const uint64_t *in, size_t n, uint64_t base, unsigned width, uint8_t *out)
{
    wv_pack_fields(in, n, base, width, out);
}

static void scalar_unpack(const uint8_t *in, size_t n, uint64_t base, unsigned width, uint64_t tag,
                          uint64_t *out)
{
    if (width == 0)
        wv_unpack_from(in, 0, n, base, 0, tag, out); /* compiles to a fill */
    else
        wv_unpack_from(in, 0, n, base, width, tag, out);
}

const struct wv_pack_kernels wv_scalar_pack = {scalar_survey, scalar_range, scalar_differences,
                                               scalar_sums,   scalar_pack,  scalar_unpack};
