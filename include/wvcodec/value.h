/* One WValue at a time: sections 1-10 of WValue v3.0, bit for bit. Every call here is static
 * inline, so none needs the library to be linked.
 *
 * Bits 63-48 say which region a word is in:
 *
 *     0000         singletons and object pointers       FFFC  token, lexchar, slice, char
 *     0001 - FFF8  doubles, biased by 2^48              FFFD  decimal, currency, quantity
 *     FFF9         strings and symbols                  FFFE  color, complex, rational, date,
 *     FFFA         int                                        IPv4, location
 *     FFFB         instant                              FFFF  durations
 *
 * Most types have three calls:
 *
 * - wv_box_* stores its fields as given. If one does not fit it returns WV_ERR_RANGE and leaves
 *   *out alone. Bits in no field are zero.
 * - wv_unbox_* returns the fields. It does not check the type, so ask wv_is_* first.
 * - wv_is_* tests the tag bits alone; wv_is_valid checks the rest. */
#ifndef WV_VALUE_H
#define WV_VALUE_H

#include "base.h"

#include <string.h>

WV_BEGIN_DECLS_

typedef enum wv_type {
    WV_TYPE_NIL = 0,
    WV_TYPE_BOOL = 1,
    WV_TYPE_UNDEF = 2,
    WV_TYPE_MEMO_MISS = 3,
    WV_TYPE_OBJECT = 4,
    WV_TYPE_DOUBLE = 5,
    WV_TYPE_STRING = 6,
    WV_TYPE_SYMBOL = 7,
    WV_TYPE_INT = 8,
    WV_TYPE_INSTANT = 9,
    WV_TYPE_TOKEN = 10,
    WV_TYPE_LEXCHAR = 11,
    WV_TYPE_SLICE = 12,
    WV_TYPE_CHAR = 13,
    WV_TYPE_DECIMAL = 14,
    WV_TYPE_CURRENCY = 15,
    WV_TYPE_QUANTITY = 16,
    WV_TYPE_COLOR = 17,
    WV_TYPE_COMPLEX = 18,
    WV_TYPE_RATIONAL = 19,
    WV_TYPE_DATE = 20,
    WV_TYPE_IPV4 = 21,
    WV_TYPE_LOCATION = 22,
    WV_TYPE_DURATION = 23,
    WV_TYPE_RESERVED = 24,
    WV_TYPE_COUNT = 25
} wv_type;

/* ---- Fields ----
 *
 * A field is named by its mask. Multiplying and dividing by the mask's lowest bit compiles to
 * shifts, and leaves no signed shift for C to call undefined. */

#define WV_BITS_(high, low) ((~UINT64_C(0) >> (63 - (high))) & (~UINT64_C(0) << (low)))
#define WV_ONE_(field) ((field) & (~(field) + 1))
#define WV_MAX_(field) ((field) / WV_ONE_(field))
#define WV_HALF_(field) (WV_MAX_(field) / 2 + 1)
#define WV_TAG_(top16, subtype, low) ((uint64_t)(top16) << 48 | (uint64_t)(subtype) << (low))

#define WV_TAG_FIELD_ WV_BITS_(63, 48)
#define WV_PAYLOAD_ WV_BITS_(47, 0)

static inline int64_t wv_get_(WValue v, uint64_t field)
{
    return (int64_t)((v & field) / WV_ONE_(field));
}
static inline int64_t wv_get_signed_(WValue v, uint64_t field)
{
    return (wv_get_(v, field) ^ (int64_t)WV_HALF_(field)) - (int64_t)WV_HALF_(field);
}
static inline int32_t wv_get32_(WValue v, uint64_t field) { return (int32_t)wv_get_(v, field); }
static inline int32_t wv_get32_signed_(WValue v, uint64_t field)
{
    return (int32_t)wv_get_signed_(v, field);
}

/* These add a field to a word under construction, and say whether it fitted. */
static inline bool wv_put_(WValue *v, uint64_t field, int64_t x)
{
    *v |= (uint64_t)x * WV_ONE_(field) & field;
    return (uint64_t)x <= WV_MAX_(field);
}
static inline bool wv_put_signed_(WValue *v, uint64_t field, int64_t x)
{
    *v |= (uint64_t)x * WV_ONE_(field) & field;
    return (uint64_t)x + WV_HALF_(field) <= WV_MAX_(field);
}
static inline bool wv_put_address_(WValue *v, uint64_t field, const void *pointer)
{
    uint64_t address = (uintptr_t)pointer;
    *v |= address;
    return address != 0 && (address & ~field) == 0;
}
static inline wv_status wv_finish_(bool fits, WValue v, WValue *out)
{
    if (!fits)
        return WV_ERR_RANGE;
    *out = v;
    return WV_OK;
}

/* ---- Singletons: the words 0 to 4. The words 5 to 15 are reserved. ---- */

#define WV_NIL UINT64_C(0)
#define WV_FALSE UINT64_C(1)
#define WV_TRUE UINT64_C(2)
#define WV_UNDEF UINT64_C(3)
#define WV_MEMO_MISS UINT64_C(4)

static inline WValue wv_box_nil(void) { return WV_NIL; }
static inline WValue wv_box_bool(bool b) { return b ? WV_TRUE : WV_FALSE; }
static inline WValue wv_box_undef(void) { return WV_UNDEF; }
static inline WValue wv_box_memo_miss(void) { return WV_MEMO_MISS; }
/* Returns true for WV_TRUE alone; wv_is_truthy is the test for conditions. */
static inline bool wv_unbox_bool(WValue v) { return v == WV_TRUE; }

static inline bool wv_is_nil(WValue v) { return v == WV_NIL; }
static inline bool wv_is_bool(WValue v) { return v - WV_FALSE <= WV_TRUE - WV_FALSE; }
static inline bool wv_is_undef(WValue v) { return v == WV_UNDEF; }
static inline bool wv_is_memo_miss(WValue v) { return v == WV_MEMO_MISS; }
/* Returns false for nil and false, and true for every other word. */
static inline bool wv_is_truthy(WValue v) { return v > WV_FALSE; }

/* ---- Objects ----
 *
 *     | 0000 | address 47-4 | sub-tag 3-0 |
 *
 * An address that is null, not 16-byte aligned or not below 2^48 is refused, never masked.
 * Sub-tags 1 to 3 name no object. */

#define WV_ADDRESS_ WV_BITS_(47, 4)
#define WV_SUBTAG_ WV_BITS_(3, 0)

enum {
    WV_SUBTAG_GENERIC = 0x0,
    WV_SUBTAG_STRUCT = 0x4,
    WV_SUBTAG_HASH = 0x5,
    WV_SUBTAG_CLOSURE = 0x6,
    WV_SUBTAG_REGEX = 0x7,
    WV_SUBTAG_RANGE = 0x8,
    WV_SUBTAG_MODULE = 0x9,
    WV_SUBTAG_ARRAY = 0xA,
    WV_SUBTAG_BIGINT = 0xB,
    WV_SUBTAG_CLASS = 0xC,
    WV_SUBTAG_UUID = 0xD,
    WV_SUBTAG_ERROR = 0xE,
    WV_SUBTAG_DOMAIN = 0xF
};

