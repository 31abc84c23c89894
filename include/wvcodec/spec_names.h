/* The names that the WValue specification uses, for code written against it. Opt-in: wvcodec.h
 * leaves this header out, so that a runtime's own wvalue.h can be included beside it. */
#ifndef WV_SPEC_NAMES_H
#define WV_SPEC_NAMES_H

#include "heap.h"

#define W_NIL WV_NIL
#define W_FALSE WV_FALSE
#define W_TRUE WV_TRUE
#define W_UNDEF WV_UNDEF
#define W_MEMO_MISS WV_MEMO_MISS

#define W_DOUBLE_BIAS WV_DOUBLE_BIAS_
#define W_BIASED_NAN (WV_DOUBLE_NAN_ + WV_DOUBLE_BIAS_)

#define W_TAG_STRINGSYM WV_TAG_STRING_
#define W_TAG_INT WV_TAG_INT_
#define W_TAG_INSTANT WV_TAG_INSTANT_
#define W_TAG_CHAR WV_TAG_TOKEN_      /* also token, lexchar and slice */
#define W_TAG_DECIMAL WV_TAG_DECIMAL_ /* also currency and quantity */
#define W_TAG_PACKED WV_TAG_COLOR_
#define W_TAG_DURATION WV_TAG_DURATION_

#define W_TAG_MASK WV_TAG_FIELD_
#define W_PAYLOAD_MASK WV_PAYLOAD_

#define WV_SIGNED_MAX_(type, field) ((type)(WV_HALF_(field) - 1))
#define WV_SIGNED_MIN_(type, field) ((type)(-WV_SIGNED_MAX_(type, field) - 1))

#define W_INT48_MAX WV_INT_MAX
#define W_INT48_MIN WV_INT_MIN
#define W_DECIMAL_SIG_MAX WV_SIGNED_MAX_(int64_t, WV_DECIMAL_SIG_)
#define W_DECIMAL_SIG_MIN WV_SIGNED_MIN_(int64_t, WV_DECIMAL_SIG_)
#define W_DECIMAL_SCALE_MAX WV_SIGNED_MAX_(int, WV_DECIMAL_SCALE_)
#define W_DECIMAL_SCALE_MIN WV_SIGNED_MIN_(int, WV_DECIMAL_SCALE_)
#define W_CURRENCY_SIG_MAX WV_SIGNED_MAX_(int64_t, WV_CURRENCY_SIG_)
#define W_CURRENCY_SIG_MIN WV_SIGNED_MIN_(int64_t, WV_CURRENCY_SIG_)
#define W_CURRENCY_SCALE_MAX WV_SIGNED_MAX_(int, WV_CURRENCY_SCALE_)
#define W_CURRENCY_SCALE_MIN WV_SIGNED_MIN_(int, WV_CURRENCY_SCALE_)
#define W_QUANTITY_SIG_MAX WV_SIGNED_MAX_(int64_t, WV_QUANTITY_SIG_)
#define W_QUANTITY_SIG_MIN WV_SIGNED_MIN_(int64_t, WV_QUANTITY_SIG_)
#define W_QUANTITY_SCALE_MAX WV_SIGNED_MAX_(int, WV_QUANTITY_SCALE_)
#define W_QUANTITY_SCALE_MIN WV_SIGNED_MIN_(int, WV_QUANTITY_SCALE_)
#define W_DURATION_NS_MAX WV_SIGNED_MAX_(int64_t, WV_DURATION_NS_)
#define W_DURATION_NS_MIN WV_SIGNED_MIN_(int64_t, WV_DURATION_NS_)
#define W_DURATION_MONTHS_MAX WV_SIGNED_MAX_(int16_t, WV_CALENDAR_MONTHS_)
#define W_DURATION_MONTHS_MIN WV_SIGNED_MIN_(int16_t, WV_CALENDAR_MONTHS_)

#define W_UNIT_PERCENT WV_UNIT_PERCENT

