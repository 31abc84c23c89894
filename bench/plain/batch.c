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

/* wv_type_of branches, and on a random mix most of its time goes on mispredictions. This is what a
 * user who knew that might write. A row is a tag with its subtype, from FFF8 up to 0000, and then
 * any double; a column is a word below 16, or else its lowest bit. */
enum { TAG_ROWS = 73, LOW_COLUMNS = 18 };
static uint8_t type_table[TAG_ROWS][32];

__attribute__((constructor)) static void fill_type_table(void)
{
    for (uint64_t row = 0; row < TAG_ROWS; row++) {
        for (uint64_t low = 0; low < LOW_COLUMNS; low++)
            type_table[row][low] = (uint8_t)wv_type_of((row - 64) << 45 | low);
    }
}

static inline uint8_t type_by_table(WValue v)
{
    uint64_t row = (v + (UINT64_C(64) << 45)) >> 45;
    uint64_t low = 16 + (v & 1);
    return type_table[row < TAG_ROWS - 1 ? row : TAG_ROWS - 1][v < low ? v : low];
}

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
PLAIN_TYPES(_by_table, type_by_table)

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
