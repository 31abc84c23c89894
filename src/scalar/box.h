/* Boxing and unboxing of doubles and of signed fields: one word in, one word out. */
#ifndef WV_SCALAR_BOX_H
#define WV_SCALAR_BOX_H

#include "scalar/family.h"

/* Words that are `tag` but for one signed field, whose mask is `field`. */
typedef struct wv_box_shape {
    uint64_t tag, field;
} wv_box_shape;

/* The arrays are untyped because `out` may be `in`. The ints kernels take the tag of ints or of
 * instants; the fields kernels take any shape, and pay a shift for it. */
struct wv_box_kernels {
    void (*box_doubles)(const void *in, size_t n, void *out);
    wv_result (*unbox_doubles)(const void *in, size_t n, void *out);
    wv_result (*box_ints)(const void *in, size_t n, void *out, uint64_t tag);
    wv_result (*unbox_ints)(const void *in, size_t n, void *out, uint64_t tag);
    size_t (*box_fields)(const void *in, size_t n, void *out, wv_box_shape shape);
    size_t (*unbox_fields)(const void *in, size_t n, void *out, wv_box_shape shape);
};
WV_DECLARE_FAMILY(box);

const struct wv_box_kernels *wv_box_kernels(void);

/* Each backend has one loop, specialised at compile time by this. */
enum wv_box_op { WV_BOX_DOUBLES, WV_UNBOX_DOUBLES, WV_BOX_SIGNED, WV_UNBOX_SIGNED };

/* Adding `half` to a number that fits leaves an unsigned one of the field's width, and flipping
 * its top bit, which `key` does as it adds the tag, gives the field. So neither the range check
 * nor sign extension needs a 64-bit arithmetic shift, which AVX2 lacks. */
typedef struct wv_box_plan {
    enum wv_box_op op;
    int shift;
    uint64_t half, key;
    uint64_t stray; /* the bits that refuse a word, after the first step of its conversion */
} wv_box_plan;

/* `half` for ints and instants. */
#define WV_INT_OFFSET WV_HALF_(WV_PAYLOAD_)

WV_INLINE wv_box_plan wv_box_plan_of(enum wv_box_op op, uint64_t tag, uint64_t field)
{
    int shift = WV_SHIFT(field);
    uint64_t max = field >> shift;
    uint64_t half = max / 2 + 1;
    return (wv_box_plan){op, shift, half, tag | half << shift, op == WV_BOX_SIGNED ? ~max : ~field};
}

/* Compilers do not drop a vector shift by zero. */
WV_INLINE bool wv_box_shifts(wv_box_plan plan)
{
    return !__builtin_constant_p(plan.shift) || plan.shift != 0;
}

/* Converts the words from `i` up to `end`, and returns the index where it stopped. */
WV_INLINE size_t wv_box_words(wv_box_plan plan, const void *in, size_t i, size_t end, void *out)
{
    for (; i < end; i++) {
        uint64_t x = wv_load64((const char *)in + 8 * i);
        switch (plan.op) {
        case WV_BOX_DOUBLES: x = wv_box_double_bits_(x); break;
        case WV_UNBOX_DOUBLES:
            if (!wv_is_double(x))
                return i;
            x -= WV_DOUBLE_BIAS_;
            break;
        case WV_BOX_SIGNED:
            x += plan.half;
            if (x & plan.stray)
                return i;
            x = x << plan.shift ^ plan.key;
            break;
        case WV_UNBOX_SIGNED:
            x ^= plan.key;
            if (x & plan.stray)
                return i;
            x = (x >> plan.shift) - plan.half;
            break;
        }
        wv_store64((char *)out + 8 * i, x);
    }
    return i;
}

/* Defines a backend's table around its loop, which returns the number of words converted. */
#define WV_DEFINE_BOX_KERNELS(backend, loop)                                                  \
    static void backend##_box_doubles(const void *in, size_t n, void *out)                    \
    {                                                                                         \
        loop(wv_box_plan_of(WV_BOX_DOUBLES, 0, WV_PAYLOAD_), in, n, out);                     \
    }                                                                                         \
    static wv_result backend##_unbox_doubles(const void *in, size_t n, void *out)             \
    {                                                                                         \
        size_t done = loop(wv_box_plan_of(WV_UNBOX_DOUBLES, 0, WV_PAYLOAD_), in, n, out);     \
        return wv_result_upto(done, n, WV_ERR_TYPE);                                          \
    }                                                                                         \
    static wv_result backend##_box_ints(const void *in, size_t n, void *out, uint64_t tag)    \
    {                                                                                         \
        size_t done = loop(wv_box_plan_of(WV_BOX_SIGNED, tag, WV_PAYLOAD_), in, n, out);      \
        return wv_result_upto(done, n, WV_ERR_RANGE);                                         \
    }                                                                                         \
    static wv_result backend##_unbox_ints(const void *in, size_t n, void *out, uint64_t tag)  \
    {                                                                                         \
        size_t done = loop(wv_box_plan_of(WV_UNBOX_SIGNED, tag, WV_PAYLOAD_), in, n, out);    \
        return wv_result_upto(done, n, WV_ERR_TYPE);                                          \
    }                                                                                         \
    static size_t backend##_box_fields(const void *in, size_t n, void *out, wv_box_shape s)   \
    {                                                                                         \
        return loop(wv_box_plan_of(WV_BOX_SIGNED, s.tag, s.field), in, n, out);               \
    }                                                                                         \
    static size_t backend##_unbox_fields(const void *in, size_t n, void *out, wv_box_shape s) \
    {                                                                                         \
        return loop(wv_box_plan_of(WV_UNBOX_SIGNED, s.tag, s.field), in, n, out);             \
    }                                                                                         \
    const struct wv_box_kernels wv_##backend##_box = {                                        \
        backend##_box_doubles, backend##_unbox_doubles, backend##_box_ints,                   \
        backend##_unbox_ints,  backend##_box_fields,    backend##_unbox_fields}

#endif