#define W_SUBTAG_GENERIC WV_SUBTAG_GENERIC
#define W_SUBTAG_STRUCT WV_SUBTAG_STRUCT
#define W_SUBTAG_HASH WV_SUBTAG_HASH
#define W_SUBTAG_CLOSURE WV_SUBTAG_CLOSURE
#define W_SUBTAG_REGEX WV_SUBTAG_REGEX
#define W_SUBTAG_RANGE WV_SUBTAG_RANGE
#define W_SUBTAG_MODULE WV_SUBTAG_MODULE
#define W_SUBTAG_ARRAY WV_SUBTAG_ARRAY
#define W_SUBTAG_BIGINT WV_SUBTAG_BIGINT
#define W_SUBTAG_CLASS WV_SUBTAG_CLASS
#define W_SUBTAG_UUID WV_SUBTAG_UUID
#define W_SUBTAG_ERROR WV_SUBTAG_ERROR
#define W_SUBTAG_DOMAIN WV_SUBTAG_DOMAIN

#define W_NUMERIC_DECIMAL 0
#define W_NUMERIC_CURRENCY 1
#define W_NUMERIC_QUANTITY 3

#define W_PACKED_COLOR 0
#define W_PACKED_COMPLEX 1
#define W_PACKED_RATIONAL 2
#define W_PACKED_DATE 4
#define W_PACKED_IPV4 5
#define W_PACKED_LOCATION 7

#define W_DOMAIN_DECIMAL 0
#define W_DOMAIN_CURRENCY 1
#define W_DOMAIN_QUANTITY 2
#define W_DOMAIN_DURATION 3

WV_BEGIN_DECLS_

/* C++ has flexible array members only as an extension. */
#if defined(__cplusplus) && defined(__GNUC__)
#pragma GCC diagnostic push
#pragma GCC diagnostic ignored "-Wpedantic"
#endif
/* What a heap-mode string or symbol points to (section 4.3). */
typedef struct WString {
    uint32_t len;
    char data[]; /* `len` bytes, then NUL */
} WString;
#if defined(__cplusplus) && defined(__GNUC__)
#pragma GCC diagnostic pop
#endif

/* What an object with sub-tag W_SUBTAG_DOMAIN points to (section 11). wv_overflow in heap.h
 * describes the fields. */
typedef struct WDomainHeap {
    uint8_t domain_type; /* W_DOMAIN_* */
    uint8_t pad[7];
    int64_t sig;
    int32_t scale;
    int32_t extra;
    int64_t extra2;
} WDomainHeap;

/* Returns whether the word is an object pointer, as wv_is_object does. */
static inline bool w_is_obj(WValue v) { return wv_is_object(v); }

/* Makes sig * 10^scale, as wv_make_decimal does: inline if it fits, and otherwise in `heap`. */
static inline wv_status w_decimal(wv_heap *heap, int64_t sig, int32_t scale, WValue *out)
{
    wv_decimal d = {sig, scale};
    return wv_make_decimal(heap, d, out);
}
/* Makes an amount of money, as wv_make_currency does. */
static inline wv_status w_currency(wv_heap *heap, int32_t symbol_id, int64_t sig, int32_t scale,
                                   WValue *out)
{
    wv_currency c = {symbol_id, sig, scale};
    return wv_make_currency(heap, c, out);
}
/* Makes a number with a unit, as wv_make_quantity does. */
static inline wv_status w_quantity(wv_heap *heap, int32_t unit_id, int64_t sig, int32_t scale,
                                   WValue *out)
{
    wv_quantity q = {unit_id, sig, scale};
    return wv_make_quantity(heap, q, out);
}
/* Makes a duration of nanoseconds, as wv_make_duration_ns does. */
static inline wv_status w_duration_ns(wv_heap *heap, int64_t ns, WValue *out)
{
    return wv_make_duration_ns(heap, ns, out);
}

WV_END_DECLS_

#endif