static inline bool wv_subtag_ok_(int subtag)
{
    return subtag == WV_SUBTAG_GENERIC || subtag >= WV_SUBTAG_STRUCT;
}
/* Boxes an address with a WV_SUBTAG_*. It neither reads nor owns what is there. */
static inline wv_status wv_box_object(const void *pointer, int subtag, WValue *out)
{
    WValue v = 0;
    bool fits = wv_put_address_(&v, WV_ADDRESS_, pointer) && wv_put_(&v, WV_SUBTAG_, subtag) &&
                wv_subtag_ok_(subtag);
    return wv_finish_(fits, v, out);
}
/* Returns an object's address, without its sub-tag. */
static inline void *wv_unbox_object(WValue v) { return (void *)(uintptr_t)(v & WV_ADDRESS_); }
/* Returns an object's WV_SUBTAG_*. */
static inline int wv_object_subtag(WValue v) { return wv_get32_(v, WV_SUBTAG_); }
/* Returns true for arrays, hashes and BigInts too, but not for strings on the heap. */
static inline bool wv_is_object(WValue v) { return v > WV_SUBTAG_ && v <= WV_PAYLOAD_; }

/* ---- Doubles ----
 *
 *     | IEEE 754 bits + 2^48 |
 *
 * Every NaN becomes the canonical one first, or the bias would carry it into a tag or a pointer.
 * NaN is recognised by its bits, because -ffast-math deletes isnan() and d != d. */

#define WV_DOUBLE_BIAS_ WV_TAG_(0x0001, 0, 0)
#define WV_DOUBLE_LAST_ UINT64_C(0xFFF7FFFFFFFFFFFF) /* the highest bits that bias to a double */
#define WV_DOUBLE_MAGNITUDE_ WV_BITS_(62, 0)
#define WV_DOUBLE_EXPONENT_ WV_BITS_(62, 52)
#define WV_DOUBLE_NAN_ WV_BITS_(62, 51)

static inline WValue wv_box_double_bits_(uint64_t bits)
{
    bool is_nan = (bits & WV_DOUBLE_MAGNITUDE_) > WV_DOUBLE_EXPONENT_;
    return (is_nan ? WV_DOUBLE_NAN_ : bits) + WV_DOUBLE_BIAS_;
}
/* Boxes any double. A NaN loses its sign and payload. */
static inline WValue wv_box_double(double d)
{
    uint64_t bits;
    memcpy(&bits, &d, sizeof bits);
    return wv_box_double_bits_(bits);
}
static inline double wv_unbox_double(WValue v)
{
    uint64_t bits = v - WV_DOUBLE_BIAS_;
    double d;
    memcpy(&d, &bits, sizeof d);
    return d;
}
static inline bool wv_is_double(WValue v) { return v - WV_DOUBLE_BIAS_ <= WV_DOUBLE_LAST_; }

/* ---- Strings and symbols ----
 *
 *     inline  | FFF9 | 0 | bytes 43-4, the first lowest | length 3-1 | symbol 0 |
 *     slab    | FFF9 | 0 | index 27-4                   | 6          | symbol 0 |
 *     heap    | FFF9 | address 47-4                     | 7          | symbol 0 |
 *
 * Strings are bytes, and may hold NUL. wv_make_string in heap.h picks the mode by length. */

#define WV_TAG_STRING_ WV_TAG_(0xFFF9, 0, 0)
#define WV_TAG_SYMBOL_ WV_TAG_(0xFFF9, 1, 0)
#define WV_STRING_BYTES_ WV_BITS_(43, 4)
#define WV_STRING_INDEX_ WV_BITS_(27, 4)
#define WV_STRING_MODE_ WV_BITS_(3, 1)
#define WV_STRING_SYMBOL_ WV_BITS_(0, 0)
#define WV_STRING_MODE_SLAB_ 6
#define WV_STRING_MODE_HEAP_ 7
/* The payload bits that a string of the given mode leaves zero. */
#define WV_STRING_SPARE_(mode)                                          \
    ((mode) == WV_STRING_MODE_HEAP_   ? 0                               \
     : (mode) == WV_STRING_MODE_SLAB_ ? WV_ADDRESS_ & ~WV_STRING_INDEX_ \
                                      : WV_ADDRESS_ & WV_ADDRESS_ << 8 * (mode))

#define WV_INLINE_STRING_MAX 5

typedef enum wv_string_mode {
    WV_STRING_INLINE = 0,
    WV_STRING_SLAB = 1,
    WV_STRING_HEAP = 2
} wv_string_mode;

static inline uint64_t wv_byte_(const char *bytes, size_t i)
{
    return (uint64_t)(unsigned char)bytes[i] << 8 * i;
}
static inline wv_status wv_box_inline_(WValue v, const char *bytes, size_t length, WValue *out)
{
    if (length > WV_INLINE_STRING_MAX)
        return WV_ERR_RANGE;
    /* Overlapping picks cover every length with two branches, where a loop would mispredict. */
    uint64_t text = 0;
    if (length >= 4)
        text = wv_byte_(bytes, 1) | wv_byte_(bytes, 3);
    if (length > 0)
        text |= wv_byte_(bytes, 0) | wv_byte_(bytes, length / 2) | wv_byte_(bytes, length - 1);
    *out = v | text * WV_ONE_(WV_STRING_BYTES_) | length * WV_ONE_(WV_STRING_MODE_);
    return WV_OK;
}
static inline wv_status wv_box_slab_(WValue v, int64_t index, WValue *out)
{
    bool fits =
        wv_put_(&v, WV_STRING_INDEX_, index) && wv_put_(&v, WV_STRING_MODE_, WV_STRING_MODE_SLAB_);
    return wv_finish_(fits, v, out);
}
static inline wv_status wv_box_heap_(WValue v, const void *pointer, WValue *out)
{
    bool fits = wv_put_address_(&v, WV_ADDRESS_, pointer) &&
                wv_put_(&v, WV_STRING_MODE_, WV_STRING_MODE_HEAP_);
    return wv_finish_(fits, v, out);
}

/* Boxes a string of up to WV_INLINE_STRING_MAX bytes. */
static inline wv_status wv_box_string_inline(const char *bytes, size_t length, WValue *out)
{
    return wv_box_inline_(WV_TAG_STRING_, bytes, length, out);
}
/* Boxes a symbol of up to WV_INLINE_STRING_MAX bytes. */
static inline wv_status wv_box_symbol_inline(const char *bytes, size_t length, WValue *out)
{
    return wv_box_inline_(WV_TAG_SYMBOL_, bytes, length, out);
}
/* Boxes a string's index in a slab, from 0 to 2^24 - 1. It does not look the index up. */
static inline wv_status wv_box_string_slab(int64_t index, WValue *out)
{
    return wv_box_slab_(WV_TAG_STRING_, index, out);
}
/* Boxes a symbol's index in a slab, with the same range. */
static inline wv_status wv_box_symbol_slab(int64_t index, WValue *out)
{
    return wv_box_slab_(WV_TAG_SYMBOL_, index, out);
}
/* Boxes a string's address, which must be 16-byte aligned, below 2^48 and not null. */
static inline wv_status wv_box_string_heap(const void *pointer, WValue *out)
{
    return wv_box_heap_(WV_TAG_STRING_, pointer, out);
}
/* Boxes a symbol's address, under the same rules. */
static inline wv_status wv_box_symbol_heap(const void *pointer, WValue *out)
{
    return wv_box_heap_(WV_TAG_SYMBOL_, pointer, out);
}

