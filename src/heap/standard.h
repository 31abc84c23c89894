/* The standard extensions, opened up. docs/values.md specifies their payloads. */
#ifndef WV_HEAP_STANDARD_H
#define WV_HEAP_STANDARD_H

#include "heap/flat.h"

#include <wvcodec/extension.h>

/* It begins each payload but a UUID's, and the bytes of our MessagePack ext. */
#define WV_MAGIC "\x8AWVX"
#define WV_MAGIC_SIZE 4
#define WV_EXT_TIMESTAMP (-1)
#define WV_EXT_OURS 87

#define WV_UUID_SIZE 16
#define WV_NS_PER_SECOND 1000000000
#define WV_NS_PER_MS 1000000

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
        wv_timestamp time;
        wv_date date;
        int32_t scale;
        int8_t type;
    };
};

/* Opens a payload. If it has a kind's prefix but breaks that kind's rules, this returns false, and
 * out->kind alone is of use. */
bool wv_standard_open(int subtag, const void *payload, size_t length, struct wv_standard *out);

WV_INLINE wv_timestamp wv_timestamp_of_instant(WValue v)
{
    int64_t ms = wv_unbox_instant(v);
    return (wv_timestamp){wv_floor_div(ms, 1000), (int32_t)wv_floor_mod(ms, 1000) * WV_NS_PER_MS};
}

#endif
