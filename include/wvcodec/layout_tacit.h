/* Single words of Tacit: a float32, with its other values among the positive quiet NaNs.
 *
 *     tagged  | 0 | ones 30-22 | segment 21-19 | base tag 18-16 | value 15-0 |
 *
 * Numbers are converted with integer arithmetic, so the rounding mode and flush-to-zero have no
 * effect.
 *
 * A wv_tacit_box_* call that fails leaves *out alone; what does not fit is WV_ERR_RANGE. A
 * wv_tacit_unbox_* call does not check the kind, so ask wv_layout_kind_of or a predicate first. */
#ifndef WV_LAYOUT_TACIT_H
#define WV_LAYOUT_TACIT_H

#include "value.h"

WV_BEGIN_DECLS_

/* Up to WV_TACIT_KIND_TUPLE, a kind has the number of its base tag. */
enum {
    WV_TACIT_KIND_NUMBER_REF = 0,
    WV_TACIT_KIND_INT = 1,
    WV_TACIT_KIND_CODE = 2,
    WV_TACIT_KIND_STRING = 3,
    WV_TACIT_KIND_BUFFER = 4,
    WV_TACIT_KIND_VIEW = 5,
    WV_TACIT_KIND_RESERVED = 6,
    WV_TACIT_KIND_TUPLE = 7,
    WV_TACIT_KIND_NUMBER = 8,
    WV_TACIT_KIND_NIL = 9,
    WV_TACIT_KIND_INVALID = 10
};

#define WV_TACIT_SEGMENT_ WV_BITS_(21, 19)
#define WV_TACIT_BASE_TAG_ WV_BITS_(18, 16)
#define WV_TACIT_VALUE_ WV_BITS_(15, 0)

/* ---- NIL and ints: -32768 to 32767. NIL is also the integer 0, and false. ---- */

#define WV_TACIT_NIL UINT32_C(0x7FC10000)

static inline wv_status wv_tacit_finish_(bool fits, uint64_t word, uint32_t *out)
{
    if (!fits)
        return WV_ERR_RANGE;
    *out = (uint32_t)word;
    return WV_OK;
}

/* Boxes an integer in that range. The integer 0 gives WV_TACIT_NIL. */
static inline wv_status wv_tacit_box_int(int64_t i, uint32_t *out)
{
    uint64_t word = WV_TACIT_NIL;
    bool fits = wv_put_signed_(&word, WV_TACIT_VALUE_, i);
    return wv_tacit_finish_(fits, word, out);
}
/* Returns an int's value, or 0 for NIL. */
static inline int64_t wv_tacit_unbox_int(uint32_t word)
{
    return wv_get_signed_(word, WV_TACIT_VALUE_);
}
/* Returns true for NIL too. */
static inline bool wv_tacit_is_int(uint32_t word)
{
    return (word & ~WV_TACIT_VALUE_) == WV_TACIT_NIL;
}

/* ---- Numbers ---- */

#define WV_TACIT_MAGNITUDE_ UINT32_C(0x7FFFFFFF)
#define WV_TACIT_INFINITY_ UINT32_C(0x7F800000)
#define WV_TACIT_NAN_ UINT32_C(0x7FC00000)
#define WV_TACIT_LEAST_NORMAL_ UINT32_C(0x00800000)
#define WV_TACIT_LOST_BITS_ 29 /* of a double's fraction */
/* As bits of a double: the difference of the two exponent biases, and 2^128 - 2^103, from which
 * a number would round to infinity. */
#define WV_TACIT_REBIAS_ ((1023 - 127) * WV_ONE_(WV_DOUBLE_EXPONENT_))
#define WV_TACIT_OVERFLOW_ UINT64_C(0x47EFFFFFF0000000)