/* Says where a string or symbol keeps its bytes, and so which of the next three calls reads it. */
static inline wv_string_mode wv_string_mode_of(WValue v)
{
    int64_t mode = wv_get_(v, WV_STRING_MODE_);
    if (mode == WV_STRING_MODE_HEAP_)
        return WV_STRING_HEAP;
    return mode == WV_STRING_MODE_SLAB_ ? WV_STRING_SLAB : WV_STRING_INLINE;
}
/* Copies an inline string or symbol to `bytes`, pads it with zeros, and returns its length. */
static inline size_t wv_unbox_string_inline(WValue v, char bytes[8])
{
    uint64_t text = (uint64_t)wv_get_(v, WV_STRING_BYTES_);
#if defined(__BYTE_ORDER__) && __BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__
    memcpy(bytes, &text, sizeof text);
#else
    for (int i = 0; i < 8; i++)
        bytes[i] = (char)(text >> 8 * i & 0xFF);
#endif
    return (size_t)wv_get_(v, WV_STRING_MODE_);
}
/* Returns the index of a string or symbol in slab mode. */
static inline uint32_t wv_unbox_string_slab(WValue v)
{
    return (uint32_t)wv_get_(v, WV_STRING_INDEX_);
}
/* Returns the address of a string or symbol in heap mode. */
static inline void *wv_unbox_string_heap(WValue v) { return wv_unbox_object(v); }

/* Returns true for a string in any mode, but not for a symbol. */
static inline bool wv_is_string(WValue v)
{
    return (v & (WV_TAG_FIELD_ | WV_STRING_SYMBOL_)) == WV_TAG_STRING_;
}
/* Returns true for a symbol in any mode. */
static inline bool wv_is_symbol(WValue v)
{
    return (v & (WV_TAG_FIELD_ | WV_STRING_SYMBOL_)) == WV_TAG_SYMBOL_;
}

/* ---- Ints and instants ----
 *
 *     int      | FFFA | value 47-0, signed |
 *     instant  | FFFB | milliseconds since 1970-01-01T00:00:00Z 47-0, signed | */

#define WV_TAG_INT_ WV_TAG_(0xFFFA, 0, 0)
#define WV_TAG_INSTANT_ WV_TAG_(0xFFFB, 0, 0)

#define WV_INT_MAX ((int64_t)WV_HALF_(WV_PAYLOAD_) - 1)
#define WV_INT_MIN (-WV_INT_MAX - 1)

static inline wv_status wv_box_signed_(WValue v, uint64_t field, int64_t x, WValue *out)
{
    bool fits = wv_put_signed_(&v, field, x);
    return wv_finish_(fits, v, out);
}

/* Boxes an integer from WV_INT_MIN to WV_INT_MAX. wv_make_int in heap.h takes any. */
static inline wv_status wv_box_int(int64_t i, WValue *out)
{
    return wv_box_signed_(WV_TAG_INT_, WV_PAYLOAD_, i, out);
}
static inline int64_t wv_unbox_int(WValue v) { return wv_get_signed_(v, WV_PAYLOAD_); }
/* Returns true for inline ints only; a BigInt is an object. */
static inline bool wv_is_int(WValue v) { return (v & WV_TAG_FIELD_) == WV_TAG_INT_; }

/* Boxes milliseconds since 1970, from WV_INT_MIN to WV_INT_MAX. */
static inline wv_status wv_box_instant(int64_t ms, WValue *out)
{
    return wv_box_signed_(WV_TAG_INSTANT_, WV_PAYLOAD_, ms, out);
}
static inline int64_t wv_unbox_instant(WValue v) { return wv_get_signed_(v, WV_PAYLOAD_); }
static inline bool wv_is_instant(WValue v) { return (v & WV_TAG_FIELD_) == WV_TAG_INSTANT_; }

/* A tag with its subtype: two bits under FFFC and FFFD, three under FFFE, one under FFFF. */
#define WV_SUBTYPE1_ WV_BITS_(63, 47)
#define WV_SUBTYPE2_ WV_BITS_(63, 46)
#define WV_SUBTYPE3_ WV_BITS_(63, 45)

/* ---- Token ----
 *
 *     | FFFC | 00 | flags 45-40 | type 39-32 | length 31-20 | offset 19-0 |
 */

#define WV_TAG_TOKEN_ WV_TAG_(0xFFFC, 0, 46)
#define WV_TOKEN_FLAGS_ WV_BITS_(45, 40)
#define WV_TOKEN_TYPE_ WV_BITS_(39, 32)
#define WV_TOKEN_LENGTH_ WV_BITS_(31, 20)
#define WV_TOKEN_OFFSET_ WV_BITS_(19, 0)

typedef struct wv_token {
    int32_t flags;
    int32_t type;
    int32_t length;
    int32_t offset;
} wv_token;

/* Boxes a token, with flags below 64, type below 256, length below 2^12 and offset below 2^20. */
static inline wv_status wv_box_token(wv_token token, WValue *out)
{
    WValue v = WV_TAG_TOKEN_;
    bool fits =
        wv_put_(&v, WV_TOKEN_FLAGS_, token.flags) && wv_put_(&v, WV_TOKEN_TYPE_, token.type) &&
        wv_put_(&v, WV_TOKEN_LENGTH_, token.length) && wv_put_(&v, WV_TOKEN_OFFSET_, token.offset);
    return wv_finish_(fits, v, out);
}
static inline wv_token wv_unbox_token(WValue v)
{
    wv_token token;
    token.flags = wv_get32_(v, WV_TOKEN_FLAGS_);
    token.type = wv_get32_(v, WV_TOKEN_TYPE_);
    token.length = wv_get32_(v, WV_TOKEN_LENGTH_);
    token.offset = wv_get32_(v, WV_TOKEN_OFFSET_);
    return token;
}
static inline bool wv_is_token(WValue v) { return (v & WV_SUBTYPE2_) == WV_TAG_TOKEN_; }

/* ---- Lexchar ----
 *
 *     | FFFC | 01 | 0 | codepoint 38-18 | utf8_len - 1 17-16 | category 15-11 |
 *     | digit_value 10-7 | lex_flags 6-0 |
 */

#define WV_TAG_LEXCHAR_ WV_TAG_(0xFFFC, 1, 46)
#define WV_LEXCHAR_CODEPOINT_ WV_BITS_(38, 18)
#define WV_LEXCHAR_UTF8_LEN_ WV_BITS_(17, 16)
#define WV_LEXCHAR_CATEGORY_ WV_BITS_(15, 11)
#define WV_LEXCHAR_DIGIT_VALUE_ WV_BITS_(10, 7)
#define WV_LEXCHAR_LEX_FLAGS_ WV_BITS_(6, 0)

typedef struct wv_lexchar {
    int32_t codepoint;
    int32_t utf8_len;    /* must be that of the code point */
    int32_t category;    /* WV_CATEGORY_* */
    int32_t digit_value; /* 0 to 9, or WV_NOT_A_DIGIT */
    int32_t lex_flags;   /* WV_LEX_* */
} wv_lexchar;

#define WV_CODEPOINT_MAX 0x10FFFF
#define WV_NOT_A_DIGIT 0xF

