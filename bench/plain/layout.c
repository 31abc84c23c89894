/* The other layouts by their single-word calls. Where a function here returns false, its loop asks
 * the job's callback or stops. */
#include "job.h"

#include <wvcodec/layout.h>

static inline bool give(uint64_t x, uint64_t *out)
{
    *out = x;
    return true;
}

static inline bool import_int(int64_t i, WValue *out) { return wv_box_int(i, out) == WV_OK; }
static inline bool import_double(double d, WValue *out) { return give(wv_box_double(d), out); }

/* ---- Elle ---- */

static inline bool elle_box_doubles(double d, uint64_t *out)
{
    return give(wv_elle_box_float(d), out);
}
static inline bool elle_box_ints(int64_t i, uint64_t *out)
{
    return wv_elle_box_int(i, out) == WV_OK;
}

static inline bool elle_import(uint64_t word, WValue *out)
{
    if (wv_elle_is_float(word))
        return import_double(wv_elle_unbox_float(word), out);
    if (wv_elle_is_int(word))
        return import_int(wv_elle_unbox_int(word), out);
    if (word - WV_ELLE_NIL <= WV_TRUE)
        return give(word - WV_ELLE_NIL, out);
    return word == WV_ELLE_UNDEFINED && give(WV_UNDEF, out);
}

static inline bool elle_export(WValue v, uint64_t *out)
{
    static const uint64_t singletons[] = {WV_ELLE_NIL, WV_ELLE_FALSE, WV_ELLE_TRUE,
                                          WV_ELLE_UNDEFINED};
    if (wv_is_double(v))
        return elle_box_doubles(wv_unbox_double(v), out);
    if (wv_is_int(v))
        return elle_box_ints(wv_unbox_int(v), out);
    return v <= WV_UNDEF && give(singletons[v], out);
}

/* ---- qnan ---- */

static inline bool qnan_box_doubles(double d, uint64_t *out)
{
    return give(wv_qnan_box_double(d), out);
}
static inline bool qnan_box_ints(int64_t i, uint64_t *out)
{
    return wv_qnan_box_int(i, out) == WV_OK;
}

static inline bool qnan_import(uint64_t word, WValue *out)
{
    if (wv_qnan_is_double(word))
        return import_double(wv_qnan_unbox_double(word), out);
    if (wv_qnan_is_int(word))
        return import_int(wv_qnan_unbox_int(word), out);
    return word - WV_QNAN_FALSE <= 1 && give(word - WV_QNAN_FALSE + WV_FALSE, out);
}

static inline bool qnan_export(WValue v, uint64_t *out)
{
    if (wv_is_double(v))
        return qnan_box_doubles(wv_unbox_double(v), out);
    if (wv_is_int(v))
        return qnan_box_ints(wv_unbox_int(v), out);
    return wv_is_bool(v) && give(v - WV_FALSE + WV_QNAN_FALSE, out);
}

/* ---- pit ---- */

static inline bool pit_box_doubles(double d, uint64_t *out)
{
    return wv_pit_box_float(d, true, out) == WV_OK;
}
static inline bool pit_box_ints(int64_t i, uint64_t *out)
{
    return wv_pit_box_int(i, out) == WV_OK ||
           (i >= WV_INT_MIN && i <= WV_INT_MAX && pit_box_doubles((double)i, out));
}

static inline bool pit_import(uint64_t word, WValue *out)
{
    static const uint8_t singletons[WV_PIT_TRUE + 1] = {[WV_PIT_NULL] = 1 + WV_NIL,
                                                        [WV_PIT_FALSE] = 1 + WV_FALSE,
                                                        [WV_PIT_TRUE] = 1 + WV_TRUE,
                                                        [WV_PIT_UNINITIALIZED] = 1 + WV_UNDEF};
    char bytes[8];
    if (wv_pit_is_int(word))
        return import_int(wv_pit_unbox_int(word), out);
    if (wv_pit_is_float(word))
        return import_double(wv_pit_unbox_float(word), out);
    if (word <= WV_PIT_TRUE && singletons[word] != 0)
        return give(singletons[word] - UINT64_C(1), out);
    uint64_t again = 0;
    size_t length = wv_pit_unbox_string(word, bytes);
    return wv_pit_box_string(bytes, length, &again) == WV_OK && again == word &&
           wv_box_string_inline(bytes, length, out) == WV_OK;
}

