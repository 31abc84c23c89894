/* Values that real data has, but WValue v3.0 has no word for: bytes, UUIDs, times and dates beyond
 * the range or precision of a word, times with no zone, decimals of more than 64 bits, and
 * MessagePack's ext values.
 *
 * Each is an extension (see heap.h) whose payload docs/values.md specifies, so streams and hosts
 * carry it like any other. A value has just one form. If one of the specification's own types can
 * hold it, that is what a wv_make_* call here gives, and the wv_read_* call takes that type too.
 *
 * A payload may have come from an untrusted stream, so each read checks it. One that no wv_make_*
 * call would have made is WV_ERR_MALFORMED, and a value of another kind is WV_ERR_TYPE. Pointers
 * that a read gives last as long as the value does. */
#ifndef WV_EXTENSION_H
#define WV_EXTENSION_H

#include "heap.h"

WV_BEGIN_DECLS_

/* The numbers never change; later releases may add more. */
typedef enum wv_extension_kind {
    WV_EXTENSION_OTHER = 0, /* a host's own, or an object with no bytes */
    WV_EXTENSION_BYTES = 1,
    WV_EXTENSION_TIMESTAMP = 2,
    WV_EXTENSION_DATE = 3,
    WV_EXTENSION_DECIMAL = 4,
    WV_EXTENSION_FOREIGN = 5,
    WV_EXTENSION_UUID = 6,
    WV_EXTENSION_LOCAL_TIMESTAMP = 7,
    WV_EXTENSION_TIME_OF_DAY = 8
} wv_extension_kind;

/* Says which of these a value of WV_KIND_EXTENSION is. A value of any other kind is WV_ERR_TYPE,
 * even an instant, date or decimal. */
WV_API wv_status wv_extension_kind_of(const wv_heap *heap, WValue v, wv_extension_kind *out);

/* Makes binary data from a copy of `length` bytes. It always needs a heap, and is never wv_same as
 * a string. */
WV_API wv_status wv_make_bytes(wv_heap *heap, const void *bytes, size_t length, WValue *out);

/* Points *bytes at the *length bytes of binary data. A string is WV_ERR_TYPE. */
WV_API wv_status wv_read_bytes(const wv_heap *heap, WValue v, const void **bytes, size_t *length);

/* Makes a UUID from its 16 bytes, in the order of its text. */
WV_API wv_status wv_make_uuid(wv_heap *heap, const uint8_t bytes[16], WValue *out);

/* Copies a UUID's 16 bytes to `bytes`, in the order of its text. */
WV_API wv_status wv_read_uuid(const wv_heap *heap, WValue v, uint8_t bytes[16]);

typedef struct wv_timestamp {
    int64_t seconds;     /* since 1970-01-01T00:00:00Z */
    int32_t nanoseconds; /* after that second: 0 to 999,999,999, or WV_ERR_RANGE */
} wv_timestamp;

/* Makes a point in time, to the nanosecond. The result is an instant if one holds it exactly. */
WV_API wv_status wv_make_timestamp(wv_heap *heap, wv_timestamp time, WValue *out);

/* Reads a timestamp or an instant. */
WV_API wv_status wv_read_timestamp(const wv_heap *heap, WValue v, wv_timestamp *out);

/* Makes a local timestamp: what a calendar and a clock show, with no zone. `clock` counts from
 * 1970-01-01T00:00:00 on that same clock, with 86,400 seconds in every day. It names no moment, so
 * it does not compare with an instant, and no call turns either into the other. */
WV_API wv_status wv_make_local_timestamp(wv_heap *heap, wv_timestamp clock, WValue *out);

/* Reads a local timestamp. An instant or a timestamp is WV_ERR_TYPE. */
WV_API wv_status wv_read_local_timestamp(const wv_heap *heap, WValue v, wv_timestamp *out);

/* Makes a time of day with no zone, from the nanoseconds since midnight. It may be 24:00, as in
 * SQL; any later one, or a negative one, is WV_ERR_RANGE. */
WV_API wv_status wv_make_time_of_day(wv_heap *heap, int64_t ns, WValue *out);

/* Reads a time of day, as nanoseconds since midnight. A duration is WV_ERR_TYPE. */
WV_API wv_status wv_read_time_of_day(const wv_heap *heap, WValue v, int64_t *ns);

/* Makes a date in any year; from -2048 to 2047 it is inline. The other fields follow the rules of
 * wv_box_date, or the call gives WV_ERR_RANGE. */
WV_API wv_status wv_make_date(wv_heap *heap, wv_date date, WValue *out);

/* Reads a date in any year, whether it is inline or not. */
WV_API wv_status wv_read_date(const wv_heap *heap, WValue v, wv_date *out);

/* Makes the decimal sig * 10^scale. If `sig` fits int64_t the result is an ordinary decimal. A
 * wider one can be compared and displayed, but takes no part in arithmetic. A `sig` beyond
 * WV_BIGINT_MAX_BITS is WV_ERR_LIMIT. */
WV_API wv_status wv_make_wide_decimal(wv_heap *heap, wv_bigint sig, int32_t scale, WValue *out);

/* Reads any decimal, wide or ordinary. It stores the significand's limbs in limbs[0..capacity), and
 * points *sig at them. If they do not fit, it gives WV_ERR_NO_SPACE and the number needed in
 * sig->count. */
WV_API wv_status wv_read_wide_decimal(const wv_heap *heap, WValue v, uint64_t *limbs,
                                      size_t capacity, wv_bigint *sig, int32_t *scale);

/* Makes a value that stands for another program's MessagePack ext, from its type and a copy of its
 * bytes. An ext that would be read back as some other value is WV_ERR_RANGE: type -1, which is a
 * timestamp, and type 87 if its bytes begin with 8A 57 56 58, which is this library's own. */
WV_API wv_status wv_make_foreign(wv_heap *heap, int8_t type, const void *bytes, size_t length,
                                 WValue *out);

/* Gives the type of such an ext, and points *bytes at its *length bytes. */
WV_API wv_status wv_read_foreign(const wv_heap *heap, WValue v, int8_t *type, const void **bytes,
                                 size_t *length);

WV_END_DECLS_

#endif
