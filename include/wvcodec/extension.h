/* Values that real data has, but WValue v3.0 has no word for: bytes, UUIDs, fine or far timestamps,
 * far dates, wide decimals and MessagePack's foreign ext values.
 *
 * Each is an extension (see heap.h) whose payload docs/values.md specifies, so streams and hosts
 * carry it like any other. A value has one form: if a word or an overflow value can hold it, that
 * is what a wv_make_* call here gives, and the wv_read_* call takes those too.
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
    WV_EXTENSION_UUID = 6
} wv_extension_kind;

/* Says which of these a value of WV_KIND_EXTENSION is. */
WV_API wv_status wv_extension_kind_of(const wv_heap *heap, WValue v, wv_extension_kind *out);

/* Binary data, as against text. It is never the same as a string. */
WV_API wv_status wv_make_bytes(wv_heap *heap, const void *bytes, size_t length, WValue *out);
WV_API wv_status wv_read_bytes(const wv_heap *heap, WValue v, const void **bytes, size_t *length);

/* A UUID's 16 bytes, in the order of its text. */
WV_API wv_status wv_make_uuid(wv_heap *heap, const uint8_t bytes[16], WValue *out);
WV_API wv_status wv_read_uuid(const wv_heap *heap, WValue v, uint8_t bytes[16]);

typedef struct wv_timestamp {
    int64_t seconds;     /* since 1970-01-01T00:00:00Z */
    int32_t nanoseconds; /* after that second: 0 to 999,999,999, or WV_ERR_RANGE */
} wv_timestamp;

/* A moment, to the nanosecond. It is an instant where one holds it exactly. */
WV_API wv_status wv_make_timestamp(wv_heap *heap, wv_timestamp time, WValue *out);
WV_API wv_status wv_read_timestamp(const wv_heap *heap, WValue v, wv_timestamp *out);

/* A date in any year. The other fields follow the rules of wv_box_date. */
WV_API wv_status wv_make_date(wv_heap *heap, wv_date date, WValue *out);
WV_API wv_status wv_read_date(const wv_heap *heap, WValue v, wv_date *out);

/* sig * 10^scale. It is an ordinary decimal if `sig` fits int64_t, and WV_ERR_LIMIT beyond
 * WV_BIGINT_MAX_BITS. Wider ones compare and display, but take no part in arithmetic. */
WV_API wv_status wv_make_wide_decimal(wv_heap *heap, wv_bigint sig, int32_t scale, WValue *out);
/* Reads any decimal, with the limbs of *sig in `limbs`. If there are more than `capacity`, it gives
 * WV_ERR_NO_SPACE and their number in sig->count. */
WV_API wv_status wv_read_wide_decimal(const wv_heap *heap, WValue v, uint64_t *limbs,
                                      size_t capacity, wv_bigint *sig, int32_t *scale);

/* A MessagePack ext value that means nothing to this library. Those that would be read back as
 * another value are WV_ERR_RANGE: type -1, and type 87 if its bytes begin with 8A 57 56 58. */
WV_API wv_status wv_make_foreign(wv_heap *heap, int8_t type, const void *bytes, size_t length,
                                 WValue *out);
WV_API wv_status wv_read_foreign(const wv_heap *heap, WValue v, int8_t *type, const void **bytes,
                                 size_t *length);

WV_END_DECLS_

#endif