static inline bool pit_export(WValue v, uint64_t *out)
{
    static const uint64_t singletons[] = {WV_PIT_NULL, WV_PIT_FALSE, WV_PIT_TRUE,
                                          WV_PIT_UNINITIALIZED};
    char bytes[8];
    if (wv_is_double(v))
        return pit_box_doubles(wv_unbox_double(v), out);
    if (wv_is_int(v))
        return pit_box_ints(wv_unbox_int(v), out);
    if (v <= WV_UNDEF)
        return give(singletons[v], out);
    return wv_is_string(v) && wv_string_mode_of(v) == WV_STRING_INLINE &&
           wv_pit_box_string(bytes, wv_unbox_string_inline(v, bytes), out) == WV_OK;
}

/* ---- Tacit ---- */

static inline bool tacit_box_doubles(double d, uint32_t *out)
{
    return wv_tacit_box_number(d, true, out) == WV_OK;
}
static inline bool tacit_box_ints(int64_t i, uint32_t *out)
{
    return wv_tacit_box_int(i, out) == WV_OK ||
           (i >= WV_INT_MIN && i <= WV_INT_MAX &&
            wv_tacit_box_number((double)i, false, out) == WV_OK);
}

static inline bool tacit_import(uint32_t word, WValue *out)
{
    if (wv_tacit_is_number(word))
        return import_double(wv_tacit_unbox_number(word), out);
    if (word == WV_TACIT_NIL)
        return give(WV_NIL, out);
    return wv_tacit_is_int(word) && import_int(wv_tacit_unbox_int(word), out);
}

static inline bool tacit_export(WValue v, uint32_t *out)
{
    if (wv_is_double(v))
        return tacit_box_doubles(wv_unbox_double(v), out);
    if (wv_is_int(v))
        return wv_unbox_int(v) == 0 ? tacit_box_doubles(0, out)
                                    : tacit_box_ints(wv_unbox_int(v), out);
    return wv_is_nil(v) && wv_tacit_box_int(0, out) == WV_OK;
}

/* ---- The loops ---- */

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
#define PLAIN_BOX(name, from, to)            \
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
#define PLAIN_UNBOX(name, from, to, layout, kind)               \
    PLAIN(name)                                                 \
    {                                                           \
        const from *in = job->in;                               \
        void *out = job->out;                                   \
        size_t n = job->n;                                      \
        for (size_t i = 0; i < n; i++) {                        \
            if (!wv_##layout##_is_##kind(in[i]))                \
                return i;                                       \
            ((to *)out)[i] = wv_##layout##_unbox_##kind(in[i]); \
        }                                                       \
        return n;                                               \
    }
#define PLAIN_LAYOUT(layout, word, double_kind)                            \
    PLAIN_BOXED(layout##_import, word, WValue, on_import)                  \
    PLAIN_BOXED(layout##_export, WValue, word, on_export)                  \
    PLAIN_BOX(layout##_box_doubles, double, word)                          \
    PLAIN_BOX(layout##_box_ints, int64_t, word)                            \
    PLAIN_UNBOX(layout##_unbox_doubles, word, double, layout, double_kind) \
    PLAIN_UNBOX(layout##_unbox_ints, word, int64_t, layout, int)

PLAIN_LAYOUT(pit, uint64_t, float)
PLAIN_LAYOUT(elle, uint64_t, float)
PLAIN_LAYOUT(qnan, uint64_t, double)
PLAIN_LAYOUT(tacit, uint32_t, number)
