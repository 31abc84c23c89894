/* The layouts of widely used runtimes, each with its constants compiled in. */
#include "plain/layout.h"

static inline uint64_t bits_of(double d)
{
    uint64_t bits = 0;
    memcpy(&bits, &d, sizeof bits);
    return bits;
}

static inline double double_of(uint64_t bits)
{
    double d = 0;
    memcpy(&d, &bits, sizeof d);
    return d;
}

static inline bool is_number(uint64_t bits)
{
    return (bits & WV_DOUBLE_MAGNITUDE_) <= WV_DOUBLE_EXPONENT_;
}

/* Added to 1.5 * 2^52, a small integer is the low bits of the sum. Unlike a cast, that can be
 * vectorised for AVX2; unlike the kernels, it follows the rounding mode and may raise exceptions.
 */
#define MAGIC 0x1.8p52

static inline uint64_t put_whole_double(uint64_t bias, uint64_t x, uint64_t *y)
{
    *y = bits_of(double_of(x + bits_of(MAGIC)) - MAGIC) + bias;
    return (x + (UINT64_C(1) << 51)) >> 52;
}

static inline uint64_t get_whole_double(uint64_t bias, uint64_t x, uint64_t *y)
{
    double sum = double_of(x - bias) + MAGIC;
    *y = bits_of(sum) - bits_of(MAGIC);
    return (bits_of(sum - MAGIC) ^ (x - bias)) | (*y + (UINT64_C(1) << 51)) >> 52;
}

