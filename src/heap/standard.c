#include "heap/standard.h"
#include "kernels/validate.h"

#define STANDARD_TIMESTAMP_SIZE 12
#define STANDARD_TIME_OF_DAY_SIZE 8
#define STANDARD_DATE_SIZE 10
#define STANDARD_SCALE_SIZE 4

/* ---- The rules, for making and for checking ---- */

static bool standard_is_time(wv_timestamp time)
{
    return time.nanoseconds >= 0 && time.nanoseconds < WV_NS_PER_SECOND;
}

static bool standard_is_time_of_day(int64_t ns) { return ns >= 0 && ns <= WV_NS_PER_DAY; }

/* Each of the next two gives WV_OK and the word if one holds the value, WV_ERR_NEEDS_HEAP if it
 * takes an extension, and WV_ERR_RANGE if there is no such value. */

static wv_status standard_box_timestamp(wv_timestamp time, WValue *out)
{
    if (!standard_is_time(time))
        return WV_ERR_RANGE;
    bool fits = time.nanoseconds % WV_NS_PER_MS == 0 && time.seconds >= WV_INT_MIN &&
                time.seconds <= WV_INT_MAX &&
                wv_box_instant(1000 * time.seconds + time.nanoseconds / WV_NS_PER_MS, out) == WV_OK;
    return fits ? WV_OK : WV_ERR_NEEDS_HEAP;
}

static wv_status standard_box_date(wv_date date, WValue *out)
{
    WValue unused = WV_NIL;
    wv_date near = date;
    near.year %= 400; /* the calendar repeats */
    WV_TRY(wv_box_date(near, &unused));
    return wv_box_date(date, out) == WV_OK ? WV_OK : WV_ERR_NEEDS_HEAP;
}

static bool standard_is_foreign(int8_t type, const void *bytes, size_t length)
{
    return type != WV_EXT_TIMESTAMP && !(type == WV_EXT_OURS && wv_has_magic(bytes, length));
}

/* Is it a flat BigInt with no leading zero, beyond int64_t? */
static bool standard_is_wide(const uint8_t *bytes, size_t length)
{
    return wv_is_flat_bigint(bytes, length) && length > 8 && bytes[1] != 0 &&
           (length > 9 || wv_get_big_endian(bytes + 1, 8) > (uint64_t)INT64_MAX + bytes[0]);
}

/* ---- Reading ---- */

/* Takes a field off the front of what is left. */
static uint64_t standard_take(struct wv_standard *x, size_t size)
{
    x->bytes += size;
    x->length -= size;
    return wv_get_big_endian(x->bytes - size, size);
}

static bool standard_open_fields(struct wv_standard *x)
{
    WValue unused = WV_NIL;
    const uint8_t *b = x->bytes;
    switch (x->kind) {
    case WV_EXTENSION_TIMESTAMP:
    case WV_EXTENSION_LOCAL_TIMESTAMP:
        if (x->length != STANDARD_TIMESTAMP_SIZE)
            return false;
        x->time.seconds = (int64_t)standard_take(x, 8);
        x->time.nanoseconds = (int32_t)standard_take(x, 4);
        return x->kind == WV_EXTENSION_LOCAL_TIMESTAMP
                   ? standard_is_time(x->time)
                   : standard_box_timestamp(x->time, &unused) == WV_ERR_NEEDS_HEAP;
    case WV_EXTENSION_TIME_OF_DAY: {
        if (x->length != STANDARD_TIME_OF_DAY_SIZE)
            return false;
        int64_t ns = (int64_t)standard_take(x, STANDARD_TIME_OF_DAY_SIZE);
        x->time = wv_timestamp_of_units(ns, WV_NS_PER_SECOND);
        return standard_is_time_of_day(ns);
    }
    case WV_EXTENSION_DATE:
        if (x->length != STANDARD_DATE_SIZE)
            return false;
        x->date = (wv_date){(int32_t)standard_take(x, 4),   b[4], b[5], b[6], b[7], b[8],
                            (int8_t)b[9] * WV_DATE_TZ_STEP_};
        return standard_box_date(x->date, &unused) == WV_ERR_NEEDS_HEAP;
    case WV_EXTENSION_DECIMAL:
        if (x->length < STANDARD_SCALE_SIZE)
            return false;
        x->scale = (int32_t)standard_take(x, STANDARD_SCALE_SIZE);
        return standard_is_wide(x->bytes, x->length);
    case WV_EXTENSION_FOREIGN:
        if (x->length == 0)
            return false;
        x->type = (int8_t)standard_take(x, 1);
        return standard_is_foreign(x->type, x->bytes, x->length);
    default: return true;
    }
}

