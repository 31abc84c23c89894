/* What the bytes of an ext stand for. */
#include "kernels/validate.h"
#include "msgpack/format.h"

static wv_status ext_make_timestamp(wv_heap *heap, const uint8_t *bytes, size_t size, WValue *out)
{
    WV_REQUIRE(size == 4 || size == 8 || size == 12);
    uint64_t last = wv_get_big_endian(bytes + (size == 12 ? 4 : 0), wv_min_size(size, 8));
    uint64_t seconds = size == 12 ? last : last & WV_BITS_(WV_MP_SECONDS_BITS - 1, 0);
    uint64_t ns = size == 12 ? wv_get_big_endian(bytes, 4) : last >> WV_MP_SECONDS_BITS;
    WV_REQUIRE(ns < WV_NS_PER_SECOND);
    return wv_make_timestamp(heap, (wv_timestamp){(int64_t)seconds, (int32_t)ns}, out);
}

/* Bytes must never become a pointer or an index. */
static wv_status ext_make_word(const uint8_t *bytes, size_t size, WValue *out)
{
    WV_REQUIRE(size == sizeof *out);
    *out = wv_load64_be(bytes);
    WV_REQUIRE(wv_word_is_valid(*out) && wv_mp_is_inline(*out));
    return WV_OK;
}

wv_status wv_mp_make_ext(wv_heap *heap, int8_t type, const uint8_t *bytes, size_t size, WValue *out)
{
    if (type == WV_EXT_TIMESTAMP)
        return ext_make_timestamp(heap, bytes, size, out);
    if (type != WV_EXT_OURS || !wv_has_magic(bytes, size))
        return wv_make_foreign(heap, type, bytes, size, out);

    WV_REQUIRE(size > WV_MAGIC_SIZE);
    const uint8_t *body = bytes + WV_MAGIC_SIZE + 1;
    size -= WV_MAGIC_SIZE + 1;
    switch (bytes[WV_MAGIC_SIZE]) {
    case WV_MP_WORD: return ext_make_word(body, size, out);
    case WV_MP_SYMBOL: return wv_make_symbol(heap, (const char *)body, size, out);
    case WV_MP_BIGINT: return wv_make_flat_bigint(heap, body, size, out);
    case WV_MP_OVERFLOW: return wv_make_flat_overflow(heap, body, size, out);
    case WV_MP_EXTENSION: return wv_make_flat_extension(heap, body, size, out);
    default: return WV_ERR_CORRUPT;
    }
}
