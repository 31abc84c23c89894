/* pit, Elle, qnan and Tacit, by their single-word calls. */
#include "plain/layout.h"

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

#define UNBOX(name, word, type, layout, kind)    \
    static inline bool name(word x, type out[1]) \
    {                                            \
        if (!wv_##layout##_is_##kind(x))         \
            return false;                        \
        *out = wv_##layout##_unbox_##kind(x);    \
        return true;                             \
    }
#define LOOPS(layout, word, double_kind)                             \
    UNBOX(layout##_unbox_doubles, word, double, layout, double_kind) \
    UNBOX(layout##_unbox_ints, word, int64_t, layout, int)           \
    PLAIN_LAYOUT(layout, word)

LOOPS(pit, uint64_t, float)
LOOPS(elle, uint64_t, float)
LOOPS(qnan, uint64_t, double)
LOOPS(tacit, uint32_t, number)

/* ---- Without branches. For each layout, attempts to get and put a double, an int and a singleton
 * ---- */

#define get_elle_double copy_if_finite
#define put_elle_double copy_if_finite
#define get_qnan_double copy_if_finite
#define put_qnan_double copy_if_finite
FLAT_FIELD(elle_int, WV_ELLE_TAG_INT_, WV_PAYLOAD_)
FLAT_FIELD(qnan_int, WV_QNAN_TAG_INT_, WV_QNAN_PAYLOAD_)
FLAT_FIELD(tacit_int, WV_TACIT_NIL, WV_TACIT_VALUE_)

static inline uint64_t get_pit_int(uint64_t x, uint64_t *y)
{
    *y = ((x + 2 * WV_HALF_(WV_PIT_INT_)) >> 1) - WV_HALF_(WV_PIT_INT_);
    return (x + 2 * WV_HALF_(WV_PIT_INT_)) & ~WV_PIT_INT_;
}

static inline uint64_t put_pit_int(uint64_t x, uint64_t *y)
{
    *y = 2 * x;
    return (x + WV_HALF_(WV_PIT_INT_)) & ~WV_MAX_(WV_PIT_INT_);
}

static inline uint64_t get_pit_double(uint64_t x, uint64_t *y)
{
    *y = (x & ~WV_DOUBLE_MAGNITUDE_) | (((x & WV_DOUBLE_MAGNITUDE_) >> 3) + WV_PIT_REBIAS_);
    return ((x & WV_PIT_TAG3_) ^ WV_PIT_TAG_FLOAT_) | ((x >> 55 & 0xFF) - 1 >= 254);
}

static inline uint64_t put_pit_double(uint64_t x, uint64_t *y)
{
    *y = (x & ~WV_DOUBLE_MAGNITUDE_) | (x - WV_PIT_REBIAS_) << 3 | WV_PIT_TAG_FLOAT_;
    return (x & WV_DOUBLE_MAGNITUDE_) - WV_PIT_LEAST_ >= WV_PIT_OVERFLOW_ - WV_PIT_LEAST_;
}

/* Unlike the kernel, these two follow the rounding mode. They take normal numbers only. */
static inline uint64_t get_tacit_double(uint64_t x, uint64_t *y)
{
    float number = 0;
    memcpy(&number, &(uint32_t){(uint32_t)x}, sizeof number);
    memcpy(y, &(double){number}, sizeof *y);
    return (x >> 23 & 0xFF) - 1 >= 254;
}

static inline uint64_t put_tacit_double(uint64_t x, uint64_t *y)
{
    uint32_t word = 0;
    memcpy(&word, &(float){(float)wv_unbox_double(x + WV_DOUBLE_BIAS_)}, sizeof word);
    *y = word;
    return (x >> 52 & 0x7FF) - 897 >= 253;
}

FLAT_SINGLETONS(pit, WV_PIT_NULL, WV_PIT_FALSE, WV_PIT_TRUE, WV_PIT_UNINITIALIZED)
FLAT_SINGLETONS(elle, WV_ELLE_NIL, WV_ELLE_FALSE, WV_ELLE_TRUE, WV_ELLE_UNDEFINED)
FLAT_SINGLETONS(qnan, LACKS, WV_QNAN_FALSE, WV_QNAN_TRUE, LACKS)
FLAT_SINGLETONS(tacit, WV_TACIT_NIL, LACKS, LACKS, LACKS)

FLAT_LAYOUT(pit, uint64_t, false, true)
FLAT_LAYOUT(elle, uint64_t, false, true)
FLAT_LAYOUT(qnan, uint64_t, false, true)
FLAT_LAYOUT(tacit, uint32_t, true, true)
