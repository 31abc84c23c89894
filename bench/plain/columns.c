#include "columns.h"

/* Where a branch would be unpredictable these loops select instead, which is the faster way. */

static inline bool bit_at(const uint8_t *bits, size_t at) { return bits[at / 8] >> at % 8 & 1; }

/* Gathers bits in a register, and keeps those around them in the first and last byte. */
typedef struct bit_sink {
    uint8_t *next;
    unsigned byte, count;
} bit_sink;

static inline bit_sink sink_open(const columns_context *context)
{
    uint8_t *next = context->bytes + context->offset / 8;
    unsigned count = context->offset % 8;
    return (bit_sink){next, *next & ((1U << count) - 1), count};
}

static inline void sink_put(bit_sink *sink, bool bit)
{
    sink->byte |= (unsigned)bit << sink->count;
    if (++sink->count == 8) {
        *sink->next++ = (uint8_t)sink->byte;
        sink->byte = sink->count = 0;
    }
}

static inline void sink_close(const bit_sink *sink)
{
    if (sink->count != 0)
        *sink->next = (uint8_t)((*sink->next & ~0U << sink->count) | sink->byte);
}

PLAIN(split)
{
    columns_context *context = job->context;
    const WValue *in = job->in;
    uint8_t *types = context->bytes;
    size_t n = job->n;
    uint64_t counts[WV_TYPE_COUNT] = {0};
    for (size_t i = 0; i < n; i++) {
        wv_type type = wv_type_of(in[i]);
        types[i] = (uint8_t)type;
        counts[type]++;
    }
    WValue *next[WV_TYPE_COUNT] = {job->out};
    for (size_t type = 1; type < WV_TYPE_COUNT; type++)
        next[type] = next[type - 1] + counts[type - 1];
    for (size_t i = 0; i < n; i++)
        *next[types[i]]++ = in[i];
    memcpy(context->counts, counts, sizeof counts);
    return n;
}

PLAIN(merge)
{
    const columns_context *context = job->context;
    const uint8_t *types = context->bytes;
    WValue *out = job->out;
    size_t n = job->n;
    const WValue *next[WV_TYPE_COUNT];
    const WValue *end[WV_TYPE_COUNT];
    for (size_t type = 0; type < WV_TYPE_COUNT; type++) {
        next[type] = type == 0 ? job->in : end[type - 1];
        end[type] = next[type] + context->counts[type];
    }
    for (size_t i = 0; i < n; i++) {
        uint8_t type = types[i];
        if (type >= WV_TYPE_COUNT || next[type] == end[type])
            return i;
        out[i] = *next[type]++;
    }
    return n;
}

PLAIN(box_nullable_doubles)
{
    const columns_context *context = job->context;
    const uint8_t *validity = context->bytes;
    size_t offset = context->offset;
    const double *in = job->in;
    WValue *out = job->out;
    size_t n = job->n;
    for (size_t i = 0; i < n; i++)
        out[i] = wv_box_double(in[i]) & (0 - (uint64_t)bit_at(validity, offset + i));
    return n;
}

#define PLAIN_BOX_NULLABLE(kind)                                    \
    PLAIN(box_nullable_##kind##s)                                   \
    {                                                               \
        const columns_context *context = job->context;              \
        const uint8_t *validity = context->bytes;                   \
        const int64_t *in = job->in;                                \
        WValue *out = job->out;                                     \
        size_t n = job->n;                                          \
        for (size_t i = 0, offset = context->offset; i < n; i++) {  \
            int64_t valid = -(int64_t)bit_at(validity, offset + i); \
            WValue v = WV_NIL;                                      \
            if (wv_box_##kind(in[i] & valid, &v) != WV_OK)          \
                return i;                                           \
            out[i] = v & (uint64_t)valid;                           \
        }                                                           \
        return n;                                                   \
    }
#define PLAIN_UNBOX_NULLABLE(kind, type)                        \
    PLAIN(unbox_nullable_##kind##s)                             \
    {                                                           \
        bit_sink validity = sink_open(job->context);            \
        const WValue *in = job->in;                             \
        uint64_t *out = job->out;                               \
        size_t i = 0;                                           \
        for (size_t n = job->n; i < n; i++) {                   \
            uint64_t valid = 0 - (uint64_t)wv_is_##kind(in[i]); \
            type value = wv_unbox_##kind(in[i]);                \
            uint64_t bits = 0;                                  \
            if ((in[i] & ~valid) != WV_NIL)                     \
                break;                                          \
            memcpy(&bits, &value, sizeof bits);                 \
            out[i] = bits & valid;                              \
            sink_put(&validity, valid != 0);                    \
        }                                                       \
        sink_close(&validity);                                  \
        return i;                                               \
    }

PLAIN_BOX_NULLABLE(int)
PLAIN_BOX_NULLABLE(instant)
PLAIN_UNBOX_NULLABLE(double, double)
PLAIN_UNBOX_NULLABLE(int, int64_t)
PLAIN_UNBOX_NULLABLE(instant, int64_t)

/* Unlike the kernel, this loses subnormals when the CPU is set to flush them. */
PLAIN(box_floats)
{
    const float *in = job->in;
    WValue *out = job->out;
    size_t n = job->n;
    for (size_t i = 0; i < n; i++)
        out[i] = wv_box_double(in[i]);
    return n;
}

PLAIN(box_int32s)
{
    const int32_t *in = job->in;
    WValue *out = job->out;
    size_t n = job->n;
    for (size_t i = 0; i < n; i++)
        (void)wv_box_int(in[i], &out[i]);
    return n;
}

PLAIN(unbox_numbers)
{
    const WValue *in = job->in;
    double *out = job->out;
    size_t n = job->n;
    for (size_t i = 0; i < n; i++) {
        bool is_int = wv_is_int(in[i]);
        double either[2] = {wv_unbox_double(in[i]), (double)wv_unbox_int(in[i])};
        if (is_int + wv_is_double(in[i]) == 0)
            return i;
        out[i] = either[is_int];
    }
    return n;
}

PLAIN(box_bools)
{
    const uint8_t *bits = job->in;
    WValue *out = job->out;
    size_t offset = ((const columns_context *)job->context)->offset;
    size_t n = job->n;
    for (size_t i = 0; i < n; i++)
        out[i] = wv_box_bool(bit_at(bits, offset + i));
    return n;
}

#define PLAIN_BITMAP(name, test)                       \
    PLAIN(name)                                        \
    {                                                  \
        const columns_context *context = job->context; \
        bit_sink bits = sink_open(context);            \
        uint32_t wanted = context->wanted;             \
        const WValue *in = job->in;                    \
        size_t n = job->n;                             \
        uint64_t set = 0;                              \
        for (size_t i = 0; i < n; i++) {               \
            bool bit = test(in[i], wanted);            \
            sink_put(&bits, bit);                      \
            set += bit;                                \
        }                                              \
        sink_close(&bits);                             \
        *(uint64_t *)job->out = set;                   \
        return n;                                      \
    }
#define IS_TRUTHY(v, wanted) ((void)(wanted), wv_is_truthy(v))
#define IS_WANTED(v, wanted) ((wanted) >> wv_type_of(v) & 1)

PLAIN_BITMAP(truthy, IS_TRUTHY)
PLAIN_BITMAP(match_types, IS_WANTED)
