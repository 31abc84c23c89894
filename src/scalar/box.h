/* Boxing and unboxing of doubles, ints and instants: one word in, one word out. */
#ifndef WV_SCALAR_BOX_H
#define WV_SCALAR_BOX_H

#include "scalar/family.h"

/* The arrays are untyped because `out` may be `in`. `tag` is that of ints or of instants. */
struct wv_box_kernels {
    void (*box_doubles)(const void *in, size_t n, void *out);
    wv_result (*unbox_doubles)(const void *in, size_t n, void *out);
    wv_result (*box_ints)(const void *in, size_t n, void *out, uint64_t tag);
    wv_result (*unbox_ints)(const void *in, size_t n, void *out, uint64_t tag);
};
WV_DECLARE_FAMILY(box);

/* Each backend has one loop, specialised at compile time by this. */
enum wv_box_op { WV_BOX_DOUBLES, WV_UNBOX_DOUBLES, WV_BOX_INTS, WV_UNBOX_INTS };

/* Adding this to an int in range leaves a 48-bit unsigned number, and flipping the same bit of
 * that gives the payload. So range check and sign extension need no 64-bit arithmetic shift. */
#define WV_INT_OFFSET WV_HALF_(WV_PAYLOAD_)

/* Converts the words from `i` up to `end`, and returns the index where it stopped. */
WV_INLINE size_t wv_box_words(enum wv_box_op op, const void *in, size_t i, size_t end, void *out,
                              uint64_t tag)
{
    for (; i < end; i++) {
        uint64_t x = wv_load64((const char *)in + 8 * i);
        switch (op) {
        case WV_BOX_DOUBLES: x = wv_box_double_bits_(x); break;
        case WV_UNBOX_DOUBLES:
            if (!wv_is_double(x))
                return i;
            x -= WV_DOUBLE_BIAS_;
            break;
        case WV_BOX_INTS:
            x += WV_INT_OFFSET;
            if (x > WV_PAYLOAD_)
                return i;
            x ^= tag | WV_INT_OFFSET;
            break;
        case WV_UNBOX_INTS:
            x ^= tag | WV_INT_OFFSET;
            if (x > WV_PAYLOAD_)
                return i;
            x -= WV_INT_OFFSET;
            break;
        }
        wv_store64((char *)out + 8 * i, x);
    }
    return i;
}

/* Defines a backend's table around its loop, which returns the number of words converted. */
#define WV_DEFINE_BOX_KERNELS(backend, loop)                                                 \
    static void backend##_box_doubles(const void *in, size_t n, void *out)                   \
    {                                                                                        \
        loop(WV_BOX_DOUBLES, in, n, out, 0);                                                 \
    }                                                                                        \
    static wv_result backend##_unbox_doubles(const void *in, size_t n, void *out)            \
    {                                                                                        \
        return wv_result_upto(loop(WV_UNBOX_DOUBLES, in, n, out, 0), n, WV_ERR_TYPE);        \
    }                                                                                        \
    static wv_result backend##_box_ints(const void *in, size_t n, void *out, uint64_t tag)   \
    {                                                                                        \
        return wv_result_upto(loop(WV_BOX_INTS, in, n, out, tag), n, WV_ERR_RANGE);          \
    }                                                                                        \
    static wv_result backend##_unbox_ints(const void *in, size_t n, void *out, uint64_t tag) \
    {                                                                                        \
        return wv_result_upto(loop(WV_UNBOX_INTS, in, n, out, tag), n, WV_ERR_TYPE);         \
    }                                                                                        \
    const struct wv_box_kernels wv_##backend##_box = {                                       \
        backend##_box_doubles, backend##_unbox_doubles, backend##_box_ints, backend##_unbox_ints}

#endif
