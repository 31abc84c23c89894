/* Single words of Elle: 64 bits, with its values among the positive quiet NaNs.
 *
 *     | tag 63-48 | payload 47-0 |
 *
 *     7FF8  int         7FFB  pointer               7FFE  C pointer
 *     7FF9  symbol      7FFC  singletons            7FFF  reserved
 *     7FFA  keyword     7FFD  NaN or infinity       else  a double's own bits
 *
 * A wv_elle_box_* call that fails gives WV_ERR_RANGE and leaves *out alone. A wv_elle_unbox_* call
 * does not check the kind, so ask wv_layout_kind_of or a predicate first. */
#ifndef WV_LAYOUT_ELLE_H
#define WV_LAYOUT_ELLE_H

#include "value.h"

WV_BEGIN_DECLS_

enum {
    WV_ELLE_KIND_FLOAT = 0,
    WV_ELLE_KIND_INT = 1,
    WV_ELLE_KIND_SYMBOL = 2,
    WV_ELLE_KIND_KEYWORD = 3,
    WV_ELLE_KIND_POINTER = 4,
    WV_ELLE_KIND_C_POINTER = 5,
    WV_ELLE_KIND_NIL = 6,
    WV_ELLE_KIND_BOOL = 7,
    WV_ELLE_KIND_UNDEFINED = 8,
    WV_ELLE_KIND_EMPTY_LIST = 9,
    WV_ELLE_KIND_RESERVED = 10,
    WV_ELLE_KIND_INVALID = 11
};

#define WV_ELLE_TAG_INT_ WV_TAG_(0x7FF8, 0, 0)
#define WV_ELLE_TAG_SYMBOL_ WV_TAG_(0x7FF9, 0, 0)
#define WV_ELLE_TAG_KEYWORD_ WV_TAG_(0x7FFA, 0, 0)
#define WV_ELLE_TAG_POINTER_ WV_TAG_(0x7FFB, 0, 0)
#define WV_ELLE_TAG_SINGLETON_ WV_TAG_(0x7FFC, 0, 0)
#define WV_ELLE_TAG_NOT_FINITE_ WV_TAG_(0x7FFD, 0, 0)
#define WV_ELLE_TAG_C_POINTER_ WV_TAG_(0x7FFE, 0, 0)
#define WV_ELLE_TAG_RESERVED_ WV_TAG_(0x7FFF, 0, 0)

/* ---- Singletons ---- */

#define WV_ELLE_NIL (WV_ELLE_TAG_SINGLETON_ | 0)
#define WV_ELLE_FALSE (WV_ELLE_TAG_SINGLETON_ | 1)
#define WV_ELLE_TRUE (WV_ELLE_TAG_SINGLETON_ | 2)
#define WV_ELLE_EMPTY_LIST (WV_ELLE_TAG_SINGLETON_ | 3)
#define WV_ELLE_UNDEFINED (WV_ELLE_TAG_SINGLETON_ | 4)

static inline uint64_t wv_elle_box_bool(bool b) { return b ? WV_ELLE_TRUE : WV_ELLE_FALSE; }
static inline bool wv_elle_unbox_bool(uint64_t word) { return word == WV_ELLE_TRUE; }

/* ---- Ints: -2^47 to 2^47 - 1 ---- */

/* Boxes an integer in that range. A larger one does not become a float. */
static inline wv_status wv_elle_box_int(int64_t i, uint64_t *out)
{
    return wv_box_signed_(WV_ELLE_TAG_INT_, WV_PAYLOAD_, i, out);
}
static inline int64_t wv_elle_unbox_int(uint64_t word) { return wv_get_signed_(word, WV_PAYLOAD_); }
static inline bool wv_elle_is_int(uint64_t word)
{
    return (word & WV_TAG_FIELD_) == WV_ELLE_TAG_INT_;
}

/* ---- Floats: under 7FFD the payload is the top 16 bits of a NaN or an infinity ---- */

#define WV_ELLE_NAN_ (WV_ELLE_TAG_NOT_FINITE_ | WV_DOUBLE_NAN_ >> 48)

/* Boxes any double. A NaN loses its sign and payload, and an infinity keeps its own bits. */
static inline uint64_t wv_elle_box_float(double d)
{
    uint64_t bits = wv_box_double(d) - WV_DOUBLE_BIAS_;
    return bits == WV_DOUBLE_NAN_ ? WV_ELLE_NAN_ : bits;
}
/* Reads a float in either form: its own bits, or under 7FFD. */
static inline double wv_elle_unbox_float(uint64_t word)
{
    bool is_short = (word & WV_TAG_FIELD_) == WV_ELLE_TAG_NOT_FINITE_;
    return wv_unbox_double(wv_box_double_bits_(is_short ? word << 48 : word));
}
/* Returns true for both forms of float. */
static inline bool wv_elle_is_float(uint64_t word)
{
    return (word & WV_BITS_(63, 51)) != WV_DOUBLE_NAN_ ||
           (word | 0x800F) == (WV_ELLE_TAG_NOT_FINITE_ | 0xFFFF);
}

/* ---- Symbols, with an id below 2^32, and the three kinds of address, below 2^48 ---- */

/* Boxes a symbol's id, which must be below 2^32. */
static inline wv_status wv_elle_box_symbol(uint64_t id, uint64_t *out)
{
    return wv_finish_(id <= UINT32_MAX, WV_ELLE_TAG_SYMBOL_ | id, out);
}
static inline uint32_t wv_elle_unbox_symbol(uint64_t word) { return (uint32_t)word; }

/* Boxes a keyword's address, which must be below 2^48. */
static inline wv_status wv_elle_box_keyword(uint64_t address, uint64_t *out)
{
    return wv_finish_(address <= WV_PAYLOAD_, WV_ELLE_TAG_KEYWORD_ | address, out);
}
/* Boxes the address of one of Elle's objects, which must be below 2^48. */
static inline wv_status wv_elle_box_pointer(uint64_t address, uint64_t *out)
{
    return wv_finish_(address <= WV_PAYLOAD_, WV_ELLE_TAG_POINTER_ | address, out);
}
/* Boxes a C pointer, which must be below 2^48. */
static inline wv_status wv_elle_box_c_pointer(uint64_t address, uint64_t *out)
{
    return wv_finish_(address <= WV_PAYLOAD_, WV_ELLE_TAG_C_POINTER_ | address, out);
}
/* Returns the address of a keyword, a pointer or a C pointer. */
static inline uint64_t wv_elle_unbox_address(uint64_t word) { return word & WV_PAYLOAD_; }

WV_END_DECLS_

#endif