bool wv_standard_open(int subtag, struct wv_payload payload, struct wv_standard *out)
{
    size_t length = payload.length;
    *out = (struct wv_standard){payload.is_binary ? WV_EXTENSION_BYTES : WV_EXTENSION_OTHER,
                                payload.bytes, .length = length};
    if (subtag == WV_SUBTAG_UUID && length == WV_UUID_SIZE)
        out->kind = WV_EXTENSION_UUID;
    if (payload.is_binary || subtag != WV_SUBTAG_GENERIC || length < WV_PREFIX_SIZE ||
        !wv_has_magic(payload.bytes, length))
        return true;
    uint8_t kind = (uint8_t)standard_take(out, WV_PREFIX_SIZE);
    if (kind <= WV_EXTENSION_TIME_OF_DAY && kind != WV_EXTENSION_UUID)
        out->kind = (wv_extension_kind)kind;
    return standard_open_fields(out);
}

static wv_status standard_read(const wv_heap *heap, WValue v, wv_extension_kind kind,
                               struct wv_standard *out)
{
    struct wv_payload payload;
    WV_TRY(wv_payload_of(heap, v, &payload));
    bool is_sound = wv_standard_open(wv_object_subtag(v), payload, out);
    return out->kind != kind ? WV_ERR_TYPE : is_sound ? WV_OK : WV_ERR_MALFORMED;
}

wv_status wv_extension_kind_of(const wv_heap *heap, WValue v, wv_extension_kind *out)
{
    struct wv_payload payload;
    struct wv_standard x = {.kind = WV_EXTENSION_OTHER};
    if (!wv_is_object(v) || !wv_subtag_is_extension(wv_object_subtag(v)))
        return WV_ERR_TYPE;
    wv_status status = wv_payload_of(heap, v, &payload);
    if (status != WV_OK && status != WV_ERR_TYPE)
        return status;
    if (status == WV_OK && !wv_standard_open(wv_object_subtag(v), payload, &x))
        return WV_ERR_MALFORMED;
    *out = x.kind;
    return WV_OK;
}

wv_status wv_read_bytes(const wv_heap *heap, WValue v, const void **bytes, size_t *length)
{
    struct wv_standard x;
    WV_TRY(standard_read(heap, v, WV_EXTENSION_BYTES, &x));
    *bytes = x.bytes;
    *length = x.length;
    return WV_OK;
}

wv_status wv_read_uuid(const wv_heap *heap, WValue v, uint8_t bytes[16])
{
    struct wv_standard x;
    WV_TRY(standard_read(heap, v, WV_EXTENSION_UUID, &x));
    memcpy(bytes, x.bytes, WV_UUID_SIZE);
    return WV_OK;
}

wv_status wv_read_timestamp(const wv_heap *heap, WValue v, wv_timestamp *out)
{
    struct wv_standard x = {.time = wv_timestamp_of_instant(v)};
    if (!wv_is_instant(v))
        WV_TRY(standard_read(heap, v, WV_EXTENSION_TIMESTAMP, &x));
    *out = x.time;
    return WV_OK;
}

wv_status wv_read_local_timestamp(const wv_heap *heap, WValue v, wv_timestamp *out)
{
    struct wv_standard x;
    WV_TRY(standard_read(heap, v, WV_EXTENSION_LOCAL_TIMESTAMP, &x));
    *out = x.time;
    return WV_OK;
}

wv_status wv_read_time_of_day(const wv_heap *heap, WValue v, int64_t *ns)
{
    struct wv_standard x;
    WV_TRY(standard_read(heap, v, WV_EXTENSION_TIME_OF_DAY, &x));
    *ns = x.time.seconds * WV_NS_PER_SECOND + x.time.nanoseconds;
    return WV_OK;
}

wv_status wv_read_date(const wv_heap *heap, WValue v, wv_date *out)
{
    struct wv_standard x = {.date = wv_unbox_date(v)};
    if (!wv_is_date(v))
        WV_TRY(standard_read(heap, v, WV_EXTENSION_DATE, &x));
    else if (!wv_word_is_valid(v))
        return WV_ERR_MALFORMED;
    *out = x.date;
    return WV_OK;
}

wv_status wv_read_wide_decimal(const wv_heap *heap, WValue v, uint64_t *limbs, size_t capacity,
                               wv_bigint *sig, int32_t *scale)
{
    uint8_t narrow[1 + 8];
    struct wv_standard x;
    if (wv_has_subtag(v, WV_SUBTAG_GENERIC)) {
        WV_TRY(standard_read(heap, v, WV_EXTENSION_DECIMAL, &x));
    } else {
        wv_decimal d;
        uint64_t limb = 0;
        WV_TRY(wv_read_decimal(heap, v, &d));
        x = (struct wv_standard){.bytes = narrow, .scale = d.scale};
        x.length = wv_flatten_bigint(wv_bigint_of_int64(d.sig, &limb), narrow);
    }
    if (wv_flat_bigint_limbs(x.length) > capacity) {
        sig->count = wv_flat_bigint_limbs(x.length);
        return WV_ERR_NO_SPACE;
    }
    *sig = wv_unflatten_bigint(x.bytes, x.length, limbs);
    *scale = x.scale;
    return WV_OK;
}

