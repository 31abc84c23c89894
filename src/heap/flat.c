#include "heap/flat.h"

size_t wv_flatten_bigint(wv_bigint value, uint8_t *out)
{
    uint8_t *at = out;
    *at++ = value.negative;
    for (size_t i = value.count; i-- != 0;) {
        size_t zeros = i == value.count - 1 ? (size_t)__builtin_clzll(value.limbs[i]) / 8 : 0;
        at = wv_put_big_endian(at, value.limbs[i], 8 - zeros);
    }
    return (size_t)(at - out);
}

void wv_flatten_overflow(wv_overflow value, uint8_t out[WV_FLAT_OVERFLOW_SIZE])
{
    out[0] = (uint8_t)value.type;
    out[1] = (uint8_t)value.extra;
    wv_put_big_endian(out + 2, (uint64_t)value.scale, 4);
    wv_put_big_endian(out + 6, (uint64_t)value.extra2, 8);
    wv_put_big_endian(out + 14, (uint64_t)value.sig, 8);
}

wv_bigint wv_unflatten_bigint(const uint8_t *bytes, size_t size, uint64_t *limbs)
{
    size_t count = 0;
    for (size_t left = size - 1; left != 0;) {
        size_t part = wv_min_size(left, 8);
        left -= part;
        limbs[count++] = wv_get_big_endian(bytes + 1 + left, part);
    }
    return (wv_bigint){bytes[0], count, limbs};
}

WV_NOINLINE wv_status wv_make_flat_bigint(wv_heap *heap, const uint8_t *bytes, size_t size,
                                          WValue *out)
{
    uint64_t limbs[WV_BIGINT_MAX_LIMBS];
    WV_REQUIRE(wv_is_flat_bigint(bytes, size));
    return wv_make_bigint(heap, wv_unflatten_bigint(bytes, size, limbs), out);
}

wv_status wv_make_flat_overflow(wv_heap *heap, const uint8_t *bytes, size_t size, WValue *out)
{
    WV_REQUIRE(size == WV_FLAT_OVERFLOW_SIZE && bytes[0] < WV_TYPE_COUNT);
    wv_overflow value = {.type = (wv_type)bytes[0],
                         .extra = bytes[1],
                         .scale = (int32_t)wv_get_big_endian(bytes + 2, 4),
                         .extra2 = (int64_t)wv_get_big_endian(bytes + 6, 8),
                         .sig = (int64_t)wv_get_big_endian(bytes + 14, 8)};
    /* Asked without a heap, so that a range error is the fields' and not a host's. */
    WV_REQUIRE(wv_make_overflow(NULL, value, out) != WV_ERR_RANGE);
    return wv_make_overflow(heap, value, out);
}

wv_status wv_make_flat_extension(wv_heap *heap, const uint8_t *bytes, size_t size, WValue *out)
{
    WV_REQUIRE(size >= 1 && wv_subtag_is_extension(bytes[0]));
    return wv_make_extension(heap, bytes[0], bytes + 1, size - 1, out);
}
