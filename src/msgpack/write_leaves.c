/* The values that no kernel writes: long strings, BigInts, times, and the ext types. */
#include "kernels/validate.h"
#include "msgpack/writer.h"

static wv_status leaves_put_bytes(struct wv_mp_writer *w, const void *bytes, size_t size)
{
    if (WV_UNLIKELY(size > (size_t)(w->end - w->at)))
        return wv_mp_put_bytes_slowly(w, bytes, size);
    wv_copy_bytes(w->at, bytes, size);
    w->at += size;
    return WV_OK;
}

/* Writes the shortest of the three forms that begin at `first`, for a length of 1, 2 or 4 bytes. */
static wv_status leaves_put_length(struct wv_mp_writer *w, unsigned first, uint64_t length)
{
    unsigned log = (unsigned)(length > UINT8_MAX) + (length > UINT16_MAX);
    w->at = wv_mp_put(w->at, first + log, length, (size_t)1 << log);
    return length <= UINT32_MAX ? WV_OK : WV_ERR_LIMIT;
}

static wv_status leaves_begin_ext(struct wv_mp_writer *w, int type, uint64_t length)
{
    if (length != 0 && length <= 16 && (length & (length - 1)) == 0)
        *w->at++ = (uint8_t)(WV_MP_FIXEXT1 + __builtin_ctzll(length));
    else
        WV_TRY(leaves_put_length(w, WV_MP_EXT8, length));
    *w->at++ = (uint8_t)type;
    return WV_OK;
}

/* Our ext. An extension's sub-tag goes between its form and its bytes. */
static wv_status leaves_write_ours(struct wv_mp_writer *w, WValue v, enum wv_mp_form form,
                                   const void *bytes, size_t length)
{
    bool has_subtag = form == WV_MP_EXTENSION;
    if (w->portable) {
        w->cause = "MessagePack has no such type; without the option `portable` it becomes an ext";
        return WV_ERR_TYPE;
    }
    WV_TRY(leaves_begin_ext(w, WV_EXT_OURS, (uint64_t)length + WV_MAGIC_SIZE + 1 + has_subtag));
    (void)leaves_put_bytes(w, WV_MAGIC, WV_MAGIC_SIZE);
    *w->at++ = (uint8_t)form;
    if (has_subtag)
        *w->at++ = (uint8_t)wv_object_subtag(v);
    return leaves_put_bytes(w, bytes, length);
}

static wv_status leaves_write_text(struct wv_mp_writer *w, WValue v)
{
    char scratch[8];
    const char *bytes = NULL;
    size_t length = 0;
    WV_TRY(wv_read_string(w->heap, v, scratch, &bytes, &length));
    if (wv_is_symbol(v))
        return leaves_write_ours(w, v, WV_MP_SYMBOL, bytes, length);
    if (length < 32)
        *w->at++ = (uint8_t)(WV_MP_FIXSTR + length);
    else
        WV_TRY(leaves_put_length(w, WV_MP_STR8, length));
    return leaves_put_bytes(w, bytes, length);
}

static WV_NOINLINE wv_status leaves_write_long_bigint(struct wv_mp_writer *w, WValue v,
                                                      wv_bigint value)
{
    uint8_t flat[WV_FLAT_BIGINT_MAX];
    return leaves_write_ours(w, v, WV_MP_BIGINT, flat, wv_flatten_bigint(value, flat));
}

static wv_status leaves_write_bigint(struct wv_mp_writer *w, WValue v)
{
    uint64_t unused = 0;
    wv_bigint value;
    WV_TRY(wv_read_bigint(w->heap, v, &unused, &value));
    uint64_t magnitude = value.count != 0 ? value.limbs[0] : 0;
    if (value.count > 1 || (value.negative && magnitude > wv_magnitude(INT64_MIN)))
        return leaves_write_long_bigint(w, v, value);
    w->at = wv_mp_put_int(w->at, value.negative ? 0 - magnitude : magnitude, value.negative);
    return WV_OK;
}

static wv_status leaves_write_timestamp(struct wv_mp_writer *w, wv_timestamp time)
{
    uint64_t seconds = (uint64_t)time.seconds;
    uint64_t both = (uint64_t)time.nanoseconds << WV_MP_SECONDS_BITS | seconds;
    size_t size = seconds >> WV_MP_SECONDS_BITS != 0 ? 12 : both > UINT32_MAX ? 8 : 4;
    WV_TRY(leaves_begin_ext(w, WV_EXT_TIMESTAMP, size));
    if (size == 12)
        w->at = wv_put_big_endian(w->at, (uint64_t)time.nanoseconds, 4);
    w->at = wv_put_big_endian(w->at, size == 12 ? seconds : both, wv_min_size(size, 8));
    return WV_OK;
}

static wv_status leaves_write_word(struct wv_mp_writer *w, WValue v)
{
    uint8_t bytes[sizeof v];
    wv_store64_be(bytes, v);
    return leaves_write_ours(w, v, WV_MP_WORD, bytes, sizeof bytes);
}

static wv_status leaves_write_overflow(struct wv_mp_writer *w, WValue v)
{
    uint8_t flat[WV_FLAT_OVERFLOW_SIZE];
    wv_overflow value;
    WV_TRY(wv_read_overflow(w->heap, v, &value));
    if (wv_make_overflow(NULL, value, &v) == WV_OK) /* a host need not have used the word */
        return leaves_write_word(w, v);
    wv_flatten_overflow(value, flat);
    return leaves_write_ours(w, v, WV_MP_OVERFLOW, flat, sizeof flat);
}

static wv_status leaves_write_extension(struct wv_mp_writer *w, WValue v)
{
    struct wv_payload payload;
    struct wv_standard x;
    WV_TRY(wv_payload_of(w->heap, v, &payload));
    bool is_sound = wv_standard_open(wv_object_subtag(v), payload, &x);
    switch (is_sound ? x.kind : WV_EXTENSION_OTHER) {
    case WV_EXTENSION_TIMESTAMP: return leaves_write_timestamp(w, x.time);
    case WV_EXTENSION_BYTES: WV_TRY(leaves_put_length(w, WV_MP_BIN8, x.length)); break;
    case WV_EXTENSION_FOREIGN: WV_TRY(leaves_begin_ext(w, x.type, x.length)); break;
    default: return leaves_write_ours(w, v, WV_MP_EXTENSION, payload.bytes, payload.length);
    }
    return leaves_put_bytes(w, x.bytes, x.length);
}

wv_status wv_mp_write_leaf(struct wv_mp_writer *w, WValue v)
{
    if (wv_is_text(v))
        return leaves_write_text(w, v);
    if (wv_is_instant(v))
        return leaves_write_timestamp(w, wv_timestamp_of_instant(v));
    if (!wv_word_is_valid(v))
        return WV_ERR_MALFORMED;
    if (!wv_is_object(v))
        return leaves_write_word(w, v);
    switch (wv_object_subtag(v)) {
    case WV_SUBTAG_BIGINT: return leaves_write_bigint(w, v);
    case WV_SUBTAG_DOMAIN: return leaves_write_overflow(w, v);
    default: return leaves_write_extension(w, v);
    }
}
