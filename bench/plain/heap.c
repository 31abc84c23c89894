/* Loops over the single-value calls. job->context is the heap, or a bench_strings. */
#include "job.h"

#define PLAIN_LOOP(name, in_type, out_type, call) \
    PLAIN(name)                                   \
    {                                             \
        typedef in_type input;                    \
        typedef out_type output;                  \
        const input *in = job->in;                \
        output *out = job->out;                   \
        size_t n = job->n;                        \
        for (size_t i = 0; i < n; i++) {          \
            if ((call) != WV_OK)                  \
                return i;                         \
        }                                         \
        return n;                                 \
    }

static inline wv_status read_decimal(const wv_heap *heap, WValue v, int64_t *out)
{
    wv_decimal d;
    if (wv_read_decimal(heap, v, &d) != WV_OK || d.scale != -2)
        return WV_ERR_TYPE;
    *out = d.sig;
    return WV_OK;
}

static inline wv_status read_euros(const wv_heap *heap, WValue v, int64_t *out)
{
    wv_currency c;
    if (wv_read_currency(heap, v, &c) != WV_OK || c.symbol_id != 1 || c.scale != -2)
        return WV_ERR_TYPE;
    *out = c.sig;
    return WV_OK;
}

/* clang-format off */
PLAIN_LOOP(make_ints, int64_t, WValue, wv_make_int(job->context, in[i], &out[i]))
PLAIN_LOOP(read_ints, WValue, int64_t, wv_read_int(job->context, in[i], &out[i]))
PLAIN_LOOP(make_durations, int64_t, WValue, wv_make_duration_ns(job->context, in[i], &out[i]))
PLAIN_LOOP(read_durations, WValue, int64_t, wv_read_duration_ns(job->context, in[i], &out[i]))
PLAIN_LOOP(make_decimals, int64_t, WValue,
           wv_make_decimal(job->context, (wv_decimal){in[i], -2}, &out[i]))
PLAIN_LOOP(read_decimals, WValue, int64_t, read_decimal(job->context, in[i], &out[i]))
PLAIN_LOOP(make_currencies, int64_t, WValue,
           wv_make_currency(job->context, (wv_currency){1, in[i], -2}, &out[i]))
PLAIN_LOOP(read_currencies, WValue, int64_t, read_euros(job->context, in[i], &out[i]))
PLAIN_LOOP(chars_of, uint8_t, WValue, in[i] < 0x80 ? wv_char_of(in[i], &out[i]) : WV_ERR_MALFORMED)
/* clang-format on */

PLAIN(make_strings)
{
    bench_strings s = *(const bench_strings *)job->context;
    WValue *out = job->out;
    size_t n = job->n;
    for (size_t i = 0; i < n; i++) {
        int32_t start = s.offsets[i];
        int32_t end = s.offsets[i + 1];
        if (start < 0 || end < start || (size_t)end > s.size ||
            wv_make_string(s.heap, s.bytes + start, (size_t)(end - start), &out[i]) != WV_OK)
            return i;
    }
    return n;
}

PLAIN(read_strings)
{
    bench_strings s = *(const bench_strings *)job->context;
    const WValue *in = job->in;
    char *out = job->out;
    size_t n = job->n;
    size_t end = 0;
    for (size_t i = 0; i < n; i++) {
        char scratch[8];
        const char *bytes = NULL;
        size_t length = 0;
        if (wv_read_string(s.heap, in[i], scratch, &bytes, &length) != WV_OK ||
            length > s.size - end)
            return i;
        memcpy(out + end, bytes, length);
        end += length;
        s.offsets[i + 1] = (int32_t)end;
    }
    return n;
}