/* Unicode general categories, in the specification's order. */
/* clang-format off */
enum {
    WV_CATEGORY_LU, WV_CATEGORY_LL, WV_CATEGORY_LT, WV_CATEGORY_LM, WV_CATEGORY_LO,
    WV_CATEGORY_ND, WV_CATEGORY_NL, WV_CATEGORY_NO,
    WV_CATEGORY_ZS, WV_CATEGORY_ZL, WV_CATEGORY_ZP,
    WV_CATEGORY_MN, WV_CATEGORY_MC, WV_CATEGORY_ME,
    WV_CATEGORY_PC, WV_CATEGORY_PD, WV_CATEGORY_PS, WV_CATEGORY_PE, WV_CATEGORY_PI,
    WV_CATEGORY_PF, WV_CATEGORY_PO,
    WV_CATEGORY_SM, WV_CATEGORY_SC, WV_CATEGORY_SK, WV_CATEGORY_SO,
    WV_CATEGORY_CC, WV_CATEGORY_CF, WV_CATEGORY_CS, WV_CATEGORY_CO, WV_CATEGORY_CN
};
/* clang-format on */

enum {
    WV_LEX_MAY_COMBINE = 1 << 0,
    WV_LEX_QUOTE = 1 << 1,
    WV_LEX_OPERATOR = 1 << 2,
    WV_LEX_HEX = 1 << 3,
    WV_LEX_WHITESPACE = 1 << 4,
    WV_LEX_ID_CONTINUE = 1 << 5,
    WV_LEX_ID_START = 1 << 6
};

static inline int32_t wv_utf8_len_(int32_t codepoint)
{
    return 1 + (codepoint >= 0x80) + (codepoint >= 0x800) + (codepoint >= 0x10000);
}
/* The rules that lexchars and chars share. */
static inline bool wv_letter_ok_(int32_t codepoint, int32_t utf8_len, int32_t category,
                                 int32_t digit_value)
{
    return codepoint <= WV_CODEPOINT_MAX && utf8_len == wv_utf8_len_(codepoint) &&
           category <= WV_CATEGORY_CN && (digit_value <= 9 || digit_value == WV_NOT_A_DIGIT);
}

/* Boxes a lexchar as given. wv_batch_lexchars_of in ops.h looks up the real properties. */
static inline wv_status wv_box_lexchar(wv_lexchar c, WValue *out)
{
    WValue v = WV_TAG_LEXCHAR_;
    bool fits = wv_put_(&v, WV_LEXCHAR_CODEPOINT_, c.codepoint) &&
                wv_put_(&v, WV_LEXCHAR_UTF8_LEN_, (int64_t)c.utf8_len - 1) &&
                wv_put_(&v, WV_LEXCHAR_CATEGORY_, c.category) &&
                wv_put_(&v, WV_LEXCHAR_DIGIT_VALUE_, c.digit_value) &&
                wv_put_(&v, WV_LEXCHAR_LEX_FLAGS_, c.lex_flags) &&
                wv_letter_ok_(c.codepoint, c.utf8_len, c.category, c.digit_value);
    return wv_finish_(fits, v, out);
}
static inline wv_lexchar wv_unbox_lexchar(WValue v)
{
    wv_lexchar c;
    c.codepoint = wv_get32_(v, WV_LEXCHAR_CODEPOINT_);
    c.utf8_len = wv_get32_(v, WV_LEXCHAR_UTF8_LEN_) + 1;
    c.category = wv_get32_(v, WV_LEXCHAR_CATEGORY_);
    c.digit_value = wv_get32_(v, WV_LEXCHAR_DIGIT_VALUE_);
    c.lex_flags = wv_get32_(v, WV_LEXCHAR_LEX_FLAGS_);
    return c;
}
static inline bool wv_is_lexchar(WValue v) { return (v & WV_SUBTYPE2_) == WV_TAG_LEXCHAR_; }

/* ---- Slice ----
 *
 *     | FFFC | 10 | 0 | length 37-24 | offset 23-0 |
 */

#define WV_TAG_SLICE_ WV_TAG_(0xFFFC, 2, 46)
#define WV_SLICE_LENGTH_ WV_BITS_(37, 24)
#define WV_SLICE_OFFSET_ WV_BITS_(23, 0)

typedef struct wv_slice {
    int32_t length;
    int32_t offset;
} wv_slice;

/* Boxes a span of some buffer, with a length below 2^14 and an offset below 2^24. */
static inline wv_status wv_box_slice(wv_slice slice, WValue *out)
{
    WValue v = WV_TAG_SLICE_;
    bool fits =
        wv_put_(&v, WV_SLICE_LENGTH_, slice.length) && wv_put_(&v, WV_SLICE_OFFSET_, slice.offset);
    return wv_finish_(fits, v, out);
}
static inline wv_slice wv_unbox_slice(WValue v)
{
    wv_slice slice;
    slice.length = wv_get32_(v, WV_SLICE_LENGTH_);
    slice.offset = wv_get32_(v, WV_SLICE_OFFSET_);
    return slice;
}
static inline bool wv_is_slice(WValue v) { return (v & WV_SUBTYPE2_) == WV_TAG_SLICE_; }

/* ---- Char ----
 *
 *     | FFFC | 11 | is_emoji 45 | is_ascii 44 | is_printable 43 | digit_value 42-39 |
 *     | case_delta 38-30, signed | width 29-28 | category 27-23 | utf8_len - 1 22-21 |
 *     | codepoint 20-0 |
 *
 * utf8_len and is_ascii must be those of the code point. The other properties are only
 * range-checked; wv_char_of in ops.h looks up the real ones.
 */

#define WV_TAG_CHAR_ WV_TAG_(0xFFFC, 3, 46)
#define WV_CHAR_IS_EMOJI_ WV_BITS_(45, 45)
#define WV_CHAR_IS_ASCII_ WV_BITS_(44, 44)
#define WV_CHAR_IS_PRINTABLE_ WV_BITS_(43, 43)
#define WV_CHAR_DIGIT_VALUE_ WV_BITS_(42, 39)
#define WV_CHAR_CASE_DELTA_ WV_BITS_(38, 30)
#define WV_CHAR_WIDTH_ WV_BITS_(29, 28)
#define WV_CHAR_CATEGORY_ WV_BITS_(27, 23)
#define WV_CHAR_UTF8_LEN_ WV_BITS_(22, 21)
#define WV_CHAR_CODEPOINT_ WV_BITS_(20, 0)

typedef struct wv_char {
    int32_t is_emoji;
    int32_t is_ascii;
    int32_t is_printable;
    int32_t digit_value;
    int32_t case_delta;
    int32_t width; /* 0 zero, 1 narrow, 2 wide, 3 ambiguous */
    int32_t category;
    int32_t utf8_len;
    int32_t codepoint;
} wv_char;

/* Boxes a char as given. Its three is_* fields are 0 or 1, and case_delta is -256 to 255. */
static inline wv_status wv_box_char(wv_char c, WValue *out)
{
    WValue v = WV_TAG_CHAR_;
    bool fits =
        wv_put_(&v, WV_CHAR_IS_EMOJI_, c.is_emoji) && wv_put_(&v, WV_CHAR_IS_ASCII_, c.is_ascii) &&
        wv_put_(&v, WV_CHAR_IS_PRINTABLE_, c.is_printable) &&
        wv_put_(&v, WV_CHAR_DIGIT_VALUE_, c.digit_value) &&
        wv_put_signed_(&v, WV_CHAR_CASE_DELTA_, c.case_delta) &&
        wv_put_(&v, WV_CHAR_WIDTH_, c.width) && wv_put_(&v, WV_CHAR_CATEGORY_, c.category) &&
        wv_put_(&v, WV_CHAR_UTF8_LEN_, (int64_t)c.utf8_len - 1) &&
        wv_put_(&v, WV_CHAR_CODEPOINT_, c.codepoint) &&
        wv_letter_ok_(c.codepoint, c.utf8_len, c.category, c.digit_value) &&
        c.is_ascii == (c.utf8_len == 1);
    return wv_finish_(fits, v, out);
}
static inline wv_char wv_unbox_char(WValue v)
{
    wv_char c;
    c.is_emoji = wv_get32_(v, WV_CHAR_IS_EMOJI_);
    c.is_ascii = wv_get32_(v, WV_CHAR_IS_ASCII_);
    c.is_printable = wv_get32_(v, WV_CHAR_IS_PRINTABLE_);
    c.digit_value = wv_get32_(v, WV_CHAR_DIGIT_VALUE_);
    c.case_delta = wv_get32_signed_(v, WV_CHAR_CASE_DELTA_);
    c.width = wv_get32_(v, WV_CHAR_WIDTH_);
    c.category = wv_get32_(v, WV_CHAR_CATEGORY_);
    c.utf8_len = wv_get32_(v, WV_CHAR_UTF8_LEN_) + 1;
    c.codepoint = wv_get32_(v, WV_CHAR_CODEPOINT_);
    return c;
}
static inline bool wv_is_char(WValue v) { return (v & WV_SUBTYPE2_) == WV_TAG_CHAR_; }