wv_status wv_read_foreign(const wv_heap *heap, WValue v, int8_t *type, const void **bytes,
                          size_t *length)
{
    struct wv_standard x;
    WV_TRY(standard_read(heap, v, WV_EXTENSION_FOREIGN, &x));
    *type = x.type;
    *bytes = x.bytes;
    *length = x.length;
    return WV_OK;
}

/* ---- Making ---- */

/* The payload is the prefix, a first field of `size` bytes, and then the rest. */
static wv_status standard_make(wv_heap *heap, wv_extension_kind kind, uint64_t field, size_t size,
                               const void *rest, size_t length, WValue *out)
{
    uint8_t head[WV_PREFIX_SIZE + 8] = WV_MAGIC;
    head[WV_MAGIC_SIZE] = (uint8_t)kind;
    wv_put_big_endian(head + WV_PREFIX_SIZE, field, size);
    return wv_make_joined_extension(heap, WV_SUBTAG_GENERIC, head, WV_PREFIX_SIZE + size, rest,
                                    length, out);
}

wv_status wv_make_bytes(wv_heap *heap, const void *bytes, size_t length, WValue *out)
{
    return wv_make_payload(heap, WV_SUBTAG_GENERIC, (struct wv_payload){bytes, length, true}, out);
}

wv_status wv_make_uuid(wv_heap *heap, const uint8_t bytes[16], WValue *out)
{
    return wv_make_extension(heap, WV_SUBTAG_UUID, bytes, WV_UUID_SIZE, out);
}

static wv_status standard_make_time(wv_heap *heap, wv_extension_kind kind, wv_timestamp time,
                                    WValue *out)
{
    uint8_t rest[4];
    wv_put_big_endian(rest, (uint64_t)time.nanoseconds, sizeof rest);
    return standard_make(heap, kind, (uint64_t)time.seconds, 8, rest, sizeof rest, out);
}

wv_status wv_make_timestamp(wv_heap *heap, wv_timestamp time, WValue *out)
{
    wv_status status = standard_box_timestamp(time, out);
    return status == WV_ERR_NEEDS_HEAP ? standard_make_time(heap, WV_EXTENSION_TIMESTAMP, time, out)
                                       : status;
}

wv_status wv_make_local_timestamp(wv_heap *heap, wv_timestamp clock, WValue *out)
{
    return standard_is_time(clock)
               ? standard_make_time(heap, WV_EXTENSION_LOCAL_TIMESTAMP, clock, out)
               : WV_ERR_RANGE;
}

wv_status wv_make_time_of_day(wv_heap *heap, int64_t ns, WValue *out)
{
    if (!standard_is_time_of_day(ns))
        return WV_ERR_RANGE;
    return standard_make(heap, WV_EXTENSION_TIME_OF_DAY, (uint64_t)ns, STANDARD_TIME_OF_DAY_SIZE,
                         NULL, 0, out);
}

wv_status wv_make_date(wv_heap *heap, wv_date date, WValue *out)
{
    wv_status status = standard_box_date(date, out);
    if (status != WV_ERR_NEEDS_HEAP)
        return status;
    uint8_t rest[] = {(uint8_t)date.month,  (uint8_t)date.day,
                      (uint8_t)date.hour,   (uint8_t)date.minute,
                      (uint8_t)date.second, (uint8_t)(date.tz_minutes / WV_DATE_TZ_STEP_)};
    return standard_make(heap, WV_EXTENSION_DATE, (uint64_t)date.year, 4, rest, sizeof rest, out);
}

wv_status wv_make_wide_decimal(wv_heap *heap, wv_bigint sig, int32_t scale, WValue *out)
{
    uint8_t rest[WV_FLAT_BIGINT_MAX];
    wv_decimal narrow = {.scale = scale};
    WV_TRY(wv_bigint_trim(&sig));
    if (wv_bigint_to_int64(sig, &narrow.sig))
        return wv_make_decimal(heap, narrow, out);
    return standard_make(heap, WV_EXTENSION_DECIMAL, (uint64_t)scale, STANDARD_SCALE_SIZE, rest,
                         wv_flatten_bigint(sig, rest), out);
}

wv_status wv_make_foreign(wv_heap *heap, int8_t type, const void *bytes, size_t length, WValue *out)
{
    if (!standard_is_foreign(type, bytes, length))
        return WV_ERR_RANGE;
    return standard_make(heap, WV_EXTENSION_FOREIGN, (uint8_t)type, 1, bytes, length, out);
}
