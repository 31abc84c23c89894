/* Single words of qnan: 64 bits, with its values among the quiet NaNs of both signs.
 *
 *     immediate  | 7FF8 | type 47-32 | payload 31-0 |    0 error, 1 bool, 2 comparison,
 *                                                        3 character, 4 int
 *     reference  | tag  | address 47-0              |    7FF9 string, 7FFA pair,
 *                                                        7FFB-7FFF and FFF8-FFFF pointer
 *
 * Every other word is a double's own bits, and so is the error with code 0, which is NaN.
 *
 * A wv_qnan_box_* call that fails gives WV_ERR_RANGE and leaves *out alone. A wv_qnan_unbox_* call
 * does not check the kind, so ask wv_layout_kind_of or a predicate first. */
#ifndef WV_LAYOUT_QNAN_H
#define WV_LAYOUT_QNAN_H

#include "value.h"

WV_BEGIN_DECLS_

enum {
    WV_QNAN_KIND_DOUBLE = 0,
    WV_QNAN_KIND_ERROR = 1,
    WV_QNAN_KIND_BOOL = 2,
    WV_QNAN_KIND_COMPARISON = 3,
    WV_QNAN_KIND_CHARACTER = 4,
    WV_QNAN_KIND_INT = 5,
    WV_QNAN_KIND_RESERVED = 6,
    WV_QNAN_KIND_STRING = 7,
    WV_QNAN_KIND_PAIR = 8,
    WV_QNAN_KIND_POINTER = 9
};

#define WV_QNAN_PAYLOAD_ WV_BITS_(31, 0)
#define WV_QNAN_TAG_ERROR_ WV_TAG_(0x7FF8, 0, 32)
#define WV_QNAN_TAG_BOOL_ WV_TAG_(0x7FF8, 1, 32)
#define WV_QNAN_TAG_COMPARISON_ WV_TAG_(0x7FF8, 2, 32)
#define WV_QNAN_TAG_CHARACTER_ WV_TAG_(0x7FF8, 3, 32)
#define WV_QNAN_TAG_INT_ WV_TAG_(0x7FF8, 4, 32)
#define WV_QNAN_TAG_RESERVED_ WV_TAG_(0x7FF8, 5, 32)
#define WV_QNAN_TAG_STRING_ WV_TAG_(0x7FF9, 0, 0)
#define WV_QNAN_TAG_PAIR_ WV_TAG_(0x7FFA, 0, 0)
#define WV_QNAN_TAG_POINTER_ WV_TAG_(0x7FFB, 0, 0) /* the first of thirteen */

/* ---- Booleans ---- */

#define WV_QNAN_FALSE (WV_QNAN_TAG_BOOL_ | 0)
#define WV_QNAN_TRUE (WV_QNAN_TAG_BOOL_ | 1)

static inline uint64_t wv_qnan_box_bool(bool b) { return b ? WV_QNAN_TRUE : WV_QNAN_FALSE; }
/* Returns true for WV_QNAN_TRUE alone. A bool with a payload above 1 has no known meaning. */
static inline bool wv_qnan_unbox_bool(uint64_t word) { return word == WV_QNAN_TRUE; }

/* ---- Ints: -2^31 to 2^31 - 1 ---- */

/* Boxes an integer in that range. A larger one does not become a double. */
static inline wv_status wv_qnan_box_int(int64_t i, uint64_t *out)
{
    return wv_box_signed_(WV_QNAN_TAG_INT_, WV_QNAN_PAYLOAD_, i, out);
}
static inline int64_t wv_qnan_unbox_int(uint64_t word)
{
    return wv_get_signed_(word, WV_QNAN_PAYLOAD_);
}
static inline bool wv_qnan_is_int(uint64_t word)
{
    return (word & ~WV_QNAN_PAYLOAD_) == WV_QNAN_TAG_INT_;
}

/* ---- Doubles. Copying one in is not enough: the NaN that x86 computes is a pointer here. ---- */

/* Boxes any double. Every NaN becomes 0x7FF8000000000000. */
static inline uint64_t wv_qnan_box_double(double d) { return wv_box_double(d) - WV_DOUBLE_BIAS_; }
static inline double wv_qnan_unbox_double(uint64_t word)
{
    return wv_unbox_double(wv_box_double_bits_(word));
}
/* Returns true for any word that is not a quiet NaN, and for 0x7FF8000000000000. */
static inline bool wv_qnan_is_double(uint64_t word)
{
    return (word & WV_DOUBLE_NAN_) != WV_DOUBLE_NAN_ || word == WV_DOUBLE_NAN_;
}

/* ---- Errors, comparisons and characters: a payload below 2^32, whose meaning is opaque ---- */

/* Boxes an error code from 1 to 2^32 - 1. The word for code 0 is NaN. */
static inline wv_status wv_qnan_box_error(uint64_t code, uint64_t *out)
{
    return wv_finish_(code != 0 && code <= WV_QNAN_PAYLOAD_, WV_QNAN_TAG_ERROR_ | code, out);
}
/* Boxes a comparison with a payload below 2^32. */
static inline wv_status wv_qnan_box_comparison(uint64_t payload, uint64_t *out)
{
    return wv_finish_(payload <= WV_QNAN_PAYLOAD_, WV_QNAN_TAG_COMPARISON_ | payload, out);
}
/* Boxes a character with a payload below 2^32. */
static inline wv_status wv_qnan_box_character(uint64_t payload, uint64_t *out)
{
    return wv_finish_(payload <= WV_QNAN_PAYLOAD_, WV_QNAN_TAG_CHARACTER_ | payload, out);
}
/* Returns the payload of an error, a comparison or a character. */
static inline uint32_t wv_qnan_unbox_payload(uint64_t word) { return (uint32_t)word; }

/* ---- Strings, pairs and other pointers: an address below 2^48 ---- */

/* Boxes a string's address, which must be below 2^48. */
static inline wv_status wv_qnan_box_string(uint64_t address, uint64_t *out)
{
    return wv_finish_(address <= WV_PAYLOAD_, WV_QNAN_TAG_STRING_ | address, out);
}
/* Boxes a pair's address, which must be below 2^48. */
static inline wv_status wv_qnan_box_pair(uint64_t address, uint64_t *out)
{
    return wv_finish_(address <= WV_PAYLOAD_, WV_QNAN_TAG_PAIR_ | address, out);
}
/* Boxes an address below 2^48 under a tag from 0x7FFB to 0x7FFF, or from 0xFFF8 to 0xFFFF. */
static inline wv_status wv_qnan_box_pointer(int32_t tag, uint64_t address, uint64_t *out)
{
    uint64_t word = address;
    bool fits = address <= WV_PAYLOAD_ && wv_put_(&word, WV_TAG_FIELD_, tag) &&
                word >= WV_QNAN_TAG_POINTER_ && !wv_qnan_is_double(word);
    return wv_finish_(fits, word, out);
}
/* Returns a pointer's tag, which is bits 63-48. */
static inline int32_t wv_qnan_unbox_tag(uint64_t word) { return wv_get32_(word, WV_TAG_FIELD_); }
/* Returns the address of a string, a pair or a pointer. */
static inline uint64_t wv_qnan_unbox_address(uint64_t word) { return word & WV_PAYLOAD_; }

WV_END_DECLS_

#endif
