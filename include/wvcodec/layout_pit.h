/* Single words of pit: 64 bits, with the tag in the low ones.
 *
 *     int      | sign 63-32 | value 31-1, signed                | 0     |
 *     pointer  | address 63-3                                   | 001   |
 *     float    | sign 63 | exponent 62-55 | fraction 54-3       | 101   |
 *     string   | characters 63-8, the first lowest | length 7-5 | 11011 |
 *     others   | payload 63-5                                   | xxx11 |
 *
 * A wv_pit_box_* call that fails leaves *out alone; what does not fit is WV_ERR_RANGE. A
 * wv_pit_unbox_* call does not check the kind, so ask wv_layout_kind_of or a predicate first. */
#ifndef WV_LAYOUT_PIT_H
#define WV_LAYOUT_PIT_H

#include "value.h"

WV_BEGIN_DECLS_

enum {
    WV_PIT_KIND_INT = 0,
    WV_PIT_KIND_POINTER = 1,
    WV_PIT_KIND_FLOAT = 2,
    WV_PIT_KIND_BOOL = 3,
    WV_PIT_KIND_NULL = 4,
    WV_PIT_KIND_EXCEPTION = 5,
    WV_PIT_KIND_UNINITIALIZED = 6,
    WV_PIT_KIND_STRING = 7,
    WV_PIT_KIND_CATCH_OFFSET = 8,
    WV_PIT_KIND_RESERVED = 9,
    WV_PIT_KIND_INVALID = 10
};

#define WV_PIT_TAG3_ WV_BITS_(2, 0)
#define WV_PIT_TAG5_ WV_BITS_(4, 0)
#define WV_PIT_TAG_POINTER_ UINT64_C(0x01)
#define WV_PIT_TAG_FLOAT_ UINT64_C(0x05)
#define WV_PIT_TAG_EXCEPTION_ UINT64_C(0x0F)
#define WV_PIT_TAG_STRING_ UINT64_C(0x1B)
#define WV_PIT_TAG_CATCH_OFFSET_ UINT64_C(0x1F)

/* ---- Singletons ---- */

#define WV_PIT_FALSE UINT64_C(0x03)
#define WV_PIT_TRUE UINT64_C(0x23)
#define WV_PIT_NULL UINT64_C(0x07)
#define WV_PIT_UNINITIALIZED UINT64_C(0x17)

static inline uint64_t wv_pit_box_bool(bool b) { return b ? WV_PIT_TRUE : WV_PIT_FALSE; }
static inline bool wv_pit_unbox_bool(uint64_t word) { return word == WV_PIT_TRUE; }

/* ---- Ints: -2^30 to 2^30 - 1 ---- */

#define WV_PIT_INT_ WV_BITS_(31, 1)

/* Boxes an integer in that range. Unlike wv_layout_box_ints, it never makes a float. */
static inline wv_status wv_pit_box_int(int64_t i, uint64_t *out)
{
    bool fits = (uint64_t)i + WV_HALF_(WV_PIT_INT_) <= WV_MAX_(WV_PIT_INT_);
    return wv_finish_(fits, (uint64_t)i * WV_ONE_(WV_PIT_INT_), out);
}
static inline int64_t wv_pit_unbox_int(uint64_t word) { return wv_get_signed_(word, WV_PIT_INT_); }
/* Returns true for a valid int only, whose upper half copies its sign. */
static inline bool wv_pit_is_int(uint64_t word)
{
    return ((word + WV_HALF_(WV_PIT_INT_) * WV_ONE_(WV_PIT_INT_)) & ~WV_PIT_INT_) == 0;
}

/* ---- Floats: a double's precision over float32's normal range, and +0.0 ---- */

#define WV_PIT_ZERO_ WV_PIT_TAG_FLOAT_
#define WV_PIT_MAGNITUDE_ WV_BITS_(62, 3)
#define WV_PIT_EXPONENT_ WV_BITS_(62, 55)
/* As bits of a double: the difference of the two exponent biases, 2^-126 and 2^128. */
#define WV_PIT_REBIAS_ ((1023 - 127) * WV_ONE_(WV_DOUBLE_EXPONENT_))
#define WV_PIT_LEAST_ (WV_PIT_REBIAS_ + WV_ONE_(WV_DOUBLE_EXPONENT_))
#define WV_PIT_OVERFLOW_ (WV_PIT_REBIAS_ + 255 * WV_ONE_(WV_DOUBLE_EXPONENT_))

