/* The standard extensions, opened up. docs/values.md specifies their payloads. */
#ifndef WV_HEAP_STANDARD_H
#define WV_HEAP_STANDARD_H

#include "heap/flat.h"

#include <wvcodec/extension.h>

#define WV_EXT_TIMESTAMP (-1)
#define WV_EXT_OURS 87

#define WV_UUID_SIZE 16
#define WV_NS_PER_SECOND 1000000000
#define WV_NS_PER_MS 1000000
#define WV_SECONDS_PER_DAY 86400
#define WV_MS_PER_DAY ((int64_t)WV_SECONDS_PER_DAY * 1000)
#define WV_NS_PER_DAY ((int64_t)WV_SECONDS_PER_DAY * WV_NS_PER_SECOND)

WV_INLINE bool wv_has_magic(const void *bytes, size_t length)
{
    return length >= WV_MAGIC_SIZE && memcmp(bytes, WV_MAGIC, WV_MAGIC_SIZE) == 0;
}

struct wv_standard {
    wv_extension_kind kind;
    /* Those of bytes, a UUID or a foreign ext, or a decimal's significand as a flat BigInt. */
    const uint8_t *bytes;
    size_t length;
    union {
        wv_timestamp time; /* of a time of day, counted from midnight */
        wv_date date;
        int32_t scale;
        int8_t type;
    };
};

/* Opens a payload. If it has a kind's prefix but breaks that kind's rules, this returns false, and
 * out->kind alone is of use. */
bool wv_standard_open(int subtag, struct wv_payload payload, struct wv_standard *out);

/* The general kind of a standard extension, and that of any other kind. */
wv_kind wv_kind_of_standard(wv_extension_kind kind);
WV_INLINE wv_kind wv_kind_of_any_form(wv_kind kind)
{
    return kind == WV_KIND_BIGINT               ? WV_KIND_INT
           : kind == WV_KIND_DURATION_MONTHS_MS ? WV_KIND_DURATION_NS
                                                : kind;
}

/* wv_general_kind_of, for a valid word that is to be stored: an object with no bytes fails. */
wv_status wv_stored_kind_of(const wv_heap *heap, WValue v, wv_kind *out);

/* For a count of units, of which a second has `per_second`. */
WV_INLINE wv_timestamp wv_timestamp_of_units(int64_t x, int64_t per_second)
{
    return (wv_timestamp){wv_floor_div(x, per_second),
                          (int32_t)(wv_floor_mod(x, per_second) * (WV_NS_PER_SECOND / per_second))};
}

WV_INLINE wv_timestamp wv_timestamp_of_instant(WValue v)
{
    return wv_timestamp_of_units(wv_unbox_instant(v), 1000);
}

#endif
