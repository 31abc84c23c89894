/* Loops over the inline calls, which fall back on the heap's for what does not fit a word.
 * job->context is the heap, or a bench_strings. */
#include "plain/flat.h"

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

static inline wv_status make_int(wv_heap *heap, int64_t i, WValue *out)
{
    return wv_box_int(i, out) == WV_OK ? WV_OK : wv_make_int(heap, i, out);
}

static inline wv_status make_duration(wv_heap *heap, int64_t ns, WValue *out)
{
    return wv_box_duration_ns(ns, out) == WV_OK ? WV_OK : wv_make_duration_ns(heap, ns, out);
}

static inline wv_status make_decimal(wv_heap *heap, int64_t sig, WValue *out)
{
    wv_decimal d = {sig, -2};
    return wv_box_decimal(d, out) == WV_OK ? WV_OK : wv_make_decimal(heap, d, out);
}

static inline wv_status make_euros(wv_heap *heap, int64_t sig, WValue *out)
{
    wv_currency c = {1, sig, -2};
    return wv_box_currency(c, out) == WV_OK ? WV_OK : wv_make_currency(heap, c, out);
}

FLAT_FIELD(duration, WV_TAG_DURATION_, WV_DURATION_NS_)
FLAT_FIELD(decimal, WV_TAG_DECIMAL_ | (WV_DECIMAL_SCALE_ - 1), WV_DECIMAL_SIG_)
FLAT_FIELD(euros, WV_TAG_CURRENCY_ | WV_ONE_(WV_CURRENCY_SYMBOL_ID_) | (WV_CURRENCY_SCALE_ - 1),
           WV_CURRENCY_SIG_)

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

#define PLAIN_NUMBERS(plural, name, read)                                                        \
    static inline wv_status inline_read_##name(const wv_heap *heap, WValue v, int64_t *out)      \
    {                                                                                            \
        uint64_t x = 0;                                                                          \
        if (get_##name(v, &x) != 0)                                                              \
            return read(heap, v, out);                                                           \
        *out = (int64_t)x;                                                                       \
        return WV_OK;                                                                            \
    }                                                                                            \
    PLAIN_LOOP(make_##plural, int64_t, WValue, make_##name(job->context, in[i], &out[i]))        \
    PLAIN_LOOP(read_##plural, WValue, int64_t, inline_read_##name(job->context, in[i], &out[i])) \
    PLAIN_FLAT(make_##plural, uint64_t, uint64_t, put_##name)                                    \
    PLAIN_FLAT(read_##plural, uint64_t, uint64_t, get_##name)

PLAIN_NUMBERS(ints, int, wv_read_int)
PLAIN_NUMBERS(durations, duration, wv_read_duration_ns)
PLAIN_NUMBERS(decimals, decimal, read_decimal)
PLAIN_NUMBERS(currencies, euros, read_euros)

/* ASCII by a table of its words. */
static WValue ascii_words[2][128];

__attribute__((constructor)) static void fill_ascii_words(void)
{
    for (uint32_t c = 0; c < 128; c++) {
        (void)wv_char_of(c, &ascii_words[0][c]);
        (void)wv_batch_lexchars_of(&(char){(char)c}, 1, &ascii_words[1][c], &(size_t){0});
    }
}

static inline wv_status look_up(bool lex, uint8_t c, WValue *out)
{
    return wv_finish_(c < 0x80, ascii_words[lex][c & 0x7F], out);
}

PLAIN_LOOP(chars_of, uint8_t, WValue, look_up(false, in[i], &out[i]))
PLAIN_LOOP(lexchars_of, uint8_t, WValue, look_up(true, in[i], &out[i]))

/* A short string is loaded as a word, so that no branch depends on its length. */
static inline wv_status make_string(const bench_strings *s, size_t start, size_t length,
                                    WValue *out)
{
    uint64_t text = 0;
    if (length > WV_INLINE_STRING_MAX || s->size - start < sizeof text)
        return wv_box_string_inline(s->bytes + start, length, out) == WV_OK
                   ? WV_OK
                   : wv_make_string(s->heap, s->bytes + start, length, out);
    memcpy(&text, s->bytes + start, sizeof text);
    *out = WV_TAG_STRING_ | (text & ~(UINT64_MAX << 8 * length)) << 4 | length << 1;
    return WV_OK;
}

PLAIN(make_strings)
{
    bench_strings s = *(const bench_strings *)job->context;
    WValue *out = job->out;
    size_t n = job->n;
    for (size_t i = 0; i < n; i++) {
        int32_t start = s.offsets[i];
        int32_t end = s.offsets[i + 1];
        if (start < 0 || end < start || (size_t)end > s.size ||
            make_string(&s, (size_t)start, (size_t)(end - start), &out[i]) != WV_OK)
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
        uint64_t mode = (in[i] & WV_STRING_MODE_) >> 1;
        if (mode <= WV_INLINE_STRING_MAX && (in[i] ^ WV_TAG_STRING_) >> 4 >> 8 * mode == 0 &&
            s.size - end >= 8)
            length = wv_unbox_string_inline(in[i], out + end);
        else if (wv_read_string(s.heap, in[i], scratch, &bytes, &length) == WV_OK &&
                 length <= s.size - end)
            memcpy(out + end, bytes, length);
        else
            return i;
        end += length;
        s.offsets[i + 1] = (int32_t)end;
    }
    return n;
}