static inline wv_status wv_pit_box_bits_(uint64_t bits, bool may_round, uint64_t *out)
{
    uint64_t magnitude = bits & WV_DOUBLE_MAGNITUDE_;
    if (magnitude - WV_PIT_LEAST_ < WV_PIT_OVERFLOW_ - WV_PIT_LEAST_) {
        uint64_t fields = (magnitude - WV_PIT_REBIAS_) * WV_ONE_(WV_PIT_MAGNITUDE_);
        *out = (bits ^ magnitude) | fields | WV_PIT_TAG_FLOAT_;
        return WV_OK;
    }
    if (magnitude >= WV_PIT_OVERFLOW_)
        return WV_ERR_RANGE;
    if (bits != 0 && !may_round)
        return WV_ERR_INEXACT;
    *out = WV_PIT_ZERO_;
    return WV_OK;
}
static inline uint64_t wv_pit_unbox_bits_(uint64_t word)
{
    uint64_t magnitude = (uint64_t)wv_get_(word, WV_PIT_MAGNITUDE_) + WV_PIT_REBIAS_;
    return word == WV_PIT_ZERO_ ? 0 : (word & ~WV_DOUBLE_MAGNITUDE_) | magnitude;
}

/* Boxes a double. NaN, infinities and magnitudes from 2^128 are WV_ERR_RANGE. -0.0 and other
 * magnitudes below 2^-126 are WV_ERR_INEXACT, or become +0.0 with `may_round`. */
static inline wv_status wv_pit_box_float(double d, bool may_round, uint64_t *out)
{
    return wv_pit_box_bits_(wv_box_double(d) - WV_DOUBLE_BIAS_, may_round, out);
}
static inline double wv_pit_unbox_float(uint64_t word)
{
    return wv_unbox_double(wv_pit_unbox_bits_(word) + WV_DOUBLE_BIAS_);
}
/* Returns true for a valid float only: +0.0, or one with an exponent from 1 to 254. */
static inline bool wv_pit_is_float(uint64_t word)
{
    bool is_normal = (uint64_t)wv_get_(word, WV_PIT_EXPONENT_) - 1 < WV_MAX_(WV_PIT_EXPONENT_) - 1;
    return (word & WV_PIT_TAG3_) == WV_PIT_TAG_FLOAT_ && (is_normal || word == WV_PIT_ZERO_);
}

/* ---- Strings: up to 7 ASCII characters, NUL included ---- */

#define WV_PIT_STRING_MAX 7
#define WV_PIT_CHARACTERS_ WV_BITS_(63, 8)
#define WV_PIT_LENGTH_ WV_BITS_(7, 5)
#define WV_PIT_NOT_ASCII_ UINT64_C(0x8080808080808000)

/* Boxes up to WV_PIT_STRING_MAX bytes. A byte above 127 is WV_ERR_RANGE. */
static inline wv_status wv_pit_box_string(const char *bytes, size_t length, uint64_t *out)
{
    if (length > WV_PIT_STRING_MAX)
        return WV_ERR_RANGE;
    uint64_t word = length * WV_ONE_(WV_PIT_LENGTH_) | WV_PIT_TAG_STRING_;
    for (size_t i = 0; i < length; i++)
        word |= (unsigned char)bytes[i] * WV_ONE_(WV_PIT_CHARACTERS_) << 8 * i;
    return wv_finish_((word & WV_PIT_NOT_ASCII_) == 0, word, out);
}
/* Copies a string to `bytes`, pads it with zeros, and returns its length. */
static inline size_t wv_pit_unbox_string(uint64_t word, char bytes[8])
{
    for (int i = 0; i < 8; i++)
        bytes[i] = (char)(wv_get_(word, WV_PIT_CHARACTERS_) >> 8 * i & 0xFF);
    return (size_t)wv_get_(word, WV_PIT_LENGTH_);
}

/* ---- Pointers, exceptions and catch offsets ---- */

#define WV_PIT_PAYLOAD_ WV_BITS_(63, 5)

/* Boxes an address, which must be a multiple of 8. */
static inline wv_status wv_pit_box_pointer(uint64_t address, uint64_t *out)
{
    return wv_finish_((address & WV_PIT_TAG3_) == 0, address | WV_PIT_TAG_POINTER_, out);
}
static inline uint64_t wv_pit_unbox_pointer(uint64_t word) { return word & ~WV_PIT_TAG3_; }

static inline wv_status wv_pit_box_payload_(uint64_t tag, uint64_t payload, uint64_t *out)
{
    return wv_finish_(payload <= WV_MAX_(WV_PIT_PAYLOAD_), payload * WV_ONE_(WV_PIT_PAYLOAD_) | tag,
                      out);
}
/* Boxes an exception with a payload below 2^59. */
static inline wv_status wv_pit_box_exception(uint64_t payload, uint64_t *out)
{
    return wv_pit_box_payload_(WV_PIT_TAG_EXCEPTION_, payload, out);
}
/* Boxes a catch offset below 2^59. */
static inline wv_status wv_pit_box_catch_offset(uint64_t offset, uint64_t *out)
{
    return wv_pit_box_payload_(WV_PIT_TAG_CATCH_OFFSET_, offset, out);
}
/* Returns the number in an exception or a catch offset. */
static inline uint64_t wv_pit_unbox_payload(uint64_t word)
{
    return (uint64_t)wv_get_(word, WV_PIT_PAYLOAD_);
}

WV_END_DECLS_

#endif