static inline wv_status wv_tacit_box_bits_(uint64_t bits, bool may_round, uint32_t *out)
{
    const uint64_t one = WV_ONE_(WV_DOUBLE_EXPONENT_);
    uint64_t magnitude = bits & WV_DOUBLE_MAGNITUDE_;
    uint32_t sign = (uint32_t)((bits ^ magnitude) >> 32);
    if (magnitude >= WV_TACIT_OVERFLOW_) {
        uint32_t word = magnitude > WV_DOUBLE_EXPONENT_ ? WV_TACIT_NAN_ : sign | WV_TACIT_INFINITY_;
        return wv_tacit_finish_(magnitude >= WV_DOUBLE_EXPONENT_, word, out);
    }
    uint64_t wide = magnitude - WV_TACIT_REBIAS_;
    uint64_t lost = WV_TACIT_LOST_BITS_;
    if (magnitude < WV_TACIT_REBIAS_ + one) { /* a subnormal loses more, and shows its leading 1 */
        wide = magnitude < one ? magnitude : magnitude % one + one;
        lost += WV_TACIT_REBIAS_ / one + 1 - magnitude / one;
        lost = lost < 63 ? lost : 63;
    }
    uint64_t rest = (UINT64_C(1) << lost) - 1;
    if ((wide & rest) != 0 && !may_round)
        return WV_ERR_INEXACT;
    *out = sign | (uint32_t)((wide + rest / 2 + (wide >> lost & 1)) >> lost);
    return WV_OK;
}
static inline uint64_t wv_tacit_unbox_bits_(uint32_t word)
{
    uint32_t magnitude = word & WV_TACIT_MAGNITUDE_;
    uint64_t sign = (uint64_t)(word ^ magnitude) << 32;
    uint64_t rebias = WV_TACIT_REBIAS_;
    if (magnitude >= WV_TACIT_INFINITY_)
        return magnitude > WV_TACIT_INFINITY_ ? WV_DOUBLE_NAN_ : sign | WV_DOUBLE_EXPONENT_;
    if (magnitude == 0)
        return sign;
    for (; magnitude < WV_TACIT_LEAST_NORMAL_; magnitude *= 2)
        rebias -= WV_ONE_(WV_DOUBLE_EXPONENT_);
    return sign | (((uint64_t)magnitude << WV_TACIT_LOST_BITS_) + rebias);
}

/* Boxes a double as a float32. A finite one that would round to infinity is WV_ERR_RANGE. Any other
 * that float32 lacks is WV_ERR_INEXACT or, with `may_round`, goes to the nearest, ties to even. */
static inline wv_status wv_tacit_box_number(double d, bool may_round, uint32_t *out)
{
    return wv_tacit_box_bits_(wv_box_double(d) - WV_DOUBLE_BIAS_, may_round, out);
}
/* Returns the double that equals a number, subnormals included. */
static inline double wv_tacit_unbox_number(uint32_t word)
{
    return wv_unbox_double(wv_tacit_unbox_bits_(word) + WV_DOUBLE_BIAS_);
}
/* Returns true for every float32 but NaNs, and for the NaNs 0x7FC00000 and 0xFFC00000. */
static inline bool wv_tacit_is_number(uint32_t word)
{
    uint32_t magnitude = word & WV_TACIT_MAGNITUDE_;
    return magnitude <= WV_TACIT_INFINITY_ || magnitude == WV_TACIT_NAN_;
}

/* ---- References and tuples ---- */

enum {
    WV_TACIT_SEGMENT_STACK = 0,
    WV_TACIT_SEGMENT_DATA = 1,
    WV_TACIT_SEGMENT_GLOBAL = 2,
    WV_TACIT_SEGMENT_STRING = 3,
    WV_TACIT_SEGMENT_CODE = 4,
    WV_TACIT_SEGMENT_HEAP = 5
};

typedef struct wv_tacit_tagged {
    int32_t kind;    /* WV_TACIT_KIND_NUMBER_REF, _CODE, _STRING, _BUFFER, _VIEW or _TUPLE */
    int32_t segment; /* WV_TACIT_SEGMENT_* */
    int32_t value;   /* 0 to 65535; a tuple's is its number of elements */
} wv_tacit_tagged;

/* Boxes a reference or a tuple. The three fields cannot all be 0, since that word is NaN. It does
 * not check that the value lies within its segment, which only Tacit's VM knows. */
static inline wv_status wv_tacit_box_tagged(wv_tacit_tagged tagged, uint32_t *out)
{
    uint64_t word = WV_TACIT_NAN_;
    bool fits = wv_put_(&word, WV_TACIT_BASE_TAG_, tagged.kind) &&
                wv_put_(&word, WV_TACIT_SEGMENT_, tagged.segment) &&
                wv_put_(&word, WV_TACIT_VALUE_, tagged.value) && word != WV_TACIT_NAN_ &&
                tagged.kind != WV_TACIT_KIND_INT && tagged.kind != WV_TACIT_KIND_RESERVED &&
                tagged.segment <= WV_TACIT_SEGMENT_HEAP;
    return wv_tacit_finish_(fits, word, out);
}
/* Returns the three fields of a reference or a tuple. */
static inline wv_tacit_tagged wv_tacit_unbox_tagged(uint32_t word)
{
    wv_tacit_tagged tagged;
    tagged.kind = wv_get32_(word, WV_TACIT_BASE_TAG_);
    tagged.segment = wv_get32_(word, WV_TACIT_SEGMENT_);
    tagged.value = wv_get32_(word, WV_TACIT_VALUE_);
    return tagged;
}

WV_END_DECLS_

#endif