/* ---- Decimal: sig * 10^scale ----
 *
 *     | FFFD | 00 | sig 45-7, signed | scale 6-0, signed |
 */

#define WV_TAG_DECIMAL_ WV_TAG_(0xFFFD, 0, 46)
#define WV_DECIMAL_SIG_ WV_BITS_(45, 7)
#define WV_DECIMAL_SCALE_ WV_BITS_(6, 0)

typedef struct wv_decimal {
    int64_t sig;
    int32_t scale;
} wv_decimal;

/* Boxes a 39-bit significand with a scale from -64 to 63. wv_make_decimal takes any. */
static inline wv_status wv_box_decimal(wv_decimal decimal, WValue *out)
{
    WValue v = WV_TAG_DECIMAL_;
    bool fits = wv_put_signed_(&v, WV_DECIMAL_SIG_, decimal.sig) &&
                wv_put_signed_(&v, WV_DECIMAL_SCALE_, decimal.scale);
    return wv_finish_(fits, v, out);
}
static inline wv_decimal wv_unbox_decimal(WValue v)
{
    wv_decimal decimal;
    decimal.sig = wv_get_signed_(v, WV_DECIMAL_SIG_);
    decimal.scale = wv_get32_signed_(v, WV_DECIMAL_SCALE_);
    return decimal;
}
/* Returns true for inline decimals only; wv_kind_of in heap.h also knows those on the heap. */
static inline bool wv_is_decimal(WValue v) { return (v & WV_SUBTYPE2_) == WV_TAG_DECIMAL_; }

/* ---- Currency ----
 *
 *     | FFFD | 01 | symbol_id 45-42 | sig 41-5, signed | scale 4-0, signed |
 */

#define WV_TAG_CURRENCY_ WV_TAG_(0xFFFD, 1, 46)
#define WV_CURRENCY_SYMBOL_ID_ WV_BITS_(45, 42)
#define WV_CURRENCY_SIG_ WV_BITS_(41, 5)
#define WV_CURRENCY_SCALE_ WV_BITS_(4, 0)

typedef struct wv_currency {
    int32_t symbol_id; /* 0 to 14 */
    int64_t sig;
    int32_t scale;
} wv_currency;

static inline bool wv_symbol_id_ok_(int32_t id)
{
    return id >= 0 && id < (int32_t)WV_MAX_(WV_CURRENCY_SYMBOL_ID_);
}

/* Boxes a 37-bit significand with a scale from -16 to 15. wv_make_currency takes any. */
static inline wv_status wv_box_currency(wv_currency currency, WValue *out)
{
    WValue v = WV_TAG_CURRENCY_;
    bool fits = wv_put_(&v, WV_CURRENCY_SYMBOL_ID_, currency.symbol_id) &&
                wv_put_signed_(&v, WV_CURRENCY_SIG_, currency.sig) &&
                wv_put_signed_(&v, WV_CURRENCY_SCALE_, currency.scale) &&
                wv_symbol_id_ok_(currency.symbol_id);
    return wv_finish_(fits, v, out);
}
static inline wv_currency wv_unbox_currency(WValue v)
{
    wv_currency currency;
    currency.symbol_id = wv_get32_(v, WV_CURRENCY_SYMBOL_ID_);
    currency.sig = wv_get_signed_(v, WV_CURRENCY_SIG_);
    currency.scale = wv_get32_signed_(v, WV_CURRENCY_SCALE_);
    return currency;
}
/* Returns true for inline currencies only. */
static inline bool wv_is_currency(WValue v) { return (v & WV_SUBTYPE2_) == WV_TAG_CURRENCY_; }

/* ---- Quantity ----
 *
 *     | FFFD | 11 | unit_id 45-38 | sig 37-7, signed | scale 6-0, signed |
 */

#define WV_TAG_QUANTITY_ WV_TAG_(0xFFFD, 3, 46)
#define WV_QUANTITY_UNIT_ID_ WV_BITS_(45, 38)
#define WV_QUANTITY_SIG_ WV_BITS_(37, 7)
#define WV_QUANTITY_SCALE_ WV_BITS_(6, 0)

typedef struct wv_quantity {
    int32_t unit_id; /* built in below WV_UNIT_CUSTOM_FIRST; 254 is reserved */
    int64_t sig;
    int32_t scale;
} wv_quantity;

#define WV_UNIT_CUSTOM_FIRST 119
#define WV_UNIT_CUSTOM_LAST 253
#define WV_UNIT_PERCENT 255

static inline bool wv_unit_id_ok_(int32_t id)
{
    return (id >= 0 && id <= WV_UNIT_CUSTOM_LAST) || id == WV_UNIT_PERCENT;
}

/* Boxes a 31-bit significand with a scale from -64 to 63. wv_make_quantity takes any. */
static inline wv_status wv_box_quantity(wv_quantity quantity, WValue *out)
{
    WValue v = WV_TAG_QUANTITY_;
    bool fits = wv_put_(&v, WV_QUANTITY_UNIT_ID_, quantity.unit_id) &&
                wv_put_signed_(&v, WV_QUANTITY_SIG_, quantity.sig) &&
                wv_put_signed_(&v, WV_QUANTITY_SCALE_, quantity.scale) &&
                wv_unit_id_ok_(quantity.unit_id);
    return wv_finish_(fits, v, out);
}
static inline wv_quantity wv_unbox_quantity(WValue v)
{
    wv_quantity quantity;
    quantity.unit_id = wv_get32_(v, WV_QUANTITY_UNIT_ID_);
    quantity.sig = wv_get_signed_(v, WV_QUANTITY_SIG_);
    quantity.scale = wv_get32_signed_(v, WV_QUANTITY_SCALE_);
    return quantity;
}
/* Returns true for inline quantities only. */
static inline bool wv_is_quantity(WValue v) { return (v & WV_SUBTYPE2_) == WV_TAG_QUANTITY_; }

/* ---- Color ----
 *
 *     | FFFE | 000 | 0 | red 43-36 | green 35-28 | blue 27-20 | alpha 19-12 | flags 11-0 |
 */

#define WV_TAG_COLOR_ WV_TAG_(0xFFFE, 0, 45)
#define WV_COLOR_RED_ WV_BITS_(43, 36)
#define WV_COLOR_GREEN_ WV_BITS_(35, 28)
#define WV_COLOR_BLUE_ WV_BITS_(27, 20)
#define WV_COLOR_ALPHA_ WV_BITS_(19, 12)
#define WV_COLOR_FLAGS_ WV_BITS_(11, 0)

