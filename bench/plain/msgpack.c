/* MessagePack writers for what JSON has, with everything inlined. job->in is one value, and the
 * context a bench_message. They check the room once for each value, as a real writer must. */
#include "job.h"

#define ROOM 16

typedef struct output {
    const wv_heap *heap;
    uint8_t *end;
} output;

static inline uint8_t *put(uint8_t *at, unsigned head, uint64_t x, unsigned size)
{
    uint64_t swapped = __builtin_bswap64(x << (64 - 8 * size));
    *at = (uint8_t)head;
    memcpy(at + 1, &swapped, 8);
    return at + 1 + size;
}

static inline uint8_t *put_byte(uint8_t *at, uint64_t byte)
{
    *at = (uint8_t)byte;
    return at + 1;
}

static inline uint8_t *put_int(uint8_t *at, int64_t i)
{
    uint64_t x = (uint64_t)i;
    if (i >= -32 && i < 128)
        return put_byte(at, x);
    if (i > 0)
        return i <= UINT8_MAX    ? put(at, 0xCC, x, 1)
               : i <= UINT16_MAX ? put(at, 0xCD, x, 2)
               : i <= UINT32_MAX ? put(at, 0xCE, x, 4)
                                 : put(at, 0xCF, x, 8);
    return i >= INT8_MIN    ? put(at, 0xD0, x, 1)
           : i >= INT16_MIN ? put(at, 0xD1, x, 2)
           : i >= INT32_MIN ? put(at, 0xD2, x, 4)
                            : put(at, 0xD3, x, 8);
}

static inline uint8_t *put_count(uint8_t *at, unsigned fix, unsigned head, size_t n)
{
    return n < 16            ? put_byte(at, fix + n)
           : n <= UINT16_MAX ? put(at, head, n, 2)
                             : put(at, head + 1, n, 4);
}

static inline uint8_t *put_string(const output *o, uint8_t *at, WValue v)
{
    char scratch[8];
    const char *bytes = NULL;
    size_t n = 0;
    if (wv_read_string(o->heap, v, scratch, &bytes, &n) != WV_OK ||
        n + ROOM > (size_t)(o->end - at))
        return NULL;
    at = n < 32           ? put_byte(at, 0xA0 + n)
         : n <= UINT8_MAX ? put(at, 0xD9, n, 1)
                          : put_count(at, 0, 0xDA, n);
    return (uint8_t *)memcpy(at, bytes, n) + n;
}

static inline bool is_short_string(WValue v)
{
    return (int)wv_is_string(v) & (wv_get_(v, WV_STRING_MODE_) <= WV_INLINE_STRING_MAX);
}

static inline uint8_t *put_by_branches(uint8_t *at, WValue v)
{
    if (wv_is_int(v))
        return put_int(at, wv_unbox_int(v));
    if (wv_is_double(v))
        return put(at, 0xCB, v - WV_DOUBLE_BIAS_, 8);
    if (is_short_string(v)) {
        size_t length = wv_unbox_string_inline(v, (char *)at + 1);
        return put_byte(at, 0xA0 + length) + length;
    }
    return v <= WV_TRUE ? put_byte(at, 0xC0 + v + (v != WV_NIL)) : NULL;
}

static inline uint64_t choose(bool condition, uint64_t chosen, uint64_t otherwise)
{
    return otherwise ^ ((chosen ^ otherwise) & (0 - (uint64_t)condition));
}

/* Works out every form, and picks one with masks. */
static inline uint8_t *put_flat(uint8_t *at, WValue v)
{
    static const uint8_t logs[64] = {[8] = 1, 1, 1, 1, 1, 1, 1, 1, 2, 2, 2, 2, 2, 2,
                                     2,       2, 2, 2, 2, 2, 2, 2, 2, 2, 3, 3, 3, 3,
                                     3,       3, 3, 3, 3, 3, 3, 3, 3, 3, 3, 3, 3};
    bool is_int = wv_is_int(v);
    bool is_double = wv_is_double(v);
    bool is_string = is_short_string(v);
    if (!(is_int | is_double | is_string | (v <= WV_TRUE)))
        return NULL;
    uint64_t i = (uint64_t)((int64_t)(v << 16) >> 16);
    uint64_t negative = (uint64_t)((int64_t)i >> 63);
    unsigned log = logs[63 - __builtin_clzll(((i + (i & negative)) ^ negative) | 1)];
    bool is_fix = i + 32 < 160;
    uint64_t length = (uint64_t)wv_get_(v, WV_STRING_MODE_);
    uint64_t size = choose(is_int & !is_fix, 1U << log, choose(is_string, length, 8U * is_double));
    uint64_t head =
        choose(is_int, choose(is_fix, i, 0xCC + (negative & 4) + log),
               choose(is_string, 0xA0 + length, choose(is_double, 0xCB, 0xC0 + v + (v != 0))));
    uint64_t rest =
        choose(is_string, v >> 4,
               __builtin_bswap64(choose(is_int, i << (0 - 8 * size) % 64, v - WV_DOUBLE_BIAS_)));
    *at = (uint8_t)head;
    memcpy(at + 1, &rest, 8);
    return at + 1 + size;
}

#define PLAIN_WRITER(name, put_word)                                                      \
    static uint8_t *name##_container(const output *o, uint8_t *at, WValue v);             \
    static inline uint8_t *name##_value(const output *o, uint8_t *at, WValue v)           \
    {                                                                                     \
        if (at == NULL || o->end - at < ROOM)                                             \
            return NULL;                                                                  \
        uint8_t *next = put_word(at, v);                                                  \
        return next != NULL      ? next                                                   \
               : wv_is_object(v) ? name##_container(o, at, v)                             \
                                 : put_string(o, at, v);                                  \
    }                                                                                     \
    static uint8_t *name##_container(const output *o, uint8_t *at, WValue v)              \
    {                                                                                     \
        wv_cursor c;                                                                      \
        int64_t big = 0;                                                                  \
        bool is_hash = wv_object_subtag(v) == WV_SUBTAG_HASH;                             \
        if ((is_hash ? wv_read_hash : wv_read_array)(o->heap, v, &c) != WV_OK)            \
            return wv_read_int(o->heap, v, &big) == WV_OK ? put_int(at, big) : NULL;      \
        const WValue *keys = c.keys;                                                      \
        const WValue *values = c.values;                                                  \
        size_t n = c.length;                                                              \
        at = put_count(at, is_hash ? 0x80 : 0x90, is_hash ? 0xDE : 0xDC, n);              \
        for (size_t i = 0; is_hash && i < n; i++)                                         \
            at = name##_value(o, name##_value(o, at, keys[i]), values[i]);                \
        for (size_t i = 0; !is_hash && i < n; i++)                                        \
            at = name##_value(o, at, values[i]);                                          \
        return at;                                                                        \
    }                                                                                     \
    PLAIN(name)                                                                           \
    {                                                                                     \
        bench_message *m = job->context;                                                  \
        uint8_t *end = name##_value(&(output){m->heap, m->bytes + m->capacity}, m->bytes, \
                                    *(const WValue *)job->in);                            \
        m->size = end != NULL ? (size_t)(end - m->bytes) : 0;                             \
        return end != NULL ? job->n : 0;                                                  \
    }

PLAIN_WRITER(msgpack_write, put_by_branches)
PLAIN_WRITER(msgpack_write_flat, put_flat)