/* The functions that follow from a layout's attempts. */
#define FROM_ATTEMPTS(layout, has_ints)                                                      \
    static inline bool layout##_import(uint64_t word, WValue *out)                           \
    {                                                                                        \
        uint64_t y = 0;                                                                      \
        if (layout##_read_double(word, &y))                                                  \
            return give(y + WV_DOUBLE_BIAS_, out);                                           \
        if ((has_ints) && get_##layout##_int(word, &y) == 0)                                 \
            return import_int((int64_t)y, out);                                              \
        return layout##_may_be_singleton(word) && get_##layout##_singleton(word, &y) == 0 && \
               give(y, out);                                                                 \
    }                                                                                        \
    static inline bool layout##_export(WValue v, uint64_t *out)                              \
    {                                                                                        \
        uint64_t y = 0;                                                                      \
        if (wv_is_double(v))                                                                 \
            return layout##_box_doubles(wv_unbox_double(v), out);                            \
        if (wv_is_int(v))                                                                    \
            return layout##_box_ints(wv_unbox_int(v), out);                                  \
        return v <= WV_UNDEF && put_##layout##_singleton(v, &y) == 0 && give(y, out);        \
    }                                                                                        \
    static inline bool layout##_unbox_doubles(uint64_t word, double *out)                    \
    {                                                                                        \
        uint64_t y = 0;                                                                      \
        if (!layout##_read_double(word, &y))                                                 \
            return false;                                                                    \
        *out = double_of(y);                                                                 \
        return true;                                                                         \
    }                                                                                        \
    static inline bool layout##_unbox_ints(uint64_t word, int64_t *out)                      \
    {                                                                                        \
        uint64_t y = 0;                                                                      \
        if (get_##layout##_int(word, &y) != 0)                                               \
            return false;                                                                    \
        *out = (int64_t)y;                                                                   \
        return true;                                                                         \
    }                                                                                        \
    PLAIN_LAYOUT(layout, uint64_t)                                                           \
    FLAT_LAYOUT(layout, uint64_t, false, has_ints)

/* ---- NaN-boxing. Ints have 32 bits, and `int_tag` is LACKS if there are none. ---- */

#define NANBOX(layout, bias, nan, int_tag, nil, no, yes, undef)                              \
    static inline uint64_t get_##layout##_double(uint64_t x, uint64_t *y)                    \
    {                                                                                        \
        return copy_if_finite(x - (bias), y);                                                \
    }                                                                                        \
    static inline uint64_t put_##layout##_double(uint64_t x, uint64_t *y)                    \
    {                                                                                        \
        uint64_t trouble = copy_if_finite(x, y);                                             \
        *y += (bias);                                                                        \
        return trouble;                                                                      \
    }                                                                                        \
    static inline uint64_t get_##layout##_int(uint64_t x, uint64_t *y)                       \
    {                                                                                        \
        return (int_tag) == LACKS ? get_whole_double(bias, x, y)                             \
                                  : get_field(int_tag, UINT32_MAX, x, y);                    \
    }                                                                                        \
    static inline uint64_t put_##layout##_int(uint64_t x, uint64_t *y)                       \
    {                                                                                        \
        return (int_tag) == LACKS ? put_whole_double(bias, x, y)                             \
                                  : put_field(int_tag, UINT32_MAX, x, y);                    \
    }                                                                                        \
    static inline bool layout##_read_double(uint64_t word, uint64_t *bits)                   \
    {                                                                                        \
        if (is_number(word - (bias)))                                                        \
            return give(word - (bias), bits);                                                \
        return (word ^ (nan)) << 1 == 0 && give(WV_DOUBLE_NAN_, bits);                       \
    }                                                                                        \
    static inline bool layout##_may_be_singleton(uint64_t word)                              \
    {                                                                                        \
        return word == (nil) || word == (no) || word == (yes) ||                             \
               ((undef) != LACKS && word == (undef));                                        \
    }                                                                                        \
    static inline bool layout##_box_doubles(double d, uint64_t *out)                         \
    {                                                                                        \
        return give(is_number(bits_of(d)) ? bits_of(d) + (bias) : (nan), out);               \
    }                                                                                        \
    static inline bool layout##_box_ints(int64_t i, uint64_t *out)                           \
    {                                                                                        \
        if ((int_tag) != LACKS && i == (int32_t)i)                                           \
            return give((int_tag) | (uint32_t)i, out);                                       \
        return i >= WV_INT_MIN && i <= WV_INT_MAX && give(bits_of((double)i) + (bias), out); \
    }                                                                                        \
    FLAT_SINGLETONS(layout, nil, no, yes, undef)                                             \
    FROM_ATTEMPTS(layout, (int_tag) != LACKS)

NANBOX(jsc, 0x0002000000000000U, 0x7FFA000000000000U, 0xFFFE000000000000U, 0x2, 0x6, 0x7, 0xA)
NANBOX(spidermonkey, 0, 0x7FF8000000000000U, 0xFFF8800000000000U, 0xFFFA000000000000U,
       0xFFF9000000000000U, 0xFFF9000000000001U, 0xFFF9800000000000U)
NANBOX(luajit, 0, 0xFFF8000000000000U, LACKS, UINT64_MAX, 0xFFFF7FFFFFFFFFFFU, 0xFFFEFFFFFFFFFFFFU,
       LACKS)
NANBOX(dualnum, 0, 0xFFF8000000000000U, 0xFFF9000000000000U, UINT64_MAX, 0xFFFF7FFFFFFFFFFFU,
       0xFFFEFFFFFFFFFFFFU, LACKS)
NANBOX(janet, 0, 0x7FF8000000000000U, LACKS, 0xFFF8800000000001U, 0xFFF9000000000000U,
       0xFFF9000000000001U, LACKS)
NANBOX(wren, 0, 0x7FF8000000000000U, LACKS, 0x7FFC000000000001U, 0x7FFC000000000002U,
       0x7FFC000000000003U, LACKS)
NANBOX(quickjs, 0x8007FFF600000000U, 0xFFFFFFF600000000U, 0U, 0x200000000U, 0x100000000U,
       0x100000001U, 0x300000000U)

/* ---- Ruby ---- */

#define FLONUM_ZERO UINT64_C(0x8000000000000002)
#define FLONUM_LEAST UINT64_C(0x3000000000000000)

static inline uint64_t get_flonum(uint64_t x, uint64_t *y)
{
    x ^= FLONUM_ZERO;
    *y = ((x >> 3 | x << 61) + FLONUM_LEAST) & mask_if(x != 0);
    return x & 3;
}

static inline uint64_t put_flonum(uint64_t x, uint64_t *y)
{
    uint64_t above = (x - FLONUM_LEAST) & mask_if(x != 0);
    *y = (above << 3 | above >> 61) ^ FLONUM_ZERO;
    return (above >> 61 & 3) | (x == FLONUM_LEAST);
}

/* The benchmark's integers fit in a WValue, so these ask no more. */
static inline uint64_t get_fixnum(uint64_t x, uint64_t *y)
{
    uint64_t twice = x + 2 * WV_HALF_(WV_PAYLOAD_) - 1;
    *y = (twice >> 1) - WV_HALF_(WV_PAYLOAD_);
    return twice & ~(2 * WV_PAYLOAD_);
}

static inline uint64_t put_fixnum(uint64_t x, uint64_t *y)
{
    *y = 2 * x + 1;
    return (x + (UINT64_C(1) << 62)) >> 63;
}

#define RUBY(layout, nil)                                                                \
    static inline uint64_t get_##layout##_double(uint64_t x, uint64_t *y)                \
    {                                                                                    \
        return get_flonum(x, y);                                                         \
    }                                                                                    \
    static inline uint64_t put_##layout##_double(uint64_t x, uint64_t *y)                \
    {                                                                                    \
        return put_flonum(x, y);                                                         \
    }                                                                                    \
    static inline uint64_t get_##layout##_int(uint64_t x, uint64_t *y)                   \
    {                                                                                    \
        return get_fixnum(x, y);                                                         \
    }                                                                                    \
    static inline uint64_t put_##layout##_int(uint64_t x, uint64_t *y)                   \
    {                                                                                    \
        return put_fixnum(x, y);                                                         \
    }                                                                                    \
    static inline bool layout##_read_double(uint64_t word, uint64_t *bits)               \
    {                                                                                    \
        return get_flonum(word, bits) == 0;                                              \
    }                                                                                    \
    static inline bool layout##_may_be_singleton(uint64_t word) { return word <= 0x14; } \
    static inline bool layout##_box_doubles(double d, uint64_t *out)                     \
    {                                                                                    \
        uint64_t y = 0;                                                                  \
        return put_flonum(bits_of(d), &y) == 0 && give(y, out);                          \
    }                                                                                    \
    static inline bool layout##_box_ints(int64_t i, uint64_t *out)                       \
    {                                                                                    \
        uint64_t y = 0;                                                                  \
        return put_fixnum((uint64_t)i, &y) == 0 && give(y, out);                         \
    }                                                                                    \
    FLAT_SINGLETONS(layout, nil, 0, 0x14, LACKS)                                         \
    FROM_ATTEMPTS(layout, true)

RUBY(cruby, 0x4)
RUBY(cruby31, 0x8)

/* ---- Tungsten, for the types that the benchmark has ---- */

static inline uint64_t get_tungsten_word(uint64_t x, uint64_t *y)
{
    uint64_t mode = x & WV_STRING_MODE_;
    bool is_finite = (~(x - WV_DOUBLE_BIAS_) & WV_DOUBLE_EXPONENT_) != 0;
    bool is_text =
        (mode <= 2 * WV_INLINE_STRING_MAX) & ((x ^ WV_TAG_STRING_) >> 4 >> 4 * mode == 0);
    *y = x;
    return !(is_finite | wv_is_int(x) | (x <= WV_UNDEF) | is_text);
}

static inline bool tungsten_import(uint64_t x, WValue *out)
{
    uint64_t y = 0;
    return (get_tungsten_word(x, &y) == 0 || x == WV_DOUBLE_NAN_ + WV_DOUBLE_BIAS_) && give(x, out);
}

/* clang-format off */
static inline bool tungsten_export(WValue v, uint64_t *out) { return tungsten_import(v, out); }
static inline bool tungsten_box_doubles(double d, uint64_t *out) { return import_double(d, out); }
static inline bool tungsten_box_ints(int64_t i, uint64_t *out) { return import_int(i, out); }
/* clang-format on */

static inline bool tungsten_unbox_doubles(uint64_t x, double *out)
{
    *out = wv_unbox_double(x);
    return x - WV_DOUBLE_BIAS_ <= WV_BITS_(63, 52);
}

static inline bool tungsten_unbox_ints(uint64_t x, int64_t *out)
{
    *out = wv_unbox_int(x);
    return wv_is_int(x);
}

PLAIN_LAYOUT(tungsten, uint64_t)
PLAIN_FLAT(tungsten_import, uint64_t, uint64_t, get_tungsten_word)
PLAIN_FLAT(tungsten_export, uint64_t, uint64_t, get_tungsten_word)
PLAIN_FLAT(tungsten_box_doubles, uint64_t, uint64_t, put_double)
PLAIN_FLAT(tungsten_box_ints, uint64_t, uint64_t, put_int)
PLAIN_FLAT(tungsten_unbox_doubles, uint64_t, uint64_t, get_double)
PLAIN_FLAT(tungsten_unbox_ints, uint64_t, uint64_t, get_int)