typedef struct wv_color {
    int32_t red;
    int32_t green;
    int32_t blue;
    int32_t alpha;
    int32_t flags;
} wv_color;

/* Boxes four channels from 0 to 255, and flags below 2^12. */
static inline wv_status wv_box_color(wv_color color, WValue *out)
{
    WValue v = WV_TAG_COLOR_;
    bool fits =
        wv_put_(&v, WV_COLOR_RED_, color.red) && wv_put_(&v, WV_COLOR_GREEN_, color.green) &&
        wv_put_(&v, WV_COLOR_BLUE_, color.blue) && wv_put_(&v, WV_COLOR_ALPHA_, color.alpha) &&
        wv_put_(&v, WV_COLOR_FLAGS_, color.flags);
    return wv_finish_(fits, v, out);
}
static inline wv_color wv_unbox_color(WValue v)
{
    wv_color color;
    color.red = wv_get32_(v, WV_COLOR_RED_);
    color.green = wv_get32_(v, WV_COLOR_GREEN_);
    color.blue = wv_get32_(v, WV_COLOR_BLUE_);
    color.alpha = wv_get32_(v, WV_COLOR_ALPHA_);
    color.flags = wv_get32_(v, WV_COLOR_FLAGS_);
    return color;
}
static inline bool wv_is_color(WValue v) { return (v & WV_SUBTYPE3_) == WV_TAG_COLOR_; }

/* ---- Complex: all four fields are signed ----
 *
 *     | FFFE | 001 | real_sig 44-29 | real_scale 28-23 | imag_sig 22-7 | imag_scale 6-1 | 0 |
 */

#define WV_TAG_COMPLEX_ WV_TAG_(0xFFFE, 1, 45)
#define WV_COMPLEX_REAL_SIG_ WV_BITS_(44, 29)
#define WV_COMPLEX_REAL_SCALE_ WV_BITS_(28, 23)
#define WV_COMPLEX_IMAG_SIG_ WV_BITS_(22, 7)
#define WV_COMPLEX_IMAG_SCALE_ WV_BITS_(6, 1)

typedef struct wv_complex {
    int32_t real_sig;
    int32_t real_scale;
    int32_t imag_sig;
    int32_t imag_scale;
} wv_complex;

/* Boxes two parts, each sig * 10^scale, with a 16-bit sig and a scale from -32 to 31. */
static inline wv_status wv_box_complex(wv_complex z, WValue *out)
{
    WValue v = WV_TAG_COMPLEX_;
    bool fits = wv_put_signed_(&v, WV_COMPLEX_REAL_SIG_, z.real_sig) &&
                wv_put_signed_(&v, WV_COMPLEX_REAL_SCALE_, z.real_scale) &&
                wv_put_signed_(&v, WV_COMPLEX_IMAG_SIG_, z.imag_sig) &&
                wv_put_signed_(&v, WV_COMPLEX_IMAG_SCALE_, z.imag_scale);
    return wv_finish_(fits, v, out);
}
static inline wv_complex wv_unbox_complex(WValue v)
{
    wv_complex z;
    z.real_sig = wv_get32_signed_(v, WV_COMPLEX_REAL_SIG_);
    z.real_scale = wv_get32_signed_(v, WV_COMPLEX_REAL_SCALE_);
    z.imag_sig = wv_get32_signed_(v, WV_COMPLEX_IMAG_SIG_);
    z.imag_scale = wv_get32_signed_(v, WV_COMPLEX_IMAG_SCALE_);
    return z;
}
static inline bool wv_is_complex(WValue v) { return (v & WV_SUBTYPE3_) == WV_TAG_COMPLEX_; }

/* ---- Rational: not reduced, and the denominator may be 0 ----
 *
 *     | FFFE | 010 | numerator 44-23, signed | denominator 22-1 | 0 |
 */

#define WV_TAG_RATIONAL_ WV_TAG_(0xFFFE, 2, 45)
#define WV_RATIONAL_NUMERATOR_ WV_BITS_(44, 23)
#define WV_RATIONAL_DENOMINATOR_ WV_BITS_(22, 1)

typedef struct wv_rational {
    int32_t numerator;
    int32_t denominator;
} wv_rational;

/* Boxes a numerator from -2^21 to 2^21 - 1 over a denominator from 0 to 2^22 - 1. */
static inline wv_status wv_box_rational(wv_rational rational, WValue *out)
{
    WValue v = WV_TAG_RATIONAL_;
    bool fits = wv_put_signed_(&v, WV_RATIONAL_NUMERATOR_, rational.numerator) &&
                wv_put_(&v, WV_RATIONAL_DENOMINATOR_, rational.denominator);
    return wv_finish_(fits, v, out);
}
static inline wv_rational wv_unbox_rational(WValue v)
{
    wv_rational rational;
    rational.numerator = wv_get32_signed_(v, WV_RATIONAL_NUMERATOR_);
    rational.denominator = wv_get32_(v, WV_RATIONAL_DENOMINATOR_);
    return rational;
}
static inline bool wv_is_rational(WValue v) { return (v & WV_SUBTYPE3_) == WV_TAG_RATIONAL_; }

/* ---- Date ----
 *
 *     | FFFE | 100 | year 44-33, signed | month 32-29 | day 28-24 | hour 23-19 | minute 18-13 |
 *     | second 12-7 | zone in half hours 6-1, signed | 0 |
 *
 * A real day of the proleptic Gregorian calendar, which has a year 0, in local time.
 */

#define WV_TAG_DATE_ WV_TAG_(0xFFFE, 4, 45)
#define WV_DATE_YEAR_ WV_BITS_(44, 33)
#define WV_DATE_MONTH_ WV_BITS_(32, 29)
#define WV_DATE_DAY_ WV_BITS_(28, 24)
#define WV_DATE_HOUR_ WV_BITS_(23, 19)
#define WV_DATE_MINUTE_ WV_BITS_(18, 13)
#define WV_DATE_SECOND_ WV_BITS_(12, 7)
#define WV_DATE_TZ_MINUTES_ WV_BITS_(6, 1)

typedef struct wv_date {
    int32_t year;
    int32_t month;
    int32_t day;
    int32_t hour;
    int32_t minute;
    int32_t second;
    int32_t tz_minutes; /* east of UTC, a multiple of 30 */
} wv_date;

#define WV_DATE_TZ_STEP_ 30

static inline int32_t wv_days_in_month_(int32_t year, int32_t month)
{
    if (month == 2)
        return year % 4 == 0 && (year % 100 != 0 || year % 400 == 0) ? 29 : 28;
    return month == 4 || month == 6 || month == 9 || month == 11 ? 30 : 31;
}
static inline bool wv_date_ok_(wv_date date)
{
    return date.month >= 1 && date.month <= 12 && date.day >= 1 &&
           date.day <= wv_days_in_month_(date.year, date.month) && date.hour < 24 &&
           date.minute < 60 && date.second < 60 && date.tz_minutes % WV_DATE_TZ_STEP_ == 0;
}

/* Boxes a day that exists, in a year from -2048 to 2047, with no leap second and a zone from -960
 * to 930 minutes. wv_make_date in extension.h takes any year. */
