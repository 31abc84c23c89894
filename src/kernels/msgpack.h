/* Words to and from MessagePack. */
#ifndef WV_KERNELS_MSGPACK_H
#define WV_KERNELS_MSGPACK_H

#include "kernels/strings.h"

/* An object's first byte. Each family of sizes follows its first member, doubling. */
enum {
    WV_MP_FIXMAP = 0x80,
    WV_MP_FIXARRAY = 0x90,
    WV_MP_FIXSTR = 0xA0,
    WV_MP_NIL = 0xC0,
    WV_MP_FALSE = 0xC2,
    WV_MP_TRUE = 0xC3,
    WV_MP_BIN8 = 0xC4,
    WV_MP_EXT8 = 0xC7,
    WV_MP_FLOAT32 = 0xCA,
    WV_MP_FLOAT64 = 0xCB,
    WV_MP_UINT8 = 0xCC,
    WV_MP_INT8 = 0xD0,
    WV_MP_FIXEXT1 = 0xD4,
    WV_MP_STR8 = 0xD9,
    WV_MP_ARRAY16 = 0xDC,
    WV_MP_MAP16 = 0xDE,
    WV_MP_NEGATIVE = 0xE0
};

#define WV_MP_NUMBER_SIZE 9 /* a first byte, and 8 more */
/* The most that writing one word may touch: enough for any string of the slab. */
#define WV_MP_WORD_ROOM 66

/* Writes a word that is not simple and returns its end, or else returns NULL. */
typedef uint8_t *wv_msgpack_other(const void *context, WValue v, uint8_t *at);

/* A word is simple if it is valid, and nil, a bool, an int, a double or an inline string. */
struct wv_msgpack_kernels {
    /* Writes leading words at *at, moves that on, and returns how many. It stops at the first that
     * is not simple and that `other` declines. There is WV_MP_WORD_ROOM for each of the `n`. */
    size_t (*write)(const WValue *in, size_t n, uint8_t **at, wv_msgpack_other *other,
                    const void *context);
    /* Reads leading objects while they are float 64, and returns how many. `in` has
     * WV_MP_NUMBER_SIZE bytes for each of the `n`. */
    size_t (*read_doubles)(const uint8_t *in, size_t n, WValue *out);
};
WV_DECLARE_FAMILY(msgpack);

/* Writes `head` and the low `size` bytes of x, from 1 to 8. It touches WV_MP_NUMBER_SIZE bytes. */
WV_INLINE uint8_t *wv_mp_put(uint8_t *at, unsigned head, uint64_t x, size_t size)
{
    at[0] = (uint8_t)head;
    wv_store64_be(at + 1, x << (64 - 8 * size));
    return at + 1 + size;
}

/* The shortest form of an integer, given its low 64 bits and its sign. */
WV_INLINE uint8_t *wv_mp_put_int(uint8_t *at, uint64_t bits, bool negative)
{
    if (bits + 32 < 32 + 128 && negative == (bits > 127)) {
        *at = (uint8_t)bits;
        return at + 1;
    }
    uint64_t span = negative ? ~bits << 1 : bits;
    unsigned log = (unsigned)(span > UINT8_MAX) + (span > UINT16_MAX) + (span > UINT32_MAX);
    return wv_mp_put(at, (negative ? WV_MP_INT8 : WV_MP_UINT8) + log, bits, (size_t)1 << log);
}

/* Writes a simple word and returns its end; NULL for any other. */
WV_INLINE uint8_t *wv_mp_put_simple(uint8_t *at, WValue v)
{
    if (wv_is_int(v))
        return wv_mp_put_int(at, (uint64_t)wv_unbox_int(v), wv_unbox_int(v) < 0);
    if (wv_is_string(v) && wv_is_inline_text(v)) {
        uint64_t length = (uint64_t)wv_get_(v, WV_STRING_MODE_);
        wv_store64_le(at, WV_MP_FIXSTR | length | (uint64_t)wv_get_(v, WV_STRING_BYTES_) << 8);
        return at + 1 + length;
    }
    if (wv_box_double_bits_(v - WV_DOUBLE_BIAS_) == v)
        return wv_mp_put(at, WV_MP_FLOAT64, v - WV_DOUBLE_BIAS_, 8);
    if (v > WV_TRUE)
        return NULL;
    *at = (uint8_t)(v == WV_NIL ? WV_MP_NIL : WV_MP_FALSE + v - WV_FALSE);
    return at + 1;
}

WV_INLINE uint8_t *wv_mp_put_any(uint8_t *at, WValue v, wv_msgpack_other *other,
                                 const void *context)
{
    uint8_t *next = wv_mp_put_simple(at, v);
    return next != NULL ? next : other(context, v, at);
}

#endif
