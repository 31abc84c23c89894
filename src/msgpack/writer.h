/* The MessagePack writer's output.
 *
 * Values are written with stores that overrun them, so each needs WV_MP_WORD_ROOM. Near the end of
 * the caller's buffer the writer moves to a spare one, from which it copies as much as fits, and
 * counts the rest. A buffer that can grow does so instead, for as long as memory lasts. */
#ifndef WV_MSGPACK_WRITER_H
#define WV_MSGPACK_WRITER_H

#include "heap/trail.h"
#include "msgpack/format.h"

#define WV_MP_SHAPES 64
#define WV_MP_KEYS 128

/* A short key, as it is written. */
struct wv_mp_key {
    uint8_t bytes[31];
    uint8_t size;
};

/* A list of keys that hashes share. */
struct wv_mp_shape {
    const WValue *keys;
    uint32_t length;
    uint32_t first; /* its first key among the writer's; WV_MP_KEYS if they are not there */
};

struct wv_mp_writer {
    uint8_t *start, *at, *end; /* in `dst`, or later in `spare` */
    uint64_t before;           /* the bytes of output before `start` */
    uint8_t *dst;
    size_t capacity;
    wv_msgpack_buffer *grown; /* which has `dst`; or NULL */

    const wv_heap *heap;
    bool portable;
    const char *cause; /* of a failure, if the trail would not tell */
    struct wv_trail trail;
    uint8_t spare[64 * WV_MP_WORD_ROOM];

    bool has_shapes; /* they are cleared at first need, which a small message never has */
    size_t key_count;
    struct wv_mp_shape shapes[WV_MP_SHAPES];
    struct wv_mp_key keys[WV_MP_KEYS];
};

/* Passes on what is written, and leaves all of `spare` free. */
void wv_mp_flush(struct wv_mp_writer *w);
/* Grows the output by room for `size` more bytes or, if it cannot, flushes it. */
void wv_mp_make_room(struct wv_mp_writer *w, size_t size);
/* Writes more bytes than there is room for. */
wv_status wv_mp_put_bytes_slowly(struct wv_mp_writer *w, const void *bytes, size_t size);

/* Writes the first byte and the length of an array or map. */
WV_INLINE uint8_t *wv_mp_put_count(uint8_t *at, bool is_hash, size_t n)
{
    if (WV_LIKELY(n < 16)) {
        *at = (uint8_t)((is_hash ? WV_MP_FIXMAP : WV_MP_FIXARRAY) + n);
        return at + 1;
    }
    unsigned is_long = n > UINT16_MAX;
    return wv_mp_put(at, (is_hash ? WV_MP_MAP16 : WV_MP_ARRAY16) + is_long, n, 2U << is_long);
}

/* Writes any word but a container. There is WV_MP_WORD_ROOM, and it is not simple. */
wv_status wv_mp_write_leaf(struct wv_mp_writer *w, WValue v);

#endif