static inline wv_status wv_box_date(wv_date date, WValue *out)
{
    WValue v = WV_TAG_DATE_;
    bool fits =
        wv_put_signed_(&v, WV_DATE_YEAR_, date.year) && wv_put_(&v, WV_DATE_MONTH_, date.month) &&
        wv_put_(&v, WV_DATE_DAY_, date.day) && wv_put_(&v, WV_DATE_HOUR_, date.hour) &&
        wv_put_(&v, WV_DATE_MINUTE_, date.minute) && wv_put_(&v, WV_DATE_SECOND_, date.second) &&
        wv_put_signed_(&v, WV_DATE_TZ_MINUTES_, date.tz_minutes / WV_DATE_TZ_STEP_) &&
        wv_date_ok_(date);
    return wv_finish_(fits, v, out);
}
static inline wv_date wv_unbox_date(WValue v)
{
    wv_date date;
    date.year = wv_get32_signed_(v, WV_DATE_YEAR_);
    date.month = wv_get32_(v, WV_DATE_MONTH_);
    date.day = wv_get32_(v, WV_DATE_DAY_);
    date.hour = wv_get32_(v, WV_DATE_HOUR_);
    date.minute = wv_get32_(v, WV_DATE_MINUTE_);
    date.second = wv_get32_(v, WV_DATE_SECOND_);
    date.tz_minutes = wv_get32_signed_(v, WV_DATE_TZ_MINUTES_) * WV_DATE_TZ_STEP_;
    return date;
}
/* Returns true for inline dates only. */
static inline bool wv_is_date(WValue v) { return (v & WV_SUBTYPE3_) == WV_TAG_DATE_; }

/* ---- IPv4 ----
 *
 *     | FFFE | 101 | address 44-13 | prefix 12-7 | flags 6-1 | 0 |
 */

#define WV_TAG_IPV4_ WV_TAG_(0xFFFE, 5, 45)
#define WV_IPV4_ADDRESS_ WV_BITS_(44, 13)
#define WV_IPV4_PREFIX_ WV_BITS_(12, 7)
#define WV_IPV4_FLAGS_ WV_BITS_(6, 1)

typedef struct wv_ipv4 {
    int64_t address; /* 192.168.0.1 is 0xC0A80001 */
    int32_t prefix;  /* 0 to 32; a plain address has 32 */
    int32_t flags;
} wv_ipv4;

/* Boxes an address below 2^32 with its prefix length, and flags below 64. */
static inline wv_status wv_box_ipv4(wv_ipv4 ip, WValue *out)
{
    WValue v = WV_TAG_IPV4_;
    bool fits = wv_put_(&v, WV_IPV4_ADDRESS_, ip.address) &&
                wv_put_(&v, WV_IPV4_PREFIX_, ip.prefix) && wv_put_(&v, WV_IPV4_FLAGS_, ip.flags) &&
                ip.prefix <= 32;
    return wv_finish_(fits, v, out);
}
static inline wv_ipv4 wv_unbox_ipv4(WValue v)
{
    wv_ipv4 ip;
    ip.address = wv_get_(v, WV_IPV4_ADDRESS_);
    ip.prefix = wv_get32_(v, WV_IPV4_PREFIX_);
    ip.flags = wv_get32_(v, WV_IPV4_FLAGS_);
    return ip;
}
static inline bool wv_is_ipv4(WValue v) { return (v & WV_SUBTYPE3_) == WV_TAG_IPV4_; }

/* A location is a point or a place in a file, as bit 43 says. */
#define WV_TAG_LOCATION_ WV_TAG_(0xFFFE, 7, 45)
#define WV_LOCATION_MODE_ WV_BITS_(43, 43)

/* Returns true for both forms of location. */
static inline bool wv_is_location(WValue v) { return (v & WV_SUBTYPE3_) == WV_TAG_LOCATION_; }

/* ---- Location: a point ----
 *
 *     | FFFE | 111 | 0 | 0 | x 42-22, signed | y 21-0, signed |
 */

#define WV_TAG_POINT_ WV_TAG_LOCATION_
#define WV_POINT_X_ WV_BITS_(42, 22)
#define WV_POINT_Y_ WV_BITS_(21, 0)

typedef struct wv_location_point {
    int32_t x;
    int32_t y;
} wv_location_point;

/* Boxes a point, with x from -2^20 to 2^20 - 1 and y from -2^21 to 2^21 - 1. */
static inline wv_status wv_box_location_point(wv_location_point point, WValue *out)
{
    WValue v = WV_TAG_POINT_;
    bool fits =
        wv_put_signed_(&v, WV_POINT_X_, point.x) && wv_put_signed_(&v, WV_POINT_Y_, point.y);
    return wv_finish_(fits, v, out);
}
static inline wv_location_point wv_unbox_location_point(WValue v)
{
    wv_location_point point;
    point.x = wv_get32_signed_(v, WV_POINT_X_);
    point.y = wv_get32_signed_(v, WV_POINT_Y_);
    return point;
}
static inline bool wv_is_location_point(WValue v)
{
    return (v & (WV_SUBTYPE3_ | WV_LOCATION_MODE_)) == WV_TAG_POINT_;
}

/* ---- Location: a place in a file ----
 *
 *     | FFFE | 111 | 0 | 1 | file_id 42-29 | line 28-11 | column 10-0 |
 */

#define WV_TAG_PLACE_ (WV_TAG_LOCATION_ | WV_LOCATION_MODE_)
#define WV_PLACE_FILE_ID_ WV_BITS_(42, 29)
#define WV_PLACE_LINE_ WV_BITS_(28, 11)
#define WV_PLACE_COLUMN_ WV_BITS_(10, 0)

typedef struct wv_location_file {
    int32_t file_id;
    int32_t line;
    int32_t column;
} wv_location_file;

/* Boxes a place, with a file_id below 2^14, a line below 2^18 and a column below 2^11. */
static inline wv_status wv_box_location_file(wv_location_file place, WValue *out)
{
    WValue v = WV_TAG_PLACE_;
    bool fits = wv_put_(&v, WV_PLACE_FILE_ID_, place.file_id) &&
                wv_put_(&v, WV_PLACE_LINE_, place.line) &&
                wv_put_(&v, WV_PLACE_COLUMN_, place.column);
    return wv_finish_(fits, v, out);
}
static inline wv_location_file wv_unbox_location_file(WValue v)
{
    wv_location_file place;
    place.file_id = wv_get32_(v, WV_PLACE_FILE_ID_);
    place.line = wv_get32_(v, WV_PLACE_LINE_);
    place.column = wv_get32_(v, WV_PLACE_COLUMN_);
    return place;
}
static inline bool wv_is_location_file(WValue v)
{
    return (v & (WV_SUBTYPE3_ | WV_LOCATION_MODE_)) == WV_TAG_PLACE_;
}

/* ---- Duration: nanoseconds ----
 *
 *     | FFFF | 0 | nanoseconds 46-0, signed |
 */

#define WV_TAG_DURATION_ WV_TAG_(0xFFFF, 0, 47)
#define WV_DURATION_NS_ WV_BITS_(46, 0)

/* Boxes -2^46 to 2^46 - 1 nanoseconds, about 19 hours. wv_make_duration_ns takes any. */
static inline wv_status wv_box_duration_ns(int64_t ns, WValue *out)
{
    return wv_box_signed_(WV_TAG_DURATION_, WV_DURATION_NS_, ns, out);
}
static inline int64_t wv_unbox_duration_ns(WValue v) { return wv_get_signed_(v, WV_DURATION_NS_); }
static inline bool wv_is_duration_ns(WValue v) { return (v & WV_SUBTYPE1_) == WV_TAG_DURATION_; }
/* Returns true for both forms of inline duration. */
static inline bool wv_is_duration(WValue v) { return (v & WV_TAG_FIELD_) == WV_TAG_DURATION_; }

