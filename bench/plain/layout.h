/* The plain loops of a layout, made from its functions on single words. Where one of those returns
 * false, its loop asks the job's callback or stops. */
#ifndef BENCH_PLAIN_LAYOUT_H
#define BENCH_PLAIN_LAYOUT_H

#include "plain/flat.h"

#include <wvcodec/layout.h>

static inline bool give(uint64_t x, uint64_t *out)
{
    *out = x;
    return true;
}

static inline bool import_int(int64_t i, WValue *out) { return wv_box_int(i, out) == WV_OK; }
static inline bool import_double(double d, WValue *out) { return give(wv_box_double(d), out); }

#define PLAIN_BOXED(name, from, to, callback)                                                    \
    PLAIN(name)                                                                                  \
    {                                                                                            \
        const wv_layout_options *options = job->context;                                         \
        const from *in = job->in;                                                                \
        void *out = job->out;                                                                    \
        size_t n = job->n;                                                                       \
        for (size_t i = 0; i < n; i++) {                                                         \
            uint64_t made = 0;                                                                   \
            if (name(in[i], (to *)out + i))                                                      \
                continue;                                                                        \
            if (options->callback(options->context, WV_ERR_REFERENCE, i, in[i], &made) != WV_OK) \
                return i;                                                                        \
            ((to *)out)[i] = (to)made;                                                           \
        }                                                                                        \
        return n;                                                                                \
    }
#define PLAIN_NUMBERS(name, from, to)        \
    PLAIN(name)                              \
    {                                        \
        const from *in = job->in;            \
        void *out = job->out;                \
        size_t n = job->n;                   \
        for (size_t i = 0; i < n; i++) {     \
            if (!name(in[i], (to *)out + i)) \
                return i;                    \
        }                                    \
        return n;                            \
    }
#define PLAIN_LAYOUT(layout, word)                        \
    PLAIN_BOXED(layout##_import, word, WValue, on_import) \
    PLAIN_BOXED(layout##_export, WValue, word, on_export) \
    PLAIN_NUMBERS(layout##_box_doubles, double, word)     \
    PLAIN_NUMBERS(layout##_box_ints, int64_t, word)       \
    PLAIN_NUMBERS(layout##_unbox_doubles, word, double)   \
    PLAIN_NUMBERS(layout##_unbox_ints, word, int64_t)

/* ---- Without branches: from attempts to get and put a double, an int and a singleton ---- */

static inline uint64_t copy_if_finite(uint64_t bits, uint64_t *y)
{
    *y = bits;
    return (bits & WV_DOUBLE_EXPONENT_) == WV_DOUBLE_EXPONENT_;
}

/* The singletons' words, by WValue. */
#define LACKS 1 /* which is no layout's singleton */
#define FLAT_SINGLETONS(layout, nil, no, yes, undef)                           \
    static inline uint64_t get_##layout##_singleton(uint64_t x, uint64_t *y)   \
    {                                                                          \
        *y = (uint64_t)((no) != LACKS && x == (no)) +                          \
             2 * (uint64_t)((yes) != LACKS && x == (yes)) +                    \
             3 * (uint64_t)((undef) != LACKS && x == (undef));                 \
        return (uint64_t)(*y == 0) & (uint64_t)((nil) == LACKS || x != (nil)); \
    }                                                                          \
    static inline uint64_t put_##layout##_singleton(uint64_t x, uint64_t *y)   \
    {                                                                          \
        *y = (mask_if((nil) != LACKS && x == WV_NIL) & (nil)) |                \
             (mask_if((no) != LACKS && x == WV_FALSE) & (no)) |                \
             (mask_if((yes) != LACKS && x == WV_TRUE) & (yes)) |               \
             (mask_if((undef) != LACKS && x == WV_UNDEF) & (undef));           \
        return (no) == 0 ? x > WV_TRUE : *y == 0;                              \
    }

/* A chunk is tried as doubles, then as ints, then as a mix. Tacit's int 0 is its nil. */
#define FLAT_DIRECTION(layout, call, verb, from, to)                                            \
    static inline uint64_t layout##_##call##_any(uint64_t x, uint64_t *y)                       \
    {                                                                                           \
        uint64_t ys[3];                                                                         \
        bool is_double = layout##_##call##_double(x, &ys[0]) == 0;                              \
        bool is_int = layout##_##call##_int(x, &ys[1]) == 0;                                    \
        bool is_singleton = verb##_##layout##_singleton(x, &ys[2]) == 0;                        \
        *y = choose(is_double, ys[0], choose(is_int, ys[1], ys[2]));                            \
        return !(is_double | is_int | is_singleton);                                            \
    }                                                                                           \
    FLAT_LOOP(layout##_##call##_mixed, from, to, layout##_##call##_any,                         \
              PLAIN_NAME(layout##_##call, PLAIN_BUILD))                                         \
    FLAT_LOOP(layout##_##call##_ints, from, to, layout##_##call##_int, layout##_##call##_mixed) \
    PLAIN_FLAT_OR(layout##_##call, from, to, layout##_##call##_double, layout##_##call##_ints)
#define FLAT_LAYOUT(layout, word, zero_is_nil, has_ints)                       \
    static inline uint64_t layout##_import_double(uint64_t x, uint64_t *y)     \
    {                                                                          \
        uint64_t trouble = get_##layout##_double(x, y);                        \
        *y += WV_DOUBLE_BIAS_;                                                 \
        return trouble;                                                        \
    }                                                                          \
    static inline uint64_t layout##_export_double(uint64_t x, uint64_t *y)     \
    {                                                                          \
        return put_##layout##_double(x - WV_DOUBLE_BIAS_, y);                  \
    }                                                                          \
    static inline uint64_t layout##_import_int(uint64_t x, uint64_t *y)        \
    {                                                                          \
        uint64_t trouble = get_##layout##_int(x, &x);                          \
        (void)put_int(x, y);                                                   \
        return (has_ints) ? trouble | ((zero_is_nil) && x == 0) : 1;           \
    }                                                                          \
    static inline uint64_t layout##_export_int(uint64_t x, uint64_t *y)        \
    {                                                                          \
        uint64_t trouble = get_int(x, &x);                                     \
        return trouble | put_##layout##_int(x, y) | ((zero_is_nil) && x == 0); \
    }                                                                          \
    FLAT_DIRECTION(layout, import, get, word, uint64_t)                        \
    FLAT_DIRECTION(layout, export, put, uint64_t, word)                        \
    PLAIN_FLAT(layout##_box_doubles, uint64_t, word, put_##layout##_double)    \
    PLAIN_FLAT(layout##_box_ints, uint64_t, word, put_##layout##_int)          \
    PLAIN_FLAT(layout##_unbox_doubles, word, uint64_t, get_##layout##_double)  \
    PLAIN_FLAT(layout##_unbox_ints, word, uint64_t, get_##layout##_int)

#endif
