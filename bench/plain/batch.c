#include "plain/flat.h"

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

PLAIN_FLAT(box_doubles, uint64_t, uint64_t, put_double)
PLAIN_FLAT(box_ints, uint64_t, uint64_t, put_int)
PLAIN_FLAT(box_instants, uint64_t, uint64_t, put_instant)
PLAIN_FLAT(unbox_doubles, uint64_t, uint64_t, get_double)
PLAIN_FLAT(unbox_ints, uint64_t, uint64_t, get_int)
PLAIN_FLAT(unbox_instants, uint64_t, uint64_t, get_instant)

#define PLAIN_TYPES(suffix, type_of)                       \
    PLAIN(classify##suffix)                                \
    {                                                      \
        const WValue *in = job->in;                        \
        uint8_t *types = job->out;                         \
        size_t n = job->n;                                 \
        for (size_t i = 0; i < n; i++)                     \
            types[i] = (uint8_t)type_of(in[i]);            \
        return n;                                          \
    }                                                      \
    PLAIN(histogram##suffix)                               \
    {                                                      \
        const WValue *in = job->in;                        \
        uint64_t *counts = job->out;                       \
        size_t n = job->n;                                 \
        memset(counts, 0, WV_TYPE_COUNT * sizeof *counts); \
        for (size_t i = 0; i < n; i++)                     \
            counts[type_of(in[i])]++;                      \
        return n;                                          \
    }

PLAIN_TYPES(, wv_type_of)
PLAIN_TYPES(_flat, type_by_table)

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

PLAIN(validate_flat)
{
    for (size_t i = 0, n = job->n; i < n; i += FLAT_CHUNK) {
        bench_job chunk = {.in = (const WValue *)job->in + i,
                           .n = n - i < FLAT_CHUNK ? n - i : FLAT_CHUNK};
        const WValue *in = chunk.in;
        uint64_t carries = 0; /* an exponent of all ones carries into the sign bit */
        uint64_t doubts = 0;
        for (size_t k = 0; k < chunk.n; k++)
            carries |=
                ((in[k] - WV_DOUBLE_BIAS_) & WV_DOUBLE_EXPONENT_) + WV_ONE_(WV_DOUBLE_EXPONENT_);
        for (size_t k = 0, count = carries >> 63 != 0 ? chunk.n : 0; k < count; k++)
            doubts |= !is_plainly_valid(in[k]);
        size_t done = doubts != 0 ? PLAIN_NAME(validate, PLAIN_BUILD)(&chunk) : chunk.n;
        if (done < chunk.n)
            return i + done;
    }
    return job->n;
}