/* ---- Duration: months and milliseconds ----
 *
 *     | FFFF | 1 | months 46-32, signed | ms 31-0 |
 */

#define WV_TAG_CALENDAR_ WV_TAG_(0xFFFF, 1, 47)
#define WV_CALENDAR_MONTHS_ WV_BITS_(46, 32)
#define WV_CALENDAR_MS_ WV_BITS_(31, 0)

typedef struct wv_duration_months_ms {
    int32_t months;
    int64_t ms;
} wv_duration_months_ms;

/* Boxes -2^14 to 2^14 - 1 months with 0 to 2^32 - 1 milliseconds. wv_make_duration_months_ms takes
 * any. */
static inline wv_status wv_box_duration_months_ms(wv_duration_months_ms duration, WValue *out)
{
    WValue v = WV_TAG_CALENDAR_;
    bool fits = wv_put_signed_(&v, WV_CALENDAR_MONTHS_, duration.months) &&
                wv_put_(&v, WV_CALENDAR_MS_, duration.ms);
    return wv_finish_(fits, v, out);
}
static inline wv_duration_months_ms wv_unbox_duration_months_ms(WValue v)
{
    wv_duration_months_ms duration;
    duration.months = wv_get32_signed_(v, WV_CALENDAR_MONTHS_);
    duration.ms = wv_get_(v, WV_CALENDAR_MS_);
    return duration;
}
static inline bool wv_is_duration_months_ms(WValue v)
{
    return (v & WV_SUBTYPE1_) == WV_TAG_CALENDAR_;
}

/* ---- Any word ---- */

/* The types of the words 0 to 15, and of the tagged words by bits 50-45 (a row for each tag from
 * FFF8 on). Strings and symbols share a row. The kernels build their tables from these. */
/* clang-format off */
#define WV_TWICE_(type) WV_TYPE_##type, WV_TYPE_##type
#define WV_ROW_(type) WV_TWICE_(type), WV_TWICE_(type), WV_TWICE_(type), WV_TWICE_(type)
#define WV_SMALL_TYPES_                                                                     \
    WV_TYPE_NIL, WV_TWICE_(BOOL), WV_TYPE_UNDEF, WV_TYPE_MEMO_MISS, WV_TYPE_RESERVED,       \
    WV_TWICE_(RESERVED), WV_ROW_(RESERVED)
#define WV_TAGGED_TYPES_                                                                    \
    WV_ROW_(DOUBLE), WV_ROW_(STRING), WV_ROW_(INT), WV_ROW_(INSTANT),                       \
    WV_TWICE_(TOKEN), WV_TWICE_(LEXCHAR), WV_TWICE_(SLICE), WV_TWICE_(CHAR),                \
    WV_TWICE_(DECIMAL), WV_TWICE_(CURRENCY), WV_TWICE_(RESERVED), WV_TWICE_(QUANTITY),      \
    WV_TYPE_COLOR, WV_TYPE_COMPLEX, WV_TYPE_RATIONAL, WV_TYPE_RESERVED,                     \
    WV_TYPE_DATE, WV_TYPE_IPV4, WV_TYPE_RESERVED, WV_TYPE_LOCATION,                         \
    WV_ROW_(DURATION)
/* clang-format on */
#define WV_TYPE_KEY_ WV_BITS_(50, 45)

/* Returns a word's type, judged by its tag bits alone. Every word has one. */
static inline wv_type wv_type_of(WValue v)
{
    static const uint8_t small_types[16] = {WV_SMALL_TYPES_};
    static const uint8_t tagged_types[64] = {WV_TAGGED_TYPES_};
    if (wv_is_double(v))
        return WV_TYPE_DOUBLE;
    if (v < WV_DOUBLE_BIAS_)
        return v <= WV_SUBTAG_ ? (wv_type)small_types[v] : WV_TYPE_OBJECT;
    return (wv_type)(tagged_types[wv_get_(v, WV_TYPE_KEY_)] + wv_is_symbol(v));
}

/* Returns a type's name, such as "memo_miss", or "unknown" for a number that is no type. */
static inline const char *wv_type_name(wv_type type)
{
    static const char names[WV_TYPE_COUNT][10] = {
        "nil",     "bool",     "undef",    "memo_miss", "object",  "double",   "string",
        "symbol",  "int",      "instant",  "token",     "lexchar", "slice",    "char",
        "decimal", "currency", "quantity", "color",     "complex", "rational", "date",
        "ipv4",    "location", "duration", "reserved"};
    return (unsigned)type < (unsigned)WV_TYPE_COUNT ? names[type] : "unknown";
}

/* Returns true for a word that the specification keeps for later use. No such word is valid. */
static inline bool wv_is_reserved(WValue v) { return wv_type_of(v) == WV_TYPE_RESERVED; }

static inline bool wv_string_ok_(WValue v)
{
    int64_t mode = wv_get_(v, WV_STRING_MODE_);
    return mode == WV_STRING_MODE_HEAP_ ? (v & WV_ADDRESS_) != 0
                                        : (v & WV_STRING_SPARE_(mode)) == 0;
}

/* Returns whether some wv_box_* call could have made this word. It follows no pointer. */
static inline bool wv_is_valid(WValue v)
{
    WValue again = 0;
#define WV_REBOXES_(kind) (wv_box_##kind(wv_unbox_##kind(v), &again) == WV_OK && again == v)
    switch (wv_type_of(v)) {
    case WV_TYPE_OBJECT: return wv_subtag_ok_(wv_object_subtag(v));
    case WV_TYPE_DOUBLE: return wv_box_double_bits_(v - WV_DOUBLE_BIAS_) == v;
    case WV_TYPE_STRING:
    case WV_TYPE_SYMBOL: return wv_string_ok_(v);
    case WV_TYPE_LEXCHAR: return WV_REBOXES_(lexchar);
    case WV_TYPE_SLICE: return WV_REBOXES_(slice);
    case WV_TYPE_CHAR: return WV_REBOXES_(char);
    case WV_TYPE_CURRENCY: return WV_REBOXES_(currency);
    case WV_TYPE_QUANTITY: return WV_REBOXES_(quantity);
    case WV_TYPE_COLOR: return WV_REBOXES_(color);
    case WV_TYPE_COMPLEX: return WV_REBOXES_(complex);
    case WV_TYPE_RATIONAL: return WV_REBOXES_(rational);
    case WV_TYPE_DATE: return WV_REBOXES_(date);
    case WV_TYPE_IPV4: return WV_REBOXES_(ipv4);
    case WV_TYPE_LOCATION:
        return wv_is_location_file(v) ? WV_REBOXES_(location_file) : WV_REBOXES_(location_point);
    case WV_TYPE_RESERVED: return false;
    case WV_TYPE_NIL:
    case WV_TYPE_BOOL:
    case WV_TYPE_UNDEF:
    case WV_TYPE_MEMO_MISS:
    case WV_TYPE_INT:
    case WV_TYPE_INSTANT:
    case WV_TYPE_TOKEN:
    case WV_TYPE_DECIMAL:
    case WV_TYPE_DURATION:
    case WV_TYPE_COUNT:
    default: return true; /* every bit is in a field, and every field takes any value */
    }
#undef WV_REBOXES_
}

WV_END_DECLS_

#endif
