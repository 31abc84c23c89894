#include "columns.h"
#include "plain/flat.h"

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

static inline uint8_t type_by_branches(WValue v) { return (uint8_t)wv_type_of(v); }

static inline __attribute__((always_inline)) size_t split(const bench_job *job,
                                                          uint8_t (*type_of)(WValue))
{
    columns_context *context = job->context;
    const WValue *in = job->in;
    uint8_t *types = context->bytes;
    size_t n = job->n;
    uint64_t counts[WV_TYPE_COUNT] = {0};
    for (size_t i = 0; i < n; i++) {
        uint8_t type = type_of(in[i]);
        types[i] = type;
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

PLAIN(split) { return split(job, type_by_branches); }
PLAIN(split_flat) { return split(job, type_by_table); }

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

/* ---- Bitmaps 32 bits at a time, so that the inner loops can be vectorised ---- */

static inline uint64_t get_bits(const uint8_t *bits, size_t at, size_t count)
{
    uint64_t window = 0;
    for (size_t k = 0; 8 * k < at % 8 + count; k++)
        window |= (uint64_t)bits[at / 8 + k] << 8 * k;
    return window >> at % 8;
}

static inline void sink_put_many(bit_sink *sink, uint64_t bits, size_t count)
{
    bits = bits << sink->count | sink->byte;
    for (sink->count += (unsigned)count; sink->count >= 8; sink->count -= 8, bits >>= 8)
        *sink->next++ = (uint8_t)bits;
    sink->byte = (unsigned)bits;
}

#define FOR_CHUNKS(job) \
    for (size_t i = 0, n = (job)->n, count = 0; (count = n - i < 32 ? n - i : 32) != 0; i += count)

/* A refusal is left to the careful loop, from the start. That is right unless the call is in place.
 */
#define FLAT_NULLABLE(kind)                                                     \
    PLAIN(box_nullable_##kind##s_flat)                                          \
    {                                                                           \
        const columns_context context = *(const columns_context *)job->context; \
        FOR_CHUNKS (job) {                                                      \
            const uint64_t *in = (const uint64_t *)job->in + i;                 \
            uint64_t *out = (uint64_t *)job->out + i;                           \
            uint64_t bits = get_bits(context.bytes, context.offset + i, count); \
            uint64_t trouble = 0;                                               \
            uint64_t y = 0;                                                     \
            for (size_t k = 0; k < count; k++)                                  \
                trouble |= put_##kind(in[k], &y) & (0 - (bits >> k & 1));       \
            if (trouble != 0)                                                   \
                return PLAIN_NAME(box_nullable_##kind##s, PLAIN_BUILD)(job);    \
            for (size_t k = 0; k < count; k++) {                                \
                (void)put_##kind(in[k], &y);                                    \
                out[k] = y & (0 - (bits >> k & 1));                             \
            }                                                                   \
        }                                                                       \
        return job->n;                                                          \
    }                                                                           \
    PLAIN(unbox_nullable_##kind##s_flat)                                        \
    {                                                                           \
        bit_sink validity = sink_open(job->context);                            \
        FOR_CHUNKS (job) {                                                      \
            const uint64_t *in = (const uint64_t *)job->in + i;                 \
            uint64_t *out = (uint64_t *)job->out + i;                           \
            uint64_t bits = 0;                                                  \
            uint64_t trouble = 0;                                               \
            uint64_t y = 0;                                                     \
            for (size_t k = 0; k < count; k++)                                  \
                trouble |= in[k] & mask_if(get_##kind(in[k], &y) != 0);         \
            if (trouble != 0)                                                   \
                return PLAIN_NAME(unbox_nullable_##kind##s, PLAIN_BUILD)(job);  \
            for (size_t k = 0; k < count; k++) {                                \
                uint64_t valid = in[k] != WV_NIL;                               \
                (void)get_##kind(in[k], &y);                                    \
                out[k] = y & (0 - valid);                                       \
                bits |= valid << k;                                             \
            }                                                                   \
            sink_put_many(&validity, bits, count);                              \
        }                                                                       \
        sink_close(&validity);                                                  \
        return job->n;                                                          \
    }

FLAT_NULLABLE(double)
FLAT_NULLABLE(int)
FLAT_NULLABLE(instant)

PLAIN(box_bools_flat)
{
    size_t offset = ((const columns_context *)job->context)->offset;
    FOR_CHUNKS (job) {
        uint64_t bits = get_bits(job->in, offset + i, count);
        WValue *out = (WValue *)job->out + i;
        for (size_t k = 0; k < count; k++)
            out[k] = WV_FALSE + (bits >> k & 1);
    }
    return job->n;
}

/* Placed in the fraction of 2^52, an int is converted by a subtraction. */
static inline uint64_t get_number(uint64_t x, uint64_t *y)
{
    const uint64_t zero = (UINT64_C(0x433) << 52 | WV_HALF_(WV_PAYLOAD_));
    double whole = wv_unbox_double(((x & WV_PAYLOAD_) ^ zero) + WV_DOUBLE_BIAS_) -
                   wv_unbox_double(zero + WV_DOUBLE_BIAS_);
    memcpy(y, &whole, sizeof whole);
    *y = choose(wv_is_int(x), *y, x - WV_DOUBLE_BIAS_);
    return (uint64_t)!wv_is_int(x) & (uint64_t)!wv_is_double(x);
}

PLAIN_FLAT(unbox_numbers, uint64_t, uint64_t, get_number)

#define FLAT_BITMAP(name, test)                                            \
    PLAIN(name##_flat)                                                     \
    {                                                                      \
        bit_sink sink = sink_open(job->context);                           \
        uint32_t wanted = ((const columns_context *)job->context)->wanted; \
        uint64_t set = 0;                                                  \
        FOR_CHUNKS (job) {                                                 \
            const WValue *in = (const WValue *)job->in + i;                \
            uint64_t bits = 0;                                             \
            for (size_t k = 0; k < count; k++)                             \
                bits |= (uint64_t)test(in[k], wanted) << k;                \
            sink_put_many(&sink, bits, count);                             \
            set += (uint64_t)__builtin_popcountll(bits);                   \
        }                                                                  \
        sink_close(&sink);                                                 \
        *(uint64_t *)job->out = set;                                       \
        return job->n;                                                     \
    }
#define IS_WANTED_BY_TABLE(v, wanted) ((wanted) >> type_by_table(v) & 1)

FLAT_BITMAP(truthy, IS_TRUTHY)
FLAT_BITMAP(match_types, IS_WANTED_BY_TABLE)
