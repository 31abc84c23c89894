#include "job.h"

/* The limit for kernels that only read: a reduction that compilers turn into vector loads. */
PLAIN(read)
{
    const uint64_t *in = job->in;
    uint64_t any = 0;
    for (size_t i = 0, n = job->n; i < n; i++)
        any |= in[i];
    *(uint64_t *)job->out = any;
    return job->n;
}

PLAIN(box_doubles)
{
    const double *in = job->in;
    WValue *out = job->out;
    size_t n = job->n;
    for (size_t i = 0; i < n; i++)
        out[i] = wv_box_double(in[i]);
    return n;
}

#define PLAIN_BOX(kind)                                 \
    PLAIN(box_##kind##s)                                \
    {                                                   \
        const int64_t *in = job->in;                    \
        WValue *out = job->out;                         \
        size_t n = job->n;                              \
        for (size_t i = 0; i < n; i++) {                \
            if (wv_box_##kind(in[i], &out[i]) != WV_OK) \
                return i;                               \
        }                                               \
        return n;                                       \
    }
#define PLAIN_UNBOX(kind, type)                        \
    PLAIN(unbox_##kind##s)                             \
    {                                                  \
        const WValue *in = job->in;                    \
        void *out = job->out;                          \
        size_t n = job->n;                             \
        for (size_t i = 0; i < n; i++) {               \
            if (!wv_is_##kind(in[i]))                  \
                return i;                              \
            ((type *)out)[i] = wv_unbox_##kind(in[i]); \
        }                                              \
        return n;                                      \
    }

PLAIN_BOX(int)
PLAIN_BOX(instant)
PLAIN_UNBOX(double, double)
PLAIN_UNBOX(int, int64_t)
PLAIN_UNBOX(instant, int64_t)

PLAIN(classify)
{
    const WValue *in = job->in;
    uint8_t *types = job->out;
    size_t n = job->n;
    for (size_t i = 0; i < n; i++)
        types[i] = (uint8_t)wv_type_of(in[i]);
    return n;
}

PLAIN(histogram)
{
    const WValue *in = job->in;
    uint64_t *counts = job->out;
    size_t n = job->n;
    memset(counts, 0, WV_TYPE_COUNT * sizeof *counts);
    for (size_t i = 0; i < n; i++)
        counts[wv_type_of(in[i])]++;
    return n;
}

PLAIN(validate)
{
    const WValue *in = job->in;
    size_t n = job->n;
    for (size_t i = 0; i < n; i++) {
        if (!wv_is_valid(in[i]))
            return i;
    }
    return n;
}
